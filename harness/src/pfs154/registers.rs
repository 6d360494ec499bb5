//! The I/O registers, under their datasheet names.

pub(super) const FLAG: u8 = 0x00;
pub(super) const SP: u8 = 0x02;
pub(super) const CLKMD: u8 = 0x03;
pub(super) const INTEN: u8 = 0x04;
pub(super) const INTRQ: u8 = 0x05;
pub(super) const T16M: u8 = 0x06;
pub(super) const MISC: u8 = 0x08;
pub(super) const TM2B: u8 = 0x09;
pub(super) const INTEGS: u8 = 0x0C;
pub(super) const PADIER: u8 = 0x0D;
pub(super) const PBDIER: u8 = 0x0E;
pub(super) const PA: u8 = 0x10;
pub(super) const PAC: u8 = 0x11;
pub(super) const PAPH: u8 = 0x12;
pub(super) const PB: u8 = 0x14;
pub(super) const PBC: u8 = 0x15;
pub(super) const PBPH: u8 = 0x16;
pub(super) const TM2S: u8 = 0x17;
pub(super) const GPCC: u8 = 0x18;
pub(super) const TM2C: u8 = 0x1C;
pub(super) const TM2CT: u8 = 0x1D;
pub(super) const PWMG0C: u8 = 0x20;
pub(super) const PWMG1C: u8 = 0x26;
pub(super) const PWMG2C: u8 = 0x2C;
pub(super) const TM3C: u8 = 0x32;
pub(super) const TM3CT: u8 = 0x33;
pub(super) const TM3S: u8 = 0x34;
pub(super) const TM3B: u8 = 0x35;

/// The values last written to all 64 registers.
#[derive(Clone, Debug)]
pub(super) struct Registers([u8; 64]);

impl Registers {
    /// After a reset: on the slow oscillator, with the watchdog and every digital input on.
    pub(super) fn new() -> Registers {
        let mut registers = Registers([0; 64]);
        (registers[CLKMD], registers[PADIER], registers[PBDIER]) = (0xF6, 0xFF, 0xFF);
        registers
    }

    /// A register of port A in the low byte, and its twin of port B in the high byte.
    pub(super) fn both(&self, port_a: u8, port_b: u8) -> u16 {
        u16::from_le_bytes([self[port_a], self[port_b]])
    }
}

impl std::ops::Index<u8> for Registers {
    type Output = u8;

    #[inline(always)]
    fn index(&self, address: u8) -> &u8 {
        &self.0[usize::from(address) % 64]
    }
}

impl std::ops::IndexMut<u8> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, address: u8) -> &mut u8 {
        &mut self.0[usize::from(address) % 64]
    }
}

/// Why a write to a register cannot be carried out.
#[derive(Clone, Copy, Debug)]
pub(super) enum Refusal {
    /// The chip has this feature, and the emulator does not.
    Unmodelled(&'static str),
    /// The chip has no such setting, so the firmware is at fault.
    Reserved(&'static str),
}
