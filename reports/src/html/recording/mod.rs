//! What the page holds of a capture, gathered in memory and space that do not grow with its length.
//!
//! The first read keeps everything until that gets too much, and then thins. A second read can fill in the
//! surroundings of findings, since only the first tells where they are.

mod block;
mod closeups;
mod detail;
mod film;
mod grid;
mod log;
mod overview;
mod state;

pub(super) use block::{Block, Chunk};
pub(super) use closeups::Closeups;
pub(super) use detail::Detail;
use detail::Row;
use film::Film;
use lcdscope_decoder::display::Screen;
use lcdscope_decoder::link::Change;
use lcdscope_decoder::timing::{Check, Rule, RuleId};
use lcdscope_decoder::{Analysis, Content, Event, Result, Sink, Span, Time, Wants};
use log::Log;
pub(super) use log::{Entry, Gravity};
use overview::Overview;
pub(super) use state::FIRST_ROM_CODE;

use super::budget::Budget;
use crate::story::{Story, is_bare};

/// The pins in the order of the waveform's traces.
#[derive(Clone)]
pub(super) struct Pins {
    bits: Vec<u64>,
    /// In picoseconds.
    pub(super) sample_period: Option<f64>,
}

impl Pins {
    fn of(analysis: &Analysis) -> Pins {
        Pins {
            bits: analysis.setup().pins.iter().map(|pin| pin.0.bit()).collect(),
            sample_period: analysis.capture().header().samplerate.map(|rate| 1e12 / rate),
        }
    }

    /// From a bit for each role to a bit for each trace.
    fn packed(&self, roles: u64) -> u64 {
        self.bits.iter().rfold(0, |traces, bit| traces << 1 | u64::from(roles & bit != 0))
    }
}

/// A set-up time that is missed ends before it starts.
pub(super) fn ordered(span: Span) -> Span {
    Span::new(span.start.min(span.end), span.start.max(span.end))
}

fn label(detail: &mut Detail, event: &Event) {
    if event.span.touches(detail.span) {
        match &event.content {
            Content::Frame(frame) => detail.label(Row::Frames, ordered(event.span), frame),
            Content::Command(command) => detail.label(Row::Commands, ordered(event.span), command.brief()),
            _ => {}
        }
    }
}

pub(super) struct Recording {
    /// The part of the capture that it covers.
    pub(super) span: Span,
    pub(super) pins: Pins,
    pub(super) log: Log,
    pub(super) film: Film,
    /// From the start, for as long as there is room.
    pub(super) opening: Detail,
    /// Later stretches around findings, in order.
    pub(super) closeups: Vec<Detail>,
    pub(super) last_screen: Option<Screen>,
    pub(super) overview: Block,
    density: Overview,
}

struct FirstRead {
    window: Span,
    /// The timeline of a link without a display is made of frames.
    is_bare: bool,
    own_rules: Vec<RuleId>,
    reached: Time,
    story: Story,
    log: Log,
    film: Film,
    opening: Detail,
    overview: Overview,
    state: Vec<u8>,
    /// When the latest screen stood.
    latest: Span,
    /// The screen at the end of the window, if that comes before the capture's.
    last_screen: Option<Screen>,
}

impl FirstRead {
    fn film(&mut self, span: Span, screen: &Screen) {
        let cost = state::encode(screen, &mut self.state);
        self.film.add(span, &self.state, cost);
    }
}

impl Sink for FirstRead {
    fn wants(&self) -> Wants {
        let is_in_window = self.reached <= self.window.end;
        let mut wants = Wants::ALL;
        wants.frames = self.reached <= self.opening.span.end || self.is_bare && is_in_window;
        wants.signals = is_in_window;
        wants
    }

    fn reached(&mut self, time: Time) {
        self.reached = time;
    }

    fn event(&mut self, event: Event) {
        label(&mut self.opening, &event);
        if ordered(event.span).touches(self.window) {
            self.story.tell(event, &mut |line| self.log.add(line));
        }
    }

    fn screen_settled(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        self.latest = span;
        if self.film.wants(span) {
            let screen = screen();
            self.film(span, &screen);
            if span.end > self.window.end {
                self.last_screen = Some(screen);
            }
        }
    }

    fn change(&mut self, change: Change) {
        self.overview.add(change);
        self.opening.change(change);
    }

    fn violation(&mut self, rule: Rule, span: Span) {
        self.opening.label(Row::Violations, ordered(span), RuleId::of(rule, &self.own_rules));
    }
}

impl Recording {
    /// Reads and checks the whole capture, and records the part within `window`.
    pub(super) fn gather(
        analysis: &mut Analysis,
        window: Span,
        min_margin: Option<f64>,
    ) -> Result<(Recording, Check)> {
        let (pins, budget) = (Pins::of(analysis), Budget::LARGEST);
        let start = window.start.max(analysis.capture().span().start);
        let window = Span::new(start, window.end.max(start));
        let mut read = FirstRead {
            window,
            is_bare: is_bare(analysis.setup()),
            own_rules: analysis.own_rules().to_vec(),
            reached: start,
            story: Story::new(is_bare(analysis.setup()), false),
            log: Log::new(start),
            film: Film::new(window, budget.film()),
            opening: Detail::new(window, &pins, budget.bytes()),
            overview: Overview::new(window),
            state: Vec::new(),
            latest: Span::new(start, start),
            last_screen: None,
        };
        let mut check = analysis.check(&mut read)?;
        check.demand_margin(min_margin.unwrap_or(f64::NEG_INFINITY));
        read.story.finish(&mut |line| read.log.add(line));
        read.log.add_check(&check, window);
        let end = window.end.min(analysis.capture().span().end).max(start);
        read.opening.finish(end);
        if read.last_screen.is_none()
            && let Some(screen) = analysis.screen()
        {
            // Thinning may have passed over the last screen.
            let since = if read.film.wants(read.latest) { read.latest.end } else { read.latest.start };
            read.film(Span::new(since, read.latest.end.max(end)), &screen);
            read.last_screen = Some(screen);
        }
        let FirstRead { log, film, opening, overview: density, last_screen, .. } = read;
        let (span, overview) = (Span::new(start, end), density.block(&pins));
        Ok((
            Recording { span, pins, log, film, opening, closeups: Vec::new(), last_screen, overview, density },
            check,
        ))
    }

    /// Thins it to fit, leaving `spare` bytes unused.
    pub(super) fn fit(&mut self, budget: Budget, spare: usize) {
        self.film.fit(self.span.end, budget.film());
        self.log.fit(budget.log());
        let closeups: usize = self.closeups.iter().map(Detail::size).sum();
        let others = self.film.size() + self.log.block().size() + self.overview.size() + closeups;
        self.opening.shorten_to(budget.bytes().saturating_sub(others + spare));
    }

    /// From when to when a read must take the signals so as to get all of those in `span`.
    pub(super) fn approach(&self, span: Span) -> Span {
        /// A sink is asked for its wants once for each batch, and a batch is far smaller than this.
        const CHANGES: u64 = 4_000_000;
        self.density.widened(span, CHANGES)
    }

    /// From when on the waveform is only an overview, apart from the close-ups.
    pub(super) fn detail_ends(&self) -> Option<Time> {
        Some(self.opening.span.end).filter(|&end| end < self.span.end)
    }

    pub(super) fn lines_left_out(&self) -> u64 {
        self.log.total() - self.log.kept() as u64
    }

    pub(super) fn is_thinned(&self) -> bool {
        self.detail_ends().is_some() || self.film.is_thinned || self.lines_left_out() > 0
    }
}
