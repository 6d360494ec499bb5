//! 7-segment digits: R. Seelig's driver on its pulse wire (`seg7-pulse`), and their own pins (`seg7-mux`).

use nom::Parser;
use nom::multi::count;
use nom::number::complete::u8 as byte;

use super::adapter::IdleWatch;
use super::{Controller, Model, Pairing, Position, Started, Traffic};
use crate::base::tally::share;
use crate::base::{
    Command, Common, Evidence, Notice, Output, ProtocolId, Result, Role, Scan, Screen, SegmentScreen, Span, Time,
    Work, criteria,
};
use crate::link::LinkKind;
use crate::transport::{Access, Direct};

pub(crate) struct PulseDigits;
pub(crate) struct ScannedDigits;

criteria! {
    CHARACTERS = 10.0, "patterns that read as characters", "only one pattern in three does by chance";
    ANY_PATTERNS = 7.5, "patterns for four digits", "any 32 bits are that, so the link must carry the proof";
}
/// The least share of legible patterns: of a sender's, which may animate, and of lines that are in the right order.
const HALF: f64 = 0.5;
const NEARLY_ALL: f64 = 0.9;

/// The share of some patterns that are characters.
fn legibility(patterns: impl Iterator<Item = u8> + Clone) -> f64 {
    share(patterns.clone().filter(|&pattern| SegmentScreen::character(pattern).is_some()).count(), patterns.count())
}

impl Controller for PulseDigits {
    fn protocols(&self) -> &'static [Pairing] {
        const PULSES: LinkKind = LinkKind::Pulse { bits: 32, glyph_opcode: None, table: "seg7-pulse" };
        const PROTOCOLS: &[Pairing] = &[Pairing::new("seg7-pulse", &Direct::on(PULSES)).limited_by("seg7-pulse")];
        PROTOCOLS
    }

    fn side_pins(&self) -> &'static [Role] {
        &[]
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let is_legible = legibility(traffic.accesses().flat_map(|access| access.value.to_be_bytes())) >= HALF;
        Evidence::default()
            .check(if is_legible || traffic.is_display_expected { CHARACTERS } else { ANY_PATTERNS }, true)
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let idle = IdleWatch::new(ProtocolId::SEG7_PULSE, &traffic.settings.limits);
        Ok(Started { varying: idle.rule(), ..Started::new(Driver { shown: SegmentScreen::new([0; 4]), idle }) })
    }

    fn position(&self) -> Position {
        Position::Adapter
    }

    fn drives(&self) -> &'static [Pairing] {
        ScannedDigits.protocols()
    }
}

#[derive(Clone, Debug)]
struct Driver {
    shown: SegmentScreen,
    idle: IdleWatch,
}

/// Four patterns, the leftmost first.
fn patterns(input: &[u8]) -> nom::IResult<&[u8], SegmentScreen> {
    count(byte, 4).map(SegmentScreen::new).parse(input)
}

impl Model for Driver {
    fn access(&mut self, Access { span, value, .. }: Access, out: &mut dyn Output) {
        self.idle.frame_comes(span, false, out);
        if let Ok((_, sent)) = patterns(&value.to_be_bytes()) {
            out.screen_changes(span.end, &|| self.screen());
            out.command(span, Command::Segments(sent.clone()));
            self.shown = sent;
            self.idle.frame_causes(span.end, Work::Other);
        }
    }

    fn notice(&mut self, span: Span, _notice: Notice, out: &mut dyn Output) {
        self.idle.frame_comes(span, false, out);
    }

    fn finish(&mut self, _end: Time, out: &mut dyn Output) {
        self.idle.finish(out);
    }

    fn screen(&self) -> Screen {
        Screen::Segments(self.shown.clone())
    }
}

