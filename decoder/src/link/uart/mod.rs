//! The UART.

pub(super) mod baud_fit;
mod checks;
mod decoder;
mod rate_follower;
mod stretch;
#[cfg(test)]
mod tests;

use baud_fit::standard_rate;
pub use decoder::Uart;
use rate_follower::RateFollower;
use stretch::Stretch;

use super::contract::{LinkType, PinSearch, Trial, Tuned};
use crate::base::quantity::round_up;
use crate::base::{Error, ErrorKind, Note, Result, Role, Setting, Settings, Time, format_si};
use crate::signal::Wiring;

const LEAST_SAMPLES_PER_BIT: f64 = 2.9;
/// A sender's error is mentioned from this many percent on, if it shows in that many frames.
const NOTABLE_ERROR: f64 = 2.0;
const LEAST_FRAMES: usize = 3;
/// The levels of a UART, in bits.
const LEVELS: [f64; 2] = [0.7, 10.0];

pub(super) struct UartLink {
    /// The receiver listens for 8n1 at this rate only.
    pub(super) rate: Option<f64>,
}

impl LinkType for UartLink {
    fn needed_pins(&self) -> &'static [Role] {
        &[Role::Data]
    }

    fn invertible_pins(&self) -> &'static [Role] {
        &[Role::Data]
    }

    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        let at = |rate: f64| LEVELS.map(|bits| Time::from_seconds(bits / rate));
        let [shortest, longest] = self.rate.map_or([Time::ZERO, Time::MAX], at);
        search.lone_wires(Role::Data, shortest..longest)
    }

    fn tune(&self, trial: &Trial<'_>, settings: &mut Settings) -> Result<Tuned> {
        let (sample, given) = (trial.sample, settings.baud.or(self.rate));
        let stretch = Stretch::best(trial, given, settings.framing, self.rate.is_some());
        let (fit, framing) = (stretch.fit, stretch.framing);
        let nominal = given.or_else(|| standard_rate(1.0 / fit.bit));
        // A fit of less than half of the frames says nothing about the sender's clock.
        let baud = nominal.filter(|_| fit.share() < 0.5).unwrap_or(1.0 / fit.bit);
        check_rate(baud, sample.resolution)?;

        let bit = Time::from_seconds(1.0 / baud);
        let uart = Uart::tuned(bit, nominal.map(|baud| Time::from_seconds(1.0 / baud)), framing);
        let mut tuned = match given {
            None => Tuned::new(RateFollower::new(uart, sample.resolution), sample),
            Some(_) => Tuned::new(uart, sample),
        };
        tuned.notes.extend(match nominal.map(|nominal| (baud / nominal - 1.0) * 100.0) {
            Some(error) => (error.abs() >= NOTABLE_ERROR && fit.good >= LEAST_FRAMES).then(|| {
                Note::new(format!("the sender runs at {baud:.0} baud ({error:+.1} %), and is decoded at that rate"))
            }),
            None => Some(
                Note::new("that is no usual rate, so the sender's error is not checked")
                    .with_hint(Setting::Baud.to("RATE")),
            ),
        });
        if let Some(other) = stretch.hidden_parity().filter(|_| settings.framing.is_none() && self.rate.is_none()) {
            let note = Note::new("bit 7 of every byte is the parity of the others");
            tuned.notes.push(note.with_hint(Setting::Framing.to(other)));
        }
        tuned.evidence = checks::in_context(stretch.evidence, trial, bit, given, self.rate);
        tuned.settings = vec![format!("{:.0} baud", nominal.unwrap_or(baud)), framing.to_string()];
        settings.baud = Some(nominal.unwrap_or(baud).round());
        Ok(tuned)
    }

    fn is_implied_by(&self, settings: &Settings) -> bool {
        settings.baud.is_some() || settings.framing.is_some()
    }

    fn sample_length(&self) -> usize {
        if self.rate.is_some() { 1024 } else { 8192 }
    }
}

fn check_rate(baud: f64, resolution: Time) -> Result<()> {
    if !(40.0..1e10).contains(&baud) {
        let error =
            Error::new("no baud rate from 40 up explains the edges", "Give the rate, or choose another channel.");
        return Err(error
            .with_hint(Setting::Baud.to("RATE"))
            .with_hint(Setting::Pin.to("data=CHANNEL"))
            .of_kind(ErrorKind::NoTraffic));
    }
    let samples_per_bit = 1.0 / (baud * resolution.seconds());
    if samples_per_bit < LEAST_SAMPLES_PER_BIT {
        let cause = format!(
            "it is sampled too slowly: a bit at {baud:.0} baud gets {samples_per_bit:.1} samples, and needs 3"
        );
        let remedy =
            format!("Capture again with a sample rate of {} or more.", format_si(round_up(baud * 10.0), "Hz"));
        return Err(Error::new(cause, remedy).of_kind(ErrorKind::Inconclusive));
    }
    Ok(())
}
