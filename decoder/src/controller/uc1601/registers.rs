//! The UC1601's registers, and how they bring its RAM to the glass.

use nom::IResult;

use super::parser;
use crate::base::{Command, Error, Finding, GraphicCommand, Look, Result, Size};
use crate::controller::paged::common::{self, Common};
use crate::controller::paged::{Chip, Glass, View};
use crate::transport::Access;

const COLUMNS: u8 = 132;
/// Address stepping stays within these, and skips the icon page after them.
const PAGES: u8 = 8;
const LAST_ROW: u8 = 63;
const CONTRAST_AFTER_RESET: u8 = 0xC0;

pub(super) fn is_set_up(command: GraphicCommand) -> bool {
    use GraphicCommand::*;
    matches!(command, Reset | Bias(_) | Power(_) | Mirror { .. } | LastRow(_))
}

#[derive(Clone, Debug)]
pub(super) struct Registers {
    common: common::Registers,
    glass: Glass,
    last_row: u8,
    partial: bool,
    partial_start: u8,
    partial_end: u8,
    wrap: bool,
    page_first: bool,
    backwards: bool,
    /// A read of data or else of the status was announced, as a bus with no read strobe needs it.
    open_read: Option<bool>,
    /// One finding is enough for a run of stray writes.
    is_astray: bool,
    pub(super) has_set_up: bool,
}

impl Registers {
    /// A module of this size, just after power-on.
    pub(super) fn new(size: Size) -> Result<Registers> {
        let (width @ 96..=COLUMNS, height @ 16..=64) = (size.columns, size.rows) else {
            return Err(Error::new(format!("a UC1601 module is not {size} pixels"), "Give 128x32 or 128x64."));
        };
        // The tall glass sits in the middle of the columns, the low one at their left.
        let first_column = if height > 32 { (COLUMNS - width) / 2 } else { 0 };
        Ok(Registers::after_reset(Glass { width, height, first_column, look: Look::LCD }))
    }

    fn after_reset(glass: Glass) -> Registers {
        Registers {
            common: common::Registers::after_reset(CONTRAST_AFTER_RESET),
            glass,
            last_row: LAST_ROW,
            partial: false,
            partial_start: 0,
            partial_end: LAST_ROW,
            wrap: true,
            page_first: false,
            backwards: false,
            open_read: None,
            is_astray: false,
            has_set_up: false,
        }
    }

    /// The usual settings of a module in use, for a capture that misses its set-up: on, and page 0 at the top.
    pub(super) fn switch_on(&mut self) {
        (self.common.is_on, self.common.has_been_on, self.common.mirror_rows) = (true, true, true);
        self.last_row = self.glass.height - 1;
    }

    /// Steps the address after a write. Returns a finding if the address did not exist.
    pub(super) fn step_after_write(&mut self) -> Option<Finding> {
        let (common::Registers { page, column, .. }, is_astray) = (self.common, self.cell().is_none());
        self.step_address();
        is_astray.then(|| {
            let message = format!("page {page}, column {column} does not exist, so the data goes nowhere");
            Finding::warning("undefined", message).grouped_by(0)
        })
    }

    fn step_address(&mut self) {
        if self.page_first {
            if self.step_page(self.wrap) && self.wrap {
                self.step_column(true);
            }
        } else if self.step_column(self.wrap) && self.wrap {
            self.step_page(true);
        }
    }

    /// Returns whether the page was the last one.
    fn step_page(&mut self, wrap: bool) -> bool {
        let at_end = if self.backwards { self.common.page == 0 } else { self.common.page >= PAGES - 1 };
        self.common.page = match (at_end, self.backwards) {
            (true, _) if !wrap => self.common.page,
            (true, true) => PAGES - 1,
            (true, false) => 0,
            (false, true) => self.common.page - 1,
            (false, false) => self.common.page + 1,
        };
        at_end
    }

    /// Returns whether the column was the last one.
    fn step_column(&mut self, wrap: bool) -> bool {
        let at_end = self.common.column >= COLUMNS - 1;
        if !at_end || wrap {
            self.common.column = if at_end { 0 } else { self.common.column + 1 };
        }
        at_end
    }
}

impl Chip for Registers {
    type Command = GraphicCommand;
    type Description = Command;

