//! Keeps the screen of one moment.

use crate::base::{Screen, Sink, Span, Time, Wants};

#[derive(Clone)]
pub(super) struct Still {
    pub(super) time: Option<Time>,
    pub(super) screen: Option<Screen>,
}

impl Sink for Still {
    fn wants(&self) -> Wants {
        Wants::LEAST
    }

    fn screen_settled(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        if self.time.is_some_and(|time| (span.start..span.end).contains(&time)) {
            self.screen = Some(screen());
        }
    }

    fn has_enough(&self) -> bool {
        self.screen.is_some()
    }
}
