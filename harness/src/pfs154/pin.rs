//! The chip's port pins.

use std::str::FromStr;

use lcdscope_decoder::{Error, Result};

/// One of PA0, PA3 to PA7 and PB0 to PB7.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pin(u8);

impl Pin {
    pub(super) const EXISTING: u16 = 0xFFF9;

    pub(crate) const fn a(bit: u8) -> Pin {
        Pin(bit)
    }

    pub(crate) const fn b(bit: u8) -> Pin {
        Pin(8 + bit)
    }

    /// Its bit in a word that has port A in the low byte and port B in the high byte.
    pub(crate) const fn mask(self) -> u16 {
        1 << self.0
    }
}

impl FromStr for Pin {
    type Err = Error;

    fn from_str(name: &str) -> Result<Pin> {
        match *name.to_ascii_uppercase().as_bytes() {
            [b'P', b'A', bit @ (b'0' | b'3'..=b'7')] => Ok(Pin::a(bit - b'0')),
            [b'P', b'B', bit @ b'0'..=b'7'] => Ok(Pin::b(bit - b'0')),
            _ => Err(Error::new(
                format!("the PFS154 has no pin \"{name}\""),
                "Choose from PA0, PA3-PA7 and PB0-PB7.",
            )),
        }
    }
}
