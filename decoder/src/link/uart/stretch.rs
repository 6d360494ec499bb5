//! Finds the stretch of a line, the rate and the framing that speak most for a UART.

use super::baud_fit::{Fit, Line, MOST_EDGES, standard_rate};
use super::checks;
use crate::base::{Change, Evidence, Framing, Role, Time, criteria};
use crate::link::contract::Trial;

criteria! {
    LATER_STRETCH = -3.0, "only a part of the line fits", "each further try finds some sense by chance";
    OTHER_FRAMING = -3.0, "the framing is not 8n1", "each further try finds some sense by chance";
}
/// Tried in this order where less than that share of the frames fits 8n1. So many frames must then fit, and nearly all.
const OTHER_FRAMINGS: [&str; 6] = ["8e1", "8o1", "7n1", "9n1", "6n1", "5n1"];
const GOOD_SHARE: f64 = 0.9;
const LEAST_FRAMES: usize = 8;
const ALL: f64 = 0.98;
/// How many later stretches are tried where the beginning is noise, and the edges that each needs to prove anything.
const LATER_STRETCHES: usize = 5;
const LEAST_EDGES: usize = 40;
/// Other stretches are tried only where the first has less than this share of sound frames, or too little evidence.
const SOUND_SHARE: f64 = 0.8;

pub(super) struct Stretch {
    line: Line,
    pub(super) framing: Framing,
    pub(super) fit: Fit,
    pub(super) evidence: Evidence,
}

impl Stretch {
    /// A receiver that `is_fixed` tries no other framing, and takes the line from its start.
    pub(super) fn best(trial: &Trial<'_>, rate: Option<f64>, framing: Option<Framing>, is_fixed: bool) -> Stretch {
        let (sample, is_named) = (trial.sample, checks::is_named(trial));
        let read = |changes: &[Change]| {
            let line = Line::new(changes, sample.resolution);
            let usual = framing.unwrap_or_default();
            let fit =
                rate.map_or_else(|| line.search(usual).unwrap_or_default(), |baud| line.near(1.0 / baud, usual));
            let other = if framing.is_none() && !is_fixed { other_framing(&line, fit, rate) } else { None };
            let (framing, fit) = other.unwrap_or((usual, fit));
            let evidence =
                checks::of_frames(&line, fit, framing, rate, is_named).check(OTHER_FRAMING, other.is_some());
            Stretch { line, framing, fit, evidence }
        };
        let mut best = read(&sample.changes);
        for changes in other_stretches(&sample.changes).into_iter().filter(|_| !is_fixed) {
            if best.evidence.is_convincing() && best.fit.share() > SOUND_SHARE {
                break;
            }
            let mut stretch = read(&changes);
            stretch.evidence = stretch.evidence.check(LATER_STRETCH, true);
            let is_better = stretch.evidence.is_convincing() && stretch.evidence.points() > best.evidence.points();
            best = if is_better && stretch.fit.is_clean() { stretch } else { best };
        }
        let may_be_dmx = !best.evidence.is_convincing() && rate.is_none() && framing.is_none();
        may_be_dmx.then(|| dmx_packet(&sample.changes, sample.resolution)).flatten().unwrap_or(best)
    }

    /// Seven bits with parity are as long as eight without, so only the values tell.
    pub(super) fn hidden_parity(&self) -> Option<Framing> {
        /// The top bit of this many bytes is their parity by chance once in millions.
        const LEAST_BYTES: usize = 24;

        let has_parity =
            |other: &Framing| self.fit.good >= LEAST_BYTES && self.line.fit(self.fit.bit, *other).share() > ALL;
        ["7e1", "7o1"]
            .iter()
            .filter_map(|text| text.parse().ok())
            .find(has_parity)
            .filter(|_| self.framing == Framing::default())
    }
}

/// A framing that explains all of a line at a usual rate, where the `usual` one does not.
fn other_framing(line: &Line, usual: Fit, rate: Option<f64>) -> Option<(Framing, Fit)> {
    let is_usual = |bit: f64| rate.or_else(|| standard_rate(1.0 / bit)).is_some();
    if usual.share() >= GOOD_SHARE && is_usual(usual.bit) {
        return None;
    }
    // With the wrong framing the search may have missed the rate, which the shortest levels then tell.
    let bits = [Some(usual.bit).filter(|_| usual.good > 0), line.short_level().filter(|_| rate.is_none())];
    let framings = || OTHER_FRAMINGS.iter().filter_map(|text| text.parse().ok());
    let others = bits.into_iter().flatten().filter(|&bit| is_usual(bit));
    others
        .flat_map(|bit| framings().map(move |other| (other, line.fit(line.fit(bit, other).bit, other))))
        .find(|(_, fit)| fit.good >= LEAST_FRAMES && fit.share() > ALL && is_usual(fit.bit))
}

/// The line from an edge on, as if it began there.
fn from(changes: &[Change], edge: usize) -> Vec<Change> {
    [&[Change { moved: 0, ..changes[edge] }], &changes[edge + 1..changes.len().min(edge + 1 + MOST_EDGES)]].concat()
}

/// The line up to its longest early pause, where the rate may change, and some later stretches that begin at a pause.
fn other_stretches(changes: &[Change]) -> Vec<Vec<Change>> {
    let longest_pause = |range: std::ops::Range<usize>| {
        let highs = range.filter(|&index| changes[index].is_high(Role::Data));
        highs.max_by_key(|&index| changes[index + 1].time - changes[index].time)
    };
    let Some(last) = changes.len().checked_sub(LEAST_EDGES).filter(|&last| last > LEAST_EDGES) else {
        return Vec::new();
    };
    let early = longest_pause(LEAST_EDGES..last.min(MOST_EDGES)).map(|pause| changes[..=pause].to_vec());
    let step = last.div_ceil(LATER_STRETCHES).max(MOST_EDGES);
    let later = (0..last).step_by(step).filter_map(|first| longest_pause(first + 1..last.min(first + step)));
    early.into_iter().chain(later.map(|pause| from(changes, pause))).collect()
}

/// The frames after a DMX break. They often all have one value, which would prove nothing without the break.
fn dmx_packet(changes: &[Change], resolution: Time) -> Option<Stretch> {
    criteria! {
        DMX_PACKET = 20.0, "a break, a zero and then 24 sound frames at 250000 baud", "that is how DMX is defined";
    }
    const BREAK: Time = Time::us(88);
    const BIT: f64 = 4e-6;
    const LEAST_SLOTS: usize = 24;
    /// The bits from one slot to the next: it has two stop bits, and senders add no more than a few slots' time.
    const PITCH: std::ops::Range<f64> = 10.5..50.0;

    let ends_break =
        |&edge: &usize| changes[edge].rises(Role::Data) && changes[edge].time - changes[edge - 1].time >= BREAK;
    let line = Line::new(&from(changes, (1..changes.len()).find(ends_break)?), resolution);
    let (framing, evidence) = (Framing::default(), Evidence::default().check(DMX_PACKET, true));
    let fit = line.fit(BIT, framing);
    let slots = line.characters(BIT, framing);
    let is_packet = slots.get(..LEAST_SLOTS).is_some_and(|first| {
        first[0].bits.is_some_and(|bits| bits & 0xFF == 0) && first.iter().all(|it| PITCH.contains(&it.pitch))
    });
    (is_packet && fit.is_clean() && checks::is_near(fit.bit, 1.0 / BIT)).then_some(Stretch {
        line,
        framing,
        fit,
        evidence,
    })
}
