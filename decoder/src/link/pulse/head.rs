//! Makes out what the first pulses of a capture belong to, when it begins in the middle of traffic.

use crate::base::{Change, Role, Time};

/// The lows of a glyph row: its start, and one per bit.
const ROW: usize = 9;
/// No sender pauses longer than this inside a glyph.
const LONGEST_ROW_PAUSE: Time = Time::ms(5);

pub(super) struct PulseHead {
    /// How long the line is high before the first low. Zero if the capture begins in one.
    lead: Time,
    /// Each of the first lows, with the high after it.
    pulses: Vec<(Time, Time)>,
    timeout: Time,
}

impl PulseHead {
    pub(super) fn new(changes: &[Change], end: Time, timeout: Time) -> PulseHead {
        let ends = changes.iter().skip(1).map(|change| change.time).chain([end]);
        let mut head = PulseHead { lead: Time::ZERO, pulses: Vec::new(), timeout };
        for (change, until) in changes.iter().zip(ends) {
            match (change.is_high(Role::Data), head.pulses.last_mut()) {
                (false, _) => head.pulses.push((until - change.time, Time::ZERO)),
                (true, Some(pulse)) => pulse.1 = until - change.time,
                (true, None) => head.lead = until - change.time,
            }
        }
        head
    }

    /// How many lows come before the first whole frame of `bits`.
    pub(super) fn cut_lows(&self, bits: u8) -> usize {
        if self.lead > self.timeout {
            return 0;
        }
        let per_frame = usize::from(bits) + 1;
        let before_rest = self.pulses.iter().position(|pulse| pulse.1 > self.timeout).map(|last| last + 1);
        // Most senders hold the start much longer than the other lows.
        let lows = self.pulses.iter().map(|pulse| pulse.0).enumerate().take(before_rest.unwrap_or(usize::MAX));
        let whole = lows.skip(usize::from(self.lead == Time::ZERO)).take(3 * per_frame);
        let longest = whole.clone().map(|(_, low)| low).max().unwrap_or(Time::ZERO);
        let starts: Vec<usize> =
            whole.filter(|(_, low)| low.scaled(1.4) > longest).map(|(index, _)| index).collect();
        let are_spaced = starts.windows(2).all(|pair| pair[1] - pair[0] == per_frame);
        match (&starts[..], before_rest) {
            ([0, ..], _) if are_spaced => 0,
            (_, Some(lows)) => lows % per_frame,
            ([first, _, ..], _) if are_spaced => first % per_frame,
            _ => 0,
        }
    }

    /// If the capture begins inside a user glyph: how many lows come before its first whole row, and how many rows.
    pub(super) fn glyph_rows(&self) -> Option<(usize, usize)> {
        let rows_from = |first: usize| {
            let whole = (0..8).take_while(|row| self.is_row(first + row * ROW)).count();
            // A glyph ends in a pause.
            (1..=whole).rfind(|rows| self.pulses[first + rows * ROW - 1].1 > self.timeout).map(|rows| (first, rows))
        };
        let firsts = (0..=12)
            .take_while(|&first| self.pulses.iter().take(first.max(1) - 1).all(|pulse| pulse.1 <= self.timeout));
        firsts
            .filter(|&first| first == 0 || self.lead <= self.timeout)
            .filter_map(rows_from)
            .min_by_key(|found| usize::MAX - found.1)
    }

    /// Whether nine lows from `first` on stand apart as a frame, by the pause before them or by their start.
    fn is_row(&self, first: usize) -> bool {
        let Some(row) = self.pulses.get(first..first + ROW) else { return false };
        let before = first.checked_sub(1).map_or(self.lead, |previous| self.pulses[previous].1);
        let longest_bit = row[..ROW - 1].iter().map(|pulse| pulse.1).max().unwrap_or(Time::ZERO);
        let has_long_start = row[1..].iter().all(|pulse| pulse.0.scaled(1.4) < row[0].0);
        longest_bit <= self.timeout
            && before < LONGEST_ROW_PAUSE
            && (has_long_start || before > self.timeout.min(longest_bit * 2).max(self.timeout / 2))
    }
}
