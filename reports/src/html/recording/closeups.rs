//! The second read of a capture that had to be thinned: full detail around its findings.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::link::Change;
use lcdscope_decoder::timing::{Rule, RuleId};
use lcdscope_decoder::{Analysis, Event, Sink, Span, Time};

use super::detail::Row;
use super::grid::touches_any;
use super::{Detail, Film, Log, Recording, label, ordered, state};
use crate::html::budget::Budget;
use crate::plot::LONGEST_COMMAND;
use crate::story::{Story, is_bare};

/// About a hundred bytes of a clocked bus on either side of a finding.
const CHANGES_AROUND: u64 = 2000;
/// What such a stretch usually adds to the page.
const USUAL_SIZE: usize = 6000;

pub(in crate::html) struct Closeups {
    window: Span,
    /// In order, and apart.
    stretches: Vec<Span>,
    /// For the stretches after the recording's opening.
    details: Vec<Detail>,
    /// The first of `details` that has not ended.
    current: usize,
    last_change: Option<Change>,
    /// The moments that the stretches are around, the most important first.
    moments: Vec<Time>,
    own_rules: Vec<RuleId>,
    story: Story,
    log: Log,
    film: Film,
    state: Vec<u8>,
    /// When the latest line began, and when the latest screen ended.
    told: Time,
    shown: Time,
    reached: Time,
}

impl Closeups {
    pub(in crate::html) fn expected_size(recording: &Recording, places: &[Span], budget: Budget) -> usize {
        budget.closeups().min(USUAL_SIZE * (places.len() + recording.log.findings().flatten().count()))
    }

    /// Plans stretches around `places` and then around as many findings as the budget allows.
    pub(in crate::html) fn plan(
        recording: &Recording,
        analysis: &Analysis,
        places: &[Span],
        budget: Budget,
    ) -> Closeups {
        let (window, room) = (recording.span, budget.closeups() / USUAL_SIZE);
        // Where there are too many of one gravity, an even sample of them.
        let findings = recording.log.findings().flat_map(|lines| {
            lines.iter().step_by((2 * lines.len()).div_ceil(room.max(1)).max(1)).map(|entry| entry.1.span)
        });
        let spans = places.iter().copied().chain(findings);
        let moments = spans.flat_map(|span| [span.start, span.end]);
        let moments = moments.filter(|time| recording.is_thinned() && (window.start..=window.end).contains(time));
        let moments: Vec<Time> = moments.take(room + 2 * places.len()).collect();

        let mut stretches: Vec<_> =
            moments.iter().map(|&at| recording.density.around(at, CHANGES_AROUND)).collect();
        stretches.sort_by_key(|stretch| stretch.start);
        stretches.dedup_by(|later, earlier| {
            let overlaps = later.touches(*earlier);
            earlier.end = if overlaps { earlier.end.max(later.end) } else { earlier.end };
            overlaps
        });
        let opening_ends = recording.opening.span.end;
        let details = stretches.iter().filter(|stretch| stretch.end > opening_ends).map(|stretch| {
            Detail::new(Span::new(stretch.start.max(opening_ends), stretch.end), &recording.pins, budget.closeups())
        });
        Closeups {
            window,
            details: details.collect(),
            stretches,
            current: 0,
            last_change: None,
            moments,
            own_rules: analysis.own_rules().to_vec(),
            story: Story::new(is_bare(analysis.setup()), false),
            log: Log::new(window.start),
            film: Film::new(window, budget.film() / 3),
            state: Vec::new(),
            told: -Time::MAX,
            shown: if recording.last_screen.is_some() { -Time::MAX } else { Time::MAX },
            reached: -Time::MAX,
        }
    }

    pub(in crate::html) fn stretches(&self) -> &[Span] {
        &self.stretches
    }

    /// Adds what was read to the recording.
    pub(in crate::html) fn finish(mut self, recording: &mut Recording, budget: Budget) {
        if self.stretches.is_empty() {
            return;
        }
        if self.reached >= self.window.end {
            self.story.finish(&mut |line| self.log.add_within(line, &self.stretches));
        }
        self.enter(Time::MAX);
        let rank = |detail: &Detail| self.moments.iter().position(|&at| detail.span.touches(Span::new(at, at)));
        self.details.sort_by_cached_key(|detail| rank(detail).unwrap_or(usize::MAX));
        let mut size = 0;
        self.details.retain_mut(|detail| {
            detail.finish(self.window.end);
            size += detail.size();
            size <= budget.closeups()
        });
        self.details.sort_by_key(|detail| detail.span.start);
        recording.closeups = self.details;
        recording.log.merge(self.log, &self.stretches);
        if recording.film.is_thinned {
            recording.film.merge(self.film, &self.stretches);
        }
    }

    /// Moves on to the stretch that holds `time` or follows it. Each one that begins gets the levels before it.
    fn enter(&mut self, time: Time) {
        while self.details.get(self.current).is_some_and(|detail| detail.span.end < time) {
            self.current += 1;
            if let (Some(detail), Some(change)) = (self.details.get_mut(self.current), self.last_change) {
                detail.change(change);
            }
        }
    }

    fn touching(&mut self, span: Span) -> impl Iterator<Item = &mut Detail> {
        let first = self.details.partition_point(|detail| detail.span.end < span.start);
        self.details[first..].iter_mut().take_while(move |detail| detail.span.start <= span.end)
    }
}

impl Sink for Closeups {
    fn event(&mut self, event: Event) {
        let span = ordered(event.span);
        self.touching(span).for_each(|detail| label(detail, &event));
        if !self.stretches.is_empty() && span.touches(self.window) {
            self.story.tell(event, &mut |line| {
                self.told = line.span.start;
                self.log.add_within(line, &self.stretches);
            });
        }
    }

    fn screen_settled(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        self.shown = span.end;
        if touches_any(&self.stretches, span) && self.film.wants(span) {
            let cost = state::encode(&screen(), &mut self.state);
            self.film.add(span, &self.state, cost);
        }
    }

    fn change(&mut self, change: Change) {
        self.enter(change.time);
        self.last_change = Some(change);
        if let Some(detail) = self.details.get_mut(self.current) {
            detail.change(change);
        }
    }

    fn violation(&mut self, rule: Rule, span: Span) {
        let (span, id) = (ordered(span), RuleId::of(rule, &self.own_rules));
        self.touching(span).for_each(|detail| detail.label(Row::Violations, span, id));
    }

    fn reached(&mut self, time: Time) {
        self.reached = time;
    }

    fn has_enough(&self) -> bool {
        self.stretches
            .last()
            .is_none_or(|last| self.told.min(self.shown) > last.end || self.reached > last.end + LONGEST_COMMAND)
    }
}
