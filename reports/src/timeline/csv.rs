//! A timeline for spreadsheets. A capture can make millions of rows, so they are put together by hand: `format!` would
//! take most of a decode's time, and the crate `csv` makes that of a busy bus a quarter to a half longer.

use std::io::{self, Write};

use lcdscope_decoder::{Content, Event, Frame, Time};

use crate::json::layer_and_kind;

/// Rows gather to this many bytes before they are written.
const BLOCK: usize = 1 << 16;
/// How many different frames keep their cells. Bytes, with a flag or two, fit without collisions.
const REMEMBERED: usize = 1024;

pub(super) struct CsvTimeline<W> {
    out: W,
    rows: Vec<u8>,
    /// The cells after the times, for frames that were seen before.
    frame_cells: Vec<Option<(Frame, Vec<u8>)>>,
}

impl<W: Write> CsvTimeline<W> {
    pub(super) fn new(out: W) -> CsvTimeline<W> {
        CsvTimeline {
            out,
            rows: b"start_s,end_s,layer,kind,value,text\n".to_vec(),
            frame_cells: vec![None; REMEMBERED],
        }
    }

    pub(super) fn write(&mut self, display: usize, event: &Event) -> io::Result<()> {
        push_seconds(&mut self.rows, event.span.start);
        push_seconds(&mut self.rows, event.span.end);
        if let (Content::Frame(frame), 0) = (&event.content, display) {
            let frame = *frame;
            let kind = frame.kind();
            let place = frame.value().unwrap_or(0) as usize + 256 * kind.len() + usize::from(kind.as_bytes()[0]);
            let cells = match &mut self.frame_cells[place % REMEMBERED] {
                Some((known, cells)) if *known == frame => cells,
                other => &mut other.insert((frame, cells(0, event))).1,
            };
            self.rows.extend_from_slice(cells);
        } else {
            self.rows.extend_from_slice(&cells(display, event));
        }
        if self.rows.len() >= BLOCK { self.write_rows() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.write_rows().and_then(|()| self.out.flush())
    }

    fn write_rows(&mut self) -> io::Result<()> {
        let outcome = self.out.write_all(&self.rows);
        self.rows.clear();
        outcome
    }
}

/// The layer, kind, value and text, with the end of the line.
fn cells(display: usize, event: &Event) -> Vec<u8> {
    let (value, text) = match &event.content {
        Content::Frame(frame) => (frame.value(), frame.to_string()),
        Content::Command(command) => (None, command.to_string()),
        Content::Finding(finding) => (None, finding.message.clone()),
        _ => (None, String::new()),
    };
    let ((layer, kind), value) = (layer_and_kind(event), value.map(|value| value.to_string()).unwrap_or_default());
    let number = if display > 0 { format!(":{display}") } else { String::new() };
    [layer, &number, ",", &cell(kind.to_owned()), ",", &value, ",", &cell(text), "\n"].concat().into_bytes()
}

/// Text that stays one cell of text.
fn cell(mut text: String) -> String {
    // A spreadsheet would run a cell that begins like a formula.
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        text.insert(0, '\'');
    }
    if text.contains([',', '"', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// Seconds with nine decimals, and a comma.
fn push_seconds(row: &mut Vec<u8>, time: Time) {
    static TRIPLES: [[u8; 3]; 1000] = {
        let (mut triples, mut number) = ([[b'0'; 3]; 1000], 0);
        while number < 1000 {
            triples[number] =
                [b'0' + (number / 100) as u8, b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8];
            number += 1;
        }
        triples
    };
    let nanos = (time.picos() + 500).div_euclid(1000);
    let (whole, part) = (nanos.unsigned_abs() / 1_000_000_000, (nanos.unsigned_abs() % 1_000_000_000) as usize);
    if nanos < 0 {
        row.push(b'-');
    }
    match whole {
        0..10 => row.push(b'0' + whole as u8),
        10..100 => row.extend_from_slice(&TRIPLES[whole as usize][1..]),
        100..1000 => row.extend_from_slice(&TRIPLES[whole as usize]),
        _ => row.extend_from_slice(whole.to_string().as_bytes()),
    }
    let mut decimals = *b".000000000,";
    for (index, triple) in [part / 1_000_000, part / 1000 % 1000, part % 1000].into_iter().enumerate() {
        decimals[1 + 3 * index..][..3].copy_from_slice(&TRIPLES[triple]);
    }
    row.extend_from_slice(&decimals);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_match_the_standard_formatter() {
        for nanos in [0, 7, -7, 999_999_999, 1_000_000_000, -12_345_678_901, 100_000_000_001, 2_305_843_009_213_694]
        {
            let mut row = Vec::new();
            push_seconds(&mut row, Time::ns(nanos));
            assert_eq!(row, format!("{:.9},", nanos as f64 / 1e9).as_bytes());
        }
    }

    #[test]
    fn text_becomes_neither_a_formula_nor_two_cells() {
        assert_eq!(cell("=1+1".to_owned()), "'=1+1");
        assert_eq!(cell("print \"a,b\"".to_owned()), r#""print ""a,b""""#);
    }
}
