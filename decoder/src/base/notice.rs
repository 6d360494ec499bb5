//! What happens on a display's pins besides its accesses.

use super::Role;

/// Something on the bus that carries no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A transfer begins: chip select falls, or a start condition comes.
    Begin,
    /// A transfer ends: chip select or a latch rises, or a stop condition comes.
    End,
    /// The reset pin was low for the span, which has no length if the capture begins in it.
    Reset,
    /// The supply rises.
    PowerOn,
    /// The backlight is on, or else off.
    Backlight(bool),
    /// The receiver drops a frame after so many bits.
    Dropped(u8),
    /// A serial line is held low for longer than a character.
    Break,
    /// A side pin other than the reset and the supply goes high, or else low.
    Pin(Role, bool),
}
