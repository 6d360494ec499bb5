//! Multiplexed digits prove themselves by lines that take turns, and by patterns that read as characters.

mod decoder;
mod pins;
mod segment_scan;
#[cfg(test)]
mod tests;

pub use decoder::Multiplex;
use segment_scan::SegmentScan;

use super::contract::{LinkType, PinSearch, Trial, Tuned};
use crate::base::Role::{self, *};
use crate::base::tally::{distinct, most_frequent};
use crate::base::time::median;
use crate::base::words::count;
use crate::base::{
    Change, Common, Criterion, Dimensions, Evidence, Frame, Note, Result, SegmentScreen, Setting, Settings, Span,
    Time, criteria,
};
use crate::signal::{Channels, Sample, Wiring};

criteria! {
    TURNS = 8.0, "lines that take turns", "few other signals are never active two at once";
    SEGMENTS_MOVE = 2.0, "segments that move", "any lines do";
    SEGMENT_NAMES = 12.0, "seven lines are named for segments", "no other device has these pins";
    CHARACTERS = 1.0, "patterns that read as digits", "the controller weighs that; this picks the best order";
    STILL = Criterion::RULES_OUT, "hardly a line moves", "a few such names are an instrument's lettered channels";
    NO_SCAN = Criterion::RULES_OUT, "unnamed lines show no scan of several characters", "nothing else tells digits";
    RESTLESS = Criterion::RULES_OUT, "an unnamed segment moves many times in a turn", "a counter's top bits take turns too";
}
const LEAST_MOVING_LINES: usize = 4;
/// A segment is set and blanked once in a turn, and a select has two edges for that. This leaves room for glitches.
const MOST_EDGES_PER_SELECT_EDGE: usize = 4;
/// The pins may rest in any state before the scan begins, so no state counts for longer than this.
const LONGEST_TURN: Time = Time::ms(5);
/// Two lines overlap for less than this share of the time, as the scan moves on.
const MOST_OVERLAP: f64 = 0.1;
/// What a lit point takes off a pattern's legibility. Few are lit on a real display.
const POINT: f64 = 0.3;

pub(super) struct MultiplexLink;

impl LinkType for MultiplexLink {
    fn needed_pins(&self) -> &'static [Role] {
        &[A, B, C, D, E, F, G]
    }

    fn optional_pins(&self) -> &'static [Role] {
        &[Dp, Dig0, Dig1, Dig2, Dig3, Dig4, Dig5, Dig6, Dig7]
    }

    fn is_clocked(&self) -> bool {
        false
    }

    fn named_wirings(&self, channels: &Channels<'_>) -> Vec<Wiring> {
        pins::named(channels)
    }

    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        if search.named.is_empty() { pins::unnamed(search.channels) } else { Vec::new() }
    }

    fn tune(&self, trial: &Trial<'_>, settings: &mut Settings) -> Result<Tuned> {
        let (sample, is_named) = (trial.sample, trial.are_named(&[A]));
        let selects: Vec<Role> = Role::DIGITS.into_iter().filter(|&role| sample.has(role)).collect();
        let is_static = !selects.iter().any(|&role| sample.moves(role));
        let by_segment = (!is_static).then(|| scan_by_segment(sample, &selects)).flatten();
        let (is_by_segment, digits) = (by_segment.is_some(), selects.len().max(1));
        let takes_turns = is_by_segment
            || digits > 1
                && turn_taking_level(sample, &selects).is_some_and(|high| is_scanned(sample, &selects, high));
        let (mut tuned, segments_high) =
            by_segment.unwrap_or_else(|| scan_by_digit(sample, &selects, is_static, settings.common));
        let common = if segments_high { Common::Cathode } else { Common::Anode };
        (settings.common, settings.size) =
            ((!is_static).then_some(common), Some(Dimensions::new(digits as u16, 1)));

        let moving = self.needed_pins().iter().chain(&selects).filter(|&&role| sample.moves(role)).count();
        let is_moving = moving >= LEAST_MOVING_LINES || is_named && !is_static;
        let patterns = tuned.frames().iter().filter_map(|entry| entry.1.value()).map(|pattern| pattern & 0x7F);
        let is_scan = takes_turns && distinct(patterns.filter(|&pattern| pattern != 0)) > 1;
        let edges = |&role: &Role| sample.edges(role).count();
        let most_edges = MOST_EDGES_PER_SELECT_EDGE * selects.iter().map(edges).sum::<usize>();
        tuned.evidence = Evidence::default()
            .check(TURNS, takes_turns)
            .check(SEGMENTS_MOVE, is_moving)
            .check(SEGMENT_NAMES, is_named)
            .check(CHARACTERS, if is_named { 0.0 } else { legibility(tuned.frames()) })
            .check(STILL, !is_moving)
            .check(NO_SCAN, !is_named && !is_scan)
            .check(RESTLESS, !is_named && is_scan && Role::SEGMENTS.iter().any(|role| edges(role) > most_edges))
            .explaining((!tuned.frames().is_empty()).into());
        tuned.settings = vec![count(digits as u64, "digit"), format!("common {common}")];
        tuned.settings.extend(is_by_segment.then(|| "scanned by segment".to_owned()));
        let text = "the digits are taken to run from left to right in the order of their channels, and a blank one may be missed";
        tuned.notes.extend((!is_named).then(|| Note::new(text).with_hint(Setting::Pin.to("dig0=CHANNEL"))));
        Ok(tuned)
    }

    fn sample_length(&self) -> usize {
        4096
    }
}

