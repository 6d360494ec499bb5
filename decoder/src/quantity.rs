//! Numbers with units, as people type and read them.

use crate::{Error, Result};

/// Splits `24 MHz` into its number and its unit.
fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let (number, used) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    number.is_finite().then(|| (number, text[used..].trim()))
}

/// Seconds per unit, for the usual spellings of a time unit.
pub(crate) fn time_unit(word: &str) -> Option<f64> {
    // Upper-casing turns the micro sign into a Greek mu.
    let word = word.trim_end_matches('.').to_lowercase().replace(['µ', 'μ'], "u");
    let prefix = ["seconds", "second", "sekunden", "sekunde", "secs", "sec", "sek", "s", "秒"]
        .iter()
        .find_map(|ending| word.strip_suffix(ending));
    match prefix.unwrap_or(&word) {
        "" if prefix.is_some() => Some(1.0),
        "m" if prefix.is_some() => Some(1e-3),
        "u" if prefix.is_some() => Some(1e-6),
        "n" if prefix.is_some() => Some(1e-9),
        "p" if prefix.is_some() => Some(1e-12),
        "f" if prefix.is_some() => Some(1e-15),
        "milli" | "毫" => Some(1e-3),
        "micro" | "mikro" | "微" => Some(1e-6),
        "nano" | "纳" => Some(1e-9),
        "pico" | "piko" => Some(1e-12),
        "min" | "minute" => Some(60.0),
        _ => None,
    }
}

pub(crate) fn parse_seconds(text: &str) -> Result<f64> {
    match split(text) {
        Some((0.0, "")) => Some(0.0),
        Some((number, unit)) => time_unit(unit).map(|scale| number * scale),
        None => None,
    }
    .ok_or_else(|| {
        Error::new(format!("{text:?} is not a time"), "Write a number with a unit: 3.5s, 8.9ms or 40us.")
    })
}

/// Reads a rate such as `24MHz`, `625 kHz` or `9600`, in hertz. As in sigrok's files, `mHz` is megahertz.
pub fn parse_rate(text: &str) -> Result<f64> {
    split(text)
        .and_then(|(number, unit)| {
            let unit = unit.to_lowercase();
            let prefix = ["hz", "sa/s", "s/s", "sps", "baud", "bd"].iter().find_map(|end| unit.strip_suffix(end));
            match prefix.unwrap_or(&unit).trim() {
                "" => Some(number),
                "k" => Some(number * 1e3),
                "m" => Some(number * 1e6),
                "g" => Some(number * 1e9),
                _ => None,
            }
        })
        .map(|rate| (rate * 1e3).round() / 1e3)
        .filter(|rate| (1e-2..=1e12).contains(rate))
        .ok_or_else(|| {
            Error::new(format!("{text:?} is not a rate"), "Write a positive number such as 24MHz or 9600.")
        })
}

/// Reads `10%` as 0.1.
pub fn parse_percent(text: &str) -> Result<f64> {
    match split(text) {
        Some((number, "%")) if number.abs() <= 1e4 => Ok(number / 100.0),
        Some((0.0, "")) => Ok(0.0),
        _ => Err(Error::new(format!("{text:?} is not a percentage"), "Write a number with a percent sign: 10%.")),
    }
}

/// Reads `1.65V`, `1650mV` or `1.65`, in volts.
pub fn parse_volts(text: &str) -> Result<f64> {
    match split(&text.to_lowercase()) {
        Some((number, "" | "v")) => Ok(number),
        Some((number, "mv")) => Ok(number / 1e3),
        _ => Err(Error::new(format!("{text:?} is not a voltage"), "Write a number with a unit: 1.65V.")),
    }
}

/// Four significant digits with an SI prefix: `24 MHz`, `8.9 ms`.
pub fn format_si(value: f64, unit: &str) -> String {
    const PREFIXES: [(f64, &str); 8] =
        [(1e9, "G"), (1e6, "M"), (1e3, "k"), (1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"), (1e-12, "p")];
    let allowed = if unit == "s" { &PREFIXES[3..] } else { &PREFIXES[..] };
    let (scale, prefix) = allowed.iter().find(|step| value.abs() >= step.0 * 0.99995).unwrap_or(&(1.0, ""));
    let scaled = value / scale;
    let places = [100.0, 10.0].iter().filter(|step| scaled.abs() < **step).count() + 1;
    let digits = format!("{scaled:.places$}");
    format!("{} {prefix}{unit}", digits.trim_end_matches('0').trim_end_matches('.'))
}

/// The next of 1, 2, 5, 10, 20 … at or above `value`.
pub(crate) fn round_up(value: f64) -> f64 {
    let decade = 10_f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].iter().map(|step| step * decade).find(|step| *step >= value * 0.999).unwrap_or(10.0 * decade)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_in_every_spelling() {
        for (text, hertz) in [("24 MHz", 24e6), ("2 mHz", 2e6), ("1.515151 MHz", 1515151.0), ("2e+06Hz", 2e6)] {
            assert_eq!(parse_rate(text).unwrap(), hertz);
        }
        for text in ["0", "-5kHz", "nan", "fast", "5 ms"] {
            assert!(parse_rate(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_time_needs_its_unit() {
        assert_eq!(parse_seconds("40 µs").unwrap(), 40.0 * 1e-6);
        assert_eq!(parse_seconds("2 Milliseconds").unwrap(), 2e-3);
        assert!(parse_seconds("40").is_err());
        assert!(parse_seconds("40m").is_err());
    }

    #[test]
    fn si_prefixes() {
        assert_eq!(format_si(0.0089, "s"), "8.9 ms");
        assert_eq!(format_si(100e-6, "s"), "100 µs");
        assert_eq!(format_si(0.0, "s"), "0 s");
        assert_eq!(format_si(625e3, "Hz"), "625 kHz");
    }
}
