//! Sets the pulse link up for a capture, and judges how well it fits.

use super::{Context, Traits, share};
use crate::link::Pulse;
use crate::link::baud::{Line, standard_rate};
use crate::signal::Sample;
use crate::{Content, Event, Frame, Framing, Result, Role, Span, Time};

fn setting(context: &Context<'_>, key: &str) -> Time {
    context.options.limits.time(context.protocol.name(), key).unwrap_or(Time::MAX)
}

pub(super) fn link(context: &Context<'_>, bits: u8) -> Result<Pulse> {
    if has_doubtful_bits(context) {
        return Err(context.sample.too_slow());
    }
    let mut link = Pulse::new(setting(context, "threshold"), setting(context, "timeout"));
    link.align(&context.sample.changes, context.sample.end, bits);
    Ok(link)
}

/// Whether the samples are so far apart that a legal pulse of either bit could look like the other.
fn has_doubtful_bits(context: &Context<'_>) -> bool {
    let (threshold, resolution) = (setting(context, "threshold"), context.sample.resolution);
    let (longest_zero, shortest_one) = (setting(context, "zero-high.max"), setting(context, "one-high.min"));
    let is_doubtful = |high: Time| {
        if high >= threshold {
            high - resolution < longest_zero.min(threshold)
        } else {
            high + resolution > shortest_one
        }
    };
    resolution * 4 > threshold
        && context.sample.levels(Role::Data).any(|(high, length)| high && is_doubtful(length))
}

/// Any train of pulses falls into frames. These are the signs that a sender meant one.
struct Signs {
    /// No pulse is far too short for the receiver.
    is_plausible: bool,
    /// It has a pause on both sides.
    stands_alone: bool,
    has_long_start: bool,
    /// Its zeros are alike, and so are its ones.
    is_regular: bool,
}

impl Signs {
    fn of(frame: Span, sample: &Sample, threshold: Time) -> Signs {
        let place = |time: Time| sample.changes.partition_point(|change| change.time < time);
        let (first, last) = (place(frame.start), place(frame.end));
        let lengths = || sample.changes[first..=last].windows(2).map(|pair| pair[1].time - pair[0].time);
        let (lows, highs) = (|| lengths().step_by(2), || lengths().skip(1).step_by(2));

        let pause = highs().max().unwrap_or(Time::ZERO).scaled(1.1).max(threshold * 2);
        // An end of the capture may hide a pause.
        let before = first < 2 || frame.start - sample.changes[first - 1].time > pause;
        let after = sample.changes.get(last + 1).is_none_or(|next| next.time - frame.end > pause);
        let are_alike = |one: bool| {
            let side = || highs().filter(|&high| (high >= threshold) == one);
            side().max().zip(side().min()).is_none_or(|(most, least)| most < least.scaled(1.5) + sample.resolution)
        };
        Signs {
            is_plausible: highs().all(|length| length >= threshold / 16),
            stands_alone: before && after,
            has_long_start: lows().next() > lows().skip(1).max().map(|low| low.scaled(1.4)),
            is_regular: are_alike(true) && are_alike(false),
        }
    }
}

pub(super) fn traits(context: &Context<'_>, events: &[Event], width: u8) -> Traits {
    let (sample, threshold) = (context.sample, setting(context, "threshold"));
    let (mut lows, mut explained, mut frames, mut textbook) = (0, 0, 0, 0);
    for event in events {
        let Content::Frame(frame @ (Frame::Pulses { bits, .. } | Frame::Broken { bits })) = event.content else {
            continue;
        };
        let own_lows = usize::from(bits) + 1;
        lows += own_lows;
        if bits == width {
            let signs = Signs::of(event.span, sample, threshold);
            let is_meant = signs.stands_alone || signs.has_long_start && signs.is_regular;
            // An inverted line makes frames too, but each with a start that times out.
            let credit = if frame.value().is_some() { own_lows } else { own_lows * 4 / 5 };
            explained += if is_meant { credit } else { 0 };
            frames += usize::from(is_meant && signs.is_plausible);
            textbook += usize::from(is_meant && signs.is_plausible && signs.is_regular);
        } else if frame.value().is_some() {
            explained += own_lows;
        }
    }
    let is_uart = || {
        let fit = Line::new(&sample.changes, sample.resolution).search(Framing::default());
        fit.is_some_and(|fit| fit.share() > 0.95 && standard_rate(1.0 / fit.bit).is_some())
    };
    let foreign = frames == 0 || textbook * 2 <= frames && (frames < 3 || is_uart());
    Traits { fit: share(explained, lows), foreign, tables: vec![context.protocol.to_string()], ..Traits::default() }
}
