//! The ways in which a link's pins could lie on a capture's channels.

use crate::protocol::Pins;
use crate::signal::{Prefix, Wiring, channel_list, find_channel, suited_roles};
use crate::{Error, Header, Options, Protocol, Result, Role};

/// Bounds the work on captures with very many channels.
const MOST_WIRINGS: usize = 32;
const LOW_NIBBLE: [Role; 4] = [Role::D0, Role::D1, Role::D2, Role::D3];

/// A capture's channels, with what the user said about them.
pub(super) struct Channels<'a> {
    pub(super) header: &'a Header,
    pub(super) prefix: &'a Prefix,
    pub(super) given: Vec<(Role, u32)>,
    inverted: u64,
    /// By role: the channels whose names suit it, each with how well. One that moves beats one that does not.
    suited: Vec<Vec<((bool, usize), u32)>>,
    /// Those that belong to a protocol that was recognised already.
    pub(super) claimed: Vec<u32>,
}

impl<'a> Channels<'a> {
    pub(super) fn new(header: &'a Header, prefix: &'a Prefix, options: &Options) -> Result<Channels<'a>> {
        let mut given: Vec<(Role, u32)> = Vec::new();
        for (role, name) in &options.pins {
            given.retain(|pin| pin.0 != *role);
            given.push((*role, find_channel(header, name, |channel| prefix.moves(channel))?));
        }
        let mut suited = vec![Vec::new(); Role::ALL.len()];
        for (index, channel) in (0..).zip(&header.channels) {
            suited_roles(channel)
                .into_iter()
                .for_each(|(role, rank)| suited[role as usize].push(((!prefix.moves(index), rank), index)));
        }
        Ok(Channels { header, prefix, given, suited, inverted: Role::set(&options.inverted), claimed: Vec::new() })
    }

    fn given_wiring(&self, pins: &Pins) -> Wiring {
        let is_used = |role: Role| pins.needed.contains(&role) || pins.optional.contains(&role);
        Wiring { pins: self.given.iter().copied().filter(|pin| is_used(pin.0)).collect(), inverted: self.inverted }
    }

    fn is_free(&self, channel: u32) -> bool {
        !self.claimed.contains(&channel) && !self.given.iter().any(|pin| pin.1 == channel)
    }

    /// The free channels whose names suit a role best, and how well.
    fn best_named(&self, role: Role, wiring: &Wiring) -> Option<(usize, Vec<u32>)> {
        let free =
            || self.suited[role as usize].iter().filter(|entry| self.is_free(entry.1) && !wiring.uses(entry.1));
        let best = free().map(|entry| entry.0).min()?;
        Some((best.1, self.prefix.distinct(free().filter(|entry| entry.0 == best).map(|entry| entry.1))))
    }

    /// The wirings that the given pins and the channels' names suggest. They may lack pins.
    pub(super) fn named(&self, pins: &Pins) -> Vec<Wiring> {
        let given = self.given_wiring(pins);
        let mut roles: Vec<Role> = [pins.needed, pins.optional].concat();
        roles.retain(|&role| given.channel(role).is_none());
        // A channel goes to the role that it suits best.
        roles.sort_by_cached_key(|&role| self.best_named(role, &given).map(|best| best.0));
        let mut wirings = extend(given, &roles, |role, wiring| {
            self.best_named(role, wiring).map(|best| best.1).unwrap_or_default()
        });
        if pins.optional.contains(&Role::D0) {
            wirings.iter_mut().for_each(|wiring| self.drop_idle_low_nibble(wiring));
        }
        wirings
    }

    /// Analyzers call their channels D0 to D7, so those names alone do not make a bus eight bits wide.
    fn drop_idle_low_nibble(&self, wiring: &mut Wiring) {
        let channels: Option<Vec<u32>> = LOW_NIBBLE.iter().map(|&role| wiring.channel(role)).collect();
        let is_given = self.given.iter().any(|pin| LOW_NIBBLE.contains(&pin.0));
        if !is_given && !channels.is_some_and(|channels| channels.iter().any(|&channel| self.prefix.moves(channel)))
        {
            wiring.pins.retain(|pin| !LOW_NIBBLE.contains(&pin.0));
        }
    }

    /// Every way to put the needed pins on channels that move.
    pub(super) fn guessed(&self, pins: &Pins) -> Vec<Wiring> {
        let given = self.given_wiring(pins);
        let roles: Vec<Role> = pins.needed.iter().copied().filter(|&role| given.channel(role).is_none()).collect();
        let movers: Vec<u32> = self.prefix.movers().into_iter().filter(|&channel| self.is_free(channel)).collect();
        let mut wirings = extend(given, &roles, |_, wiring| {
            movers.iter().copied().filter(|&channel| !wiring.uses(channel)).collect()
        });
        wirings.retain(|wiring| pins.guessable && missing(pins, wiring).is_empty());
        wirings
    }

    pub(super) fn missing_pins(&self, protocol: Protocol, pins: &Pins, wiring: &Wiring) -> Error {
        let list = |roles: &[Role]| roles.iter().map(|role| role.name()).collect::<Vec<_>>().join(", ");
        let missing = missing(pins, wiring);
        let cause = format!(
            "{protocol} needs the pins {}, and no channel is found for {}",
            list(pins.needed),
            list(&missing)
        );
        let all = channel_list(self.header, 0..self.header.channels.len() as u32);
        let example = missing.first().unwrap_or(&Role::Data);
        Error::new(cause, format!("The channels are {all}.\nName each missing one, as in --pin {example}=CHANNEL."))
    }

    /// Names the first role on which the wirings disagree.
    pub(super) fn ambiguity(&self, protocol: Protocol, wirings: &[&Wiring]) -> Error {
        let choices = |role: Role| self.prefix.distinct(wirings.iter().filter_map(|wiring| wiring.channel(role)));
        let role = Role::ALL.iter().copied().find(|&role| choices(role).len() > 1).unwrap_or(Role::Data);
        let cause =
            format!("the {role} pin of {protocol} could be any of {}", channel_list(self.header, choices(role)));
        Error::new(cause, format!("Choose one with --pin {role}=CHANNEL."))
    }
}

/// The needed roles that have no channel. A bus is four pins wide or eight.
pub(super) fn missing(pins: &Pins, wiring: &Wiring) -> Vec<Role> {
    let low_nibble = if wiring.wired() & Role::set(&LOW_NIBBLE) == 0 { &[][..] } else { &LOW_NIBBLE };
    let needed = |role: &Role| pins.needed.contains(role) || low_nibble.contains(role);
    Role::ALL.iter().copied().filter(|role| needed(role) && wiring.channel(*role).is_none()).collect()
}

/// Gives each role in turn each of its choices. A role with none stays unwired.
fn extend(wiring: Wiring, roles: &[Role], choices: impl Fn(Role, &Wiring) -> Vec<u32>) -> Vec<Wiring> {
    roles.iter().fold(vec![wiring], |wirings, &role| {
        let with_role = |wiring: Wiring| {
            let with = |channel: u32| Wiring { pins: [&wiring.pins[..], &[(role, channel)]].concat(), ..wiring };
            let extended: Vec<Wiring> = choices(role, &wiring).into_iter().take(MOST_WIRINGS).map(with).collect();
            if extended.is_empty() { vec![wiring] } else { extended }
        };
        wirings.into_iter().flat_map(with_role).take(MOST_WIRINGS).collect()
    })
}
