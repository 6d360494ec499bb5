//! The names that people give to channels.

use crate::error::excerpt;
use crate::{Channel, Error, Header, Result, Role};

/// Besides the role's own name. Upper case, without punctuation.
fn usual_names(role: Role) -> &'static [&'static str] {
    match role {
        Role::Data => &["TX", "RX", "TXD", "RXD", "STX", "WIRE", "DAT", "DIN", "UART", "SERIAL", "PA4"],
        Role::Rs => &["A0", "DC", "CD"],
        Role::Rw => &["RNW", "RWN", "WR"],
        Role::E => &["EN", "ENA", "ENABLE", "SEGE"],
        Role::Scl => &["SCK", "CLK", "SCLK", "CLOCK"],
        Role::Sda => &["DATA", "DAT"],
        Role::Sck => &["CLK", "SCLK", "CLOCK", "SCL"],
        Role::Mosi => &["SDI", "SI", "DIN", "SDIN", "COPI", "PICO", "SDA", "DATA"],
        Role::Miso => &["SDO", "SO", "DOUT", "CIPO", "POCI"],
        Role::Cs => &["NCS", "CSN", "CSB", "CS0", "SS", "NSS", "SSN", "CE"],
        Role::Cd => &["DC", "A0", "RS", "DCX"],
        Role::Wr => &["NWR", "WRN", "WRB", "WR0", "WE", "WRX"],
        Role::Rd => &["NRD", "RDN", "RDB", "WR1", "RDX"],
        Role::Dp => &["DOT", "POINT", "SEGDP", "H"],
        _ => &[],
    }
}

fn squeezed(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

/// How well a name suits a role: 0 is its own name, and more is a worse fit.
fn rank(role: Role, name: &str) -> Option<usize> {
    let own = role.name().to_uppercase();
    let numbered =
        |prefixes: &[&str], number: &str| prefixes.iter().any(|prefix| name.strip_prefix(prefix) == Some(number));
    let spelled_out = match own.as_bytes() {
        [b'D', b'0'..=b'7'] => numbered(&["DB", "DATA", "DAT"], &own[1..]),
        [b'D', b'I', b'G', _] => numbered(&["DIGIT", "COM", "SEL"], &own[3..]),
        [b'A'..=b'G'] => numbered(&["SEG"], &own),
        _ => false,
    };
    if name == own || spelled_out {
        return Some(0);
    }
    usual_names(role).contains(&name).then_some(1)
}

/// How well a channel's name suits a role, if it does. A whole name beats a part, as in `LCD_RS`.
pub(crate) fn is_named(channel: &Channel, role: Role) -> Option<usize> {
    let by_name = |name: &String| {
        let leaf = name.rsplit('.').next().unwrap_or(name);
        let parts: Vec<&str> =
            leaf.split([' ', '_', '-', ':', '(', ')', ',']).filter(|part| !part.is_empty()).collect();
        // In "Channel A" or "Channel_3" the last part is only a label.
        let is_label = parts.first().is_some_and(|first| matches!(&*squeezed(first), "CHANNEL" | "CH" | "PROBE"));
        let tails = (1..parts.len()).map(|first| parts[first..].concat());
        let words = parts.iter().filter(|part| part.len() > 1).map(|&part| part.to_owned());
        let partial =
            tails.chain(words).filter(|_| !is_label).filter_map(|part| rank(role, &squeezed(&part))).min();
        rank(role, &squeezed(leaf)).or(partial.map(|rank| rank + 2))
    };
    [&channel.name].into_iter().chain(&channel.aliases).filter_map(by_name).min()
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
pub(crate) fn find_channel(header: &Header, wanted: &str, moves: impl Fn(u32) -> bool) -> Result<u32> {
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
        let named = |name: &str, role| is_named(&Channel::named(name), role).is_some();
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
            ("Digit 2", Role::Dig2),
        ];
        assert_eq!(fitting.iter().find(|(name, role)| !named(name, *role)), None);
        assert!(!named("Channel A", Role::A) && !named("D40", Role::D4) && !named("RESET", Role::E));
    }
}
