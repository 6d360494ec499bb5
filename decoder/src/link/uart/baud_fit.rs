//! Finds a UART's rate, and its first whole frame, by fitting a grid of bits to the first edges.

use crate::base::tally::most_frequent;
use crate::base::{Change, Framing, Role, Span, Time};
use crate::signal::Rhythm;

const STANDARD_RATES: [u32; 32] = [
    50, 75, 110, 150, 300, 600, 1200, 2400, 4800, 9600, 14_400, 19_200, 28_800, 31_250, 38_400, 57_600, 74_880,
    100_000, 115_200, 230_400, 250_000, 460_800, 500_000, 576_000, 921_600, 1_000_000, 1_500_000, 2_000_000,
    2_500_000, 3_000_000, 4_000_000, 12_000_000,
];
/// How far from its nominal rate a sender is still followed.
const REACH: f64 = 0.12;
/// The share of its first start bit that a capture may miss, and the share that is put down to jitter.
const MOST_MISSING: f64 = 0.7;
const JITTER: f64 = 0.1;
/// Nearly all of a line's frames or periods.
const CLEAN: f64 = 0.95;
/// Enough edges for some 70 characters.
pub(crate) const MOST_EDGES: usize = 400;

/// The usual rate that a measured one stands for.
pub(crate) fn standard_rate(baud: f64) -> Option<f64> {
    let error = |rate: &f64| (baud / rate - 1.0).abs();
    STANDARD_RATES
        .map(f64::from)
        .into_iter()
        .min_by(|a, b| error(a).total_cmp(&error(b)))
        .filter(|rate| error(rate) < 0.08)
}

/// How to treat the beginning of a capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Head {
    /// The first fall is a start edge.
    #[default]
    Clean,
    /// The capture begins this long after a start edge.
    Triggered(Time),
    /// It begins inside a frame, whose edges lie in this span.
    Cut(Span),
}

/// The first edges of a line, in seconds after the capture's start.
pub(crate) struct Line {
    start: Time,
    /// Falls have even indices. A line that starts low has one at zero.
    edges: Vec<f64>,
    starts_low: bool,
    resolution: f64,
}

/// How well frames of one bit time explain the edges.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fit {
    /// Seconds per bit, as the good frames have it.
    pub(crate) bit: f64,
    pub(crate) good: usize,
    bad: usize,
    /// Of the bad frames, those that are one long low. A break is not all that odd.
    breaks: usize,
    /// How many edges the good frames have after their starts.
    pub(crate) edges: usize,
    /// The mean distance of their edges from the grid, in bits.
    residual: f64,
}

impl Fit {
    pub(crate) fn share(&self) -> f64 {
        self.good as f64 / ((self.good + self.bad) as f64 - self.breaks as f64 / 2.0).max(1.0)
    }

    /// Whether nearly all frames are sound.
    pub(crate) fn is_clean(&self) -> bool {
        self.share() > CLEAN
    }

    fn quality(&self) -> f64 {
        self.share() - self.residual
    }
}

/// One frame of a line, for judging whether the line is a UART at all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Character {
    /// The bits after the start bit, if every edge is on the grid, the parity is right and the stop bit is high.
    pub(crate) bits: Option<u16>,
    /// How many edges follow its start edge.
    pub(crate) edges: usize,
    /// The time from its start to the next start, in bits.
    pub(crate) pitch: f64,
}

/// One frame laid over the edges.
#[derive(Default)]
struct Laid {
    next: usize,
    /// The bits after the start bit, if every edge is on the grid and the stop bit is high.
    bits: Option<u16>,
    worst: f64,
    distance: f64,
    moment: f64,
    weight: f64,
}

impl Line {
    pub(crate) fn new(changes: &[Change], resolution: Time) -> Line {
        let start = changes.first().map_or(Time::ZERO, |change| change.time);
        let first_edge = changes.iter().position(|change| change.moves(Role::Data)).unwrap_or(changes.len());
        let starts_low = changes.get(first_edge).is_some_and(|change| change.is_high(Role::Data));
        let moves = changes.iter().filter(|change| change.moves(Role::Data)).map(|change| change.time - start);
        let edges =
            starts_low.then_some(0.0).into_iter().chain(moves.map(Time::seconds)).take(MOST_EDGES).collect();
        Line { start, edges, starts_low, resolution: resolution.seconds() }
    }

