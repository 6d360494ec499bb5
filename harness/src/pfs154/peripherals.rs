//! Everything behind the I/O registers: ports, timers, interrupt requests and the watchdog.

use super::clocks::{self, Sleep, TIMER2, TIMER3};
use super::registers::*;
use super::timer::Timer;
use super::{Change, Pin};

/// The request bits of Timer 16, Timer 2 and Timer 3.
const TIMER_REQUESTS: [u8; 3] = [0x04, 0x40, 0x80];

const CONTRAST_PIN: Pin = Pin::b(7);
/// A pin that changes more often than setting it up explains is taken to carry a PWM made in software.
const MOST_STEADY_CHANGES: u32 = 8;

#[derive(Clone, Debug)]
pub(super) struct Peripherals {
    registers: Registers,
    timers: [Timer; 3],
    cycle_ticks: u64,
    watchdog_fed: u64,
    watchdog_ticks: Option<u64>,
    sleep: Option<Sleep>,
    /// The pins that something outside drives, and their levels.
    driven: u16,
    driven_high: u16,
    levels: u16,
    watched: u16,
    contrast_pin_changes: u32,
    pub(super) changes: Vec<Change>,
}

impl Peripherals {
    pub(super) fn new(watched: u16) -> Peripherals {
        let mut peripherals = Peripherals {
            registers: Registers::new(),
            timers: std::array::from_fn(|_| Timer::new()),
            cycle_ticks: 1,
            watchdog_fed: 0,
            watchdog_ticks: None,
            sleep: None,
            driven: 0,
            driven_high: 0,
            levels: 0,
            watched,
            contrast_pin_changes: 0,
            changes: Vec::new(),
        };
        peripherals.reset(0);
        peripherals
    }

    pub(super) fn reset(&mut self, now: u64) {
        (self.registers, self.watchdog_fed) = (Registers::new(), now);
        self.timers.fill(Timer::new());
        self.set_sleep(None, now);
        self.settle_pins(now);
        self.registers[INTRQ] = 0;
    }

    pub(super) fn cycle_ticks(&self) -> u64 {
        self.cycle_ticks
    }

    pub(super) fn contrast(&self) -> Option<u8> {
        let is_steady = self.contrast_pin_changes <= MOST_STEADY_CHANGES && self.watched & CONTRAST_PIN.mask() == 0;
        let level = if self.levels & CONTRAST_PIN.mask() != 0 { u8::MAX } else { 0 };
        TIMER3.duty_on(&self.registers, CONTRAST_PIN).or(is_steady.then_some(level))
    }

    #[inline(always)]
    pub(super) fn wants_interrupt(&self) -> bool {
        self.registers[INTEN] & self.registers[INTRQ] != 0
    }

    #[inline(always)]
    pub(super) fn read(&mut self, address: u8, now: u64) -> u8 {
        match address {
            PA => self.levels as u8 & (self.registers[PADIER] | self.registers[PAC]),
            PB => (self.levels >> 8) as u8 & (self.registers[PBDIER] | self.registers[PBC]),
            _ => self.latched(address, now),
        }
    }

    /// As `read`, but a port gives its output latch, so that changing one bit leaves the others alone.
    #[inline(always)]
    pub(super) fn latched(&mut self, address: u8, now: u64) -> u8 {
        match address {
            TM2CT => self.count(1, now) as u8,
            TM3CT => self.count(2, now) as u8,
            _ => self.registers[address],
        }
    }