impl Controller for ScannedDigits {
    fn protocols(&self) -> &'static [Pairing] {
        const PROTOCOLS: &[Pairing] =
            &[Pairing::new("seg7-mux", &Direct::on(LinkKind::Multiplex)).limited_by("seg7-mux")];
        PROTOCOLS
    }

    fn side_pins(&self) -> &'static [Role] {
        &[]
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        Evidence::default().check(CHARACTERS, legibility(traffic.accesses().map(Access::byte)) >= NEARLY_ALL)
    }

    /// The link has put its number of digits and its common side into the settings.
    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let digits =
            vec![Digit::default(); traffic.settings.size.map_or(1, |size| usize::from(size.width).clamp(1, 8))];
        Ok(Started::new(Scanner { digits, common: traffic.settings.common, unreported: None }))
    }
}

#[derive(Clone, Debug)]
struct Scanner {
    /// From the right.
    digits: Vec<Digit>,
    /// Absent where nothing is multiplexed.
    common: Option<Common>,
    /// The stretch over which the digits changed, and how many select periods have passed since.
    unreported: Option<(Span, usize)>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Digit {
    pattern: u8,
    first_lit: Time,
    last_period: Span,
    periods: u32,
    /// Without the last period.
    lit_for: Time,
}

impl Scanner {
    fn shown(&self) -> SegmentScreen {
        let watched = |digit: &Digit| (digit.last_period.start - digit.first_lit).seconds();
        let scan = self.common.map(|common| {
            let busiest = self.digits.iter().filter(|digit| digit.periods > 1).max_by_key(|digit| digit.periods);
            let duty =
                |digit: &Digit| if digit.periods > 1 { digit.lit_for.seconds() / watched(digit) } else { 0.0 };
            let refresh_hz = busiest.map(|digit| f64::from(digit.periods - 1) / watched(digit));
            Scan { common, refresh_hz, duty: self.digits.iter().rev().map(duty).collect() }
        });
        SegmentScreen { segments: self.digits.iter().rev().map(|digit| digit.pattern).collect(), scan }
    }
}

impl Model for Scanner {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        let (span, index, pattern) = (access.span, usize::from(access.unit), access.byte());
        let Some(shown) = self.digits.get(index).map(|digit| digit.pattern) else { return };
        if shown != pattern {
            out.screen_changes(span.end, &|| self.screen());
            self.unreported =
                Some((Span::new(self.unreported.map_or(span.start, |(since, _)| since.start), span.end), 0));
        }
        let digit = &mut self.digits[index];
        if digit.periods == 0 {
            digit.first_lit = span.start;
        }
        digit.lit_for += std::mem::replace(&mut digit.last_period, span).length();
        (digit.pattern, digit.periods) = (pattern, digit.periods.saturating_add(1));
        // The digits change one by one, so the timeline waits for a whole scan.
        if let Some((_, periods)) = &mut self.unreported {
            *periods += 1;
            if *periods >= self.digits.len() {
                self.finish(span.end, out);
            }
        }
    }

    fn finish(&mut self, _end: Time, out: &mut dyn Output) {
        if let Some((span, _)) = self.unreported.take() {
            out.command(span, Command::Segments(self.shown()));
        }
    }

    fn screen(&self) -> Screen {
        Screen::Segments(self.shown())
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{reading, run, run_steps, sized, steps};
    use super::*;
    use crate::transport::Step;

    #[test]
    fn a_frame_holds_the_leftmost_digit_first() {
        let outcome = run(&PulseDigits, "+065BCF66");
        assert!(reading(&outcome.screen) == "123.4" && outcome.points > run(&PulseDigits, "+20DF10EF").points);
    }

    #[test]
    fn a_whole_scan_is_one_command() {
        let mut steps = steps("+06 +5B +06 +5B +06");
        for (unit, step) in [1, 0].into_iter().cycle().zip(&mut steps) {
            if let Step::Access(access) = step {
                access.unit = unit;
            }
        }
        assert_eq!(run_steps(&ScannedDigits, &steps, &sized("2x1")).commands, ["show \"12\" (06 5B)"]);
    }
}
