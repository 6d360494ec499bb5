//! Reads a capture as the changes of some pins.

use super::packed::PinTable;
use super::{Glitch, GlitchFilter, Mapper, Wiring};
use crate::base::{Change, Result, Time};
use crate::capture::{Capture, Edge, SampleSink, Samples};

#[derive(Clone, Debug)]
pub(crate) struct PinReader {
    mapper: Mapper,
    /// For a capture of packed samples. It takes over from the mapper once the pins have their first levels.
    table: Option<PinTable>,
    /// Absent where no pulse can be short enough for it.
    filter: Option<GlitchFilter>,
    /// Edges count as if they came no sooner than this, so power-on noise only sets the first levels.
    noise_end: Time,
    changes: Vec<Change>,
    filtered: Vec<Change>,
}

impl PinReader {
    pub(crate) fn new(
        capture: &mut Capture,
        wiring: &Wiring,
        glitch: Glitch,
        noise_end: Option<Time>,
    ) -> PinReader {
        let table = capture.sample_bits().map(|bits| PinTable::new(wiring, bits));
        // Rounding can make a sample one picosecond shorter than the period.
        let shortest_pulse =
            if table.is_some() { capture.header().sample_period() - Time::ps(1) } else { Time::ZERO };
        let filter = (glitch.width > shortest_pulse).then(|| GlitchFilter::new(glitch));
        let (mapper, noise_end) = (Mapper::new(wiring), noise_end.unwrap_or(Time::ps(i64::MIN)));
        PinReader { mapper, table, filter, noise_end, changes: Vec::new(), filtered: Vec::new() }
    }

    /// Takes a batch of edges, after which there is none before `horizon`.
    pub(crate) fn take_edges(&mut self, edges: &[Edge], horizon: Time) {
        let PinReader { mapper, changes, noise_end, .. } = self;
        changes.clear();
        for &edge in edges {
            mapper.feed(Edge { time: edge.time.max(*noise_end), ..edge }, |change| changes.push(change));
        }
        mapper.flush_before(horizon, |change| changes.push(change));
    }

    /// The changes of the last batch, and the time before which there are no others.
    pub(crate) fn changes(&mut self, horizon: Time) -> (&[Change], Time) {
        let PinReader { filter, changes, filtered, .. } = self;
        let Some(filter) = filter else { return (changes, horizon) };
        filtered.clear();
        changes.iter().for_each(|&change| filter.feed(change, |change| filtered.push(change)));
        let settled = filter.release(horizon, |change| filtered.push(change));
        (filtered, settled)
    }
}

/// Hands each batch of a capture to the readers of several sets of pins.
#[derive(Debug, Default)]
pub(crate) struct Batch {
    /// The edges that are read and not handed on yet: at first, those that detection looked at.
    edges: Vec<Edge>,
    /// By channel: whether it is watched. Empty where none is.
    watched: Vec<bool>,
    /// The same as bits of a packed sample.
    watched_bits: u64,
    /// A watched channel has moved.
    pub(crate) has_news: bool,
}

impl Batch {
    /// `read_ahead` are the edges that have been taken from the capture already.
    pub(crate) fn new(read_ahead: Vec<Edge>) -> Batch {
        Batch { edges: read_ahead, ..Batch::default() }
    }

    /// Watches some channels from now on.
    pub(crate) fn watch(&mut self, capture: &mut Capture, channels: &[u32]) {
        self.watched = vec![false; channels.iter().max().map_or(0, |&last| last as usize + 1)];
        channels.iter().for_each(|&channel| self.watched[channel as usize] = true);
        let bits = capture.sample_bits().map(|bits| channels.iter().map(|&it| 1 << bits[it as usize]).sum());
        (self.watched_bits, self.has_news) = (bits.unwrap_or(0), false);
    }

    /// Reads a batch, and appends the capture's new edges to `fresh` if there is one. Returns the time before which all is read.
    pub(crate) fn read(
        &mut self,
        capture: &mut Capture,
        readers: &mut [PinReader],
        fresh: Option<&mut Vec<Edge>>,
    ) -> Result<Time> {
        let is_settled =
            |reader: &mut PinReader| reader.table.is_some() && reader.mapper.settled_levels().is_some();
        if self.edges.is_empty() && fresh.is_none() && readers.iter_mut().all(is_settled) {
            capture.read_samples(&mut Unpacker { batch: self, readers })?;
            if capture.end().is_some() {
                readers.iter_mut().for_each(|reader| reader.changes.clear());
            }
            return Ok(capture.horizon());
        }
        if self.edges.is_empty() {
            capture.read(&mut self.edges)?;
            fresh.into_iter().for_each(|fresh| fresh.extend_from_slice(&self.edges));
        }
        self.has_news |= !self.watched.is_empty()
            && self.edges.iter().any(|edge| self.watched.get(edge.channel as usize) == Some(&true));
        readers.iter_mut().for_each(|reader| reader.take_edges(&self.edges, capture.horizon()));
        self.edges.clear();
        Ok(capture.horizon())
    }
}

struct Unpacker<'a> {
    batch: &'a mut Batch,
    readers: &'a mut [PinReader],
}

impl SampleSink for Unpacker<'_> {
    fn take(&mut self, before: u64, samples: impl Samples) {
        if self.batch.watched_bits != 0 {
            let moved = samples.clone().fold(0, |moved, (_, sample)| moved | (sample ^ before));
            self.batch.has_news |= moved & self.batch.watched_bits != 0;
        }
        for PinReader { mapper, table, changes, .. } in self.readers.iter_mut() {
            if let Some((table, levels)) = table.as_ref().zip(mapper.settled_levels()) {
                table.unpack(samples.clone(), levels, changes);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::{Role, seeded};
    use crate::capture::ReadOptions;

    fn all_changes(mut capture: Capture, mut reader: PinReader) -> Vec<Change> {
        let (mut changes, mut batch) = (Vec::new(), Batch::default());
        while capture.end().is_none() {
            let horizon = batch.read(&mut capture, std::slice::from_mut(&mut reader), None).unwrap();
            changes.extend(reader.changes(horizon).0);
        }
        changes
    }

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn the_table_gives_the_same_changes_as_the_edges(
            runs in prop::collection::vec((any::<[u8; 3]>(), 1..6_usize), 50..200),
            unitsize in 1..=3_usize,
            channels: [u32; 3],
            inverted: u64,
            glitch_nanos in prop::sample::select(vec![0, 41, 42, 100]),
        ) {
            let once = runs.iter().flat_map(|(sample, count)| sample[..unitsize].repeat(*count));
            let bytes = once.collect::<Vec<u8>>().repeat(40_000 / runs.len());
            let options = ReadOptions { samplerate: Some(24e6), unitsize: Some(unitsize), ..ReadOptions::default() };
            let open = || Capture::from_bytes("raw", bytes.clone(), &options).unwrap();
            let pins = [Role::Sck, Role::Mosi, Role::Cs].into_iter().zip(channels.map(|channel| channel % (8 * unitsize as u32)));
            let (wiring, glitch) = (Wiring { inverted, ..Wiring::new(pins) }, Glitch::on_every_pin(Time::ns(glitch_nanos)));
            let fast = PinReader::new(&mut open(), &wiring, glitch, None);
            prop_assert!(fast.table.is_some());
            let plain = PinReader { table: None, filter: Some(GlitchFilter::new(glitch)), ..fast.clone() };
            prop_assert!(all_changes(open(), fast) == all_changes(open(), plain));
        }
    }
}
