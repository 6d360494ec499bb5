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
mod registers;
#[cfg(test)]
mod tests;
mod timer;

use lcdscope_decoder::{Error, Result};

use cpu::{Cpu, Halt, RAM_BYTES};
pub use image::Image;
use peripherals::Peripherals;
pub(crate) use pin::Pin;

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
}

impl Chip {
    /// A chip at power-on, which logs the changes of the pins in the mask `watched`.
    pub(crate) fn new(image: Image, watched: u16) -> Chip {
        Chip { image, cpu: Cpu::new([0; RAM_BYTES]), io: Peripherals::new(watched), now: 0 }
    }

    /// Drives a pin from outside.
    pub(crate) fn drive(&mut self, pin: Pin, high: bool) {
        self.io.drive(pin, high, self.now);
    }

    /// Runs to the end of the instruction that reaches `tick`.
    pub(crate) fn run_until(&mut self, tick: u64) -> Result<()> {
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
                self.cpu.interrupt();
                self.now += 2 * self.io.cycle_ticks();
            }
            if let Err(halt) = self.cpu.run(&self.image.program, &mut self.io, &mut self.now, horizon) {
                self.recover(halt)?;
            }
        }
        Ok(())
    }

    /// The log of the watched pins. The caller removes what it has used.
    pub(crate) fn changes(&mut self) -> &mut Vec<Change> {
        &mut self.io.changes
    }

    /// The bound of Timer 3, while it drives `pin` in PWM mode.
    pub(crate) fn timer3_duty_on(&self, pin: Pin) -> Option<u8> {
        self.io.timer3_duty_on(pin)
    }

    #[cfg(test)]
    pub(crate) fn ram(&self) -> &[u8] {
        &self.cpu.ram
    }

    fn reset(&mut self) {
        self.cpu = Cpu::new(self.cpu.ram);
        self.io.reset(self.now);
    }

    fn recover(&mut self, halt: Halt) -> Result<()> {
        let wrong_image = "Check that the image was built for the PFS154 (sdcc -mpdk14), and its stack and jumps.";
        let error = match halt {
            Halt::Reset => {
                self.reset();
                return Ok(());
            }
            Halt::UnknownOpcode(word) => Error::new(format!("unknown opcode {word:#06X}"), wrong_image),
            Halt::Erased => Error::new("the program ran into erased flash", wrong_image),
            Halt::Unmodelled(feature) => Error::new(
                format!("the firmware uses {feature}, which the emulator does not model"),
                "Build it without that, or test it on a board with --device ftdi.",
            ),
        };
        Err(error.at(format_args!("address {:#05X}", self.cpu.pc)).in_file(self.image.name()))
    }
}
