//! A driver's name with its options, as sigrok-cli takes them: `ols:conn=/dev/ttyACM0:serialcomm=115200/8n1`.

use lcdscope_decoder::{Error, Result};

/// Ours, and not libsigrok's: the channels to capture, separated by commas.
const CHANNELS: &str = "channels";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct DriverSpec<'a> {
    pub(super) name: &'a str,
    /// Each key with its value.
    pub(super) options: Vec<(&'a str, &'a str)>,
    /// Empty for all.
    pub(super) channels: Vec<&'a str>,
}

impl<'a> DriverSpec<'a> {
    pub(super) fn parse(text: &'a str) -> Result<DriverSpec<'a>> {
        let mut parts = text.split(':').map(str::trim);
        let mut spec = DriverSpec { name: parts.next().unwrap_or_default(), ..DriverSpec::default() };
        for part in parts {
            match part.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
                Some((CHANNELS, names)) => spec.channels.extend(names.split(',').map(str::trim)),
                Some(option) if !option.0.is_empty() && !option.1.is_empty() => spec.options.push(option),
                _ => {
                    let cause = format!("the driver's option \"{part}\" is not KEY=VALUE");
                    return Err(Error::new(cause, "Write it as in ols:conn=/dev/ttyACM0."));
                }
            }
        }
        Ok(spec)
    }
}

/// The number of the channel that has a name.
pub(in crate::device) fn channel_named(names: &[String], wanted: &str) -> Result<usize> {
    names.iter().position(|name| name.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
        Error::new(format!("the analyzer has no channel \"{wanted}\""), format!("It has: {}.", names.join(", ")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_and_channels_follow_the_name() {
        let spec = DriverSpec::parse("ols:conn=/dev/ttyACM0:channels=0, 3").unwrap();
        assert_eq!(
            spec,
            DriverSpec { name: "ols", options: vec![("conn", "/dev/ttyACM0")], channels: vec!["0", "3"] }
        );
        assert!(DriverSpec::parse("ols:/dev/ttyACM0").unwrap_err().cause().contains("not KEY=VALUE"));
    }
}
