//! The sender for the 7-segment driver.

use lcdscope_decoder::display::{SegmentScreen, Work};
use lcdscope_decoder::{Error, Protocol, Result};

use super::{Wire, fixed_point};

/// Sends to `seg7-pulse`.
#[derive(Clone, Debug)]
pub struct SegmentSender {
    wire: Wire,
    shown: [u8; 4],
}

impl Default for SegmentSender {
    fn default() -> SegmentSender {
        SegmentSender { wire: Wire::new(Protocol::Seg7Pulse), shown: [0; 4] }
    }
}

impl SegmentSender {
    /// A sender to a blank display.
    pub fn new() -> SegmentSender {
        SegmentSender::default()
    }

    /// The timing, waits, and the waveform so far.
    pub fn wire(&mut self) -> &mut Wire {
        &mut self.wire
    }

    /// What the display should show by now.
    pub fn screen(&self) -> SegmentScreen {
        SegmentScreen::new(self.shown)
    }

    /// Four patterns, the leftmost first. Bits 0 to 6 are segments a to g, and bit 7 is the point.
    pub fn patterns(&mut self, patterns: [u8; 4]) -> &mut SegmentSender {
        self.raw_bits(u32::from_be_bytes(patterns), 32)
    }

    /// The model takes a frame of any other length than 32 to be dropped.
    pub(crate) fn raw_bits(&mut self, value: u32, bits: u8) -> &mut SegmentSender {
        if bits == 32 {
            self.shown = value.to_be_bytes();
        }
        self.wire.frame(value, bits, Work::Other);
        self
    }

    /// Up to four hex digits, spaces, `-` or `°`, each with an optional point, aligned to the right.
    pub fn print(&mut self, text: &str) -> Result<&mut SegmentSender> {
        let refusal = || {
            Error::new(
                format!("four digits cannot show \"{text}\""),
                "Use up to four of 0-9, A-F, space, - and °, with points.",
            )
        };
        let mut patterns: Vec<u8> = Vec::new();
        for character in text.chars() {
            match (character, patterns.last_mut()) {
                ('.', Some(last @ ..0x80)) => *last |= 0x80,
                ('.', _) => patterns.push(0x80),
                _ => patterns.push(SegmentScreen::pattern(character).ok_or_else(refusal)?),
            }
        }
        let mut shown = [0; 4];
        shown[4_usize.checked_sub(patterns.len()).ok_or_else(refusal)?..].copy_from_slice(&patterns);
        Ok(self.patterns(shown))
    }

    /// A number from -999 to 9999, with a point 0 to 3 places from the right. 0 places shows none.
    pub fn decimal(&mut self, value: i32, places: u8) -> Result<&mut SegmentSender> {
        self.print(&fixed_point(value, places))
    }

    /// Two digits, of which the left one is at `position` 1 to 3, counted from 0 on the right. The others stay.
    pub fn two_digits(&mut self, value: u8, position: u8) -> Result<&mut SegmentSender> {
        if value > 99 || !(1..=3).contains(&position) {
            return Err(Error::new(
                format!("two digits cannot show {value} at {position}"),
                "Give 0 to 99, at position 1 to 3.",
            ));
        }
        let mut shown = self.shown;
        for (cell, digit) in shown[usize::from(3 - position)..].iter_mut().zip([value / 10, value % 10]) {
            *cell = SegmentScreen::pattern(char::from(b'0' + digit)).unwrap_or(0);
        }
        Ok(self.patterns(shown))
    }

    /// Four hex digits.
    pub fn hex(&mut self, value: u16) -> &mut SegmentSender {
        let digit =
            |shift: u16| char::from_digit((value >> shift & 0x0F).into(), 16).and_then(SegmentScreen::pattern);
        self.patterns([12, 8, 4, 0].map(|shift| digit(shift).unwrap_or(0)))
    }
}
