//! The sender for a UC1601 graphic LCD.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoFont, MonoTextStyleBuilder};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{PrimitiveStyle, Rectangle};
use embedded_graphics::text::{Baseline, Text};
use lcdscope_decoder::{Protocol, Result, Time};

use super::graphic_bus::Bus;
use crate::Trace;

const WIDTH: usize = 128;
const PAGES: usize = 4;
/// Bias 1/8, contrast B0, rows mirrored, 32 rows scanned, display on.
const SET_UP: [u8; 7] = [0xEA, 0x81, 0xB0, 0xC4, 0xF1, 0x1F, 0xAF];

/// An embedded-graphics draw target that sends to a 128x32 module on any of the UC1601's buses.
///
/// ```
/// use embedded_graphics::{pixelcolor::BinaryColor, prelude::*, primitives::{Circle, PrimitiveStyle}};
/// use lcdscope_decoder::Protocol;
/// use lcdscope_harness::sender::GraphicSender;
///
/// let mut lcd = GraphicSender::new(Protocol::Uc1601I2c)?;
/// let Ok(()) = Circle::new(Point::new(4, 4), 24).into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 1)).draw(&mut lcd);
/// assert_eq!(lcd.finish().channels, ["SCL", "SDA"]);
/// # Ok::<(), lcdscope_decoder::Error>(())
/// ```
pub struct GraphicSender {
    bus: Bus,
    pages: [[u8; WIDTH]; PAGES],
    /// What the module holds, once it has been written.
    sent: Option<[[u8; WIDTH]; PAGES]>,
    position: Point,
}

impl GraphicSender {
    /// Sets the module up. The first [`flush`](GraphicSender::flush) writes all of it.
    pub fn new(protocol: Protocol) -> Result<GraphicSender> {
        let mut bus = Bus::new(protocol)?;
        bus.transfer(false, &SET_UP);
        Ok(GraphicSender { bus, pages: [[0; WIDTH]; PAGES], sent: None, position: Point::zero() })
    }

    /// Blanks the picture, and goes to its top left.
    pub fn erase(&mut self) -> &mut GraphicSender {
        self.pages = [[0; WIDTH]; PAGES];
        self.go_to(0, 0)
    }

    /// Where the top left of the next text or icon is, in pixels.
    pub fn go_to(&mut self, x: u8, y: u8) -> &mut GraphicSender {
        self.position = Point::new(x.into(), y.into());
        self
    }

    /// Text on a blank ground. The position moves past it.
    pub fn text(&mut self, text: &str, font: &MonoFont<'_>) -> &mut GraphicSender {
        let style =
            MonoTextStyleBuilder::new().font(font).text_color(BinaryColor::On).background_color(BinaryColor::Off);
        let Ok(next) = Text::with_baseline(text, self.position, style.build(), Baseline::Top).draw(self);
        self.position = next;
        self
    }

    /// A picture 8 pixels high, as one byte per column with bit 0 on top. The position moves past it.
    pub fn icon(&mut self, columns: &[u8]) -> &mut GraphicSender {
        for column in columns {
            let top = self.position;
            let Ok(()) =
                self.draw_iter((0..8).map(|bit| Pixel(top + Point::new(0, bit), (column >> bit & 1 == 1).into())));
            self.position.x = top.x.saturating_add(1);
        }
        self
    }

    /// The outline of a box.
    pub fn frame(&mut self, area: Rectangle) -> &mut GraphicSender {
        let Ok(()) = area.into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 1)).draw(self);
        self
    }

    /// A box that is filled from the left to so many percent.
    pub fn progress_bar(&mut self, area: Rectangle, percent: u8) -> &mut GraphicSender {
        let mut bar = area.offset(-2);
        bar.size.width = bar.size.width.saturating_mul(percent.min(100).into()) / 100;
        let (Ok(()), Ok(())) = (self.fill_solid(&area, BinaryColor::Off), self.fill_solid(&bar, BinaryColor::On));
        self.frame(area)
    }

    /// Sends what was drawn since the last time.
    pub fn flush(&mut self) -> &mut GraphicSender {
        for (index, page) in self.pages.iter().enumerate() {
            let differs = |column: &usize| self.sent.is_none_or(|sent| sent[index][*column] != page[*column]);
            if let (Some(first), Some(last)) = ((0..WIDTH).find(differs), (0..WIDTH).rfind(differs)) {
                self.bus.transfer(false, &[0xB0 | index as u8, 0x10 | (first >> 4) as u8, first as u8 & 0x0F]);
                page[first..=last].chunks(32).for_each(|bytes| self.bus.transfer(true, bytes));
            }
        }
        self.sent = Some(self.pages);
        self
    }

    /// Flushes, and sends bytes as they are: to the display's memory if `data`, or else as commands.
    pub fn raw(&mut self, data: bool, bytes: &[u8]) -> &mut GraphicSender {
        self.flush().bus.transfer(data, bytes);
        self
    }

    /// Flushes, and leaves the bus idle.
    pub fn wait(&mut self, time: Time) -> &mut GraphicSender {
        self.flush().bus.wait(time);
        self
    }

    pub(crate) fn edges(&self) -> usize {
        self.bus.edges()
    }

    /// Flushes, and gives all that the pins did.
    pub fn finish(mut self) -> Trace {
        self.flush();
        self.bus.finish()
    }
}

impl OriginDimensions for GraphicSender {
    fn size(&self) -> Size {
        Size::new(WIDTH as u32, 8 * PAGES as u32)
    }
}

impl DrawTarget for GraphicSender {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        let glass = self.bounding_box();
        for Pixel(point, colour) in pixels.into_iter().filter(|pixel| glass.contains(pixel.0)) {
            let (cell, bit) = (&mut self.pages[point.y as usize / 8][point.x as usize], 1 << (point.y % 8));
            *cell = if colour.is_on() { *cell | bit } else { *cell & !bit };
        }
        Ok(())
    }
}
