//! Pulse-width frames: a low start, then per bit a high pulse and a low.

use super::head::PulseHead;
use crate::base::words::count;
use crate::base::{Change, Finding, Frame, Role, Rule, Span, Time};
use crate::link::listener::{Link, Listener, measure, report_cut};
use crate::signal::Sample;

/// A user glyph is this many frames of this many bits.
const GLYPH_ROWS: usize = 8;
const ROW_BITS: u8 = 8;

/// The pulse-width link of the single-wire adapters, on [`Role::Data`].
#[derive(Clone, Debug)]
pub struct Pulse {
    threshold: Time,
    timeout: Time,
    /// So many lows at the beginning belong to a frame that began before the capture.
    lows_to_skip: usize,
    /// The bits of a frame. Where this is absent, the listener is asked before each one.
    frame_bits: Option<u8>,
    /// A frame with this value above its low byte is followed by the rows of a glyph.
    glyph_opcode: Option<u8>,
    /// So many of the next frames are rows. Their command may have come before the capture.
    rows_due: usize,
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
    /// Read as a row, a 12-bit frame leaves this many bits over: the sender has moved on from its glyph.
    pub(crate) const LEFT_OVER_FROM_A_COMMAND: u8 = 3;

    /// A high of `threshold` or more is a one. Any part of a frame that outlasts `timeout` drops it.
    pub fn new(threshold: Time, timeout: Time) -> Pulse {
        Pulse {
            threshold,
            timeout,
            lows_to_skip: 0,
            frame_bits: None,
            glyph_opcode: None,
            rows_due: 0,
            cut_from: None,
            last_edge: Time::ZERO,
            frame: None,
        }
    }

    /// The same link with frames of a known length.
    pub(crate) fn with_frames(self, bits: u8, glyph_opcode: Option<u8>) -> Pulse {
        Pulse { frame_bits: Some(bits), glyph_opcode, ..self }
    }

    fn width(&self, listener: &impl Listener) -> u8 {
        if self.rows_due > 0 {
            ROW_BITS
        } else {
            self.frame_bits.unwrap_or_else(|| listener.pulse_bits()).clamp(1, 32)
        }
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
        let mut rows_due = self.rows_due.saturating_sub(1);
        match frame.overlong_low {
            None => {
                if bits != ROW_BITS && self.glyph_opcode.is_some_and(|opcode| frame.value >> 8 == opcode.into()) {
                    rows_due = GLYPH_ROWS;
                }
                listener.frame(span, Frame::Pulses { value: frame.value, bits });
            }
            Some(length) => {
                listener.frame(span, Frame::Broken { bits, partial: 0 });
                let message =
                    format!("a low of {length} outlasts the {} timeout: the frame is dropped", self.timeout);
                listener.finding(span, Finding::error("timeout", message).grouped_by(0));
            }
        }
        (self.frame, self.rows_due) = (None, rows_due);
    }

    fn time_out(&mut self, listener: &mut impl Listener) {
        // A line that is low at power-on is no traffic.
        let Some(frame) = self.frame.take().filter(|frame| frame.start_seen || frame.bits > 0) else { return };
        let span = Span::new(frame.start, self.last_edge);
        let finding = match frame.bits {
            0 => {
                let message = format!("a stray low of {} starts a frame that never comes", span.length());
                Finding::warning("timeout", message).grouped_by(1)
            }
            bits => {
                let (bits, width) = (count(bits.into(), "bit"), self.width(listener));
                Finding::error("timeout", format!("the frame stops after {bits} of {width}, and is dropped"))
                    .grouped_by(2)
            }
        };
        self.rows_due = match frame.bits {
            0 => self.rows_due,
            Pulse::LEFT_OVER_FROM_A_COMMAND => 0,
            _ => self.rows_due.saturating_sub(1),
        };
        listener.frame(span, Frame::Broken { bits: frame.bits, partial: 0 });
        listener.finding(span, finding);
    }
}

impl Link for Pulse {
    fn align(&mut self, head: &Sample) {
        let head = PulseHead::new(&head.changes, head.end, self.timeout);
        let in_glyph = self.glyph_opcode.and_then(|_| head.glyph_rows());
        (self.lows_to_skip, self.rows_due) =
            in_glyph.unwrap_or((self.frame_bits.map_or(0, |bits| head.cut_lows(bits)), 0));
    }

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
