//! The commands and registers that the two OLED controllers have in common.

use nom::number::streaming::u8 as byte;
use nom::{IResult, Parser};

use super::common::{self, Common, Registers};
use super::{Glass, Kind, View};
use crate::base::{Finding, GenericCommand};

/// Modules are mounted so that `A1` and `C8` give an upright picture.
const UPRIGHT: (bool, bool) = (true, true);
pub(crate) const ALL_ROWS: u8 = 64;
/// The multiplex ratio and the row offset.
pub(crate) const ROW_COMMANDS: &[u8] = &[0xA8, 0xD3];
pub(crate) const FAMILY: &str = "an OLED with commands like an SSD1306's";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Oled {
    Common(Common),
    /// How many rows are driven.
    Rows(u8),
    RowOffset(u8),
    /// The COM pins alternate between the two sides of the glass, or else run in sequence.
    ComPins {
        alternate: bool,
    },
}

pub(crate) fn parse(input: &[u8]) -> IResult<&[u8], Oled> {
    let (rest, code) = byte(input)?;
    let register = |kind| common::register(code, kind, rest).map(|(rest, command)| (rest, Oled::Common(command)));
    match code {
        0xA8 => byte.map(|last| Oled::Rows((last & 0x3F) + 1)).parse(rest),
        0xD3 => byte.map(|offset| Oled::RowOffset(offset & 0x3F)).parse(rest),
        0xDA => byte.map(|pins| Oled::ComPins { alternate: pins & 0x10 != 0 }).parse(rest),
        0xD5 => register("clock"),
        0xD9 => register("precharge"),
        0xDB => register("vcom-level"),
        _ => common::parse.map(Oled::Common).parse(input),
    }
}

impl Oled {
    pub(crate) fn describe(self) -> GenericCommand {
        match self {
            Oled::Common(command) => command.describe(),
            Oled::Rows(rows) => GenericCommand::new("multiplex", format!("drive {rows} rows")).with("rows", rows),
            Oled::RowOffset(rows) => {
                GenericCommand::new("row-offset", format!("row offset {rows}")).with("rows", rows)
            }
            Oled::ComPins { alternate } => {
                let order = if alternate { "alternating" } else { "sequential" };
                GenericCommand::new("com-pins", format!("COM pins {order}")).with("alternating", alternate)
            }
        }
    }

    pub(crate) fn kind(self) -> Kind {
        match self {
            Oled::Common(Common::Register(0xD5 | 0xD9 | 0xDB, ..)) | Oled::ComPins { .. } => Kind::SetUp,
            Oled::Rows(_) | Oled::RowOffset(_) => Kind::SetUp,
            Oled::Common(command) => command.kind(),
        }
    }

    /// Whether it comes once after a reset. A running driver also moves the row offset and dims by the others.
    pub(crate) fn proves_a_start(self) -> bool {
        matches!(self, Oled::Rows(_) | Oled::ComPins { .. } | Oled::Common(Common::Register(0xD5, ..)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Panel {
    pub(crate) registers: Registers,
    pub(crate) glass: Glass,
    /// Each is absent while a late capture has not set it.
    rows: Option<u8>,
    alternating_pins: Option<bool>,
    row_offset: u8,
    contrast_after_reset: u8,
}

impl Panel {
    pub(crate) fn new(glass: Glass, contrast_after_reset: u8, is_late: bool) -> Panel {
        let registers = Registers::in_use(contrast_after_reset, true);
        let mut panel =
            Panel { registers, glass, rows: None, alternating_pins: None, row_offset: 0, contrast_after_reset };
        if !is_late {
            panel.reset();
        }
        panel
    }

    pub(crate) fn reset(&mut self) {
        self.registers.reset(self.contrast_after_reset);
        (self.rows, self.alternating_pins, self.row_offset) = (Some(ALL_ROWS), Some(true), 0);
    }

    pub(crate) fn apply(&mut self, command: Oled, chip: &str) -> Option<Finding> {
        match command {
            Oled::Common(command) => return self.registers.apply(command, chip),
            Oled::Rows(rows) => self.rows = Some(rows),
            Oled::RowOffset(rows) => self.row_offset = rows,
            Oled::ComPins { alternate } => self.alternating_pins = Some(alternate),
        }
        None
    }

    pub(crate) fn view(&self) -> View {
        let view = self.registers.view(self.glass, UPRIGHT);
        View {
            first_line: view.first_line + self.row_offset,
            driven_rows: (0, self.rows.unwrap_or(ALL_ROWS)),
            ..view
        }
    }

    pub(crate) fn closing_findings(&self, has_data: bool) -> Vec<Finding> {
        let Glass { width, height, .. } = self.glass;
        let mut findings = common::closing_findings(self.view(), has_data && !self.registers.has_been_on);
        let mut warn = |kind, message: String| findings.push(Finding::warning(kind, message));
        match self.alternating_pins {
            Some(false) if height > 32 => {
                warn(
                    "com-pins",
                    format!(
                        "the COM pins are sequential, so the usual {width}x{height} module shows its rows interleaved; send DA 12"
                    ),
                );
            }
            Some(true) if (width, height) == (128, 32) => {
                warn(
                    "com-pins",
                    "the COM pins alternate, so the usual 128x32 module shows only every other row; send DA 02"
                        .to_owned(),
                );
            }
            _ => {}
        }
        if let Some(rows) = self.rows.filter(|&rows| rows != height) {
            warn("rows", format!("{rows} rows are driven, but the glass has {height}; send A8 {:02X}", height - 1));
        }
        if has_data && self.registers.mirror_columns != self.registers.mirror_rows {
            warn(
                "mirror",
                "only one of the two mirrors is set, which gives mirror writing; send A1 with C8, or A0 with C0"
                    .to_owned(),
            );
        }
        findings
    }
}
