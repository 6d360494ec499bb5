//! Steps simavr's processor, stops it where firmware has gone astray, and skips the time that it spends waiting.

use lcdscope_decoder::{Error, Result};

use super::chips::Chip;
use super::program::Program;
use super::simavr::{Simavr, State};
use crate::coverage::Coverage;
use crate::crash::Crash;

const ERASED: u16 = 0xFFFF;
/// `sbiw r24, 1`, with the bits that choose the register pair, and a `brne` back to it. Arduino's short delays and
/// SoftwareSerial spend all their time in this loop, at four cycles a turn.
const COUNT_DOWN: u16 = 0x9701;
const PAIR_BITS: u16 = 0x0030;
const BRANCH_BACK: u16 = 0xF7F1;
const CYCLES_PER_COUNT: u64 = 4;
/// Firmware only waits if its whole state is the same after this many cycles. That is more than any timer's
/// prescaler, so firmware that reads a timer does not pass for waiting.
const QUIET_CYCLES: u64 = 1100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Word {
    Erased,
    Plain,
    /// The first of the two words of a `jmp`, `call`, `lds` or `sts`.
    Long,
    /// The head of a delay loop that counts this register pair down.
    Delay(u8),
}

/// The processor's state a while ago.
#[derive(Default)]
struct Earlier {
    pc: u32,
    cycle: u64,
    next_event: u64,
    flags: [u8; 8],
    data: Vec<u8>,
}

pub(super) struct Processor {
    pub(super) chip: Simavr,
    words: Vec<Word>,
    executed: Vec<bool>,
    earlier: Earlier,
    /// simavr counts its cycles from the last reset, which was this many after power-on.
    pub(super) reset_at: u64,
    /// Whether it has been seen asleep, or waiting with nothing to do.
    pub(super) has_idled: bool,
}

/// Why [`Processor::run_until`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pause {
    /// The time is up, or the chip has events to take.
    Ordinary,
    WatchdogReset,
}

impl Processor {
    pub(super) fn new(program: &Program, chip: Chip, hertz: u64) -> Result<Processor> {
        let mut simavr = Simavr::new(chip.name, hertz as u32)?;
        for (memory, blocks) in [("flash", &program.flash), ("EEPROM", &program.eeprom)] {
            let cells = if std::ptr::eq(blocks, &program.flash) { simavr.flash() } else { simavr.eeprom() };
            let size = cells.len();
            for (address, bytes) in blocks {
                let too_large = || {
                    let cause = format!("it does not fit the {size} bytes of {memory} that an {} has", chip.name);
                    Error::new(cause, "Name the chip that it was built for.").in_file(&program.name)
                };
                cells.get_mut(*address..address + bytes.len()).ok_or_else(too_large)?.copy_from_slice(bytes);
            }
        }
        let words = classify(simavr.flash());
        Ok(Processor {
            chip: simavr,
            executed: vec![false; words.len()],
            words,
            earlier: Earlier::default(),
            reset_at: 0,
            has_idled: false,
        })
    }

    /// Cycles since power-on.
    pub(super) fn now(&self) -> u64 {
        self.reset_at + self.chip.cycle()
    }

    pub(super) fn coverage(&self) -> Coverage {
        let has_run = |index: usize| {
            self.executed[index] || index > 0 && self.words[index - 1] == Word::Long && self.executed[index - 1]
        };
        let filled = (0..self.words.len()).filter(|index| self.words[*index] != Word::Erased);
        Coverage::of(filled.map(|index| (2 * index as u32, has_run(index))), 2)
    }

