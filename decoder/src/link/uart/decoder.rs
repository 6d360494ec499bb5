//! Asynchronous serial frames. Each bit is judged by its whole middle half, so a spike does not flip it.

use super::baud_fit::{Head, Line};
use crate::base::quantity::round_up;
use crate::base::{Change, Finding, Frame, Framing, Role, Setting, Span, Time};
use crate::link::listener::{Link, Listener, report_cut};
use crate::signal::Sample;

/// A UART receiver on [`Role::Data`].
#[derive(Clone, Debug)]
pub struct Uart {
    pub(crate) framing: Framing,
    pub(crate) bit: Time,
    /// The bit time that the sender's error is measured against.
    pub(crate) nominal: Option<Time>,
    head: Head,
    high: bool,
    /// The line is accounted for up to here.
    cursor: Time,
    last_edge: Time,
    state: State,
    /// Where the last byte's stop bits should end. The next start may come sooner.
    byte_end: Time,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Idle,
    Receiving(Partial),
    /// Low since this start edge, through the stop bit.
    Break(Time),
}

#[derive(Clone, Copy, Debug)]
struct Partial {
    start: Time,
    start_seen: bool,
    index: u8,
    bit_start: Time,
    bits: u16,
    /// How long the line was high within the middle of the current bit.
    high_for: Time,
    /// The latest edge that ends a level of some length, and so is no spike.
    last_edge: Time,
    spiked: bool,
}

impl Uart {
    /// A receiver at a rate in baud.
    pub fn new(baud: f64, framing: Framing) -> Uart {
        let bit = Time::from_seconds(1.0 / baud);
        Uart::tuned(bit, Some(bit), framing)
    }

    pub(crate) fn tuned(bit: Time, nominal: Option<Time>, framing: Framing) -> Uart {
        let (bit, cursor, last_edge) = (bit.max(Time::ps(4)), Time::ZERO, Time::ZERO);
        Uart {
            framing,
            bit,
            nominal,
            head: Head::Clean,
            high: true,
            cursor,
            last_edge,
            state: State::Idle,
            byte_end: -Time::MAX,
        }
    }

    /// A point of a frame, counted in quarter bits.
    fn at(&self, start: Time, index: u8, quarter: i64) -> Time {
        start + self.bit * (4 * i64::from(index) + quarter) / 4
    }

    /// `missed` is the part of the start bit that came before the capture, if its edge did.
    fn begin(&mut self, start: Time, missed: Option<Time>) {
        let (high_for, last_edge) = (Time::ZERO, start);
        self.state = State::Receiving(Partial {
            start,
            start_seen: missed.is_none(),
            index: 0,
            bit_start: start - missed.unwrap_or(Time::ZERO),
            bits: 0,
            high_for,
            last_edge,
            spiked: false,
        });
    }

    fn run_until(&mut self, now: Time, listener: &mut impl Listener) {
        let (quarter, half, stop_index) = (self.bit / 4, self.bit / 2, self.framing.stop_index());
        let cursor = self.cursor;
        self.cursor = cursor.max(now);
        while let State::Receiving(frame) = &mut self.state {
            let from = frame.bit_start + quarter;
            // A product, since a branch on the level is mispredicted at every other bit.
            frame.high_for +=
                Time::ps((now.min(from + half) - cursor.max(from)).picos().max(0) * i64::from(self.high));
            if now < from + half {
                break;
            }
            let (high, bit) = (
                std::mem::take(&mut frame.high_for) > quarter,
                Span::new(frame.bit_start, frame.bit_start + self.bit),
            );
            if frame.index == 0 && high {
                self.reject_start();
                continue;
            }
            listener.bit(bit, high);
            if frame.index == stop_index {
                let (frame, end) = (*frame, frame.bit_start + self.bit * self.framing.stop_bits.into());
                return self.close(frame, high, end, listener);
            }
            frame.bits |= u16::from(high) << frame.index >> 1;
            (frame.index, frame.bit_start) = (frame.index + 1, bit.end);
        }
    }

    /// The start bit was mostly high. If the line is low again, that fall is the real start.
    fn reject_start(&mut self) {
        self.state = State::Idle;
        if !self.high {
            self.begin(self.last_edge, None);
        }
    }

