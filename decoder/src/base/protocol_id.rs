//! The names of protocols.

use std::fmt;

/// The name of a controller on a transport, such as `ssd1306-i2c`. A [`Registry`](crate::Registry) lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProtocolId(&'static str);

impl ProtocolId {
    /// The PFS154 text adapter, by pulse width.
    pub const STX_PULSE: ProtocolId = ProtocolId("stx-pulse");
    /// The PFS154 text adapter, at 9600 baud.
    pub const STX_UART: ProtocolId = ProtocolId("stx-uart");
    /// The Arduino text adapter, at 4800 baud.
    pub const STX_ARDUINO: ProtocolId = ProtocolId("stx-arduino");
    /// The PFS154 driver of four 7-segment digits.
    pub const SEG7_PULSE: ProtocolId = ProtocolId("seg7-pulse");
    /// The pins of multiplexed 7-segment digits.
    pub const SEG7_MUX: ProtocolId = ProtocolId("seg7-mux");
    /// The 4-bit or 8-bit bus of a text LCD.
    pub const HD44780: ProtocolId = ProtocolId("hd44780");
    /// A text LCD behind an I2C expander.
    pub const HD44780_I2C: ProtocolId = ProtocolId("hd44780-i2c");
    /// A UC1601 on I2C.
    pub const UC1601_I2C: ProtocolId = ProtocolId("uc1601-i2c");
    /// A UC1601 on SPI with a D/C pin.
    pub const UC1601_SPI: ProtocolId = ProtocolId("uc1601-spi");
    /// A UC1601 on 9-bit SPI.
    pub const UC1601_SPI3: ProtocolId = ProtocolId("uc1601-spi3");
    /// A UC1601 on the 8080 bus.
    pub const UC1601_8080: ProtocolId = ProtocolId("uc1601-8080");
    /// A UART with no display.
    pub const UART: ProtocolId = ProtocolId("uart");
    /// I2C with no display.
    pub const I2C: ProtocolId = ProtocolId("i2c");
    /// SPI with no display.
    pub const SPI: ProtocolId = ProtocolId("spi");

    /// The data wires of R. Seelig's adapters.
    pub(crate) const ADAPTERS: [ProtocolId; 4] =
        [ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::STX_ARDUINO, ProtocolId::SEG7_PULSE];

    /// The protocol of this name.
    pub const fn new(name: &'static str) -> ProtocolId {
        ProtocolId(name)
    }

    /// The word that names it.
    pub const fn name(self) -> &'static str {
        self.0
    }

    /// Whether it is the data wire of one of R. Seelig's adapters for a text LCD.
    pub fn is_text_adapter(self) -> bool {
        matches!(self, ProtocolId::STX_PULSE | ProtocolId::STX_UART | ProtocolId::STX_ARDUINO)
    }

    /// Whether it is the data wire of any of his adapters.
    pub fn is_adapter(self) -> bool {
        ProtocolId::ADAPTERS.contains(&self)
    }

    /// The baud rate that an adapter listens at.
    pub fn baud(self) -> Option<f64> {
        match self {
            ProtocolId::STX_UART => Some(9600.0),
            ProtocolId::STX_ARDUINO => Some(4800.0),
            _ => None,
        }
    }
}

impl fmt::Display for ProtocolId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}