    /// Runs to the end of the instruction that reaches `deadline`, or of one that causes an event.
    pub(super) fn run_until(&mut self, deadline: u64) -> Result<Pause, Box<Crash>> {
        let deadline = deadline.saturating_sub(self.reset_at);
        // Whatever ended the last call has changed the state.
        let mut next_look = self.chip.cycle() + QUIET_CYCLES;
        self.earlier.pc = u32::MAX;
        while self.chip.cycle() < deadline && !self.chip.has_events() {
            let pc = self.chip.pc();
            if self.chip.state() == State::Running {
                if self.chip.cycle() >= next_look {
                    next_look = self.skip_waiting(deadline);
                }
                let index = pc as usize / 2;
                if let Word::Delay(register) = self.words[index] {
                    self.skip_delay(register.into(), deadline);
                }
                self.executed[index] = true;
            }
            let before = self.chip.cycle();
            self.chip.step();
            if self.chip.cycle() < before {
                self.reset_at += before;
                return Ok(Pause::WatchdogReset);
            }
            match self.chip.state() {
                State::Running => self.check(pc)?,
                // simavr sleeps on to its next timer, whatever else is due.
                State::Sleeping => {
                    self.has_idled = true;
                    self.chip.set_cycle(self.chip.cycle().min(deadline));
                }
                State::Finished => {
                    self.has_idled = true;
                    self.chip.set_cycle(self.chip.cycle().max(deadline));
                }
                State::Crashed => {
                    return Err(Box::new(Crash::new(pc, "it met an opcode that this chip does not have")));
                }
            }
        }
        Ok(Pause::Ordinary)
    }

    /// Looks at where the instruction at `from` has led.
    #[inline]
    fn check(&self, from: u32) -> Result<(), Box<Crash>> {
        let pc = self.chip.pc();
        let crash = match self.words.get(pc as usize / 2) {
            None => Crash::new(pc, format!("it left the flash, coming from {from:#05X}")),
            Some(Word::Erased) => Crash::new(pc, format!("it ran into erased flash, coming from {from:#05X}")),
            _ if pc == 0 => {
                Crash::new(from, "it jumped to address 0, as after a null pointer or an interrupt with no handler")
            }
            _ if self.chip.has_stack_overflowed() => Crash::new(from, "its stack overflowed the RAM"),
            _ => return Ok(()),
        };
        Err(Box::new(crash))
    }

    /// The cycles that can go by with nothing happening to the processor, short of the last one.
    fn undisturbed(&self, deadline: u64) -> u64 {
        if self.chip.has_interrupt_due() {
            0
        } else {
            self.chip.next_event().min(deadline).saturating_sub(self.chip.cycle() + 1)
        }
    }

    /// Leaves the last turn to the processor, which sets the flags.
    fn skip_delay(&mut self, register: usize, deadline: u64) {
        let count = u16::from_le_bytes([self.chip.data()[register], self.chip.data()[register + 1]]);
        let turns = u64::from(count.wrapping_sub(1)).min(self.undisturbed(deadline) / CYCLES_PER_COUNT);
        self.chip.data_mut()[register..][..2].copy_from_slice(&count.wrapping_sub(turns as u16).to_le_bytes());
        self.chip.set_cycle(self.chip.cycle() + turns * CYCLES_PER_COUNT);
    }

    /// If the state has come round to what it was, it will do so again until something happens, and those rounds
    /// are skipped. Returns the cycle from which to look again.
    fn skip_waiting(&mut self, deadline: u64) -> u64 {
        let (chip, earlier) = (&self.chip, &self.earlier);
        if earlier.pc != u32::MAX && earlier.next_event == chip.next_event() {
            let round = chip.cycle() - earlier.cycle;
            if earlier.pc == chip.pc() && earlier.flags == chip.flags() && earlier.data == chip.data() {
                self.chip.set_cycle(self.chip.cycle() + self.undisturbed(deadline) / round * round);
                self.has_idled = true;
            } else if round < 2 * QUIET_CYCLES {
                return 0;
            }
        }
        let (chip, earlier) = (&self.chip, &mut self.earlier);
        (earlier.pc, earlier.cycle, earlier.next_event, earlier.flags) =
            (chip.pc(), chip.cycle(), chip.next_event(), chip.flags());
        chip.data().clone_into(&mut earlier.data);
        chip.cycle() + QUIET_CYCLES
    }
}

fn classify(flash: &[u8]) -> Vec<Word> {
    let words: Vec<u16> = flash.as_chunks().0.iter().map(|pair| u16::from_le_bytes(*pair)).collect();
    let kind = |(index, &word): (usize, &u16)| match word {
        ERASED => Word::Erased,
        _ if word & !PAIR_BITS == COUNT_DOWN && words.get(index + 1) == Some(&BRANCH_BACK) => {
            Word::Delay(24 + 2 * ((word & PAIR_BITS) >> 4) as u8)
        }
        _ if word & 0xFE0C == 0x940C || word & 0xFC0F == 0x9000 => Word::Long,
        _ => Word::Plain,
    };
    words.iter().enumerate().map(kind).collect()
}
