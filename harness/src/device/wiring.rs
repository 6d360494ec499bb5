//! Which signals a board has, and where each is connected.

use lcdscope_decoder::{Error, ProtocolId, Result, Role, Setting};

/// A board's signals in the order of a trace's channels, the data wire first.
pub(crate) fn roles(protocol: ProtocolId) -> &'static [Role] {
    use Role::*;
    match protocol {
        ProtocolId::SEG7_PULSE => &[Data, A, B, C, D, E, F, G, Dp, Dig0, Dig1, Dig2, Dig3],
        _ => &[Data, Rs, E, D4, D5, D6, D7],
    }
}

pub(crate) fn channel_names(roles: &[Role]) -> Vec<String> {
    roles.iter().map(|role| role.name().to_ascii_uppercase()).collect()
}

/// The pin of each role: the one in `choices`, or else the usual one. No two may be the same.
pub(crate) fn assign<P: PartialEq>(
    roles: &[Role],
    usual: impl IntoIterator<Item = P>,
    choices: &[(Role, String)],
    parse: impl Fn(&str) -> Result<P>,
) -> Result<Vec<P>> {
    let mut pins: Vec<P> = usual.into_iter().take(roles.len()).collect();
    for (role, name) in choices {
        let index = roles.iter().position(|known| known == role).ok_or_else(|| {
            let known: Vec<&str> = roles.iter().map(|role| role.name()).collect();
            Error::new(
                format!("this device has no pin for {role}"),
                format!("Its roles are: {}.", known.join(", ")),
            )
        })?;
        pins[index] = parse(name)?;
    }
    for (index, pin) in pins.iter().enumerate() {
        if let Some(earlier) = pins[..index].iter().position(|other| other == pin) {
            let cause = format!("{} and {} are on the same pin", roles[earlier], roles[index]);
            return Err(Error::new(cause, "Move one of them to a free pin.").with_hint(Setting::Pin.to("ROLE=PIN")));
        }
    }
    Ok(pins)
}

/// Picks bits out of a sample: bit n of the result is set if the sample has the nth of `masks`.
pub(crate) fn gather(sample: u64, masks: &[u64]) -> u32 {
    masks.iter().rev().fold(0, |levels, mask| levels << 1 | u32::from(sample & mask != 0))
}
