//! R. Seelig's text adapters, with their quirks, as writes to an HD44780.

use crate::base::{
    BUILT_IN_GLYPHS, Error, Glyph, Instruction, ProtocolId, Result, Rom, Size, TextCommand, TextScreen, Work,
};
use crate::controller::hd44780::Hd44780;

const WIDTH: usize = 16;

/// What a command did to an adapter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What keeps it busy afterwards.
    pub work: Work,
    /// Why the original firmware's behaviour is undefined here, if it is.
    pub undefined: Option<&'static str>,
    /// The command writes over memory that is not its own, so nothing after it can be trusted.
    pub corrupts: bool,
}

/// The reference model of a text adapter and its LCD. It shows what the sender meant, as if never busy.
///
/// ```
/// use lcdscope_decoder::ProtocolId;
/// use lcdscope_decoder::display::{TextAdapter, TextCommand};
///
/// let mut adapter = TextAdapter::for_protocol(ProtocolId::STX_UART)?;
/// for code in "Hallo\n\rWelt".bytes() {
///     adapter.apply(TextCommand::Character(code));
/// }
/// assert_eq!(adapter.screen().rows(), ["Hallo           ", "Welt            "]);
/// # Ok::<(), lcdscope_decoder::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TextAdapter {
    protocol: ProtocolId,
    lcd: Hd44780,
    column: u8,
    row: u8,
    /// What a scroll writes to row 1.
    second_row: [u8; WIDTH],
    contrast: Option<u8>,
    place_known: bool,
    second_row_known: bool,
    /// The current command writes over memory that is not its own.
    corrupts: bool,
}

impl TextAdapter {
    /// One of the three text adapters with its 16x2 LCD, just after power-on.
    pub fn for_protocol(protocol: ProtocolId) -> Result<TextAdapter> {
        TextAdapter::for_protocol_with_lcd(protocol, Hd44780::new(Size::new(16, 2), Rom::A00)?)
    }

    /// The same with another module.
    pub fn for_protocol_with_lcd(protocol: ProtocolId, mut lcd: Hd44780) -> Result<TextAdapter> {
        let (home, contrast) = match protocol {
            ProtocolId::STX_PULSE => (0, Some(30)),
            ProtocolId::STX_UART => (1, Some(30)),
            ProtocolId::STX_ARDUINO => (1, None),
            _ => {
                let remedy = "Choose stx-pulse, stx-uart or stx-arduino.";
                return Err(Error::new(format!("{protocol} is not a text adapter"), remedy));
            }
        };
        lcd.switch_on();
        if protocol == ProtocolId::STX_ARDUINO {
            for code in "STX-UART-LCD".bytes() {
                lcd.apply(Instruction::Character(code));
            }
            lcd.apply(Instruction::Home);
        }
        let (column, row, second_row) = (home, home, [b' '; WIDTH]);
        Ok(TextAdapter {
            protocol,
            lcd,
            column,
            row,
            second_row,
            contrast,
            place_known: true,
            second_row_known: true,
            corrupts: false,
        })
    }

    /// Marks everything as unproven, as when a capture begins mid-traffic.
    pub(crate) fn forget(&mut self) {
        self.lcd.forget();
        (self.place_known, self.second_row_known) = (false, false);
    }

    /// The column and row that the adapter believes itself at. Both are 0 until `stx-pulse` is first placed.
    pub fn position(&self) -> (u8, u8) {
        (self.column, self.row)
    }

    /// What the LCD shows.
    pub fn screen(&self) -> TextScreen {
        TextScreen { contrast: self.contrast, ..self.lcd.screen() }
    }

    /// Carries out a command.
    pub fn apply(&mut self, command: TextCommand) -> Outcome {
        let (work, undefined) = match command {
            TextCommand::Character(b'\n') if self.row == 2 => (Work::Scroll, self.scroll()),
            TextCommand::Character(b'\n') => {
                if !self.place_known {
                    // It may have been a scroll.
                    self.lcd.forget_text();
                }
                (Work::LineFeed, self.place(self.column, self.row.wrapping_add(1)))
            }
            TextCommand::Character(code) => (Work::Character, self.character(code)),
            TextCommand::GoTo { column, row } => {
                self.place_known = true;
                (Work::Other, self.place(column, row))
            }
            TextCommand::Clear => (Work::Clear, self.clear()),
            TextCommand::BuiltInGlyph { number, slot } => match BUILT_IN_GLYPHS.get(usize::from(number)) {
                Some(&(_, rows)) => (Work::Glyph, self.load(slot, rows)),
                None => (Work::Glyph, Some("there are only built-in glyphs 0 to 23; the slot gets random dots")),
            },
            TextCommand::UserGlyph { slot: slot @ 8.., rows } if self.protocol == ProtocolId::STX_PULSE => {
                self.load(slot, rows);
                self.corrupts = true;
                (Work::Glyph, Some("there are only glyph slots 0 to 7; the rows may land in the text"))
            }
            TextCommand::UserGlyph { slot, rows } => (Work::Glyph, self.load(slot, rows)),
            TextCommand::Shift { right, steps } => {
                for _ in 0..steps {
                    self.lcd.apply(Instruction::ShiftDisplay { right });
                }
                (Work::Shift(steps), None)
            }
            TextCommand::Contrast(level) => {
                self.contrast = self.contrast.map(|_| level);
                (Work::Other, None)
            }
            TextCommand::Ignored(_) => (Work::Other, None),
        };
        Outcome { work, undefined, corrupts: std::mem::take(&mut self.corrupts) }
    }