    /// Returns whether the next event or interrupt may have changed.
    pub(super) fn write(&mut self, address: u8, value: u8, now: u64) -> Result<bool, Refusal> {
        match address {
            PA | PAC | PAPH | PB | PBC | PBPH => {
                let requests = self.registers[INTRQ];
                self.registers[address] = value;
                self.settle_pins(now);
                return Ok(self.registers[INTRQ] & !requests & self.registers[INTEN] != 0);
            }
            INTEN => self.registers[INTEN] = value,
            INTRQ => {
                // A request that comes during this very instruction was not read by it, and must not be lost.
                let (seen, cleared) = (self.registers[INTRQ], self.registers[INTRQ] & !value);
                self.sync_where(now, |request, _| request & cleared != 0);
                self.registers[INTRQ] = value | self.registers[INTRQ] & !seen;
            }
            TM2CT | TM3CT => {
                self.sync(now);
                self.timers[if address == TM2CT { 1 } else { 2 }].count = value.into();
            }
            CLKMD | MISC | INTEGS | T16M | TM2C | TM2S | TM2B | TM3C | TM3S | TM3B => {
                self.sync(now);
                self.registers[address] = value;
                self.configure(now)?;
            }
            GPCC if value & 0x80 != 0 => return Err(Refusal::Unmodelled("the comparator")),
            PWMG0C | PWMG1C | PWMG2C if value & 0x80 != 0 => {
                return Err(Refusal::Unmodelled("an 11-bit PWM generator"));
            }
            // Trim values, the reset voltage and the settings of idle peripherals change nothing that is modelled.
            _ => {
                self.registers[address] = value;
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn timer16(&mut self, now: u64) -> u16 {
        self.count(0, now)
    }

    pub(super) fn set_timer16(&mut self, count: u16, now: u64) {
        self.sync(now);
        self.timers[0].count = count;
    }

    pub(super) fn feed_watchdog(&mut self, now: u64) {
        self.watchdog_fed = now;
    }

    pub(super) fn watchdog_due(&self) -> u64 {
        self.watchdog_ticks.map_or(u64::MAX, |ticks| self.watchdog_fed + ticks)
    }

    pub(super) fn is_asleep(&self) -> bool {
        self.sleep.is_some()
    }

    pub(super) fn set_sleep(&mut self, sleep: Option<Sleep>, now: u64) {
        self.sync(now);
        self.sleep = sleep;
        // Each setting was accepted when it was written.
        _ = self.configure(now);
    }

    /// Raises the requests that are due, and returns the tick of the next thing that the core must notice.
    pub(super) fn advance(&mut self, now: u64) -> u64 {
        // A timer whose request is already raised has no news, unless it can wake the core.
        let wakes = self.sleep == Some(Sleep::PowerSave);
        let raised = if wakes { 0 } else { self.registers[INTRQ] };
        if self.sync_where(now, |request, timer| raised & request == 0 && timer.due() <= now) && wakes {
            self.set_sleep(None, now);
        }
        let raised = if self.is_asleep() { 0 } else { self.registers[INTRQ] };
        let mut next = self.watchdog_due();
        for (timer, request) in self.timers.iter().zip(TIMER_REQUESTS) {
            if raised & request == 0 {
                next = next.min(timer.due());
            }
        }
        next
    }

    pub(super) fn drive(&mut self, pin: Pin, high: bool, now: u64) {
        let before = self.levels;
        self.driven |= pin.mask();
        self.driven_high = if high { self.driven_high | pin.mask() } else { self.driven_high & !pin.mask() };
        self.settle_pins(now);
        if self.is_asleep() && (before ^ self.levels) & self.registers.both(PADIER, PBDIER) != 0 {
            self.set_sleep(None, now);
        }
    }

    fn count(&mut self, timer: usize, now: u64) -> u16 {
        self.sync_where(now, |request, _| request == TIMER_REQUESTS[timer]);
        self.timers[timer].count
    }

    fn sync(&mut self, now: u64) {
        self.sync_where(now, |_, _| true);
    }

    /// Returns whether any of the chosen timers made a request.
    #[inline(always)]
    fn sync_where(&mut self, now: u64, chosen: impl Fn(u8, &Timer) -> bool) -> bool {
        let mut requests = 0;
        for (timer, request) in self.timers.iter_mut().zip(TIMER_REQUESTS) {
            if chosen(request, timer) && timer.sync(now) {
                requests |= request;
            }
        }
        self.registers[INTRQ] |= requests;
        requests != 0
    }

    fn configure(&mut self, now: u64) -> Result<(), Refusal> {
        let (registers, sleep) = (&self.registers, self.sleep);
        self.cycle_ticks = clocks::cycle_ticks(registers)?;
        if self.watchdog_ticks.is_none() {
            self.watchdog_fed = now;
        }
        self.watchdog_ticks = clocks::watchdog_ticks(registers, sleep);
        let settings = [
            clocks::timer16(registers, sleep)?,
            TIMER2.setting(registers, sleep)?,
            TIMER3.setting(registers, sleep)?,
        ];
        for (timer, (source, divider, cycle)) in self.timers.iter_mut().zip(settings) {
            timer.configure(source, divider, cycle);
        }
        let mut outputs = [TIMER2, TIMER3].into_iter().filter_map(|timer| timer.output(registers));
        if outputs.any(|pin| pin.mask() & self.watched != 0) {
            return Err(Refusal::Unmodelled("a timer's output on a pin of the display"));
        }
        Ok(())
    }

    /// Works out the level of every pin. One that nothing drives or pulls up is low.
    fn settle_pins(&mut self, now: u64) {
        let registers = &self.registers;
        let outputs = registers.both(PAC, PBC);
        let inputs = self.driven_high | registers.both(PAPH, PBPH) & !self.driven;
        let levels = (registers.both(PA, PB) & outputs | inputs & !outputs) & Pin::EXISTING;
        let changed = levels ^ std::mem::replace(&mut self.levels, levels);
        if changed & self.watched != 0 {
            self.changes.push(Change { tick: now, levels });
        }
        if changed & CONTRAST_PIN.mask() != 0 {
            self.contrast_pin_changes = self.contrast_pin_changes.saturating_add(1);
        }
        let sensed = changed & registers.both(PADIER, PBDIER);
        for (index, pin) in [Pin::a(0), Pin::b(0)].into_iter().enumerate() {
            let unwanted_edge = if levels & pin.mask() != 0 { 2 } else { 1 };
            if sensed & pin.mask() != 0 && self.registers[INTEGS] >> (2 * index) & 3 != unwanted_edge {
                self.registers[INTRQ] |= 1 << index;
            }
        }
        for (timer, request) in self.timers.iter_mut().zip(TIMER_REQUESTS) {
            if timer.see_edges(sensed, levels) {
                self.registers[INTRQ] |= request;
            }
        }
    }
}
