//! Where a stage puts its results: events go to the sink, and intervals through the meter.

use crate::display::Screen;
use crate::timing::{Measurement, Meter, Rule, Verdict};
use crate::{Command, Content, Event, Finding, Frame, Sink, Span, Time};

/// What lasts from one batch to the next.
#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    pub(crate) meter: Meter,
    /// Whether any frame was more than noise.
    pub(crate) has_traffic: bool,
    screen_since: Time,
    /// The worst violation of each of the wire's rules within the current frame.
    faults: Vec<(Rule, Measurement)>,
}

impl Ledger {
    pub(crate) fn new(meter: Meter, start: Time) -> Ledger {
        Ledger { meter, has_traffic: false, screen_since: start, faults: Vec::new() }
    }
}

pub(crate) struct Output<'a> {
    pub(crate) sink: &'a mut dyn Sink,
    pub(crate) ledger: &'a mut Ledger,
}

impl Output<'_> {
    pub(super) fn frame(&mut self, span: Span, frame: Frame) {
        self.ledger.has_traffic |=
            frame.value().is_some() || matches!(frame, Frame::Broken { bits: 8.. } | Frame::Break);
        self.sink.event(Event { span, content: Content::Frame(frame) });
    }

    pub(super) fn command(&mut self, span: Span, command: Command) {
        self.sink.event(Event { span, content: Content::Command(command) });
    }

    pub(super) fn finding(&mut self, span: Span, finding: Finding) {
        self.sink.event(Event { span, content: Content::Finding(finding) });
    }

    /// To be called before the display changes, with what it showed until `now`.
    pub(crate) fn screen_ends(&mut self, now: Time, screen: &dyn Fn() -> Screen) {
        let now = now.max(self.ledger.screen_since);
        self.sink.stood(Span::new(std::mem::replace(&mut self.ledger.screen_since, now), now), screen);
    }

    #[inline]
    pub(super) fn interval(&mut self, rule: Rule, span: Span, exact: bool) {
        let measurement = self.ledger.meter.interval(rule, span, exact);
        self.judge(rule, measurement);
    }

    pub(super) fn rate_error(&mut self, span: Span, percent: f64) {
        let measurement = self.ledger.meter.rate_error(span, percent);
        self.judge(Rule::Baud, measurement);
    }

    #[inline]
    fn judge(&mut self, rule: Rule, measurement: Option<Measurement>) {
        let Some(measurement) = self.violation(rule, measurement) else { return };
        self.ledger.meter.list(rule, measurement, || measurement.explain(rule));
        match self.ledger.faults.iter_mut().find(|fault| fault.0 == rule) {
            Some(fault) if measurement.share() < fault.1.share() => fault.1 = measurement,
            None if rule.is_on_the_wire() => self.ledger.faults.push((rule, measurement)),
            _ => {}
        }
    }

    #[inline]
    fn violation(&mut self, rule: Rule, measurement: Option<Measurement>) -> Option<Measurement> {
        let measurement = measurement.filter(|measurement| measurement.verdict() == Verdict::Fail)?;
        self.sink.violation(rule, measurement.span);
        Some(measurement)
    }

    /// Measures a pause, and returns it if it is provably shorter than `need`.
    pub(super) fn short_pause(&mut self, rule: Rule, span: Span, need: Time) -> Option<Measurement> {
        let measurement = self.ledger.meter.pause(rule, span, need);
        self.violation(rule, measurement)
    }

    /// Reports a short pause with what it did.
    pub(super) fn explain(&mut self, rule: Rule, span: Span, measurement: Measurement, effect: String) {
        self.ledger.meter.list(rule, measurement, || effect.clone());
        self.finding(span, Finding::warning(rule.name(), effect));
    }

    /// Reports the violations within the frame that just ended.
    pub(super) fn report_faults(&mut self) {
        for (rule, measurement) in std::mem::take(&mut self.ledger.faults) {
            self.finding(measurement.span, Finding::warning(rule.name(), measurement.explain(rule)));
        }
    }
}
