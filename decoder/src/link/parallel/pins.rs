//! Finds the pins of a parallel bus from the traffic: the strobe has even pulses, and the other lines are put in the
//! order in which a controller's traffic makes most sense.

use super::line_order::{Search, Usualness, is_busy, moves};
use crate::base::tally::share;
use crate::base::time::median;
use crate::base::{Role, Time};
use crate::link::contract::PinSearch;
use crate::signal::{Channels, Rhythm, Wiring};

/// A start-up alone takes about this many.
const LEAST_STROBES: usize = 8;
const MOST_STROBE_LINES: usize = 2;
/// So many pulses show whether they are alike, and this share of them must be.
const PULSES: usize = 512;
const MOSTLY_ALIKE: f64 = 0.6;
const NEARLY_ALL: f64 = 0.85;
/// Eight data lines, two control lines and two that belong to something else.
const MOST_LINES: usize = 12;
/// Reading the busy flag turns the lines round, so they may move a few times for each strobe. A line with this share
/// of its edges beyond that belongs to something else.
const MOST_EDGES_PER_STROBE: usize = 4;
const MOST_SURPLUS: f64 = 0.25;
/// The search knows bytes and not their order, so the controller is given its best few choices of RS.
const MOST_SELECTS: usize = 3;
/// A text LCD's start-up and first lines are within its first strobes, even if most poll the busy flag.
const TEXT_STROBES: usize = 2000;

/// The `needed` pins begin with the strobe and the register select. An enable is active high, and a write pin low.
pub(super) fn wirings(search: &PinSearch<'_>, needed: &[Role], is_enable: bool) -> Vec<Wiring> {
    let channels = search.channels;
    // One line may have no reason to move, and on an 8080 bus two.
    if channels.movers.len() + if is_enable { 1 } else { 2 } < needed.len() {
        return Vec::new();
    }
    let pulsed = channels.movers.iter().filter_map(|&line| Some((line, pulse_width(channels, line, is_enable)?)));
    let pulsed: Vec<(u32, Time)> = pulsed.collect();
    let is_fastest = |&line: &u32| !pulsed.iter().any(|other| encloses(channels, line, other.0, is_enable));
    let mut strobes = channels.choices(needed[0], pulsed.iter().map(|line| line.0).filter(is_fastest));
    strobes.truncate(MOST_STROBE_LINES);
    // A bus that is named throughout stands as it is, so that a wiring fault is named and not mended.
    strobes.retain(|&strobe| {
        !search.named.iter().any(|it| [needed[0], Role::E2].map(|role| it.channel(role)).contains(&Some(strobe)))
    });
    let mut wirings = Vec::new();
    for strobe in strobes {
        let twin = pulsed.iter().find(|line| line.0 == strobe).filter(|_| is_enable).and_then(|&(_, width)| {
            let is_alike = |other: &&(u32, Time)| {
                other.0 != strobe && (other.1 - width).abs() <= width / 8 + channels.window.resolution
            };
            pulsed.iter().find(is_alike).map(|other| other.0).filter(|&other| channels.is_free(other))
        });
        // Nothing tells which of two enables has the upper rows, except that probes are clipped on in order.
        if twin.is_none_or(|twin| twin > strobe) || !channels.is_free(strobe) {
            let base = Wiring::new([(needed[0], strobe)]).with(Role::E2, channels.given_for(Role::E2).or(twin));
            wirings.extend(around(search, &base, needed[1], is_enable));
        }
    }
    wirings
}

/// The usual length of a line's pulses, if it could be a strobe: they are alike, short, and not endless.
fn pulse_width(channels: &Channels<'_>, line: u32, high: bool) -> Option<Time> {
    let (trace, resolution) = (channels.trace(line), channels.window.resolution);
    let pulses = || trace.lengths(high).take(PULSES);
    let width = median(pulses())?;
    let alike = pulses().filter(|&pulse| (pulse - width).abs() <= width / 2 + resolution).count();
    let starts: Vec<Time> = trace.edges_to(high).collect();
    let rhythm = Rhythm::of(&starts, resolution);
    let is_strobe = starts.len() >= LEAST_STROBES && width < rhythm.period && !rhythm.is_free_running;
    (is_strobe && share(alike, pulses().count()) >= MOSTLY_ALIKE).then_some(width)
}

/// Whether nearly each of a line's pulses holds a whole one of another. Then it is data or a select of that strobe.
fn encloses(channels: &Channels<'_>, line: u32, other: u32, high: bool) -> bool {
    let (trace, inner) = (channels.trace(line), channels.trace(other));
    let holds_a_pulse = |&(start, length): &(Time, Time)| {
        let first = inner.toggles().partition_point(|&toggle| toggle <= start);
        inner.toggles().get(first + 1).is_some_and(|&end| end < start + length)
    };
    let pulses = || trace.edges_to(high).zip(trace.lengths(high)).take(PULSES);
    share(pulses().filter(holds_a_pulse).count(), pulses().count()) >= NEARLY_ALL
}