    /// Without the levels that are far shorter than a bit. An edge beside a spike moves so that the time spent low stays.
    fn without_spikes(&self, bit: f64) -> Line {
        let (mut edges, mut last, mut dropped) = (Vec::<f64>::with_capacity(self.edges.len()), f64::MIN, None);
        for (index, &edge) in self.edges.iter().enumerate() {
            let level = edge - std::mem::replace(&mut last, edge);
            let is_short = level < bit / 4.0 && !(self.starts_low && index == 1);
            match dropped.take() {
                Some(earlier) if is_short => edges.push(earlier + level),
                None if is_short => dropped = edges.pop(),
                _ => edges.push(edge),
            }
        }
        // A capture may begin a little way into a start bit, which the end of that low then shows.
        if let ([start, rise, ..], true) = (&mut edges[..], self.starts_low) {
            let missing = (-*rise).rem_euclid(bit);
            *start = if missing < MOST_MISSING * bit { -missing } else { 0.0 };
        }
        Line { edges, ..*self }
    }

    /// The mean length of the shortest kind of level that is common.
    pub(crate) fn short_level(&self) -> Option<f64> {
        let mut lengths: Vec<f64> = self.edges.windows(2).skip(1).map(|pair| pair[1] - pair[0]).collect();
        lengths.sort_by(f64::total_cmp);
        let short = *lengths.get(lengths.len() / 10).filter(|short| **short > 0.0)?;
        lengths.retain(|length| (length - short).abs() <= 0.35 * short + self.resolution);
        Some(lengths.iter().sum::<f64>() / lengths.len() as f64)
    }

    fn lay(&self, first: usize, bit: f64, framing: Framing) -> Laid {
        let (start, stop) = (self.edges[first], f64::from(framing.stop_index()));
        let tolerance = (0.2 + self.resolution / bit).min(0.45);
        let (mut laid, mut bits, mut previous, mut on_grid) = (Laid::default(), 0_u16, 0.0, true);
        laid.next = first + 1;
        while let Some(place) =
            self.edges.get(laid.next).map(|edge| (edge - start) / bit).filter(|at| *at < stop + 0.5)
        {
            // The same as `round`, which would be a call into the maths library for each edge.
            let index = f64::from((place + 0.5) as u32);
            on_grid &= (place - index).abs() <= tolerance && index > previous;
            bits ^= u16::MAX << index as u32 >> 1;
            laid.worst = laid.worst.max((place - index).abs());
            laid.distance += (place - index).abs();
            laid.moment += place * index;
            laid.weight += index * index;
            (previous, laid.next) = (index, laid.next + 1);
        }
        laid.bits = (on_grid && laid.next.is_multiple_of(2) && framing.unpack(bits).1).then_some(bits);
        laid
    }

    fn fit_from(&self, mut first: usize, bit: f64, framing: Framing) -> Fit {
        let (mut fit, mut moment, mut weight, mut edges) = (Fit { bit, ..Fit::default() }, 0.0, 0.0, 0);
        while first + 1 < self.edges.len() {
            let laid = self.lay(first, bit, framing);
            if laid.bits.is_some() {
                (moment, weight, edges) =
                    (moment + laid.moment, weight + laid.weight, edges + laid.next - first - 1);
                (fit.good, fit.residual) = (fit.good + 1, fit.residual + laid.distance);
            } else if laid.next < self.edges.len() || fit.good == 0 {
                fit.bad += 1;
                fit.breaks += usize::from(laid.next == first + 1);
            }
            first = laid.next.next_multiple_of(2);
        }
        if edges > 0 {
            (fit.bit, fit.residual, fit.edges) = (bit * moment / weight, fit.residual / edges as f64, edges);
        }
        fit
    }

    pub(crate) fn fit(&self, bit: f64, framing: Framing) -> Fit {
        let line = self.without_spikes(bit);
        line.fit_from(line.first_frame(bit, framing), bit, framing)
    }

