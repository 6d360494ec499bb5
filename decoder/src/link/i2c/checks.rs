//! I2C and its relative prove themselves by starts, nine clocks a byte, acknowledges and stops.

use crate::base::tally::{distinct, share};
use crate::base::{Evidence, Frame, Role, Span, Time, criteria};
use crate::link::clock::clocks;
use crate::signal::{Channels, Rhythm, Sample, Wiring};

criteria! {
    NINTH_CLOCK = 3.0, up to 5, "transfers end on a ninth clock", "one in nine does by chance";
    ACKNOWLEDGES = 1.0, up to 10, "acknowledged bytes", "a ninth bit is low half of the time by chance";
    VARIED_BYTES = 1.5, up to 4, "data that holds still while the clock is high",
        "lines that merely run side by side give only bytes of zeros or ones";
    EVEN_CLOCK = 2.0, "an even clock", "most data lines have none";
    NO_CLOCK_LEFT = 4.0, "no clock left over", "on another bus, some clocks fall outside the transfers";
    UNEVEN_CLOCK = -6.0, "the clock is uneven", "only a much interrupted software clock is";
    OTHER_WORDS = -20.0, "hardly a transfer ends on a ninth clock", "other buses have starts and stops too";
    UNANSWERED = -20.0, "transfers go on after a byte with no acknowledge",
        "a sender stops there, unless it never looks at acknowledges";
    ENDLESS_CLOCK = -20.0, "the clock never pauses", "a start or a stop holds it up";
    SLOW_CLOCK = -6.0, "the clock is under 500 Hz", "slower pairs of lines are encoders and blinking lights";
    FAST_CLOCK = -3.0, "the clock is over 1.2 MHz", "few devices and pull-ups allow that, but other buses often run there";
    STRAY_CLOCKS = -12.0, "clocks lie outside whole bytes", "every clock has its place; it counts below 60 % of them";
}
const SLOWEST_PERIOD: Time = Time::ms(2);
const FASTEST_PERIOD: Time = Time::ns(833);
const MOST_WIRINGS: usize = 8;
/// Shares of the transfers that end on a ninth clock: below the first it is chance, and above the second the rule.
const FEW_WHOLE: f64 = 0.3;
const MOSTLY_WHOLE: f64 = 0.7;
/// With fewer whole transfers, or fewer bytes, than these their shares say little.
const LEAST_TRANSFERS: usize = 3;
const LEAST_BYTES: usize = 8;
/// A busy device refuses a byte now and then.
const MOST_UNANSWERED: f64 = 0.08;
/// Shares of the clocks that lie in bytes.
const LEAST_EXPLAINED: f64 = 0.6;
const NEARLY_ALL: f64 = 0.95;

