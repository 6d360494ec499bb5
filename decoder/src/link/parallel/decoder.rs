//! Parallel buses. Both take their data from the last moment before the latching edge.

use crate::base::time::median;
use crate::base::{Change, Frame, Role, Rule, Span, Time};
use crate::link::listener::{Link, Listener, measure};
use crate::signal::Sample;

const DATA_PINS: u64 = 0xFF << Role::D0 as u32;

/// The bus of an HD44780: [`Role::Rs`], [`Role::Rw`] and the data pins, latched as [`Role::E`] falls.
#[derive(Clone, Debug, Default)]
pub struct EnableBus {
    eight_wired: bool,
    /// It follows [`Role::E2`], the enable of a module's second controller.
    is_second: bool,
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

    fn enable(&self) -> Role {
        if self.is_second { Role::E2 } else { Role::E }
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
        let strobe = Frame::Strobe { value, bits, data: pins.is_high(Role::Rs), read, chip: self.is_second.into() };
        listener.frame(Span::new(rose.unwrap_or(now), now), strobe);
    }
}

impl Link for EnableBus {
    /// An enable that is high from power-on is no strobe, but one that set the analyzer off is.
    fn align(&mut self, head: &Sample) {
        let usual_high = median(head.levels(Role::E).filter(|level| level.0).map(|level| level.1));
        let first = head.changes.first().zip(head.edges(Role::E).next()).zip(usual_high);
        self.triggered = first
            .is_some_and(|((start, fall), usual)| start.is_high(Role::E) && fall.time - start.time <= usual * 2);
    }

    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if change.falls(self.enable()) {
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
        if change.rises(self.enable()) {
            measure(Rule::EnableCycle, self.rose.replace(now), now, listener);
            (self.high, self.address_held_from, self.data_held_from) = (true, None, None);
        }
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}

/// The bus of a module with two controllers, which share all pins but their enables.
#[derive(Clone, Debug)]
pub(super) struct TwoEnables([EnableBus; 2]);

impl TwoEnables {
    pub(super) fn new(eight_wired: bool) -> TwoEnables {
        TwoEnables([false, true].map(|is_second| EnableBus { is_second, ..EnableBus::new(eight_wired) }))
    }
}

impl Link for TwoEnables {
    fn align(&mut self, head: &Sample) {
        self.0[0].align(head);
    }

    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        self.0.iter_mut().for_each(|bus| bus.feed(change, listener));
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}

/// An 8080 bus: [`Role::Cd`] and D0 to D7, latched as [`Role::Wr`] or [`Role::Rd`] rises while [`Role::Cs`] is low.
#[derive(Clone, Debug, Default)]
pub struct StrobeBus {
    fell: Option<Time>,
    /// The end of the last write pulse.
    written: Option<Time>,
    data_moved: Option<Time>,
    data_held_from: Option<Time>,
}

impl StrobeBus {
    /// An idle bus.
    pub fn new() -> StrobeBus {
        StrobeBus::default()
    }
}

impl Link for StrobeBus {
    #[inline]
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let (now, pins) = (change.time, change.before());
        let strobes = change.moved & (Role::Wr.bit() | Role::Rd.bit());
        if strobes & change.levels != 0 && !pins.is_high(Role::Cs) {
            let (read, fell) = (!change.rises(Role::Wr), self.fell.take());
            if !read && listener.measures() {
                measure(Rule::WriteLow, fell, now, listener);
                measure(Rule::DataSetup, self.data_moved.take(), now, listener);
                if let Some((written, fell)) = self.written.replace(now).zip(fell) {
                    listener.interval(Rule::WriteHigh, Span::new(written, fell));
                    listener.interval(Rule::WriteCycle, Span::new(written, now));
                }
                self.data_held_from = Some(now);
            }
            let strobe = Frame::Strobe { value: pins.bus(), bits: 8, data: pins.is_high(Role::Cd), read, chip: 0 };
            listener.frame(Span::new(fell.unwrap_or(now), now), strobe);
        }
        if strobes & !change.levels != 0 {
            self.fell = Some(now);
        }
        if listener.measures() && change.moved & DATA_PINS != 0 {
            measure(Rule::DataHold, self.data_held_from.take(), now, listener);
            self.data_moved = Some(now);
        }
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}
