//! Keeps the screens of one moment.

use crate::base::{Screen, Sink, Span, Time, Wants};

/// The first display's, with the others'.
pub(super) struct Stills {
    time: Option<Time>,
    screen: Option<Screen>,
    others: Vec<Stills>,
}

impl Stills {
    pub(super) fn new(time: Option<Time>, displays: usize) -> Stills {
        Stills { time, screen: None, others: (1..displays).map(|_| Stills::new(time, 1)).collect() }
    }

    pub(super) fn into_screens(self) -> impl Iterator<Item = Option<Screen>> {
        [self.screen].into_iter().chain(self.others.into_iter().map(|other| other.screen))
    }
}

impl Sink for Stills {
    fn wants(&self) -> Wants {
        Wants::LEAST
    }

    fn screen_settled(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        if self.time.is_some_and(|time| (span.start..span.end).contains(&time)) {
            self.screen = Some(screen());
        }
    }

    fn other(&mut self, display: usize) -> Option<&mut dyn Sink> {
        self.others.get_mut(display - 1).map(|other| other as _)
    }

    fn has_enough(&self) -> bool {
        self.screen.is_some() && self.others.iter().all(Sink::has_enough)
    }
}
