//! How much some strobes read like a driver's instructions and text.

use super::rewiring::Rewiring;
use crate::base::Halves;
use crate::transport::Access;

/// How many strobes are read. A start-up and a few lines of text fit.
const MOST_STROBES: usize = 600;
/// A byte counts only so often, or a pattern that merely repeats would prove anything.
const MOST_REPEATS: u8 = 4;
/// The usualness of an instruction that drivers hardly ever send.
const UNUSUAL: f64 = -3.0;
/// That of a glyph's row, where one is due.
const DOTS: f64 = 1.0;

/// The binary logarithm of how much more often drivers send a byte than chance would. These are estimates from the
/// usual set-up and from the letter frequencies of English; only their rough order matters.
pub(super) fn usualness(data: bool, byte: u8) -> f64 {
    match (data, byte) {
        (false, 0x01 | 0x06 | 0x0C | 0x28 | 0x38 | 0x80 | 0xC0) => 4.5,
        (false, 0x02 | 0x08 | 0x0E | 0x0F | 0x20 | 0x30 | 0x32 | 0x33 | 0x90 | 0x94 | 0xD0 | 0xD4) => 3.0,
        (false, 0x10 | 0x14 | 0x18 | 0x1C | 0x40 | 0x48 | 0x50 | 0x58 | 0x60 | 0x68 | 0x70 | 0x78) => 1.5,
        (false, 0x03..=0x05 | 0x07 | 0x0D | 0x22 | 0x2C | 0x3C | 0x81..=0xA7 | 0xC1..=0xE7) => 0.5,
        (false, _) => UNUSUAL,
        (true, b' ') => 4.5,
        (true, b'e' | b't' | b'a' | b'o' | b'i' | b'n' | b's' | b'r' | b'l') => 3.0,
        (true, b'0'..=b'9') => 2.5,
        (true, b'j' | b'q' | b'x' | b'z' | b'J' | b'Q' | b'X' | b'Z' | 0xDF | 0xFF) => 0.2,
        (true, b'a'..=b'z' | b'.' | b':') => 1.8,
        (true, b'A'..=b'Z' | b',' | b'-' | b'%' | b'/' | b'=' | b'!') => 1.2,
        (true, 0x00..=0x7F) => -1.0,
        (true, _) => -4.0,
    }
}

/// The same for a byte whose place is not known, which may be a glyph's row.
pub(super) fn usualness_anywhere(data: bool, byte: u8) -> f64 {
    if data && byte < 0x20 { DOTS / 2.0 } else { usualness(data, byte) }
}

/// Where the bytes begin among the strobes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Framing {
    /// The controller is eight bits wide until a function set narrows it.
    PowerOn,
    /// It is four bits wide, and a byte begins at this strobe.
    PairsFrom(usize),
}

/// A written byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Byte {
    pub(super) data: bool,
    pub(super) value: u8,
}

/// The written bytes of some strobes, and how usual they are.
#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    pub(super) bytes: Vec<Byte>,
    pub(super) instruction_points: f64,
    pub(super) text_points: f64,
}

impl Reading {
    pub(super) fn total(&self) -> f64 {
        self.instruction_points + self.text_points
    }

    /// As evidence. Halved, since the best of several readings is taken and bytes are not independent.
    pub(super) fn points(&self) -> f64 {
        /// Any parallel bus may carry text, so without an LCD's instructions it counts for no more than this.
        const TEXT_ALONE: f64 = 24.0;
        (self.instruction_points + self.text_points.min(TEXT_ALONE + 4.0 * self.instruction_points.max(0.0))) / 2.0
    }
}

/// Reads strobes with no regard to time. Where RS or R/W differ between two halves, the second begins a new byte.
pub(super) fn read(strobes: &[Access], rewiring: Rewiring, framing: Framing) -> Reading {
    let (mut reading, mut repeats, mut halves) = (Reading::default(), [[0_u8; 256]; 2], Halves::new());
    let (mut is_wide, mut in_glyphs) = (framing == Framing::PowerOn, false);
    let skipped = if let Framing::PairsFrom(first) = framing { first } else { 0 };
    for strobe in strobes.iter().skip(skipped).take(MOST_STROBES).map(|&strobe| rewiring.of(strobe)) {
        let value = if is_wide {
            Some(strobe.byte() << (8 - strobe.bits))
        } else {
            halves.push_matching(strobe, |half| (half.data, half.read)).map(|halves| rewiring.join(halves))
        };
        let Some(value) = value.filter(|_| !strobe.read) else { continue };
        let seen = &mut repeats[usize::from(strobe.data)][usize::from(value)];
        *seen = seen.saturating_add(1);
        let weight = f64::from(u8::from(*seen <= MOST_REPEATS));
        if strobe.data {
            let is_dots = in_glyphs && (value < 0x20 || value == 0xFF);
            reading.text_points += weight * if is_dots { DOTS } else { usualness(true, value) };
        } else {
            // A narrow bus, and its start-up's nibbles in pairs, have no place on eight lines.
            let is_misplaced = strobe.bits == 8 && matches!(value, 0x20..=0x2F | 0x32 | 0x33);
            reading.instruction_points += weight * if is_misplaced { UNUSUAL } else { usualness(false, value) };
            in_glyphs = matches!(value, 0x40..0x80) || in_glyphs && matches!(value, 0x04..0x40);
            if matches!(value, 0x20..0x40) {
                is_wide = value & 0x10 != 0 || rewiring == Rewiring::AlwaysEightBits;
            }
        }
        reading.bytes.push(Byte { data: strobe.data, value });
    }
    reading
}

/// The most legible of the ways to find the bytes.
pub(super) fn best_reading(strobes: &[Access], rewiring: Rewiring) -> Reading {
    let is_narrow = strobes.first().is_some_and(|strobe| strobe.bits == 4);
    let framings = [Framing::PowerOn, Framing::PairsFrom(0), Framing::PairsFrom(1)];
    let readings =
        framings[..if is_narrow { 3 } else { 1 }].iter().map(|&framing| read(strobes, rewiring, framing));
    readings.reduce(|best, next| if next.total() > best.total() { next } else { best }).unwrap_or_default()
}
