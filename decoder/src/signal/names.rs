//! The names that people give to channels.

use crate::base::error::excerpt;
use crate::base::{Error, Result, Role, RoleId};
use crate::capture::{Channel, Header};

/// Besides the role's own name. Upper case, without punctuation.
fn usual_names(role: Role) -> &'static [&'static str] {
    match role {
        Role::Data => &["TX", "RX", "TXD", "RXD", "STX", "WIRE", "DAT", "DIN", "UART", "SERIAL", "PA4"],
        Role::Rs => &["A0", "DC", "CD"],
        Role::Rw => &["RNW", "RWN", "WR"],
        Role::E => &["EN", "ENA", "ENABLE", "SEGE", "E1", "EN1"],
        Role::E2 => &["EN2"],
        Role::Scl => &["SCK", "CLK", "SCLK", "CLOCK"],
        Role::Sda => &["DATA", "DAT"],
        Role::Clk => &["SCL", "SCK", "SCLK", "CLOCK"],
        Role::Dio => &["SDA", "DATA", "DAT"],
        Role::Sck => &["CLK", "SCLK", "CLOCK", "SCL", "SRCLK", "SHCP"],
        Role::Mosi => &["SDI", "SI", "DIN", "SDIN", "COPI", "PICO", "SDA", "DATA", "DAT", "SDIO", "SER", "DS"],
        Role::Miso => &["SDO", "SO", "DOUT", "CIPO", "POCI"],
        Role::Cs => &[
            "NCS", "CSN", "CSB", "CSX", "CS0", "SS", "NSS", "SSN", "CE", "SCE", "LOAD", "LAT", "LATCH", "RCLK",
            "RCK", "STCP", "STB",
        ],
        Role::Cd => &["DC", "A0", "RS", "DCX"],
        Role::Wr => &["NWR", "WRN", "WRB", "WR0", "WE", "WRX"],
        Role::Rd => &["NRD", "RDN", "RDB", "WR1", "RDX"],
        Role::Rst => &["RES", "RESET", "NRST", "RSTN", "NRESET", "RESX", "RSTB"],
        Role::Vcc => &["VDD"],
        Role::Dp => &["DOT", "POINT", "SEGDP", "H"],
        _ => &[],
    }
}

/// The number of a channel named like `DIG2`, `Digit 2` or `D2`.
pub(crate) fn digit_number(channel: &Channel) -> Option<usize> {
    let name = squeezed(leaf(channel));
    let (stem, number) = name.split_at_checked(name.len().checked_sub(1)?)?;
    let is_digit = stem == "D" || ["DIG", "DIGIT", "COM", "SEL"].iter().any(|word| stem.ends_with(word));
    number.parse().ok().filter(|_| is_digit)
}

const SEPARATORS: [char; 8] = [' ', '_', '-', ':', '(', ')', ',', '/'];

