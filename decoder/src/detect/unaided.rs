//! Judges a window where the user names no protocol.

use super::candidate::Candidate;
use super::contest::{Contest, Winner};
use super::context::{Context, Pair};
use super::messages;
use crate::base::{Error, Result};
use crate::signal::Wiring;

/// The contest, and its winners or else the reason why there is none.
pub(super) fn judge(context: Context<'_>) -> (Contest, Result<Vec<Winner>>) {
    let is_implied = |pair: &Pair| pair.1.transport.link().link_type().is_implied_by(context.settings);
    let mut pairs: Vec<Pair> = context.options.registry.pairs().collect();
    let has_implied = pairs.iter().any(|pair| context.goal.wants(*pair, context.options) && is_implied(pair));
    pairs.retain(|pair| !has_implied || is_implied(pair));

    let contest = Contest::new(context, &pairs);
    let mut best = contest.best_among(context, Candidate::beats_unknown);
    // The pins of a parallel bus that was only partly captured are not handed to a serial one.
    let is_wide = |wiring: &Wiring| wiring.link_pins().count() > 2;
    let partial = partly_captured(context, &pairs).filter(|(wiring, _)| {
        !best.iter().any(|it| is_wide(&it.link.wiring) && it.link.wiring.uses(wiring.pins[0].1))
    });
    if let Some((wiring, _)) = partial.as_ref().filter(|(wiring, _)| is_wide(wiring)) {
        best.retain(|candidate| !candidate.channels().any(|channel| wiring.uses(channel)));
    }
    if best.is_empty() && has_implied {
        best.extend(contest.candidates.first());
    }
    let is_wanted =
        |candidate: &&Candidate| context.goal.wants((candidate.controller, candidate.pairing), context.options);
    let winners = match partial {
        Some((_, error)) if !best.iter().any(is_wanted) => Err(error),
        _ if !best.is_empty() => Ok(contest.winners(context, &best)),
        _ => Err(contest
            .error
            .clone()
            .filter(|_| has_implied)
            .unwrap_or_else(|| messages::nothing_found(context.channels))),
    };
    (contest, winners)
}

/// A bus whose telling pins are named, but that lacks others: its wiring with its clock first, and the error.
fn partly_captured(context: Context<'_>, pairs: &[Pair]) -> Option<(Wiring, Error)> {
    let channels = context.channels;
    let partial = |(_, pairing): &Pair| {
        let link = pairing.transport.link().link_type();
        let mut wiring =
            link.named_wirings(channels).into_iter().next().filter(|it| !link.missing_pins(it).is_empty())?;
        let (&first, others) = link.telling_pins().split_first()?;
        let clock = wiring.channel(first).filter(|&clock| channels.window.moves(clock))?;
        // One name tells only where it is the pin's own, and nothing else moves.
        let is_alone =
            channels.naming(first, clock) == Some(true) && channels.movers.iter().all(|&it| wiring.uses(it));
        let is_told = others.iter().all(|&role| wiring.channel(role).is_some()) && (!others.is_empty() || is_alone);
        wiring.pins.sort_by_key(|pin| pin.1 != clock);
        is_told.then(|| (messages::missing_pins(channels, *pairing, &wiring), wiring, pairing.id))
    };
    // The bare link's name is the shortest of those that ride on a bus.
    let best = pairs
        .iter()
        .filter_map(partial)
        .max_by_key(|(_, wiring, id)| (wiring.pins.len(), usize::MAX - id.name().len()));
    best.map(|(error, wiring, _)| (wiring, error))
}
