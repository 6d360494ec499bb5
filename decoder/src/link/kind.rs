//! The links that a transport can ride on.

use super::contract::LinkType;
use super::{i2c, multiplex, parallel, pulse, spi, two_wire, uart};
use crate::base::Role;

/// A link, with what its receiver fixes about it. Detection finds the pins and the rest of the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkKind {
    /// Pulse-width frames on one wire.
    Pulse {
        /// The bits of a frame.
        bits: u8,
        /// A frame with this value above its low byte is followed by eight frames of eight bits.
        glyph_opcode: Option<u8>,
        /// The table of the limit profile that holds the `threshold` and the `timeout`.
        table: &'static str,
    },
    /// A UART at any rate and framing.
    Uart,
    /// A UART that listens for 8n1 at this rate.
    UartAt(u32),
    /// I2C.
    I2c,
    /// The start, stop and acknowledge of I2C, with no address and the lowest bit first.
    TwoWire,
    /// SPI in any mode, with words of 8 or 9 bits.
    Spi,
    /// SPI bytes, taken as the clock rises, and a D/C pin.
    SpiWithCd,
    /// SPI words of nine bits, taken as the clock rises.
    SpiNineBits,
    /// A register that shifts at every rise of the clock, and is read when its latch rises.
    ShiftRegister,
    /// A parallel bus of 4 or 8 lines, latched as an enable pin falls.
    EnableBus,
    /// A parallel bus of 8 lines, latched as a write pin rises.
    StrobeBus,
    /// The segment and digit lines of 7-segment digits.
    Multiplex,
    /// Another crate's. [`LinkKind::of`] makes it.
    Other(OtherLink),
}

/// A link of another crate. Two with one name are equal.
#[derive(Clone, Copy, Debug)]
pub struct OtherLink {
    name: &'static str,
    make: fn() -> Box<dyn LinkType>,
}

impl PartialEq for OtherLink {
    fn eq(&self, other: &OtherLink) -> bool {
        self.name == other.name
    }
}

impl Eq for OtherLink {}

impl LinkKind {
    /// The kind for a link of another crate.
    pub const fn of<L: LinkType + Default + 'static>(name: &'static str) -> LinkKind {
        LinkKind::Other(OtherLink { name, make: || Box::new(L::default()) })
    }

    /// All that is known of it. Nothing else tells the kinds apart.
    pub fn link_type(self) -> Box<dyn LinkType> {
        match self {
            LinkKind::Pulse { bits, glyph_opcode, table } => {
                Box::new(pulse::PulseLink { bits, glyph_opcode, table })
            }
            LinkKind::Uart => Box::new(uart::UartLink { rate: None }),
            LinkKind::UartAt(baud) => Box::new(uart::UartLink { rate: Some(baud.into()) }),
            LinkKind::I2c => Box::new(i2c::I2cLink),
            LinkKind::TwoWire => Box::new(two_wire::TwoWireLink),
            LinkKind::Spi => Box::new(spi::SpiLink::Bare),
            LinkKind::SpiWithCd => Box::new(spi::SpiLink::WithCd),
            LinkKind::SpiNineBits => Box::new(spi::SpiLink::NineBits),
            LinkKind::ShiftRegister => Box::new(spi::SpiLink::ShiftRegister),
            LinkKind::EnableBus => Box::new(parallel::ParallelLink::Enable),
            LinkKind::StrobeBus => Box::new(parallel::ParallelLink::Strobe),
            LinkKind::Multiplex => Box::new(multiplex::MultiplexLink),
            LinkKind::Other(link) => (link.make)(),
        }
    }

    /// The pins that it cannot do without. Where one of them times the others, it comes first.
    pub fn needed_pins(self) -> &'static [Role] {
        self.link_type().needed_pins()
    }

    /// The pins that it uses where they are captured. A controller's side pins come on top.
    pub fn optional_pins(self) -> &'static [Role] {
        self.link_type().optional_pins()
    }
}
