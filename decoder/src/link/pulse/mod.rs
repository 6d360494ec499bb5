//! The pulse-width wire of R. Seelig's adapters.

mod checks;
mod decoder;
mod head;
#[cfg(test)]
mod tests;

pub use decoder::Pulse;

use super::contract::{LinkType, PinSearch, Trial, Tuned};
use crate::base::{Result, Role, Settings, Time};
use crate::signal::Wiring;

pub(super) struct PulseLink {
    pub(super) bits: u8,
    pub(super) glyph_opcode: Option<u8>,
    pub(super) table: &'static str,
}

impl PulseLink {
    fn time(&self, settings: &Settings, key: &str) -> Time {
        settings.limits.time(self.table, key).unwrap_or(Time::MAX)
    }
}

impl LinkType for PulseLink {
    fn needed_pins(&self) -> &'static [Role] {
        &[Role::Data]
    }

    fn invertible_pins(&self) -> &'static [Role] {
        &[Role::Data]
    }

    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        let shortest = self.time(search.settings, "threshold") / checks::SHORTEST_PART;
        search.lone_wires(Role::Data, shortest..self.time(search.settings, "timeout"))
    }

    fn tune(&self, trial: &Trial<'_>, settings: &mut Settings) -> Result<Tuned> {
        /// With this many samples to the threshold, no legal pulse is near it.
        const ENOUGH_SAMPLES: i64 = 4;

        let (sample, time) = (trial.sample, |key: &str| self.time(settings, key));
        let (threshold, longest_zero, shortest_one) =
            (time("threshold"), time("zero-high.max"), time("one-high.min"));
        // The samples may be so far apart that a legal pulse of either bit looks like the other.
        let is_doubtful = |(high, length): (bool, Time)| match length >= threshold {
            true => high && length - sample.resolution < longest_zero.min(threshold),
            false => high && length + sample.resolution > shortest_one,
        };
        if sample.resolution * ENOUGH_SAMPLES > threshold && sample.levels(Role::Data).any(is_doubtful) {
            return Err(sample.too_slow());
        }
        let tuned =
            Tuned::new(Pulse::new(threshold, time("timeout")).with_frames(self.bits, self.glyph_opcode), sample);
        Ok(Tuned { evidence: checks::evidence(tuned.frames(), trial, threshold, self.bits), ..tuned })
    }

    fn sample_length(&self) -> usize {
        1024
    }
}
