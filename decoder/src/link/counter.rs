//! The bits of a counter, which a simulation shows beside its UART. They pass for frames of several links.

use crate::base::tally::distinct;
use crate::base::{Evidence, Role, criteria};
use crate::link::contract::Trial;

criteria! {
    COUNTER = -30.0, "it is a bit of a counter", "traffic has more than two lengths of level, with its pauses";
}
/// So many levels are looked at, and fewer than that many have two lengths by chance.
const LEVELS: usize = 256;
const LEAST_LEVELS: usize = 3;

/// The lines whose levels all have exactly one length, or a second one where the count wraps or rests.
pub(super) fn bits(trial: &Trial<'_>) -> impl Iterator<Item = u32> {
    trial.channels.movers.iter().copied().filter(|&line| {
        let lengths = || trial.channels.trace(line).toggles().windows(2).take(LEVELS).map(|pair| pair[1] - pair[0]);
        lengths().count() >= LEAST_LEVELS && distinct(lengths()) <= 2
    })
}

/// Adds whether a pin that is not named for its role is such a line, as is another one that is no pin.
pub(super) fn check(evidence: Evidence, trial: &Trial<'_>, role: Role) -> Evidence {
    let is_counting = !trial.are_named(&[role])
        && bits(trial).any(|line| trial.wiring.channel(role) == Some(line))
        && bits(trial).any(|line| !trial.wiring.uses(line));
    evidence.check(COUNTER, is_counting)
}
