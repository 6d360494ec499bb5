//! The two-wire bus of LED drivers. Its pins are found, and it is proved, as I2C is.

mod decoder;
#[cfg(test)]
mod tests;

use super::contract::{LinkType, PinSearch, Trial, Tuned};
use super::i2c::checks;
use crate::base::{Result, Role, Settings};
use crate::signal::Wiring;

pub(super) struct TwoWireLink;

impl LinkType for TwoWireLink {
    fn needed_pins(&self) -> &'static [Role] {
        &[Role::Clk, Role::Dio]
    }

    fn select_pin(&self) -> Option<Role> {
        Some(Role::Dio)
    }

    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        checks::wirings(search.channels, Role::Clk, Role::Dio)
    }

    fn tune(&self, trial: &Trial<'_>, _settings: &mut Settings) -> Result<Tuned> {
        let tuned = Tuned::new(decoder::TwoWire::default(), trial.sample);
        Ok(Tuned { evidence: checks::evidence(tuned.frames(), trial.sample, Role::Clk), ..tuned })
    }

    fn sample_length(&self) -> usize {
        4096
    }
}
