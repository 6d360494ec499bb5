//! The ways in which a bus can be misconnected or misused.

use crate::base::Finding;
use crate::transport::Access;

/// A change to the strobes on their way to the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rewiring {
    None,
    LowHalfFirst,
    Reversed,
    /// Two data lines, counted from the lowest that is wired.
    Crossed(u8, u8),
    ReadsAreWrites,
    AlwaysEightBits,
}

impl Rewiring {
    pub(super) fn of(self, strobe: Access) -> Access {
        let value = match self {
            Rewiring::Reversed => (strobe.byte().reverse_bits() >> (8 - strobe.bits)).into(),
            Rewiring::Crossed(one, other) => {
                strobe.value ^ (((strobe.value >> one ^ strobe.value >> other) & 1) * (1 << one | 1 << other))
            }
            _ => strobe.value,
        };
        Access { value, read: strobe.read && self != Rewiring::ReadsAreWrites, ..strobe }
    }

    pub(super) fn of_all(self, strobes: &[Access]) -> Vec<Access> {
        strobes.iter().map(|&strobe| self.of(strobe)).collect()
    }

    /// The byte of two halves. On eight lines, each is the upper four.
    pub(super) fn join(self, halves: [Access; 2]) -> u8 {
        let [first, second] = halves.map(|half| half.byte() >> (half.bits - 4));
        if self == Rewiring::LowHalfFirst { second << 4 | first } else { first << 4 | second }
    }

    /// Every way to misconnect or misuse a bus of so many lines.
    pub(super) fn all(lines: u8) -> impl Iterator<Item = Rewiring> {
        let crossings =
            (0..lines).flat_map(move |one| (one + 1..lines).map(move |other| Rewiring::Crossed(one, other)));
        crossings.chain([
            Rewiring::Reversed,
            if lines == 4 { Rewiring::LowHalfFirst } else { Rewiring::AlwaysEightBits },
        ])
    }

    pub(super) fn finding(self, lines: u8) -> Option<Finding> {
        let line = |index: u8| format!("D{}", index + 8 - lines);
        let (kind, message) = match self {
            Rewiring::None => return None,
            Rewiring::LowHalfFirst => (
                "halves-swapped",
                "the halves of each byte are swapped, so the display gets garbage; send the high nibble first".to_owned(),
            ),
            Rewiring::Reversed => (
                "data-lines",
                format!("the data lines {} to D7 are in reverse order, so the display gets garbage; turn them round", line(0)),
            ),
            Rewiring::Crossed(one, other) => (
                "data-lines",
                format!("{} and {} are swapped, so the display gets garbage; exchange the two wires", line(one), line(other)),
            ),
            Rewiring::ReadsAreWrites => (
                "stuck-line",
                "R/W is stuck high, so the display takes every write for a read and stays blank; tie R/W to ground".to_owned(),
            ),
            Rewiring::AlwaysEightBits => (
                "bus-width",
                "a function set asks for a 4-bit bus, but whole bytes go on arriving on D0 to D7, so the display pairs \
                 their upper halves; ask for 8 bits with 38"
                    .to_owned(),
            ),
        };
        Some(Finding::error(kind, message))
    }
}
