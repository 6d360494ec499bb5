//! The processor core: one accumulator, 128 bytes of RAM and a stack that grows upwards.

use super::clocks::Sleep;
use super::flags::Flags;
use super::image::WORDS;
use super::instruction::{Instruction, Op};
use super::peripherals::Peripherals;
use super::registers::{FLAG, Refusal, SP};

pub(super) const RAM_BYTES: usize = 128;
const INTERRUPT_VECTOR: u16 = 0x010;

/// Why the core cannot go on. Its program counter is left at the instruction.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Reset,
    UnknownOpcode(u16),
    Erased,
    StackOverflow,
    StackUnderflow,
    Refused(Refusal),
}

#[derive(Clone, Debug)]
pub(super) struct Cpu {
    pub(super) pc: u16,
    pub(super) a: u8,
    pub(super) flags: Flags,
    pub(super) sp: u8,
    pub(super) interrupts_on: bool,
    pub(super) ram: [u8; RAM_BYTES],
    /// Where the last jump, call or return stood.
    pub(super) last_jump: Option<u16>,
}

impl Cpu {
    pub(super) fn new(ram: [u8; RAM_BYTES]) -> Cpu {
        Cpu { pc: 0, a: 0, flags: Flags::default(), sp: 0, interrupts_on: false, ram, last_jump: None }
    }

    /// Enters the handler, which takes two cycles like a call.
    pub(super) fn interrupt(&mut self) -> Result<(), Halt> {
        self.push(self.pc.to_le_bytes())?;
        (self.last_jump, self.pc, self.interrupts_on) = (Some(self.pc), INTERRUPT_VECTOR, false);
        Ok(())
    }

    #[inline(always)]
    fn cell(&mut self, address: u8) -> &mut u8 {
        &mut self.ram[usize::from(address) % RAM_BYTES]
    }

    #[inline(always)]
    fn push(&mut self, bytes: [u8; 2]) -> Result<(), Halt> {
        let top = usize::from(self.sp);
        self.ram.get_mut(top..top + 2).ok_or(Halt::StackOverflow)?.copy_from_slice(&bytes);
        self.sp += 2;
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self) -> Result<[u8; 2], Halt> {
        self.sp = self.sp.checked_sub(2).ok_or(Halt::StackUnderflow)?;
        self.ram.get(usize::from(self.sp)..).and_then(<[u8]>::first_chunk).copied().ok_or(Halt::StackOverflow)
    }

