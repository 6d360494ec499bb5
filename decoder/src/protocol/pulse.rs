//! Sets the pulse link up for a capture, and judges how well it fits.

use super::{Context, Traits, share};
use crate::link::Pulse;
use crate::time::median;
use crate::{Content, Event, Frame, Role, Time};

fn setting(context: &Context<'_>, key: &str) -> Time {
    context.options.limits.time(context.protocol.name(), key).unwrap_or(Time::MAX)
}

pub(super) fn link(context: &Context<'_>, bits: u8) -> Pulse {
    let mut link = Pulse::new(setting(context, "threshold"), setting(context, "timeout"));
    link.align(&context.sample.changes, context.sample.end, bits);
    link
}

pub(super) fn traits(context: &Context<'_>, events: &[Event], width: u8) -> Traits {
    let (sample, threshold) = (context.sample, setting(context, "threshold"));
    let usual_low =
        median(sample.levels(Role::Data).filter(|level| !level.0).map(|level| level.1)).unwrap_or(Time::ZERO);
    let has_long_start = |start: Time| {
        let rise = sample.changes.get(sample.changes.partition_point(|change| change.time <= start));
        rise.is_some_and(|rise| rise.time - start > usual_low * 2)
    };
    // Any long train of pulses falls into frames. Real ones stand apart, by a pause or by their start.
    let (mut explained, mut lows, mut last_end) = (0, 0, None);
    for event in events {
        let Content::Frame(frame @ (Frame::Pulses { bits, .. } | Frame::Broken { bits })) = event.content else {
            continue;
        };
        let is_whole = frame.value().is_some() || bits == width;
        let paused = last_end.replace(event.span.end).is_none_or(|end| event.span.start - end > threshold * 4);
        let stands_apart = paused || bits < width || has_long_start(event.span.start);
        lows += usize::from(bits) + 1;
        explained += if is_whole && stands_apart { usize::from(bits) + 1 } else { 0 };
    }
    Traits { fit: share(explained, lows), tables: vec![context.protocol.to_string()], ..Traits::default() }
}