    fn character(&mut self, code: u8) -> Option<&'static str> {
        match code {
            0x08 => self.place(self.column.wrapping_sub(1), self.row),
            b'\t' => {
                self.place([5, 9, 13].into_iter().find(|&stop| stop > self.column).unwrap_or(self.column), self.row)
            }
            b'\r' => self.place(1, self.row),
            0x0E | 0x0F => {
                self.lcd.apply(Instruction::from_code(if code == 0x0E { 0x0F } else { 0x0C }));
                None
            }
            _ => self.show(code),
        }
    }

    fn show(&mut self, code: u8) -> Option<&'static str> {
        self.lcd.apply(Instruction::Character(code));
        let column = self.column;
        self.column = column.wrapping_add(1);
        self.second_row_known &= self.place_known;
        match (self.row, column) {
            (2, 1..=16) => self.second_row[usize::from(column) - 1] = code,
            (2, 0 | 18..) => {
                self.corrupts = true;
                return Some("a character on row 2 at column 0 or past 17 overwrites the adapter's memory");
            }
            _ => {}
        }
        None
    }

    fn place(&mut self, column: u8, row: u8) -> Option<&'static str> {
        (self.column, self.row) = (column, row);
        // Row 0 would give the original a glyph address or worse. The sender means the first row.
        let (column, line) = if row == 0 { (column.max(1), 0) } else { (column, row - 1) };
        let code = 0x80_u8.wrapping_add(line.wrapping_mul(0x40)).wrapping_add(column).wrapping_sub(1);
        if code >= 0x40 {
            self.lcd.apply(Instruction::from_code(code));
        }
        if !self.place_known {
            self.lcd.forget_address();
        }
        match row {
            0 => Some("the adapter is on row 0, where text may land in the glyph memory; go to row 1 or 2 first"),
            1 | 2 if column == 0 => Some("there is no column 0; the next character does not reach the screen"),
            1 | 2 => None,
            _ => Some("the adapter has only rows 1 and 2"),
        }
    }

    fn scroll(&mut self) -> Option<&'static str> {
        let rows = [(0x00, std::mem::replace(&mut self.second_row, [b' '; WIDTH])), (0x40, self.second_row)];
        for (address, codes) in rows {
            self.lcd.apply(Instruction::TextAddress(address));
            for code in codes {
                self.lcd.apply(Instruction::Character(code));
            }
            if !std::mem::replace(&mut self.second_row_known, true) {
                self.lcd.forget_text();
            }
        }
        self.place(self.column, 2)
    }

    fn clear(&mut self) -> Option<&'static str> {
        self.lcd.apply(Instruction::Clear);
        (self.second_row, self.second_row_known) = ([b' '; WIDTH], true);
        if self.protocol == ProtocolId::STX_PULSE {
            return None;
        }
        self.place_known = true;
        self.character(0x0F);
        self.place(1, 1)
    }

    fn load(&mut self, slot: u8, rows: Glyph) -> Option<&'static str> {
        self.lcd.apply(Instruction::GlyphAddress(slot % 8 * 8));
        for dots in rows {
            self.lcd.apply(Instruction::GlyphRow(dots));
        }
        self.place(self.column, self.row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typed(protocol: ProtocolId, text: &str) -> TextAdapter {
        let mut adapter = TextAdapter::for_protocol(protocol).unwrap();
        adapter.apply(TextCommand::GoTo { column: 1, row: 1 });
        for code in text.bytes() {
            adapter.apply(if code == b'@' { TextCommand::Clear } else { TextCommand::Character(code) });
        }
        adapter
    }

    fn rows(adapter: &TextAdapter) -> Vec<String> {
        adapter.screen().rows().iter().map(|row| row.trim_end().to_owned()).collect()
    }

    #[test]
    fn a_line_feed_keeps_the_column_and_scrolls_on_row_two() {
        assert_eq!(rows(&typed(ProtocolId::STX_PULSE, "a\nb\nc")), [" b", "  c"]);
    }

    #[test]
    fn tab_stops_end_at_column_13_and_backspace_erases_nothing() {
        assert_eq!(rows(&typed(ProtocolId::STX_UART, "a\tb\tc\td\tef\x08\x08x"))[0], "a   b   c   dxf");
    }

    #[test]
    fn only_the_uart_clear_resets_the_place_and_cursor() {
        let (pulse, uart) = (typed(ProtocolId::STX_PULSE, "\nab\x0e@"), typed(ProtocolId::STX_UART, "\nab\x0e@"));
        assert_eq!((pulse.position(), pulse.screen().cursor.blink), ((3, 2), true));
        assert_eq!((uart.position(), uart.screen().cursor.blink), ((1, 1), false));
    }

    #[test]
    fn row_two_is_undefined_past_column_17() {
        let mut adapter = typed(ProtocolId::STX_UART, "\n0123456789abcdef");
        assert_eq!(adapter.apply(TextCommand::Character(b'x')).undefined, None);
        assert!(adapter.apply(TextCommand::Character(b'y')).undefined.is_some());
    }
}
