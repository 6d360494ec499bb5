//! A text LCD behind a 74HC595, wired as on Adafruit's backpack.

use super::latched::shifted_bits;
use super::lcd_pins::{self, LcdPins, PinMap};
use super::{Opened, Port, Receiver, Transport};
use crate::base::{Frame, Notice, Settings, Span, criteria};
use crate::link::LinkKind;

criteria! {
    NO_ADDRESS = -8.0, "no address speaks for it", "any device on SPI could pass for a shift register";
}
const MAP: PinMap = PinMap { rs: 1, rw: None, enable: 2, data: [6, 5, 4, 3], backlight: (0x80, true) };

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hc595;

#[derive(Clone, Debug)]
struct RegisterPort {
    register: u16,
    /// The register is unknown until eight bits have been shifted in.
    bits_due: u8,
    pins: LcdPins,
}

impl Transport for Hc595 {
    fn link(&self) -> LinkKind {
        LinkKind::ShiftRegister
    }

    fn open(&self, frames: &[(Span, Frame)], _settings: &Settings) -> Vec<Opened> {
        let port = RegisterPort { register: 0, bits_due: 8, pins: LcdPins::new(MAP) };
        let ports: Vec<u16> = frames.iter().filter_map(|entry| entry.1.value()).map(|byte| byte as u16).collect();
        vec![lcd_pins::opened(port, MAP.evidence(&ports).check(NO_ADDRESS, true), vec!["74HC595".to_owned()])]
    }
}

impl Port for RegisterPort {
    fn frame(&mut self, _span: Span, frame: Frame, _to: &mut dyn Receiver) {
        if let Some((value, bits)) = shifted_bits(frame) {
            (self.register, self.bits_due) =
                ((self.register << bits | value) & 0xFF, self.bits_due.saturating_sub(bits));
        }
    }

    fn notice(&mut self, span: Span, notice: Notice, to: &mut dyn Receiver) {
        if notice == Notice::End && self.bits_due == 0 {
            self.pins.set(span, self.register, to);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::values;
    use super::*;

    #[test]
    fn only_the_last_byte_before_the_latch_reaches_the_pins() {
        let (mut port, mut to) = (Hc595.open(&[], &Settings::default()).remove(0).port, (Vec::new(), ()));
        for load in [&[0xC2][..], &[0x00, 0xC6], &[0xC2]] {
            load.iter().for_each(|&mosi| {
                port.frame(Span::default(), Frame::Word { mosi, miso: None, data: false }, &mut to)
            });
            port.notice(Span::default(), Notice::End, &mut to);
        }
        assert_eq!(values(&to.0), [0x101]);
    }
}
