//! Edges that a program made, served like a file's.

use std::sync::Arc;

use super::{BATCH, Edge, Header, Opener, Reach, Source};
use crate::{Error, Result, Time};

pub(super) fn opener(header: Header, edges: Vec<Edge>, end: Time) -> Result<Opener> {
    let times = std::iter::once(header.start).chain(edges.iter().map(|edge| edge.time)).chain([end]);
    let in_range = header.start >= -Time::MAX && end <= Time::MAX;
    if !times.is_sorted() || !in_range || edges.iter().any(|edge| edge.channel as usize >= header.channels.len()) {
        return Err(Error::new(
            "the edges are out of order, outside the span, or on a channel that is not named",
            "Sort them by time and name every channel.",
        ));
    }
    let edges: Arc<[Edge]> = edges.into();
    Ok(Arc::new(move || Ok((header.clone(), Box::new(Replay { edges: edges.clone(), next: 0, end })))))
}

struct Replay {
    edges: Arc<[Edge]>,
    next: usize,
    end: Time,
}

impl Source for Replay {
    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach> {
        let stop = self.edges.len().min(self.next + BATCH);
        edges.extend_from_slice(&self.edges[self.next..stop]);
        self.next = stop;
        Ok(self.edges.get(stop).map_or(Reach::closed(self.end), |edge| Reach::Until(edge.time)))
    }

    fn progress(&self) -> Option<f64> {
        Some(self.next as f64 / self.edges.len().max(1) as f64)
    }
}
