//! What decoding yields: frames, commands and findings, handed to a sink.

use std::fmt;

use crate::display::{GraphicCommand, Instruction, Screen, SegmentScreen, TextCommand};
use crate::keyword::keywords;
use crate::link::Change;
use crate::timing::Rule;
use crate::{Span, Time};

/// Something that happened in a capture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// When.
    pub span: Span,
    /// What.
    pub content: Content,
}

/// The layers of a timeline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// What the link carried.
    Frame(Frame),
    /// What it meant.
    Command(Command),
    /// What was wrong with it.
    Finding(Finding),
}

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
    /// A strobe of a parallel bus with so many `bits` wired. `data` is the level of RS or C/D.
    #[non_exhaustive]
    Strobe { value: u8, bits: u8, data: bool, read: bool },
    /// One select period of a multiplexed `digit`, counted from the right.
    #[non_exhaustive]
    Digit { digit: u8, segments: u8 },
    /// Part of a frame, at either end of the capture.
    Cut,
    /// A frame that its receiver would drop, after so many `bits`.
    #[non_exhaustive]
    Broken { bits: u8 },
}

impl Frame {
    /// The name of its kind, as in JSON.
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
            Frame::Strobe { value, bits, data, read } => {
                let register = if data { "data" } else { "control" };
                write!(f, "{} {register} {value:0digits$X}", direction(read), digits = usize::from(bits / 4))
            }
            Frame::Digit { digit, segments } => write!(f, "dig{digit} {segments:02X}"),
            Frame::Broken { bits } => write!(f, "broken after {}", count(bits.into(), "bit")),
            _ => f.write_str(self.kind()),
        }
    }
}

/// What one or more frames tell a display to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// To a text adapter.
    Text(TextCommand),
    /// To 7-segment digits.
    Segments(SegmentScreen),
    /// To an HD44780.
    Lcd(Instruction),
    /// To a UC1601.
    Graphic(GraphicCommand),
}

impl Command {
    /// The name of its kind, as in JSON.
    pub fn kind(&self) -> &'static str {
        match self {
            Command::Text(command) => command.kind(),
            Command::Segments(_) => "segments",
            Command::Lcd(instruction) => instruction.kind(),
            Command::Graphic(command) => command.kind(),
        }
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Command::Text(command) => command.fmt(f),
            Command::Segments(screen) => write!(f, "show \"{}\" ({})", screen.text(), hex(&screen.segments)),
            Command::Lcd(instruction) => instruction.fmt(f),
            Command::Graphic(command) => command.fmt(f),
        }
    }
}

keywords! {
    /// How much a finding matters.
    Severity, "severity" {
        /// About the capture, or harmless.
        Note = "note",
        /// The display may not show what was meant.
        Warning = "warning",
    }
}

/// Something wrong or odd in the traffic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// A stable name for scripts, such as `idle` or `undefined`.
    pub kind: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What happened, and what it does to the display.
    pub message: String,
}

impl Finding {
    pub(crate) fn note(kind: &'static str, message: impl Into<String>) -> Finding {
        Finding { kind, severity: Severity::Note, message: message.into() }
    }

    pub(crate) fn warning(kind: &'static str, message: impl Into<String>) -> Finding {
        Finding { kind, severity: Severity::Warning, message: message.into() }
    }
}

/// Receives the results of decoding as they arise. Every method does nothing unless overridden.
#[allow(unused_variables)]
pub trait Sink {
    /// A frame, command or finding, once it is complete.
    fn event(&mut self, event: Event) {}

    /// The display was left alone for `span`, and `screen` makes a picture of it. The spans cover the capture.
    fn stood(&mut self, span: Span, screen: &dyn Fn() -> Screen) {}

    /// The pins as the link sees them.
    fn change(&mut self, change: Change) {}

    /// One bit of a serial link.
    fn bit(&mut self, span: Span, high: bool) {}

    /// An interval that is provably outside its limit.
    fn violation(&mut self, rule: Rule, span: Span) {}

    /// Decoding has come this far.
    fn reached(&mut self, time: Time) {}

    /// Ends the run early when true.
    fn has_enough(&self) -> bool {
        false
    }
}

impl Sink for () {}

impl Sink for Vec<Event> {
    fn event(&mut self, event: Event) {
        self.push(event);
    }
}

/// `1 bit`, `2 bits`.
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}
