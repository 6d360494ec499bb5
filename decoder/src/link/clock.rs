//! The channels that could be the clock of a serial bus.

use crate::base::tally::share;
use crate::base::{Role, Time};
use crate::signal::Channels;

/// A byte's worth.
const LEAST_CLOCKS: usize = 8;
/// This bounds the work on captures with very many channels.
const MOST_CLOCKS: usize = 8;
const NEARLY_ALL: f64 = 0.8;

/// The channel that the user gives for a clock's role, or else the lines that tick evenly. Those that pause come first.
pub(super) fn clocks(channels: &Channels<'_>, role: Role) -> Vec<u32> {
    let ticks = |&line: &u32| channels.rises(line).0.len() >= LEAST_CLOCKS && channels.rises(line).1.is_even();
    let mut clocks = channels.choices(role, channels.movers.iter().copied().filter(ticks));
    clocks.sort_by_key(|&line| channels.rises(line).1.is_free_running);
    clocks.truncate(MOST_CLOCKS);
    clocks
}

/// Whether another channel ticks once per `bit` around nearly all of a line's edges, as the clock of its bus would.
/// In a simulation a UART's own rate generator does that too, so a clock that never pauses counts only where `may_run_free`.
pub(super) fn is_clocked(channels: &Channels<'_>, line: u32, bit: Time, may_run_free: bool) -> bool {
    /// So many of the line's edges are looked at, each with this many of the clock's on either side.
    const EDGES: usize = 64;
    const AROUND: usize = 4;
    /// A period may be off by this share of a bit.
    const JITTER: f64 = 0.2;

    let ticks_around = |clock: &[Time], edge: Time| {
        let next = clock.partition_point(|&toggle| toggle < edge);
        let around = &clock[next.saturating_sub(AROUND)..clock.len().min(next + AROUND)];
        let slack = bit.scaled(JITTER) + channels.window.resolution / 2;
        let is_tick =
            |three: &&[Time]| (three[2] - three[0] - bit).abs() <= slack && (three[1] - edge).abs() < bit * 3;
        around.windows(3).filter(is_tick).count() > 1
    };
    channels.movers.iter().any(|&other| {
        let (clock, edges) = (channels.trace(other).toggles(), channels.trace(line).toggles());
        let edges = &edges[edges.partition_point(|&edge| edge < clock[0])..];
        let some = || edges.iter().step_by(edges.len() / EDGES + 1);
        // Two UARTs at one rate also run side by side, but a clock has at least twice the edges of its data.
        (AROUND..=clock.len() / 2).contains(&edges.len())
            && share(some().filter(|&&edge| ticks_around(clock, edge)).count(), some().count()) >= NEARLY_ALL
            && (!channels.rises(other).1.is_free_running
                || may_run_free && keep_their_phase(channels, other, some()))
    })
}

/// Whether some edges come at one phase of a clock. Beside a PWM signal of about the same rate, they do not.
fn keep_their_phase<'a>(channels: &Channels<'_>, clock: u32, edges: impl Iterator<Item = &'a Time>) -> bool {
    const PARTS: usize = 8;

    let ((rises, rhythm), mut parts) = (channels.rises(clock), [0; PARTS]);
    for &edge in edges {
        let since = edge - rises[rises.partition_point(|&rise| rise <= edge).saturating_sub(1)];
        parts[(since.seconds() / rhythm.period.seconds() * PARTS as f64) as usize % PARTS] += 1;
    }
    let in_three = |first: usize| (first..first + 3).map(|part| parts[part % PARTS]).sum();
    let is_too_coarse = rhythm.period < channels.window.resolution * PARTS as i64;
    is_too_coarse || (0..PARTS).any(|first| share(in_three(first), parts.iter().sum()) >= NEARLY_ALL)
}

/// Whether nearly all of a line's edges come with an edge of a clock that pauses, as those of its bus's data would.
pub(super) fn moves_with_a_clock(channels: &Channels<'_>, line: u32) -> bool {
    /// An edge comes with the clock's within this part of a period, which a quarter of all edges do by chance.
    const PARTS: i64 = 16;

    let edges = channels.trace(line).toggles();
    channels.movers.iter().any(|&other| {
        let (clock, rhythm) = (channels.trace(other).toggles(), channels.rises(other).1);
        let comes_with = |&&edge: &&Time| {
            let first = clock.partition_point(|&toggle| toggle < edge - rhythm.period / PARTS);
            clock.get(first).is_some_and(|&toggle| toggle <= edge + rhythm.period / PARTS)
        };
        let is_clock = rhythm.is_even() && !rhythm.is_free_running && clock.len() >= 2 * edges.len();
        is_clock
            && rhythm.period >= channels.window.resolution * PARTS / 2
            && share(edges.iter().filter(comes_with).count(), edges.len()) >= NEARLY_ALL
    })
}