    /// The frames of the line. One that the end of the edges cuts short is left out.
    pub(crate) fn characters(&self, bit: f64, framing: Framing) -> Vec<Character> {
        let line = self.without_spikes(bit);
        let (mut first, mut characters) = (line.first_frame(bit, framing), Vec::new());
        while first + 1 < line.edges.len() {
            let laid = line.lay(first, bit, framing);
            let next = laid.next.next_multiple_of(2);
            let pitch = line.edges.get(next).map_or(f64::INFINITY, |start| (start - line.edges[first]) / bit);
            if laid.bits.is_some() || laid.next < line.edges.len() {
                characters.push(Character { bits: laid.bits, edges: laid.next - first - 1, pitch });
            }
            first = next;
        }
        characters
    }

    /// Whether its falls come at one pace without end. One byte that is sent again and again does so roughly.
    pub(crate) fn is_periodic(&self, exactly: bool) -> bool {
        const LEAST_FALLS: usize = 7;

        let falls: Vec<Time> = self
            .edges
            .iter()
            .step_by(2)
            .skip(self.starts_low.into())
            .map(|&fall| Time::from_seconds(fall))
            .collect();
        let resolution = Time::from_seconds(self.resolution);
        let Rhythm { period, evenness, is_free_running } = Rhythm::of(&falls, resolution);
        let is_exact = falls.windows(2).all(|pair| (pair[1] - pair[0] - period).abs() <= period / 8 + resolution);
        falls.len() >= LEAST_FALLS && is_free_running && evenness > CLEAN && (is_exact || !exactly)
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The sender's true bit time, near a nominal one.
    pub(crate) fn near(&self, nominal: f64, framing: Framing) -> Fit {
        let polished = |bit: f64| self.fit(self.fit(bit, framing).bit, framing);
        let centred = polished(nominal);
        if centred.quality() > 0.85 {
            return centred;
        }
        let others =
            [-0.025, 0.025, -0.05, 0.05, -0.075, 0.075, -0.1, 0.1].map(|step| polished(nominal * (1.0 + step)));
        let within_reach = others.into_iter().filter(|fit| (nominal / fit.bit - 1.0).abs() <= REACH);
        let best = within_reach.max_by(|a, b| a.quality().total_cmp(&b.quality()));
        best.filter(|best| best.quality() > centred.quality().max(0.6) + 0.1).unwrap_or(centred)
    }

    /// The bit time that explains the edges best. Of equals it takes a usual rate, and then the slowest.
    pub(crate) fn search(&self, framing: Framing) -> Option<Fit> {
        let whole = &self.edges[usize::from(self.starts_low).min(self.edges.len())..];
        let mut lengths: Vec<f64> =
            whole.windows(2).map(|pair| pair[1] - pair[0]).filter(|length| *length > 0.0).collect();
        lengths.sort_by(f64::total_cmp);
        let mut candidates = Vec::new();
        let mut rest = &lengths[..];
        while let Some(&shortest) = rest.first().filter(|_| candidates.len() < 15) {
            let size =
                rest.partition_point(|&length| length <= (shortest * 1.35).max(shortest + self.resolution * 1.1));
            let mean = rest[..size].iter().sum::<f64>() / size as f64;
            candidates.extend([1.0, 2.0, 3.0].map(|bits| mean / bits));
            rest = &rest[size..];
        }
        let merit = |fit: &Fit| {
            let usual = standard_rate(1.0 / fit.bit).is_some_and(|rate| (rate * fit.bit - 1.0).abs() < 0.04);
            // Edges that were dropped as spikes, or as a cut frame, are not explained either.
            let coverage = (fit.edges + fit.good) as f64 / self.edges.len() as f64;
            fit.quality() + coverage / 2.0 + if usual { 0.04 } else { 0.0 }
        };
        let mut fits: Vec<Fit> = Vec::new();
        for bit in candidates.into_iter().filter(|bit| *bit >= self.resolution * 1.5) {
            // Dropping most edges as spikes would make any slow rate fit.
            if self.without_spikes(bit).edges.len() * 2 >= self.edges.len() {
                fits.push(self.fit(self.fit(self.fit(bit, framing).bit, framing).bit, framing));
            }
        }
        let best = fits.iter().map(merit).max_by(f64::total_cmp)?;
        fits.into_iter()
            .filter(|fit| fit.good > 0 && merit(fit) > best - 0.03)
            .max_by(|a, b| a.bit.total_cmp(&b.bit))
    }

    /// The index of the first start edge of a whole frame.
    fn first_frame(&self, bit: f64, framing: Framing) -> usize {
        let frame_length = (f64::from(framing.stop_index()) + 0.5) * bit;
        let head = Line { edges: self.edges.iter().copied().take(80).collect(), ..*self };
        let may_start =
            |first: &usize| *first < 2 || head.edges.get(first - 1).is_some_and(|rise| *rise < frame_length);
        let faults = |first: usize| {
            head.fit_from(first, bit, framing).bad + usize::from(head.may_be_a_remainder(first, bit, framing))
        };
        let unfinished_low = if self.starts_low { 2 } else { 0 };
        let candidates =
            (0..=head.edges.len()).step_by(2).take_while(|first| *first <= unfinished_low || may_start(first));
        candidates.min_by_key(|&first| faults(first)).unwrap_or(0)
    }

    /// The rest of a cut frame, and the idle line after it, read as a frame whose last bits are all ones.
    fn may_be_a_remainder(&self, first: usize, bit: f64, framing: Framing) -> bool {
        let last_ones = |first: usize| {
            let laid = (first < self.edges.len()).then(|| self.lay(first, bit, framing))?;
            Some(((laid.bits? << (17 - framing.stop_index())).leading_ones(), laid))
        };
        let Some((ones, laid)) = last_ones(first) else { return false };
        if first == 0 && self.starts_low && laid.worst.max(-self.edges[0] / bit) > JITTER + self.resolution / bit {
            // The capture begins inside a low. If that is a start bit, the next frames keep that one's pace.
            let after_next = (laid.next < self.edges.len()).then(|| self.lay(laid.next, bit, framing).next);
            let keeps_pace = after_next.and_then(|third| self.edges.get(third)).is_some_and(|third| {
                let (start, second) = (self.edges[0], self.edges[laid.next]);
                ((third - second) - (second - start)).abs() < 1.5 * JITTER * bit || second > bit * 12.0
            });
            if ones > 0 || !keeps_pace {
                return true;
            }
        }
        let (mut next, mut others, mut alike, mut roughest) = (laid.next, 0, 0, 0.0_f64);
        let mut starts = vec![self.edges[first]];
        while let Some((ones, laid)) = last_ones(next) {
            starts.push(self.edges[next]);
            (next, others, alike) = (laid.next, others + 1, alike + usize::from(ones >= 2));
            roughest = roughest.max(laid.worst);
        }
        let unusual = first > 0 || others > 0 && alike * 8 < others;
        // If the next frame follows soon, its edges take the place of those ones, but seldom right on the grid.
        let may_be_cut = first > 0 || self.starts_low && ones > 0;
        let is_off_grid = may_be_cut && others >= 3 && laid.worst > 2.0 * roughest + 0.03;
        // Where the pauses are whole bits they are on the grid, but the next start then comes too soon for the pace.
        let pitches = starts.windows(2).map(|pair| ((pair[1] - pair[0]) / bit).round() as u32);
        let pace = most_frequent(pitches.clone()).filter(|pace| others >= 3 && 2 * pace.1 > others);
        let is_hasty = first > 0 && pitches.clone().next().zip(pace).is_some_and(|(pitch, pace)| pitch < pace.0);
        is_off_grid || is_hasty || ones >= 2 && self.edges[first] < f64::from(ones) * bit && unusual
    }

    pub(crate) fn head(&self, bit: f64, framing: Framing) -> Head {
        let line = self.without_spikes(bit);
        match line.first_frame(bit, framing) {
            0 if self.starts_low => Head::Triggered(Time::from_seconds(-line.edges[0])),
            0 => Head::Clean,
            // Low from power-on for longer than any frame.
            2 if self.starts_low && line.edges[1] > bit * 12.0 => Head::Clean,
            first => Head::Cut(Span::new(
                self.start,
                self.start + Time::from_seconds(line.edges[first - 1]) - Time::ps(9),
            )),
        }
    }
}
