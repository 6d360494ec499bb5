//! A capture's channels, with what their names and the user say about them.

use std::cell::OnceCell;
use std::cmp::Reverse;

use super::names::{find_channel, words};
use super::{Names, Rhythm, Trace, Window, Wiring, channel_list};
use crate::base::{Result, Role, Time};
use crate::capture::Header;

/// These bound the work on captures with very many channels.
const MOST_WIRINGS: usize = 16;
const MOST_MOVERS: usize = 128;

/// The channels in the part of a capture that detection looks at. Each is known by its index in the header.
#[derive(Debug)]
pub struct Channels<'a> {
    /// The capture's header, with the channels' names.
    pub header: &'a Header,
    /// The channels that move, the busiest first. One that repeats another is left out.
    pub movers: Vec<u32>,
    /// The pins that the user gives.
    pub given: Vec<(Role, u32)>,
    pub(crate) window: &'a Window,
    names: &'a Names,
    /// By channel: its rises and their rhythm, since several links ask.
    rises: Vec<OnceCell<(Vec<Time>, Rhythm)>>,
}

impl<'a> Channels<'a> {
    pub(crate) fn new(
        header: &'a Header,
        names: &'a Names,
        window: &'a Window,
        pins: &[(Role, String)],
    ) -> Result<Channels<'a>> {
        let mut given: Vec<(Role, u32)> = Vec::new();
        for (role, name) in pins {
            given.retain(|pin| pin.0 != *role);
            given.push((*role, find_channel(header, name, |channel| window.moves(channel))?));
        }
        let mut movers = window.movers();
        let has_a_role = |channel: u32| Role::ALL.iter().flat_map(|&role| names.of(role)).any(|it| it.1 == channel);
        if movers.len() > MOST_MOVERS {
            // In a large simulation, the signals that are named for a pin are the likeliest to be one.
            movers.sort_by_cached_key(|&channel| (!has_a_role(channel), Reverse(window.edge_count(channel))));
            movers.truncate(MOST_MOVERS);
        }
        movers.sort_by_key(|&channel| Reverse(window.edge_count(channel)));
        Ok(Channels { header, movers, given, window, names, rises: vec![OnceCell::new(); header.channels.len()] })
    }

    /// The edges of a channel.
    pub fn trace(&self, channel: u32) -> &'a Trace {
        self.window.trace(channel)
    }

    pub(crate) fn rises(&self, channel: u32) -> (&[Time], Rhythm) {
        let (rises, rhythm) = self.rises[channel as usize].get_or_init(|| {
            let rises: Vec<Time> = self.trace(channel).edges_to(true).collect();
            let rhythm = Rhythm::of(&rises, self.window.resolution);
            (rises, rhythm)
        });
        (rises, *rhythm)
    }

    /// The channel that the user gives for a role.
    pub fn given_for(&self, role: Role) -> Option<u32> {
        self.given.iter().find(|pin| pin.0 == role).map(|pin| pin.1)
    }

    /// Whether the user gives a channel no role.
    pub fn is_free(&self, channel: u32) -> bool {
        !self.given.iter().any(|pin| pin.1 == channel)
    }

    /// The channel that the user gives for a role, or else those that were `found` for it and are free.
    pub fn choices(&self, role: Role, found: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let free = || found.into_iter().filter(|&channel| self.is_free(channel)).collect();
        self.given_for(role).map_or_else(free, |given| vec![given])
    }

    /// Whether a channel has a role's own name, or else one of its other usual names. A given pin has its own.
    pub fn naming(&self, role: Role, channel: u32) -> Option<bool> {
        let named = || self.names.of(role).iter().find(|entry| entry.1 == channel).map(|entry| entry.0 % 2 == 0);
        (self.given_for(role) == Some(channel)).then_some(true).or_else(named)
    }

    /// Whether each of some pins is on a channel that is given or named for it.
    pub fn are_named(&self, wiring: &Wiring, roles: &[Role]) -> bool {
        roles.iter().all(|&role| wiring.channel(role).is_some_and(|channel| self.naming(role, channel).is_some()))
    }

    /// The words of a channel's name, in upper case.
    pub fn words(&self, channel: u32) -> Vec<String> {
        words(&self.header.channels[channel as usize])
    }

    /// The free channels whose names suit a role best, and how well. One that moves beats one that does not.
    fn best_named(&self, role: Role, wiring: &Wiring) -> Option<(usize, Vec<u32>)> {
        let free = || self.names.of(role).iter().filter(|entry| self.is_free(entry.1) && !wiring.uses(entry.1));
        let order = |entry: &(usize, u32)| (!self.window.moves(entry.1), entry.0);
        let best = free().map(order).min()?;
        Some((best.1, self.window.distinct(free().filter(|entry| order(entry) == best).map(|entry| entry.1))))
    }

    /// A wiring with each of some roles added where the user gives it or a channel is named for it.
    pub fn completed(&self, wiring: Wiring, roles: &[Role]) -> Vec<Wiring> {
        let mut roles: Vec<Role> = roles.iter().copied().filter(|&role| wiring.channel(role).is_none()).collect();
        let wiring = roles.iter().fold(wiring, |wiring, &role| wiring.with(role, self.given_for(role)));
        roles.retain(|&role| wiring.channel(role).is_none());
        // A channel goes to the role that it suits best.
        roles.sort_by_cached_key(|&role| self.best_named(role, &wiring).map(|best| best.0));
        roles.iter().fold(vec![wiring], |wirings, &role| {
            let with_role = |wiring: Wiring| match self.best_named(role, &wiring) {
                Some((_, named)) => named.into_iter().map(|it| wiring.clone().with(role, Some(it))).collect(),
                None => vec![wiring],
            };
            wirings.into_iter().flat_map(with_role).take(MOST_WIRINGS).collect()
        })
    }

    pub(crate) fn list(&self, channels: impl IntoIterator<Item = u32>) -> String {
        channel_list(self.header, channels)
    }

    pub(crate) fn list_all(&self) -> String {
        self.list(0..self.header.channels.len() as u32)
    }
}
