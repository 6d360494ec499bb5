//! Writes events as they are decoded.

mod csv;
mod text;

use std::io::{self, Write};

use lcdscope_decoder::{Event, Setup, Sink, Span, Time, Wants};

use self::csv::CsvTimeline;
use self::text::TextTimeline;
use crate::json;
use crate::story::is_bare;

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
    /// A row per event: `start_s,end_s,layer,kind,value,text`. A further display's layer has its number, as in `frame:1`.
    Csv,
}

/// A sink that writes the events within a window. Call [`Timeline::finish`] at the end.
pub struct Timeline<W: Write> {
    writer: Writer<W>,
    window: Span,
    wants: Wants,
    /// Where there are several displays: each one's events of the current batch, which are then put in order.
    batches: Vec<Vec<Event>>,
    is_past: bool,
    outcome: io::Result<()>,
}

enum Writer<W: Write> {
    Text(Box<TextTimeline<W>>),
    Json(W),
    Csv(CsvTimeline<W>),
}

impl<W: Write> Timeline<W> {
    /// Writes the events of every display to `out`, which should be buffered. `setup` is the first display's.
    pub fn for_setup(out: W, format: TimelineFormat, setup: &Setup, window: Span) -> Timeline<W> {
        let mut timeline = Timeline::start(out, format, is_bare(setup), window);
        timeline.revise(setup);
        timeline
    }

    pub(crate) fn start(out: W, format: TimelineFormat, is_bare: bool, window: Span) -> Timeline<W> {
        let writer = match format {
            TimelineFormat::Json => Writer::Json(out),
            TimelineFormat::Csv => Writer::Csv(CsvTimeline::new(out)),
            _ => Writer::Text(Box::new(TextTimeline::new(out, format == TimelineFormat::Frames))),
        };
        let mut timeline =
            Timeline { writer, window, wants: Wants::EVENTS, batches: Vec::new(), is_past: false, outcome: Ok(()) };
        timeline.expect(1, is_bare);
        timeline
    }

    /// Goes on with the displays that an analysis has after a [revision](lcdscope_decoder::Analysis::revisions).
    pub fn revise(&mut self, setup: &Setup) {
        self.write_batches();
        self.expect(1 + setup.further_displays, is_bare(setup));
    }

    fn expect(&mut self, displays: usize, is_bare: bool) {
        self.batches = vec![Vec::new(); if displays > 1 { displays } else { 0 }];
        if let (Writer::Text(text), Ok(())) = (&mut self.writer, &self.outcome) {
            self.wants.frames = text.every_frame || is_bare;
            self.outcome = text.expect(displays, is_bare);
        }
    }

    fn write_batches(&mut self) {
        let mut batches: Vec<_> =
            self.batches.iter_mut().map(|it| std::mem::take(it).into_iter().peekable()).collect();
        // A finding comes after the frames that it spans, so each display keeps its own order.
        loop {
            let next =
                batches.iter_mut().enumerate().filter_map(|(display, it)| Some((it.peek()?.span.start, display)));
            let Some((_, display)) = next.min() else { return };
            batches[display].next().into_iter().for_each(|event| self.write(display, event));
        }
    }

    fn write(&mut self, display: usize, event: Event) {
        if self.outcome.is_err() || !event.span.touches(self.window) {
            return;
        }
        self.outcome = match &mut self.writer {
            Writer::Text(text) => text.write(display, event),
            Writer::Json(out) => json::write_event(out, display, &event),
            Writer::Csv(rows) => rows.write(display, &event),
        };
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
        // Moving each of millions of events once more would cost a tenth of the time.
        match &mut self.writer {
            Writer::Csv(rows) if self.batches.is_empty() => {
                if self.outcome.is_ok() && event.span.touches(self.window) {
                    self.outcome = rows.write(0, &event);
                }
            }
            _ if self.batches.is_empty() => self.write(0, event),
            _ => self.batches[0].push(event),
        }
    }

    fn for_display(&mut self, display: usize) -> Option<&mut dyn Sink> {
        self.batches.get_mut(display).filter(|_| display > 0).map(|batch| batch as _)
    }

    fn reached(&mut self, time: Time) {
        self.write_batches();
        // A finding on lost frames is complete only after the longest pause that an adapter needs.
        self.is_past = time > self.window.end + Time::ms(1500);
    }

    fn has_enough(&self) -> bool {
        self.is_past || self.outcome.is_err()
    }
}
