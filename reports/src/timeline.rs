//! Writes events as they are decoded.

use std::fmt::Write as _;
use std::io::{self, Write};

use csv::ByteRecord;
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
    Csv(Box<csv::Writer<W>>, ByteRecord, String),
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
                Writer::Csv(Box::new(rows), ByteRecord::new(), String::new())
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
            Writer::Csv(rows, ..) => rows.flush(),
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
            Writer::Csv(rows, record, text) => self.outcome = write_row(rows, record, text, &event),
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

fn write_row(
    rows: &mut csv::Writer<impl Write>,
    record: &mut ByteRecord,
    text: &mut String,
    event: &Event,
) -> io::Result<()> {
    text.clear();
    let (_, value) = match &event.content {
        Content::Frame(frame) => (write!(text, "{frame}"), frame.value()),
        Content::Command(command) => (write!(text, "{command}"), None),
        Content::Finding(finding) => (write!(text, "{}", finding.message), None),
        _ => (Ok(()), None),
    };
    defuse_formula(text);
    let ((layer, kind), mut digits) = (json::layer_and_kind(event), [0; 24]);
    record.clear();
    for time in [event.span.start, event.span.end] {
        record.push_field(decimal((time.picos() + 500).div_euclid(1000), 9, &mut digits));
    }
    record.extend([layer, kind]);
    record.push_field(value.map_or(&[], |value| decimal(value.into(), 0, &mut digits)));
    record.push_field(text.as_bytes());
    rows.write_byte_record(record).map_err(io_error)
}

/// A number with a point so many `places` from the right. `format!` would take most of a row's time.
fn decimal(number: i64, places: usize, digits: &mut [u8; 24]) -> &[u8] {
    let (mut rest, mut first) = (number.unsigned_abs(), digits.len());
    let mut push = |character: u8| {
        first -= 1;
        digits[first] = character;
    };
    for place in 0.. {
        if place == places && places > 0 {
            push(b'.');
        }
        push(b'0' + (rest % 10) as u8);
        rest /= 10;
        if rest == 0 && place >= places {
            break;
        }
    }
    if number < 0 {
        push(b'-');
    }
    &digits[first..]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_match_the_standard_formatter() {
        for number in [0, 7, -7, 999_999_999, 1_000_000_000, -12_345_678_901, 2_305_843_009_213_694] {
            assert_eq!(decimal(number, 0, &mut [0; 24]), number.to_string().as_bytes());
            assert_eq!(decimal(number, 9, &mut [0; 24]), format!("{:.9}", number as f64 / 1e9).as_bytes());
        }
    }

    #[test]
    fn a_cell_cannot_become_a_formula() {
        let mut cell = "=1+1".to_owned();
        defuse_formula(&mut cell);
        assert_eq!(cell, "'=1+1");
    }
}
