//! Limit profiles: which limit each rule has under each protocol.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::file::{self, BUILT_IN, Keys, Values};
use super::{Rule, RuleId, Work};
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
    keys: Arc<Keys>,
    own_rules: Vec<RuleId>,
}

impl Default for Profile {
    fn default() -> Profile {
        static MEASURED: LazyLock<Profile> = LazyLock::new(|| {
            Profile::of_defaults(BUILT_IN[0].0, BUILT_IN[0].1, &[]).expect("a test reads the built-in profiles")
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
        Profile::load_with(name_or_path, &Profile::default())
    }

    /// The same for a file that may also set the tables that [`Profile::with_defaults`] added to `known`.
    pub fn load_with(name_or_path: impl AsRef<Path>, known: &Profile) -> Result<Profile> {
        let path = name_or_path.as_ref();
        let name = path.display().to_string();
        if let Some(text) = Profile::built_in(&name) {
            return Profile::from_toml_with(&name, text, known);
        }
        let text = read_text(path).map_err(|error| {
            Error::new(error.cause(), "Give measured, manual, or the path of a TOML profile.").in_file(&name)
        })?;
        Profile::from_toml_with(&name, &text, known)
    }

    /// Reads a profile. What it leaves out comes from its `base`. `name` stands in messages and reports.
    pub fn from_toml(name: &str, text: &str) -> Result<Profile> {
        Profile::from_toml_with(name, text, &Profile::default())
    }

    /// The same for a text that may also set the tables that [`Profile::with_defaults`] added to `known`. What it
    /// leaves out of those comes from `known`.
    pub fn from_toml_with(name: &str, text: &str, known: &Profile) -> Result<Profile> {
        let measured = Profile::default();
        let base = |base: &str| {
            let mut values = Values::clone(&Profile::from_toml(base, Profile::built_in(base)?).ok()?.values);
            values.extend(known.values_beyond(&measured));
            Some(values)
        };
        let values = if text == BUILT_IN[0].1 {
            Values::clone(&measured.values).into_iter().chain(known.values_beyond(&measured)).collect()
        } else {
            file::read(text, &known.keys, base).map_err(|error| error.in_file(name))?
        };
        Ok(Profile { name: name.to_owned(), values: Arc::new(values), ..known.clone() })
    }

    /// Adds a controller's own tables of limits, in the form of a profile, and the spare `rules` that they name.
    ///
    /// A key that this profile knows already stays as it is, so a user's value or `"none"` outlasts this call. A
    /// spare rule has the id that it was given last.
    ///
    /// ```
    /// use lcdscope_decoder::ProtocolId;
    /// use lcdscope_decoder::timing::{Profile, Rule, RuleId};
    ///
    /// const LATCH: RuleId = RuleId::new(Rule::Own0, "latch-high", "the latch pulse", "the row may stay dark");
    /// let known = Profile::default().with_defaults("version = 1\n[toy]\nlatch-high.min = '1s'", &[LATCH])?;
    /// let user = Profile::from_toml_with("mine", "version = 1\n[toy]\nlatch-high.max = '2s'", &known)?;
    /// let limit = user.limit_for(ProtocolId::new("toy"), LATCH.rule);
    /// assert_eq!((limit.min, limit.max), (Some(1.0), Some(2.0)));
    /// # Ok::<(), lcdscope_decoder::Error>(())
    /// ```
    pub fn with_defaults(&self, toml: &str, rules: &[RuleId]) -> Result<Profile> {
        check_ids(rules)?;
        let added = Profile::of_defaults("a controller's limits", toml, rules)?;
        let mut profile = self.clone();
        Arc::make_mut(&mut profile.values).extend(added.values_beyond(self));
        Arc::make_mut(&mut profile.keys).extend(added.keys.iter().cloned());
        profile.own_rules.retain(|old| rules.iter().all(|new| new.rule != old.rule));
        profile.own_rules.extend(rules);
        Ok(profile)
    }

    /// A profile with no base, which says what keys there are.
    fn of_defaults(name: &str, text: &str, rules: &[RuleId]) -> Result<Profile> {
        let keys = file::keys_of(text, rules).map_err(|error| error.in_file(name))?;
        let values = file::read(text, &keys, |_| Some(Values::new())).map_err(|error| error.in_file(name))?;
        Ok(Profile { name: name.to_owned(), values: values.into(), keys: keys.into(), own_rules: rules.to_vec() })
    }

    /// The values whose keys `other` does not know.
    fn values_beyond(&self, other: &Profile) -> impl Iterator<Item = (String, f64)> {
        self.values.iter().filter(|(key, _)| !other.keys.contains(*key)).map(|(key, value)| (key.clone(), *value))
    }

    /// The ids of the spare rules.
    pub(crate) fn own_rules(&self) -> &[RuleId] {
        &self.own_rules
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
            ..self.clone()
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
        let rule = RuleId::of(rule, &self.own_rules);
        let side = |side: &str| self.values.get(&format!("{table}.{rule}.{side}")).copied();
        Limit { min: side("min"), max: side("max") }
    }

    /// A single time in one of the profile's tables, such as `busy.clear` in `hd44780`.
    pub fn time(&self, table: &str, key: &str) -> Option<Time> {
        self.values.get(&format!("{table}.{key}")).copied().map(Time::from_seconds)
    }
}

/// A name is used as a key and as an anchor in HTML, so it must be plain and stand for one rule.
fn check_ids(ids: &[RuleId]) -> Result<()> {
    for (index, id) in ids.iter().enumerate() {
        let is_plain =
            !id.name.is_empty() && id.name.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'-'));
        let is_taken = Rule::ALL.iter().any(|rule| rule.name() == id.name)
            || ids[..index].iter().any(|other| other.name == id.name || other.rule == id.rule);
        if !id.rule.is_spare() || !is_plain || is_taken {
            return Err(Error::new(
                format!("the rule {} cannot be named {:?}", id.rule, id.name),
                "Give each spare rule one new name, of lower-case letters, digits and hyphens.",
            ));
        }
    }
    Ok(())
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

