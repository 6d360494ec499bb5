//! The TOML form of a limit profile.

use std::collections::{BTreeMap, BTreeSet};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Rule, RuleId};
use crate::base::error::excerpt;
use crate::base::{Error, Result, Time, parse_percent};

/// The built-in profiles by name. The first is the default.
pub(super) const BUILT_IN: [(&str, &str); 2] = [
    ("measured", include_str!("../../../profiles/measured.toml")),
    ("manual", include_str!("../../../profiles/manual.toml")),
];

/// Values by dotted key, such as `stx-pulse.low.min`: seconds, or percent for `baud`.
pub(super) type Values = BTreeMap<String, f64>;

const VERSION: &str = "1";
const SIDES: [&str; 2] = ["min", "max"];
/// The keys of a table named `idle`.
const IDLE: &[&str] = &[
    "character",
    "line-feed",
    "scroll",
    "clear",
    "glyph",
    "glyph-command",
    "glyph-row",
    "command-byte",
    "shift-step",
    "other",
];

/// The dotted keys that a file may set.
pub(super) type Keys = BTreeSet<String>;

/// The keys of a file of defaults, so that a new controller's table needs no entry here.
pub(super) fn keys_of(text: &str, own: &[RuleId]) -> Result<Keys> {
    let mut keys = Keys::new();
    for (name, value) in parse(text)?.get_ref() {
        if let DeValue::Table(table) = value.get_ref() {
            list_keys(name.get_ref(), table, own, &mut keys)?;
        }
    }
    Ok(keys)
}

fn list_keys(path: &str, table: &DeTable<'_>, own: &[RuleId], keys: &mut Keys) -> Result<()> {
    for (name, value) in table {
        let (name, key) = (name.get_ref(), format!("{path}.{}", name.get_ref()));
        match (Rule::ALL.iter().find(|&&rule| RuleId::of(rule, own).name == name), value.get_ref()) {
            (Some(Rule::Idle), _) => keys.extend(IDLE.iter().map(|work| format!("{key}.{work}"))),
            (Some(rule), _) if !rule.has_varying_limit() => keys.extend(SIDES.map(|side| format!("{key}.{side}"))),
            (_, DeValue::Table(inner)) => list_keys(&key, inner, own, keys)?,
            _ if SIDES.contains(&&**name) => {
                let cause = format!("{} is not a rule with fixed limits", excerpt(path));
                return Err(Error::new(cause, "Use the name of a built-in rule, or give this one a RuleId."));
            }
            _ => keys.extend([key]),
        }
    }
    Ok(())
}

fn error_at(text: &str, offset: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
    let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    Error::new(cause, remedy).at_line(line as u64)
}

fn parse(text: &str) -> Result<Spanned<DeTable<'_>>> {
    DeTable::parse(text).map_err(|error| {
        let (offset, cause) = (error.span().map_or(0, |span| span.start), error.message());
        error_at(text, offset, format!("this is not TOML: {cause}"), "Start from a copy of a built-in profile.")
    })
}

struct ProfileReader<'a> {
    text: &'a str,
    keys: &'a Keys,
    values: Values,
    /// Where the file sets each key.
    offsets: BTreeMap<String, usize>,
}

pub(super) fn read(text: &str, keys: &Keys, base: impl Fn(&str) -> Option<Values>) -> Result<Values> {
    let mut reader = ProfileReader { text, keys, values: Values::new(), offsets: BTreeMap::new() };
    let root = parse(text)?;
    let root = root.get_ref();
    let version = root.get("version");
    if version.and_then(|version| version.get_ref().as_integer()).is_none_or(|number| number.as_str() != VERSION) {
        let offset = version.map_or(0, |version| version.span().start);
        let remedy = format!("Begin the file with `version = {VERSION}`. A later version needs a later lcdscope.");
        return Err(reader.error(offset, format!("the key version is missing or not {VERSION}"), remedy));
    }
    let (name, offset) =
        root.get("base").map_or((Some("measured"), 0), |name| (name.get_ref().as_str(), name.span().start));
    let unknown_base =
        || reader.error(offset, "the key base names no built-in profile", "Choose \"measured\" or \"manual\".");
    reader.values = name.and_then(base).ok_or_else(unknown_base)?;
    reader.read_table("", root)?;
    reader.check_ranges()?;
    reader.follow_pulse_limits("stx-pulse");
    reader.follow_pulse_limits("seg7-pulse");
    Ok(reader.values)
}

