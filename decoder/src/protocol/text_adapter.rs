//! `stx-pulse`, `stx-uart` and `stx-arduino`.

use super::idle::IdleWatch;
use super::stack::{Reader, Stack};
use super::{Context, Output, Prepared, pulse, share, uart};
use crate::display::{Screen, TextAdapter, TextCommand, TextParser, Work};
use crate::{Command, Content, Event, Finding, Frame, Protocol, Result, Span, Time};

#[derive(Clone, Debug)]
struct TextReader {
    protocol: Protocol,
    adapter: TextAdapter,
    idle: IdleWatch,
    parser: TextParser,
    /// When the current command began.
    began: Time,
}

pub(super) fn prepare_pulse(context: &Context<'_>) -> Result<Prepared> {
    let stack = Stack(pulse::link(context, 12)?, TextReader::new(context)?);
    let events = stack.clone().trial(context.sample);
    let mut traits = pulse::traits(context, &events, 12);
    traits.foreign |= ignored_share(&events) > 0.5;
    traits.varying = stack.1.idle.rule();
    Ok(stack.prepared(traits))
}

pub(super) fn prepare_uart(context: &Context<'_>) -> Result<Prepared> {
    let (link, mut traits) = uart::link(context)?;
    let stack = Stack(link, TextReader::new(context)?);
    let events = stack.clone().trial(context.sample);
    let has_commands =
        commands(&events).any(|command| !matches!(command, TextCommand::Character(_) | TextCommand::Ignored(_)));
    let frames: Vec<Span> =
        events.iter().filter(|event| matches!(event.content, Content::Frame(_))).map(|event| event.span).collect();
    let pauses = frames.windows(2).filter(|pair| pair[1].start - pair[0].end > Time::us(250)).count();
    let is_paced = pauses >= 3 && share(pauses, frames.len()) > 0.7;
    let is_at_its_rate = context.options.baud.is_none_or(|baud| Some(baud) == context.protocol.baud());
    traits.foreign |=
        !is_at_its_rate || ignored_share(&events) > 0.2 || !(has_commands || is_paced || context.expects_adapter);
    traits.varying = stack.1.idle.rule();
    Ok(stack.prepared(traits))
}

fn commands(events: &[Event]) -> impl Iterator<Item = TextCommand> {
    events.iter().filter_map(|event| match event.content {
        Content::Command(Command::Text(command)) => Some(command),
        _ => None,
    })
}

fn ignored_share(events: &[Event]) -> f64 {
    share(
        commands(events).filter(|command| matches!(command, TextCommand::Ignored(_))).count(),
        commands(events).count(),
    )
}

impl TextReader {
    fn new(context: &Context<'_>) -> Result<TextReader> {
        let protocol = context.protocol;
        let adapter = TextAdapter::with_lcd(protocol, context.text_lcd()?)?;
        let idle = IdleWatch::new(protocol, &context.options.limits);
        Ok(TextReader { protocol, adapter, idle, parser: TextParser::new(protocol), began: Time::ZERO })
    }

    fn take(&mut self, span: Span, frame: u32, out: &mut Output<'_>) {
        if !self.parser.is_inside_command() {
            self.began = span.start;
        }
        let parsed = self.parser.push(frame);
        self.idle.frame_comes(span, matches!(parsed, Ok(TextCommand::Character(_))), out);
        let work = parsed
            .map_or_else(|work| work, |command| self.carry_out(Span::new(self.began, span.end), command, out));
        self.idle.frame_causes(span.end, work);
    }

    fn carry_out(&mut self, span: Span, command: TextCommand, out: &mut Output<'_>) -> Work {
        out.screen_ends(span.end, &|| Screen::Text(self.adapter.screen()));
        let outcome = self.adapter.apply(command);
        out.command(span, Command::Text(command));
        if let Some(reason) = outcome.undefined {
            out.finding(span, Finding::warning("undefined", reason));
        }
        if let (TextCommand::Ignored(sent @ 0x100..), false) = (command, self.protocol == Protocol::StxPulse) {
            let [opcode, swallowed] = sent.to_be_bytes();
            let message =
                format!("{} has no command {opcode:02X}, and swallows the {swallowed:02X} after it", self.protocol);
            out.finding(span, Finding::warning("unknown", message));
        }
        outcome.work
    }

    fn abandon(&mut self, end: Time, finding: Finding, out: &mut Output<'_>) {
        if std::mem::replace(&mut self.parser, TextParser::new(self.protocol)).is_inside_command() {
            out.finding(Span::new(self.began, end), finding);
        }
    }
}

impl Reader for TextReader {
    fn frame(&mut self, span: Span, frame: Frame, out: &mut Output<'_>) {
        match frame {
            Frame::Pulses { bits: 8, .. } if !self.parser.is_inside_command() => {
                out.finding(
                    span,
                    Finding::note("cut", "a row of a glyph whose command came before the capture is left out"),
                );
            }
            Frame::Pulses { value, .. } => self.take(span, value, out),
            Frame::Byte { value } => self.take(span, value.into(), out),
            // Read as a row, a 12-bit frame leaves 3 bits over: the sender has moved on.
            Frame::Broken { bits: 3 } if self.parser.is_inside_command() => {
                let message = "a user glyph has fewer than 8 rows, so the adapter takes the next frames for rows";
                self.abandon(span.end, Finding::warning("undefined", message), out);
            }
            Frame::Broken { bits: 1.. } if self.parser.is_inside_command() => {
                self.take(span, 0, out);
                out.finding(span, Finding::warning("undefined", "a glyph row times out, so a stale one is stored"));
            }
            Frame::Break => {
                self.idle.frame_comes(span, false, out);
                self.abandon(span.end, Finding::warning("incomplete", "a break interrupts a command"), out);
            }
            _ => self.idle.frame_comes(span, false, out),
        }
    }

    fn finish(&mut self, end: Time, out: &mut Output<'_>) {
        self.idle.finish(out);
        self.abandon(end, Finding::note("cut", "the capture ends inside a command, which is left out"), out);
    }

    fn screen(&self) -> Option<Screen> {
        Some(Screen::Text(self.adapter.screen()))
    }

    fn pulse_bits(&self) -> u8 {
        self.parser.frame_bits()
    }
}
