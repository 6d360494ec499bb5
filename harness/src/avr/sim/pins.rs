//! The level of every pin, and a guess at what is wired to those that the chip does not drive.
//!
//! Nothing tells how the board is wired, so the way that firmware uses a pin must:
//!
//! - A pin that was driven, but never high, is on a bus with a pull-up, such as I2C. Let go, it is high.
//! - Four or more driven pins that are let go together are an LCD's data lines. It is never busy, so they are low.
//! - Any other input is low, unless its own pull-up is on.

use std::collections::VecDeque;

use super::chips::Pin;

/// An LCD has at least this many data lines.
const LCD_DATA_LINES: u32 = 4;

/// A pin taking a level, in eight bytes because a run can have millions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change(u64);

impl Change {
    pub(super) fn new(cycle: u64, pin: Pin, is_high: bool) -> Change {
        Change(cycle << 8 | u64::from(pin.0) << 1 | u64::from(is_high))
    }

    pub(crate) fn cycle(self) -> u64 {
        self.0 >> 8
    }

    pub(crate) fn pin(self) -> Pin {
        Pin(self.0 as u8 >> 1)
    }

    pub(crate) fn is_high(self) -> bool {
        self.0 & 1 == 1
    }
}

fn with(set: u128, mask: u128, is_in: bool) -> u128 {
    if is_in { set | mask } else { set & !mask }
}

/// Each `u128` is a set of pins.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pins {
    /// Since power-on, when all were low. It may give a pin the level that it has. The caller takes what it uses.
    pub(crate) changes: Vec<Change>,
    levels: u128,
    /// The port registers.
    outputs: u128,
    latch: u128,
    ever_driven: u128,
    ever_driven_high: u128,
    ever_let_go: u128,
    /// First driven by a peripheral, and high: a serial line, which would seem to carry a break until then.
    idles_high: u128,
    /// Driven from outside, and which of those high.
    forced: u128,
    forced_high: u128,
    /// Taken over by a peripheral, which of those high, and its changes to come in order of time.
    on_bus: u128,
    bus_high: u128,
    scheduled: VecDeque<Change>,
    was_on_bus: u128,
}

impl Pins {
    pub(super) fn levels(&self) -> u128 {
        self.levels
    }

    pub(super) fn outputs(&self) -> u128 {
        self.outputs
    }

    /// As the levels, but high where a pull-up may be there that the firmware has not yet given away.
    pub(super) fn levels_if_pulled_up(&self) -> u128 {
        self.levels | !self.ever_driven & !self.forced
    }

    pub(super) fn ever_driven(&self) -> impl Iterator<Item = Pin> {
        Pin::each(self.ever_driven)
    }

    /// Such a pin was high from power-on, although that could not be known then.
    pub(super) fn has_pull_up_outside(&self, pin: Pin) -> bool {
        (self.ever_let_go & !self.ever_driven_high | self.idles_high) & pin.mask() != 0
    }

    /// The next call of [`Pins::settle`] takes this in, as it does the next three.
    pub(super) fn set_ports(&mut self, outputs: u128, latch: u128) {
        (self.outputs, self.latch) = (outputs, latch);
    }

    /// Drives an input from outside, or stops that.
    pub(super) fn force(&mut self, pin: Pin, level: Option<bool>) {
        self.forced = with(self.forced, pin.mask(), level.is_some());
        self.forced_high = with(self.forced_high, pin.mask(), level == Some(true));
    }

    /// Takes all pins back from the peripherals, which then claim theirs anew.
    pub(super) fn free_buses(&mut self) {
        self.was_on_bus = std::mem::take(&mut self.on_bus);
    }

    /// Gives a pin to a peripheral. Unless it had the pin already, it begins at the level `idle`.
    pub(super) fn give_to_bus(&mut self, pin: Pin, idle: bool) {
        if self.was_on_bus & pin.mask() == 0 {
            self.bus_high = with(self.bus_high, pin.mask(), idle);
        }
        self.on_bus |= pin.mask();
    }

    pub(super) fn schedule(&mut self, cycle: u64, pin: Pin, is_high: bool) {
        let place =
            self.scheduled.iter().rposition(|change| change.cycle() <= cycle).map_or(0, |before| before + 1);
        self.scheduled.insert(place, Change::new(cycle, pin, is_high));
    }

    /// Carries out what the peripherals have scheduled up to `now`.
    pub(super) fn catch_up(&mut self, now: u64) {
        while let Some(change) = self.scheduled.pop_front_if(|change| change.cycle() <= now) {
            let mask = change.pin().mask();
            self.bus_high = with(self.bus_high, mask, change.is_high());
            if self.on_bus & mask & (self.levels ^ self.bus_high) != 0 {
                self.levels ^= mask;
                self.changes.push(change);
            }
        }
    }

    /// Works out every level anew.
    pub(super) fn settle(&mut self, now: u64) {
        let (driven, inputs) = (self.outputs & !self.on_bus, !(self.outputs | self.on_bus));
        let newly_driven = (driven | self.on_bus) & !self.ever_driven;
        self.ever_driven |= newly_driven;
        self.idles_high |= newly_driven & self.on_bus & self.bus_high;
        self.ever_driven_high |= driven & self.latch;
        let let_go = self.ever_driven & inputs;
        self.ever_let_go |= let_go;

        let is_lcd_read = let_go.count_ones() >= LCD_DATA_LINES && let_go & self.ever_driven_high != 0;
        let floating_high =
            if is_lcd_read { self.latch & !let_go } else { self.latch | let_go & !self.ever_driven_high };
        let outside = self.forced_high | floating_high & !self.forced;
        let levels = self.bus_high & self.on_bus | self.latch & driven | outside & inputs;
        // A pin that is first driven low has an edge if it later proves to have a pull-up.
        let changed = levels ^ std::mem::replace(&mut self.levels, levels) | newly_driven;
        self.changes.extend(Pin::each(changed).map(|pin| Change::new(now, pin, levels & pin.mask() != 0)));
    }
}