impl ProfileReader<'_> {
    fn error(&self, offset: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        error_at(self.text, offset, cause, remedy)
    }

    /// The keys that may stand in a table, whose `path` ends in a dot.
    fn children(&self, path: &str) -> Vec<&str> {
        let names = self.keys.iter().filter_map(|key| key.strip_prefix(path)?.split('.').next());
        names.collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn read_table(&mut self, path: &str, table: &DeTable<'_>) -> Result<()> {
        for (name, value) in table {
            let (key, offset) = (format!("{path}{}", name.get_ref()), name.span().start);
            let is_leaf = self.keys.contains(&key);
            // The slash follows the dot in ASCII.
            let has_children = || self.keys.range(format!("{key}.")..format!("{key}/")).next().is_some();
            match value.get_ref() {
                _ if key == "version" || key == "base" => {}
                _ if !is_leaf && !has_children() => {
                    let remedy = format!("Choose from: {}.", self.children(path).join(", "));
                    return Err(self.error(offset, format!("unknown key {}", excerpt(key)), remedy));
                }
                DeValue::String(text)
                    if text == "none" && !key.ends_with("threshold") && !key.ends_with("timeout") =>
                {
                    self.values.retain(|other, _| *other != key && !other.starts_with(&format!("{key}.")));
                }
                DeValue::String(text) if is_leaf => {
                    let number = parse_value(&key, text)
                        .map_err(|error| self.error(offset, format!("{key}: {}", error.cause()), error.remedy()))?;
                    self.values.insert(key.clone(), number);
                    self.offsets.insert(key, offset);
                }
                DeValue::Table(inner) if !is_leaf => self.read_table(&format!("{key}."), inner)?,
                _ if is_leaf => {
                    let remedy = "Write it in quotes with its unit, as in \"12us\" or \"-3%\", or as \"none\".";
                    return Err(self.error(offset, format!("{key} is not a quantity"), remedy));
                }
                _ => {
                    let remedy = format!("Give it the keys {}.", self.children(&format!("{key}.")).join(", "));
                    return Err(self.error(offset, format!("{key} is not a table"), remedy));
                }
            }
        }
        Ok(())
    }

    fn check_ranges(&self) -> Result<()> {
        for (key, &offset) in &self.offsets {
            if let Some((rule, "min" | "max")) = key.rsplit_once('.')
                && let (Some(min), Some(max)) =
                    (self.values.get(&format!("{rule}.min")), self.values.get(&format!("{rule}.max")))
                && min > max
            {
                let remedy = "Give both min and max, since the one left out comes from the base profile.";
                return Err(self.error(offset, format!("{key} leaves min above max"), remedy));
            }
        }
        Ok(())
    }

    /// Moves an inherited threshold and timeout to where they agree with the file's own limits.
    fn follow_pulse_limits(&mut self, table: &str) {
        let value = |key: &str| self.values.get(&format!("{table}.{key}")).copied();
        let threshold = match (value("zero-high.max"), value("threshold"), value("one-high.min")) {
            (Some(zero), Some(threshold), Some(one)) if threshold < zero || threshold > one => {
                Some((zero + one) / 2.0)
            }
            (_, threshold, _) => threshold,
        };
        let longest =
            ["timeout", "start-low.max", "one-high.max", "low.max"].into_iter().filter_map(value).reduce(f64::max);
        for (key, value) in [(format!("{table}.threshold"), threshold), (format!("{table}.timeout"), longest)] {
            if let Some(value) = value.filter(|_| !self.offsets.contains_key(&key)) {
                self.values.insert(key, value);
            }
        }
    }
}

fn parse_value(key: &str, text: &str) -> Result<f64> {
    if key.contains(".baud.") {
        return parse_percent(text).map(|share| (share * 1e8).round() / 1e6);
    }
    let time: Time = text.parse()?;
    if time < Time::ZERO {
        return Err(Error::new(format!("{time} is negative"), "Give a time of zero or more."));
    }
    Ok(time.seconds())
}
