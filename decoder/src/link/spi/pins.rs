//! Finds the pins of SPI from the traffic: the clock has bursts, data moves within them, a select frames whole words,
//! and D/C takes both levels but seldom moves.

use std::cmp::Reverse;

use super::SpiLink;
use crate::base::tally::share;
use crate::base::time::median;
use crate::base::{Role, Time};
use crate::link::clock::clocks;
use crate::signal::{Channels, Wiring};

/// How many lines are tried in each role.
const MOST_SELECTS: usize = 3;
const MOST_DATA_LINES: usize = 2;
const MOST_CD_LINES: usize = 3;
/// Quad SPI has four data lines. With more that follow one clock, the bus is a parallel one.
const WIDEST_SERIAL_BUS: usize = 4;
/// A select that covers this share of the clocks leaves no other device on the bus.
const NEARLY_ALL: f64 = 0.98;
/// More of a select's levels hold whole words than this, which is far more than by chance.
const LEAST_WHOLE: f64 = 0.6;

pub(super) fn wirings(channels: &Channels<'_>, link: SpiLink) -> Vec<Wiring> {
    clocks(channels, Role::Sck).into_iter().flat_map(|clock| wirings_around(channels, link, clock)).collect()
}

fn wirings_around(channels: &Channels<'_>, link: SpiLink, clock: u32) -> Vec<Wiring> {
    let (others, rises) = (channels.movers.iter().copied().filter(|&line| line != clock), channels.rises(clock).0);
    // A select moves twice for a word at most, and a few times more as it is set up.
    let seldom: Vec<u32> =
        others.clone().filter(|&line| channels.window.edge_count(line) <= rises.len() / 3 + 2).collect();
    let selects = selects(channels, link, clock, &seldom);
    let is_alone =
        selects.first().is_some_and(|select| select.1 >= NEARLY_ALL) || channels.given_for(Role::Cs).is_some();
    let selects = channels.choices(Role::Cs, selects.iter().take(MOST_SELECTS).map(|select| select.0));
    let selects =
        selects.into_iter().map(Some).chain((!is_alone && link != SpiLink::ShiftRegister).then_some(None));

    let mut wirings = Vec::new();
    for select in selects {
        let lines = data_lines(channels, clock, others.clone().filter(|&line| Some(line) != select));
        // A display's data may be either line. With none, the master is taken to speak first.
        let choices = channels.choices(Role::Mosi, lines.iter().copied());
        for &mosi in choices.iter().take(if link == SpiLink::Bare { 1 } else { MOST_DATA_LINES }) {
            let wiring = Wiring::new([(Role::Sck, clock), (Role::Mosi, mosi)]).with(Role::Cs, select);
            let is_spare = |line: &u32| !wiring.uses(*line) && channels.is_free(*line);
            // Only its name tells of a MISO that says nothing.
            let by_name = if link == SpiLink::ShiftRegister { &[][..] } else { &[Role::Miso] };
            let complete = |wiring: Wiring| channels.completed(wiring, by_name).swap_remove(0);
            match link {
                SpiLink::Bare if complete(wiring.clone()) == wiring => {
                    wirings.push(wiring.clone().with(Role::Miso, lines.iter().copied().find(is_spare)));
                }
                SpiLink::WithCd => {
                    let tells = |&line: &u32| takes_both_levels(channels, rises, select, line);
                    let mut lines: Vec<u32> = seldom.iter().copied().filter(is_spare).filter(tells).collect();
                    lines.sort_by_cached_key(|&line| distance_from(rises, channels.trace(line).toggles()));
                    let lines = channels.choices(Role::Cd, lines.into_iter().take(MOST_CD_LINES));
                    wirings
                        .extend(lines.into_iter().map(|line| complete(wiring.clone().with(Role::Cd, Some(line)))));
                }
                _ => wirings.push(complete(wiring)),
            }
        }
    }
    wirings
}