    const LATCH: RuleId = RuleId::new(Rule::Own0, "latch-high", "the latch pulse", "the row may stay dark");
    const TOY: &str = "version = 1\n[toy]\nlatch-high.min = '2s'\nsck-low.min = '3s'\nbusy.clear = '4ms'";

    #[test]
    fn a_users_values_outlast_a_controllers_defaults() {
        let known = Profile::default().with_defaults(TOY, &[LATCH]).unwrap();
        let text = "version = 1\nbase = 'manual'\n[toy]\nlatch-high.min = '1s'\nsck-low = 'none'";
        let user = Profile::from_toml_with("mine", text, &known).unwrap().with_defaults(TOY, &[LATCH]).unwrap();
        let least = |profile: &Profile| [Rule::Own0, Rule::SckLow].map(|rule| profile.limit_in("toy", rule).min);
        assert_eq!((least(&known), least(&user)), ([Some(2.0), Some(3.0)], [Some(1.0), None]));
        assert_eq!((user.name(), user.time("toy", "busy.clear")), ("mine", Some(Time::ms(4))));
        assert_eq!(user.idle_for(ProtocolId::STX_UART, Work::Scroll), Some(Time::ms(12)));
        for name in ["measured", "manual"] {
            assert_eq!(least(&Profile::load_with(name, &known).unwrap().narrowed(0.02)), least(&known));
        }
    }

    #[test]
    fn a_file_may_name_only_the_tables_and_rules_that_are_known() {
        let known = Profile::default().with_defaults(TOY, &[LATCH]).unwrap();
        assert!(Profile::from_toml("mine", TOY).unwrap_err().cause().contains("toy"));
        for (line, word) in [
            ("tyo.latch-high.min = '1s'", "tyo"),
            ("toy.own0.min = '1s'", "own0"),
            ("toy.latch-high.max = '1s'", "min above max"),
        ] {
            let error = Profile::from_toml_with("mine", &format!("version = 1\n{line}"), &known).unwrap_err();
            assert!(error.cause().contains(word), "{error}");
        }
    }

    #[test]
    fn two_controllers_can_use_the_same_spare_rule() {
        let blank = RuleId::new(Rule::Own0, "blank", "the blanking", "rows bleed");
        let toy = Profile::default().with_defaults(TOY, &[LATCH]).unwrap();
        let both = toy.with_defaults("version = 1\nsign.blank.min = '5s'", &[blank]).unwrap();
        assert_eq!(both.limit_in("sign", Rule::Own0).min, Some(5.0));
        assert_eq!(both.with_defaults(TOY, &[LATCH]).unwrap().limit_in("toy", Rule::Own0).min, Some(2.0));
    }

    #[test]
    fn a_controllers_mistakes_are_refused() {
        let cause = |ids: &[RuleId]| Profile::default().with_defaults(TOY, ids).unwrap_err().cause().to_owned();
        assert!(cause(&[]).contains("toy.latch-high"));
        let second_ids = [
            (Rule::Low, "x"),
            (Rule::Own0, "x"),
            (Rule::Own1, "low"),
            (Rule::Own1, "latch-high"),
            (Rule::Own1, "a b"),
        ];
        for (rule, name) in second_ids {
            assert!(cause(&[LATCH, RuleId::new(rule, name, "", "")]).contains("cannot be named"), "{rule} {name}");
        }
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
