//! The sender for the three text adapters.

use std::convert::Infallible;
use std::time::Duration;

use lcdscope_decoder::display::{Glyph, TextAdapter, TextCommand, TextParser, TextScreen};
use lcdscope_decoder::{Error, ProtocolId, Result};
use lcdscope_senders::{Link, TextLcd, Work};

use super::refusal::from_driver;
use super::timing::adapter;
use super::{Argument, Wire};

/// Sends to `stx-pulse`, `stx-uart` or `stx-arduino`, and knows what the display should show.
#[derive(Clone, Debug)]
pub struct TextSender {
    protocol: ProtocolId,
    driver: TextLcd<ModelledWire>,
}

/// A wire that the reference model listens to.
#[derive(Clone, Debug)]
struct ModelledWire {
    wire: Wire,
    parser: TextParser,
    model: TextAdapter,
    /// Some command was undefined for the original firmware.
    has_strayed: bool,
}

impl Link for ModelledWire {
    type Error = Infallible;

    fn send(&mut self, value: u32, bits: u8) -> Result<(), Infallible> {
        if let Ok(command) = self.parser.push(value) {
            self.has_strayed |= self.model.apply(command).undefined.is_some();
        }
        self.wire.send(value, bits)
    }

    fn rest(&mut self, work: Work, time: Duration) -> Result<(), Infallible> {
        self.wire.rest(work, time)
    }
}

impl TextSender {
    /// A sender to an adapter that has just been switched on.
    pub fn for_protocol(protocol: ProtocolId) -> Result<TextSender> {
        let (wire, parser, model) =
            (Wire::new(protocol), TextParser::for_protocol(protocol), TextAdapter::for_protocol(protocol)?);
        let driver = TextLcd::new(adapter(protocol), ModelledWire { wire, parser, model, has_strayed: false });
        Ok(TextSender { protocol, driver })
    }

    /// The timing, waits, and the waveform so far.
    pub fn wire(&mut self) -> &mut Wire {
        &mut self.driver.link_mut().wire
    }

    /// What the display should show by now.
    pub fn screen(&self) -> TextScreen {
        self.driver.link().model.screen()
    }

    pub(crate) fn column(&self) -> u8 {
        self.driver.position().0
    }

    /// Whether every command so far was defined for the original firmware.
    pub(crate) fn is_defined(&self) -> bool {
        !self.driver.link().has_strayed
    }

    pub(crate) fn set_autoplace(&mut self, on: bool) -> &mut TextSender {
        self.driver.set_autoplace(on);
        self
    }

    fn call(
        &mut self,
        call: impl FnOnce(&mut TextLcd<ModelledWire>) -> Result<(), lcdscope_senders::Error<Infallible>>,
    ) -> Result<&mut TextSender> {
        call(&mut self.driver).map(|()| self).map_err(from_driver)
    }

    /// One frame as it is: 12 bits on `stx-pulse`, and 8 for a glyph row or on a UART.
    pub fn raw(&mut self, value: u32) -> Result<&mut TextSender> {
        self.call(|lcd| lcd.raw(value))
    }

    /// A frame of another length than the adapter expects, which the model takes to be dropped.
    pub(crate) fn raw_bits(&mut self, value: u32, bits: u8) -> Result<&mut TextSender> {
        if bits == self.driver.link().parser.frame_bits() {
            return self.raw(value);
        }
        self.wire().stray_frame(value, bits);
        Ok(self)
    }

    /// Any command.
    pub fn command(&mut self, command: TextCommand) -> Result<&mut TextSender> {
        match command {
            TextCommand::Character(code) => self.call(|lcd| lcd.character(code)),
            TextCommand::Clear => self.call(TextLcd::clear),
            TextCommand::GoTo { column, row } => self.call(|lcd| lcd.go_to(column, row)),
            TextCommand::BuiltInGlyph { number, slot } => self.call(|lcd| lcd.built_in_glyph(number, slot)),
            TextCommand::UserGlyph { slot, rows } => self.call(|lcd| lcd.user_glyph(slot, rows)),
            TextCommand::Shift { right: false, steps } => self.call(|lcd| lcd.shift_left(steps)),
            TextCommand::Shift { right: true, steps } => self.call(|lcd| lcd.shift_right(steps)),
            TextCommand::Contrast(level) => self.call(|lcd| lcd.contrast(level)),
            _ => Err(Error::new(format!("{} has no {} command", self.protocol, command.kind()), "Leave it out.")),
        }
    }

    /// Clears, and goes to the first cell.
    pub fn init(&mut self) -> Result<&mut TextSender> {
        self.call(TextLcd::init)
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
        self.call(|lcd| lcd.print(text))
    }

    /// As [`print`](TextSender::print), with `%s`, `%c`, `%d`, `%x` (two digits up to FF, else four), `%k` (fixed
    /// point), `%p` (go to a column), `%P` (go to a row) and `%l` (blank this row and go to its first column).
    pub fn printf(&mut self, format: &str, arguments: &[Argument]) -> Result<&mut TextSender> {
        self.call(|lcd| lcd.printf(format, &arguments.iter().map(Argument::borrowed).collect::<Vec<_>>()))
    }

    /// How many decimals `%k` shows. One at first.
    pub fn set_decimals(&mut self, decimals: u8) -> &mut TextSender {
        self.driver.set_decimals(decimals);
        self
    }

    /// Shows or hides the cursor, which is underlined and blinks.
    pub fn cursor(&mut self, on: bool) -> Result<&mut TextSender> {
        self.call(|lcd| lcd.cursor(on))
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
