//! What the user knows about the traffic. Whatever is left out is found from the capture.

use crate::base::{
    Backpack, Common, Dimensions, Framing, I2cSpeed, Module, Profile, ProtocolId, Role, Rom, Rule, Settings, Size,
    Supply, Time,
};
use crate::controller::Registry;

/// How to decode a capture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The protocol, if it is one of the first release.
    #[deprecated = "use `protocol_id`"]
    #[allow(deprecated)]
    pub protocol: Option<crate::released::Protocol>,
    /// The protocol, which may be any in the registry. It comes before `protocol`.
    pub protocol_id: Option<ProtocolId>,
    /// The controllers to choose from.
    pub registry: Registry,
    /// Channels by name, for some or all roles.
    pub pins: Vec<(Role, String)>,
    /// Roles whose channels show the opposite level.
    pub inverted: Vec<Role>,
    /// Pulses shorter than this are dropped. Zero turns the filter off.
    pub glitch: Option<Time>,
    /// The nominal rate of a UART.
    pub baud: Option<f64>,
    /// The frame format of a UART.
    pub framing: Option<Framing>,
    /// The SPI mode, 0 to 3.
    pub spi_mode: Option<u8>,
    /// Bits per word of bare SPI, 8 or 9.
    pub spi_bits: Option<u8>,
    /// The 7-bit I2C address of the display.
    pub address: Option<u8>,
    /// The speed class whose limits an I2C bus must keep.
    pub i2c_speed: Option<I2cSpeed>,
    /// The pin map of a PCF8574 backpack.
    pub backpack: Option<Backpack>,
    /// The kind of multiplexed digits.
    pub common: Option<Common>,
    /// The size of the glass, in characters or pixels.
    pub size: Option<Size>,
    /// The same with room for sides above 255. It comes before `size`.
    pub dimensions: Option<Dimensions>,
    /// How an LED matrix is wired.
    pub module: Option<Module>,
    /// The character ROM. A00 when absent.
    pub rom: Option<Rom>,
    /// The supply of an HD44780. 5 V when absent.
    pub supply: Option<Supply>,
    /// The oscillator of an HD44780 in hertz, which its execution times scale with. 270 kHz when absent.
    pub lcd_clock: Option<f64>,
    /// Rules that a check reports without letting them decide the verdict.
    pub allowed: Vec<Rule>,
    /// Where detection also looks if it finds nothing from the start. Decoding still begins at the start of the capture.
    pub from: Option<Time>,
    /// The timing limits, which also say where a pulse turns from a zero into a one.
    pub limits: Profile,
    /// Detect only protocols that drive a display, so that plain text on a lone wire at 9600 baud counts as `stx-uart`.
    pub needs_display: bool,
}

impl Options {
    /// The protocol that is named, in either way.
    #[allow(deprecated)]
    pub fn named_protocol(&self) -> Option<ProtocolId> {
        self.protocol_id.or(self.protocol.map(ProtocolId::from))
    }

    /// The same options with another protocol, or none.
    #[allow(deprecated)]
    pub(crate) fn with_protocol(&self, protocol_id: Option<ProtocolId>) -> Options {
        Options { protocol: None, protocol_id, ..self.clone() }
    }

    pub(crate) fn settings(&self) -> Settings {
        let Options {
            baud,
            framing,
            spi_mode,
            spi_bits,
            address,
            i2c_speed,
            backpack,
            common,
            rom,
            supply,
            lcd_clock,
            module,
            ..
        } = *self;
        let (size, limits) = (self.dimensions.or(self.size.map(Dimensions::from)), self.limits.clone());
        Settings {
            baud,
            framing,
            spi_mode,
            spi_bits,
            address,
            i2c_speed,
            backpack,
            common,
            size,
            rom,
            supply,
            lcd_clock,
            module,
            limits,
        }
    }
}
