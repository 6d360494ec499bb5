//! I2C: starts, stops and acknowledged bytes.

use crate::base::words::count;
use crate::base::{Change, Finding, Frame, Role, Rule, Span, Time};
use crate::link::listener::{Link, Listener, frames_of, report_cut, report_interrupted};
use crate::signal::Sample;

/// SDA that is low under a high SCL for this long, and for this many clock periods, is no part of a transfer.
const HUNG_TIME: Time = Time::ms(10);
const HUNG_PERIODS: i64 = 100;

/// An I2C bus on [`Role::Scl`] and [`Role::Sda`].
///
/// SDA that moves together with SCL is no start or stop, except that both falling on an idle bus are a start.
#[derive(Clone, Debug, Default)]
pub struct I2c {
    /// The capture begins just after a start.
    triggered: bool,
    /// A stop has come, or the capture is known to begin between transfers.
    is_idle: bool,
    transfer: Option<Transfer>,
    /// Clocks before the first start or stop.
    cut: Option<(Span, u32)>,
    synchronised: bool,
    rose: Option<Time>,
    fell: Option<Time>,
    sda_moved: Option<Time>,
    started: Option<Time>,
    stopped: Option<Time>,
    /// The intervals of an address byte. They wait for its clock rate, and are void if no byte follows, as when the
    /// bus loses power.
    held: Vec<(Rule, Span)>,
    /// The clock period of the last address.
    period: Option<Time>,
    /// The last byte was read, and the master asked for another.
    read_goes_on: bool,
    last: Change,
}

#[derive(Clone, Copy, Debug, Default)]
struct Transfer {
    /// Known once the address has passed.
    reading: Option<bool>,
    byte_start: Time,
    last_rise: Time,
    value: u16,
    bits: u8,
}

impl I2c {
    /// A bus whose state is unknown until its first start or stop.
    pub fn new() -> I2c {
        I2c::default()
    }

    #[inline(always)]
    fn measure(&mut self, rule: Rule, from: Option<Time>, to: Time, listener: &mut impl Listener) {
        match (from, self.transfer) {
            (Some(from), Some(Transfer { reading: None, .. })) => self.held.push((rule, Span::new(from, to))),
            (Some(from), Some(_)) => listener.interval(rule, Span::new(from, to)),
            _ => {}
        }
    }

    #[inline]
    fn clock_rises(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if listener.measures() {
            let (fell, sda_moved) = (self.fell.take(), self.sda_moved.take());
            let last_rise = self.transfer.filter(|transfer| transfer.bits > 0).map(|transfer| transfer.last_rise);
            self.rose = Some(now);
            self.measure(Rule::SclLow, fell, now, listener);
            self.measure(Rule::SdaSetup, sda_moved, now, listener);
            self.measure(Rule::SclPeriod, last_rise, now, listener);
        }
        let Some(transfer) = &mut self.transfer else {
            let (span, clocks) = self.cut.unwrap_or((Span::new(now, now), 0));
            self.cut = Some((Span::new(span.start, now), clocks.saturating_add(1)));
            return;
        };
        if transfer.bits == 0 {
            transfer.byte_start = now;
        }
        transfer.value = transfer.value << 1 | u16::from(change.is_high(Role::Sda));
        (transfer.bits, transfer.last_rise) = (transfer.bits + 1, now);
        if transfer.bits == 9 {
            let transfer = *transfer;
            self.byte_ends(transfer, listener);
        }
    }

    fn byte_ends(
        &mut self,
        Transfer { reading, byte_start, last_rise, value, .. }: Transfer,
        listener: &mut impl Listener,
    ) {
        let (span, value, acked) = (Span::new(byte_start, last_rise), (value >> 1) as u8, value & 1 == 0);
        self.transfer = Some(Transfer { reading: reading.or(Some(value & 1 == 1)), ..Transfer::default() });
        self.read_goes_on = reading == Some(true) && acked;
        let Some(read) = reading else {
            // The eighth period is often longer, so the mean could put a fast clock into a slow class.
            let periods = self.held.iter().filter(|held| held.0 == Rule::SclPeriod).map(|held| held.1.length());
            let period = crate::base::time::median(periods).unwrap_or(span.length() / 8);
            self.period = Some(period);
            listener.addressed(value >> 1, period);
            self.held.drain(..).for_each(|(rule, span)| listener.interval(rule, span));
            return listener.frame(span, Frame::Address { value, acked });
        };
        listener.frame(span, Frame::Data { value, acked, read });
    }

    #[inline]
    fn clock_falls(&mut self, change: Change, listener: &mut impl Listener) {
        if listener.measures() {
            let (now, rose, started) = (change.time, self.rose.take(), self.started.take());
            if let Some(rose) = rose.filter(|_| self.transfer.is_some()) {
                listener.bit(Span::new(rose, now), change.before().is_high(Role::Sda));
            }
            self.measure(Rule::SclHigh, rose, now, listener);
            self.measure(Rule::StartHold, started, now, listener);
            self.fell = Some(now);
        }
    }

