//! Writes events as they are decoded.

mod csv;
mod text;

use std::io::{self, Write};

use lcdscope_decoder::{Event, Setup, Sink, Span, Time, Wants};

use self::csv::CsvTimeline;
use self::text::TextTimeline;
use crate::json;
use crate::story::{Story, is_bare};

/// How a [`Timeline`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimelineFormat {
    /// What is wrong, each cause once, and then the commands, with runs of characters joined.
    Story,
    /// The same with every frame.
    Frames,
    /// A JSON object per event and line.
    Json,
    /// A row per event: `start_s,end_s,layer,kind,value,text`.
    Csv,
}

/// A sink that writes the events within a window. Call [`Timeline::finish`] at the end.
pub struct Timeline<W: Write> {
    writer: Writer<W>,
    window: Span,
    wants: Wants,
    is_past: bool,
    outcome: io::Result<()>,
}

enum Writer<W: Write> {
    Text(Box<TextTimeline<W>>),
    Json(W),
    Csv(CsvTimeline<W>),
}

impl<W: Write> Timeline<W> {
    /// Writes to `out`, which should be buffered.
    pub fn for_setup(out: W, format: TimelineFormat, setup: &Setup, window: Span) -> Timeline<W> {
        Timeline::start(out, format, is_bare(setup), window)
    }

    pub(crate) fn start(out: W, format: TimelineFormat, is_bare: bool, window: Span) -> Timeline<W> {
        let writer = match format {
            TimelineFormat::Json => Writer::Json(out),
            TimelineFormat::Csv => Writer::Csv(CsvTimeline::new(out)),
            TimelineFormat::Story | TimelineFormat::Frames => Writer::Text(Box::new(TextTimeline::new(
                out,
                Story::new(is_bare, format == TimelineFormat::Frames),
            ))),
        };
        let mut wants = Wants::EVENTS;
        wants.frames = format != TimelineFormat::Story || is_bare;
        Timeline { writer, window, wants, is_past: false, outcome: Ok(()) }
    }

    /// Writes out what is held back, and reports the first failure to write.
    pub fn flush(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.outcome, Ok(()))?;
        match &mut self.writer {
            Writer::Text(text) => text.flush(),
            Writer::Json(out) => out.flush(),
            Writer::Csv(rows) => rows.flush(),
        }
    }

    /// Ends the timeline.
    pub fn finish(mut self) -> io::Result<()> {
        if let (Writer::Text(text), Ok(())) = (&mut self.writer, &self.outcome) {
            text.finish()?;
        }
        self.flush()
    }
}

impl<W: Write> Sink for Timeline<W> {
    fn wants(&self) -> Wants {
        self.wants
    }

    fn event(&mut self, event: Event) {
        if self.outcome.is_err() || !event.span.touches(self.window) {
            return;
        }
        self.outcome = match &mut self.writer {
            Writer::Text(text) => text.write(event),
            Writer::Json(out) => json::write_event(out, &event),
            Writer::Csv(rows) => rows.write(&event),
        };
    }

    fn reached(&mut self, time: Time) {
        // A finding on lost frames is complete only after the longest pause that an adapter needs.
        self.is_past = time > self.window.end + Time::ms(1500);
    }

    fn has_enough(&self) -> bool {
        self.is_past || self.outcome.is_err()
    }
}
