//! Sets the SPI link up for a capture, and `spi` alone.

use super::stack::{Stack, frames_of, whole_share};
use super::{Context, Prepared, Traits, most_frequent, share};
use crate::link::Spi;
use crate::signal::Sample;
use crate::time::median;
use crate::timing::Rule;
use crate::{Result, Role, Time};

const UNMARKED: &str = "with no chip select and no pause, words are counted from the first clock";

pub(super) fn prepare(context: &Context<'_>) -> Result<Prepared> {
    let mode = context.options.spi_mode.unwrap_or_else(|| likely_mode(context.sample));
    let [eight, nine] =
        [8, 9].map(|bits| link(context.sample, mode, context.options.spi_bits.unwrap_or(bits), "spi"));
    let (link, mut traits) =
        if nine.1.fit > eight.1.fit + 0.3 && context.sample.has(Role::Cs) { nine } else { eight };
    // Any clock beside any data passes for SPI, unless something marks the words.
    traits.foreign = traits.notes.iter().any(|note| note == UNMARKED);
    Ok(Stack(link, ()).prepared(traits))
}

pub(super) fn link(sample: &Sample, mode: u8, bits: u8, table: &str) -> (Spi, Traits) {
    let mut link = Spi::new(mode, bits);
    link.has_miso = sample.has(Role::Miso);
    let clocks: Vec<Time> = sampling_edges(sample, mode).collect();
    let deselected = sample.edges(Role::Cs).find(|change| change.is_high(Role::Cs));
    let (mut agreement, mut notes) = (1.0, Vec::new());
    match deselected {
        _ if sample.starts_high(Role::Cs) => {}
        Some(end) => {
            link.clocks_to_skip = (clocks.partition_point(|&time| time <= end.time) % usize::from(bits)) as u8
        }
        None => match phase_by_pauses(&clocks, bits) {
            Some(found) => (link.clocks_to_skip, agreement) = found,
            None => notes.push(UNMARKED.to_owned()),
        },
    }
    let fit = whole_share(&frames_of(link.clone(), sample)) * agreement;
    let settings = vec![format!("mode {mode}"), format!("{bits} bits")];
    let absent = &[Rule::WriteLow, Rule::DataSetup];
    (link, Traits { fit, notes, settings, tables: vec![table.to_owned()], absent, ..Traits::default() })
}

fn sampling_edges(sample: &Sample, mode: u8) -> impl Iterator<Item = Time> {
    let on_rise = matches!(mode, 0 | 3);
    sample.edges(Role::Sck).filter(move |change| change.is_high(Role::Sck) == on_rise).map(|change| change.time)
}

/// With no chip select, words are told apart by the pauses between them. Also says how well those agree.
fn phase_by_pauses(clocks: &[Time], bits: u8) -> Option<(u8, f64)> {
    let periods = || clocks.windows(2).map(|pair| pair[1] - pair[0]);
    let usual = median(periods()).unwrap_or(Time::ZERO);
    let phases = || {
        (1..)
            .zip(periods())
            .filter(|(_, period)| *period > usual.scaled(1.6))
            .map(|(index, _)| (index % usize::from(bits)) as u8)
    };
    most_frequent(phases()).map(|(phase, votes)| (phase, share(votes, phases().count())))
}

/// Whether the clock rests high: it does where chip select begins, or else in the longest pause.
pub(super) fn rests_high(sample: &Sample) -> bool {
    let selected = sample.edges(Role::Cs).find(|change| !change.is_high(Role::Cs));
    let longest = || sample.stretches().max_by_key(|stretch| stretch.1).map(|stretch| stretch.0);
    selected.map(|change| change.before()).or_else(longest).is_some_and(|change| change.is_high(Role::Sck))
}

/// Data is sampled on the first clock edge after it moved.
fn likely_mode(sample: &Sample) -> u8 {
    let (mut while_low, mut while_high) = (0, 0);
    for change in sample.edges(Role::Mosi).filter(|change| !change.is_high(Role::Cs)) {
        *if change.is_high(Role::Sck) { &mut while_high } else { &mut while_low } += 1;
    }
    match (rests_high(sample), while_high.cmp(&while_low)) {
        (false, std::cmp::Ordering::Greater) => 1,
        (false, _) => 0,
        (true, std::cmp::Ordering::Less) => 3,
        (true, _) => 2,
    }
}