    fn parse<'a>(&self, input: &'a [u8]) -> IResult<&'a [u8], GraphicCommand> {
        parser::parse(input)
    }

    fn describe(command: GraphicCommand) -> Command {
        Command::Graphic(command)
    }

    fn describe_data(pixels: u8) -> Option<Command> {
        Some(Command::Graphic(GraphicCommand::Write(pixels)))
    }

    fn read(&mut self, access: Access) -> Option<Command> {
        let read = match (self.open_read.take().zip(access.reply), access.data, access.read) {
            (Some((false, status)), ..) => GraphicCommand::Status(status),
            (Some((true, pixels)), true, _) => {
                self.open_read = Some(true);
                GraphicCommand::Read(pixels)
            }
            (_, true, true) => GraphicCommand::Read(access.byte()),
            (_, false, true) => GraphicCommand::Status(access.byte()),
            (_, _, false) => return None,
        };
        self.apply(read);
        Some(Command::Graphic(read))
    }

    fn apply(&mut self, command: GraphicCommand) -> Option<Finding> {
        use GraphicCommand::*;

        (self.has_set_up, self.is_astray) = (self.has_set_up || is_set_up(command), false);
        let mut shared = |command| _ = self.common.apply(command, "UC1601");
        match command {
            ColumnLow(bits) => shared(Common::ColumnLow(bits & 0x0F)),
            ColumnHigh(bits) => shared(Common::ColumnHigh(bits & 0x0F)),
            Page(page) => shared(Common::Page(page & 0x0F)),
            Scroll(line) => shared(Common::StartLine(line & 0x3F)),
            Contrast(level) => shared(Common::Contrast(level)),
            AllOn(on) => shared(Common::AllOn(on)),
            Inverse(on) => shared(Common::Inverse(on)),
            DisplayOn(on) => shared(Common::DisplayOn(on)),
            Mirror { x, y } => (self.common.mirror_columns, self.common.mirror_rows) = (x, y),
            AddressControl { wrap, page_first, backwards } => {
                (self.wrap, self.page_first, self.backwards) = (wrap, page_first, backwards);
            }
            LastRow(row) => self.last_row = row,
            Partial(on) => self.partial = on,
            PartialStart(row) => self.partial_start = row,
            PartialEnd(row) => self.partial_end = row,
            Reset => self.reset(),
            OpenRead { data } => self.open_read = Some(data),
            Read(_) => self.step_address(),
            Unknown(code) => {
                let st7565 = matches!(code, 0xA2 | 0xA3 | 0xAC | 0xAD | 0xC8 | 0xE0 | 0xEE | 0xF8);
                let hint = if st7565 { "; an ST7565 has it, so the driver may be for that chip" } else { "" };
                return Some(Finding::warning("unknown", format!("the UC1601 has no command {code:02X}{hint}")));
            }
            _ => {}
        }
        None
    }

    /// The column mirror acts as data is written, so it leaves a stored picture alone.
    fn cell(&self) -> Option<(u8, u8)> {
        let common::Registers { page, column, mirror_columns, .. } = self.common;
        (page <= PAGES && column < COLUMNS)
            .then(|| (page, if mirror_columns { COLUMNS - 1 - column } else { column }))
    }

    fn step(&mut self) -> Option<Finding> {
        let finding = self.step_after_write();
        let was_astray = std::mem::replace(&mut self.is_astray, finding.is_some());
        finding.filter(|_| !was_astray)
    }

    /// A pulse before any set-up changes nothing, or would undo what is assumed for a late capture.
    fn reset(&mut self) {
        if self.has_set_up {
            self.common.reset(CONTRAST_AFTER_RESET);
            *self = Registers { common: self.common, has_set_up: true, ..Registers::after_reset(self.glass) };
        }
    }

    /// The row outputs count from the bottom of the glass. Mirrored, the scan runs down from the last row.
    fn view(&self) -> View {
        let (first, last) = if self.partial { (self.partial_start, self.partial_end) } else { (0, u8::MAX) };
        let (view, height) = (self.common.view(self.glass, (self.common.mirror_columns, true)), self.glass.height);
        let (first, end) = (first.min(height), last.min(self.last_row).min(height - 1) + 1);
        if view.is_upside_down {
            return View { driven_rows: (first, end), ..view };
        }
        let first_line = view.first_line.wrapping_add(self.last_row).wrapping_sub(height - 1);
        View { first_line, driven_rows: (height - end, height - first), ..view }
    }

    fn closing_findings(&self, has_data: bool) -> Vec<Finding> {
        common::closing_findings(self.view(), has_data && !self.common.has_been_on)
    }
}
