//! Gathers the edges of one moment into a change of the pins.

use crate::base::{Change, Role, Time};
use crate::capture::{Edge, Level};

/// Pins that rest high, and that a pull-up holds there when nothing drives them.
const RESTS_HIGH: u64 =
    Role::set(&[Role::Data, Role::Scl, Role::Sda, Role::Cs, Role::Wr, Role::Rd, Role::Clk, Role::Dio, Role::Rst]);

/// Which channel each pin is on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wiring {
    pub(crate) pins: Vec<(Role, u32)>,
    pub(crate) inverted: u64,
    /// The pins that are the controller's, and not the link's.
    pub(crate) side_pins: u64,
}

impl Wiring {
    /// Some pins, each with the index of its channel.
    pub fn new(pins: impl IntoIterator<Item = (Role, u32)>) -> Wiring {
        Wiring { pins: pins.into_iter().collect(), ..Wiring::default() }
    }

    /// The same wiring with one more pin, if it has a channel.
    pub fn with(mut self, role: Role, channel: Option<u32>) -> Wiring {
        self.pins.extend(channel.map(|channel| (role, channel)));
        self
    }

    /// The channels of all its pins.
    pub fn channels(&self) -> impl Iterator<Item = u32> + Clone {
        self.pins.iter().map(|pin| pin.1)
    }

    /// The pins of the link alone.
    pub(crate) fn link_pins(&self) -> impl Iterator<Item = (Role, u32)> + Clone {
        self.pins.iter().copied().filter(|pin| self.side_pins & pin.0.bit() == 0)
    }

    pub(crate) fn wired(&self) -> u64 {
        self.pins.iter().fold(0, |set, (role, _)| set | role.bit())
    }

    /// The channel of a pin, if it has one.
    pub fn channel(&self, role: Role) -> Option<u32> {
        self.pins.iter().find(|pin| pin.0 == role).map(|pin| pin.1)
    }

    /// Whether any pin is on a channel.
    pub fn uses(&self, channel: u32) -> bool {
        self.pins.iter().any(|pin| pin.1 == channel)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Mapper {
    roles_by_channel: Vec<u64>,
    inverted: u64,
    /// The pins that have had a level. A first one is no edge.
    known: u64,
    reported: u64,
    /// The moment being gathered, if it has anything to report.
    pending: Option<Time>,
    levels: u64,
    moved: u64,
    begun: bool,
}

impl Mapper {
    pub(crate) fn new(wiring: &Wiring) -> Mapper {
        let mut roles_by_channel = vec![0; wiring.pins.iter().map(|pin| pin.1 as usize + 1).max().unwrap_or(0)];
        for &(role, channel) in &wiring.pins {
            roles_by_channel[channel as usize] |= role.bit();
        }
        let (inverted, levels) = (wiring.inverted, RESTS_HIGH & wiring.wired());
        Mapper {
            roles_by_channel,
            inverted,
            known: 0,
            reported: levels,
            pending: None,
            levels,
            moved: 0,
            begun: false,
        }
    }

    #[inline]
    pub(crate) fn feed(&mut self, edge: Edge, mut emit: impl FnMut(Change)) {
        let roles = self.roles_by_channel.get(edge.channel as usize).copied().unwrap_or(0);
        let high = match edge.level {
            _ if roles == 0 => return,
            Level::Unknown => return,
            Level::Low => self.inverted,
            Level::High => !self.inverted,
            Level::Floating => (RESTS_HIGH ^ self.inverted) & RESTS_HIGH | self.levels & !RESTS_HIGH,
        };
        self.flush_before(edge.time, &mut emit);
        let flipped = (self.levels ^ high) & roles;
        self.levels ^= flipped;
        self.moved ^= flipped & self.known & if self.begun { u64::MAX } else { 0 };
        if edge.level != Level::Floating || roles & RESTS_HIGH != 0 {
            self.known |= roles;
        }
        self.pending = Some(edge.time);
    }

    /// The pins' levels, once they have had their first and nothing is left to report. From then on another reader of
    /// the capture may keep them up in its place.
    pub(super) fn settled_levels(&mut self) -> Option<&mut u64> {
        (self.begun && self.pending.is_none()).then_some(&mut self.levels)
    }

    /// Reports the gathered moment if it lies before `now`.
    #[inline]
    pub(crate) fn flush_before(&mut self, now: Time, mut emit: impl FnMut(Change)) {
        if let Some(time) = self.pending.take_if(|time| *time < now)
            && (self.levels != self.reported || !self.begun)
        {
            emit(Change::new(time, self.levels, std::mem::take(&mut self.moved)));
            (self.reported, self.begun) = (self.levels, true);
        }
    }
}
