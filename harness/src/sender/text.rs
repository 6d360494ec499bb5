//! The sender for the three text adapters.

use lcdscope_decoder::display::{Glyph, TextAdapter, TextCommand, TextParser, TextScreen, Work};
use lcdscope_decoder::{Error, Protocol, Result};

use super::format::{Piece, pieces};
use super::{Argument, Wire, escapes};

/// Sends to `stx-pulse`, `stx-uart` or `stx-arduino`. It follows the adapter's state, to know each wait.
#[derive(Clone, Debug)]
pub struct TextSender {
    protocol: Protocol,
    wire: Wire,
    parser: TextParser,
    model: TextAdapter,
    decimals: u8,
    /// Go to the first cell before any text, where the adapter has not been placed yet.
    pub(crate) places_itself: bool,
    /// Why some command since the last look was undefined for the original firmware.
    pub(crate) undefined: Option<&'static str>,
}

fn within(what: &str, value: u32, most: u32) -> Result<u32> {
    if value > most {
        return Err(Error::new(format!("{what} {value} cannot be sent"), format!("Give one from 0 to {most}.")));
    }
    Ok(value)
}

impl TextSender {
    /// A sender to an adapter that has just been switched on.
    pub fn new(protocol: Protocol) -> Result<TextSender> {
        let (wire, parser, model) = (Wire::new(protocol), TextParser::new(protocol), TextAdapter::new(protocol)?);
        Ok(TextSender { protocol, wire, parser, model, decimals: 1, places_itself: true, undefined: None })
    }

    /// The timing, waits, and the waveform so far.
    pub fn wire(&mut self) -> &mut Wire {
        &mut self.wire
    }

    /// What the display should show by now.
    pub fn screen(&self) -> TextScreen {
        self.model.screen()
    }

    pub(crate) fn column(&self) -> u8 {
        self.model.position().0
    }

    /// One frame as it is: 12 bits on `stx-pulse`, and 8 for a glyph row or on a UART.
    pub fn raw(&mut self, value: u32) -> Result<&mut TextSender> {
        let bits = self.parser.frame_bits();
        let work = match self.parser.push(within("the frame", value, (1 << bits) - 1)?) {
            Ok(command) => {
                let outcome = self.model.apply(command);
                self.undefined = self.undefined.or(outcome.undefined);
                outcome.work
            }
            Err(work) => work,
        };
        self.wire.frame(value, bits, work);
        Ok(self)
    }

    /// A frame of another length than the adapter expects, which the model takes to be dropped.
    pub(crate) fn raw_bits(&mut self, value: u32, bits: u8) -> Result<&mut TextSender> {
        if bits == self.parser.frame_bits() {
            return self.raw(value);
        }
        self.wire.frame(value, bits, Work::Other);
        Ok(self)
    }

    /// Any command.
    pub fn command(&mut self, command: TextCommand) -> Result<&mut TextSender> {
        let is_pulse = self.protocol == Protocol::StxPulse;
        let is_placed = self.model.position().1 != 0 || !self.places_itself;
        if !is_placed
            && matches!(
                command,
                TextCommand::Character(_) | TextCommand::BuiltInGlyph { .. } | TextCommand::UserGlyph { .. }
            )
        {
            self.go_to(1, 1)?;
        }
        let field = |what: &str, value: u8, most: u32| within(what, value.into(), most);
        let (opcode, operand) = match command {
            TextCommand::Character(code) => {
                return self.raw(field("the code", code, if is_pulse { 0x7E } else { 0x7F })?);
            }
            TextCommand::Clear => return self.raw(if is_pulse { 0x200 } else { 0x82 }),
            TextCommand::GoTo { column, row } => (1, field("row", row, 7)? << 5 | field("column", column, 31)?),
            TextCommand::BuiltInGlyph { number, slot } => {
                (3, field("glyph", number, 31)? << 3 | field("slot", slot, 7)?)
            }
            TextCommand::UserGlyph { slot, .. } => (4, slot.into()),
            TextCommand::Shift { right, steps } => (5 + u32::from(right), steps.into()),
            TextCommand::Contrast(level) if self.protocol != Protocol::StxArduino => (7, level.into()),
            _ => {
                return Err(Error::new(
                    format!("{} has no {} command", self.protocol, command.kind()),
                    "Leave it out.",
                ));
            }
        };
        if is_pulse {
            self.raw(opcode << 8 | operand)?
        } else {
            self.raw(0x80 | opcode)?.raw(operand)?
        };
        if let TextCommand::UserGlyph { rows, .. } = command {
            rows.into_iter().try_for_each(|dots| self.raw(dots.into()).map(drop))?;
        }
        Ok(self)
    }

