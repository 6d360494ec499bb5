//! Turns a capture back into a script.

use std::io::{self, Write};

use lcdscope_decoder::display::{TextAdapter, TextCommand, Work};
use lcdscope_decoder::{Command, Content, Error, Event, Frame, ProtocolId, Result, Setting, Sink, Span, Time};

use super::Step;
use crate::sender::Timing;

/// A pause is written down if it is this much longer than a sender would make it.
const NOTABLE_PAUSE: Time = Time::ms(10);
const LONGEST_WAIT: Time = Time::ms(3_600_000);

/// A sink that writes an adapter's commands as a script, with the pauses between them that are long or too short.
/// Pulse widths and broken frames are not kept. Call [`Transcript::finish`] at the end.
pub struct Transcript<W: Write> {
    out: W,
    outcome: io::Result<()>,
    protocol: ProtocolId,
    window: Span,
    timing: Timing,
    model: Option<TextAdapter>,
    /// The end of the last command, and its work.
    last: Option<(Time, Work)>,
    printed: Vec<u8>,
    places_itself: bool,
}

impl<W: Write> Transcript<W> {
    /// Writes the commands within `window` to `out`, which should be buffered.
    pub fn for_protocol(out: W, protocol: ProtocolId, window: Span) -> Result<Transcript<W>> {
        if !protocol.is_adapter() {
            let error = Error::new(
                "only an adapter's wire can become a script, and this is none",
                "Choose an adapter's protocol, or another format.",
            );
            return Err(error.with_hint(Setting::Protocol.to("NAME")).with_hint(Setting::Format.to("text")));
        }
        let (timing, model) = (Timing::for_protocol(protocol), TextAdapter::for_protocol(protocol).ok());
        let mut transcript = Transcript {
            out,
            outcome: Ok(()),
            protocol,
            window,
            timing,
            model,
            last: None,
            printed: Vec::new(),
            places_itself: true,
        };
        transcript.write(Step::Protocol(protocol));
        Ok(transcript)
    }

    /// Writes out what is held back, and reports the first failure to write.
    pub fn finish(mut self) -> io::Result<()> {
        self.end_print();
        self.outcome.and_then(|()| self.out.flush())
    }

    fn end_print(&mut self) {
        if !self.printed.is_empty() {
            let codes = std::mem::take(&mut self.printed);
            self.write(Step::Print(codes));
        }
    }

    fn write(&mut self, line: impl std::fmt::Display) {
        self.end_print();
        if self.outcome.is_ok() {
            self.outcome = writeln!(self.out, "{line}");
        }
    }

    fn pause_until(&mut self, start: Time) {
        let Some((end, work)) = self.last.take() else { return };
        let pause = (start - end).clamp(Time::ZERO, LONGEST_WAIT);
        let pause = Time::us((pause.seconds() * 1e6).round() as i64);
        if self.timing.limits.idle_for(self.protocol, work).is_some_and(|need| pause < need) {
            self.write(Step::Gap(pause));
        } else if pause > self.timing.pause_after(self.protocol, work) + NOTABLE_PAUSE {
            self.write(Step::Wait(pause));
        }
    }

    fn text(&mut self, command: TextCommand) -> Work {
        let is_unplaced = self.model.as_ref().is_some_and(|model| model.position().1 == 0);
        let needs_a_place = matches!(command.kind(), "character" | "glyph" | "user-glyph");
        if is_unplaced && needs_a_place && std::mem::take(&mut self.places_itself) {
            self.write(Step::Autoplace(false));
        }
        match command {
            TextCommand::Character(code) if !matches!(code, 0x0E | 0x0F) => {
                if self.printed.len() >= 64 {
                    self.end_print();
                }
                self.printed.push(code);
            }
            TextCommand::Ignored(sent @ 0x100..) if self.protocol != ProtocolId::STX_PULSE => {
                sent.to_be_bytes()
                    .into_iter()
                    .for_each(|byte| self.write(Step::Raw { value: byte.into(), bits: None }));
            }
            TextCommand::Ignored(sent) => self.write(Step::Raw { value: sent.into(), bits: None }),
            _ => self.write(Step::Text(command)),
        }
        self.model.as_mut().map_or(Work::Other, |model| model.apply(command).work)
    }
}

impl<W: Write> Sink for Transcript<W> {
    fn event(&mut self, Event { span, content, .. }: Event) {
        match content {
            _ if !span.touches(self.window) => {}
            Content::Command(command) => {
                self.pause_until(span.start);
                let work = match command {
                    Command::Text(command) => self.text(command),
                    Command::Segments(digits) => {
                        self.write(Step::Segments(digits.segments.try_into().unwrap_or_default()));
                        Work::Other
                    }
                    _ => Work::Other,
                };
                self.last = Some((span.end, work));
            }
            Content::Frame(frame @ (Frame::Broken { .. } | Frame::Break)) => {
                self.write(format!("# left out: {frame}"))
            }
            _ => {}
        }
    }

    fn has_enough(&self) -> bool {
        self.outcome.is_err()
    }
}
