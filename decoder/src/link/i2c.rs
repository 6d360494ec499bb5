//! I2C: starts, stops and acknowledged bytes.

use super::{Change, Link, Listener, measure, report_cut};
use crate::event::count;
use crate::timing::Rule;
use crate::{Finding, Frame, Role, Span, Time};

/// An I2C bus on [`Role::Scl`] and [`Role::Sda`]. SDA that moves together with SCL is no start or stop.
#[derive(Clone, Debug, Default)]
pub struct I2c {
    /// The capture begins just after a start.
    pub(crate) triggered: bool,
    transfer: Option<Transfer>,
    /// Clocks before the first start or stop.
    cut: Option<(Span, u32)>,
    synchronised: bool,
    rose: Option<Time>,
    fell: Option<Time>,
    sda_moved: Option<Time>,
    started: Option<Time>,
    stopped: Option<Time>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Transfer {
    /// Known once the address has passed.
    reading: Option<bool>,
    byte_start: Time,
    value: u16,
    bits: u8,
}

impl I2c {
    /// A bus whose state is unknown until its first start or stop.
    pub fn new() -> I2c {
        I2c::default()
    }

    fn clock_rises(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        let (fell, sda_moved) = (self.fell.take(), self.sda_moved.take());
        self.rose = Some(now);
        let Some(transfer) = &mut self.transfer else {
            let (span, clocks) = self.cut.unwrap_or((Span::new(now, now), 0));
            self.cut = Some((Span::new(span.start, now), clocks.saturating_add(1)));
            return;
        };
        measure(Rule::SclLow, fell, now, listener);
        measure(Rule::SdaSetup, sda_moved, now, listener);
        if transfer.bits == 0 {
            transfer.byte_start = now;
        }
        transfer.value = transfer.value << 1 | u16::from(change.is_high(Role::Sda));
        transfer.bits += 1;
        if transfer.bits < 9 {
            return;
        }
        let (span, value, acked) =
            (Span::new(transfer.byte_start, now), (transfer.value >> 1) as u8, transfer.value & 1 == 0);
        let reading = transfer.reading;
        *transfer = Transfer { reading: reading.or(Some(value & 1 == 1)), ..Transfer::default() };
        listener.frame(
            span,
            reading.map_or(Frame::Address { value, acked }, |read| Frame::Data { value, acked, read }),
        );
        let message = match reading {
            None if !acked => format!("no device acknowledges address {:02X}", value >> 1),
            Some(false) if !acked => format!("the device does not acknowledge byte {value:02X}"),
            _ => return,
        };
        listener.finding(span, Finding::warning("nack", message));
    }

    fn clock_falls(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if let Some(rose) = self.rose.take().filter(|_| self.transfer.is_some()) {
            listener.interval(Rule::SclHigh, Span::new(rose, now));
            listener.bit(Span::new(rose, now), change.before().is_high(Role::Sda));
        }
        measure(Rule::StartHold, self.started.take(), now, listener);
        self.fell = Some(now);
    }

    fn data_moves(&mut self, now: Time, listener: &mut impl Listener) {
        if self.sda_moved.replace(now).is_none() && self.transfer.is_some() {
            measure(Rule::SdaHold, self.fell, now, listener);
        }
    }

    fn start_or_stop(&mut self, now: Time, stop: bool, listener: &mut impl Listener) {
        self.report_stray_clocks(listener);
        let transfer = self.transfer.take();
        // The clock rises once to make way for either condition.
        if let Some(Transfer { byte_start, bits: bits @ 2.., .. }) = transfer {
            let (span, bits) = (Span::new(byte_start, now), bits - 1);
            listener.frame(span, Frame::Broken { bits });
            let message = format!(
                "a {} comes after {} of a byte",
                if stop { "stop" } else { "start" },
                count(bits.into(), "bit")
            );
            listener.finding(span, Finding::warning("half-byte", message));
        }
        let rose = self.rose.take().filter(|_| transfer.is_some());
        if stop {
            measure(Rule::StopSetup, rose, now, listener);
            (self.started, self.stopped) = (None, transfer.map(|_| now));
            if transfer.is_some() {
                listener.frame(Span::new(now, now), Frame::Stop);
            }
        } else {
            measure(Rule::StartSetup, rose, now, listener);
            measure(Rule::BusFree, self.stopped.take(), now, listener);
            (self.started, self.transfer) = (Some(now), Some(Transfer::default()));
            listener.frame(Span::new(now, now), if transfer.is_some() { Frame::Restart } else { Frame::Start });
        }
        self.synchronised = true;
    }

    fn report_stray_clocks(&mut self, listener: &mut impl Listener) {
        match self.cut.take() {
            Some((span, 2..)) if !self.synchronised => report_cut(span, "begins", listener),
            Some((span, clocks @ 2..)) => {
                let message = format!("{} outside any transfer", count(clocks.into(), "clock"));
                listener.finding(span, Finding::note("stray-clock", message));
            }
            _ => {}
        }
    }
}

impl Link for I2c {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        if std::mem::take(&mut self.triggered) {
            self.start_or_stop(change.time, false, listener);
            self.started = None;
        }
        if change.falls(Role::Scl) {
            self.clock_falls(change, listener);
        }
        if change.moves(Role::Sda) && change.is_high(Role::Scl) && !change.moves(Role::Scl) {
            self.start_or_stop(change.time, change.is_high(Role::Sda), listener);
        } else if change.moves(Role::Sda) {
            self.data_moves(change.time, listener);
        }
        if change.rises(Role::Scl) {
            self.clock_rises(change, listener);
        }
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        self.report_stray_clocks(listener);
        if let Some(transfer) = self.transfer.take().filter(|transfer| transfer.bits > 1) {
            report_cut(Span::new(transfer.byte_start, end), "ends", listener);
        }
    }
}