    /// Clears, and goes to the first cell.
    pub fn init(&mut self) -> Result<&mut TextSender> {
        self.clear()?.go_to(1, 1)
    }

    /// Blanks the screen. On `stx-pulse` the adapter keeps its column and row, so go somewhere next.
    pub fn clear(&mut self) -> Result<&mut TextSender> {
        self.command(TextCommand::Clear)
    }

    /// Both count from 1.
    pub fn go_to(&mut self, column: u8, row: u8) -> Result<&mut TextSender> {
        self.command(TextCommand::GoTo { column, row })
    }

    /// One code: a character, a glyph slot or a control code.
    pub fn character(&mut self, code: u8) -> Result<&mut TextSender> {
        self.command(TextCommand::Character(code))
    }

    /// ASCII text, in which `%0` to `%7` are the glyph slots, `%%` is `%` and `%a` a double quote.
    pub fn print(&mut self, text: &str) -> Result<&mut TextSender> {
        escapes::codes(text)?.into_iter().try_fold(self, TextSender::character)
    }

    /// As [`print`](TextSender::print), with `%s`, `%c`, `%d`, `%x` (two digits up to FF, else four), `%k` (fixed
    /// point), `%p` (go to a column), `%P` (go to a row) and `%l` (blank this row and go to its first column).
    pub fn printf(&mut self, format: &str, arguments: &[Argument]) -> Result<&mut TextSender> {
        for piece in pieces(format, arguments, self.decimals)? {
            let (column, row) = self.model.position();
            match piece {
                Piece::Code(code) => self.character(code)?,
                Piece::Column(column) => self.go_to(column, row.max(1))?,
                Piece::Row(row) => self.go_to(column.max(1), row)?,
                Piece::BlankRow => self.go_to(1, row.max(1))?.print(&" ".repeat(16))?.go_to(1, row.max(1))?,
            };
        }
        Ok(self)
    }

    /// How many decimals `%k` shows. One at first.
    pub fn set_decimals(&mut self, decimals: u8) -> &mut TextSender {
        self.decimals = decimals;
        self
    }

    /// Shows or hides the cursor, which is underlined and blinks.
    pub fn cursor(&mut self, on: bool) -> Result<&mut TextSender> {
        self.character(if on { 0x0E } else { 0x0F })
    }

    /// 0 is darkest, 255 faintest. `stx-arduino` has none.
    pub fn contrast(&mut self, level: u8) -> Result<&mut TextSender> {
        self.command(TextCommand::Contrast(level))
    }

    /// Shifts the display to the left.
    pub fn shift_left(&mut self, steps: u8) -> Result<&mut TextSender> {
        self.command(TextCommand::Shift { right: false, steps })
    }

    /// Shifts the display to the right.
    pub fn shift_right(&mut self, steps: u8) -> Result<&mut TextSender> {
        self.command(TextCommand::Shift { right: true, steps })
    }

    /// Loads one of the [`BUILT_IN_GLYPHS`](lcdscope_decoder::display::BUILT_IN_GLYPHS) into a slot.
    pub fn built_in_glyph(&mut self, number: u8, slot: u8) -> Result<&mut TextSender> {
        self.command(TextCommand::BuiltInGlyph { number, slot })
    }

    /// Loads eight rows of five dots into a slot.
    pub fn user_glyph(&mut self, slot: u8, rows: Glyph) -> Result<&mut TextSender> {
        self.command(TextCommand::UserGlyph { slot, rows })
    }
}
