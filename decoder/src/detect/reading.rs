//! Reads as much of a capture as detection needs.

use super::{Choice, Detector};
use crate::signal::Prefix;
use crate::{Capture, Options, Protocol, Result, Time};

/// How often busy channels are muted and the capture is read anew.
const MOST_ROUNDS: usize = 3;
/// With fewer edges of its own in a full prefix, a protocol was crowded out.
const ENOUGH_EDGES: usize = 256;

/// Chooses a protocol, and gives the edges that were read for that. The capture goes on after them.
pub(crate) fn detect(
    capture: &mut Capture,
    options: &Options,
    wanted: fn(Protocol) -> bool,
) -> Result<(Prefix, Choice)> {
    let header = capture.header().clone();
    let choose = |prefix: &Prefix| Detector { header: &header, prefix, options, wanted }.choose();
    let mut prefix = Prefix::new(capture, Vec::new());
    let mut tried_with = 0;
    while !prefix.is_full() {
        prefix.extend(capture)?;
        // A live stream must not wait for a full prefix, so it is tried whenever the line rests.
        let rests = prefix.edges.last().is_some_and(|last| prefix.span.end - last.time > Time::ms(20));
        if capture.is_live() && prefix.edges.len() > tried_with + if rests { 0 } else { 512 } {
            tried_with = prefix.edges.len();
            if let Some(choice) = choose(&prefix).ok().filter(Choice::is_confident) {
                return Ok((prefix, choice));
            }
        }
    }

    let chosen = choose(&prefix);
    let mut muted = if capture.is_live() { Vec::new() } else { crowding(&prefix, chosen.as_ref().ok()) };
    for _ in 0..MOST_ROUNDS {
        if muted.is_empty() {
            break;
        }
        let mut again = capture.reopen()?;
        let mut quieter = Prefix::new(&again, muted);
        while !quieter.is_full() {
            quieter.extend(&mut again)?;
        }
        let choice = choose(&quieter).ok();
        let more = crowding(&quieter, choice.as_ref());
        if let Some(choice) = choice.filter(|choice| choice.is_confident() && more.is_empty()) {
            *capture = again;
            return Ok((quieter, choice));
        }
        muted = if more.is_empty() { more } else { [quieter.muted, more].concat() };
    }
    chosen.map(|choice| (prefix, choice))
}

/// The busy channels that may have left no room in a prefix for the wanted ones, such as a clock.
fn crowding(prefix: &Prefix, choice: Option<&Choice>) -> Vec<u32> {
    let wiring = choice.filter(|choice| choice.is_confident()).map(|choice| &choice.attempt.wiring);
    let has_enough = wiring.is_some_and(|wiring| {
        wiring.pins.iter().map(|pin| prefix.edge_count(pin.1)).sum::<usize>() >= ENOUGH_EDGES
    });
    if prefix.is_whole || has_enough {
        return Vec::new();
    }
    prefix.busy_channels().filter(|&channel| !wiring.is_some_and(|wiring| wiring.uses(channel))).collect()
}
