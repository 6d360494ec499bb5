//! I2C with a control byte, as OLED controllers have it.

use super::addressee::{self, Addressee};
use super::{Access, Opened, Port, Receiver, Transport};
use crate::base::tally::share;
use crate::base::{Evidence, Frame, I2cSpeed, Settings, Span, Time, criteria};
use crate::link::LinkKind;

criteria! {
    CONTROL_BYTES = 4.0, "control bytes", "four values in 256 are one, but many sensors have a register 0";
    OTHER_FIRST_BYTES = -30.0, "writes begin with something else", "a sensor at the same address gets register numbers";
}
const NEARLY_ALL: f64 = 0.9;
/// In a control byte: the bytes that follow are data; and only one follows before the next control byte.
const DATA: u8 = 0x40;
const ONLY_ONE: u8 = 0x80;

/// Each write begins with a byte whose bit 6 is D/C. With bit 7 set, one byte follows and then another control byte.
#[derive(Clone, Copy, Debug)]
pub struct ControlByte {
    addresses: &'static [u8],
    rating: I2cSpeed,
}

impl ControlByte {
    /// For a device at one of these 7-bit addresses, which is rated for a speed class.
    pub const fn at(addresses: &'static [u8], rating: I2cSpeed) -> ControlByte {
        ControlByte { addresses, rating }
    }
}

#[derive(Clone, Debug)]
struct ControlPort {
    addressee: Addressee,
    /// The control byte in force. Absent while one is due.
    control: Option<u8>,
}

impl Transport for ControlByte {
    fn link(&self) -> LinkKind {
        LinkKind::I2c
    }

    fn open(&self, frames: &[(Span, Frame)], settings: &Settings) -> Vec<Opened> {
        let writes = addressee::writes(frames);
        let open = |address: u8| {
            let firsts = || writes.iter().filter(|write| write.0 == address).map(|write| write.1[0]);
            let proper = share(firsts().filter(|first| first & !(DATA | ONLY_ONE) == 0).count(), firsts().count());
            let port = ControlPort { addressee: Addressee::new(Some(address..=address)), control: None };
            Opened {
                evidence: Evidence::default()
                    .check(if proper > NEARLY_ALL { CONTROL_BYTES } else { OTHER_FIRST_BYTES }, true),
                settings: vec![format!("address {address:02X}")],
                addresses: Some(address..=address),
                rating: Some(self.rating),
                ..Opened::new(port)
            }
        };
        addressee::candidates(frames, settings.address, self.addresses.iter().copied())
            .into_iter()
            .map(open)
            .collect()
    }
}

impl Port for ControlPort {
    fn frame(&mut self, span: Span, frame: Frame, to: &mut dyn Receiver) {
        if let Frame::Address { .. } = frame {
            self.control = None;
        }
        let Some(byte) = self.addressee.byte(span, frame, to.output()) else { return };
        match self.control {
            _ if byte.read => to.access(Access { read: true, ..Access::write(span, false, byte.value) }),
            None => self.control = Some(byte.value),
            Some(control) => {
                self.control = Some(control).filter(|control| control & ONLY_ONE == 0);
                to.access(Access::write(span, control & DATA != 0, byte.value));
            }
        }
    }

    fn finish(&mut self, end: Time, to: &mut dyn Receiver) {
        self.addressee.finish(end, to.output());
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{run, writes};
    use super::*;

    const OLED: ControlByte = ControlByte::at(&[0x3C, 0x3D], I2cSpeed::Fast);

    #[test]
    fn bit_7_asks_for_another_control_byte_and_other_devices_are_skipped() {
        let frames =
            writes(&[&[0x3D, 0x80, 0xB1, 0xC0, 0x55, 0x40, 0x80, 0x00], &[0x38, 0xAC], &[0x3D, 0x00, 0x81, 0x40]]);
        let opened = OLED.open(&frames, &Settings::default());
        assert_eq!((opened.len(), opened[0].evidence.points() > 0.0), (1, true));
        assert_eq!(run(&opened[0], &frames).0, [0xB1, 0x155, 0x180, 0x100, 0x81, 0x40]);
    }

    #[test]
    fn writes_that_begin_otherwise_speak_against_it() {
        assert!(
            OLED.open(&writes(&[&[0x3C, 0xE2], &[0x3C, 0xAF]]), &Settings::default())[0].evidence.points() < 0.0
        );
    }
}
