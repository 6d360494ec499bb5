//! The commands and registers that the SSD1306, the SH1106, the ST7565 and the UC1601 have in common.

use nom::number::streaming::u8 as byte;
use nom::{IResult, Parser};

use super::Kind;
use super::picture::{Glass, View};
use crate::base::words::on_off;
use crate::base::{Finding, GenericCommand};

pub(crate) const LCD_FAMILY: &str = "a graphic LCD with commands like an ST7565's";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Common {
    ColumnLow(u8),
    ColumnHigh(u8),
    Page(u8),
    StartLine(u8),
    Contrast(u8),
    MirrorColumns(bool),
    MirrorRows(bool),
    AllOn(bool),
    Inverse(bool),
    DisplayOn(bool),
    /// Remember the column, or else return to it.
    ReadModifyWrite(bool),
    /// A register with no effect on the picture: its code, the name of its kind, and its value.
    Register(u8, &'static str, u8),
    Nop,
    Unknown(u8),
}

/// Parses what a chip's own parser leaves. Any other code is unknown, and one byte long.
pub(crate) fn parse(input: &[u8]) -> IResult<&[u8], Common> {
    let (rest, code) = byte(input)?;
    let odd = code & 1 == 1;
    let command = match code {
        0x81 => return byte.map(Common::Contrast).parse(rest),
        0x00..=0x0F => Common::ColumnLow(code),
        0x10..=0x1F => Common::ColumnHigh(code & 0x0F),
        0x40..=0x7F => Common::StartLine(code & 0x3F),
        0xA0 | 0xA1 => Common::MirrorColumns(odd),
        0xA4 | 0xA5 => Common::AllOn(odd),
        0xA6 | 0xA7 => Common::Inverse(odd),
        0xAE | 0xAF => Common::DisplayOn(odd),
        0xB0..=0xB7 => Common::Page(code & 7),
        0xC0..=0xCF => Common::MirrorRows(code & 8 != 0),
        0xE3 => Common::Nop,
        _ => Common::Unknown(code),
    };
    Ok((rest, command))
}

/// Parses the argument of a register that has no effect on the picture.
pub(crate) fn register<'a>(code: u8, kind: &'static str, rest: &'a [u8]) -> IResult<&'a [u8], Common> {
    byte.map(|value| Common::Register(code, kind, value)).parse(rest)
}

impl Common {
    pub(crate) fn kind(self) -> Kind {
        match self {
            Common::Page(_) => Kind::Address,
            Common::Unknown(_) => Kind::Unknown,
            _ => Kind::Other,
        }
    }

    pub(crate) fn describe(self) -> GenericCommand {
        let number = |kind, what: &str, name, value: u8| {
            GenericCommand::new(kind, format!("{what} {value}")).with(name, value)
        };
        let switch =
            |kind, what: &str, on: bool| GenericCommand::new(kind, format!("{what} {}", on_off(on))).with("on", on);
        match self {
            Common::ColumnLow(bits) => number("column-low", "column address, low bits", "value", bits),
            Common::ColumnHigh(bits) => number("column-high", "column address, high bits", "value", bits),
            Common::Page(page) => number("page", "page", "page", page),
            Common::StartLine(line) => number("start-line", "start line", "line", line),
            Common::Contrast(level) => number("contrast", "contrast", "level", level),
            Common::MirrorColumns(on) => switch("mirror-columns", "column mirror", on),
            Common::MirrorRows(on) => switch("mirror-rows", "row mirror", on),
            Common::AllOn(on) => switch("all-on", "all pixels lit:", on),
            Common::Inverse(on) => switch("inverse", "inverse", on),
            Common::DisplayOn(on) => switch("display", "display", on),
            Common::ReadModifyWrite(on) => switch("read-modify-write", "read-modify-write", on),
            Common::Register(_, kind, value) => {
                GenericCommand::new(kind, format!("{} {value:02X}", kind.replace('-', " "))).with("value", value)
            }
            Common::Nop => GenericCommand::new("nop", "no operation"),
            Common::Unknown(code) => GenericCommand::new("unknown", format!("unknown command {code:02X}")),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Registers {
    pub(crate) column: u8,
    pub(crate) page: u8,
    /// The column as it was last set, or remembered.
    pub(crate) marked_column: u8,
    /// A late capture knows neither the page nor the column until it sets them.
    pub(crate) is_page_known: bool,
    pub(crate) is_column_known: bool,
    pub(crate) start_line: u8,
    pub(crate) contrast: u8,
    pub(crate) mirror_columns: bool,
    pub(crate) mirror_rows: bool,
    pub(crate) all_on: bool,
    pub(crate) inverse: bool,
    pub(crate) is_on: bool,
    pub(crate) has_been_on: bool,
    /// The capture holds the command that switched it on.
    pub(crate) was_switched_on: bool,
}

impl Registers {
    pub(crate) fn after_reset(contrast: u8) -> Registers {
        Registers { contrast, is_page_known: true, is_column_known: true, ..Registers::default() }
    }

    /// A working display, upright with these mirrors.
    pub(crate) fn in_use(contrast: u8, mirrored: bool) -> Registers {
        Registers {
            contrast,
            mirror_columns: mirrored,
            mirror_rows: mirrored,
            is_on: true,
            has_been_on: true,
            ..Registers::default()
        }
    }

    /// The registers after a reset, remembering what the findings at the end need.
    pub(crate) fn reset(&mut self, contrast: u8) {
        let was_switched_on = self.was_switched_on;
        *self = Registers { has_been_on: was_switched_on, was_switched_on, ..Registers::after_reset(contrast) };
    }

    pub(crate) fn apply(&mut self, command: Common, chip: &str) -> Option<Finding> {
        match command {
            Common::ColumnLow(bits) => self.set_column(self.column & 0xF0 | bits),
            Common::ColumnHigh(bits) => self.set_column(self.column & 0x0F | bits << 4),
            Common::Page(page) => (self.page, self.is_page_known) = (page, true),
            Common::StartLine(line) => self.start_line = line,
            Common::Contrast(level) => self.contrast = level,
            Common::MirrorColumns(on) => self.mirror_columns = on,
            Common::MirrorRows(on) => self.mirror_rows = on,
            Common::AllOn(on) => self.all_on = on,
            Common::Inverse(on) => self.inverse = on,
            Common::DisplayOn(on) => {
                (self.is_on, self.has_been_on, self.was_switched_on) =
                    (on, self.has_been_on | on, self.was_switched_on | on);
            }
            Common::ReadModifyWrite(true) => self.marked_column = self.column,
            Common::ReadModifyWrite(false) => self.column = self.marked_column,
            Common::Register(..) | Common::Nop => {}
            Common::Unknown(code) => {
                return Some(Finding::warning("unknown", format!("the {chip} has no command {code:02X}")));
            }
        }
        None
    }

    pub(crate) fn set_column(&mut self, column: u8) {
        (self.column, self.marked_column, self.is_column_known) = (column, column, true);
    }

    pub(crate) fn cell(&self) -> Option<(u8, u8)> {
        (self.is_page_known && self.is_column_known).then_some((self.page, self.column))
    }

    /// The picture of a glass that is upright with these mirrors.
    pub(crate) fn view(&self, glass: Glass, (upright_columns, upright_rows): (bool, bool)) -> View {
        View {
            glass,
            is_on: self.is_on,
            all_on: self.all_on,
            inverse: self.inverse,
            contrast: self.contrast,
            first_line: self.start_line,
            driven_rows: (0, glass.height),
            is_upside_down: self.mirror_rows != upright_rows,
            is_mirrored: self.mirror_columns != upright_columns,
        }
    }
}

/// The warnings that hold for every chip of the family.
pub(crate) fn closing_findings(view: View, is_never_on: bool) -> Vec<Finding> {
    let dark = "data is written, but the display is never switched on, so it stays dark";
    let full = "all pixels are still forced on at the end, so the screen is full whatever was drawn";
    let findings = [(is_never_on, "dark", dark), (view.is_on && view.all_on, "all-on", full)];
    findings
        .into_iter()
        .filter(|finding| finding.0)
        .map(|(_, kind, message)| Finding::warning(kind, message))
        .collect()
}
