//! The part of a capture that detection looks at. It moves on in bounded memory: a busy channel's edges are dropped
//! at each move, and a quiet one's are kept until it has enough, so that a fast clock cannot crowd a slow wire out.

use std::collections::HashSet;

use super::{BUSY_EDGES, Glitch, GlitchFilter, Mapper, Sample, Trace, Wiring, noise};
use crate::base::Time;
use crate::capture::{Capture, Edge, Level};

/// With more edges than this kept, every channel counts as busy.
const MOST_KEPT: usize = 1 << 17;

#[derive(Clone, Debug, Default)]
pub(crate) struct Window {
    traces: Vec<Trace>,
    capture_start: Time,
    pub(crate) end: Time,
    /// The capture has no further edges.
    pub(crate) is_at_end: bool,
    /// The sample period, or zero where none is stated.
    pub(crate) resolution: Time,
}

impl Window {
    /// An empty window at the start of a capture.
    pub(crate) fn new(capture: &Capture) -> Window {
        let header = capture.header();
        let traces = vec![Trace::starting_at(header.start); header.channels.len()];
        Window {
            traces,
            capture_start: header.start,
            end: header.start,
            is_at_end: false,
            resolution: header.sample_period(),
        }
    }

    /// Adds the edges that were last read from the capture.
    pub(crate) fn extend(&mut self, edges: &[Edge], capture: &Capture) {
        for &edge in edges.iter().filter(|edge| edge.level != Level::Unknown) {
            self.traces[edge.channel as usize].push(edge);
        }
        (self.end, self.is_at_end) = (capture.span().end, capture.end().is_some());
    }

    /// Drops the spikes that floating pins make before the traffic.
    pub(crate) fn drop_power_on_noise(&mut self) {
        for (end, trace) in noise::ends(&self.traces, self.resolution, self.end).into_iter().zip(&mut self.traces) {
            end.into_iter().for_each(|end| trace.drop_before(end));
            trace.noise_end = end;
        }
    }

    /// Where the power-on noise on some pins ends, if they have any.
    pub(crate) fn noise_end(&self, wiring: &Wiring) -> Option<Time> {
        wiring.channels().filter_map(|channel| self.trace(channel).noise_end).max()
    }

    /// Drops the edges of the busy channels.
    pub(crate) fn move_on(&mut self) {
        let is_busy = |trace: &Trace| trace.edges.len() > BUSY_EDGES;
        let kept: usize = self.traces.iter().filter(|trace| !is_busy(trace)).map(|trace| trace.edges.len()).sum();
        let is_dropped = |trace: &&mut Trace| is_busy(trace) || kept > MOST_KEPT && !trace.toggles().is_empty();
        self.traces.iter_mut().filter(is_dropped).for_each(|trace| trace.drop_before(self.end));
    }

    /// Drops what comes before `now`.
    pub(crate) fn drop_before(&mut self, now: Time) {
        self.traces.iter_mut().filter(|trace| trace.from < now).for_each(|trace| trace.drop_before(now));
    }

    /// Each channel's last level.
    pub(crate) fn levels(&self) -> impl Iterator<Item = Edge> {
        self.traces.iter().filter_map(|trace| Some(Edge { time: self.end - Time::ps(1), ..*trace.edges.last()? }))
    }

    pub(crate) fn trace(&self, channel: u32) -> &Trace {
        &self.traces[channel as usize]
    }

    pub(crate) fn edge_count(&self, channel: u32) -> usize {
        self.trace(channel).toggles().len()
    }

    pub(crate) fn moves(&self, channel: u32) -> bool {
        self.edge_count(channel) > 0
    }

    /// The channels that move, without those that repeat an earlier one.
    pub(crate) fn movers(&self) -> Vec<u32> {
        self.distinct((0..self.traces.len() as u32).filter(|&channel| self.moves(channel)))
    }

    pub(crate) fn distinct(&self, channels: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut seen = HashSet::new();
        channels.into_iter().filter(|&channel| seen.insert(self.trace(channel).digest)).collect()
    }

    /// The same edges, had their unit of time been `divisor` times shorter.
    pub(crate) fn shrunk(&self, divisor: i64) -> Window {
        let shrink = |trace: &Trace| {
            let mut shrunk = Trace::starting_at(trace.from / divisor);
            trace.edges.iter().for_each(|edge| shrunk.push(Edge { time: edge.time / divisor, ..*edge }));
            shrunk
        };
        let (capture_start, end) = (self.capture_start / divisor, self.end / divisor);
        Window {
            traces: self.traces.iter().map(shrink).collect(),
            capture_start,
            end,
            is_at_end: self.is_at_end,
            resolution: Time::ZERO,
        }
    }

    /// The changes of some pins, from where the window has all of them, up to `most` edges of any one.
    pub(crate) fn sample(&self, wiring: &Wiring, glitch: Glitch, most: usize) -> Sample {
        let mut channels: Vec<u32> = wiring.channels().collect();
        channels.sort_unstable();
        channels.dedup();
        let start = channels.iter().map(|&channel| self.trace(channel).from).max().unwrap_or(self.capture_start);
        let is_head = start == self.noise_end(wiring).unwrap_or(self.capture_start);
        let (mut edges, mut end) = (Vec::new(), self.end);
        for trace in channels.iter().map(|&channel| self.trace(channel)) {
            let (earlier, later) = trace.edges.split_at(trace.edges.partition_point(|edge| edge.time < start));
            edges.extend(earlier.last().map(|&edge| Edge { time: start - Time::ps(1), ..edge }));
            edges.extend(later.iter().take(most));
            end = later.get(most).map_or(end, |next| end.min(next.time - Time::ps(1)));
        }
        edges.sort_by_key(|edge| edge.time);

        let (mut mapper, mut filter, mut changes) =
            (Mapper::new(wiring), GlitchFilter::new(glitch), Vec::with_capacity(edges.len()));
        for &edge in edges.iter().take_while(|edge| edge.time <= end) {
            mapper.feed(edge, |change| filter.feed(change, |change| changes.push(change)));
        }
        mapper.flush_before(end + Time::ps(1), |change| filter.feed(change, |change| changes.push(change)));
        filter.release(end + glitch.width, |change| changes.push(change));
        Sample {
            changes,
            end,
            resolution: self.resolution,
            wired: wiring.wired(),
            side_pins: wiring.side_pins,
            is_head,
            is_tail: self.is_at_end && end == self.end,
        }
    }
}
