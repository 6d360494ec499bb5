//! From packed logic samples to edges.

use std::io::Read;

use super::scan::{common_prefix, differences};
use super::{Edge, Reach, Source, bounds, store};
use crate::base::Setting;
use crate::{Error, Result, Time};

/// Big enough that inflating runs at full speed, small enough to stay in the processor's cache.
const BUFFER: usize = 256 << 10;

/// The most runs in a block of one-byte samples. Smaller blocks cost the threads more wake-ups.
pub(super) const MOST_RUNS: usize = 16_384;
/// After a run this short, more are likely, and they are looked for 64 bytes at a time.
const SHORT_RUN: usize = 16;

/// Turns sample numbers into times.
#[derive(Clone, Copy)]
pub(super) struct SampleClock {
    /// Picoseconds per sample, with [`SampleClock::FRACTION`] bits after the point.
    period: u128,
    last_sample: u64,
}

impl SampleClock {
    const FRACTION: u32 = 48;

    pub(super) fn new(rate: f64) -> SampleClock {
        let millihertz = ((rate * 1e3).round() as u128).max(1);
        let period = ((1_000_000_000_000_000_u128 << Self::FRACTION) / millihertz).max(1);
        let last_sample = ((Time::MAX.picos() as u128) << Self::FRACTION) / period;
        SampleClock { period, last_sample: u64::try_from(last_sample).unwrap_or(u64::MAX) }
    }

    #[inline]
    pub(super) fn time(self, sample: u64) -> Result<Time> {
        if sample > self.last_sample {
            return Err(bounds::too_late());
        }
        Ok(self.checked_time(sample))
    }

    /// For a sample that is known to be no later than one whose time is in range.
    #[inline]
    fn checked_time(self, sample: u64) -> Time {
        let half = 1 << (Self::FRACTION - 1);
        Time::ps(((u128::from(sample) * self.period + half) >> Self::FRACTION) as i64)
    }
}

pub(super) fn missing_rate() -> Error {
    Error::new("the capture states no sample rate", "Give the rate that it was taken at.")
        .with_hint(Setting::Samplerate.to("1MHz"))
}

/// A stretch of samples, as the places where a new value begins.
#[derive(Debug, Default)]
pub(super) struct Block {
    /// The sample's number within the block, and its value.
    pub(super) runs: Vec<(u32, u64)>,
    pub(super) samples: u32,
}

/// A supply of blocks.
pub(super) trait Blocks: Send {
    fn next_block(&mut self) -> Result<Option<Block>>;
}

/// Cuts a stream of samples into blocks.
pub(super) struct Scanner<R> {
    reader: R,
    unitsize: usize,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<R: Read> Scanner<R> {
    /// `size` is a hint, so that a small input gets a small buffer.
    pub(super) fn new(reader: R, unitsize: usize, size: u64) -> Scanner<R> {
        Scanner { reader, unitsize, buffer: vec![0; size.clamp(64, BUFFER as u64) as usize], start: 0, end: 0 }
    }

    pub(super) fn restart(&mut self, reader: R) {
        (self.reader, self.start, self.end) = (reader, 0, 0);
    }

    /// Reads until a whole sample is at hand. Returns whether one is.
    fn refill(&mut self) -> Result<bool> {
        while self.end - self.start < self.unitsize {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            match store::read_some(&mut self.reader, &mut self.buffer[self.end..])? {
                0 if self.end == 0 => return Ok(false),
                0 => {
                    return Err(Error::new(
                        format!("the data is truncated in the middle of a {}-byte sample", self.unitsize),
                        "Check the bytes per sample, or save the capture again.",
                    )
                    .with_hint(Setting::Unitsize.to("BYTES")));
                }
                count => self.end += count,
            }
        }
        Ok(true)
    }
}

impl<R: Read + Send> Blocks for Scanner<R> {
    fn next_block(&mut self) -> Result<Option<Block>> {
        if !self.refill()? {
            return Ok(None);
        }
        let data = &self.buffer[self.start..self.end];
        // A constant size spares the usual cases a division for every edge.
        let block = match self.unitsize {
            1 => find_runs(data, 1),
            2 => find_runs(data, 2),
            other => find_runs(data, other),
        };
        self.start += block.samples as usize * self.unitsize;
        Ok(Some(block))
    }
}

#[inline(always)]
pub(super) fn find_runs(data: &[u8], unitsize: usize) -> Block {
    let (samples, most) = (data.len() / unitsize, MOST_RUNS / unitsize);
    let data = &data[..samples * unitsize];
    let run_at = |sample: usize| {
        let bytes = &data[sample * unitsize..][..unitsize];
        (sample as u32, bytes.iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte)))
    };
    let (mut runs, mut next) = (Vec::new(), 0);
    while next < samples && runs.len() < most {
        runs.push(run_at(next));
        let rest_of_run =
            |last: usize| common_prefix(&data[last * unitsize..], &data[(last + 1) * unitsize..]) / unitsize;
        let length = 1 + rest_of_run(next);
        if length >= SHORT_RUN || unitsize > 2 {
            next += length;
            continue;
        }
        next = if unitsize == 1 {
            add_short_runs::<1>(data, next, &mut runs)
        } else {
            add_short_runs::<2>(data, next, &mut runs)
        };
        next += 1 + rest_of_run(next);
    }
    Block { runs, samples: next as u32 }
}