    fn start_or_stop(&mut self, now: Time, stop: bool, listener: &mut impl Listener) {
        self.report_stray_clocks(listener);
        let transfer = self.transfer;
        // The clock rises once to make way for either condition.
        if let Some(Transfer { byte_start, bits: bits @ 2.., .. }) = transfer {
            report_interrupted(Span::new(byte_start, now), bits - 1, stop, listener);
        }
        self.held.clear();
        let had_address = transfer.is_some_and(|transfer| transfer.reading.is_some());
        let rose = self.rose.take().filter(|_| had_address);
        if stop {
            self.measure(Rule::StopSetup, rose, now, listener);
            (self.transfer, self.started, self.stopped) = (None, None, had_address.then_some(now));
            if transfer.is_some() {
                listener.frame(Span::new(now, now), Frame::Stop);
            }
        } else {
            let stopped = self.stopped.take().filter(|_| listener.measures());
            (self.started, self.transfer) = (Some(now), Some(Transfer::default()));
            self.measure(Rule::StartSetup, rose, now, listener);
            self.measure(Rule::BusFree, stopped, now, listener);
            listener.frame(Span::new(now, now), if transfer.is_some() { Frame::Restart } else { Frame::Start });
        }
        (self.synchronised, self.is_idle) = (true, stop);
    }

    fn report_stray_clocks(&mut self, listener: &mut impl Listener) {
        match self.cut.take() {
            Some((span, 2..)) if !self.synchronised => report_cut(span, "begins", listener),
            Some((span, clocks @ 2..)) => {
                let message = format!("{} outside any transfer", count(clocks.into(), "clock"));
                listener.finding(span, Finding::note("stray-clock", message).grouped_by(0));
            }
            _ => {}
        }
    }

    /// Looks at the levels that held from the last change until `now`, a long time.
    #[cold]
    fn report_if_hung(&mut self, now: Time, listener: &mut impl Listener) {
        let span = Span::new(self.last.time, now);
        let is_held = self.last.is_high(Role::Scl) && !self.last.is_high(Role::Sda);
        if is_held && self.period.is_some_and(|period| span.length() > period * HUNG_PERIODS) {
            let cause = if self.read_goes_on {
                "the master acknowledged the last byte of a read, so the device goes on sending; leave that byte \
                 unacknowledged"
            } else {
                "a device or the master has not let go of it; clock SCL until SDA rises, then send a stop"
            };
            let message =
                format!("the bus is hung, with SDA held low for {} while SCL is high: {cause}", span.length());
            listener.finding(span, Finding::error("hung", message).grouped_by(0));
        }
    }

    /// Whether SCL fell and SDA fell with it, in one sample of an idle bus.
    fn is_hidden_start(&self, change: Change) -> bool {
        self.is_idle && self.cut.is_none() && change.falls(Role::Scl) && change.falls(Role::Sda)
    }
}

impl Link for I2c {
    /// An analyzer that is triggered by the first start does not show it, and a slow one shows SDA and SCL falling at once.
    fn align(&mut self, head: &Sample) {
        /// A transfer or two tell.
        const CHANGES: usize = 4096;

        let changes = &head.changes[..head.changes.len().min(CHANGES)];
        let first_move = changes.iter().find(|change| change.moves(Role::Scl) || change.moves(Role::Sda));
        self.triggered = head.starts_high(Role::Scl) && !head.starts_high(Role::Sda);
        self.is_idle = first_move.is_some_and(|change| change.falls(Role::Scl) && change.falls(Role::Sda));
        if (self.triggered || self.is_idle) && !begins_with_an_address(&frames_of(self.clone(), changes, head.end))
        {
            (self.triggered, self.is_idle) = (false, false);
        }
    }

    #[inline]
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if now.picos().wrapping_sub(self.last.time.picos()) > HUNG_TIME.picos() {
            self.report_if_hung(now, listener);
        }
        self.last = change;
        if self.transfer.is_none() && (std::mem::take(&mut self.triggered) || self.is_hidden_start(change)) {
            self.start_or_stop(now, false, listener);
            // The start's own edge is not in the capture.
            (self.started, self.fell) = (None, None);
            return;
        }
        // SDA moves at random, so where only the bytes matter, its edges under a low clock pass without a branch of their own.
        if !listener.measures() && !change.is_high(Role::Scl) {
            return;
        }
        if change.falls(Role::Scl) {
            self.clock_falls(change, listener);
        }
        let (clock, data) = (Role::Scl.bit(), Role::Sda.bit());
        if change.moved & (clock | data) == data && change.is_high(Role::Scl) {
            self.start_or_stop(now, change.is_high(Role::Sda), listener);
        } else if listener.measures() && change.moves(Role::Sda) && self.sda_moved.replace(now).is_none() {
            self.measure(Rule::SdaHold, self.fell, now, listener);
        }
        if change.rises(Role::Scl) {
            self.clock_rises(change, listener);
        }
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        if end - self.last.time > HUNG_TIME {
            self.report_if_hung(end, listener);
        }
        self.report_stray_clocks(listener);
        if let Some(transfer) = self.transfer.take().filter(|transfer| transfer.bits > 1) {
            report_cut(Span::new(transfer.byte_start, end), "ends", listener);
        }
    }
}

/// The middle of a byte looks the same as a start, so the first byte must also pass for an address.
fn begins_with_an_address(frames: &[(Span, Frame)]) -> bool {
    let first_end =
        frames.iter().position(|entry| matches!(entry.1, Frame::Stop | Frame::Restart)).unwrap_or(frames.len());
    let (first, later) = frames.split_at(first_end);
    let addresses = |frames: &[(Span, Frame)]| -> Vec<(u8, bool)> {
        let address = |entry: &(Span, Frame)| {
            if let Frame::Address { value, acked } = entry.1 { Some((value >> 1, acked)) } else { None }
        };
        frames.iter().filter_map(address).collect()
    };
    let others = addresses(later);
    let is_an_address = |&(address, acked): &(u8, bool)| {
        others.iter().any(|other| other.0 == address) || others.is_empty() && acked
    };
    !first.iter().any(|entry| matches!(entry.1, Frame::Broken { .. }))
        && addresses(first).first().is_some_and(is_an_address)
}
