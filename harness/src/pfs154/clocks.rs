//! What the clock and timer registers select. A tick is one period of the 16 MHz oscillator.

use super::Pin;
use super::registers::*;
use super::timer::{Cycle, Source};

/// One period of the slow oscillator, at about 55 kHz.
const SLOW_TICKS: u64 = 291;
const PRESCALERS: [u64; 4] = [1, 4, 16, 64];
const FAST_ON: u8 = 0x10;
const SLOW_ON: u8 = 0x04;
const WATCHDOG_ON: u8 = 0x02;
const PWM_MODE: u8 = 0x02;
const INVERTED: u8 = 0x01;
const SIX_BITS: u8 = 0x80;
const CRYSTAL: Refusal = Refusal::Unmodelled("a crystal oscillator");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sleep {
    /// `stopexe`: the oscillators run on, and a timer or a pin wakes the core.
    PowerSave,
    /// `stopsys`: only a pin does.
    PowerDown,
}

/// A timer's source, divider and cycle.
pub(super) type Setting = Result<(Source, u64, Cycle), Refusal>;

/// The registers of an 8-bit timer, and the pins that it can drive.
pub(super) struct Timer8 {
    control: u8,
    scale: u8,
    bound: u8,
    outputs: [Pin; 3],
}

pub(super) const TIMER2: Timer8 =
    Timer8 { control: TM2C, scale: TM2S, bound: TM2B, outputs: [Pin::b(2), Pin::a(3), Pin::b(4)] };
pub(super) const TIMER3: Timer8 =
    Timer8 { control: TM3C, scale: TM3S, bound: TM3B, outputs: [Pin::b(5), Pin::b(6), Pin::b(7)] };

/// The length of an instruction cycle.
pub(super) fn cycle_ticks(registers: &Registers) -> Result<u64, Refusal> {
    Ok(match registers[CLKMD] & 0xE8 {
        0x40 => 1,
        0x20 => 2,
        0x00 => 4,
        0x28 => 8,
        0x08 => 16,
        0x68 => 32,
        0x88 => 64,
        0xE0 => SLOW_TICKS,
        0xC0 => 4 * SLOW_TICKS,
        0x48 => 16 * SLOW_TICKS,
        0xA0 | 0x80 | 0x60 | 0xA8 => return Err(CRYSTAL),
        _ => return Err(Refusal::Reserved("a reserved clock mode")),
    })
}

/// How long the watchdog waits, if it runs.
pub(super) fn watchdog_ticks(registers: &Registers, sleep: Option<Sleep>) -> Option<u64> {
    let runs =
        registers[CLKMD] & (WATCHDOG_ON | SLOW_ON) == WATCHDOG_ON | SLOW_ON && sleep != Some(Sleep::PowerDown);
    runs.then(|| [8, 16, 64, 256][usize::from(registers[MISC] & 3)] * 1024 * SLOW_TICKS)
}

fn system(registers: &Registers, sleep: Option<Sleep>) -> Result<Source, Refusal> {
    Ok(if sleep.is_some() { Source::Stopped } else { Source::Clock(cycle_ticks(registers)?) })
}

fn oscillator(registers: &Registers, sleep: Option<Sleep>, enable: u8) -> Source {
    if registers[CLKMD] & enable == 0 || sleep == Some(Sleep::PowerDown) {
        return Source::Stopped;
    }
    Source::Clock(if enable == FAST_ON { 1 } else { SLOW_TICKS })
}

pub(super) fn timer16(registers: &Registers, sleep: Option<Sleep>) -> Setting {
    let mode = registers[T16M];
    let source = match mode >> 5 {
        0 => Source::Stopped,
        1 => system(registers, sleep)?,
        3 => Source::Edge { pin: Pin::a(4), rising: false },
        4 => oscillator(registers, sleep, FAST_ON),
        5 => return Err(CRYSTAL),
        6 => oscillator(registers, sleep, SLOW_ON),
        7 => Source::Edge { pin: Pin::a(0), rising: false },
        _ => return Err(Refusal::Reserved("a reserved clock for Timer 16")),
    };
    let cycle = Cycle::Bit { bit: 8 + (mode & 7), rising: registers[INTEGS] & 0x10 == 0 };
    Ok((source, PRESCALERS[usize::from(mode >> 3 & 3)], cycle))
}

impl Timer8 {
    pub(super) fn setting(&self, registers: &Registers, sleep: Option<Sleep>) -> Setting {
        let (control, scale) = (registers[self.control], registers[self.scale]);
        let source = match control >> 4 {
            0 => Source::Stopped,
            1 => system(registers, sleep)?,
            2 => oscillator(registers, sleep, FAST_ON),
            3 => return Err(CRYSTAL),
            4 => oscillator(registers, sleep, SLOW_ON),
            code @ 8..=13 => {
                let pin = [Pin::a(0), Pin::b(0), Pin::a(4)][usize::from(code - 8) / 2];
                Source::Edge { pin, rising: code & 1 == 0 }
            }
            5 => return Err(Refusal::Unmodelled("the comparator as a timer's source")),
            _ => return Err(Refusal::Reserved("a reserved clock for a timer")),
        };
        let top = match (control & PWM_MODE != 0, scale & SIX_BITS != 0) {
            (false, _) => registers[self.bound],
            (true, false) => 255,
            (true, true) => 63,
        };
        Ok((source, PRESCALERS[usize::from(scale >> 5 & 3)] * (u64::from(scale & 31) + 1), Cycle::UpTo { top }))
    }

    /// The pin that the running timer drives.
    pub(super) fn output(&self, registers: &Registers) -> Option<Pin> {
        let control = registers[self.control];
        let choice = usize::from(control >> 2 & 3).checked_sub(1)?;
        (control >> 4 != 0).then(|| self.outputs[choice])
    }

    /// The duty cycle from 0 to 255, while the timer drives `pin`.
    pub(super) fn duty_on(&self, registers: &Registers, pin: Pin) -> Option<u8> {
        let (control, bound) = (registers[self.control], registers[self.bound]);
        let duty = match (control & PWM_MODE != 0, registers[self.scale] & SIX_BITS != 0) {
            // In period mode the pin toggles, so it is high for half of the time.
            (false, _) => 127,
            (true, false) => bound,
            (true, true) => bound << 2 | 3,
        };
        (self.output(registers) == Some(pin)).then_some(if control & INVERTED != 0 { !duty } else { duty })
    }
}
