//! Parallel buses. Both take their data from the last moment before the latching edge.

use super::{Change, Link, Listener, measure};
use crate::timing::Rule;
use crate::{Frame, Role, Span, Time};

const DATA_PINS: u64 = 0xFF << Role::D0 as u32;

/// The bus of an HD44780: [`Role::Rs`], [`Role::Rw`] and the data pins, latched as [`Role::E`] falls.
#[derive(Clone, Debug, Default)]
pub struct EnableBus {
    eight_wired: bool,
    /// E is high when the capture begins, and that is a real strobe.
    pub(crate) triggered: bool,
    rose: Option<Time>,
    high: bool,
    address_moved: Option<Time>,
    data_moved: Option<Time>,
    address_held_from: Option<Time>,
    data_held_from: Option<Time>,
}

impl EnableBus {
    /// A bus with D4 to D7 wired, or all eight.
    pub fn new(eight_wired: bool) -> EnableBus {
        EnableBus { eight_wired, ..EnableBus::default() }
    }

    fn latch(&mut self, change: Change, listener: &mut impl Listener) {
        let (now, pins) = (change.time, change.before());
        let rose = self.rose.filter(|_| std::mem::take(&mut self.high));
        if rose.is_none() && !std::mem::take(&mut self.triggered) {
            return;
        }
        let read = pins.is_high(Role::Rw);
        measure(Rule::EnableHigh, rose, now, listener);
        measure(Rule::DataSetup, self.data_moved.take().filter(|_| !read), now, listener);
        if let (Some(moved), Some(rose)) = (self.address_moved.take(), rose) {
            listener.interval(Rule::AddressSetup, Span::new(moved, rose));
        }
        (self.address_held_from, self.data_held_from) = (Some(now), (!read).then_some(now));
        let (value, bits) = if self.eight_wired { (pins.bus(), 8) } else { (pins.bus() >> 4, 4) };
        let strobe = Frame::Strobe { value, bits, data: pins.is_high(Role::Rs), read };
        listener.frame(Span::new(rose.unwrap_or(now), now), strobe);
    }
}

impl Link for EnableBus {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if change.falls(Role::E) {
            self.latch(change, listener);
        }
        if change.moves(Role::Rs) || change.moves(Role::Rw) {
            measure(Rule::AddressHold, self.address_held_from.take(), now, listener);
            self.address_moved = Some(now);
        }
        if change.moved & DATA_PINS != 0 {
            measure(Rule::DataHold, self.data_held_from.take(), now, listener);
            self.data_moved = Some(now);
        }
        if change.rises(Role::E) {
            measure(Rule::EnableCycle, self.rose.replace(now), now, listener);
            (self.high, self.address_held_from, self.data_held_from) = (true, None, None);
        }
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}

/// An 8080 bus: [`Role::Cd`] and D0 to D7, latched as [`Role::Wr`] or [`Role::Rd`] rises while [`Role::Cs`] is low.
#[derive(Clone, Debug, Default)]
pub struct StrobeBus {
    fell: Option<Time>,
    data_moved: Option<Time>,
}

impl StrobeBus {
    /// An idle bus.
    pub fn new() -> StrobeBus {
        StrobeBus::default()
    }
}

impl Link for StrobeBus {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let (now, pins) = (change.time, change.before());
        if (change.rises(Role::Wr) || change.rises(Role::Rd)) && !pins.is_high(Role::Cs) {
            let (read, fell) = (!change.rises(Role::Wr), self.fell.take());
            measure(Rule::WriteLow, fell.filter(|_| !read), now, listener);
            measure(Rule::DataSetup, self.data_moved.take().filter(|_| !read), now, listener);
            let strobe = Frame::Strobe { value: pins.bus(), bits: 8, data: pins.is_high(Role::Cd), read };
            listener.frame(Span::new(fell.unwrap_or(now), now), strobe);
        }
        if change.falls(Role::Wr) || change.falls(Role::Rd) {
            self.fell = Some(now);
        }
        if change.moved & DATA_PINS != 0 {
            self.data_moved = Some(now);
        }
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}
