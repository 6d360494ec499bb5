//! The commands of a script, and how each is spelled.

use std::fmt;

use lcdscope_decoder::display::TextCommand;
use lcdscope_decoder::{ProtocolId, Time};

use crate::sender::Argument;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Protocol(ProtocolId),
    Wait(Time),
    Gap(Time),
    Low(Time),
    Timing(Vec<Setting>),
    Raw {
        value: u32,
        bits: Option<u8>,
    },
    Expect(Expectation),

    Init,
    Text(TextCommand),
    Print(Vec<u8>),
    Printf(String, Vec<Argument>),
    Decimals(u8),
    Autoplace(bool),

    Segments([u8; 4]),
    Show(String),
    Number {
        value: i32,
        places: u8,
    },
    Digits {
        value: u8,
        position: u8,
    },
    Hex(u16),

    Font(String),
    Icon(Vec<u8>),
    /// Left, top, width and height, and for a progress bar the percentage.
    Box([u8; 4], Option<u8>),
    Bytes {
        data: bool,
        bytes: Vec<u8>,
    },
}

/// One part of a `timing` line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Setting {
    Default,
    Start(Time),
    Zero(Time),
    One(Time),
    Low(Time),
    Baud(f64),
    Margin(f64),
    Idle(Option<Time>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expectation {
    /// All that the reference model shows.
    Model,
    Rows(Vec<String>),
}

/// In quotes, with backslash escapes.
fn quoted(text: &str) -> String {
    let spell = |character: char| match character {
        '\n' | '\r' | '\t' | '"' | '\\' => character.escape_default().to_string(),
        '\x08' => "\\b".to_owned(),
        _ if character.is_ascii_control() => format!("\\x{:02X}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(spell).collect::<String>())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("0x{byte:02X}")).collect::<Vec<_>>().join(" ")
}

fn on_off(on: bool) -> &'static str {
    if on { "on" } else { "off" }
}

fn spaced<T>(items: &[T], spell: impl Fn(&T) -> String) -> String {
    items.iter().map(|item| format!(" {}", spell(item))).collect()
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Step::Protocol(protocol) => write!(f, "protocol {protocol}"),
            Step::Wait(time) => write!(f, "wait {}", time.literal()),
            Step::Gap(time) => write!(f, "gap {}", time.literal()),
            Step::Low(time) => write!(f, "low {}", time.literal()),
            Step::Timing(settings) => write!(f, "timing{}", spaced(settings, Setting::to_string)),
            Step::Raw { value, bits } => write!(f, "raw 0x{value:02X}{}", spaced(bits.as_slice(), u8::to_string)),
            Step::Expect(Expectation::Model) => f.write_str("expect model"),
            Step::Expect(Expectation::Rows(rows)) => write!(f, "expect{}", spaced(rows, |row| quoted(row))),
            Step::Init => f.write_str("init"),
            Step::Text(command) => write_command(f, *command),
            Step::Print(codes) => {
                let spell = |&code: &u8| match code {
                    0..=7 => format!("%{code}"),
                    b'%' => "%%".to_owned(),
                    _ => char::from(code).to_string(),
                };
                write!(f, "print {}", quoted(&codes.iter().map(spell).collect::<String>()))
            }
            Step::Printf(format, arguments) => {
                let spell = |argument: &Argument| match argument {
                    Argument::Number(number) => number.to_string(),
                    Argument::Text(text) => quoted(text),
                };
                write!(f, "printf {}{}", quoted(format), spaced(arguments, spell))
            }
            Step::Decimals(decimals) => write!(f, "decimals {decimals}"),
            Step::Autoplace(on) => write!(f, "autoplace {}", on_off(*on)),
            Step::Segments(patterns) => write!(f, "segments {}", hex(patterns)),
            Step::Show(text) => write!(f, "show {}", quoted(text)),
            Step::Number { value, places } => write!(f, "number {value} {places}"),
            Step::Digits { value, position } => write!(f, "digits {value} {position}"),
            Step::Hex(value) => write!(f, "hex 0x{value:04X}"),
            Step::Font(name) => write!(f, "font {name}"),
            Step::Icon(columns) => write!(f, "icon {}", hex(columns)),
            Step::Box(area, None) => write!(f, "box{}", spaced(area, u8::to_string)),
            Step::Box(area, Some(percent)) => write!(f, "progress{} {percent}", spaced(area, u8::to_string)),
            Step::Bytes { data, bytes } => write!(f, "{} {}", if *data { "data" } else { "command" }, hex(bytes)),
        }
    }
}

fn write_command(f: &mut fmt::Formatter<'_>, command: TextCommand) -> fmt::Result {
    match command {
        TextCommand::Character(code @ (0x0E | 0x0F)) => write!(f, "cursor {}", on_off(code == 0x0E)),
        TextCommand::Character(code) => write!(f, "char 0x{code:02X}"),
        TextCommand::GoTo { column, row } => write!(f, "goto {column} {row}"),
        TextCommand::Clear => f.write_str("clear"),
        TextCommand::BuiltInGlyph { number, slot } => write!(f, "glyph {slot} {number}"),
        TextCommand::UserGlyph { slot, rows } => write!(f, "define {slot} {}", hex(&rows)),
        TextCommand::Shift { right, steps } => write!(f, "shift {} {steps}", if right { "right" } else { "left" }),
        TextCommand::Contrast(level) => write!(f, "contrast {level}"),
        other => write!(f, "# {other}"),
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Setting::Default => f.write_str("default"),
            Setting::Start(time) => write!(f, "start-low {}", time.literal()),
            Setting::Zero(time) => write!(f, "zero-high {}", time.literal()),
            Setting::One(time) => write!(f, "one-high {}", time.literal()),
            Setting::Low(time) => write!(f, "low {}", time.literal()),
            Setting::Baud(baud) => write!(f, "baud {baud}"),
            Setting::Margin(share) => write!(f, "margin {}%", (share * 1e6).round() / 1e4),
            Setting::Idle(time) => write!(f, "idle {}", time.map_or("auto".to_owned(), Time::literal)),
        }
    }
}
