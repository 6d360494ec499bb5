//! Carries a script's commands out on a UC1601.

use embedded_graphics::mono_font::{MonoFont, ascii};
use embedded_graphics::prelude::{Point, Size};
use embedded_graphics::primitives::Rectangle;
use lcdscope_decoder::display::TextCommand;
use lcdscope_decoder::{Protocol, Result};

use super::stimulus::{MOST_EDGES, not_for, too_long};
use super::{Script, Step};
use crate::Trace;
use crate::sender::GraphicSender;

pub(super) fn font(name: &str) -> Option<&'static MonoFont<'static>> {
    let fonts = [&ascii::FONT_4X6, &ascii::FONT_5X8, &ascii::FONT_6X10, &ascii::FONT_8X13, &ascii::FONT_10X20];
    fonts.into_iter().find(|font| name == format!("{}x{}", font.character_size.width, font.character_size.height))
}

pub(super) fn draw(script: &Script, protocol: Protocol) -> Result<Trace> {
    let (mut lcd, mut chosen) = (GraphicSender::new(protocol)?, &ascii::FONT_6X10);
    script.each_step(|_, step| {
        match *step {
            _ if lcd.edges() > MOST_EDGES => return Err(too_long()),
            Step::Protocol(named) if named == protocol => {}
            Step::Wait(time) => _ = lcd.wait(time),
            Step::Init | Step::Text(TextCommand::Clear) => _ = lcd.erase(),
            Step::Text(TextCommand::GoTo { column, row }) => _ = lcd.go_to(column, row),
            Step::Text(TextCommand::Contrast(level)) => _ = lcd.raw(false, &[0x81, level]),
            Step::Font(ref name) => chosen = font(name).unwrap_or(chosen),
            Step::Print(ref codes) => _ = lcd.text(&String::from_utf8_lossy(codes), chosen),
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
    })?;
    Ok(lcd.finish())
}
