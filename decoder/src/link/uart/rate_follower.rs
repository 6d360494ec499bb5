//! A UART that follows a sender to another rate, as when a boot ROM hands over to a program.

use super::baud_fit::{Line, standard_rate};
use super::decoder::Uart;
use crate::base::{Change, Finding, Role, Setting, Span, Time};
use crate::link::listener::{Link, Listener};
use crate::signal::Sample;

/// The first frames at a new rate may fit the old one by chance, so this many edges are held back.
const LOOK_BACK: usize = 32;
/// A new rate is searched in this many edges, or in what came before the line rested this long.
const LOOK_AHEAD: usize = 240;
const REST: Time = Time::ms(200);
/// An edge this far from the grid, in bits, does not belong to the current rate.
const OFF_GRID: f64 = 0.35;
/// Searching is slow, so after each failure twice as many edges pass unwatched, up to this many.
const LONGEST_SKIP: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct RateFollower {
    uart: Uart,
    resolution: Time,
    bits_per_picosecond: f64,
    held: Vec<Change>,
    /// The place in `held` of the first edge that did not fit.
    misfit: Option<usize>,
    frame_start: Time,
    edges_to_skip: usize,
    next_skip: usize,
}

impl RateFollower {
    pub(crate) fn new(uart: Uart, resolution: Time) -> RateFollower {
        let (bits_per_picosecond, held) = (1.0 / uart.bit.picos() as f64, Vec::new());
        let frame_start = -Time::MAX;
        RateFollower {
            uart,
            resolution,
            bits_per_picosecond,
            held,
            misfit: None,
            frame_start,
            edges_to_skip: 0,
            next_skip: 0,
        }
    }

    /// Whether an edge lies on the grid of the running frame, or starts a new one.
    #[inline]
    fn fits(&mut self, change: Change) -> bool {
        let place = (change.time - self.frame_start).picos() as f64 * self.bits_per_picosecond;
        if place > f64::from(self.uart.framing.stop_index()) + 0.5 {
            self.frame_start = change.time;
            return !change.is_high(Role::Data);
        }
        let nearest = f64::from((place + 0.5) as u8);
        nearest > 0.0 && (place - nearest).abs() <= OFF_GRID
    }

    fn release(&mut self, count: usize, listener: &mut impl Listener) {
        self.held.drain(..count).for_each(|change| self.uart.feed(change, listener));
    }

    /// Lets go of all that is held, at a new rate from where that begins.
    fn settle(&mut self, listener: &mut impl Listener) {
        if let Some(misfit) = self.misfit.take() {
            let first = self.start_of_burst(misfit);
            match self.better_rate(first) {
                Some((bit, baud)) => {
                    let now = self.held[first].time;
                    self.release(first, listener);
                    self.uart.advance(now, listener);
                    (self.uart.bit, self.uart.nominal) =
                        (Time::from_seconds(bit), Some(Time::from_seconds(1.0 / baud)));
                    (self.bits_per_picosecond, self.next_skip) = (1e-12 / bit, 0);
                    let message =
                        format!("the rate changes to {baud:.0} baud, which a receiver must be told to follow");
                    listener.finding(
                        Span::new(now, now),
                        Finding::doubt("rate", message).with_hint(Setting::Baud.to("RATE")),
                    );
                    self.refit();
                }
                None => {
                    self.edges_to_skip = self.next_skip;
                    self.next_skip = (2 * self.next_skip).clamp(LOOK_AHEAD, LONGEST_SKIP);
                }
            }
        }
        self.release(self.held.len(), listener);
    }

    /// Finds the start of the running frame anew, after a change of rate.
    fn refit(&mut self) {
        self.frame_start = -Time::MAX;
        for index in 0..self.held.len() {
            self.fits(self.held[index]);
        }
    }

    /// The fall after the longest high before an edge. A sender pauses to change its rate.
    fn start_of_burst(&self, edge: usize) -> usize {
        let high_before = |index: usize| match index.checked_sub(1) {
            Some(rise) => self.held[index].time - self.held[rise].time,
            None => self.uart.bit * i64::from(self.uart.framing.stop_index()),
        };
        (0..=edge)
            .filter(|&index| !self.held[index].is_high(Role::Data))
            .max_by_key(|&index| high_before(index))
            .unwrap_or(0)
    }

    /// The bit time and the usual rate that explain the held edges from `first` on, where the current rate does not.
    fn better_rate(&self, first: usize) -> Option<(f64, f64)> {
        /// Fewer frames than this fit some rate by chance.
        const LEAST_FRAMES: usize = 6;

        let idle = Change::new(self.held[first].time - REST, Role::Data.bit(), 0);
        let line = Line::new(&[&[idle], &self.held[first..]].concat(), self.resolution);
        let (framing, current) = (self.uart.framing, self.uart.bit.seconds());
        let fit = line.search(framing).filter(|fit| fit.good >= LEAST_FRAMES && fit.edges >= 2 * fit.good)?;
        let baud = standard_rate(1.0 / fit.bit).filter(|baud| (baud * fit.bit - 1.0).abs() < 0.04)?;
        let is_another = self.uart.nominal != Some(Time::from_seconds(1.0 / baud));
        (is_another && fit.is_clean() && line.fit(current, framing).share() < 0.7).then_some((fit.bit, baud))
    }

    /// Lets go of what is held once the line has rested until `now`.
    fn settle_if_resting(&mut self, now: Time, listener: &mut impl Listener) {
        let rest = if self.misfit.is_some() { REST } else { self.uart.bit * 24 };
        if self
            .held
            .last()
            .is_some_and(|last| now - last.time > rest && (last.is_high(Role::Data) || now - last.time > REST))
        {
            self.settle(listener);
        }
    }
}

impl Link for RateFollower {
    fn align(&mut self, head: &Sample) {
        self.uart.align(head);
    }

    #[inline]
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        self.settle_if_resting(change.time, listener);
        let fits = !change.moves(Role::Data) || self.fits(change);
        if self.edges_to_skip > 0 || self.held.is_empty() && !change.moves(Role::Data) {
            self.edges_to_skip = self.edges_to_skip.saturating_sub(1);
            return self.uart.feed(change, listener);
        }
        if !fits && self.misfit.is_none() {
            self.misfit = Some(self.held.len());
        }
        self.held.push(change);
        match self.misfit {
            None if self.held.len() == 4 * LOOK_BACK => self.release(3 * LOOK_BACK, listener),
            Some(misfit) if self.held.len() >= misfit + LOOK_AHEAD => self.settle(listener),
            _ => {}
        }
    }

    fn advance(&mut self, now: Time, listener: &mut impl Listener) {
        self.settle_if_resting(now, listener);
        self.uart.advance(self.held.first().map_or(now, |first| first.time), listener);
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        self.settle(listener);
        self.uart.finish(end, listener);
    }

    fn finish_at_rest(&mut self, end: Time, listener: &mut impl Listener) {
        self.settle(listener);
        self.uart.finish_at_rest(end, listener);
    }
}
