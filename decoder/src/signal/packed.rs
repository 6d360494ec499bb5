//! The fast way from packed samples to changes of the pins: a table look-up for each sample, and no edges between.

use super::Wiring;
use crate::base::Change;
use crate::capture::Samples;

/// Which pins are high in a sample.
#[derive(Clone, Debug)]
pub(super) struct PinTable {
    /// For each byte of a sample that holds a pin: its shift, and the pins that each of its values sets.
    bytes: Vec<(u32, [u64; 256])>,
    inverted: u64,
}

impl PinTable {
    pub(super) fn new(wiring: &Wiring, bit_of_channel: &[usize]) -> PinTable {
        let pins = || wiring.pins.iter().map(|&(role, channel)| (role.bit(), bit_of_channel[channel as usize]));
        let table_of = |byte: usize| {
            let sets = |value: usize| pins().filter(move |pin| pin.1 / 8 == byte && value >> (pin.1 % 8) & 1 == 1);
            (8 * byte as u32, std::array::from_fn(|value| sets(value).fold(0, |levels, pin| levels | pin.0)))
        };
        let bytes = (0..8).filter(|&byte| pins().any(|pin| pin.1 / 8 == byte)).map(table_of).collect();
        PinTable { bytes, inverted: wiring.inverted & wiring.wired() }
    }

    /// Turns a batch of samples into changes. `levels` are the pins' before the batch, and then after it.
    pub(super) fn unpack(&self, samples: impl Samples, levels: &mut u64, changes: &mut Vec<Change>) {
        let look_up = |(shift, pins): &(u32, [u64; 256]), sample: u64| pins[usize::from((sample >> shift) as u8)];
        let of_all = |sample: u64| self.bytes.iter().fold(0, |levels, byte| levels | look_up(byte, sample));
        match &self.bytes[..] {
            [only] => self.unpack_with(samples, |sample| look_up(only, sample), levels, changes),
            _ => self.unpack_with(samples, of_all, levels, changes),
        }
    }

    #[inline]
    fn unpack_with(
        &self,
        samples: impl Samples,
        high_pins: impl Fn(u64) -> u64,
        levels: &mut u64,
        changes: &mut Vec<Change>,
    ) {
        let (inverted, mut before, mut count) = (self.inverted, *levels, 0);
        // What is left of the last batch is overwritten, which spares filling the vector anew.
        changes.resize(samples.len(), Change::default());
        let places = &mut changes[..];
        for (time, sample) in samples {
            let levels = high_pins(sample) ^ inverted;
            // Written always and kept only if a pin moves, since a branch on that would be hard to predict.
            places[count] = Change::new(time, levels, levels ^ before);
            count += usize::from(levels != before);
            before = levels;
        }
        changes.truncate(count);
        *levels = before;
    }
}
