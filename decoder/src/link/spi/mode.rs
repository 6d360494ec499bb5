//! Finds the mode of an SPI bus: the level that its clock rests at, and the edge at which its data is taken.

use crate::base::tally::{most_frequent, share};
use crate::base::{Change, Role};
use crate::signal::{Rhythm, Sample};

/// So many selections show the clock's resting level.
const SELECTS: usize = 9;
const MOSTLY: f64 = 0.9;

/// Whether the clock rests high: it does where chip select begins, or else in its longest pause between two edges.
pub(super) fn rests_high(sample: &Sample) -> bool {
    let at_selects = sample.edges(Role::Cs).filter(|change| !change.is_high(Role::Cs)).take(SELECTS);
    let at_selects =
        most_frequent(at_selects.map(|change| change.before().is_high(Role::Sck))).map(|level| level.0);
    let longest = || sample.stretches().max_by_key(|stretch| stretch.1).map(|stretch| stretch.0.is_high(Role::Sck));
    at_selects.or_else(longest).unwrap_or(false)
}

/// Whether the data is steadier at the rise of the clock than at its fall.
pub(super) fn is_steadier_at_the_rise(sample: &Sample, rests_high: bool) -> bool {
    let edges: Vec<Change> = sample.edges(Role::Sck).collect();
    let half_period =
        Rhythm::of(&edges.iter().step_by(2).map(|edge| edge.time).collect::<Vec<_>>(), sample.resolution).period
            / 2;
    // By the clock's level: how many data edges come in it; and how close all come to the edge that ends it.
    let (mut moves, mut closeness, mut next) = ([0; 2], [0.0; 2], 0);
    for change in sample
        .changes
        .iter()
        .filter(|change| (change.moves(Role::Mosi) || change.moves(Role::Miso)) && !change.is_high(Role::Cs))
    {
        next += edges[next..].iter().take_while(|edge| edge.time <= change.time).count();
        let level = usize::from(change.is_high(Role::Sck));
        let nearness = |edge: Option<&Change>| {
            edge.map_or(0.0, |edge| {
                (1.0 - (edge.time - change.time).abs().seconds() / half_period.seconds()).max(0.0).powi(4)
            })
        };
        let (after, before) =
            (nearness(next.checked_sub(1).and_then(|last| edges.get(last))), nearness(edges.get(next)));
        moves[level] += usize::from(
            change.moves(Role::Mosi)
                && next > 0
                && edges.get(next).is_some_and(|edge| edge.time - edges[next - 1].time < half_period * 4),
        );
        // Data that moves just before an edge is more at risk there than data that moves just after it.
        closeness[level] += before;
        closeness[1 - level] += after / 2.0;
    }
    // Data that moves in one level only is taken at the edge that ends that level.
    match share(moves[0], moves[0] + moves[1]) {
        _ if moves == [0; 2] => !rests_high,
        MOSTLY.. => true,
        share if share < 1.0 - MOSTLY => false,
        _ => closeness[0] <= closeness[1],
    }
}
