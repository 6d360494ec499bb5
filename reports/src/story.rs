//! Joins events into the lines of a timeline that reads like a story.

use std::fmt::Write;

use lcdscope_decoder::controller::Position;
use lcdscope_decoder::{Command, Content, Event, Finding, Frame, Series, Setup, Severity, Span, Time};

/// A pause this long ends a run.
const PAUSE: Time = Time::ms(30);
/// As in a hex dump.
const BYTES_SHOWN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Voice {
    Frame,
    Command,
    Note,
    Warning,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) span: Span,
    pub(crate) voice: Voice,
    pub(crate) text: String,
    /// What a note or a warning tells of.
    pub(crate) finding: Option<Box<Finding>>,
}

/// What can be joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Its byte is left at zero, so that all of a series are equal.
    Series(Series),
    Polls,
    Bytes,
    Transfer(Frame),
    Words,
}

/// Whether it is a link with no display, which has frames and no commands.
pub(crate) fn is_bare(setup: &Setup) -> bool {
    setup.position == Position::Link
}

#[derive(Debug)]
pub(crate) struct Story {
    every_frame: bool,
    is_bare: bool,
    run: Option<(Kind, Span)>,
    values: Vec<u32>,
    /// Frames whose number does not say all.
    spelled: Vec<(usize, Frame)>,
    /// The findings within the run, each with how often it came again.
    findings: Vec<(Span, Finding, u64)>,
    /// The I2C address whose bytes are coming.
    address: Option<Frame>,
    last_poll: Option<Command>,
}

impl Story {
    pub(crate) fn new(is_bare: bool, every_frame: bool) -> Story {
        let (values, spelled, findings) = Default::default();
        Story { every_frame, is_bare, run: None, values, spelled, findings, address: None, last_poll: None }
    }

    pub(crate) fn tell(&mut self, Event { span, content, .. }: Event, put: &mut impl FnMut(Line)) {
        match content {
            Content::Frame(frame) if self.every_frame => self.alone(span, Voice::Frame, frame.to_string(), put),
            Content::Frame(frame) if self.is_bare => self.bare_frame(span, frame, put),
            Content::Command(command) => self.command(span, command, put),
            Content::Finding(finding) => {
                match self.findings.iter_mut().find(|earlier| earlier.1 == finding) {
                    Some(earlier) => earlier.2 += 1,
                    None => self.findings.push((span, finding, 0)),
                }
                if self.run.is_none() {
                    self.finish(put);
                }
            }
            _ => {}
        }
    }

    fn command(&mut self, span: Span, command: Command, put: &mut impl FnMut(Line)) {
        if let Some(mut series) = command.series() {
            let byte = std::mem::take(&mut series.byte);
            return self.join(Kind::Series(series), span, Some(byte.into()), put);
        }
        if !command.is_poll() {
            return self.alone(span, Voice::Command, command.to_string(), put);
        }
        match &mut self.run {
            Some((Kind::Polls, polls)) => {
                polls.end = span.end;
                self.values[0] = self.values[0].saturating_add(1);
            }
            // Waiting for the busy flag is part of writing.
            Some((_, run)) if span.start - run.end < PAUSE => return,
            _ => self.join(Kind::Polls, span, Some(1), put),
        }
        self.last_poll = Some(command);
    }

    fn bare_frame(&mut self, span: Span, frame: Frame, put: &mut impl FnMut(Line)) {
        let kind = match (frame, self.address) {
            (Frame::Address { .. }, _) => {
                self.finish(put);
                self.address = Some(frame);
                return self.join(Kind::Transfer(frame), span, None, put);
            }
            (Frame::Data { .. }, Some(address)) => Kind::Transfer(address),
            (Frame::Byte { .. }, _) => Kind::Bytes,
            (Frame::Word { .. }, _) => Kind::Words,
            _ => return self.finish(put),
        };
        self.join(kind, span, frame.value(), put);
        if matches!(frame, Frame::Data { acked: false, .. } | Frame::Word { miso: Some(_), .. }) {
            self.spelled.push((self.values.len() - 1, frame));
        }
    }

    fn join(&mut self, kind: Kind, span: Span, value: Option<u32>, put: &mut impl FnMut(Line)) {
        let longest = if let Kind::Series(series) = kind { series.longest } else { BYTES_SHOWN };
        let goes_on = |(running, run): (Kind, Span)| running == kind && span.start - run.end < PAUSE;
        if !self.run.is_some_and(goes_on) || self.values.len() >= longest {
            self.finish(put);
        }
        self.run.get_or_insert((kind, span)).1.end = span.end;
        self.values.extend(value);
    }

    fn alone(&mut self, span: Span, voice: Voice, text: String, put: &mut impl FnMut(Line)) {
        self.finish(put);
        put(Line { span, voice, text, finding: None });
    }

    /// Puts out what is being joined.
    pub(crate) fn finish(&mut self, put: &mut impl FnMut(Line)) {
        if let Some((kind, span)) = self.run.take() {
            put(Line { span, voice: Voice::Command, text: self.run_text(kind), finding: None });
            self.values.clear();
            self.spelled.clear();
        }
        for (span, finding, more) in self.findings.drain(..) {
            let voice = if finding.severity == Severity::Note { Voice::Note } else { Voice::Warning };
            let more = if more > 0 { format!(" (and {more} more like it)") } else { String::new() };
            put(Line { span, voice, text: format!("{}{more}", finding.message), finding: Some(Box::new(finding)) });
        }
    }

    fn run_text(&self, kind: Kind) -> String {
        let number = self.values.len();
        match kind {
            Kind::Series(Series { verb, is_text: true, .. }) => format!("{verb} {}", self.quoted()),
            Kind::Series(Series { verb, .. }) if number > BYTES_SHOWN => {
                format!("{verb} {number} bytes: {} …", self.hex())
            }
            Kind::Series(Series { verb, .. }) => format!("{verb} {}", self.hex()),
            Kind::Polls => {
                let last = self.last_poll.as_ref().map(Command::to_string).unwrap_or_default();
                if self.values[0] > 1 { format!("{last} (the last of {} reads)", self.values[0]) } else { last }
            }
            Kind::Bytes => format!("{:47}  {}", self.hex(), self.quoted()),
            Kind::Transfer(address) if number == 0 => address.to_string(),
            Kind::Transfer(address) => format!("{address}: {}", self.hex()),
            Kind::Words => self.hex(),
        }
    }

    fn hex(&self) -> String {
        let mut text = String::with_capacity(48);
        for (index, value) in self.values.iter().enumerate().take(BYTES_SHOWN) {
            let _ = match self.spelled.iter().find(|entry| entry.0 == index) {
                Some((_, frame)) => write!(text, "{frame} "),
                None => write!(text, "{value:02X} "),
            };
        }
        text.pop();
        text
    }

    fn quoted(&self) -> String {
        let mut text = String::from('"');
        for &value in &self.values {
            match value as u8 {
                b'\'' => text.push('\''),
                code => text.extend(code.escape_ascii().map(char::from)),
            }
        }
        text + "\""
    }
}
