//! R. Seelig's text adapters: `stx-pulse`, `stx-uart` and `stx-arduino`.

mod idle;
mod model;
mod parser;

pub(crate) use idle::IdleWatch;
pub use model::{Outcome, TextAdapter};
pub use parser::TextParser;

use super::hd44780::text_lcd;
use super::{Controller, Model, Pairing, Position, Started, Traffic};
use crate::base::tally::share;
use crate::base::{
    Command, Evidence, Finding, Notice, Output, ProtocolId, Result, Screen, Span, TextCommand, Time, Work,
};
use crate::link::{LinkKind, Pulse};
use crate::transport::{Access, Direct};

pub(crate) struct TextAdapters;

const PULSES: LinkKind = LinkKind::Pulse { bits: 12, glyph_opcode: Some(4), table: "stx-pulse" };
const PROTOCOLS: &[Pairing] = &[
    Pairing::new("stx-pulse", &Direct::on(PULSES)).limited_by("stx-pulse"),
    Pairing::new("stx-uart", &Direct::on(LinkKind::UartAt(9600))).limited_by("stx-uart"),
    Pairing::new("stx-arduino", &Direct::on(LinkKind::UartAt(4800))).limited_by("stx-arduino"),
];

/// A sender for these adapters pauses at least this long after a character. A plain serial write does not.
const LEAST_PACING: Time = Time::us(250);

impl Controller for TextAdapters {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let protocol = traffic.protocol;
        let mut parser = TextParser::for_protocol(protocol);
        let commands: Vec<TextCommand> =
            traffic.accesses().filter_map(|access| parser.push(access.value).ok()).collect();
        let share_of = |wanted: fn(&TextCommand) -> bool| {
            share(commands.iter().filter(|command| wanted(command)).count(), commands.len())
        };
        let ignored = share_of(|command| matches!(command, TextCommand::Ignored(_)));
        if protocol == ProtocolId::STX_PULSE {
            return Evidence::default().with(if ignored > 0.5 { -30.0 } else { 10.0 }, "the adapter's commands");
        }
        let accesses = traffic.accesses();
        let pauses = accesses
            .clone()
            .zip(accesses.clone().skip(1))
            .filter(|(one, next)| next.span.start - one.span.end > LEAST_PACING)
            .count();
        let is_paced = pauses >= 3 && share(pauses, accesses.count()) > 0.7;
        let has_commands =
            share_of(|command| is_usual(command) && !matches!(command, TextCommand::Character(_))) > 0.0;
        // Binary data holds the command bytes too, but among many that make no sense.
        let is_text = ignored <= 0.2
            && (share_of(is_usual) >= 0.75 || has_commands && ignored == 0.0 || traffic.is_display_expected);
        Evidence::default()
            .when(has_commands, 12.0, "the adapter's commands")
            .when(is_paced, 10.0, "a pause after each character")
            .when(traffic.is_display_expected, 10.0, "text at the adapter's rate")
            .when(!is_text, -60.0, "")
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let protocol = traffic.protocol;
        let adapter = TextAdapter::for_protocol_with_lcd(protocol, text_lcd(traffic.settings)?)?;
        let idle = IdleWatch::new(protocol, &traffic.settings.limits);
        let varying = idle.rule();
        let wire = Wire { protocol, adapter, idle, parser: TextParser::for_protocol(protocol), began: Time::ZERO };
        Ok(Started { varying, ..Started::new(wire) })
    }

    fn position(&self) -> Position {
        Position::Adapter
    }
}

/// Whether a sender would mean it. Codes below 8 show the user glyphs.
fn is_usual(command: &TextCommand) -> bool {
    match *command {
        TextCommand::Character(code) => matches!(code, 0x00..=0x0A | 0x0D..=0x0F | 0x20..=0x7E),
        TextCommand::GoTo { column, row } => (1..=2).contains(&row) && column > 0,
        TextCommand::BuiltInGlyph { number, .. } => number < 24,
        TextCommand::UserGlyph { slot, .. } => slot < 8,
        TextCommand::Shift { steps, .. } => steps <= 40,
        TextCommand::Clear | TextCommand::Contrast(_) => true,
        TextCommand::Ignored(_) => false,
    }
}

/// An adapter as its data wire drives it.
#[derive(Clone, Debug)]
struct Wire {
    protocol: ProtocolId,
    adapter: TextAdapter,
    idle: IdleWatch,
    parser: TextParser,
    /// When the current command began.
    began: Time,
}

