//! Bare senders and a bare LCD, for testing firmware and devices without the layers above them.

use lcdscope_decoder::Time;
use proptest::test_runner::{Config, RngSeed};

use crate::{Trace, Waveform};

/// Property tests give the same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(154), failure_persistence: None, ..Config::default() }
}

/// The parts of a pulse frame, in microseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pulses {
    pub(crate) start: i64,
    pub(crate) zero: i64,
    pub(crate) one: i64,
    pub(crate) low: i64,
}

impl Pulses {
    pub(crate) const USUAL: Pulses = Pulses { start: 200, zero: 20, one: 70, low: 20 };

    pub(crate) fn frame(self, wire: &mut Waveform, value: u32, width: u32, idle_us: i64) {
        wire.hold(false, Time::us(self.start));
        for bit in (0..width).rev() {
            let high = if value >> bit & 1 == 1 { self.one } else { self.zero };
            wire.hold(true, Time::us(high)).hold(false, Time::us(self.low));
        }
        wire.hold(true, Time::us(idle_us));
    }

    /// 12-bit frames, each followed by time enough for any command.
    pub(crate) fn frames(self, values: impl IntoIterator<Item = impl Into<u32>>) -> Waveform {
        let mut wire = Waveform::new();
        wire.hold(true, Time::us(100));
        values.into_iter().for_each(|value| self.frame(&mut wire, value.into(), 12, 5000));
        wire
    }
}

/// Bytes in 8N1, back to back.
pub(crate) fn uart(bytes: &[u8], baud: f64) -> Waveform {
    let mut wire = Waveform::new();
    for byte in bytes {
        for bit in 0..10 {
            wire.hold((0x200 | u32::from(*byte) << 1) >> bit & 1 == 1, Time::from_seconds(1.0 / baud));
        }
    }
    wire
}

/// One fall of E on a text board.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strobe {
    pub(crate) time: Time,
    pub(crate) rs: bool,
    pub(crate) nibble: u8,
}

pub(crate) fn strobes(trace: &Trace) -> Vec<Strobe> {
    let states: Vec<_> = trace.states().collect();
    let falls = states.windows(2).filter(|pair| pair[0].1 & !pair[1].1 & 4 != 0);
    falls.map(|pair| Strobe { time: pair[1].0, rs: pair[0].1 & 2 != 0, nibble: (pair[0].1 >> 3) as u8 }).collect()
}

/// What a 16x2 LCD holds after the writes of a trace that begins after start-up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lcd {
    /// By the instruction that addresses a byte: glyphs from 0x40, text from 0x80.
    pub(crate) memory: [u8; 256],
    pub(crate) address: u8,
    pub(crate) shift: i32,
    pub(crate) cursor: bool,
}

impl Lcd {
    /// Panics if a write comes sooner than the slowest controller allows.
    pub(crate) fn after(trace: &Trace) -> Lcd {
        let mut lcd = Lcd { memory: [b' '; 256], address: 0x80, shift: 0, cursor: false };
        let mut ready = Time::ZERO;
        for pair in strobes(trace).chunks(2) {
            let value = pair[0].nibble << 4 | pair[1].nibble;
            assert!(pair[0].time >= ready, "{value:#x} is written {} too soon", ready - pair[0].time);
            ready = pair[1].time + Time::us(if (pair[0].rs, value) == (false, 1) { 2160 } else { 53 });
            match (pair[0].rs, value) {
                (true, _) => {
                    lcd.memory[usize::from(lcd.address)] = value;
                    lcd.address = match lcd.address {
                        0xA7 => 0xC0,
                        0xE7 => 0x80,
                        0x7F => 0x40,
                        address => address + 1,
                    };
                }
                (_, 0x01) => {
                    lcd.memory[0x80..].fill(b' ');
                    (lcd.address, lcd.shift) = (0x80, 0);
                }
                (_, 0x0C | 0x0F) => lcd.cursor = value == 0x0F,
                (_, 0x18) => lcd.shift += 1,
                (_, 0x1C) => lcd.shift -= 1,
                (_, 0x40..) => lcd.address = value,
                _ => panic!("unexpected instruction {value:#x}"),
            }
        }
        lcd
    }

    pub(crate) fn rows(&self) -> [String; 2] {
        [0x80, 0xC0].map(|start| String::from_utf8_lossy(&self.memory[start..start + 16]).trim_end().to_owned())
    }

    pub(crate) fn glyph(&self, slot: usize) -> &[u8] {
        &self.memory[0x40 + 8 * slot..][..8]
    }
}