    fn close(&mut self, frame: Partial, stop_high: bool, end: Time, listener: &mut impl Listener) {
        self.state = State::Idle;
        if frame.bits == 0 && !stop_high && !self.high {
            self.state = State::Break(frame.start);
            return;
        }
        self.measure_rate(&frame, listener);
        let (span, (value, parity_right)) = (Span::new(frame.start, end), self.framing.unpack(frame.bits));
        listener.frame(span, Frame::Byte { value });
        if !stop_high {
            let message = format!("byte {value:02X} has no stop bit; the rate or the framing may be wrong");
            listener.finding(span, Finding::error("framing", message).grouped_by(0));
        } else if !parity_right {
            let message = format!("byte {value:02X} has the wrong parity; the framing may be wrong");
            listener.finding(span, Finding::error("parity", message).grouped_by(0));
        } else if !frame.start_seen && frame.bits >> (self.framing.stop_index() - 2) == 1 {
            // A capture that begins a whole bit late looks the same, and takes the stop bit for a one.
            let message = format!("byte {value:02X} is right only if the capture begins on its start edge");
            listener.finding(span, Finding::note("doubtful", message));
        } else if frame.spiked {
            let message =
                format!("byte {value:02X} holds a spike, which is ignored here but may mislead the receiver");
            let filter = Setting::Glitch.to(Time::from_seconds(round_up(self.bit.seconds() / 5.0)).literal());
            listener.finding(span, Finding::doubt("spike", message).grouped_by(0).with_hint(filter));
        }
        self.byte_end = end;
    }

    fn measure_rate(&self, frame: &Partial, listener: &mut impl Listener) {
        let span = Span::new(frame.start, frame.last_edge);
        let bits = (span.length().seconds() / self.bit.seconds()).round();
        // Over fewer bits, edge jitter outweighs the rate.
        if let Some(nominal) = self.nominal.filter(|_| bits >= 4.0 && frame.start_seen && !frame.spiked) {
            listener.rate_error(span, (nominal.seconds() * bits / span.length().seconds() - 1.0) * 100.0);
        }
    }

    fn report_break(&mut self, span: Span, listener: &mut impl Listener) {
        self.state = State::Idle;
        listener.frame(span, Frame::Break);
        let message = format!("a break: the line is low for {}", span.length());
        listener.finding(span, Finding::warning("break", message).grouped_by(0));
    }

    fn edge_in_frame(&mut self, change: Change, listener: &mut impl Listener) {
        let State::Receiving(frame) = &mut self.state else { return };
        let (now, falls, held) = (change.time, change.falls(Role::Data), change.time - self.last_edge);
        if falls && frame.index == self.framing.stop_index() && now - frame.bit_start >= self.bit / 2 {
            let (frame, judged) = (*frame, now - frame.bit_start - self.bit / 4);
            self.close(frame, frame.high_for * 2 > judged, now, listener);
            self.begin(now, None);
        } else if falls && frame.index == 0 && self.last_edge - frame.start < held.min(self.bit / 4) {
            // What seemed the start edge was a spike just before it.
            self.begin(now, None);
        } else if held < self.bit / 2 && (frame.start_seen || self.last_edge > frame.start) {
            // What the capture shows of a first start bit may be as short, and is no spike.
            frame.spiked = true;
        } else {
            frame.last_edge = now;
        }
    }
}

impl Link for Uart {
    fn align(&mut self, head: &Sample) {
        self.head = Line::new(&head.changes, head.resolution).head(self.bit.seconds(), self.framing);
    }

    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        self.run_until(now, listener);
        match (self.state, self.head) {
            (_, head) if !change.moves(Role::Data) => {
                (self.state, self.cursor) = (State::Idle, now);
                if let (Head::Triggered(missed), false) = (head, change.is_high(Role::Data)) {
                    self.begin(now, Some(missed));
                }
            }
            (_, Head::Cut(span)) => {
                if now >= span.end {
                    self.head = Head::Clean;
                    report_cut(span, "begins", listener);
                }
            }
            (State::Receiving(_), _) => self.edge_in_frame(change, listener),
            (State::Break(start), _) => self.report_break(Span::new(start, now), listener),
            (State::Idle, _) if change.falls(Role::Data) => {
                if self.framing.stop_bits == 2 && now < self.byte_end - self.bit / 2 {
                    let finding = Finding::error("framing", "the second stop bit is missing");
                    listener.finding(Span::new(now, now), finding);
                }
                self.begin(now, None);
            }
            (State::Idle, _) => {}
        }
        (self.high, self.last_edge) = (change.is_high(Role::Data), now);
    }

    fn advance(&mut self, now: Time, listener: &mut impl Listener) {
        self.run_until(now, listener);
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        self.run_until(end, listener);
        match self.state {
            State::Idle => {}
            State::Break(start) => self.report_break(Span::new(start, end), listener),
            State::Receiving(frame) => {
                let last_bit_seen = end >= self.at(frame.start, self.framing.stop_index() - 1, 2);
                if self.high && last_bit_seen {
                    self.run_until(self.at(frame.start, self.framing.stop_index(), 4), listener);
                } else {
                    report_cut(Span::new(frame.start, end.max(self.byte_end)), "ends", listener);
                }
            }
        }
        self.state = State::Idle;
    }

    fn finish_at_rest(&mut self, end: Time, listener: &mut impl Listener) {
        self.finish(if self.high { end + self.bit * 12 } else { end }, listener);
    }
}
