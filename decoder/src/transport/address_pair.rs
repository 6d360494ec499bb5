//! I2C with one address for commands and the next for data.

use super::addressee::{self, Addressee};
use super::{Access, Opened, Port, Receiver, Transport};
use crate::base::{Evidence, Frame, Settings, Span, Time, criteria};
use crate::link::LinkKind;

criteria! {
    BOTH_ADDRESSES = 6.0, "writes to both addresses of a pair", "sensors and OLEDs answer there too, but each at only one";
    HALF_OF_THE_USUAL_PAIR = -4.0, "only one address of the usual pair is written to", "a set-up alone is like that";
    HALF_OF_ANOTHER_PAIR = -40.0, "only one address of another pair is written to", "OLEDs are at those addresses";
}

/// Commands go to an even address, and data to the odd one after it.
#[derive(Clone, Copy, Debug)]
pub struct AddressPair {
    first: u8,
    last: u8,
}

impl AddressPair {
    /// For a device whose pair lies within these 7-bit addresses. The first pair is the usual one.
    pub const fn within(first: u8, last: u8) -> AddressPair {
        AddressPair { first, last }
    }
}

#[derive(Clone, Debug)]
struct PairPort(Addressee);

impl Transport for AddressPair {
    fn link(&self) -> LinkKind {
        LinkKind::I2c
    }

    fn open(&self, frames: &[(Span, Frame)], settings: &Settings) -> Vec<Opened> {
        let writes = addressee::writes(frames);
        let is_written = |address: u8| writes.iter().any(|write| write.0 == address);
        let open = |even: u8| {
            let writes = match (is_written(even) && is_written(even + 1), even == self.first) {
                (true, _) => BOTH_ADDRESSES,
                (false, true) => HALF_OF_THE_USUAL_PAIR,
                (false, false) => HALF_OF_ANOTHER_PAIR,
            };
            Opened {
                evidence: Evidence::default().check(writes, true),
                settings: vec![format!("addresses {even:02X} and {:02X}", even + 1)],
                addresses: Some(even..=even + 1),
                ..Opened::new(PairPort(Addressee::new(Some(even..=even + 1))))
            }
        };
        let mut evens = addressee::candidates(frames, settings.address, self.first..=self.last);
        evens.iter_mut().for_each(|address| *address &= !1);
        evens.dedup();
        evens.into_iter().map(open).collect()
    }
}

impl Port for PairPort {
    fn frame(&mut self, span: Span, frame: Frame, to: &mut dyn Receiver) {
        if let Some(byte) = self.0.byte(span, frame, to.output()) {
            to.access(Access { read: byte.read, ..Access::write(span, byte.address & 1 == 1, byte.value) });
        }
    }

    fn finish(&mut self, end: Time, to: &mut dyn Receiver) {
        self.0.finish(end, to.output());
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{run, writes};
    use super::*;

    #[test]
    fn a_whole_pair_outweighs_a_lone_address() {
        let frames = writes(&[&[0x38, 0xAC, 0x33], &[0x3A, 0xB0], &[0x3B, 0x7E]]);
        let opened = AddressPair::within(0x38, 0x3F).open(&frames, &Settings::default());
        assert!(opened[0].evidence.points() < 0.0 && opened[1].evidence.points() > 0.0);
        assert_eq!(run(&opened[1], &frames).0, [0xB0, 0x17E]);
    }
}
