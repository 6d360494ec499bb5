//! Writes events as they are decoded.

use std::fmt::Write as _;
use std::io::{self, Write};

use lcdscope_decoder::{Content, Event, Protocol, Sink, Span, Time};

use crate::json;
use crate::story::{Line, Story, Voice};
use crate::text::style;

/// How a [`Timeline`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimelineFormat {
    /// Commands and findings, with runs of characters joined.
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
    is_past: bool,
    outcome: io::Result<()>,
}

enum Writer<W: Write> {
    Text(W, Story),
    Json(W),
    Csv(Box<csv::Writer<W>>, [String; 4]),
}

impl<W: Write> Timeline<W> {
    /// Writes to `out`, which should be buffered.
    pub fn new(out: W, format: TimelineFormat, protocol: Protocol, window: Span) -> Timeline<W> {
        let mut outcome = Ok(());
        let writer = match format {
            TimelineFormat::Json => Writer::Json(out),
            TimelineFormat::Csv => {
                let mut rows = csv::Writer::from_writer(out);
                outcome =
                    rows.write_record(["start_s", "end_s", "layer", "kind", "value", "text"]).map_err(io_error);
                Writer::Csv(Box::new(rows), Default::default())
            }
            _ => Writer::Text(out, Story::new(protocol, format == TimelineFormat::Frames)),
        };
        Timeline { writer, window, is_past: false, outcome }
    }

    /// Writes out what is held back, and reports the first failure to write.
    pub fn flush(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.outcome, Ok(()))?;
        match &mut self.writer {
            Writer::Text(out, story) => {
                let mut outcome = Ok(());
                story.finish(&mut |line| outcome = write_line(out, &line));
                outcome.and_then(|()| out.flush())
            }
            Writer::Json(out) => out.flush(),
            Writer::Csv(rows, _) => rows.flush(),
        }
    }

    /// Ends the timeline.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()
    }
}

impl<W: Write> Sink for Timeline<W> {
    fn event(&mut self, event: Event) {
        if self.outcome.is_err() || !event.span.touches(self.window) {
            return;
        }
        match &mut self.writer {
            Writer::Text(out, story) => story.tell(event, &mut |line| self.outcome = write_line(out, &line)),
            Writer::Json(out) => self.outcome = json::write_event(out, &event),
            Writer::Csv(rows, cells) => self.outcome = write_row(rows, cells, &event),
        }
    }

    fn reached(&mut self, time: Time) {
        // A finding on lost frames is complete only after the longest pause that an adapter needs.
        self.is_past = time > self.window.end + Time::ms(1500);
    }

    fn has_enough(&self) -> bool {
        self.is_past || self.outcome.is_err()
    }
}

fn write_line(out: &mut impl Write, line: &Line) -> io::Result<()> {
    let (stamp, text) = (line.span.start.stamp(), &line.text);
    match line.voice {
        Voice::Command => writeln!(out, "{stamp:>12}  {text}"),
        Voice::Frame => writeln!(out, "{0}{stamp:>12}    frame {text}{0:#}", style::FAINT),
        Voice::Note => writeln!(out, "{stamp:>12}  {0}note: {text}{0:#}", style::NOTE),
        Voice::Warning => writeln!(out, "{stamp:>12}  {0}warning: {text}{0:#}", style::WARNING),
    }
}

fn write_row(rows: &mut csv::Writer<impl Write>, cells: &mut [String; 4], event: &Event) -> io::Result<()> {
    cells.iter_mut().for_each(String::clear);
    let [start, end, value, text] = cells;
    push_seconds(start, event.span.start);
    push_seconds(end, event.span.end);
    let _ = match &event.content {
        Content::Frame(frame) => {
            frame.value().map_or(Ok(()), |number| write!(value, "{number}")).and(write!(text, "{frame}"))
        }
        Content::Command(command) => write!(text, "{command}"),
        Content::Finding(finding) => write!(text, "{}", finding.message),
        _ => Ok(()),
    };
    defuse_formula(text);
    let (layer, kind) = json::layer_and_kind(event);
    rows.write_record([start.as_str(), end, layer, kind, value, text]).map_err(io_error)
}

/// To the nanosecond, without the cost of formatting a float.
fn push_seconds(cell: &mut String, time: Time) {
    let nanos = (time.picos().unsigned_abs() + 500) / 1000;
    let _ = write!(
        cell,
        "{}{}.{:09}",
        if time < Time::ZERO { "-" } else { "" },
        nanos / 1_000_000_000,
        nanos % 1_000_000_000
    );
}

/// A spreadsheet would run a cell that begins like a formula.
fn defuse_formula(cell: &mut String) {
    if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        cell.insert(0, '\'');
    }
}

/// Keeps the kind, so that a closed pipe is still recognised.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
