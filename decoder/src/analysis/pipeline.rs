//! A link, a transport and a controller, joined.

use super::ledger::Recorder;
use super::limits::SpeedClasses;
use crate::base::{Change, Finding, Frame, Notice, Output, Rule, Span, Time};
use crate::capture::End;
use crate::controller::Model;
use crate::link::{Decoder, Listener};
use crate::transport::{Access, Port, Receiver};

pub(super) struct Pipeline {
    pub(super) decoder: Decoder,
    pub(super) stages: Stages,
}

/// Everything after the link.
pub(super) struct Stages {
    pub(super) port: Box<dyn Port>,
    /// A bare link has none.
    pub(super) model: Option<Box<dyn Model>>,
    /// The same frames as the sender meant them. Only their screen is used.
    pub(super) meant: Option<(Box<dyn Port>, Box<dyn Model>)>,
    pub(super) speed_classes: Option<SpeedClasses>,
    /// What is wrong with all of the traffic. It is reported with the first frame.
    pub(super) diagnosis: Option<Finding>,
}

impl Pipeline {
    /// Takes some changes, and that there are no others before `until`.
    pub(super) fn feed(&mut self, changes: &[Change], until: Time, recorder: &mut Recorder<'_>) {
        if recorder.wants.signals {
            changes.iter().for_each(|&change| recorder.sink.change(change));
        }
        let repeats = recorder.ledger.meter.repeats.clone();
        self.decoder.feed_past(changes, until, Some(&repeats), &mut Relay { stages: &mut self.stages, recorder });
    }

    pub(super) fn finish(&mut self, end: End, recorder: &mut Recorder<'_>) {
        let mut relay = Relay { stages: &mut self.stages, recorder };
        self.decoder.finish(end.time, end.open, &mut relay);
        relay.tell_ports(|port, receiver| port.finish(end.time, receiver));
        if let Some(model) = &mut self.stages.model {
            model.finish(end.time, recorder);
            recorder.screen_changes(end.time, &|| model.screen());
        }
        recorder.report_faults();
    }
}

/// Hands what a link finds to the port and the recorder.
struct Relay<'a, 'b> {
    stages: &'a mut Stages,
    recorder: &'a mut Recorder<'b>,
}

impl Relay<'_, '_> {
    #[inline]
    fn tell_ports(&mut self, tell: impl Fn(&mut dyn Port, &mut dyn Receiver)) {
        let Stages { port, model, meant, .. } = self.stages;
        let mut delivery = Delivery { model: model.as_deref_mut(), out: self.recorder, has_accesses: false };
        tell(port.as_mut(), &mut delivery);
        self.recorder.ledger.has_accesses |= delivery.has_accesses;
        if let Some((port, model)) = meant {
            tell(port.as_mut(), &mut Delivery { model: Some(model.as_mut()), out: &mut (), has_accesses: false });
        }
    }
}

impl Listener for Relay<'_, '_> {
    fn frame(&mut self, span: Span, frame: Frame) {
        if self.stages.diagnosis.is_some() {
            self.stages.diagnosis.take().into_iter().for_each(|finding| self.recorder.finding(span, finding));
        }
        self.recorder.frame(span, frame);
        self.tell_ports(|port, receiver| port.frame(span, frame, receiver));
        self.recorder.report_faults();
    }

    fn finding(&mut self, span: Span, finding: Finding) {
        self.recorder.finding(span, finding);
    }

    fn notice(&mut self, span: Span, notice: Notice) {
        if notice == Notice::Reset && span.length() > Time::ZERO {
            self.recorder.interval(Rule::ResetLow, span);
        }
        self.tell_ports(|port, receiver| port.notice(span, notice, receiver));
    }

    fn addressed(&mut self, address: u8, period: Time) {
        if let Some(classes) = self.stages.speed_classes.as_ref().filter(|_| self.recorder.measures()) {
            self.recorder.ledger.meter.activate(classes.set_for(address, period));
        }
    }

    fn measures(&self) -> bool {
        self.recorder.measures()
    }

    fn wants_bits(&self) -> bool {
        self.recorder.wants.signals
    }

    fn interval(&mut self, rule: Rule, span: Span) {
        self.recorder.interval(rule, span);
    }

    fn rate_error(&mut self, span: Span, percent: f64) {
        self.recorder.rate_error(span, percent);
    }

    fn bit(&mut self, span: Span, high: bool) {
        self.recorder.sink.bit(span, high);
    }
}

/// Hands what a port makes of the frames to a model.
struct Delivery<'a> {
    model: Option<&'a mut (dyn Model + 'static)>,
    out: &'a mut dyn Output,
    has_accesses: bool,
}

impl Receiver for Delivery<'_> {
    fn access(&mut self, access: Access) {
        self.has_accesses = true;
        if let Some(model) = &mut self.model {
            model.access(access, self.out);
        }
    }

    fn notice(&mut self, span: Span, notice: Notice) {
        if let Some(model) = &mut self.model {
            model.notice(span, notice, self.out);
        }
    }

    fn output(&mut self) -> &mut dyn Output {
        self.out
    }
}
