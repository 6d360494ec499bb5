//! A link with a reader on top.

use super::{Ledger, Output, Prepared, Traits};
use crate::capture::End;
use crate::display::Screen;
use crate::link::{Change, Link, Listener};
use crate::signal::Sample;
use crate::timing::{Meter, Profile, Rule};
use crate::{Event, Finding, Frame, Span, Time};

/// Everything after the pins, for one protocol.
pub(crate) trait Stage: Send {
    /// Takes some changes, and that there are no others before `until`.
    fn feed(&mut self, changes: &[Change], until: Time, out: &mut Output<'_>);
    fn finish(&mut self, end: End, out: &mut Output<'_>);
    fn screen(&self) -> Option<Screen>;
}

/// Gives frames their meaning.
pub(super) trait Reader: Send + 'static {
    fn frame(&mut self, span: Span, frame: Frame, out: &mut Output<'_>);

    fn finish(&mut self, _end: Time, _out: &mut Output<'_>) {}

    fn screen(&self) -> Option<Screen>;

    fn pulse_bits(&self) -> u8 {
        12
    }
}

/// A bare link's frames have no further meaning.
impl Reader for () {
    fn frame(&mut self, _span: Span, _frame: Frame, _out: &mut Output<'_>) {}

    fn screen(&self) -> Option<Screen> {
        None
    }
}

#[derive(Clone)]
pub(super) struct Stack<L, R>(pub(super) L, pub(super) R);

impl<L: Link + Send + 'static, R: Reader> Stack<L, R> {
    pub(super) fn prepared(self, traits: Traits) -> Prepared {
        Prepared { stage: Box::new(self), traits }
    }

    /// The events of a sample.
    pub(super) fn trial(mut self, sample: &Sample) -> Vec<Event> {
        collect(|out| {
            self.feed(&sample.changes, sample.end, out);
            Stage::finish(&mut self, End { time: sample.end, open: false }, out);
        })
    }
}

/// The events that `run` puts out, with no fixed limit in force.
pub(super) fn collect(run: impl FnOnce(&mut Output<'_>)) -> Vec<Event> {
    let mut ledger = Ledger::new(Meter::new(&Profile::default(), &[], None, Time::ZERO), Time::ZERO);
    let mut events = Vec::new();
    run(&mut Output { sink: &mut events, ledger: &mut ledger });
    events
}

/// The frames of a sample.
pub(super) fn frames_of(mut link: impl Link, sample: &Sample) -> Vec<(Span, Frame)> {
    let mut frames = Vec::new();
    sample.changes.iter().for_each(|&change| link.feed(change, &mut frames));
    link.finish(sample.end, &mut frames);
    frames
}

/// The share of whole frames among whole and broken ones.
pub(super) fn whole_share(frames: &[(Span, Frame)]) -> f64 {
    let whole = frames.iter().filter(|(_, frame)| frame.value().is_some()).count();
    super::share(whole, whole + frames.iter().filter(|(_, frame)| matches!(frame, Frame::Broken { .. })).count())
}

impl<L: Link + Send, R: Reader> Stage for Stack<L, R> {
    fn feed(&mut self, changes: &[Change], until: Time, out: &mut Output<'_>) {
        let mut relay = Relay { reader: &mut self.1, out };
        for &change in changes {
            self.0.feed(change, &mut relay);
            relay.out.sink.change(change);
        }
        self.0.advance(until, &mut relay);
    }

    fn finish(&mut self, end: End, out: &mut Output<'_>) {
        let mut relay = Relay { reader: &mut self.1, out };
        if end.open {
            self.0.finish_at_rest(end.time, &mut relay);
        } else {
            self.0.finish(end.time, &mut relay);
        }
        self.1.finish(end.time, out);
        out.report_faults();
    }

    fn screen(&self) -> Option<Screen> {
        self.1.screen()
    }
}

struct Relay<'a, 'b, R> {
    reader: &'a mut R,
    out: &'a mut Output<'b>,
}

impl<R: Reader> Listener for Relay<'_, '_, R> {
    fn frame(&mut self, span: Span, frame: Frame) {
        self.out.frame(span, frame);
        self.reader.frame(span, frame, self.out);
        self.out.report_faults();
    }

    fn finding(&mut self, span: Span, finding: Finding) {
        self.out.finding(span, finding);
    }

    #[inline]
    fn interval(&mut self, rule: Rule, span: Span) {
        self.out.interval(rule, span, false);
    }

    fn rate_error(&mut self, span: Span, percent: f64) {
        self.out.rate_error(span, percent);
    }

    fn bit(&mut self, span: Span, high: bool) {
        self.out.sink.bit(span, high);
    }

    fn pulse_bits(&self) -> u8 {
        self.reader.pulse_bits()
    }
}
