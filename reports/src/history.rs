//! The screens that stood for a while.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::{Sink, Span, Time, Wants};

/// A sink that passes on each screen that stood for some least time, and the last one.
pub struct History<F> {
    least: Time,
    /// The display is looked at no more often than this, so that busy traffic stays cheap.
    next_look: Time,
    standing: Option<(Span, Screen)>,
    last_passed: Option<Screen>,
    show: F,
    is_stopped: bool,
}

impl<F: FnMut(Span, &Screen) -> bool> History<F> {
    /// `show` gets each screen with its time, and returns whether it wants more.
    pub fn new(least: Time, show: F) -> History<F> {
        History { least, next_look: -Time::MAX, standing: None, last_passed: None, show, is_stopped: false }
    }

    /// Passes on the screen that the capture ends with.
    pub fn finish(mut self, end: Time, last: Screen) {
        let since = match self.standing.take() {
            Some((span, screen)) if screen.looks_like(&last) => span.start,
            Some((span, screen)) => {
                self.pass_if_it_stood(span, screen);
                span.end
            }
            None => end,
        };
        self.pass(Span::new(since, end), last);
    }

    fn pass_if_it_stood(&mut self, span: Span, screen: Screen) {
        if span.length() >= self.least {
            self.pass(span, screen);
        }
    }

    fn pass(&mut self, span: Span, screen: Screen) {
        // A screen that is only drawn again is no news.
        if !self.is_stopped && !self.last_passed.as_ref().is_some_and(|last| last.looks_like(&screen)) {
            self.is_stopped = !(self.show)(span, &screen);
            self.last_passed = Some(screen);
        }
    }
}

impl<F: FnMut(Span, &Screen) -> bool> Sink for History<F> {
    fn wants(&self) -> Wants {
        Wants::LEAST
    }

    fn screen_settled(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        if span.end < self.next_look || span.length() == Time::ZERO {
            return;
        }
        self.next_look = span.end + self.least / 8;
        let screen = screen();
        match &mut self.standing {
            Some((since, standing)) if standing.looks_like(&screen) => (since.end, *standing) = (span.end, screen),
            _ => {
                if let Some((span, screen)) = self.standing.replace((span, screen)) {
                    self.pass_if_it_stood(span, screen);
                }
            }
        }
    }

    // A sink that wraps this one may pass screens on by the released name.
    fn stood(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        self.screen_settled(span, screen);
    }

    fn has_enough(&self) -> bool {
        self.is_stopped
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_decoder::display::SegmentScreen;

    use super::*;

    #[test]
    fn a_screen_that_is_rewritten_unchanged_still_stands() {
        let digit = |pattern: u8| Screen::Segments(SegmentScreen::new([pattern]));
        let mut shown = Vec::new();
        let mut history = History::new(Time::ms(100), |span: Span, screen: &Screen| {
            shown.push((span.start, screen.clone()));
            true
        });
        for step in 0..400 {
            let pattern = if step < 300 { 1 } else { step as u8 };
            history.screen_settled(Span::new(Time::ms(step), Time::ms(step + 1)), &|| digit(pattern));
        }
        history.finish(Time::ms(400), digit(9));
        assert_eq!(shown.iter().map(|entry| &entry.1).collect::<Vec<_>>(), [&digit(1), &digit(9)]);
        assert_eq!(shown[0].0, Time::ZERO);
    }

    #[test]
    fn the_released_name_still_takes_screens() {
        let (blank, mut since) = (Screen::Segments(SegmentScreen::new([0])), None);
        let mut history = History::new(Time::ms(100), |span: Span, _: &Screen| since.replace(span.start).is_none());
        history.stood(Span::new(Time::ms(1), Time::ms(400)), &|| blank.clone());
        history.finish(Time::ms(400), blank);
        assert_eq!(since, Some(Time::ms(1)));
    }
}