/// Each clock with the lines that move mostly in one of its levels, and now and then in the other for a start.
pub(in crate::link) fn wirings(channels: &Channels<'_>, clock_role: Role, data_role: Role) -> Vec<Wiring> {
    let mut found = Vec::new();
    for clock in clocks(channels, clock_role) {
        let lines = channels.choices(data_role, channels.movers.iter().copied());
        for data in lines.into_iter().filter(|&data| data != clock) {
            let (trace, toggles) = (channels.trace(clock), channels.trace(data).toggles());
            // A change in the sample of a clock edge is no start.
            let after = trace.levels_at(toggles.iter().map(|&time| time + Time::ps(1)));
            let levels = trace.levels_at(toggles.iter().copied()).zip(after);
            let (high, low) = levels.fold((0, 0), |(high, low), levels| {
                (high + usize::from(levels == (true, true)), low + usize::from(levels == (false, false)))
            });
            // Either level, since the capture may be inverted.
            let conditions = if 2 * high <= toggles.len() { high } else { low };
            // A start, a stop and a byte between take four edges, and a bit with its acknowledge three at most.
            let is_data = (4..=3 * channels.rises(clock).0.len()).contains(&toggles.len());
            let is_given = !channels.is_free(data) && !channels.is_free(clock);
            if is_given || is_data && (1..=toggles.len() / 2).contains(&conditions) {
                found.push((
                    share(conditions, toggles.len()),
                    Wiring::new([(clock_role, clock), (data_role, data)]),
                ));
            }
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.into_iter().take(MOST_WIRINGS).map(|found| found.1).collect()
}

pub(in crate::link) fn evidence(frames: &[(Span, Frame)], sample: &Sample, clock: Role) -> Evidence {
    let is_condition = |frame: Frame| matches!(frame, Frame::Start | Frame::Restart | Frame::Stop);
    let is_varied = |frame: Frame| frame.value().is_some_and(|value| value != 0 && value != 0xFF);
    let is_acked = |frame| matches!(frame, Frame::Address { acked: true, .. } | Frame::Data { acked: true, .. });
    let first_start = frames.iter().find(|entry| is_condition(entry.1)).map_or(Time::MAX, |entry| entry.0.start);
    let mut rises = sample.edges_to(clock, true);
    rises.retain(|&rise| rise > first_start);
    let (mut transfers, mut whole, mut starts) = (0, 0, 0);
    for transfer in frames.split_inclusive(|entry| is_condition(entry.1)) {
        let has_byte = transfer.iter().any(|entry| is_varied(entry.1));
        let is_whole =
            matches!(transfer, [.., (_, byte), (_, end)] if byte.value().is_some() && is_condition(*end));
        (transfers, whole) = (transfers + usize::from(has_byte), whole + usize::from(has_byte && is_whole));
        starts += usize::from(matches!(transfer, [.., (_, Frame::Start | Frame::Restart)]));
    }
    // Each byte takes nine clocks, and each condition after one takes another. Two starts may lead nowhere.
    let bytes = frames.iter().filter(|entry| entry.1.value().is_some()).count();
    let cut = if matches!(frames.last(), Some((_, Frame::Cut))) { 8 } else { 0 };
    let explained =
        share(9 * bytes + whole + cut, rises.len()).min(1.0) * share(transfers + 2, starts).min(1.0).sqrt();

    let varied = || frames.iter().map(|entry| entry.1).filter(|&frame| is_varied(frame));
    let followed = || frames.windows(2).filter(|pair| is_varied(pair[0].1) && pair[1].1.value().is_some());
    let (followed, unanswered) = (followed().count(), followed().filter(|pair| !is_acked(pair[0].1)).count());
    let is_unanswered = (whole < LEAST_TRANSFERS || share(whole, transfers) < MOSTLY_WHOLE)
        && followed >= LEAST_BYTES
        && share(unanswered, followed) > MOST_UNANSWERED
        && (unanswered < followed || whole == 0);
    let rhythm = Rhythm::of(&rises, sample.resolution);
    Evidence::default()
        .count(NINTH_CLOCK, whole)
        .count(ACKNOWLEDGES, varied().filter(|&frame| is_acked(frame)).count())
        .count(VARIED_BYTES, distinct(varied().filter_map(Frame::value)))
        .check(EVEN_CLOCK, rhythm.is_even() && transfers > 0)
        .check(NO_CLOCK_LEFT, whole > 0 && whole == transfers && explained > NEARLY_ALL)
        .check(UNEVEN_CLOCK, !rhythm.is_even())
        .check(OTHER_WORDS, transfers > 1 && share(whole, transfers) < FEW_WHOLE)
        .check(UNANSWERED, is_unanswered)
        .check(ENDLESS_CLOCK, rhythm.is_free_running && starts >= LEAST_TRANSFERS)
        .check(SLOW_CLOCK, rhythm.period > SLOWEST_PERIOD)
        .check(FAST_CLOCK, rhythm.period < FASTEST_PERIOD)
        .check(STRAY_CLOCKS, 1.0 - explained / LEAST_EXPLAINED)
        .explaining(explained)
}
