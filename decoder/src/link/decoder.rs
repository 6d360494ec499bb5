//! The decoder of any link, with the controller's side pins beside it.

use std::fmt::Debug;

use dyn_clone::DynClone;

use super::listener::{Link, Listener};
use crate::base::repeats::Repeats;
use crate::base::{Change, Finding, Frame, Notice, Role, Rule, Span, Time};
use crate::signal::Sample;

#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    link: Box<dyn AnyLink>,
    side_pins: SidePins,
}

impl Decoder {
    pub(super) fn new(link: impl Link + Clone + Debug + Send + Sync + 'static, side_pins: u64) -> Decoder {
        Decoder { link: Box::new(link), side_pins: SidePins { pins: side_pins, reset_fell: None } }
    }

    pub(crate) fn align(&mut self, head: &Sample) {
        self.link.align_to(head);
    }

    /// Takes some changes, and that there are no others before `until`.
    pub(crate) fn feed(&mut self, changes: &[Change], until: Time, listener: &mut dyn Listener) {
        self.feed_past(changes, until, None, listener);
    }

    /// The same, but the listener does not get the intervals that `repeats` dismisses.
    pub(crate) fn feed_past(
        &mut self,
        changes: &[Change],
        until: Time,
        repeats: Option<&Repeats>,
        listener: &mut dyn Listener,
    ) {
        self.link.feed_batch(changes, until, &mut self.side_pins, Gate::new(listener, repeats));
    }

    /// `at_rest` says that the last levels hold from then on.
    pub(crate) fn finish(&mut self, end: Time, at_rest: bool, listener: &mut dyn Listener) {
        self.link.end(end, at_rest, listener);
    }

    /// What it makes of a sample that it is aligned to.
    pub(super) fn decode(mut self, sample: &Sample) -> Decoded {
        let mut decoded = Decoded::default();
        self.feed(&sample.changes, sample.end, &mut decoded);
        self.finish(sample.end, sample.is_tail, &mut decoded);
        decoded
    }
}

/// The frames and notices of some changes.
#[derive(Debug, Default)]
pub(crate) struct Decoded {
    pub(crate) frames: Vec<(Span, Frame)>,
    /// Each with the number of frames before it.
    pub(crate) notices: Vec<(usize, Span, Notice)>,
}

impl Listener for Decoded {
    fn frame(&mut self, span: Span, frame: Frame) {
        self.frames.push((span, frame));
    }

    fn notice(&mut self, span: Span, notice: Notice) {
        self.notices.push((self.frames.len(), span, notice));
    }

    fn measures(&self) -> bool {
        false
    }
}

/// A [`Link`] that takes whole batches, so that each gets a loop of its own with no dispatch for an edge.
trait AnyLink: DynClone + Debug + Send + Sync {
    fn align_to(&mut self, head: &Sample);
    fn feed_batch(&mut self, changes: &[Change], until: Time, side_pins: &mut SidePins, gate: Gate<'_, false>);
    fn end(&mut self, end: Time, at_rest: bool, listener: &mut dyn Listener);
}

dyn_clone::clone_trait_object!(AnyLink);

impl<L: Link + Clone + Debug + Send + Sync> AnyLink for L {
    fn align_to(&mut self, head: &Sample) {
        self.align(head);
    }

    fn feed_batch(&mut self, changes: &[Change], until: Time, side_pins: &mut SidePins, gate: Gate<'_, false>) {
        match gate {
            Gate { listener, repeats, .. } if listener.measures() => {
                Gate::<true>::new(listener, repeats).run(self, changes, until, side_pins)
            }
            mut gate => gate.run(self, changes, until, side_pins),
        }
    }

    fn end(&mut self, end: Time, at_rest: bool, listener: &mut dyn Listener) {
        let gate = &mut Gate::<true>::new(listener, None);
        if at_rest { self.finish_at_rest(end, gate) } else { self.finish(end, gate) }
    }
}

/// Stands between a link and its listener, so that the compiler can drop the measuring where none is wanted.
struct Gate<'a, const MEASURES: bool> {
    listener: &'a mut dyn Listener,
    wants_bits: bool,
    repeats: Option<&'a Repeats>,
}

impl<'a, const MEASURES: bool> Gate<'a, MEASURES> {
    fn new(listener: &'a mut dyn Listener, repeats: Option<&'a Repeats>) -> Gate<'a, MEASURES> {
        Gate { wants_bits: listener.wants_bits(), listener, repeats }
    }

    fn run(&mut self, link: &mut impl Link, changes: &[Change], until: Time, side_pins: &mut SidePins) {
        let watched = side_pins.pins;
        for &change in changes {
            if change.moved & watched != 0 {
                side_pins.report(change, self);
            }
            link.feed(change, self);
        }
        link.advance(until, self);
    }
}

impl<const MEASURES: bool> Listener for Gate<'_, MEASURES> {
    #[inline]
    fn frame(&mut self, span: Span, frame: Frame) {
        self.listener.frame(span, frame);
    }

    fn finding(&mut self, span: Span, finding: Finding) {
        self.listener.finding(span, finding);
    }

    fn notice(&mut self, span: Span, notice: Notice) {
        self.listener.notice(span, notice);
    }

    fn addressed(&mut self, address: u8, period: Time) {
        self.listener.addressed(address, period);
    }

    #[inline]
    fn measures(&self) -> bool {
        MEASURES
    }

    #[inline]
    fn interval(&mut self, rule: Rule, span: Span) {
        if (MEASURES || rule.is_on_the_wire()) && !self.repeats.is_some_and(|it| it.dismiss(rule, span)) {
            self.listener.interval(rule, span);
        }
    }

    fn rate_error(&mut self, span: Span, percent: f64) {
        self.listener.rate_error(span, percent);
    }

    #[inline]
    fn bit(&mut self, span: Span, high: bool) {
        if MEASURES && self.wants_bits {
            self.listener.bit(span, high);
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct SidePins {
    pins: u64,
    reset_fell: Option<Time>,
}

impl SidePins {
    #[cold]
    fn report(&mut self, change: Change, listener: &mut impl Listener) {
        let (now, moment) = (change.time, Span::new(change.time, change.time));
        // The supply comes last among the roles, and rises before a reset ends.
        for &role in Role::ALL.iter().rev().filter(|role| change.moved & self.pins & role.bit() != 0) {
            match (role, change.is_high(role)) {
                (Role::Vcc, true) => listener.notice(moment, Notice::PowerOn),
                (Role::Vcc, false) => {}
                (Role::Rst, true) => {
                    listener.notice(Span::new(self.reset_fell.take().unwrap_or(now), now), Notice::Reset)
                }
                (Role::Rst, false) => self.reset_fell = Some(now),
                (_, high) => listener.notice(moment, Notice::Pin(role, high)),
            }
        }
    }
}
