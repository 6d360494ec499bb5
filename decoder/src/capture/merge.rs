//! Joins channels that are stored apart into one stream in order of time.

use super::{Edge, End, Reach, Source};
use crate::{Result, Time};

struct Lane {
    source: Box<dyn Source>,
    waiting: Vec<Edge>,
    reach: Reach,
}

struct Merge(Vec<Lane>);

pub(super) fn merge(mut sources: Vec<Box<dyn Source>>, start: Time) -> Box<dyn Source> {
    if sources.len() == 1 {
        return sources.remove(0);
    }
    let lanes = sources.into_iter().map(|source| Lane { source, waiting: Vec::new(), reach: Reach::Until(start) });
    Box::new(Merge(lanes.collect()))
}

impl Merge {
    fn hindmost(&mut self) -> Option<&mut Lane> {
        self.0.iter_mut().filter(|lane| matches!(lane.reach, Reach::Until(_))).min_by_key(|lane| lane.reach.time())
    }
}

impl Source for Merge {
    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach> {
        if let Some(lane) = self.hindmost() {
            lane.reach = lane.source.read(&mut lane.waiting)?;
        }
        let horizon = self.hindmost().map(|lane| lane.reach.time());
        let first = edges.len();
        for lane in &mut self.0 {
            let ready = lane.waiting.partition_point(|edge| horizon.is_none_or(|horizon| edge.time <= horizon));
            edges.extend(lane.waiting.drain(..ready));
        }
        edges[first..].sort_by_key(|edge| edge.time);
        let time = self.0.iter().map(|lane| lane.reach.time()).max().unwrap_or_default();
        Ok(horizon.map_or(Reach::End(End { time, open: false }), Reach::Until))
    }

    fn progress(&self) -> Option<f64> {
        self.0.iter().map(|lane| lane.source.progress()).sum::<Option<f64>>().map(|sum| sum / self.0.len() as f64)
    }
}
