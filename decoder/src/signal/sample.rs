//! A stretch of a capture as one link's pins see it.

use crate::base::quantity::round_up;
use crate::base::{Change, Error, ErrorKind, Role, Setting, Time, format_si};

/// The changes of a link's pins in the part of a capture that detection looks at.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The first gives the initial levels.
    pub changes: Vec<Change>,
    /// Where it ends.
    pub end: Time,
    /// The sample period, or zero where none is stated.
    pub resolution: Time,
    pub(crate) wired: u64,
    pub(crate) side_pins: u64,
    /// It begins where the capture's traffic does.
    pub(crate) is_head: bool,
    /// It ends where the capture does.
    pub(crate) is_tail: bool,
}

impl Sample {
    /// Whether a pin has a channel.
    pub fn has(&self, role: Role) -> bool {
        self.wired & role.bit() != 0
    }

    /// The error for a capture that has too few samples.
    pub fn too_slow(&self) -> Error {
        let rate = 1.0 / self.resolution.seconds();
        let cause = format!(
            "it is sampled too slowly: at {}, pulses are lost or cannot be told apart",
            format_si(rate, "Hz")
        );
        let remedy = format!(
            "Capture again with a sample rate of {} or more. If the shortest pulses are noise, filter them out.",
            format_si(round_up(rate * 10.0), "Hz"),
        );
        let filter = Setting::Glitch.to(Time::from_seconds(round_up(1.5 / rate)).literal());
        Error::new(cause, remedy).of_kind(ErrorKind::Inconclusive).with_hint(filter)
    }

    /// Whether many levels of a pin last only so many samples, or fewer.
    pub(crate) fn is_coarse(&self, role: Role, samples: u8) -> bool {
        let longest = self.resolution.scaled(f64::from(samples) + 0.5);
        let mut counts = [(0, 0); 2];
        for (high, length) in self.levels(role).filter(|_| self.resolution > Time::ZERO) {
            let (short, all) = &mut counts[usize::from(high)];
            (*short, *all) = (*short + usize::from(length < longest), *all + 1);
        }
        counts.into_iter().any(|(short, all)| short > 0 && short * 2 >= all || short >= 4 && short * 4 >= all)
    }

    /// Whether a pin is high at first.
    pub fn starts_high(&self, role: Role) -> bool {
        self.changes.first().is_some_and(|change| change.is_high(role))
    }

    /// Whether a pin has an edge.
    pub fn moves(&self, role: Role) -> bool {
        self.edges(role).next().is_some()
    }

    /// The times of a pin's rises, or else of its falls.
    pub fn edges_to(&self, role: Role, high: bool) -> Vec<Time> {
        self.edges(role).filter(|edge| edge.is_high(role) == high).map(|edge| edge.time).collect()
    }

    /// The changes in which a pin has an edge.
    pub fn edges(&self, role: Role) -> impl Iterator<Item = Change> + Clone {
        self.changes.iter().copied().filter(move |change| change.moves(role))
    }

    /// Each level of a pin that has an edge at both ends: whether it is high, and for how long.
    pub fn levels(&self, role: Role) -> impl Iterator<Item = (bool, Time)> + Clone {
        let mut since = None;
        self.edges(role).filter_map(move |edge| Some((!edge.is_high(role), edge.time - since.replace(edge.time)?)))
    }

    /// Each change, and how long its levels last.
    pub fn stretches(&self) -> impl Iterator<Item = (Change, Time)> + Clone {
        let ends = self.changes.iter().skip(1).map(|change| change.time).chain([self.end]);
        self.changes.iter().zip(ends).map(|(&change, until)| (change, until - change.time))
    }
}
