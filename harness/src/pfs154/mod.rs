//! A cycle-counting emulator of the Padauk PFS154, after the free-pdk project's account of its instruction set.
//!
//! Time is counted in ticks of the 16 MHz oscillator. The core runs undisturbed up to the next moment at which a
//! timer, the watchdog or the caller has something to say.

mod clocks;
mod cpu;
mod flags;
mod image;
mod instruction;
mod peripherals;
mod pin;
mod polling;
mod registers;
#[cfg(test)]
mod tests;
mod timer;

use cpu::{Cpu, Halt, RAM_BYTES};
pub use image::Image;
use image::WORDS;
use peripherals::Peripherals;
pub(crate) use pin::Pin;
use registers::Refusal;

use crate::coverage::Coverage;
use crate::crash::Crash;

/// The nominal rate of ticks.
pub(crate) const TICKS_PER_SECOND: f64 = 16e6;

/// The levels of all pins (see [`Pin::mask`]), from the tick at which a watched one changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub(crate) tick: u64,
    pub(crate) levels: u16,
}

/// The whole chip. A clone is a snapshot.
#[derive(Clone, Debug)]
pub(crate) struct Chip {
    image: Image,
    cpu: Cpu,
    io: Peripherals,
    now: u64,
    executed: Box<[bool; WORDS]>,
}

impl Chip {
    /// A chip at power-on, which logs the changes of the pins in the mask `watched`.
    pub(crate) fn new(image: Image, watched: u16) -> Chip {
        let (cpu, io) = (Cpu::new([0; RAM_BYTES]), Peripherals::new(watched));
        Chip { image, cpu, io, now: 0, executed: Box::new([false; WORDS]) }
    }

    /// Takes over what another chip with the same image has executed.
    pub(crate) fn keep_coverage_of(&mut self, other: &Chip) {
        self.executed.clone_from(&other.executed);
    }

    pub(crate) fn coverage(&self) -> Coverage {
        Coverage::of(self.image.code_addresses().map(|address| (address as u32, self.executed[address])), 1)
    }

    /// Drives a pin from outside.
    pub(crate) fn drive(&mut self, pin: Pin, high: bool) {
        self.io.drive(pin, high, self.now);
    }

    /// Runs to the end of the instruction that reaches `tick`.
    pub(crate) fn run_until(&mut self, tick: u64) -> Result<(), Box<Crash>> {
        while self.now < tick {
            if self.now >= self.io.watchdog_due() {
                self.reset();
            }
            let horizon = self.io.advance(self.now).min(tick);
            if self.io.is_asleep() {
                self.now = horizon;
                continue;
            }
            if self.cpu.interrupts_on && self.io.wants_interrupt() {
                self.cpu.interrupt().or_else(|halt| self.recover(halt))?;
                self.now += 2 * self.io.cycle_ticks();
            }
            let outcome =
                self.cpu.run(&self.image.program, &mut self.executed, &mut self.io, &mut self.now, horizon);
            outcome.or_else(|halt| self.recover(halt))?;
        }
        Ok(())
    }

    /// The log of the watched pins. The caller removes what it has used.
    pub(crate) fn changes(&mut self) -> &mut Vec<Change> {
        &mut self.io.changes
    }

    /// The duty cycle on PB7 from 0 to 255, unless the firmware moves that pin by itself.
    pub(crate) fn contrast(&self) -> Option<u8> {
        self.io.contrast()
    }

    #[cfg(test)]
    pub(crate) fn ram(&self) -> &[u8] {
        &self.cpu.ram
    }

    fn reset(&mut self) {
        self.cpu = Cpu::new(self.cpu.ram);
        self.io.reset(self.now);
    }

    fn recover(&mut self, halt: Halt) -> Result<(), Box<Crash>> {
        let (address, jump) = (self.cpu.pc.into(), self.cpu.last_jump);
        let after_jump = jump.map(|from| format!(", after a jump from {from:#05X}")).unwrap_or_default();
        Err(Box::new(match halt {
            Halt::Reset => {
                self.reset();
                return Ok(());
            }
            Halt::UnknownOpcode(word) => {
                Crash::new(address, format!("it met the unknown opcode {word:#06X}{after_jump}"))
            }
            Halt::Erased => Crash::new(address, format!("it ran into erased flash{after_jump}")),
            Halt::StackOverflow => Crash::new(address, "its stack overflowed the RAM"),
            Halt::StackUnderflow => Crash::new(address, "it took more off its stack than was there"),
            Halt::Refused(Refusal::Reserved(setting)) => Crash::new(address, format!("it selected {setting}")),
            Halt::Refused(Refusal::Unmodelled(feature)) => Crash::unmodelled(address, feature),
        }))
    }
}