fn squeezed(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

/// How well a squeezed name suits a role: 0 is its own name, and more is a worse fit.
fn rank(role: Role, name: &str) -> Option<usize> {
    let own = role.name();
    let after = |prefixes: &[&str], rest: &str| {
        prefixes.iter().any(|prefix| name.strip_prefix(prefix).is_some_and(|tail| tail.eq_ignore_ascii_case(rest)))
    };
    let is_spelled_out = match own.as_bytes() {
        [b'd', b'0'..=b'7'] => after(&["DB", "DATA", "DAT"], &own[1..]),
        [b'a'..=b'g'] => after(&["SEG"], own),
        _ => false,
    };
    if name.eq_ignore_ascii_case(own) || is_spelled_out {
        return Some(0);
    }
    usual_names(role).contains(&name).then_some(1)
}

/// By role: the channels whose names suit it, each with how well. 0 is best, and an even number is the role's own name.
#[derive(Debug)]
pub(crate) struct Names(Vec<Vec<(usize, u32)>>);

impl Names {
    pub(crate) fn new(header: &Header, own_roles: &[RoleId]) -> Names {
        let mut by_role = vec![Vec::new(); Role::ALL.len()];
        for (index, channel) in (0..).zip(&header.channels) {
            let words = words(channel);
            let has = |name: &str| squeezed(name) == squeezed(leaf(channel)) || words.contains(&squeezed(name));
            let own = own_roles.iter().filter(|id| has(id.name) || id.other_names.iter().any(|name| has(name)));
            for (role, rank) in
                suited_roles(channel).into_iter().chain(own.map(|id| (id.role, (!has(id.name)).into())))
            {
                by_role[role as usize].push((rank, index));
            }
        }
        Names(by_role)
    }

    pub(super) fn of(&self, role: Role) -> &[(usize, u32)] {
        &self.0[role as usize]
    }
}

/// A channel's name without the scopes of a simulation.
fn leaf(channel: &Channel) -> &str {
    channel.name.rsplit('.').next().unwrap_or_default()
}

/// The words of a channel's name, in upper case.
pub(super) fn words(channel: &Channel) -> Vec<String> {
    leaf(channel).split(SEPARATORS).map(squeezed).collect()
}

/// The roles that a channel's names suit, and how well. A whole name beats a part, as in `LCD_RS`.
fn suited_roles(channel: &Channel) -> Vec<(Role, usize)> {
    /// No name of a role is longer, or has more parts.
    const LONGEST: usize = 6;
    const MOST_PARTS: usize = 3;
    /// A longer name is prose or damage, and trying its words for each bit of a wide vector would take seconds.
    const LONGEST_LEAF: usize = 64;

    let mut spellings: Vec<(String, usize)> = Vec::new();
    for name in [&channel.name].into_iter().chain(&channel.aliases) {
        let leaf = name.rsplit('.').next().filter(|leaf| leaf.len() <= LONGEST_LEAF).unwrap_or_default();
        let parts: Vec<&str> = leaf.split(SEPARATORS).filter(|part| !part.is_empty()).collect();
        spellings.push((squeezed(leaf), 0));
        // In "Channel A" or "Channel_3" the last part is only a label.
        // In "R/W" or "D/C" no letter stands alone.
        if parts.len() > 1
            && parts.iter().any(|part| squeezed(part).len() > 1)
            && !matches!(&*squeezed(parts[0]), "CHANNEL" | "CH" | "PROBE")
        {
            let tails = (1..parts.len()).rev().take(MOST_PARTS).map(|first| squeezed(&parts[first..].concat()));
            let words = parts.iter().filter(|part| part.len() > 1).map(|part| squeezed(part));
            spellings.extend(tails.chain(words).map(|spelling| (spelling, 2)));
        }
    }
    spellings.retain(|spelling| spelling.0.len() <= LONGEST);
    let best = |role: Role| spellings.iter().filter_map(|(name, penalty)| Some(rank(role, name)? + penalty)).min();
    Role::ALL.iter().filter_map(|&role| Some((role, best(role)?))).collect()
}

impl Role {
    /// The role that a channel's name suits best, if it suits any: `LCD_EN` gives [`Role::E`].
    pub fn for_channel(name: &str) -> Option<Role> {
        suited_roles(&Channel::named(name)).into_iter().min_by_key(|suited| suited.1).map(|suited| suited.0)
    }
}

/// The names of some channels, cut to a length that suits a message.
pub(crate) fn channel_list(header: &Header, channels: impl IntoIterator<Item = u32>) -> String {
    const MOST: usize = 24;
    let channels: Vec<u32> = channels.into_iter().collect();
    let names: Vec<String> =
        channels.iter().take(MOST).map(|&index| excerpt(&header.channels[index as usize].name)).collect();
    match channels.len() {
        0 => "none".to_owned(),
        1..=MOST => names.join(", "),
        all => format!("{} and {} more", names.join(", "), all - MOST),
    }
}

/// The channel that the user means: by exact name, then in any case, then as `#3` by its place from 0.
pub(super) fn find_channel(header: &Header, wanted: &str, moves: impl Fn(u32) -> bool) -> Result<u32> {
    let all = || 0..header.channels.len() as u32;
    let by_place =
        wanted.strip_prefix('#').and_then(|place| place.parse().ok()).filter(|place| all().contains(place));
    let tests: [&dyn Fn(&String) -> bool; 3] =
        [&|name| name == wanted, &|name| name.to_lowercase() == wanted.to_lowercase(), &|name| {
            name.strip_suffix(wanted).is_some_and(|scope| scope.ends_with('.'))
        }];
    for test in tests {
        let answers = |index: &u32| {
            let channel = &header.channels[*index as usize];
            test(&channel.name) || channel.aliases.iter().any(test)
        };
        let mut found: Vec<u32> = all().filter(answers).collect();
        if found.len() > 1 && found.iter().any(|&index| moves(index)) {
            found.retain(|&index| moves(index));
        }
        match found[..] {
            [] => {}
            [only] => return Ok(only),
            [first, ..] => {
                let cause = format!("{} could be any of {}", excerpt(wanted), channel_list(header, found));
                return Err(Error::new(
                    cause,
                    format!("Give the full name, or the channel's place, as in #{first}."),
                ));
            }
        }
    }
    by_place.ok_or_else(|| {
        let remedy = format!("The channels are {}.", channel_list(header, all()));
        Error::new(format!("there is no channel {}", excerpt(wanted)), remedy)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_names_in_any_dress() {
        let named = |name: &str, role| suited_roles(&Channel::named(name)).iter().any(|suited| suited.0 == role);
        let fitting = [
            ("db4", Role::D4),
            ("top.lcd.D[4]", Role::D4),
            ("LCD_D4", Role::D4),
            ("R/W", Role::Rw),
            ("CS#", Role::Cs),
            ("lcd_e", Role::E),
            ("EN", Role::E),
            ("D/C", Role::Cd),
            ("seg_a", Role::A),
            ("PB1/SDA", Role::Sda),
        ];
        assert_eq!(fitting.iter().find(|(name, role)| !named(name, *role)), None);
        assert!(!named("Channel A", Role::A) && !named("D40", Role::D4) && !named("RESET", Role::E));
        assert!(!named("D/C", Role::C));
    }

    #[test]
    fn a_very_long_name_is_not_searched_for_roles() {
        let has_role = |words: usize| !suited_roles(&Channel::named("some ".repeat(words) + "SCL")).is_empty();
        assert_eq!([2, 200].map(has_role), [true, false]);
    }

    #[test]
    fn digits_are_numbered_in_several_ways() {
        let numbers = ["Digit 2", "top.led_dig0", "D4", "DP", "µ"].map(|name| digit_number(&Channel::named(name)));
        assert_eq!(numbers, [Some(2), Some(0), Some(4), None, None]);
    }
}
