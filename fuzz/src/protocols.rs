//! Every registered pair of a controller and a transport, on whole words of its link.
//!
//! The input is the pair's number, a byte of settings, and two bytes for each word: its flags and its value.

use lcdscope_decoder::Role::{self, *};
use lcdscope_decoder::link::{Change, LinkKind};
use lcdscope_decoder::{Dimensions, Options, Time};

use crate::pipeline;

/// The word is data; it ends a transfer; a long pause follows it; it is cut short; it is read; a reset follows it.
pub const DATA: u8 = 1;
pub const LAST: u8 = 2;
const PAUSE: u8 = 4;
const CUT: u8 = 8;
const READ: u8 = 16;
const RESET: u8 = 32;

struct Wires {
    changes: Vec<Change>,
    levels: u64,
    now: Time,
}

impl Wires {
    /// Sets some pins, and holds them for so many microseconds.
    fn set(&mut self, pins: &[(Role, bool)], micros: i64) {
        let before = self.levels;
        for &(role, high) in pins {
            self.levels = self.levels & !role.bit() | (u64::from(high) * role.bit());
        }
        self.changes
            .extend((self.levels != before).then(|| Change::new(self.now, self.levels, self.levels ^ before)));
        self.now += Time::us(micros);
    }

    fn set_byte(&mut self, roles: &[Role], byte: u8) {
        self.set(&(0..).zip(roles).map(|(bit, &role)| (role, byte >> bit & 1 == 1)).collect::<Vec<_>>(), 5);
    }

    fn clock_out(&mut self, clock: Role, data: Role, bits: impl Iterator<Item = bool>) {
        for bit in bits {
            self.set(&[(data, bit)], 5);
            self.set(&[(clock, true)], 10);
            self.set(&[(clock, false)], 5);
        }
    }

    fn word(&mut self, kind: LinkKind, flags: u8, byte: u8) {
        let has = |flag: u8| flags & flag != 0;
        let bits =
            |value: u32, count: u8| (u8::from(has(CUT)) * 3..count).rev().map(move |bit| value >> bit & 1 == 1);
        let (with_flag, reversed) =
            (u32::from(flags & DATA) << 8 | u32::from(byte), u32::from(byte.reverse_bits()) << 1);
        match kind {
            LinkKind::Pulse { bits: count, .. } => {
                self.set(&[(Data, false)], 200);
                for bit in bits(
                    u32::from(u16::from_be_bytes([flags >> 5, byte])) * 0x1_0001,
                    if has(READ) { 8 } else { count },
                ) {
                    self.set(&[(Data, true)], if bit { 70 } else { 20 } * if count > 16 { 3 } else { 1 });
                    self.set(&[(Data, false)], 20);
                }
                self.set(&[(Data, true)], 1500);
            }
            LinkKind::Uart | LinkKind::UartAt(_) => {
                let baud = if let LinkKind::UartAt(baud) = kind { baud } else { 9600 };
                bits(reversed | 1, 10).for_each(|bit| self.set(&[(Data, bit)], 1_000_000 / i64::from(baud)));
            }
            LinkKind::I2c | LinkKind::TwoWire => {
                let (clock, data, value) =
                    if kind == LinkKind::I2c { (Scl, Sda, u32::from(byte) << 1) } else { (Clk, Dio, reversed) };
                if self.levels & clock.bit() != 0 {
                    [(data, false), (clock, false)].into_iter().for_each(|pin| self.set(&[pin], 10));
                }
                self.clock_out(clock, data, bits(value | u32::from(has(READ)), 9));
                if has(LAST) {
                    [(data, false), (clock, true), (data, true)].into_iter().for_each(|pin| self.set(&[pin], 10));
                }
            }
            LinkKind::Spi | LinkKind::SpiWithCd | LinkKind::SpiNineBits | LinkKind::ShiftRegister => {
                self.set(&[(Cs, false), (Cd, has(DATA))], 10);
                self.clock_out(Sck, Mosi, bits(with_flag, if kind == LinkKind::SpiNineBits { 9 } else { 8 }));
                self.set(&[(Cs, has(LAST))], 10);
            }
            LinkKind::EnableBus => {
                self.set(&[(Rs, has(DATA)), (Rw, has(READ))], 5);
                for half in [byte >> 4, byte].into_iter().skip(has(CUT).into()) {
                    self.set_byte(&[D4, D5, D6, D7], half);
                    [true, false].into_iter().for_each(|high| self.set(&[(E, high)], 30));
                }
            }
            LinkKind::StrobeBus => {
                self.set(&[(Cs, false), (Cd, has(DATA))], 5);
                self.set_byte(&[D0, D1, D2, D3, D4, D5, D6, D7], byte);
                [false, true].into_iter().for_each(|high| self.set(&[(if has(READ) { Rd } else { Wr }, high)], 5));
            }
            LinkKind::Multiplex => {
                self.set_byte(&[A, B, C, D, E, F, G, Dp], byte);
                self.set_byte(&Role::DIGITS[..4], !(1 << (flags >> 6)) ^ flags & CUT);
                self.set(&[], 2000);
            }
            other => panic!("the fuzzer cannot drive {other:?} yet"),
        }
        if has(RESET) && flags & (DATA | LAST) == LAST {
            [false, true].into_iter().for_each(|high| self.set(&[(Rst, high)], 20));
        }
        self.set(&[], if has(PAUSE) { 6000 } else { 0 });
    }
}

pub fn protocols(data: &[u8]) {
    let [number, settings, words @ ..] = data else { return };
    let mut options = Options::default();
    let pairs: Vec<_> = options.registry.pairs().collect();
    let (controller, pairing) = pairs[usize::from(*number) % pairs.len()];
    let kind = pairing.transport().link();

    let levels = [Data, Scl, Sda, Clk, Dio, Cs, Wr, Rd, Rst].iter().map(|role| role.bit()).sum();
    let mut wires = Wires { changes: vec![Change::new(Time::ZERO, levels, 0)], levels, now: Time::ms(50) };
    words.as_chunks().0.iter().for_each(|&[flags, byte]| wires.word(kind, flags, byte));
    let moved = wires.changes.iter().fold(0, |moved, change| moved | change.moved);
    let optional = kind.optional_pins().iter().chain(controller.side_pins()).filter(|role| moved & role.bit() != 0);
    let roles: Vec<Role> = kind.needed_pins().iter().chain(optional).copied().collect();

    options.protocol_id = Some(pairing.id());
    let sizes = [(20, 4), (40, 4), (128, 32), (96, 16), (32, 8), (6, 1), (135, 240), (1, 1)];
    options.dimensions = sizes
        .get(usize::from(settings & 31).wrapping_sub(1))
        .map(|&(width, height)| Dimensions::new(width, height));
    let end = wires.now + Time::ms(i64::from(settings >> 5) * 100);
    pipeline::analyse(pipeline::capture(&wires.changes, &roles, end, true, false), &options);
}