impl Wire {
    fn take(&mut self, span: Span, frame: u32, out: &mut dyn Output) {
        if !self.parser.is_inside_command() {
            self.began = span.start;
        }
        let parsed = self.parser.push(frame);
        self.idle.frame_comes(span, matches!(parsed, Ok(TextCommand::Character(_))), out);
        let work = parsed
            .map_or_else(|work| work, |command| self.carry_out(Span::new(self.began, span.end), command, out));
        self.idle.frame_causes(span.end, work);
    }

    fn carry_out(&mut self, span: Span, command: TextCommand, out: &mut dyn Output) -> Work {
        out.screen_changes(span.end, &|| self.screen());
        let outcome = self.adapter.apply(command);
        out.command(span, Command::Text(command));
        if let Some(reason) = outcome.undefined {
            out.finding(
                span,
                if outcome.corrupts { Finding::error } else { Finding::warning }("undefined", reason),
            );
        }
        match (command, self.protocol) {
            (TextCommand::Ignored(sent), ProtocolId::STX_PULSE) => {
                let message = format!("the adapter ignores the frame {sent:03X}");
                out.finding(span, Finding::warning("unknown", message).grouped_by(0));
            }
            (TextCommand::Ignored(sent @ 0x100..), protocol) => {
                let [opcode, swallowed] = sent.to_be_bytes();
                let message = format!(
                    "{protocol} has no command {opcode:02X}, and swallows the {swallowed:02X} after it; send only \
                     characters below 80"
                );
                out.finding(span, Finding::error("unknown", message).grouped_by(1));
            }
            _ => {}
        }
        outcome.work
    }

    fn abandon(&mut self, end: Time, finding: Finding, out: &mut dyn Output) {
        if std::mem::replace(&mut self.parser, TextParser::for_protocol(self.protocol)).is_inside_command() {
            out.finding(Span::new(self.began, end), finding);
        }
    }
}

impl Model for Wire {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        if self.protocol == ProtocolId::STX_PULSE && access.bits != self.parser.frame_bits() {
            let message = "a row of a glyph whose command came before the capture is left out";
            return out.finding(access.span, Finding::note("cut", message));
        }
        self.take(access.span, access.value, out);
    }

    fn notice(&mut self, span: Span, notice: Notice, out: &mut dyn Output) {
        match notice {
            Notice::Dropped(Pulse::LEFT_OVER_FROM_A_COMMAND) if self.parser.is_inside_command() => {
                let message = "a user glyph has fewer than 8 rows, so the adapter takes the next frames for rows";
                self.abandon(span.end, Finding::error("undefined", message), out);
            }
            Notice::Dropped(1..) if self.parser.is_inside_command() => {
                self.take(span, 0, out);
                out.finding(span, Finding::error("undefined", "a glyph row times out, so a stale one is stored"));
            }
            Notice::Dropped(_) => self.idle.frame_comes(span, false, out),
            Notice::Break => {
                self.idle.frame_comes(span, false, out);
                self.abandon(span.end, Finding::error("incomplete", "a break interrupts a command"), out);
                let message =
                    "the adapter checks no stop bit, so it takes a break for characters; keep the line high";
                out.finding(span, Finding::error("break", message).grouped_by(0).summing_up());
            }
            _ => {}
        }
    }

    fn finish(&mut self, end: Time, out: &mut dyn Output) {
        self.idle.finish(out);
        self.abandon(end, Finding::note("cut", "the capture ends inside a command, which is left out"), out);
    }

    fn screen(&self) -> Screen {
        Screen::Text(self.adapter.screen())
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{reading, run, steps};
    use super::*;
    use crate::base::{Content, Event, Settings, Verdict};

    #[test]
    fn writing_over_the_adapters_memory_is_an_error_and_a_missing_row_a_warning() {
        let outcome = run(&TextAdapters, "+121 1ms +048 1ms +069 1ms +161 1ms");
        assert_eq!(
            (reading(&outcome.screen).as_str(), outcome.faults()),
            ("Hi|", vec!["warning undefined".to_owned()])
        );
        assert_eq!(run(&TextAdapters, "+152 1ms +041").faults(), ["error undefined"]);
    }

    #[test]
    fn a_swallowed_byte_is_an_error_and_binary_data_is_no_adapters() {
        let (steps, settings) = (steps("+81 1ms +21 1ms +C3 1ms +41 1ms +10 1ms +11"), Settings::default());
        let (traffic, mut events) = (Traffic::new(PROTOCOLS[1].id, &steps, &settings), Vec::<Event>::new());
        TextAdapters.start(&traffic).unwrap().model.unwrap().replay(&steps, &mut events);
        assert!(
            events
                .iter()
                .any(|event| matches!(&event.content, Content::Finding(found) if found.verdict == Verdict::Fail))
        );
        assert!(TextAdapters.recognise(&traffic).points() < 0.0);
    }
}
