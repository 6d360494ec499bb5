//! How regularly some edges come.

use crate::base::Time;
use crate::base::tally::share;
use crate::base::time::median;

/// The median of this many periods is as good as that of all.
const ENOUGH_PERIODS: usize = 1024;
const RUN: usize = 64;
/// A software clock's period varies by up to a third, and what is longer than that by a little is a pause.
const JITTER: f64 = 0.35;
const PAUSE: f64 = 1.4;
/// The pauses between words and a software clock's stumbles leave at least this share of the periods even.
const LEAST_EVENNESS: f64 = 0.55;
/// A run has a rate of its own where this share of its periods agree. One in nine may be the pause after a byte.
const OWN_RATE: f64 = 0.8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rhythm {
    /// The usual time from one to the next.
    pub(crate) period: Time,
    /// The share of the periods that are about that long.
    pub(crate) evenness: f64,
    /// They never pause, whereas a bus's clock does between transfers.
    pub(crate) is_free_running: bool,
}

impl Rhythm {
    pub(crate) fn of(edges: &[Time], resolution: Time) -> Rhythm {
        // They are taken in runs, since single ones at a fixed step could all be the pause after a byte.
        let runs = edges.chunks(RUN).step_by(edges.len() / ENOUGH_PERIODS + 1);
        let period =
            median(runs.flat_map(|run| run.windows(2)).map(|pair| pair[1] - pair[0])).unwrap_or(Time::ZERO);
        let is_about = |usual: Time| {
            let slack = usual.scaled(JITTER) + resolution;
            move |other: &Time| (*other - usual).abs() <= slack
        };
        // Another device on the bus may have a rate of its own.
        let even_in = |run: &[Time]| {
            let periods = || run.windows(2).map(|pair| pair[1] - pair[0]);
            let even = periods().filter(is_about(period)).count();
            let own = (share(even, RUN) < 1.0 - OWN_RATE && run.len() > RUN).then(|| median(periods())).flatten();
            let own = own.map_or(0, |own| periods().filter(is_about(own)).count());
            if share(own, RUN) >= OWN_RATE { own } else { even }
        };
        let even = (0..edges.len())
            .step_by(RUN)
            .map(|first| even_in(&edges[first..edges.len().min(first + RUN + 1)]))
            .sum();
        let pause = period.scaled(PAUSE) + resolution;
        let is_free_running = edges.windows(2).all(|pair| pair[1] - pair[0] <= pause);
        Rhythm { period, evenness: share(even, edges.len().saturating_sub(1)), is_free_running }
    }

    /// Whether it could be a clock's.
    pub(crate) fn is_even(self) -> bool {
        self.evenness >= LEAST_EVENNESS
    }
}
