//! One channel in the part of a capture that detection looks at.

use crate::base::Time;
use crate::capture::{Edge, Level};

/// A channel with this many edges has shown what it carries.
pub(crate) const BUSY_EDGES: usize = 2048;

/// The edges of one channel. A floating line counts as high.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// Edges before this were dropped.
    pub(super) from: Time,
    /// Its power-on noise lasts until this.
    pub(super) noise_end: Option<Time>,
    pub(super) edges: Vec<Edge>,
    /// The level before the first toggle.
    starts_high: Option<bool>,
    toggles: Vec<Time>,
    /// Equal for channels that carry the same signal.
    pub(super) digest: u64,
}

impl Trace {
    pub(super) fn starting_at(from: Time) -> Trace {
        Trace { from, ..Trace::default() }
    }

    #[inline]
    pub(super) fn push(&mut self, edge: Edge) {
        let high = edge.level != Level::Low;
        if self.starts_high.is_none() {
            self.starts_high = Some(high);
        } else if high != self.is_high_after(self.toggles.len()) {
            self.toggles.push(edge.time);
            self.digest = (self.digest ^ edge.time.picos() as u64 ^ u64::from(high))
                .wrapping_mul(0x0100_0000_01B3)
                .rotate_left(23);
        }
        self.edges.push(edge);
    }

    /// Keeps only its level at `now`, and what comes later.
    pub(super) fn drop_before(&mut self, now: Time) {
        let first = self.edges.partition_point(|edge| edge.time < now);
        let level = first.checked_sub(1).map(|last| Edge { time: now - Time::ps(1), ..self.edges[last] });
        let later = self.edges.split_off(first);
        self.edges.clear();
        self.toggles.clear();
        (self.from, self.starts_high, self.digest) = (now, None, 0);
        level.into_iter().chain(later).for_each(|edge| self.push(edge));
    }

    /// The times at which it changes its level.
    pub fn toggles(&self) -> &[Time] {
        &self.toggles
    }

    /// The level after so many toggles.
    pub fn is_high_after(&self, toggles: usize) -> bool {
        self.starts_high.unwrap_or(false) ^ (toggles % 2 == 1)
    }

    /// The times of its rises, or else of its falls.
    pub fn edges_to(&self, high: bool) -> impl Iterator<Item = Time> + Clone {
        self.toggles.iter().copied().skip(usize::from(self.is_high_after(1) != high)).step_by(2)
    }

    /// The lengths of its whole high levels, or else of its low ones.
    pub fn lengths(&self, high: bool) -> impl Iterator<Item = Time> + Clone {
        let levels = self.toggles.windows(2).skip(usize::from(self.is_high_after(1) != high));
        levels.step_by(2).map(|pair| pair[1] - pair[0])
    }

    /// The levels that it has just before each of some times, which are in order.
    pub fn levels_at(&self, times: impl Iterator<Item = Time>) -> impl Iterator<Item = bool> {
        let mut passed = 0;
        times.map(move |time| {
            passed += self.toggles[passed..].iter().take_while(|&&toggle| toggle < time).count();
            self.is_high_after(passed)
        })
    }
}
