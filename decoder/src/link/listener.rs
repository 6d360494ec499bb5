//! What a link's decoder is given, and what it reports.

use crate::base::{Change, Finding, Frame, Notice, Rule, Span, Time};
use crate::signal::Sample;

/// Turns pin changes into frames.
pub trait Link {
    /// Prepares for what a capture begins with, such as the middle of a frame. It is called before the first change.
    fn align(&mut self, _head: &Sample) {}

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

    /// Something that carries no value, such as the end of a transfer.
    fn notice(&mut self, span: Span, notice: Notice) {}

    /// An I2C transfer goes to this 7-bit address, with this clock period. Its intervals come after this call.
    fn addressed(&mut self, address: u8, period: Time) {}

    /// Whether the intervals and bits of a bus are wanted. A clocked link is much faster without them.
    fn measures(&self) -> bool {
        true
    }

    /// Whether the bits are wanted, where the intervals are.
    fn wants_bits(&self) -> bool {
        true
    }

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

    fn measures(&self) -> bool {
        false
    }
}

/// Reports the part of a frame that lies at the beginning or end of the capture.
pub(super) fn report_cut(span: Span, edge: &str, listener: &mut impl Listener) {
    listener.frame(span, Frame::Cut);
    listener.finding(span, Finding::note("cut", format!("the capture {edge} inside a frame, which is left out")));
}

/// Reports a byte that a start or a stop condition cuts short.
pub(super) fn report_interrupted(span: Span, bits: u8, stop: bool, listener: &mut impl Listener) {
    listener.frame(span, Frame::Broken { bits, partial: 0 });
    let message = format!(
        "a {} comes after {} of a byte, so the device drops it; the data line may move only while the clock is low",
        if stop { "stop" } else { "start" },
        crate::base::words::count(bits.into(), "bit")
    );
    listener.finding(span, Finding::error("half-byte", message).grouped_by(stop.into()));
}

/// Measures from an earlier edge, if the capture holds one.
#[inline]
pub(super) fn measure(rule: Rule, from: Option<Time>, to: Time, listener: &mut impl Listener) {
    if let Some(from) = from {
        listener.interval(rule, Span::new(from, to));
    }
}

/// The frames of some changes that last until `end`.
pub(super) fn frames_of(mut link: impl Link, changes: &[Change], end: Time) -> Vec<(Span, Frame)> {
    let mut frames = Vec::new();
    changes.iter().for_each(|&change| link.feed(change, &mut frames));
    link.finish(end, &mut frames);
    frames
}
