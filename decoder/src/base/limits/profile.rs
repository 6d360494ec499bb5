//! Limit profiles: which limit each rule has under each protocol.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::file::{self, BUILT_IN, Values};
use super::{Rule, Work};
use crate::base::{Error, ProtocolId, Result, Time, read_text};

/// The range that a rule allows, in the rule's unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// The least allowed value.
    pub min: Option<f64>,
    /// The greatest allowed value.
    pub max: Option<f64>,
}

/// A set of timing limits. The default holds the measured ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    name: String,
    values: Arc<Values>,
}

impl Default for Profile {
    fn default() -> Profile {
        static MEASURED: LazyLock<Profile> = LazyLock::new(|| {
            Profile::from_toml(BUILT_IN[0].0, BUILT_IN[0].1).expect("a test reads the built-in profiles")
        });
        MEASURED.clone()
    }
}

impl Profile {
    /// The TOML text of a built-in profile: `measured` or `manual`.
    pub fn built_in(name: &str) -> Option<&'static str> {
        let name = if name == "default" { BUILT_IN[0].0 } else { name };
        BUILT_IN.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// A built-in profile by name, or else a file.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Profile> {
        let path = name_or_path.as_ref();
        let name = path.display().to_string();
        if name == BUILT_IN[0].0 {
            return Ok(Profile::default());
        }
        if let Some(text) = Profile::built_in(&name) {
            return Profile::from_toml(&name, text);
        }
        let text = read_text(path).map_err(|error| {
            Error::new(error.cause(), "Give measured, manual, or the path of a TOML profile.").in_file(&name)
        })?;
        Profile::from_toml(&name, &text)
    }

    /// Reads a profile. What it leaves out comes from its `base`. `name` stands in messages and reports.
    pub fn from_toml(name: &str, text: &str) -> Result<Profile> {
        let base = |base: &str| match base {
            _ if text == BUILT_IN[0].1 => Some(Values::new()),
            "measured" | "default" => Some(Values::clone(&Profile::default().values)),
            _ => Profile::from_toml(base, Profile::built_in(base)?)
                .ok()
                .map(|profile| Values::clone(&profile.values)),
        };
        let values = file::read(text, base).map_err(|error| error.in_file(name))?;
        Ok(Profile { name: name.to_owned(), values: Arc::new(values) })
    }

    /// The name or path that it was loaded by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The limits that hold for every adapter whose clock is off by up to `tolerance`, such as 0.02.
    pub fn narrowed(&self, tolerance: f64) -> Profile {
        let mut values = Values::clone(&self.values);
        for (key, value) in &mut values {
            let on_adapter =
                ProtocolId::ADAPTERS.iter().any(|adapter| key.split('.').next() == Some(adapter.name()));
            let inwards = if key.ends_with(".max") { -tolerance } else { tolerance };
            if on_adapter && key.contains(".baud.") {
                *value += 100.0 * inwards;
            } else if on_adapter && key.matches('.').count() == 2 {
                *value *= 1.0 + inwards;
            }
        }
        Profile {
            name: format!("{}, narrowed by {} %", self.name, (tolerance * 1e4).round() / 100.0),
            values: Arc::new(values),
        }
    }

    /// The limits of a rule on an adapter's wire.
    pub fn limit_for(&self, protocol: ProtocolId, rule: Rule) -> Limit {
        self.limit_in(protocol.name(), rule)
    }

    /// How long an adapter is deaf after a frame, if that is known.
    pub fn idle_for(&self, protocol: ProtocolId, work: Work) -> Option<Time> {
        let after = |key: &str| self.time(protocol.name(), &format!("idle.{key}"));
        match work {
            Work::Character => after("character"),
            Work::LineFeed => after("line-feed"),
            Work::Scroll => after("scroll"),
            Work::Clear => after("clear"),
            Work::Glyph => after("glyph"),
            Work::GlyphCommand => after("glyph-command"),
            Work::GlyphRow => after("glyph-row"),
            Work::CommandByte => after("command-byte"),
            Work::Shift(steps) => after("shift-step").map(|step| step * steps.into()).max(after("other")),
            Work::Other => after("other"),
        }
    }

    /// The limits of a rule in one of the profile's tables.
    pub(crate) fn limit_in(&self, table: &str, rule: Rule) -> Limit {
        let side = |side: &str| self.values.get(&format!("{table}.{rule}.{side}")).copied();
        Limit { min: side("min"), max: side("max") }
    }

    /// A single time in one of the profile's tables.
    pub(crate) fn time(&self, table: &str, key: &str) -> Option<Time> {
        self.values.get(&format!("{table}.{key}")).copied().map(Time::from_seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_profiles_load() {
        let (measured, manual) = (Profile::default(), Profile::load("manual").unwrap());
        assert_eq!(measured.idle_for(ProtocolId::STX_PULSE, Work::Shift(3)), Some(Time::us(12_900)));
        assert_eq!(measured.idle_for(ProtocolId::STX_UART, Work::Shift(1)), Some(Time::us(300)));
        assert_eq!(manual.idle_for(ProtocolId::STX_UART, Work::Scroll), Some(Time::ms(12)));
        assert_eq!(manual.limit_for(ProtocolId::STX_PULSE, Rule::Low).min, None);
        assert_eq!(manual.limit_in("hd44780", Rule::DataHold), measured.limit_in("hd44780", Rule::DataHold));
    }

    #[test]
    fn clock_tolerance_narrows_only_the_adapters() {
        let narrow = Profile::default().narrowed(0.02);
        let one = narrow.limit_for(ProtocolId::STX_PULSE, Rule::OneHigh);
        assert_eq!(
            [one.min, one.max].map(|side| Time::from_seconds(side.unwrap())),
            [Time::ns(63_240), Time::us(490)]
        );
        assert!((narrow.limit_for(ProtocolId::STX_UART, Rule::Baud).max.unwrap() - 3.2).abs() < 1e-9);
        assert_eq!(narrow.idle_for(ProtocolId::STX_PULSE, Work::Character), Some(Time::us(612)));
        assert_eq!(narrow.time("hd44780", "busy.other"), Some(Time::us(37)));
    }

    #[test]
    fn a_file_overrides_only_what_it_names_and_moves_the_threshold_along() {
        let text = "version = 1\n[stx-pulse]\nzero-high.max = '38us'\none-high = { min = '46us' }\n";
        let profile = Profile::from_toml("mine", text).unwrap();
        assert_eq!(profile.time("stx-pulse", "threshold"), Some(Time::us(42)));
        assert_eq!(profile.time("stx-pulse", "one-high.max"), Some(Time::us(500)));
    }

    #[test]
    fn a_bad_profile_names_its_line_and_key() {
        let cases = [
            ("version = 1\n[stx-pulse]\nlow = { min = 12 }", "line 3", "stx-pulse.low.min"),
            ("version = 1\n\n[stx-pulse]\nlwo.min = '1us'", "line 4", "stx-pulse.lwo"),
            ("version = 1\n[stx-pulse]\nlow.min = '600us'", "line 3", "stx-pulse.low.min"),
            ("version = 1\n[uart]\nbaud.min = '3us'", "line 3", "uart.baud.min"),
            ("version = 1\n[stx-pulse.idle]\nclear = '-3ms'", "line 3", "stx-pulse.idle.clear"),
            ("version = 2", "line 1", "version"),
            ("[stx-pulse]", "line 1", "version"),
            ("version = 1\nbase = 'x'", "line 2", "base"),
            ("version = 1\n[stx-pulse", "line 2", "TOML"),
        ];
        for (text, line, key) in cases {
            let message = Profile::from_toml("mine.toml", text).unwrap_err().to_string();
            assert!(message.starts_with(&format!("mine.toml: {line}")) && message.contains(key), "{message}");
        }
    }
}
