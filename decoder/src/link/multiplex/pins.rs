//! Finds the segment and digit lines of multiplexed digits.

use crate::base::Role;
use crate::base::tally::most_frequent;
use crate::signal::{Channels, Wiring, digit_number};

/// From two digits with few segments in use, to eight with all of them.
const LINES: std::ops::RangeInclusive<usize> = 7..=16;
/// A few whole scans.
const LEAST_EDGES: usize = 8;

/// The wirings by name. Digits that are numbered from 1 count from the left, as on datasheets.
pub(super) fn named(channels: &Channels<'_>) -> Vec<Wiring> {
    let mut wirings = channels.completed(Wiring::default(), &Role::SEGMENTS);
    let given: Vec<(Role, u32)> =
        channels.given.iter().copied().filter(|pin| Role::DIGITS.contains(&pin.0)).collect();
    for wiring in wirings.iter_mut().filter(|wiring| wiring.pins.len() >= 7) {
        let numbered = (0..)
            .zip(&channels.header.channels)
            .filter(|(index, _)| channels.is_free(*index) && !wiring.uses(*index));
        let mut digits: Vec<(usize, u32)> = numbered
            .filter_map(|(index, channel)| Some((digit_number(channel).filter(|&number| number <= 8)?, index)))
            .collect();
        // D5 beside named segments is an analyzer's spare channel, unless such channels run from 1 and some move.
        let is_label = |digit: &(usize, u32)| channels.header.channels[digit.1 as usize].name.trim().len() <= 2;
        let labels_are_digits = digits.iter().filter(|digit| is_label(digit)).map(|digit| digit.0).min() == Some(1)
            && digits.iter().all(is_label)
            && digits.iter().any(|digit| channels.window.moves(digit.1));
        digits.retain(|digit| labels_are_digits || !is_label(digit));
        digits.sort_by_key(|digit| (digit.0, !channels.window.moves(digit.1)));
        digits.dedup_by_key(|digit| digit.0);
        let last = digits.last().map_or(0, |digit| digit.0);
        let from_the_left = given.is_empty() && digits.first().is_some_and(|digit| digit.0 > 0);
        let role_of = |number: usize| Role::DIGITS.get(if from_the_left { last - number } else { number }).copied();
        let found = digits.into_iter().filter_map(|(number, channel)| Some((role_of(number)?, channel)));
        wiring.pins.extend(given.iter().copied().chain(found.filter(|pin| channels.given_for(pin.0).is_none())));
    }
    wirings
}

/// The wirings on channels without names. The segments are eight neighbouring channels in order, or the eight lines
/// that take turns in a scan by segment. The other lines that move are the digits, from the left.
pub(super) fn unnamed(channels: &Channels<'_>) -> Vec<Wiring> {
    let mut movers = channels.movers.clone();
    movers.sort_unstable();
    let edges = |line: &u32| channels.window.edge_count(*line);
    if !LINES.contains(&movers.len())
        || !channels.given.is_empty()
        || movers.iter().map(edges).max() < Some(LEAST_EDGES)
    {
        return Vec::new();
    }
    let (first, last) = (movers[0], movers[movers.len() - 1]);
    let starts = [first.saturating_sub(1), first, last.saturating_sub(7), last.saturating_sub(6)].into_iter();
    let mut orders: Vec<Vec<u32>> =
        starts.map(|start| (start..(start + 8).min(channels.header.channels.len() as u32)).collect()).collect();
    let usual_edges = most_frequent(movers.iter().map(edges)).map_or(0, |usual| usual.0);
    let mut in_turn: Vec<u32> =
        movers.iter().copied().filter(|line| edges(line).abs_diff(usual_edges) <= 2).collect();
    if in_turn.len() == 8 && usual_edges + 2 >= LEAST_EDGES {
        let is_active_high =
            channels.trace(in_turn[0]).lengths(true).max() < channels.trace(in_turn[0]).lengths(false).max();
        in_turn.sort_by_key(|&line| channels.trace(line).edges_to(is_active_high).last());
        orders.extend((0..8).map(|first| [&in_turn[first..], &in_turn[..first]].concat()));
    }
    let wiring_of = |segments: Vec<u32>| {
        let digits: Vec<u32> = movers.iter().rev().copied().filter(|line| !segments.contains(line)).collect();
        (2..=8).contains(&digits.len()).then(|| {
            Wiring::new(Role::SEGMENTS.into_iter().zip(segments).chain(Role::DIGITS.into_iter().zip(digits)))
        })
    };
    orders.into_iter().filter_map(wiring_of).collect()
}
