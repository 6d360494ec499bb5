//! What decoding yields: frames, commands and findings, handed to a sink.

use super::{Change, Command, Finding, Frame, Rule, Screen, Span, Time};

/// Something that happened in a capture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// When.
    pub span: Span,
    /// What.
    pub content: Content,
}

/// The layers of a timeline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// What the link carried.
    Frame(Frame),
    /// What it meant.
    Command(Command),
    /// What was wrong with it.
    Finding(Finding),
}

/// The results that a [`Sink`] has a use for. Decoding is faster without the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wants {
    /// Frames, as events.
    pub frames: bool,
    /// Commands, as events.
    pub commands: bool,
    /// Each change of the pins, each bit and each violation.
    pub signals: bool,
}

impl Wants {
    /// Everything.
    pub const ALL: Wants = Wants { frames: true, commands: true, signals: true };
    /// Frames and commands, without the signals under them.
    pub const EVENTS: Wants = Wants { signals: false, ..Wants::ALL };
    /// Only what every sink gets: findings and screens.
    pub const LEAST: Wants = Wants { frames: false, commands: false, signals: false };
}

/// Receives the results of decoding as they arise. Every method does nothing unless overridden.
#[allow(unused_variables)]
pub trait Sink {
    /// What it has a use for. This is asked before each batch of edges.
    fn wants(&self) -> Wants {
        Wants::ALL
    }

    /// A frame, command or finding, once it is complete.
    fn event(&mut self, event: Event) {}

    /// The display stayed the same for `span`, and `screen` makes a picture of it. The spans cover the capture.
    fn screen_settled(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        self.stood(span, screen);
    }

    /// The earlier name of [`Sink::screen_settled`], which calls it unless overridden.
    fn stood(&mut self, span: Span, screen: &dyn Fn() -> Screen) {}

    /// The pins as the link sees them.
    fn change(&mut self, change: Change) {}

    /// One bit of a serial link.
    fn bit(&mut self, span: Span, high: bool) {}

    /// An interval that is provably outside its limit.
    fn violation(&mut self, rule: Rule, span: Span) {}

    /// Decoding has come this far.
    fn reached(&mut self, time: Time) {}

    /// The sink for a display, counted from 0. Where there is none, this one gets the results of display 0, and those
    /// of the others are dropped.
    fn for_display(&mut self, display: usize) -> Option<&mut dyn Sink> {
        None
    }

    /// Ends the run early when true.
    fn has_enough(&self) -> bool {
        false
    }
}

impl Sink for () {
    fn wants(&self) -> Wants {
        Wants::LEAST
    }
}

impl Sink for Vec<Event> {
    fn wants(&self) -> Wants {
        Wants::EVENTS
    }

    fn event(&mut self, event: Event) {
        self.push(event);
    }
}

/// A sink for each display.
impl<S: Sink> Sink for Vec<S> {
    fn for_display(&mut self, display: usize) -> Option<&mut dyn Sink> {
        self.get_mut(display).map(|sink| sink as _)
    }

    fn has_enough(&self) -> bool {
        self.iter().all(S::has_enough)
    }
}
