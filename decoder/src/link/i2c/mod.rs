//! I2C.

pub(super) mod checks;
mod decoder;
#[cfg(test)]
mod tests;

pub use decoder::I2c;

use super::contract::{CD_RULES, LinkType, PinSearch, SERIAL_RULES, Trial, Tuned};
use super::counter;
use crate::base::{I2cSpeed, Result, Role, Rule, Settings, Time, format_si};
use crate::signal::Wiring;

/// The fastest clock of each class but the last. A clock is allowed 3 % over its nominal rate.
const FASTEST: [f64; 3] = [103.1e3, 412.4e3, 1031e3];
/// Each device may have its own rate. Standard and fast mode differ by more than this, and a stretched clock by less.
const OTHER_RATE: f64 = 3.0;

pub(super) struct I2cLink;

impl LinkType for I2cLink {
    fn needed_pins(&self) -> &'static [Role] {
        &[Role::Scl, Role::Sda]
    }

    fn invertible_pins(&self) -> &'static [Role] {
        self.needed_pins()
    }

    fn select_pin(&self) -> Option<Role> {
        Some(Role::Sda)
    }

    fn telling_pins(&self) -> &'static [Role] {
        &[Role::Scl]
    }

    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        checks::wirings(search.channels, Role::Scl, Role::Sda)
    }

    fn tune(&self, trial: &Trial<'_>, settings: &mut Settings) -> Result<Tuned> {
        let mut tuned = Tuned::new(I2c::new(), trial.sample);
        tuned.evidence =
            counter::check(checks::evidence(tuned.frames(), trial.sample, Role::Scl), trial, Role::Sda);
        let bytes = tuned.frames().iter().filter(|entry| entry.1.value().is_some());
        let mut lengths: Vec<Time> = bytes.map(|entry| entry.0.length()).collect();
        lengths.sort_unstable();
        let rate_at = |tenths: usize| Some(8.0 / lengths.get(lengths.len() * tenths / 10)?.seconds());
        if let (Some(fast), Some(rate), Some(slow)) = (rate_at(1), rate_at(5), rate_at(9)) {
            let class = settings.i2c_speed.unwrap_or(I2cSpeed::ALL[FASTEST.partition_point(|&most| most <= rate)]);
            tuned.settings.push(match fast > slow * OTHER_RATE {
                true => format!("{} to {}", format_si(slow, "Hz"), format_si(fast, "Hz")),
                false => format!("{} ({class} mode)", format_si(rate, "Hz")),
            });
        }
        Ok(tuned)
    }

    fn is_implied_by(&self, settings: &Settings) -> bool {
        settings.address.is_some() || settings.backpack.is_some()
    }

    fn shortest_pulse(&self) -> Time {
        Time::ns(50)
    }

    fn lacks(&self, rule: Rule) -> bool {
        SERIAL_RULES.contains(&rule) || CD_RULES.contains(&rule)
    }

    fn speed_classes(&self) -> &'static [&'static str] {
        &["i2c-standard", "i2c-fast", "i2c-fast-plus", "i2c-high-speed"]
    }
}
