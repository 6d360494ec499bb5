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
