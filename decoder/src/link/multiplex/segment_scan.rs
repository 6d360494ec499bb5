//! Digits that are scanned by segment: the segments take turns, and each turn lights every digit that needs it.

use crate::base::{Change, Frame, Role, Rule, Span, Time};
use crate::link::listener::{Link, Listener, measure};

#[derive(Clone, Debug)]
pub(crate) struct SegmentScan {
    /// From the right.
    selects: Vec<Role>,
    select_high: bool,
    segments_high: bool,
    /// The segments that take a turn, as bits of a pattern.
    scanned: u8,
    /// By segment: when its running turn began, if the capture holds that.
    since: [Option<Time>; 8],
    /// By segment and digit: how long both were on in the running turn.
    lit_for: [[Time; 8]; 8],
    /// By digit: its segments, each as of its last turn.
    patterns: [u8; 8],
    /// The segments that have had a whole turn since the digits were last reported.
    seen: u8,
    last_scan: Option<Time>,
    previous: Change,
}

impl SegmentScan {
    pub(crate) fn new(selects: &[Role], select_high: bool, segments_high: bool, scanned: u8) -> SegmentScan {
        let (selects, (since, lit_for, patterns)) = (selects.to_vec(), Default::default());
        let previous = Change::default();
        SegmentScan {
            selects,
            select_high,
            segments_high,
            scanned,
            since,
            lit_for,
            patterns,
            seen: 0,
            last_scan: None,
            previous,
        }
    }

    fn turn_ends(&mut self, segment: usize, turn: Span, listener: &mut impl Listener) {
        /// A digit that is on for less of a turn than this is a ghost of the switch-over. Dimming shortens the on
        /// time a lot, so this is small.
        const GHOST_SHARE: i64 = 50;

        for (pattern, lit_for) in self.patterns.iter_mut().zip(std::mem::take(&mut self.lit_for[segment])) {
            *pattern = *pattern & !(1 << segment) | u8::from(lit_for * GHOST_SHARE > turn.length()) << segment;
        }
        self.seen |= 1 << segment;
        let is_last = self.scanned >> segment == 1;
        if is_last && self.seen & self.scanned == self.scanned {
            self.seen = 0;
            measure(Rule::Refresh, self.last_scan.replace(turn.start), turn.start, listener);
            for (digit, &segments) in (0..).zip(&self.patterns[..self.selects.len()]) {
                listener.frame(turn, Frame::Digit { digit, segments });
            }
        }
    }
}

impl Link for SegmentScan {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let (now, before) = (change.time, std::mem::replace(&mut self.previous, change));
        for (segment, role) in Role::SEGMENTS.into_iter().enumerate() {
            if self.since[segment].is_some() {
                let digits = self.lit_for[segment].iter_mut().zip(&self.selects);
                digits
                    .filter(|(_, select)| before.is_high(**select) == self.select_high)
                    .for_each(|(lit_for, _)| *lit_for += now - before.time);
            }
            if change.moves(role) {
                let is_on = change.is_high(role) == self.segments_high;
                if let Some(since) = std::mem::replace(&mut self.since[segment], is_on.then_some(now)) {
                    self.turn_ends(segment, Span::new(since, now), listener);
                }
            }
        }
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}
