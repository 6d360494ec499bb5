//! The traffic on which limits are verified together, and the corners of the timing that it is sent at.

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::Rule;
use lcdscope_decoder::{ProtocolId, Result};

use super::{Range, SHIFT_STEPS};
use crate::bench::Beginning;
use crate::script::Step;
use crate::suite::{defined_only, steps};

/// A burst lasts about this long. Firmware that falls behind by 3 % of it has not caught up when the screen is read.
const BURST_SECONDS: f64 = 0.4;
/// Rough times of a command's frames and of one step of a shift, for the length of a burst.
const FRAMES_SECONDS: f64 = 2e-3;
const LEAST_STEP_SECONDS: f64 = 100e-6;
const FEWEST_IN_BURST: usize = 3;
/// At how many phases a command is tried by itself.
const PHASES: u32 = 6;
/// Of 7-segment frames only the last shows, so they need many more runs than text for as many edges.
const DIGIT_RUNS: u32 = 384;
const RANDOM_RUNS: u32 = 32;
const RANDOM_COMMANDS: usize = 16;

/// The rules of a pulse frame. A [`Corner`] counts them in this order.
pub(super) const PULSE_RULES: [Rule; 4] = [Rule::StartLow, Rule::ZeroHigh, Rule::OneHigh, Rule::Low];

/// Which end of its range each time is at.
#[derive(Clone, Copy, Debug)]
pub(super) enum Corner {
    /// Rule n is at its slow end throughout if bit n is set, and else at its quick end. A UART has only bit 0.
    Steady(u32),
    /// Each single level is at an end of its own, or between them: a level that ends just as the firmware's timer
    /// ticks is noticed late.
    Mixed,
}

pub(super) struct Trial {
    pub(super) steps: Vec<Step>,
    pub(super) corner: Corner,
    /// Sets the phase, and the choices of a mixed corner.
    pub(super) seed: u32,
    pub(super) is_burst: bool,
}

/// Numbers that look random, and are the same in every run.
pub(super) fn scattered(seed: u32) -> impl FnMut() -> u32 {
    // Knuth's linear congruential generator, of which only the upper bits are good.
    let mut state = u64::from(seed);
    let mut next = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as u32
    };
    next();
    next
}

/// A command, and the pauses that it is followed by or holds.
struct Command {
    text: &'static str,
    pauses: &'static [Work],
    /// It is also tried before and after each other such command.
    is_paired: bool,
    shift_steps: u8,
}

