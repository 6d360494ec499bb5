//! SPI, and the shift registers that are driven like it.

mod checks;
mod decoder;
mod mode;
mod pins;
#[cfg(test)]
mod tests;

use checks::Words;
pub use decoder::Spi;

use super::contract::{CD_RULES, LinkType, PARALLEL_RULES, PinSearch, Trial, Tuned};
use crate::base::Role::{self, Cd, Cs, Miso, Mosi, Sck};
use crate::base::{Note, Result, Rule, Settings};
use crate::signal::Wiring;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SpiLink {
    /// In any mode, with words of 8 or 9 bits. The others are taken as the clock rises.
    Bare,
    WithCd,
    NineBits,
    /// It shifts at every clock, and its select is a latch.
    ShiftRegister,
}

impl LinkType for SpiLink {
    fn needed_pins(&self) -> &'static [Role] {
        match self {
            SpiLink::Bare | SpiLink::NineBits => &[Sck, Mosi],
            SpiLink::WithCd => &[Sck, Mosi, Cd],
            SpiLink::ShiftRegister => &[Sck, Mosi, Cs],
        }
    }

    fn optional_pins(&self) -> &'static [Role] {
        if *self == SpiLink::ShiftRegister { &[] } else { &[Miso, Cs] }
    }

    fn invertible_pins(&self) -> &'static [Role] {
        if *self == SpiLink::ShiftRegister { &[] } else { &[Cs] }
    }

    fn select_pin(&self) -> Option<Role> {
        Some(Cs)
    }

    fn telling_pins(&self) -> &'static [Role] {
        if *self == SpiLink::Bare { &[Sck] } else { &[] }
    }

    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        pins::wirings(search.channels, *self)
    }

    fn tune(&self, trial: &Trial<'_>, settings: &mut Settings) -> Result<Tuned> {
        let (sample, always_shifts) = (trial.sample, *self == SpiLink::ShiftRegister);
        let mode = settings.spi_mode.unwrap_or_else(|| {
            let rests_high = mode::rests_high(sample);
            let on_rise = *self != SpiLink::Bare || mode::is_steadier_at_the_rise(sample, rests_high);
            2 * u8::from(rests_high) + u8::from(on_rise == rests_high)
        });
        let words = Words::new(sample, matches!(mode, 0 | 3), always_shifts);
        let bits = match self {
            SpiLink::Bare => settings.spi_bits.unwrap_or_else(|| words.likeliest_length()),
            SpiLink::NineBits => 9,
            SpiLink::WithCd | SpiLink::ShiftRegister => 8,
        };
        let mut link = Spi::new(mode, bits);
        (link.has_miso, link.always_shifts) = (sample.has(Miso), always_shifts);
        let mut tuned = Tuned::new(link, sample);
        (tuned.evidence, tuned.settings) =
            (words.evidence(trial, bits), vec![format!("mode {mode}"), format!("{bits} bits")]);
        if !sample.moves(Cs) && words.rhythm.is_free_running && !sample.starts_high(Cs) && !sample.moves(Cd) {
            tuned.notes.push(Note::new("with no chip select and no pause, words are counted from the first clock"));
        }
        Ok(tuned)
    }

    fn is_implied_by(&self, settings: &Settings) -> bool {
        settings.spi_mode.is_some() || settings.spi_bits.is_some()
    }

    fn lacks(&self, rule: Rule) -> bool {
        let is_another_buses = PARALLEL_RULES.contains(&rule) || rule == Rule::SdaHold;
        is_another_buses || *self == SpiLink::NineBits && CD_RULES.contains(&rule)
    }
}
