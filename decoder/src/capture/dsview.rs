//! DSView's `.dsl` files: each channel apart, eight samples to a byte.

use super::archive::{self, Archive, Joined, damaged};
use super::samples::SampleClock;
use super::scan::common_prefix;
use super::{Channel, Edge, Format, Header, Opened, Reach, ReadOptions, Source, bounds, merge, sigrok, store};
use crate::{Error, Result, Time};

const BUFFER: usize = 2048;

pub(super) fn open(mut archive: Archive, options: &ReadOptions) -> Result<Opened> {
    let settings = archive.settings("header")?;
    if settings.get("device mode").is_some_and(|mode| mode != "0") {
        return Err(Error::new("this DSView file is from oscilloscope or analog mode", "Export it as CSV."));
    }
    if archive.has("data") {
        return Err(Error::new(
            "this file has the layout of an old DSView",
            "Save it with a current one, or export CSV.",
        ));
    }
    let rate = sigrok::samplerate(&settings, options)?;
    let number = |key: &str| settings.get(key).and_then(|value| value.parse::<u64>().ok());
    let probes = sigrok::numbered(&settings, "probe");
    bounds::check(probes.len(), bounds::STREAMS, "channels")?;

    let mut sources: Vec<Box<dyn Source>> = Vec::new();
    let mut size = None;
    for (channel, probe) in (0..).zip(probes.keys()) {
        let blocks = archive.chunks(&format!("L-{probe}/"), 0)?;
        let bytes = archive::total_size(&blocks);
        if *size.get_or_insert(bytes) != bytes
            || number("total blocks").is_some_and(|all| all > blocks.len() as u64)
        {
            return Err(damaged(format!("a chunk of channel {probe} is missing")));
        }
        // When a range was saved, the header still counts the whole capture.
        let total = number("total samples").unwrap_or(u64::MAX).min(bytes.saturating_mul(8));
        let (data, clock) = (Joined::new(&blocks), SampleClock::new(rate));
        sources.push(Box::new(BitSource { data, clock, channel, high: None, position: 0, total }));
    }
    if sources.is_empty() {
        return Err(damaged("the header names no channel"));
    }
    let channels = probes.into_values().map(Channel::named).collect();
    Ok((Header::new(Format::DsView, Some(rate), channels), merge::merge(sources, Time::ZERO)))
}

struct BitSource {
    data: Joined,
    clock: SampleClock,
    channel: u32,
    high: Option<bool>,
    position: u64,
    total: u64,
}

impl Source for BitSource {
    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach> {
        let mut buffer = [0; BUFFER];
        let filled = store::fill(&mut self.data, &mut buffer)?;
        let mut index = 0;
        while index < filled {
            for bit in 0..8 {
                let (sample, high) = (self.position + index as u64 * 8 + bit, buffer[index] >> bit & 1 == 1);
                if sample < self.total && self.high.replace(high) != Some(high) {
                    edges.push(Edge::new(self.clock.time(sample)?, self.channel, high));
                }
            }
            if matches!(buffer[index], 0x00 | 0xff) {
                index += common_prefix(&buffer[index..filled], &buffer[index + 1..filled]);
            }
            index += 1;
        }
        self.position += filled as u64 * 8;
        let time = self.clock.time(self.position.min(self.total))?;
        Ok(if filled == 0 { Reach::closed(time) } else { Reach::Until(time) })
    }

    fn progress(&self) -> Option<f64> {
        Some((self.position as f64 / self.total.max(1) as f64).min(1.0))
    }
}