/// The lines whose levels hold whole words, each with the share of the clocks that it covers, the most first.
fn selects(channels: &Channels<'_>, link: SpiLink, clock: u32, lines: &[u32]) -> Vec<(u32, f64)> {
    let (rises, rhythm) = channels.rises(clock);
    // With under three samples to a clock, the last one may share its sample with the end of the selection.
    let slack = usize::from(channels.window.resolution * 3 > rhythm.period);
    let judge = |line: u32, active_high: bool| {
        let trace = channels.trace(line);
        let ends =
            trace.toggles().iter().map(|time| rises.partition_point(|rise| rise < time)).chain([rises.len()]);
        let (mut whole, mut all, mut covered, mut start) = (0, 0, 0, 0);
        for (index, end) in ends.enumerate() {
            let clocks = end - std::mem::replace(&mut start, end);
            if trace.is_high_after(index) == active_high && clocks > 0 {
                let is_whole = (clocks..=clocks + slack).any(|clocks| clocks % 8 == 0 || clocks % 9 == 0);
                let is_cut = index == 0 || index == trace.toggles().len();
                (whole, all, covered) =
                    (whole + usize::from(is_whole), all + usize::from(is_whole || !is_cut), covered + clocks);
            }
        }
        let coverage = share(covered, rises.len());
        (if all == 0 { coverage >= NEARLY_ALL } else { share(whole, all) >= LEAST_WHOLE })
            .then_some((line, coverage))
    };
    let mut selects: Vec<(u32, f64)> = lines.iter().filter_map(|&line| judge(line, false)).collect();
    if !selects.iter().any(|select| select.1 >= NEARLY_ALL)
        && matches!(link, SpiLink::Bare | SpiLink::ShiftRegister)
    {
        // It may be active high, or a latch that pulses low after the bits.
        selects.extend(lines.iter().filter_map(|&line| judge(line, true)).filter(|select| select.1 >= NEARLY_ALL));
    }
    selects.sort_by(|a, b| b.1.total_cmp(&a.1));
    selects
}

/// The two lines that move most within the clock's bursts, the one that begins first.
fn data_lines(channels: &Channels<'_>, clock: u32, lines: impl Iterator<Item = u32>) -> Vec<u32> {
    let (rises, rhythm) = channels.rises(clock);
    let within_bursts = |line: u32| {
        let (toggles, mut next) = (channels.trace(line).toggles(), 0);
        let mut inside = toggles.iter().copied().filter(|&toggle| {
            next += rises[next..].iter().take_while(|&&rise| rise < toggle).count();
            rises.get(next.wrapping_sub(1)..next + 1).is_some_and(|two| two[1] - two[0] <= rhythm.period * 2)
        });
        let (first, count) = (inside.next()?, inside.count() + 1);
        // A line that mostly moves while the clock rests has a life of its own, and data moves once a clock at most.
        (3 * count >= toggles.len() && count <= rises.len()).then_some((line, count, first))
    };
    let mut found: Vec<(u32, usize, Time)> = lines.filter_map(within_bursts).collect();
    found.sort_by_key(|found| Reverse(found.1));
    found.truncate(if found.len() > WIDEST_SERIAL_BUS { 0 } else { MOST_DATA_LINES });
    found.sort_by_key(|found| found.2);
    found.into_iter().map(|found| found.0).collect()
}

fn takes_both_levels(channels: &Channels<'_>, rises: &[Time], select: Option<u32>, line: u32) -> bool {
    let levels_of = |line: u32| channels.trace(line).levels_at(rises.iter().copied());
    let mut deselected = select.map(levels_of);
    let mut levels = levels_of(line).filter(|_| deselected.as_mut().is_none_or(|it| it.next() == Some(false)));
    levels.next().is_some_and(|first| levels.any(|level| level != first))
}

/// How far some edges usually are from the nearest clock. A driver moves D/C just before or after its bytes, so of two
/// lines that explain the same, the nearer comes first.
fn distance_from(rises: &[Time], edges: &[Time]) -> Option<Time> {
    let nearest = |&edge: &Time| {
        let next = rises.partition_point(|&rise| rise < edge);
        rises[next.saturating_sub(1)..].iter().take(2).map(|&rise| (rise - edge).abs()).min()
    };
    median(edges.iter().filter_map(nearest))
}
