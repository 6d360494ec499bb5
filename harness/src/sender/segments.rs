//! The sender for the 7-segment driver.

use lcdscope_decoder::display::SegmentScreen;
use lcdscope_decoder::{Error, ProtocolId, Result};
use lcdscope_senders::Digits;

use super::refusal::from_driver;
use super::{Wire, fixed_point};

/// Sends to `seg7-pulse`.
#[derive(Clone, Debug)]
pub struct SegmentSender {
    driver: Digits<Wire>,
}

impl Default for SegmentSender {
    fn default() -> SegmentSender {
        SegmentSender { driver: Digits::new(Wire::new(ProtocolId::SEG7_PULSE)) }
    }
}

/// The driver cannot keep the text that it refuses, so `cause` names it.
fn refusal(cause: String, error: lcdscope_senders::Error<std::convert::Infallible>) -> Error {
    Error::new(cause, from_driver(error).remedy())
}

impl SegmentSender {
    /// A sender to a blank display.
    pub fn new() -> SegmentSender {
        SegmentSender::default()
    }

    /// The timing, waits, and the waveform so far.
    pub fn wire(&mut self) -> &mut Wire {
        self.driver.link_mut()
    }

    /// What the display should show by now.
    pub fn screen(&self) -> SegmentScreen {
        SegmentScreen::new(self.driver.shown())
    }

    /// Four patterns, the leftmost first. Bits 0 to 6 are segments a to g, and bit 7 is the point.
    pub fn patterns(&mut self, patterns: [u8; 4]) -> &mut SegmentSender {
        // Every pattern is valid, and the wire cannot fail.
        _ = self.driver.patterns(patterns);
        self
    }

    /// The model takes a frame of any other length than 32 to be dropped.
    pub(crate) fn raw_bits(&mut self, value: u32, bits: u8) -> &mut SegmentSender {
        if bits == 32 {
            return self.patterns(value.to_be_bytes());
        }
        self.wire().stray_frame(value, bits);
        self
    }

    /// Up to four hex digits, spaces, `-` or `°`, each with an optional point, aligned to the right.
    pub fn print(&mut self, text: &str) -> Result<&mut SegmentSender> {
        self.driver.print(text).map_err(|error| refusal(format!("four digits cannot show \"{text}\""), error))?;
        Ok(self)
    }

    /// A number from -999 to 9999, with a point 0 to 3 places from the right. 0 places shows none.
    pub fn decimal(&mut self, value: i32, places: u8) -> Result<&mut SegmentSender> {
        let cause = || format!("four digits cannot show \"{}\"", fixed_point(value, places));
        self.driver.decimal(value, places).map(|()| self).map_err(|error| refusal(cause(), error))
    }

    /// Two digits, of which the left one is at `position` 1 to 3, counted from 0 on the right. The others stay.
    pub fn two_digits(&mut self, value: u8, position: u8) -> Result<&mut SegmentSender> {
        let cause = || format!("two digits cannot show {value} at {position}");
        self.driver.two_digits(value, position).map(|()| self).map_err(|error| refusal(cause(), error))
    }

    /// Four hex digits.
    pub fn hex(&mut self, value: u16) -> &mut SegmentSender {
        _ = self.driver.hex(value);
        self
    }
}