/// Of the lines that are not the strobe: whether two of them answer it, and how many are left out although they change
/// between its pulses about as often as the data.
pub(super) fn bystanders(channels: &Channels<'_>, wiring: &Wiring, is_enable: bool) -> (bool, usize) {
    let strobe = wiring.pins[0].1;
    let latches: Vec<Time> = channels.trace(strobe).edges_to(!is_enable).take(TEXT_STROBES).collect();
    let levels = |line: u32| channels.trace(line).levels_at(latches.iter().copied()).map(u16::from);
    let changes = |line: u32| moves(&levels(line).collect::<Vec<u16>>(), 0);
    let pulses_along = |&line: &u32| {
        let (edges, own) = (channels.window.edge_count(line), channels.window.edge_count(strobe));
        line != strobe && share(edges.min(own), edges.max(own)) >= MOSTLY_ALIKE && 2 * changes(line) < latches.len()
    };
    // A driver that clears its port before each write makes data lines pulse too, but those are high as a strobe begins.
    let is_low_at_first = |line: u32| {
        let starts = channels.trace(strobe).edges_to(is_enable).take(PULSES);
        share(channels.trace(line).levels_at(starts.clone()).filter(|high| !high).count(), starts.count())
            >= MOSTLY_ALIKE
    };
    let least = median(Role::BUS.iter().filter_map(|&role| wiring.channel(role)).map(changes)).unwrap_or(0) / 2;
    // A line with a life of its own also moves while the bus rests, so the strobes see few of its edges.
    let is_left_out = |&line: &u32| {
        let edges = channels.trace(line).toggles().partition_point(|edge| Some(edge) < latches.last());
        !wiring.uses(line) && changes(line) > least && 2 * changes(line) >= edges
    };
    let lines = || channels.movers.iter().copied();
    let pulsing: Vec<u32> = lines().filter(pulses_along).collect();
    (pulsing.len() >= 2 && pulsing.into_iter().any(is_low_at_first), lines().filter(is_left_out).count())
}

/// The best wiring of each width for each controller, around a strobe.
fn around(search: &PinSearch<'_>, base: &Wiring, select_role: Role, is_enable: bool) -> Vec<Wiring> {
    let (channels, is_stated) = (search.channels, search.is_protocol_named || !search.channels.given.is_empty());
    let latches = channels.trace(base.pins[0].1).edges_to(!is_enable);
    let latches: Vec<Time> = latches.take(if is_enable { TEXT_STROBES } else { usize::MAX }).collect();
    let levels = |line: u32| channels.trace(line).levels_at(latches.iter().copied());
    let varies = |&line: &u32| levels(line).any(|high| high) && levels(line).any(|high| !high);
    let is_in_step = |&line: &u32| {
        let toggles = channels.trace(line).toggles();
        let toggles = &toggles[..toggles.partition_point(|toggle| Some(toggle) < latches.last())];
        let gaps: Vec<usize> =
            toggles.iter().map(|toggle| latches.partition_point(|latch| latch < toggle)).collect();
        let surplus = gaps.chunk_by(usize::eq).map(|edges| edges.len().saturating_sub(MOST_EDGES_PER_STROBE));
        share(surplus.sum(), toggles.len()) < MOST_SURPLUS
    };
    let is_candidate = |line: &u32| !base.uses(*line) && channels.is_free(*line);
    let given = [select_role, Role::Rw].into_iter().chain(Role::BUS).filter_map(|role| channels.given_for(role));
    let found = channels.movers.iter().copied().filter(is_candidate).filter(is_in_step).filter(varies);
    let mut lines: Vec<u32> = given.chain(found).take(MOST_LINES).collect();
    lines.sort_unstable();
    lines.dedup();
    // D7 has no reason to move on eight lines until an address is set.
    let all = 0..channels.header.channels.len() as u32;
    let still = all.filter(is_candidate).find(|&line| !lines.contains(&line) && !levels(line).any(|high| high));

    let mut words = vec![0_u16; latches.len()];
    for (bit, &line) in lines.iter().enumerate() {
        words.iter_mut().zip(levels(line)).for_each(|(word, high)| *word |= u16::from(high) << bit);
    }
    let place_of = |role: Role| channels.given_for(role).and_then(|given| lines.iter().position(|&it| it == given));
    // More busy lines than the data and two control lines make it a wider bus.
    let busy = (0..lines.len()).filter(|&place| is_busy(&words, place)).count();
    let widths = [4, 8].into_iter().filter(|&width| (is_enable || width == 8) && (is_stated || busy <= width + 2));
    let mut wirings = Vec::new();
    for (width, usualness) in widths.flat_map(|width| search.usualness.iter().map(move |it| (width, it))) {
        let roles = &Role::BUS[8 - width..];
        let search = Search {
            words: &words,
            lines: lines.len() + usize::from(still.is_some() && width == 8),
            moving_lines: lines.len(),
            fixed: roles.iter().map(|&role| place_of(role)).collect(),
            select: place_of(select_role),
            read: place_of(Role::Rw),
            may_read: is_enable,
            // About the binary logarithm of the number of orders that are tried.
            least_score: if is_stated || !is_enable { f32::MIN } else { 3.0 * width as f32 - 2.0 },
            table: &Usualness::of(usualness),
        };
        let channel = |place: usize| lines.get(place).copied().or(still);
        for order in search.best().into_iter().take(if is_enable { MOST_SELECTS } else { 1 }) {
            let wiring =
                base.clone().with(select_role, channel(order.select)).with(Role::Rw, order.read.and_then(channel));
            wirings.push(
                roles
                    .iter()
                    .zip(order.data)
                    .fold(wiring, |wiring, (&role, place)| wiring.with(role, channel(place))),
            );
        }
    }
    wirings
}
