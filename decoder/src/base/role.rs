//! The jobs of pins.

use super::keyword::keywords;

keywords! {
    /// The job of a pin. `dig0` is the rightmost digit.
    Role, "pin role" {
        Data = "data",
        Rs = "rs", Rw = "rw", E = "e",
        D0 = "d0", D1 = "d1", D2 = "d2", D3 = "d3", D4 = "d4", D5 = "d5", D6 = "d6", D7 = "d7",
        Scl = "scl", Sda = "sda",
        Sck = "sck", Mosi = "mosi", Miso = "miso", Cs = "cs", Cd = "cd", Wr = "wr", Rd = "rd",
        A = "a", B = "b", C = "c", D = "d", F = "f", G = "g", Dp = "dp",
        Dig0 = "dig0", Dig1 = "dig1", Dig2 = "dig2", Dig3 = "dig3",
        Dig4 = "dig4", Dig5 = "dig5", Dig6 = "dig6", Dig7 = "dig7",
        Clk = "clk", Dio = "dio", E2 = "e2", Rst = "rst", Vcc = "vcc",
        /// This and the next are spare, for pins that a [`RoleId`] names.
        Own0 = "own0", Own1 = "own1", Own2 = "own2", Own3 = "own3",
        Own4 = "own4", Own5 = "own5", Own6 = "own6", Own7 = "own7",
    }
}

impl Role {
    /// The segment lines, from bit 0 of a pattern up. Segment `e` shares its role with the LCD's enable pin.
    pub const SEGMENTS: [Role; 8] = [Role::A, Role::B, Role::C, Role::D, Role::E, Role::F, Role::G, Role::Dp];
    /// The digit select lines, from the right.
    pub const DIGITS: [Role; 8] =
        [Role::Dig0, Role::Dig1, Role::Dig2, Role::Dig3, Role::Dig4, Role::Dig5, Role::Dig6, Role::Dig7];

    /// The lines of a parallel bus, from bit 0 up.
    pub(crate) const BUS: [Role; 8] =
        [Role::D0, Role::D1, Role::D2, Role::D3, Role::D4, Role::D5, Role::D6, Role::D7];

    /// This role's place in a set of pins.
    #[inline]
    pub const fn bit(self) -> u64 {
        1 << self as u32
    }

    pub(crate) const fn set(roles: &[Role]) -> u64 {
        match roles {
            [] => 0,
            [first, rest @ ..] => first.bit() | Role::set(rest),
        }
    }
}

/// A role that another crate's link or controller brings. It takes one of the spare [`Role`]s, and gives it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoleId {
    /// The spare role that stands for it among the pins.
    pub role: Role,
    /// The word that names it.
    pub name: &'static str,
    /// What else people call its channel.
    pub other_names: &'static [&'static str],
}

impl RoleId {
    /// Names a spare role, such as [`Role::Own0`].
    pub const fn new(role: Role, name: &'static str, other_names: &'static [&'static str]) -> RoleId {
        RoleId { role, name, other_names }
    }

    /// The name of any role, where these are the ids in use.
    pub(crate) fn name_of(role: Role, ids: &[RoleId]) -> &'static str {
        ids.iter().find(|id| id.role == role).map_or(role.name(), |id| id.name)
    }
}
