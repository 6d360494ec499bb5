//! The units that links carry.

use std::fmt;

use super::words::count;

/// One unit of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described with their variants")]
pub enum Frame {
    /// A `value` of so many `bits`, coded by pulse width.
    #[non_exhaustive]
    Pulses { value: u32, bits: u8 },
    /// A UART character.
    #[non_exhaustive]
    Byte { value: u16 },
    /// A UART line held low for longer than a character.
    Break,
    /// An I2C start.
    Start,
    /// An I2C repeated start.
    Restart,
    /// An I2C stop.
    Stop,
    /// An I2C address as on the wire, with its R/W bit.
    #[non_exhaustive]
    Address { value: u8, acked: bool },
    /// An I2C data byte, which the master wrote or `read`.
    #[non_exhaustive]
    Data { value: u8, acked: bool, read: bool },
    /// An SPI word. `data` is the level of the C/D pin.
    #[non_exhaustive]
    Word { mosi: u16, miso: Option<u16>, data: bool },
    /// A strobe of a parallel bus with so many `bits` wired. `data` is the level of RS or C/D, and
    /// `chip` is 1 for the second enable pin of a module that has two.
    #[non_exhaustive]
    Strobe { value: u8, bits: u8, data: bool, read: bool, chip: u8 },
    /// One select period of a multiplexed `digit`, counted from the right.
    #[non_exhaustive]
    Digit { digit: u8, segments: u8 },
    /// Part of a frame, at either end of the capture.
    Cut,
    /// A frame that its receiver would drop, after so many `bits`. On SPI, `partial` holds those bits.
    #[non_exhaustive]
    Broken { bits: u8, partial: u16 },
}

impl Frame {
    /// A word that is written, as `data` or else as a command. Another crate's link reports its frames with this.
    pub const fn word(value: u16, data: bool) -> Frame {
        Frame::Word { mosi: value, miso: None, data }
    }

    /// The name of its kind, as in JSON.
    #[inline]
    pub fn kind(self) -> &'static str {
        match self {
            Frame::Pulses { .. } => "pulses",
            Frame::Byte { .. } => "byte",
            Frame::Break => "break",
            Frame::Start => "start",
            Frame::Restart => "restart",
            Frame::Stop => "stop",
            Frame::Address { .. } => "address",
            Frame::Data { .. } => "data",
            Frame::Word { .. } => "word",
            Frame::Strobe { .. } => "strobe",
            Frame::Digit { .. } => "digit",
            Frame::Cut => "cut",
            Frame::Broken { .. } => "broken",
        }
    }

    /// The data of a whole frame.
    #[inline]
    pub fn value(self) -> Option<u32> {
        match self {
            Frame::Pulses { value, .. } => Some(value),
            Frame::Byte { value } | Frame::Word { mosi: value, .. } => Some(value.into()),
            Frame::Address { value, .. } | Frame::Data { value, .. } | Frame::Strobe { value, .. } => {
                Some(value.into())
            }
            Frame::Digit { segments, .. } => Some(segments.into()),
            _ => None,
        }
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let answer = |acked: bool| if acked { "" } else { " NACK" };
        let direction = |read: bool| if read { "read" } else { "write" };
        match *self {
            Frame::Pulses { value, bits } => write!(f, "{value:0digits$X}", digits = usize::from(bits / 4)),
            Frame::Byte { value } | Frame::Word { mosi: value, miso: None, .. } => write!(f, "{value:02X}"),
            Frame::Word { mosi, miso: Some(miso), .. } => write!(f, "{mosi:02X}/{miso:02X}"),
            Frame::Address { value, acked } => {
                write!(f, "{} {:02X}{}", direction(value & 1 == 1), value >> 1, answer(acked))
            }
            Frame::Data { value, acked, .. } => write!(f, "{value:02X}{}", answer(acked)),
            Frame::Strobe { value, bits, data, read, .. } => {
                let register = if data { "data" } else { "control" };
                write!(f, "{} {register} {value:0digits$X}", direction(read), digits = usize::from(bits / 4))
            }
            Frame::Digit { digit, segments } => write!(f, "dig{digit} {segments:02X}"),
            Frame::Broken { bits, .. } => write!(f, "broken after {}", count(bits.into(), "bit")),
            _ => f.write_str(self.kind()),
        }
    }
}
