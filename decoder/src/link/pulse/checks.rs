//! Any train of pulses falls into frames. They prove themselves by their pauses, and zeros and ones that are each alike.

use crate::base::tally::share;
use crate::base::time::median;
use crate::base::{Criterion, Evidence, Frame, Framing, Role, Span, Time, criteria};
use crate::link::clock::moves_with_a_clock;
use crate::link::contract::Trial;
use crate::link::counter;
use crate::link::uart::baud_fit::{Line, standard_rate};
use crate::signal::Sample;

criteria! {
    FIRST_FRAME = 6.0, "levels as long as the adapter's", "few signals keep within its range, but a lone frame of zeros is any burst of a clock";
    FRAMES = 5.0, up to 6, "frames of the right length that stand apart",
        "a pause after just that many pulses is rare; a frame that times out counts half";
    BROKEN_FRAMES = Criterion::RULES_OUT, "most pulses are in no such frame", "a sender gets most frames right";
    UNLIKE_BITS = Criterion::RULES_OUT, "the zeros or the ones differ in length, as a UART's do",
        "only many frames that fit no UART make up for that";
    CLOCKED = Criterion::RULES_OUT, "its edges come with those of a clock", "then it is the data of that clock's bus";
    FAR_SLOWER = Criterion::RULES_OUT, "every pulse is far longer than a one needs to be", "that is a remote control";
}
/// A receiver misses a pulse that is this many times shorter than the threshold.
pub(super) const SHORTEST_PART: i64 = 16;
/// Levels are alike within the first ratio, and a start stands out by the second.
const ALIKE: f64 = 1.5;
const LONG_START: f64 = 1.4;
/// A frame is a plain clock where this share of its levels is within a fifth of the usual one.
const SQUARE: f64 = 0.85;
const LEAST_EXPLAINED: f64 = 0.6;
/// An inverted line makes frames too, but each with a start that times out, so those explain less.
const TIMED_OUT: f64 = 0.8;
const MANY_FRAMES: usize = 3;

/// The signs that a sender meant a frame.
struct Signs {
    /// It has a pause on both sides, or else a long start and regular bits.
    stands_out: bool,
    /// No pulse is far too short for the receiver, and it is no plain clock.
    is_plausible: bool,
    /// Its zeros are alike, and so are its ones.
    is_regular: bool,
}

impl Signs {
    fn of(frame: Span, sample: &Sample, threshold: Time) -> Signs {
        let place = |time: Time| sample.changes.partition_point(|change| change.time < time);
        let (first, last) = (place(frame.start), place(frame.end));
        let lengths = || sample.changes[first..=last].windows(2).map(|pair| pair[1].time - pair[0].time);
        let (lows, highs) = (|| lengths().step_by(2), || lengths().skip(1).step_by(2));

        let longest = highs().max().unwrap_or(Time::ZERO);
        let pause = (longest + longest / 10).max(threshold * 2);
        // An end of the capture may hide a pause.
        let before = first < 2 || frame.start - sample.changes[first - 1].time > pause;
        let after = sample.changes.get(last + 1).is_none_or(|next| next.time - frame.end > pause);
        let is_regular = [true, false].into_iter().all(|one| {
            let side = || highs().filter(|&high| (high >= threshold) == one);
            side()
                .max()
                .zip(side().min())
                .is_none_or(|(most, least)| most < least.scaled(ALIKE) + sample.resolution)
        });
        let has_long_start = lows().next() > lows().skip(1).max().map(|low| low.scaled(LONG_START));
        let usual = median(lengths()).unwrap_or(Time::ZERO);
        let alike = lengths().filter(|&length| (length - usual).abs() <= usual / 5).count();
        let is_square = !has_long_start && share(alike, lengths().count()) > SQUARE;
        let is_plausible = highs().all(|length| length >= threshold / SHORTEST_PART) && !is_square;
        Signs { stands_out: before && after || has_long_start && is_regular, is_plausible, is_regular }
    }
}

pub(super) fn evidence(frames: &[(Span, Frame)], trial: &Trial<'_>, threshold: Time, width: u8) -> Evidence {
    let (sample, channels) = (trial.sample, trial.channels);
    let (mut lows, mut explained, mut meant, mut regular, mut has_whole) = (0.0, 0.0, 0, 0, false);
    for &(span, frame) in frames {
        let (Frame::Pulses { bits, .. } | Frame::Broken { bits, .. }) = frame else { continue };
        let (own_lows, is_whole) = (f64::from(bits) + 1.0, frame.value().is_some());
        lows += own_lows;
        if bits != width {
            explained += if is_whole { own_lows } else { 0.0 };
        } else if let signs @ Signs { stands_out: true, .. } = Signs::of(span, sample, threshold) {
            explained += own_lows * if is_whole { 1.0 } else { TIMED_OUT };
            meant += usize::from(signs.is_plausible);
            regular += usize::from(signs.is_plausible && signs.is_regular);
            has_whole |= is_whole;
        }
    }
    let is_uart = || {
        let fit = Line::new(&sample.changes, sample.resolution).search(Framing::default());
        fit.is_some_and(|fit| fit.is_clean() && standard_rate(1.0 / fit.bit).is_some())
    };
    let (explained, is_irregular) = (explained / lows.max(1.0), regular * 2 <= meant);
    let has_only_zeros = has_whole && frames.iter().filter_map(|entry| entry.1.value()).all(|value| value == 0);
    let is_far_slower = sample.levels(Role::Data).filter(|level| level.0).all(|level| level.1 > threshold * 3);
    counter::check(Evidence::default(), trial, Role::Data)
        .check(FIRST_FRAME, meant > usize::from(has_only_zeros))
        .check(FRAMES, meant as f64 / if has_whole { 1.0 } else { 2.0 })
        .check(BROKEN_FRAMES, meant == 0 || explained < LEAST_EXPLAINED)
        .check(UNLIKE_BITS, meant > 0 && is_irregular && (meant < MANY_FRAMES || is_uart()))
        .check(
            CLOCKED,
            meant > 0 && trial.wiring.channels().any(|it| channels.is_free(it) && moves_with_a_clock(channels, it)),
        )
        .check(FAR_SLOWER, is_irregular && is_far_slower)
        .explaining(explained)
}
