//! Where the stages' results end up: events go to the sink, and intervals through the meter.

use crate::base::{
    Causes, Command, Content, Event, Finding, Frame, Output, Rule, Screen, Sink, Span, Time, Verdict, Wants,
};
use crate::timing::{Measurement, Meter};

/// What lasts from one batch to the next.
#[derive(Debug)]
pub(super) struct Ledger {
    pub(super) meter: Meter,
    pub(super) causes: Causes,
    /// Whether any frame was more than noise.
    pub(super) has_traffic: bool,
    /// Whether anything reached the controller.
    pub(super) has_accesses: bool,
    /// The moment that a screen is asked for.
    pub(super) moment: Option<Time>,
    pub(super) screen_since: Time,
    /// It differs between two runs whose frames had different values.
    pub(super) digest: u64,
    /// A bit for each I2C address that could be another display's, and whether one has been called.
    pub(super) watched_addresses: u128,
    pub(super) has_news: bool,
    /// Those are of use, which they seldom are.
    pub(super) is_watching: bool,
    /// The worst violation of each of the wire's rules within the current frame.
    faults: Vec<(Rule, Measurement)>,
}

impl Ledger {
    pub(super) fn new(meter: Meter, start: Time) -> Ledger {
        let (causes, faults, moment, digest, watched_addresses) = Default::default();
        let (has_traffic, has_accesses, has_news, is_watching) = Default::default();
        Ledger {
            meter,
            causes,
            has_traffic,
            has_accesses,
            moment,
            screen_since: start,
            digest,
            watched_addresses,
            has_news,
            is_watching,
            faults,
        }
    }

    fn note(&mut self, frame: Frame) {
        if let Some(value) = frame.value() {
            (self.has_traffic, self.digest) =
                (true, self.digest.wrapping_mul(31).wrapping_add(u64::from(value) + 1));
        }
        match frame {
            Frame::Address { value, .. } => self.has_news |= self.watched_addresses >> (value >> 1) & 1 == 1,
            Frame::Broken { bits: 8.., .. } | Frame::Break => self.has_traffic = true,
            _ => {}
        }
    }
}

/// A ledger and a sink, for one batch.
pub(super) struct Recorder<'a> {
    pub(super) sink: &'a mut dyn Sink,
    pub(super) wants: Wants,
    pub(super) ledger: &'a mut Ledger,
}

impl Recorder<'_> {
    /// Whether the intervals of a bus are of use. Those of an adapter's wire always are, as findings.
    pub(super) fn measures(&self) -> bool {
        self.wants.signals || self.ledger.meter.keeps_statistics()
    }

    #[inline]
    pub(super) fn frame(&mut self, span: Span, frame: Frame) {
        if !self.ledger.has_traffic || self.ledger.is_watching {
            self.ledger.note(frame);
        }
        if self.wants.frames {
            self.sink.event(Event { span, content: Content::Frame(frame) });
        }
    }

    pub(super) fn rate_error(&mut self, span: Span, percent: f64) {
        let measurement = self.ledger.meter.rate_error(span, percent);
        self.judge(Rule::Baud, measurement);
    }

    #[inline(never)]
    fn new_interval(&mut self, rule: Rule, span: Span) {
        let measurement = self.ledger.meter.interval(rule, span, self.wants.signals || rule.is_on_the_wire());
        self.judge(rule, measurement);
    }

    #[inline]
    fn judge(&mut self, rule: Rule, measurement: Option<Measurement>) {
        let Some(measurement) = measurement.filter(|measurement| measurement.verdict() == Verdict::Fail) else {
            return;
        };
        self.sink.violation(rule, measurement.span);
        self.ledger.meter.list(rule, measurement, |id| measurement.explain(id));
        match self.ledger.faults.iter_mut().find(|fault| fault.0 == rule) {
            Some(fault) if measurement.share() < fault.1.share() => fault.1 = measurement,
            None if rule.is_on_the_wire() => self.ledger.faults.push((rule, measurement)),
            _ => {}
        }
    }

    /// Reports the violations within the frame that just ended.
    #[inline]
    pub(super) fn report_faults(&mut self) {
        if self.ledger.faults.is_empty() {
            return;
        }
        for (rule, measurement) in std::mem::take(&mut self.ledger.faults) {
            let finding = Finding::warning(rule.name(), measurement.explain(self.ledger.meter.id(rule)))
                .grouped_by(measurement.is_minimum.into());
            self.finding(measurement.span, finding);
        }
    }
}

impl Output for Recorder<'_> {
    fn wants_commands(&self) -> bool {
        self.wants.commands
    }

    fn command(&mut self, span: Span, command: Command) {
        if self.wants.commands {
            self.sink.event(Event { span, content: Content::Command(command) });
        }
    }

    fn finding(&mut self, span: Span, finding: Finding) {
        self.ledger.causes.add(span, &finding);
        self.sink.event(Event { span, content: Content::Finding(finding) });
    }

    fn screen_changes(&mut self, now: Time, screen: &dyn Fn() -> Screen) {
        let now = now.max(self.ledger.screen_since);
        self.sink.screen_settled(Span::new(std::mem::replace(&mut self.ledger.screen_since, now), now), screen);
    }

    fn moment_wanted(&self) -> Option<Time> {
        self.ledger.moment.filter(|&moment| moment >= self.ledger.screen_since)
    }

    #[inline]
    fn interval(&mut self, rule: Rule, span: Span) {
        if !self.ledger.meter.repeats.dismiss(rule, span) {
            self.new_interval(rule, span);
        }
    }

    fn simultaneous(&mut self, rule: Rule, time: Time) {
        let measurement = self.ledger.meter.simultaneous(rule, time);
        self.judge(rule, measurement);
    }

    fn pause(&mut self, rule: Rule, pause: Span, need: Time) -> bool {
        let is_short = self.ledger.meter.pause(rule, pause, need).verdict() == Verdict::Fail;
        if is_short {
            self.sink.violation(rule, pause);
        }
        is_short
    }

    fn explain_pause(&mut self, rule: Rule, pause: Span, need: Time, span: Span, effect: String) {
        let meter = &mut self.ledger.meter;
        meter.list(rule, meter.measure_pause(pause, need), |_| effect.clone());
        // Pauses that fall short of the same need have one cause.
        self.finding(
            span,
            Finding::warning(self.ledger.meter.id(rule).name, effect)
                .grouped_by((need.picos() / Time::us(1).picos()) as u32),
        );
    }
}
