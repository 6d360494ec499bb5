//! The sender for a UC1601 graphic LCD.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoFont;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::Rectangle;
use lcdscope_decoder::{Edge, ProtocolId, Result, Time};
use lcdscope_senders::Uc1601;

use super::graphic_bus::Bus;
use crate::{Board, Trace};

/// Idle bus before the first transfer.
const LEAD_IN: Time = Time::us(100);

/// An embedded-graphics draw target that sends to a 128x32 module on any of the UC1601's buses.
///
/// ```
/// use embedded_graphics::{pixelcolor::BinaryColor, prelude::*, primitives::{Circle, PrimitiveStyle}};
/// use lcdscope_decoder::ProtocolId;
/// use lcdscope_harness::sender::GraphicSender;
///
/// let mut lcd = GraphicSender::for_protocol(ProtocolId::UC1601_I2C)?;
/// let Ok(()) = Circle::new(Point::new(4, 4), 24).into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 1)).draw(&mut lcd);
/// assert_eq!(lcd.finish().channels, ["SCL", "SDA"]);
/// # Ok::<(), lcdscope_decoder::Error>(())
/// ```
pub struct GraphicSender {
    board: Board,
    driver: Uc1601<Bus>,
    /// The channels with their initial levels, and the edges that were taken off the board.
    trace: Trace,
}

// It shares its board with nobody, so a panic leaves nothing half changed for another to see.
impl std::panic::UnwindSafe for GraphicSender {}
impl std::panic::RefUnwindSafe for GraphicSender {}

impl GraphicSender {
    /// Sets the module up. The first [`flush`](GraphicSender::flush) writes all of it.
    pub fn for_protocol(protocol: ProtocolId) -> Result<GraphicSender> {
        let board = Board::new();
        board.set_pin_cost(Time::ZERO);
        let mut driver = Uc1601::new(Bus::new(protocol, &board)?);
        let trace = board.trace()?;
        board.delay().wait(LEAD_IN);
        let Ok(()) = driver.set_up();
        Ok(GraphicSender { board, driver, trace })
    }

    /// Blanks the picture, and goes to its top left.
    pub fn erase(&mut self) -> &mut GraphicSender {
        self.driver.erase();
        self
    }

    /// Where the top left of the next text or icon is, in pixels.
    pub fn go_to(&mut self, x: u8, y: u8) -> &mut GraphicSender {
        self.driver.go_to(x, y);
        self
    }

    /// Text on a blank ground. The position moves past it.
    pub fn text(&mut self, text: &str, font: &MonoFont<'_>) -> &mut GraphicSender {
        self.driver.text(text, font);
        self
    }

    /// A picture 8 pixels high, as one byte per column with bit 0 on top. The position moves past it.
    pub fn icon(&mut self, columns: &[u8]) -> &mut GraphicSender {
        self.driver.icon(columns);
        self
    }

    /// The outline of a box.
    pub fn frame(&mut self, area: Rectangle) -> &mut GraphicSender {
        self.driver.frame(area);
        self
    }

    /// A box that is filled from the left to so many percent.
    pub fn progress_bar(&mut self, area: Rectangle, percent: u8) -> &mut GraphicSender {
        self.driver.progress_bar(area, percent);
        self
    }

    /// Sends what was drawn since the last time.
    pub fn flush(&mut self) -> &mut GraphicSender {
        let Ok(()) = self.driver.flush();
        self.board.take_edges(|edge| self.trace.edges.push(edge));
        self
    }

    /// Flushes, and sends bytes as they are: to the display's memory if `data`, or else as commands.
    pub fn raw(&mut self, data: bool, bytes: &[u8]) -> &mut GraphicSender {
        let Ok(()) = self.driver.raw(data, bytes);
        self.flush()
    }

    /// Flushes, and leaves the bus idle.
    pub fn wait(&mut self, time: Time) -> &mut GraphicSender {
        self.flush().board.delay().wait(time);
        self
    }

    /// Hands over the edges up to the last flush, and forgets them. The initial levels come first.
    pub(crate) fn take_edges(&mut self) -> Vec<Edge> {
        std::mem::take(&mut self.trace.edges)
    }

    /// Flushes, and gives all that the pins did.
    pub fn finish(mut self) -> Trace {
        self.flush().trace.edges.sort_by_key(|edge| (edge.time, edge.channel));
        self.trace.span.end += self.board.now();
        self.trace
    }
}

impl OriginDimensions for GraphicSender {
    fn size(&self) -> Size {
        self.driver.size()
    }
}

impl DrawTarget for GraphicSender {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        self.driver.draw_iter(pixels)
    }
}