fn commands(protocol: ProtocolId) -> Vec<Command> {
    use Work::*;
    let paired = |text, pauses| Command { text, pauses, is_paired: true, shift_steps: 0 };
    let alone = |text, pauses| Command { is_paired: false, ..paired(text, pauses) };
    let shift = |text, shift_steps| Command { shift_steps, ..alone(text, &[Shift(SHIFT_STEPS)]) };
    let mut commands = vec![
        paired(r#"print "x""#, &[Character]),
        paired(r#"print "\t""#, &[Character]),
        paired(r#"print "\r""#, &[Character]),
        paired("cursor on", &[Character]),
        alone(r#"print "\r\t\t\t\t""#, &[Character]),
        alone(r#"print "\rwxyz0123\t""#, &[Character]),
        paired(r#"print "\b""#, &[Character]),
        alone(r#"print "x\b""#, &[Character]),
        alone(r#"print "\r0123456789ABC""#, &[Character]),
        alone("cursor off; cursor on", &[Character]),
        paired("goto 3 2", &[Other, CommandByte]),
        alone("goto 9 1", &[Other, CommandByte]),
        paired("shift left 0", &[Other, CommandByte]),
        alone(
            if protocol == ProtocolId::STX_PULSE { "raw 0xF41; raw 0x0FF" } else { "raw 0x80; raw 0xFF; raw 0x41" },
            &[Other, CommandByte],
        ),
        paired(r#"print "\n""#, &[LineFeed, Scroll]),
        alone(r#"print "\rA B C D E F G H \n\r a b c d e f g h\r\n""#, &[Scroll]),
        alone(r#"goto 16 2; print "a\n"; goto 1 2; print "b\n""#, &[Scroll]),
        paired("clear", &[Clear]),
        alone(r#"clear; goto 1 1; print "x""#, &[Clear]),
        paired("glyph 1 23", &[Glyph]),
        alone("glyph 1 0", &[Glyph]),
        paired("define 2 21 10 1 30 17 4 27 9", &[GlyphCommand, GlyphRow, Glyph]),
        alone("define 2 255 0 254 1 128 127 85 170", &[GlyphCommand, GlyphRow, Glyph]),
        Command { is_paired: true, ..shift("shift right 1", 1) },
        shift("shift left 1", 1),
        Command { is_paired: true, ..shift("shift left 2", 2) },
        shift("shift right 3", 3),
        shift("shift left 4", 4),
        shift("shift right 6", 6),
        shift("shift left 9", 9),
        shift("shift right 255", 255),
        shift("shift left 255", 255),
    ];
    commands.extend((protocol != ProtocolId::STX_ARDUINO).then(|| paired("contrast 90", &[Other, CommandByte])));
    commands
}

/// Makes trials, each with a seed of its own.
pub(super) struct Trials {
    protocol: ProtocolId,
    count: u32,
}

impl Trials {
    pub(super) fn new(protocol: ProtocolId) -> Trials {
        Trials { protocol, count: 0 }
    }

    fn trial(&mut self, text: &str, corner: Corner) -> Result<Trial> {
        self.count += 1;
        let steps = defined_only(self.protocol, Beginning::Cleared, &steps(text)?);
        Ok(Trial { steps, corner, seed: self.count, is_burst: false })
    }

    fn digit_frames(&self, count: u32) -> String {
        let mut next = scattered(self.count);
        (0..count).map(|_| format!("raw {};", next() << 1 ^ next())).collect()
    }

    /// Commands between text that makes their work costly, and text that shows whether they got through.
    fn among_text(&mut self, commands: &str, row: u32, corner: Corner) -> Result<Trial> {
        let before = if commands.contains(r"\n") {
            r#"print "abcdefghijklmnop\r\n0123456789ABCDEF""#
        } else {
            r#"print "ab""#
        };
        self.trial(&format!(r#"{before}; goto 6 {row}; {commands}; print "U%1%2V""#), corner)
    }

    /// For the limits of a pulse or of the baud rate: every corner.
    pub(super) fn of_link(&mut self) -> Result<Vec<Trial>> {
        let steady = if self.protocol.baud().is_some() { 2 } else { 1 << PULSE_RULES.len() };
        let runs = if self.protocol.is_text_adapter() { 6 * steady.max(PHASES) } else { DIGIT_RUNS };
        let trial = |run: u32| {
            let corner = match run % 3 {
                // The quickest corner has the most edges that an interrupt can hide.
                0 => Corner::Steady(0),
                1 if self.protocol.baud().is_none() => Corner::Mixed,
                1 => Corner::Steady(1),
                _ => Corner::Steady(run / 3 % steady),
            };
            if self.protocol.is_text_adapter() {
                self.trial(
                    r#"print "U*~ ?@"; define 2 255 0 254 1 128 127 85 170; goto 9 2; print "%2\x1F`""#,
                    corner,
                )
            } else {
                self.trial(&self.digit_frames(1), corner)
            }
        };
        (0..runs).map(trial).collect()
    }

    /// For one pause, when those after the `earlier` kinds of work are at their limits: each command that it
    /// belongs to alone, beside each other command, and in a burst.
    pub(super) fn of_pause(&mut self, pause: &Range, earlier: &[Work]) -> Result<Vec<Trial>> {
        let corner = |run: u32| [Corner::Steady(0), Corner::Mixed][run as usize % 2];
        if !self.protocol.is_text_adapter() {
            return (0..DIGIT_RUNS).map(|run| self.trial(&self.digit_frames(2 + run % 4), corner(run))).collect();
        }
        let (commands, mut trials) = (commands(self.protocol), Vec::new());
        let has_pause = |command: &Command| pause.after.is_some_and(|(work, _)| command.pauses.contains(&work));
        let is_tight =
            |command: &Command| has_pause(command) || command.pauses.iter().any(|work| earlier.contains(work));

        for command in commands.iter().filter(|command| has_pause(command)) {
            let phases = if command.shift_steps == u8::MAX { 1 } else { PHASES };
            for run in 0..phases {
                trials.push(self.among_text(command.text, 1 + run / 2 % 2, corner(run))?);
            }
        }
        let paired = || commands.iter().filter(|command| command.is_paired && is_tight(command));
        for (first, second) in paired().flat_map(|first| paired().map(move |second| (first, second))) {
            for row in [1, 2].into_iter().filter(|_| has_pause(first) || has_pause(second)) {
                trials.push(self.among_text(
                    &format!("{}; {}", first.text, second.text),
                    row,
                    Corner::Steady(0),
                )?);
            }
        }
        for command in commands.iter().filter(|command| has_pause(command)) {
            let work = match command.shift_steps {
                0 => pause.min,
                steps => f64::from(steps) * pause.min.max(LEAST_STEP_SECONDS),
            };
            let frames = steps(command.text)?
                .iter()
                .map(|step| if let Step::Print(codes) = step { codes.len() } else { 1 })
                .sum::<usize>();
            let count = (BURST_SECONDS / (work + FRAMES_SECONDS * frames as f64)) as usize;
            let burst = vec![command.text; count.max(FEWEST_IN_BURST)].join("; ");
            // The burst may have left the place beyond the window.
            let trial = self.among_text(&format!(r#"{burst}; print "\r""#), 1, Corner::Steady(0))?;
            trials.push(Trial { is_burst: true, ..trial });
        }
        Ok(trials)
    }

    /// For all limits at once: commands in random order.
    pub(super) fn of_everything(&mut self) -> Result<Vec<Trial>> {
        if !self.protocol.is_text_adapter() {
            return self.of_link();
        }
        let mut commands = commands(self.protocol);
        commands.retain(|command| command.shift_steps < u8::MAX);
        let trial = |run: u32| {
            let mut next = scattered(self.count);
            let chosen: Vec<&str> =
                (0..RANDOM_COMMANDS).map(|_| commands[next() as usize % commands.len()].text).collect();
            let corner = if run.is_multiple_of(2) { Corner::Mixed } else { Corner::Steady(run / 2) };
            self.among_text(&chosen.join("; "), 1, corner)
        };
        (0..RANDOM_RUNS).map(trial).collect()
    }
}
