//! R. Seelig's text adapters: `stx-pulse`, `stx-uart` and `stx-arduino`.

mod idle;
mod model;
mod parser;

pub(crate) use idle::IdleWatch;
pub use model::{Outcome, TextAdapter};
pub use parser::TextParser;

use super::hd44780::{TextLcd, text_lcd};
use super::{Controller, Model, Pairing, Position, Started, Traffic};
use crate::base::tally::share;
use crate::base::{
    Command, Criterion, Evidence, Finding, Notice, Output, ProtocolId, Result, Role, Screen, Span, TextCommand,
    Time, Work, criteria,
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

criteria! {
    PULSE_COMMANDS = 10.0, "the adapter's commands", "its link has few other users, so any frames that it knows will do";
    IGNORED_FRAMES = -30.0, "the adapter ignores most frames", "half of all frames are commands by chance";
    COMMANDS = 12.0, "the adapter's commands", "plain text never has these codes";
    PACED = 10.0, "a pause after each character, and nothing else moves", "a plain serial write has none";
    EXPECTED = 10.0, "text at the adapter's rate", "a display is asked for, and nothing else could be one";
    BINARY = Criterion::RULES_OUT, "many bytes are neither text nor commands", "binary data holds the command codes too";
    NO_SIGN = Criterion::RULES_OUT, "it is plain text", "that is more often a log";
}
/// A sender for these adapters pauses at least this long after most characters, of which there are so many.
const LEAST_PACING: Time = Time::us(250);
const MOSTLY_PACED: f64 = 0.7;
const LEAST_PAUSES: usize = 3;
/// Shares of the commands: the most that a faulty sender has ignored, and the least that make sense.
const MOST_IGNORED: f64 = 0.2;
const LEAST_USUAL: f64 = 0.75;

impl Controller for TextAdapters {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn side_pins(&self) -> &'static [Role] {
        &[]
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
            return Evidence::default()
                .check(if 2.0 * ignored > 1.0 { IGNORED_FRAMES } else { PULSE_COMMANDS }, true);
        }
        let accesses = traffic.accesses();
        let pauses = accesses
            .clone()
            .zip(accesses.clone().skip(1))
            .filter(|(one, next)| next.span.start - one.span.end > LEAST_PACING)
            .count();
        let has_pauses = pauses >= LEAST_PAUSES && share(pauses, accesses.count()) > MOSTLY_PACED;
        let is_paced = traffic.is_alone && has_pauses;
        let has_commands = commands.iter().any(|it| is_usual(it) && !matches!(it, TextCommand::Character(_)));
        // Binary protocols are full of low numbers, which show a glyph only after one is defined.
        let has_glyphs = commands.iter().any(|it| {
            matches!(it, TextCommand::UserGlyph { .. } | TextCommand::BuiltInGlyph { .. }) && is_usual(it)
        });
        let low_numbers = share_of(|command| matches!(command, TextCommand::Character(0x00..=0x07)));
        let usual = share_of(is_usual) - if has_glyphs && ignored == 0.0 { 0.0 } else { low_numbers };
        let is_text = usual >= LEAST_USUAL
            || has_commands && ignored == 0.0 && (low_numbers <= 1.0 - LEAST_USUAL || has_pauses);
        Evidence::default()
            .check(COMMANDS, has_commands)
            .check(PACED, is_paced)
            .check(EXPECTED, traffic.is_display_expected)
            .check(BINARY, ignored > MOST_IGNORED || !is_text && !traffic.is_display_expected)
            .check(NO_SIGN, !has_commands && !is_paced && !traffic.is_display_expected)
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

    fn drives(&self) -> &'static [Pairing] {
        TextLcd.protocols()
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
