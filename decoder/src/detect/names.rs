//! What the channels' names say about a wiring. They help, and the traffic decides.

use crate::base::{Evidence, Role, criteria};
use crate::link::LinkType;
use crate::signal::{Channels, Wiring};

criteria! {
    NAMES = 2.0, up to 6, "the channels' names", "a name can be wrong or shared with another bus; a pin's own counts twice";
    OTHER_NAMES = -3.0, up to 2, "a channel is named for something else", "people also name a line after its device";
    OTHER_BUS = -14.0, "a channel is named for a pin of another bus", "that bus can pass this one's checks";
}
/// Anything is called DATA.
const LONE_WIRE: f64 = 0.5;
/// The buses whose traffic is nearest to a known link's: JTAG, SWD, MDIO, I2S and CAN.
const OTHER_BUSES: [&str; 9] = ["TCK", "TMS", "SWCLK", "MDC", "BCLK", "CANRX", "CANTX", "CANH", "CANL"];

/// Names never speak against traffic that a display's own commands prove.
pub(super) fn evidence(channels: &Channels<'_>, link: &dyn LinkType, wiring: &Wiring, is_proven: bool) -> Evidence {
    // Boards and analyzers call any pin D4 or A0, so such a name counts only beside the control pins' own.
    let has_controls = channels.are_named(wiring, link.telling_pins());
    let worth = |(role, channel): (Role, u32)| match channels.naming(role, channel) {
        Some(_) if (Role::BUS.contains(&role) || role == Role::Rs) && !has_controls => 0.0,
        Some(_) if link.needed_pins().len() == 1 => LONE_WIRE,
        Some(is_own) => 1.0 + f64::from(is_own),
        None => 0.0,
    };
    let names = wiring.link_pins().filter(|&(role, channel)| channels.naming(role, channel).is_none());
    // A name with a digit is a label, such as a board's for its pin.
    let describes = |&(_, channel): &(Role, u32)| {
        let name = channels.words(channel).concat();
        name.len() > 1 && !name.contains(|c: char| c.is_ascii_digit()) && !name.starts_with("CHANNEL")
    };
    let is_other_bus = |(_, channel): (Role, u32)| {
        channels.is_free(channel) && OTHER_BUSES.contains(&&*channels.words(channel).concat())
    };
    Evidence::default()
        .check(NAMES, wiring.link_pins().map(worth).sum::<f64>())
        .count(OTHER_NAMES, if is_proven { 0 } else { names.filter(describes).count() })
        .check(OTHER_BUS, !is_proven && wiring.link_pins().any(is_other_bus))
}
