//! Counts what a capture holds.

use super::{Capture, Header, Level};
use crate::{Result, Span};

/// A whole capture in figures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inventory {
    /// The format, the rate and the channels.
    pub header: Header,
    /// From its beginning to its end.
    pub span: Span,
    /// Per channel, how often it went from low to high or back.
    pub edges: Vec<u64>,
}

impl Capture {
    /// Reads to the end, and counts.
    pub fn inventory(mut self) -> Result<Inventory> {
        let mut levels = vec![None; self.header.channels.len()];
        let mut edges = vec![0; levels.len()];
        let (mut batch, mut has_more) = (Vec::new(), true);
        while has_more {
            has_more = self.read(&mut batch)?;
            for edge in batch.drain(..).filter(|edge| matches!(edge.level, Level::Low | Level::High)) {
                let before = levels[edge.channel as usize].replace(edge.level);
                edges[edge.channel as usize] += u64::from(before.is_some_and(|before| before != edge.level));
            }
        }
        Ok(Inventory { span: self.span(), header: self.header, edges })
    }
}
