//! Fills the plots of the worst moments and the close-ups in one read, which stops after the last of them.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::link::Change;
use lcdscope_decoder::timing::Rule;
use lcdscope_decoder::{Analysis, Event, Result, Sink, Span, Time, Wants};

use super::recording::{Closeups, Recording};
use crate::plot::Excerpt;

pub(super) struct SecondRead {
    pub(super) excerpts: Vec<Excerpt>,
    pub(super) closeups: Closeups,
    /// Outside these, signals and frames are of no use, and decoding is much faster without them.
    approaches: Vec<Span>,
    reached: Time,
    /// The timeline of a link without a display is made of frames.
    is_bare: bool,
}

impl SecondRead {
    pub(super) fn new(excerpts: Vec<Excerpt>, closeups: Closeups, recording: &Recording) -> SecondRead {
        let needed = excerpts.iter().map(|excerpt| &excerpt.window).chain(closeups.stretches());
        let approaches = needed.map(|&span| recording.approach(span)).collect();
        SecondRead { excerpts, closeups, approaches, reached: -Time::MAX, is_bare: recording.last_screen.is_none() }
    }

    pub(super) fn run(&mut self, first: &Analysis) -> Result<()> {
        if !self.has_enough() {
            let mut analysis = first.alone(0)?;
            while analysis.step(self)? && !self.has_enough() {}
        }
        Ok(())
    }

    fn touching(&mut self, span: Span) -> impl Iterator<Item = &mut Excerpt> {
        self.excerpts.iter_mut().filter(move |excerpt| excerpt.needs(span))
    }
}

impl Sink for SecondRead {
    fn wants(&self) -> Wants {
        let mut wants = Wants::ALL;
        wants.signals = self.approaches.iter().any(|span| (span.start..=span.end).contains(&self.reached));
        wants.frames = wants.signals || self.is_bare;
        wants
    }

    fn event(&mut self, event: Event) {
        self.touching(event.span).for_each(|excerpt| excerpt.event(event.clone()));
        self.closeups.event(event);
    }

    fn screen_settled(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        self.closeups.screen_settled(span, screen);
    }

    fn change(&mut self, change: Change) {
        self.excerpts.iter_mut().for_each(|excerpt| excerpt.change(change));
        self.closeups.change(change);
    }

    fn bit(&mut self, span: Span, high: bool) {
        self.touching(span).for_each(|excerpt| excerpt.bit(span, high));
    }

    fn violation(&mut self, rule: Rule, span: Span) {
        self.excerpts.iter_mut().for_each(|excerpt| excerpt.violation(rule, span));
        self.closeups.violation(rule, span);
    }

    fn reached(&mut self, time: Time) {
        self.excerpts.iter_mut().for_each(|excerpt| excerpt.reached(time));
        self.closeups.reached(time);
        self.reached = time;
    }

    fn has_enough(&self) -> bool {
        self.excerpts.iter().all(Excerpt::has_enough) && self.closeups.has_enough()
    }
}
