//! The wirings that a link is tried on: its own pins, and the side pins of the controllers that ride on it.

use super::context::{Context, Pair};
use crate::base::Role;
use crate::link::{LinkType, PinSearch};
use crate::signal::{Channels, Wiring};

/// A reset line has a pulse, and may be set up before that.
const RESET_EDGES: std::ops::RangeInclusive<usize> = 2..=5;

/// The whole wirings that the names and the traffic suggest.
pub(super) fn wirings(context: Context<'_>, link: &dyn LinkType, pairs: &[Pair]) -> Vec<Wiring> {
    let (channels, is_whole) = (context.channels, |wiring: &Wiring| link.missing_pins(wiring).is_empty());
    let named: Vec<Wiring> = link.named_wirings(channels).into_iter().filter(is_whole).collect();
    let usualness =
        pairs.iter().map(|&(controller, _)| Box::new(move |data, byte| controller.usualness(data, byte)) as _);
    let found = link.wirings(&PinSearch {
        channels,
        settings: context.settings,
        is_protocol_named: context.options.named_protocol().is_some(),
        named: &named,
        usualness: &usualness.collect::<Vec<_>>(),
    });
    let given: Vec<Role> =
        link.optional_pins().iter().copied().filter(|&role| channels.given_for(role).is_some()).collect();
    let found = found.into_iter().flat_map(|wiring| channels.completed(wiring, &given)).filter(is_whole);
    let is_side_pin = |role: &Role| pairs.iter().any(|pair| pair.0.side_pins().contains(role));
    let side_pins: Vec<Role> = Role::ALL.iter().copied().filter(is_side_pin).collect();

    let mut all: Vec<Wiring> = Vec::new();
    for mut wiring in named.iter().cloned().chain(found) {
        wiring.pins.sort_by_key(|pin| {
            link.needed_pins().iter().chain(link.optional_pins()).position(|role| *role == pin.0)
        });
        wiring.pins.dedup();
        let mut wiring = channels.completed(wiring, &side_pins).swap_remove(0);
        if side_pins.contains(&Role::Rst) && wiring.channel(Role::Rst).is_none() {
            let reset = reset_line(channels, &wiring);
            wiring = wiring.with(Role::Rst, reset);
        }
        (wiring.inverted, wiring.side_pins) = (Role::set(&context.options.inverted), Role::set(&side_pins));
        all.extend((!all.contains(&wiring)).then_some(wiring));
    }
    all
}

/// A line with no name that pulses low before the traffic, and then stays high.
fn reset_line(channels: &Channels<'_>, wiring: &Wiring) -> Option<u32> {
    // The clock's first edge may be its pin being set up.
    let first_clock = *channels.trace(wiring.pins.first()?.1).toggles().get(2)?;
    let is_reset = |&line: &u32| {
        let (trace, toggles) = (channels.trace(line), channels.trace(line).toggles());
        let is_over = toggles.last().is_some_and(|&last| last < first_clock) && trace.is_high_after(toggles.len());
        RESET_EDGES.contains(&toggles.len()) && is_over && channels.is_free(line) && !wiring.uses(line)
    };
    channels.movers.iter().copied().find(is_reset)
}
