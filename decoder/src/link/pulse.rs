//! Pulse-width frames: a low start, then per bit a high pulse and a low.

use super::pulse_head::PulseHead;
use super::{Change, Link, Listener, measure, report_cut};
use crate::event::count;
use crate::timing::Rule;
use crate::{Finding, Frame, Role, Span, Time};

/// The pulse-width link of the single-wire adapters, on [`Role::Data`].
#[derive(Clone, Debug)]
pub struct Pulse {
    threshold: Time,
    timeout: Time,
    /// So many lows at the beginning belong to a frame that began before the capture.
    lows_to_skip: usize,
    /// So many frames after those are the rows of a glyph whose command came before the capture.
    orphan_rows: usize,
    /// The start of the capture, and of a frame that it cuts if more than its last low shows.
    cut_from: Option<Time>,
    last_edge: Time,
    frame: Option<Partial>,
}

#[derive(Clone, Copy, Debug)]
struct Partial {
    start: Time,
    /// Measured only once a bit follows, since a stray low is no frame.
    start_low: Option<Span>,
    start_seen: bool,
    value: u32,
    bits: u8,
    overlong_low: Option<Time>,
}

impl Pulse {
    /// A high of `threshold` or more is a one. Any part of a frame that outlasts `timeout` drops it.
    pub fn new(threshold: Time, timeout: Time) -> Pulse {
        Pulse {
            threshold,
            timeout,
            lows_to_skip: 0,
            orphan_rows: 0,
            cut_from: None,
            last_edge: Time::ZERO,
            frame: None,
        }
    }

    /// Finds where the first whole frame of `bits` begins among the first changes of a capture.
    pub(crate) fn align(&mut self, changes: &[Change], end: Time, bits: u8) {
        let head = PulseHead::new(changes, end, self.timeout);
        (self.lows_to_skip, self.orphan_rows) =
            head.glyph_rows().filter(|_| bits == 12).unwrap_or((head.cut_lows(bits), 0));
    }

    fn width(&self, listener: &impl Listener) -> u8 {
        if self.orphan_rows > 0 { 8 } else { listener.pulse_bits().clamp(1, 32) }
    }

    fn begin(&mut self, start: Time, start_seen: bool) {
        self.frame = Some(Partial { start, start_low: None, start_seen, value: 0, bits: 0, overlong_low: None });
    }

    fn fall(&mut self, high: Span, listener: &mut impl Listener) {
        let Some(frame) = &mut self.frame else { return self.begin(high.end, true) };
        if high.length() > self.timeout {
            if frame.bits > 0 {
                listener.interval(Rule::OneHigh, high);
            }
            self.time_out(listener);
            return self.begin(high.end, true);
        }
        let one = high.length() >= self.threshold;
        if let Some(start_low) = frame.start_low.take() {
            listener.interval(Rule::StartLow, start_low);
        }
        listener.interval(if one { Rule::OneHigh } else { Rule::ZeroHigh }, high);
        listener.bit(high, one);
        (frame.value, frame.bits) = (frame.value << 1 | u32::from(one), frame.bits + 1);
    }

    fn rise(&mut self, low: Span, listener: &mut impl Listener) {
        let width = self.width(listener);
        let Some(frame) = &mut self.frame else { return };
        if frame.bits == 0 {
            frame.start_low = frame.start_seen.then_some(low);
        }
        measure(Rule::Low, (frame.bits > 0).then_some(low.start), low.end, listener);
        if low.length() > self.timeout {
            frame.overlong_low = Some(low.length());
        }
        if frame.bits < width {
            return;
        }
        let (span, bits) = (Span::new(frame.start, low.end), frame.bits);
        match frame.overlong_low {
            None => listener.frame(span, Frame::Pulses { value: frame.value, bits }),
            Some(length) => {
                listener.frame(span, Frame::Broken { bits });
                let message =
                    format!("a low of {length} outlasts the {} timeout: the frame is dropped", self.timeout);
                listener.finding(span, Finding::warning("timeout", message));
            }
        }
        (self.frame, self.orphan_rows) = (None, self.orphan_rows.saturating_sub(1));
    }

    fn time_out(&mut self, listener: &mut impl Listener) {
        // A line that is low at power-on is no traffic.
        let Some(frame) = self.frame.take().filter(|frame| frame.start_seen || frame.bits > 0) else { return };
        let span = Span::new(frame.start, self.last_edge);
        let message = match frame.bits {
            0 => format!("a stray low of {} starts a frame that never comes", span.length()),
            bits => format!(
                "the frame stops after {} of {}, and is dropped",
                count(bits.into(), "bit"),
                listener.pulse_bits()
            ),
        };
        listener.frame(span, Frame::Broken { bits: frame.bits });
        listener.finding(span, Finding::warning("timeout", message));
    }
}

impl Link for Pulse {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let (high, held) = (change.is_high(Role::Data), Span::new(self.last_edge, change.time));
        if !change.moves(Role::Data) {
            self.cut_from = (self.lows_to_skip > 1 || self.lows_to_skip == 1 && high).then_some(change.time);
            self.frame = None;
            if !high && self.lows_to_skip == 0 {
                self.begin(change.time, false);
            }
        } else if self.lows_to_skip > 0 {
            self.lows_to_skip -= usize::from(high);
            if let Some(from) = self.cut_from.take_if(|_| self.lows_to_skip == 0) {
                report_cut(Span::new(from, change.time), "begins", listener);
            }
        } else if high {
            self.rise(held, listener);
        } else {
            self.fall(held, listener);
        }
        self.last_edge = change.time;
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        if end - self.last_edge > self.timeout {
            self.time_out(listener);
        } else if let Some(frame) = self.frame.take().filter(|frame| frame.start_seen || frame.bits > 0) {
            report_cut(Span::new(frame.start, end), "ends", listener);
        }
    }
}
