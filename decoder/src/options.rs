//! What the user knows about the traffic. Whatever is left out is found from the capture.

use std::fmt;
use std::str::FromStr;

use crate::error::excerpt;
use crate::timing::Profile;
use crate::{Backpack, Common, Error, I2cSpeed, Protocol, Result, Role, Rom, Supply, Time};

/// How to decode a capture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The protocol.
    pub protocol: Option<Protocol>,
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
    /// Characters of a text LCD or pixels of a graphic one. 16x2 and 128x32 when absent.
    pub size: Option<Size>,
    /// The character ROM. A00 when absent.
    pub rom: Option<Rom>,
    /// The supply of an HD44780. 5 V when absent.
    pub supply: Option<Supply>,
    /// The timing limits, which also say where a pulse turns from a zero into a one.
    pub limits: Profile,
    /// Detect only protocols that drive a display, so that plain text at 9600 baud counts as `stx-uart`.
    pub needs_display: bool,
}

/// The size of a display, in characters or pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// Across.
    pub columns: u8,
    /// Down.
    pub rows: u8,
}

impl Size {
    /// So many across, so many down.
    pub const fn new(columns: u8, rows: u8) -> Size {
        Size { columns, rows }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.columns, self.rows)
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Size> {
        text.split_once(['x', 'X', '×'])
            .and_then(|(columns, rows)| Some(Size::new(columns.trim().parse().ok()?, rows.trim().parse().ok()?)))
            .ok_or_else(|| Error::new(format!("{} is not a size", excerpt(text)), "Write it as 20x4 or 128x64."))
    }
}

/// The frame format of a UART, parsed from text such as `8n1` or `7e2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    pub(crate) data_bits: u8,
    pub(crate) parity: Parity,
    pub(crate) stop_bits: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parity {
    None,
    Even,
    Odd,
    Mark,
    Space,
}

const PARITIES: [(u8, Parity); 5] =
    [(b'n', Parity::None), (b'e', Parity::Even), (b'o', Parity::Odd), (b'm', Parity::Mark), (b's', Parity::Space)];

impl Framing {
    /// The index of the first stop bit, where the start bit has index 0.
    pub(crate) fn stop_index(self) -> u8 {
        1 + self.data_bits + u8::from(self.parity != Parity::None)
    }

    /// Splits the bits after the start bit into the value, and whether its parity is right.
    pub(crate) fn unpack(self, bits: u16) -> (u16, bool) {
        let value = bits & ((1 << self.data_bits) - 1);
        let (sent, odd) = (bits >> self.data_bits & 1 == 1, value.count_ones() % 2 == 1);
        let right = match self.parity {
            Parity::None => true,
            Parity::Even => sent == odd,
            Parity::Odd => sent != odd,
            Parity::Mark => sent,
            Parity::Space => !sent,
        };
        (value, right)
    }
}

impl Default for Framing {
    fn default() -> Framing {
        Framing { data_bits: 8, parity: Parity::None, stop_bits: 1 }
    }
}

impl fmt::Display for Framing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = PARITIES.iter().find(|entry| entry.1 == self.parity).map_or(b'n', |entry| entry.0);
        write!(f, "{}{}{}", self.data_bits, char::from(letter), self.stop_bits)
    }
}

impl FromStr for Framing {
    type Err = Error;

    fn from_str(text: &str) -> Result<Framing> {
        if let &[data @ b'5'..=b'9', letter, stop @ b'1'..=b'2'] = text.to_ascii_lowercase().as_bytes()
            && let Some(&(_, parity)) = PARITIES.iter().find(|entry| entry.0 == letter)
        {
            return Ok(Framing { data_bits: data - b'0', parity, stop_bits: stop - b'0' });
        }
        Err(Error::new(
            format!("{} is not a UART framing", excerpt(text)),
            "Give 5 to 9 data bits, the parity (n, e, o, m or s) and 1 or 2 stop bits: 8n1, 7e2.",
        ))
    }
}