/// For how many seconds the number of some lines that are at a level is as `wanted`.
fn time_with(sample: &Sample, lines: &[Role], high: bool, wanted: fn(usize) -> bool) -> f64 {
    let is_wanted = |change: Change| wanted(lines.iter().filter(|&&role| change.is_high(role) == high).count());
    sample.stretches().skip(1).filter(|it| is_wanted(it.0)).map(|it| it.1.min(LONGEST_TURN).seconds()).sum()
}

/// Whether each of some lines is active again and again, and hardly ever two at once.
fn is_scanned(sample: &Sample, lines: &[Role], high: bool) -> bool {
    lines.iter().all(|&role| sample.edges(role).count() > 2)
        && time_with(sample, lines, high, |active| active > 1)
            < MOST_OVERLAP * time_with(sample, lines, high, |active| active == 1)
}

/// The link and the segments' active level, if the segments are what takes turns.
fn scan_by_segment(sample: &Sample, selects: &[Role]) -> Option<(Tuned, bool)> {
    let segments: Vec<Role> = Role::SEGMENTS.into_iter().filter(|&role| sample.edges(role).count() >= 3).collect();
    let high = turn_taking_level(sample, &segments)
        .filter(|&high| segments.len() >= 7 && is_scanned(sample, &segments, high))?;
    // The digits are off when a segment's turn begins.
    let begins_a_turn =
        |change: &&Change| segments.iter().any(|&role| change.moves(role) && change.is_high(role) == high);
    let levels = sample
        .changes
        .iter()
        .filter(begins_a_turn)
        .flat_map(|change| selects.iter().map(|&role| change.before().is_high(role)));
    let select_high = !most_frequent(levels)?.0;
    let scanned = (0..).zip(Role::SEGMENTS).map(|(bit, role)| u8::from(segments.contains(&role)) << bit).sum();
    Some((Tuned::new(SegmentScan::new(selects, select_high, high, scanned), sample), high))
}

/// The link in the polarity that is most legible, and the segments' active level.
fn scan_by_digit(sample: &Sample, selects: &[Role], is_static: bool, given: Option<Common>) -> (Tuned, bool) {
    /// A select period this much shorter than the usual one is a ghost.
    const GHOST_RATIO: i64 = 20;
    /// The direct wirings are the usual ones, so another must be this much more legible.
    const CLEAR_GAIN: f64 = 0.2;

    let link_for = |(select_high, segments_high): (bool, bool)| {
        let mut link = Multiplex::new(selects, select_high, segments_high);
        let periods = selects.iter().flat_map(|&role| sample.levels(role)).filter(|level| level.0 == select_high);
        link.shortest_period = median(periods.map(|level| level.1)).unwrap_or(Time::ZERO) / GHOST_RATIO;
        (link.is_static, link.wired_segments) = (is_static, if sample.has(Role::Dp) { 0xFF } else { 0x7F });
        Tuned::new(link, sample)
    };
    let (common, select_level) =
        (given.or(selects.is_empty().then_some(Common::Cathode)), turn_taking_level(sample, selects));
    // The direct wirings come first, then those with a transistor per digit.
    let polarities = [(false, true), (true, false), (true, true), (false, false)].into_iter().filter(
        |&(select_high, segments_high)| {
            common.is_none_or(|common| segments_high == (common == Common::Cathode))
                && select_level.is_none_or(|level| level == select_high)
        },
    );
    let rated = polarities.map(|polarity| (polarity, legibility(link_for(polarity).frames())));
    let (polarity, _) =
        rated.reduce(|best, next| if next.1 > best.1 + CLEAR_GAIN { next } else { best }).unwrap_or_default();
    (link_for(polarity), polarity.1)
}

/// The level at which at most one of some lines is active at a time, if only one level is like that.
fn turn_taking_level(sample: &Sample, selects: &[Role]) -> Option<bool> {
    if let [only] = *selects {
        // A lone digit has no other to take turns with, so it is lit for most of the time.
        let time_at = |high: bool| {
            sample.levels(only).filter(|level| level.0 == high).map(|level| level.1.seconds()).sum::<f64>()
        };
        return Some(time_at(true) > time_at(false)).filter(|_| time_at(true) != time_at(false));
    }
    let [high, low] = [true, false].map(|high| time_with(sample, selects, high, |active| active > 1));
    (2.0 * high.min(low) < high.max(low)).then_some(high < low)
}

/// How much the patterns look like characters, up to 1.
fn legibility(frames: &[(Span, Frame)]) -> f64 {
    let patterns = frames.iter().filter_map(|(_, frame)| frame.value()).map(|pattern| pattern as u8);
    let merit = |pattern: u8| {
        f64::from(u8::from(SegmentScreen::character(pattern).is_some())) - POINT * f64::from(pattern >> 7)
    };
    patterns.map(merit).sum::<f64>() / frames.len().max(1) as f64
}
