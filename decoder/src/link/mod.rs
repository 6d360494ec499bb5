//! Links: small state machines that turn pin changes into frames. Each works alone.
//!
//! ```
//! use lcdscope_decoder::link::{Change, Link, Uart};
//! use lcdscope_decoder::{Frame, Role, Span, Time};
//!
//! let mut frames: Vec<(Span, Frame)> = Vec::new();
//! let mut uart = Uart::new(10_000.0, "8n1".parse()?);
//! let data = Role::Data.bit();
//! uart.feed(Change::new(Time::ZERO, data, 0), &mut frames);
//! uart.feed(Change::new(Time::us(1000), 0, data), &mut frames);
//! uart.feed(Change::new(Time::us(1500), data, data), &mut frames);
//! uart.finish(Time::us(3000), &mut frames);
//! assert_eq!(frames[0].1.value(), Some(0xF0));
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

pub(crate) mod baud;
mod i2c;
mod multiplex;
mod parallel;
mod pulse;
mod pulse_head;
mod spi;
pub(crate) mod uart;

pub use i2c::I2c;
pub use multiplex::Multiplex;
pub use parallel::{EnableBus, StrobeBus};
pub use pulse::Pulse;
pub use spi::Spi;
pub use uart::Uart;

use crate::timing::Rule;
use crate::{Finding, Frame, Role, Span, Time};

/// The pins at a moment when some of them changed. Each [`Role::bit`] stands for one pin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// When.
    pub time: Time,
    /// The pins that are high from then on.
    pub levels: u64,
    /// The pins that have an edge. None has in the first change, which gives the initial levels.
    pub moved: u64,
}

impl Change {
    /// The `moved` pins have an edge at `time`, which leaves these `levels`.
    pub fn new(time: Time, levels: u64, moved: u64) -> Change {
        Change { time, levels, moved }
    }

    /// Whether a pin is high from now on.
    pub fn is_high(self, role: Role) -> bool {
        self.levels & role.bit() != 0
    }

    /// Whether a pin has an edge.
    pub fn moves(self, role: Role) -> bool {
        self.moved & role.bit() != 0
    }

    pub(crate) fn rises(self, role: Role) -> bool {
        self.moves(role) && self.is_high(role)
    }

    pub(crate) fn falls(self, role: Role) -> bool {
        self.moves(role) && !self.is_high(role)
    }

    /// The levels that held until now.
    pub(crate) fn before(self) -> Change {
        Change { levels: self.levels ^ self.moved, ..self }
    }

    /// D0 to D7 as a byte.
    pub(crate) fn bus(self) -> u8 {
        (self.levels >> Role::D0 as u32) as u8
    }
}

/// Turns pin changes into frames.
pub trait Link {
    /// Takes the next change. Times must not go back.
    fn feed(&mut self, change: Change, listener: &mut impl Listener);

    /// Nothing changes before `now`, which may complete a frame.
    fn advance(&mut self, _now: Time, _listener: &mut impl Listener) {}

    /// The capture ends.
    fn finish(&mut self, end: Time, listener: &mut impl Listener);

    /// The capture stops at its last change, as a list of changes does, and the levels hold from then on.
    fn finish_at_rest(&mut self, end: Time, listener: &mut impl Listener) {
        self.finish(end, listener);
    }
}

/// Receives what a link finds.
#[allow(unused_variables)]
pub trait Listener {
    /// A frame.
    fn frame(&mut self, span: Span, frame: Frame);

    /// Something wrong with the frame before.
    fn finding(&mut self, span: Span, finding: Finding) {}

    /// An interval that a timing rule covers. It runs backwards if the edges came in the wrong order.
    fn interval(&mut self, rule: Rule, span: Span) {}

    /// A UART frame's rate against the nominal one, measured over `span`, in percent.
    fn rate_error(&mut self, span: Span, percent: f64) {}

    /// One bit of a serial link.
    fn bit(&mut self, span: Span, high: bool) {}

    /// How many bits the next pulse frame has.
    fn pulse_bits(&self) -> u8 {
        12
    }
}

impl Listener for Vec<(Span, Frame)> {
    fn frame(&mut self, span: Span, frame: Frame) {
        self.push((span, frame));
    }
}

/// Reports the part of a frame that lies at the beginning or end of the capture.
fn report_cut(span: Span, edge: &str, listener: &mut impl Listener) {
    listener.frame(span, Frame::Cut);
    listener.finding(span, Finding::note("cut", format!("the capture {edge} inside a frame, which is left out")));
}

/// Measures from an earlier edge, if the capture holds one.
fn measure(rule: Rule, from: Option<Time>, to: Time, listener: &mut impl Listener) {
    if let Some(from) = from {
        listener.interval(rule, Span::new(from, to));
    }
}
