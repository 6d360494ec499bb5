//! Carries a script's commands out on a UC1601.

use embedded_graphics::mono_font::{MonoFont, ascii};
use embedded_graphics::prelude::{Point, Size};
use embedded_graphics::primitives::Rectangle;
use lcdscope_decoder::display::TextCommand;
use lcdscope_decoder::{ProtocolId, Result};

use super::Step;
use super::stimulus::not_for;
use crate::sender::GraphicSender;

pub(super) fn font(name: &str) -> Option<&'static MonoFont<'static>> {
    let fonts = [&ascii::FONT_4X6, &ascii::FONT_5X8, &ascii::FONT_6X10, &ascii::FONT_8X13, &ascii::FONT_10X20];
    fonts.into_iter().find(|font| name == format!("{}x{}", font.character_size.width, font.character_size.height))
}

pub(super) struct Artist {
    pub(super) lcd: GraphicSender,
    protocol: ProtocolId,
    font: &'static MonoFont<'static>,
}

impl Artist {
    pub(super) fn new(protocol: ProtocolId) -> Result<Artist> {
        Ok(Artist { lcd: GraphicSender::for_protocol(protocol)?, protocol, font: &ascii::FONT_6X10 })
    }

    pub(super) fn apply(&mut self, step: &Step) -> Result<()> {
        let (lcd, protocol) = (&mut self.lcd, self.protocol);
        match *step {
            Step::Protocol(named) if named == protocol => {}
            Step::Wait(time) => _ = lcd.wait(time),
            Step::Init | Step::Text(TextCommand::Clear) => _ = lcd.erase(),
            Step::Text(TextCommand::GoTo { column, row }) => _ = lcd.go_to(column, row),
            Step::Text(TextCommand::Contrast(level)) => _ = lcd.raw(false, &[0x81, level]),
            Step::Font(ref name) => self.font = font(name).unwrap_or(self.font),
            Step::Print(ref codes) => _ = lcd.text(&String::from_utf8_lossy(codes), self.font),
            Step::Icon(ref columns) => _ = lcd.icon(columns),
            Step::Bytes { data, ref bytes } => _ = lcd.raw(data, bytes),
            Step::Box([x, y, width, height], percent) => {
                let area = Rectangle::new(Point::new(x.into(), y.into()), Size::new(width.into(), height.into()));
                match percent {
                    Some(percent) => lcd.progress_bar(area, percent),
                    None => lcd.frame(area),
                };
            }
            _ => return Err(not_for(protocol, step)),
        }
        Ok(())
    }
}
