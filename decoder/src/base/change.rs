//! The levels of a link's pins over time.

use super::{Role, Time};

/// The pins at a moment when some of them changed. Each [`Role::bit`] stands for one pin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// When.
    pub time: Time,
    /// The pins that are high from then on.
    pub levels: u64,
    /// The pins that have an edge. None has in the first change, which gives the initial levels.
    pub moved: u64,
}

impl Change {
    /// The `moved` pins have an edge at `time`, which leaves these `levels`.
    #[inline]
    pub fn new(time: Time, levels: u64, moved: u64) -> Change {
        Change { time, levels, moved }
    }

    /// Whether a pin is high from now on.
    #[inline]
    pub fn is_high(self, role: Role) -> bool {
        self.levels & role.bit() != 0
    }

    /// Whether a pin has an edge.
    #[inline]
    pub fn moves(self, role: Role) -> bool {
        self.moved & role.bit() != 0
    }

    /// Whether a pin goes high.
    #[inline]
    pub fn rises(self, role: Role) -> bool {
        self.moves(role) && self.is_high(role)
    }

    /// Whether a pin goes low.
    #[inline]
    pub fn falls(self, role: Role) -> bool {
        self.moves(role) && !self.is_high(role)
    }

    /// The levels that held until now.
    #[inline]
    pub fn before(self) -> Change {
        Change { levels: self.levels ^ self.moved, ..self }
    }

    /// D0 to D7 as a byte.
    #[inline]
    pub(crate) fn bus(self) -> u8 {
        (self.levels >> Role::D0 as u32) as u8
    }
}
