//! A bounded part of a capture's timeline and screens.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::link::Change;
use lcdscope_decoder::timing::{Check, Rule};
use lcdscope_decoder::{Analysis, Event, Result, Sink, Span, Time};

use crate::History;
use crate::plot::Excerpt;
use crate::story::{Line, Story, Voice};

const MOST_LINES: usize = 400;
/// Past those lines, so many warnings are still kept.
const MOST_LATE_WARNINGS: usize = 200;
const MOST_SCREENS: usize = 24;

#[derive(Default)]
pub(super) struct Digest {
    pub(super) lines: Vec<Line>,
    pub(super) lines_left_out: u64,
    pub(super) screens: Vec<(Span, Screen)>,
    pub(super) screens_left_out: u64,
}

struct Gatherer<'a> {
    story: Story,
    keep_line: &'a mut dyn FnMut(Line),
    history: &'a mut dyn Sink,
}

impl Sink for Gatherer<'_> {
    fn event(&mut self, event: Event) {
        self.story.tell(event, &mut self.keep_line);
    }

    fn stood(&mut self, span: Span, screen: &dyn Fn() -> Screen) {
        self.history.stood(span, screen);
    }
}

impl Digest {
    pub(super) fn gather(analysis: &mut Analysis) -> Result<(Digest, Check)> {
        let mut digest = Digest::default();
        let Digest { lines, lines_left_out, screens, screens_left_out } = &mut digest;
        let mut keep_line = |line: Line| match lines.len() {
            kept if kept < MOST_LINES || line.voice == Voice::Warning && kept < MOST_LINES + MOST_LATE_WARNINGS => {
                lines.push(line)
            }
            _ => *lines_left_out += 1,
        };
        let mut history = History::new(Time::ms(20), |span: Span, screen: &Screen| {
            let shortest = (0..screens.len()).min_by_key(|&index| screens[index].0.length());
            if let Some(index) = shortest.filter(|_| screens.len() == MOST_SCREENS) {
                screens.remove(index);
                *screens_left_out += 1;
            }
            screens.push((span, screen.clone()));
            true
        });
        let story = Story::new(analysis.setup().protocol, false);
        let mut gatherer = Gatherer { story, keep_line: &mut keep_line, history: &mut history };
        let check = analysis.check(&mut gatherer)?;
        gatherer.story.finish(&mut gatherer.keep_line);
        if let Some(last) = analysis.screen() {
            history.finish(analysis.capture().span().end, last);
        }
        Ok((digest, check))
    }
}

/// Several windows, filled in one pass.
pub(super) struct Excerpts(pub(super) Vec<Excerpt>);

impl Sink for Excerpts {
    fn event(&mut self, event: Event) {
        self.0.iter_mut().for_each(|excerpt| excerpt.event(event.clone()));
    }

    fn change(&mut self, change: Change) {
        self.0.iter_mut().for_each(|excerpt| excerpt.change(change));
    }

    fn bit(&mut self, span: Span, high: bool) {
        self.0.iter_mut().for_each(|excerpt| excerpt.bit(span, high));
    }

    fn violation(&mut self, rule: Rule, span: Span) {
        self.0.iter_mut().for_each(|excerpt| excerpt.violation(rule, span));
    }
}
