//! Multiplexed 7-segment pins, as one frame per select period.

use crate::base::{Change, Frame, Role, Rule, Span, Time};
use crate::link::listener::{Link, Listener, measure};

/// How many patterns of one select period are told apart.
const MOST_PATTERNS: usize = 16;

/// The segment and select lines of one to eight digits.
#[derive(Clone, Debug)]
pub struct Multiplex {
    digits: Vec<Digit>,
    select_high: bool,
    segments_high: bool,
    /// A shorter select period is a ghost of the digit change.
    pub(crate) shortest_period: Time,
    /// No select line moves, so the selected digits show the pins as they are.
    pub(crate) is_static: bool,
    /// The segments that have a pin.
    pub(crate) wired_segments: u8,
    previous: Change,
}

#[derive(Clone, Debug)]
struct Digit {
    select: Option<Role>,
    /// The start of the running select period, if the capture holds it.
    since: Option<Time>,
    last_lit: Option<Time>,
    patterns: Vec<(u8, Time)>,
}

impl Multiplex {
    /// Digits with these `selects`, from the right. With none there is one digit, always selected.
    pub fn new(selects: &[Role], select_high: bool, segments_high: bool) -> Multiplex {
        let digit = |select: Option<Role>| Digit { select, since: None, last_lit: None, patterns: Vec::new() };
        let is_static = selects.is_empty();
        let digits = selects.iter().copied().map(Some).chain(is_static.then_some(None)).map(digit).collect();
        Multiplex {
            digits,
            select_high,
            segments_high,
            shortest_period: Time::ZERO,
            is_static,
            wired_segments: u8::MAX,
            previous: Change::default(),
        }
    }

    fn pattern(&self, change: Change) -> u8 {
        let lit = |(index, &role): (usize, &Role)| u8::from(change.is_high(role) == self.segments_high) << index;
        Role::SEGMENTS.iter().enumerate().map(lit).sum::<u8>() & self.wired_segments
    }
}

impl Digit {
    fn add(&mut self, pattern: u8, length: Time) {
        if let Some(entry) = self.patterns.iter_mut().find(|entry| entry.0 == pattern) {
            entry.1 += length;
            return;
        }
        if self.patterns.len() == MOST_PATTERNS {
            self.patterns.sort_by_key(|entry| -entry.1);
            self.patterns.pop();
        }
        self.patterns.push((pattern, length));
    }
}

impl Link for Multiplex {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let (now, before, pattern) = (change.time, self.pattern(self.previous), self.pattern(change));
        for (index, digit) in (0..).zip(&mut self.digits) {
            let selected = digit.select.is_none_or(|select| change.is_high(select) == self.select_high);
            if self.is_static && selected {
                listener.frame(Span::new(now, now), Frame::Digit { digit: index, segments: pattern });
            }
            if digit.since.is_some() {
                digit.add(before, now - self.previous.time);
            }
            if !digit.select.is_some_and(|select| change.moves(select)) {
                continue;
            }
            let began = std::mem::replace(&mut digit.since, selected.then_some(now));
            let longest = digit.patterns.drain(..).max_by_key(|entry| entry.1);
            if let (Some(began), Some((segments, _))) = (began, longest)
                && now - began >= self.shortest_period
            {
                measure(Rule::Refresh, digit.last_lit.replace(began), began, listener);
                listener.frame(Span::new(began, now), Frame::Digit { digit: index, segments });
            }
        }
        self.previous = change;
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}
