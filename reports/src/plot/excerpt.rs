//! Gathers what a waveform plot shows, in memory that does not grow with the number of edges.

use lcdscope_decoder::link::Change;
use lcdscope_decoder::timing::{Measurement, Rule, RuleId, RuleResult};
use lcdscope_decoder::{Content, Event, Role, Setup, Sink, Span, Time};

use crate::story::is_bare;

/// Finer than the plot has pixels.
const COLUMNS: f64 = 1000.0;
/// A command is reported when it ends, so reading goes on until a later one comes, or for this long. A whole
/// 240x320 picture at 1 MHz takes 1.2 s.
pub(crate) const LONGEST_COMMAND: Time = Time::ms(2000);

/// A sink that keeps one window of a capture for [`Panel::Waveform`](super::Panel::Waveform). It has enough once
/// the window has passed.
#[derive(Clone, Debug)]
pub struct Excerpt {
    pub(crate) window: Span,
    pub(super) focus: Option<(RuleId, Measurement)>,
    pub(super) traces: Vec<Trace>,
    pub(super) bits: Vec<Label>,
    pub(super) frames: Vec<Label>,
    pub(super) commands: Vec<Label>,
    pub(super) violations: Vec<Label>,
    has_commands: bool,
    /// Nothing more can come that touches the window.
    is_complete: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Trace {
    role: Role,
    pub(super) name: String,
    /// The level from each time on.
    pub(super) levels: Vec<(Time, bool)>,
}

/// Some text over a stretch. Labels too narrow to tell apart are merged into one without text.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) span: Span,
    pub(super) text: String,
}

impl Excerpt {
    /// Shows `window`.
    pub fn new(setup: &Setup, window: Span) -> Excerpt {
        let traces = setup
            .pins
            .iter()
            .map(|(role, name)| Trace { role: *role, name: name.clone(), levels: Vec::new() })
            .collect();
        let [bits, frames, commands, violations] = Default::default();
        let has_commands = !is_bare(setup);
        Excerpt {
            window,
            focus: None,
            traces,
            bits,
            frames,
            commands,
            violations,
            has_commands,
            is_complete: false,
        }
    }

    /// Shows a rule's worst moment within a `capture`, with enough around it to see what was sent.
    pub fn at_worst(setup: &Setup, result: &RuleResult, capture: Span) -> Excerpt {
        let (rule, worst) = (result.rule, result.worst);
        let span = Span::new(worst.span.start.min(worst.span.end), worst.span.start.max(worst.span.end));
        let (length, limit) = (span.length(), Time::from_seconds(worst.limit));
        let (before, after) = match rule {
            Rule::Baud => (length / 2, length),
            Rule::Idle => (
                length.max(Time::ms(3)).min(limit * 4 + Time::ms(2)),
                (limit - length).max(Time::ZERO) + Time::ms(3),
            ),
            Rule::Busy => (length.min(limit * 2) * 2, (limit - length).max(Time::ZERO) + length.min(limit * 2) * 2),
            _ => {
                let usual = Time::from_seconds(result.typical.max(worst.limit.min(worst.value)));
                let around =
                    (usual * 8).min(length.max(limit) * 40).max(Time::from_seconds(worst.uncertainty * 10.0));
                (around, around)
            }
        };
        let window = Span::new((span.start - before).max(capture.start), (span.end + after).min(capture.end));
        Excerpt { focus: Some((result.id, worst)), ..Excerpt::new(setup, window) }
    }

    /// Whether something that happened then can matter to it.
    pub(crate) fn needs(&self, span: Span) -> bool {
        !self.is_complete && span.start.max(span.end) >= self.window.start || span.touches(self.window)
    }

    fn column_width(&self) -> Time {
        self.window.length().scaled(1.0 / COLUMNS)
    }

    fn label(&mut self, row: fn(&mut Excerpt) -> &mut Vec<Label>, span: Span, text: impl FnOnce() -> String) {
        let span = Span::new(span.start.min(span.end), span.start.max(span.end));
        if !span.touches(self.window) {
            return;
        }
        let narrow = self.column_width() * 3;
        match row(self).last_mut() {
            Some(last) if span.end - last.span.end <= narrow => {
                last.span = Span::new(last.span.start.min(span.start), last.span.end.max(span.end));
                last.text.clear();
            }
            _ => row(self).push(Label { span, text: text() }),
        }
    }
}

impl Sink for Excerpt {
    fn event(&mut self, Event { span, content, .. }: Event) {
        let is_top_layer = match content {
            Content::Frame(_) => !self.has_commands,
            _ => matches!(content, Content::Command(_)),
        };
        self.is_complete |= is_top_layer && span.start > self.window.end;
        match content {
            Content::Frame(frame) => self.label(|excerpt| &mut excerpt.frames, span, || frame.to_string()),
            Content::Command(command) => self.label(|excerpt| &mut excerpt.commands, span, || command.brief()),
            _ => {}
        }
    }

    fn change(&mut self, change: Change) {
        if change.time > self.window.end && self.traces.iter().all(|trace| !trace.levels.is_empty()) {
            return;
        }
        let (time, column) = (change.time.max(self.window.start), self.column_width());
        for trace in &mut self.traces {
            let high = change.is_high(trace.role);
            match trace.levels[..] {
                [.., (_, last)] if last == high => continue,
                [.., (last, _)] if last == time => trace.levels.truncate(trace.levels.len() - 1),
                // Two edges in a column already fill it.
                [.., (earlier, _), _, _] if time - earlier < column => {
                    trace.levels.truncate(trace.levels.len() - 2)
                }
                _ => {}
            }
            if trace.levels.last().is_none_or(|last| last.1 != high) {
                trace.levels.push((time, high));
            }
        }
    }

    fn bit(&mut self, span: Span, high: bool) {
        self.label(|excerpt| &mut excerpt.bits, span, || u8::from(high).to_string());
    }

    fn violation(&mut self, _rule: Rule, span: Span) {
        self.label(|excerpt| &mut excerpt.violations, span, String::new);
    }

    fn reached(&mut self, time: Time) {
        self.is_complete |= time > self.window.end + LONGEST_COMMAND;
    }

    fn has_enough(&self) -> bool {
        self.is_complete
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_decoder::{Analysis, Capture, Edge, Options, ProtocolId};

    use super::*;
    use crate::plot::{Panel, svg};

    /// A minute of the byte 55 at 10,000 baud.
    fn analysis() -> Analysis {
        let edges = (0..600_001).map(|bit| Edge::new(Time::us(100 * bit + 2000 * bit.min(1)), 0, bit % 2 == 0));
        let capture = Capture::from_edges(&["TX"], None, Span::new(Time::ZERO, Time::ms(60_010)), edges.collect());
        let mut options = Options::default();
        (options.protocol_id, options.baud) = (Some(ProtocolId::UART), Some(10_000.0));
        Analysis::new(capture.unwrap(), &options).unwrap()
    }

    #[test]
    fn reading_stops_after_the_window_and_the_plot_loses_nothing() {
        let (mut stopped, mut finished) = (analysis(), analysis());
        let mut early = Excerpt::new(stopped.setup(), Span::new(Time::us(5_000_300), Time::us(5_004_600)));
        let mut whole = early.clone();
        stopped.run(&mut early).unwrap();
        while finished.step(&mut whole).unwrap() {}
        assert!(stopped.step(&mut ()).unwrap(), "there is more to read");
        assert_eq!(early.frames.len(), 5);
        assert_eq!(svg(&[Panel::Waveform(&early)]).unwrap(), svg(&[Panel::Waveform(&whole)]).unwrap());
    }
}
