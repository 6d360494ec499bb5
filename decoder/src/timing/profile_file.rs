//! The TOML form of a limit profile.

use std::collections::{BTreeMap, BTreeSet};

use toml::de::{DeTable, DeValue};

use super::profile::Values;
use crate::error::excerpt;
use crate::{Error, Result, Time, parse_percent};

const VERSION: &str = "1";
const PULSE: &[&str] = &["start-low", "zero-high", "one-high", "low"];
const HD44780: &[&str] =
    &["enable-high", "enable-cycle", "address-setup", "address-hold", "data-setup", "data-hold"];
const I2C: &[&str] =
    &["scl-high", "scl-low", "sda-setup", "sda-hold", "start-hold", "start-setup", "stop-setup", "bus-free"];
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

/// The tables whose entries have a `min` and a `max`.
const RANGES: [(&str, &[&str]); 14] = [
    ("stx-pulse", PULSE),
    ("seg7-pulse", PULSE),
    ("stx-uart", &["baud"]),
    ("stx-arduino", &["baud"]),
    ("uart", &["baud"]),
    ("seg7-mux", &["refresh"]),
    ("hd44780", HD44780),
    ("hd44780-3v", HD44780),
    ("uc1601", &["sck-high", "sck-low", "mosi-setup", "write-low", "data-setup"]),
    ("spi", &["sck-high", "sck-low", "mosi-setup"]),
    ("i2c-standard", I2C),
    ("i2c-fast", I2C),
    ("i2c-fast-plus", I2C),
    ("i2c-high-speed", I2C),
];

/// The tables whose entries are single times.
const TIMES: [(&str, &[&str]); 7] = [
    ("stx-pulse", &["threshold", "timeout"]),
    ("seg7-pulse", &["threshold", "timeout"]),
    ("stx-pulse.idle", IDLE),
    ("stx-uart.idle", IDLE),
    ("stx-arduino.idle", IDLE),
    ("seg7-pulse.idle", &["other"]),
    ("hd44780.busy", &["clear", "other"]),
];

struct Reader<'a> {
    text: &'a str,
    keys: Vec<String>,
    values: Values,
    /// Where the file sets each key.
    offsets: BTreeMap<String, usize>,
}

pub(super) fn read(text: &str, base: impl Fn(&str) -> Option<Values>) -> Result<Values> {
    let under = |tables: &[(&str, &[&str])], ending: &str| -> Vec<String> {
        tables
            .iter()
            .flat_map(|(table, keys)| keys.iter().map(move |key| format!("{table}.{key}{ending}")))
            .collect()
    };
    let keys = [under(&RANGES, ".min"), under(&RANGES, ".max"), under(&TIMES, "")].concat();
    let mut reader = Reader { text, keys, values: Values::new(), offsets: BTreeMap::new() };
    let root = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        reader.error(
            offset,
            format!("this is not TOML: {}", error.message()),
            "`lcdscope limits` prints a profile to start from.",
        )
    })?;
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

impl Reader<'_> {
    fn error(&self, offset: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        let line = 1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Error::new(cause, remedy).at_line(line as u64)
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
            match value.get_ref() {
                _ if key == "version" || key == "base" => {}
                _ if !is_leaf && self.children(&format!("{key}.")).is_empty() => {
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
