//! The first release named each protocol by a variant of one enum. It stays, with the functions that take it, as a
//! thin layer over [`ProtocolId`].

#![allow(deprecated)]

use crate::base::keyword::keywords;
use crate::base::{Limit, Profile, ProtocolId, Result, Rule, Time, Work};
use crate::controller::adapter::{TextAdapter, TextParser};
use crate::controller::hd44780::Hd44780;

keywords! {
    /// The protocols of the first release. A [`ProtocolId`] names these and all later ones.
    #[deprecated = "use `ProtocolId`"]
    Protocol, "protocol" {
        /// The PFS154 text adapter, by pulse width.
        StxPulse = "stx-pulse",
        /// The PFS154 text adapter, at 9600 baud.
        StxUart = "stx-uart",
        /// The Arduino text adapter, at 4800 baud.
        StxArduino = "stx-arduino",
        /// The PFS154 driver of four 7-segment digits.
        Seg7Pulse = "seg7-pulse",
        /// The pins of multiplexed 7-segment digits.
        Seg7Mux = "seg7-mux",
        /// The 4-bit or 8-bit bus of a text LCD.
        Hd44780 = "hd44780",
        /// A text LCD behind a PCF8574 backpack.
        Hd44780I2c = "hd44780-i2c",
        Uc1601I2c = "uc1601-i2c",
        Uc1601Spi = "uc1601-spi",
        Uc1601Spi3 = "uc1601-spi3",
        Uc1601Parallel = "uc1601-8080",
        Uart = "uart",
        I2c = "i2c",
        Spi = "spi",
        /// Any further protocol. The [`ProtocolId`] beside it says which.
        Other = "other",
    }
}

impl Protocol {
    /// Whether it is the data wire of an adapter for a text LCD.
    pub fn is_text_adapter(self) -> bool {
        ProtocolId::from(self).is_text_adapter()
    }

    /// Whether it is the data wire of any adapter.
    pub fn is_adapter(self) -> bool {
        ProtocolId::from(self).is_adapter()
    }

    /// Whether it drives a display, unlike a bare link.
    pub fn has_display(self) -> bool {
        !matches!(self, Protocol::Uart | Protocol::I2c | Protocol::Spi)
    }

    /// The baud rate that an adapter listens at.
    pub fn baud(self) -> Option<f64> {
        ProtocolId::from(self).baud()
    }
}

impl From<Protocol> for ProtocolId {
    fn from(protocol: Protocol) -> ProtocolId {
        ProtocolId::new(protocol.name())
    }
}

impl From<ProtocolId> for Protocol {
    fn from(id: ProtocolId) -> Protocol {
        Protocol::ALL.iter().copied().find(|protocol| protocol.name() == id.name()).unwrap_or(Protocol::Other)
    }
}

impl Profile {
    /// The limits of a rule on an adapter's wire.
    #[deprecated = "use `limit_for`"]
    pub fn limit(&self, protocol: Protocol, rule: Rule) -> Limit {
        self.limit_for(protocol.into(), rule)
    }

    /// How long an adapter is deaf after a frame, if that is known.
    #[deprecated = "use `idle_for`"]
    pub fn idle(&self, protocol: Protocol, work: Work) -> Option<Time> {
        self.idle_for(protocol.into(), work)
    }
}

impl TextAdapter {
    /// One of the three text adapters with its 16x2 LCD, just after power-on.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> Result<TextAdapter> {
        TextAdapter::for_protocol(protocol.into())
    }

    /// The same with another module.
    #[deprecated = "use `for_protocol_with_lcd`"]
    pub fn with_lcd(protocol: Protocol, lcd: Hd44780) -> Result<TextAdapter> {
        TextAdapter::for_protocol_with_lcd(protocol.into(), lcd)
    }
}

impl TextParser {
    /// A parser that waits for the first frame of a command.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> TextParser {
        TextParser::for_protocol(protocol.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::controller::Registry;

    #[test]
    fn every_released_protocol_is_registered() {
        for protocol in Protocol::ALL.iter().filter(|&&protocol| protocol != Protocol::Other) {
            assert_eq!(Registry::default().find(&protocol.name().to_uppercase()).unwrap().name(), protocol.name());
        }
    }
}