    /// Runs from tick `*clock` until `horizon`, or until an instruction may have changed what happens next.
    pub(super) fn run(
        &mut self,
        program: &[Instruction; WORDS],
        executed: &mut [bool; WORDS],
        io: &mut Peripherals,
        clock: &mut u64,
        mut horizon: u64,
    ) -> Result<(), Halt> {
        // The hot state lives in locals, and the macros below reach it without borrowing it.
        let (mut pc, mut a, mut flags, mut now) = (self.pc, self.a, self.flags, *clock);
        let (cycle, mut last_jump) = (io.cycle_ticks(), self.last_jump);
        // The state and the time at the end of the last turn of a polling loop.
        let mut last_turn = None;
        let outcome = loop {
            if now >= horizon {
                break Ok(());
            }
            let Instruction { op, bit, operand } = program[usize::from(pc) % WORDS];
            executed[usize::from(pc) % WORDS] = true;
            let (here, k) = (pc, operand as u8);
            pc = pc.wrapping_add(1);
            now = now.wrapping_add(cycle);

            macro_rules! m {
                () => {
                    self.ram[usize::from(k) % RAM_BYTES]
                };
            }
            macro_rules! jump {
                ($target:expr) => {{
                    (pc, last_jump) = ($target, Some(here));
                    now = now.wrapping_add(cycle);
                }};
            }
            macro_rules! skip_if {
                ($condition:expr) => {
                    if $condition {
                        (pc, now) = (pc.wrapping_add(1), now.wrapping_add(cycle));
                    }
                };
            }
            macro_rules! halt {
                ($reason:expr) => {{
                    pc = here;
                    break Err($reason);
                }};
            }
            macro_rules! or_halt {
                ($outcome:expr) => {
                    match $outcome {
                        Ok(value) => value,
                        Err(reason) => halt!(reason),
                    }
                };
            }
            macro_rules! read {
                ($how:ident) => {
                    match k {
                        FLAG => flags.0 | 0xF0,
                        SP => self.sp,
                        _ => io.$how(k, now),
                    }
                };
            }
            macro_rules! write {
                ($value:expr) => {{
                    let value = $value;
                    match k {
                        FLAG => flags = Flags(value & 0x0F),
                        SP => self.sp = value,
                        _ => match io.write(k, value, now) {
                            Ok(false) => {}
                            Ok(true) => horizon = 0,
                            Err(refusal) => halt!(Halt::Refused(refusal)),
                        },
                    }
                }};
            }

            match op {
                Op::Nop => {}
                Op::AddcA => a = flags.add(a, 0, flags.carry()),
                Op::SubcA => a = flags.subtract(a, 0, flags.carry()),
                Op::IzsnA => {
                    a = flags.add(a, 1, 0);
                    skip_if!(a == 0);
                }
                Op::DzsnA => {
                    a = flags.subtract(a, 1, 0);
                    skip_if!(a == 0);
                }
                Op::NotA => a = flags.test(!a),
                Op::NegA => a = flags.test(a.wrapping_neg()),
                Op::SrA => a = flags.shift_right(a, 0),
                Op::SlA => a = flags.shift_left(a, 0),
                Op::SrcA => a = flags.shift_right(a, flags.carry()),
                Op::SlcA => a = flags.shift_left(a, flags.carry()),
                Op::SwapA => a = a.rotate_left(4),

                Op::AddAK => a = flags.add(a, k, 0),
                Op::SubAK => a = flags.subtract(a, k, 0),
                Op::CeqsnAK => skip_if!(flags.subtract(a, k, 0) == 0),
                Op::CneqsnAK => skip_if!(flags.subtract(a, k, 0) != 0),
                Op::AndAK => a = flags.test(a & k),
                Op::OrAK => a = flags.test(a | k),
                Op::XorAK => a = flags.test(a ^ k),
                Op::MovAK => a = k,

                Op::AddAM => a = flags.add(a, m!(), 0),
                Op::SubAM => a = flags.subtract(a, m!(), 0),
                Op::AddcAM => a = flags.add(a, m!(), flags.carry()),
                Op::SubcAM => a = flags.subtract(a, m!(), flags.carry()),
                Op::NaddAM => a = flags.subtract(m!(), a, 0),
                Op::AndAM => a = flags.test(a & m!()),
                Op::OrAM => a = flags.test(a | m!()),
                Op::XorAM => a = flags.test(a ^ m!()),
                Op::MovAM => a = flags.test(m!()),
                Op::CompAM => _ = flags.subtract(a, m!(), 0),
                Op::CompMA => _ = flags.subtract(m!(), a, 0),
                Op::CeqsnAM => skip_if!(flags.subtract(a, m!(), 0) == 0),
                Op::CneqsnAM => skip_if!(flags.subtract(a, m!(), 0) != 0),

                Op::AddMA => m!() = flags.add(m!(), a, 0),
                Op::SubMA => m!() = flags.subtract(m!(), a, 0),
                Op::AddcMA => m!() = flags.add(m!(), a, flags.carry()),
                Op::SubcMA => m!() = flags.subtract(m!(), a, flags.carry()),
                Op::NaddMA => m!() = flags.subtract(a, m!(), 0),
                Op::AndMA => m!() = flags.test(m!() & a),
                Op::OrMA => m!() = flags.test(m!() | a),
                Op::XorMA => m!() = flags.test(m!() ^ a),
                Op::MovMA => m!() = a,

                Op::AddcM => m!() = flags.add(m!(), 0, flags.carry()),
                Op::SubcM => m!() = flags.subtract(m!(), 0, flags.carry()),
                Op::IncM => m!() = flags.add(m!(), 1, 0),
                Op::DecM => m!() = flags.subtract(m!(), 1, 0),
                Op::IzsnM => {
                    m!() = flags.add(m!(), 1, 0);
                    skip_if!(m!() == 0);
                }
                Op::DzsnM => {
                    m!() = flags.subtract(m!(), 1, 0);
                    skip_if!(m!() == 0);
                }
                Op::ClearM => m!() = 0,
                Op::XchM => (a, m!()) = (m!(), a),
                Op::NotM => m!() = flags.test(!m!()),
                Op::NegM => m!() = flags.test(m!().wrapping_neg()),
                Op::SrM => m!() = flags.shift_right(m!(), 0),
                Op::SlM => m!() = flags.shift_left(m!(), 0),
                Op::SrcM => m!() = flags.shift_right(m!(), flags.carry()),
                Op::SlcM => m!() = flags.shift_left(m!(), flags.carry()),
                Op::T0snM => skip_if!(m!() & bit == 0),
                Op::T1snM => skip_if!(m!() & bit != 0),
                Op::Set0M => m!() &= !bit,
                Op::Set1M => m!() |= bit,
                Op::IdxmMA => {
                    *self.cell(m!()) = a;
                    now = now.wrapping_add(cycle);
                }
                Op::IdxmAM => {
                    a = *self.cell(m!());
                    now = now.wrapping_add(cycle);
                }

                Op::MovAIo => a = flags.test(read!(read)),
                Op::MovIoA => write!(a),
                Op::XorIoA => write!(read!(latched) ^ a),
                Op::T0snIo => skip_if!(read!(read) & bit == 0),
                Op::T1snIo => skip_if!(read!(read) & bit != 0),
                Op::Set0Io => write!(read!(latched) & !bit),
                Op::Set1Io => write!(read!(latched) | bit),
                Op::Swapc => {
                    let was_set = read!(read) & bit != 0;
                    write!(read!(latched) & !bit | (bit * flags.carry()));
                    flags.set_carry(was_set);
                }
                Op::Ldt16 => [m!(), *self.cell(k | 1)] = io.timer16(now).to_le_bytes(),
                Op::Stt16 => {
                    io.set_timer16(u16::from_le_bytes([m!(), *self.cell(k | 1)]), now);
                    horizon = 0;
                }

                Op::Goto => jump!(operand),
                Op::GotoPolling => {
                    let state = (here, a, flags.0);
                    // A whole turn changed nothing, so every turn up to the horizon will be the same.
                    if let Some((before, then)) = last_turn
                        && (before, last_jump) == (state, Some(here))
                    {
                        let turn: u64 = now - then;
                        now += horizon.saturating_sub(now) / turn * turn;
                    }
                    last_turn = Some((state, now));
                    jump!(operand);
                }
                Op::Pcadd => jump!(here.wrapping_add(a.into())),
                Op::Call => {
                    or_halt!(self.push(pc.to_le_bytes()));
                    jump!(operand);
                }
                Op::Ret => jump!(u16::from_le_bytes(or_halt!(self.pop()))),
                Op::RetK => {
                    a = k;
                    jump!(u16::from_le_bytes(or_halt!(self.pop())));
                }
                Op::Reti => {
                    jump!(u16::from_le_bytes(or_halt!(self.pop())));
                    self.interrupts_on = true;
                    if io.wants_interrupt() {
                        horizon = 0;
                    }
                }
                Op::Pushaf => or_halt!(self.push([a, flags.0 | 0xF0])),
                Op::Popaf => {
                    let [saved_a, saved_flags] = or_halt!(self.pop());
                    (a, flags) = (saved_a, Flags(saved_flags & 0x0F));
                }
                Op::Engint => (self.interrupts_on, horizon) = (true, 0),
                Op::Disgint => self.interrupts_on = false,
                Op::Wdreset => {
                    io.feed_watchdog(now);
                    horizon = 0;
                }
                Op::Stopsys | Op::Stopexe => {
                    io.set_sleep(Some(if op == Op::Stopsys { Sleep::PowerDown } else { Sleep::PowerSave }), now);
                    horizon = 0;
                }
                Op::Reset => halt!(Halt::Reset),
                Op::Unknown => halt!(Halt::UnknownOpcode(operand)),
                Op::Erased => halt!(Halt::Erased),
            }
        };
        (self.pc, self.a, self.flags, *clock) = (pc % WORDS as u16, a, flags, now);
        self.last_jump = last_jump.map(|address| address % WORDS as u16);
        outcome
    }
}
