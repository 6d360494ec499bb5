//! The two-wire bus of LED drivers: starts, stops and acknowledges as on I2C, but no address, and the lowest bit first.

use crate::base::{Change, Frame, Role, Rule, Span, Time};
use crate::link::listener::{Link, Listener, measure, report_cut, report_interrupted};

#[derive(Clone, Debug, Default)]
pub(crate) struct TwoWire {
    /// Absent between transfers.
    byte: Option<Byte>,
    /// The ninth clock is high. The chip drives the data line then, so a fall is no start.
    in_acknowledge: bool,
    clock_moved: Option<Time>,
    rose: Option<Time>,
    data_moved: Option<Time>,
    data_held_from: Option<Time>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Byte {
    start: Time,
    value: u16,
    bits: u8,
}

impl TwoWire {
    fn start_or_stop(&mut self, now: Time, stop: bool, listener: &mut impl Listener) {
        let before = std::mem::replace(&mut self.byte, (!stop).then(Byte::default));
        // The clock rises once to make way for either condition.
        if let Some(Byte { start, bits: bits @ 2.., .. }) = before {
            report_interrupted(Span::new(start, now), bits - 1, stop, listener);
        }
        match (before, stop) {
            (Some(_), true) => listener.frame(Span::new(now, now), Frame::Stop),
            (Some(_), false) => listener.frame(Span::new(now, now), Frame::Restart),
            (None, false) => listener.frame(Span::new(now, now), Frame::Start),
            (None, true) => {}
        }
        (self.rose, self.data_held_from) = (None, None);
    }

    fn clock_rises(&mut self, change: Change, listener: &mut impl Listener) {
        let (now, high) = (change.time, change.is_high(Role::Dio));
        let Some(byte) = &mut self.byte else { return };
        measure(Rule::SckCycle, self.rose.replace(now), now, listener);
        if byte.bits == 0 {
            byte.start = now;
        }
        if byte.bits < 8 {
            measure(Rule::MosiSetup, self.data_moved.take(), now, listener);
            listener.bit(Span::new(now, now), high);
            (byte.value, byte.bits) = (byte.value | u16::from(high) << byte.bits, byte.bits + 1);
            self.data_held_from = Some(now);
        } else {
            let Byte { start, value, .. } = std::mem::take(byte);
            listener.frame(Span::new(start, now), Frame::Data { value: value as u8, acked: !high, read: false });
            self.in_acknowledge = true;
        }
    }
}

impl Link for TwoWire {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if change.moves(Role::Dio) {
            let is_condition = change.is_high(Role::Clk) && !change.moves(Role::Clk);
            if is_condition && (change.is_high(Role::Dio) || !self.in_acknowledge) {
                self.in_acknowledge = false;
                self.start_or_stop(now, change.is_high(Role::Dio), listener);
            } else {
                measure(Rule::MosiHold, self.data_held_from.take(), now, listener);
                self.data_moved = Some(now);
            }
        }
        if change.moves(Role::Clk) {
            let (rises, since) = (change.is_high(Role::Clk), self.clock_moved.replace(now));
            let rule = if rises { Rule::SckLow } else { Rule::SckHigh };
            measure(rule, since.filter(|_| self.byte.is_some()), now, listener);
            self.in_acknowledge = false;
            if rises {
                self.clock_rises(change, listener);
            }
        }
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        if let Some(byte) = self.byte.take().filter(|byte| byte.bits > 1) {
            report_cut(Span::new(byte.start, end), "ends", listener);
        }
    }
}
