//! Finds the spikes that floating pins make at power-on, before any traffic.

use super::{Rhythm, Trace};
use crate::base::Time;
use crate::base::time::median;

/// No display takes a command sooner than this after power-on, so a rest follows the noise.
const REST: Time = Time::ms(5);
/// A spike lasts no more than this many samples, or this long where samples are far shorter.
const SPIKE_SAMPLES: f64 = 2.5;
const SPIKE: Time = Time::ns(100);
/// Spikes are this many times shorter than the gaps between them, and fewer edges than that show no pattern.
const GAP_RATIO: i64 = 3;
const LEAST_EDGES: usize = 12;

/// Whether some edges make very short pulses, with no rhythm.
fn are_spikes(toggles: &[Time], resolution: Time) -> bool {
    let usual = |first: usize| median(toggles.windows(2).skip(first).step_by(2).map(|pair| pair[1] - pair[0]));
    let (Some(one), Some(other), LEAST_EDGES..) = (usual(0), usual(1), toggles.len()) else { return false };
    let starts: Vec<Time> = toggles.iter().copied().step_by(2).collect();
    one.min(other) <= resolution.scaled(SPIKE_SAMPLES).max(SPIKE)
        && one.min(other) * GAP_RATIO <= one.max(other)
        && !Rhythm::of(&starts, resolution).is_even()
}

/// By channel: where its noise ends, if it begins with noise.
///
/// A strobe that is sampled slowly has such pulses all along. So spikes count only on a line that later has none, and
/// on the lines that spike at the same time.
pub(super) fn ends(traces: &[Trace], resolution: Time, window_end: Time) -> Vec<Option<Time>> {
    let leading = |trace: &Trace| {
        let (toggles, mut seen, mut length) = (trace.toggles(), 0, 0);
        for burst in toggles.chunk_by(|one, next| *next - *one < REST) {
            seen += burst.len();
            match burst.len() {
                _ if are_spikes(burst, resolution) && window_end - burst[burst.len() - 1] > REST => length = seen,
                // The pin is set up, or the supply rises.
                1 => {}
                _ => break,
            }
        }
        Some((toggles[length.checked_sub(1)?], !are_spikes(&toggles[length..], resolution), length < toggles.len()))
    };
    let leading: Vec<Option<(Time, bool, bool)>> = traces.iter().map(leading).collect();
    // Spikes that nothing follows on their own line may be all that a strobe ever does.
    let proven =
        leading.iter().flatten().filter(|(_, is_clean_later, moves_later)| *is_clean_later && *moves_later);
    let end = proven.map(|noise| noise.0 + REST / 2).max();
    leading.into_iter().map(|noise| end.filter(|&end| noise.is_some_and(|noise| noise.0 < end))).collect()
}
