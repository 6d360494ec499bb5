//! One display of a capture, or its bare link, on its way through the decoder.

use super::ledger::{Ledger, Recorder};
use super::limits::meter_for;
use super::pipeline::{Pipeline, Stages};
use super::setup::Setup;
use crate::base::{
    Cause, Causes, Change, Content, Event, Finding, Note, Output, Result, Rule, Screen, Setting, Sink, Span, Time,
    Verdict,
};
use crate::capture::{Capture, End, Header};
use crate::controller::{Position, Started};
use crate::detect::Choice;
use crate::signal::PinReader;
use crate::timing::Check;

/// One display in a capture: on its own pins, at its address or under its select. Where a capture has no display,
/// it is the bare link.
pub struct Endpoint {
    pub(super) choice: Choice,
    pub(super) setup: Setup,
    pub(super) ledger: Ledger,
    /// It replaces an earlier guess, or is found late, and has not said so yet.
    pub(super) is_revised: bool,
    pub(super) pipeline: Pipeline,
    pub(super) caveats: Vec<(Rule, Note)>,
    /// It has had every change before this time.
    pub(super) fed_until: Time,
}

impl Endpoint {
    pub(super) fn new(choice: Choice, started: Started, setup: Setup, header: &Header) -> Result<Endpoint> {
        let (meter, speed_classes) = meter_for(&choice.candidate, &started, header.resolution())?;
        let opened = choice.candidate.opened.clone();
        let stages = Stages {
            port: opened.port.clone(),
            model: started.model,
            meant: started.meant.map(|model| (opened.meant.unwrap_or(opened.port), model)),
            speed_classes,
            diagnosis: opened.diagnosis.or(started.diagnosis),
        };
        Ok(Endpoint {
            pipeline: Pipeline { decoder: choice.decoder.clone(), stages },
            choice,
            setup,
            ledger: Ledger::new(meter, header.start),
            is_revised: false,
            caveats: [opened.caveats, started.caveats].concat(),
            fed_until: Time::ps(i64::MIN),
        })
    }

    /// The same display before its first edge.
    pub(super) fn anew(&self, header: &Header) -> Result<Endpoint> {
        Endpoint::new(self.choice.clone(), self.choice.start(header.resolution())?, self.setup.clone(), header)
    }

    /// The protocol, the pins, and what was assumed.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The display after what is decoded so far. A bare link has none.
    pub fn screen(&self) -> Option<Screen> {
        self.pipeline.stages.model.as_ref().map(|model| model.screen())
    }

    /// What the display would show so far without the wiring fault that explains the traffic, if one does.
    pub fn meant_screen(&self) -> Option<Screen> {
        self.pipeline.stages.meant.as_ref().map(|(_, model)| model.screen())
    }

    /// The findings so far, gathered by cause.
    pub fn causes(&self) -> &Causes {
        &self.ledger.causes
    }

    pub(super) fn pin_reader(&self, capture: &mut Capture) -> PinReader {
        let candidate = &self.choice.candidate;
        PinReader::new(capture, &candidate.wiring(), candidate.link.glitch, self.choice.noise_end)
    }

    /// Takes the changes before `until` that it has not had yet. `read` is how much of the capture is read.
    pub(super) fn feed(&mut self, (changes, until): (&[Change], Time), read: Span, sink: &mut dyn Sink) {
        if std::mem::take(&mut self.is_revised) {
            let Setup { protocol_id, .. } = self.setup;
            let text = format!(
                "further traffic shows {protocol_id} on {}, which is decoded from here",
                self.setup.pin_list()
            );
            let start = changes.first().map_or(read.start, |change| change.time);
            sink.event(Event {
                span: Span::new(start, start),
                content: Content::Finding(Finding::note("revised", text)),
            });
        }
        if until > self.fed_until {
            let changes = &changes[changes.partition_point(|change| change.time < self.fed_until)..];
            let mut recorder = Recorder { wants: sink.wants(), sink, ledger: &mut self.ledger };
            self.pipeline.feed(changes, until.min(read.end), &mut recorder);
            self.fed_until = until;
        }
    }

    /// How far decoding has come, if it has begun.
    pub(super) fn reached(&self) -> Option<Time> {
        Some(self.fed_until).filter(|&until| until > Time::ps(i64::MIN))
    }

    pub(super) fn finish(&mut self, end: End, sink: &mut dyn Sink) {
        let mut recorder = Recorder { wants: sink.wants(), sink, ledger: &mut self.ledger };
        self.pipeline.finish(end, &mut recorder);
        if recorder.ledger.has_traffic && !recorder.ledger.has_accesses {
            recorder.finding(Span::new(end.time, end.time), nothing_sent(&self.setup));
        }
    }

    /// The verdict on what it has measured since `start`.
    pub(super) fn check(&mut self, start: Time) -> Check {
        let mut check = self.ledger.meter.check();
        for result in check.rules.iter_mut().filter(|result| result.verdict == Verdict::Fail) {
            result.caveat =
                self.caveats.iter().find(|caveat| caveat.0 == result.rule).map(|caveat| caveat.1.clone());
        }
        // These keep a check from passing, whatever the traffic holds.
        let doubts = self.choice.candidate.link.repairs.iter().chain(&self.choice.doubts);
        let mut causes = self.ledger.causes.clone();
        for doubt in doubts.chain(&(!self.ledger.has_traffic).then(|| nothing_sent(&self.setup))) {
            causes.add(Span::new(start, start), doubt);
        }
        // What a broken rule does to the display is told with that rule.
        let is_about_a_rule =
            |cause: &Cause| Rule::ALL.iter().any(|&rule| self.ledger.meter.id(rule).name == cause.finding.kind);
        check.causes = causes.ranked().into_iter().filter(|cause| !is_about_a_rule(cause)).collect();
        check
    }
}

fn nothing_sent(setup: &Setup) -> Finding {
    let message = match setup.position {
        Position::Link => "nothing whole is sent, so the capture proves nothing; check the pins and the settings",
        _ => {
            "nothing is sent to the display, so the capture proves nothing about it; check the pins and the address"
        }
    };
    Finding::doubt("no-traffic", message).with_hint(Setting::Pin.to("ROLE=CHANNEL"))
}

impl std::fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Endpoint").field("setup", &self.setup).finish_non_exhaustive()
    }
}