/// Adds the runs after sample `last`, for as long as every 64 bytes hold one. Returns the last sample that it looked at.
#[inline(never)]
fn add_short_runs<const UNITSIZE: usize>(data: &[u8], mut last: usize, runs: &mut Vec<(u32, u64)>) -> usize {
    let most = MOST_RUNS / UNITSIZE;
    // A vector of its own keeps its length in a register.
    let mut all = std::mem::take(runs);
    all.reserve_exact(most + 64 - all.len());
    while all.len() < most
        && let Some((before, after)) =
            data[last * UNITSIZE..].first_chunk().zip(data[(last + 1) * UNITSIZE..].first_chunk::<64>())
    {
        let bytes = differences(before, after);
        let mut changes = if UNITSIZE == 1 { bytes } else { (bytes | bytes >> 1) & 0x5555_5555_5555_5555 };
        if changes == 0 {
            break;
        }
        while changes != 0 {
            let place = changes.trailing_zeros() as usize;
            let high_byte = if UNITSIZE == 1 { 0 } else { after[place | 1] };
            all.push(((last + 1 + place / UNITSIZE) as u32, u64::from(after[place]) | u64::from(high_byte) << 8));
            changes &= changes - 1;
        }
        last += 64 / UNITSIZE;
    }
    *runs = all;
    last
}

/// Turns blocks into the edges of the recorded bits.
pub(super) struct LogicSource {
    blocks: Box<dyn Blocks>,
    clock: SampleClock,
    bit_of_channel: Vec<usize>,
    channel_of_bit: [u32; 64],
    recorded: u64,
    value: Option<u64>,
    position: u64,
    total: Option<u64>,
}

impl LogicSource {
    /// Channel `n` is bit `bits[n]` of a sample.
    pub(super) fn new(blocks: Box<dyn Blocks>, bits: &[usize], rate: f64, total: Option<u64>) -> LogicSource {
        let mut channel_of_bit = [0; 64];
        for (channel, bit) in (0..).zip(bits) {
            channel_of_bit[*bit] = channel;
        }
        let recorded = bits.iter().fold(0, |mask, bit| mask | 1 << bit);
        LogicSource {
            blocks,
            clock: SampleClock::new(rate),
            bit_of_channel: bits.to_vec(),
            channel_of_bit,
            recorded,
            value: None,
            position: 0,
            total,
        }
    }

    pub(super) fn bit_of_channel(&self) -> &[usize] {
        &self.bit_of_channel
    }

    /// Reads a block as whole samples, which spares a busy bus the work for each edge.
    pub(super) fn read_samples(&mut self, sink: &mut impl SampleSink) -> Result<Reach> {
        let Some(block) = self.blocks.next_block()? else {
            return Ok(Reach::closed(self.clock.time(self.position)?));
        };
        let (clock, first) = (self.clock, self.position);
        self.position += u64::from(block.samples);
        let end = clock.time(self.position)?;
        let before = self.value.unwrap_or(0);
        self.value = block.runs.last().map(|run| run.1).or(self.value);
        sink.take(
            before,
            block.runs.iter().map(|&(offset, value)| (clock.checked_time(first + u64::from(offset)), value)),
        );
        Ok(Reach::Until(end))
    }
}

/// The samples of a batch in which a channel may change, each with its time.
pub(crate) trait Samples: ExactSizeIterator<Item = (Time, u64)> + Clone {}

impl<S: ExactSizeIterator<Item = (Time, u64)> + Clone> Samples for S {}

pub(crate) trait SampleSink {
    /// `before` is the last sample of the batch before.
    fn take(&mut self, before: u64, samples: impl Samples);
}

impl Source for LogicSource {
    fn as_logic(&mut self) -> Option<&mut LogicSource> {
        Some(self)
    }

    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach> {
        let Some(block) = self.blocks.next_block()? else {
            return Ok(Reach::closed(self.clock.time(self.position)?));
        };
        for (offset, value) in block.runs {
            let mut changed = self.value.map_or(u64::MAX, |before| before ^ value) & self.recorded;
            self.value = Some(value);
            let time = self.clock.time(self.position + u64::from(offset))?;
            while changed != 0 {
                let bit = changed.trailing_zeros();
                edges.push(Edge::new(time, self.channel_of_bit[bit as usize], value >> bit & 1 == 1));
                changed &= changed - 1;
            }
        }
        self.position += u64::from(block.samples);
        Ok(Reach::Until(self.clock.time(self.position)?))
    }

    fn progress(&self) -> Option<f64> {
        self.total.map(|total| self.position as f64 / total.max(1) as f64)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_clock_gathers_no_error_over_a_day() {
        let day = SampleClock::new(24e6).time(24_000_000 * 86_400).unwrap();
        assert_eq!(day, Time::ms(86_400_000));
    }

    proptest! {
        #![proptest_config(crate::base::seeded(128))]
        #[test]
        fn blocks_expand_to_the_samples(
            runs in prop::collection::vec((0..4_u64, 0..8_u32, prop_oneof![1..4_usize, 1..4_usize, 1..400_usize]), 1..120),
            unitsize in 1..=8_usize,
            buffer in 64..5000_u64,
        ) {
            let values: Vec<u64> = runs.iter()
                .flat_map(|&(value, byte, count)| vec![value << (byte % unitsize as u32 * 8); count])
                .collect();
            let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()[..unitsize].to_vec()).collect();
            let mut scanner = Scanner::new(&bytes[..], unitsize, buffer);
            let mut expanded = Vec::new();
            while let Some(block) = scanner.next_block().unwrap() {
                for sample in 0..block.samples {
                    expanded.push(block.runs.iter().rfind(|run| run.0 <= sample).unwrap().1);
                }
            }
            prop_assert_eq!(expanded, values);
        }
    }
}
