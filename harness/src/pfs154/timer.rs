//! A counter that is brought up to date only when someone looks, and knows when it next requests an interrupt.

use super::Pin;

/// What a timer counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Source {
    #[default]
    Stopped,
    /// A clock with a period of this many ticks.
    Clock(u64),
    Edge {
        pin: Pin,
        rising: bool,
    },
}

/// When a timer requests its interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cycle {
    /// Eight bits: on going from `top` back to zero.
    UpTo { top: u8 },
    /// Sixteen bits: when a bit takes a level.
    Bit { bit: u8, rising: bool },
}

#[derive(Clone, Debug)]
pub(super) struct Timer {
    pub(super) count: u16,
    source: Source,
    cycle: Cycle,
    /// Ticks or edges to a count, and how many have gone by since the last one.
    step: u64,
    phase: u64,
    synced_at: u64,
}

impl Timer {
    pub(super) fn new() -> Timer {
        Timer { count: 0, source: Source::Stopped, cycle: Cycle::UpTo { top: 0 }, step: 1, phase: 0, synced_at: 0 }
    }

    /// The timer must be up to date.
    pub(super) fn configure(&mut self, source: Source, divider: u64, cycle: Cycle) {
        let step = if let Source::Clock(ticks) = source { ticks * divider } else { divider };
        if step != self.step {
            self.phase = 0;
        }
        (self.source, self.cycle, self.step) = (source, cycle, step);
    }

    /// Catches up with the clock. Returns whether it requested an interrupt on the way.
    pub(super) fn sync(&mut self, now: u64) -> bool {
        let elapsed = now - std::mem::replace(&mut self.synced_at, now);
        matches!(self.source, Source::Clock(_)) && self.feed(elapsed)
    }

    /// Counts an edge if it is the timer's source. Returns whether that requested an interrupt.
    pub(super) fn see_edges(&mut self, changed: u16, levels: u16) -> bool {
        let Source::Edge { pin, rising } = self.source else { return false };
        changed & pin.mask() != 0 && (levels & pin.mask() != 0) == rising && self.feed(1)
    }

    /// The tick of the next request.
    pub(super) fn due(&self) -> u64 {
        match self.source {
            Source::Clock(_) => self.synced_at + self.counts_to_request() * self.step - self.phase,
            _ => u64::MAX,
        }
    }

    fn counts_to_request(&self) -> u64 {
        match self.cycle {
            // A count above the top first runs through 255.
            Cycle::UpTo { top } => u64::from(top.wrapping_sub(self.count as u8)) + 1,
            Cycle::Bit { bit, rising } => {
                let (target, period) = (u64::from(rising) << bit, 2 << bit);
                (target.wrapping_sub(u64::from(self.count) + 1) & (period - 1)) + 1
            }
        }
    }

    fn feed(&mut self, pulses: u64) -> bool {
        let counts = (self.phase + pulses) / self.step;
        self.phase = (self.phase + pulses) % self.step;
        let past_request = counts.checked_sub(self.counts_to_request());
        self.count = match (self.cycle, past_request) {
            (Cycle::UpTo { top }, Some(past)) => (past % (u64::from(top) + 1)) as u16,
            (Cycle::UpTo { .. }, None) => (self.count + counts as u16) & 0xFF,
            (Cycle::Bit { .. }, _) => self.count.wrapping_add(counts as u16),
        };
        past_request.is_some()
    }
}
