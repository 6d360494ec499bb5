//! `seg7-pulse` and `seg7-mux`.

use nom::Parser;
use nom::multi::count;
use nom::number::complete::u8 as byte;

use super::idle::IdleWatch;
use super::stack::{Reader, Stack, frames_of};
use super::{Context, Output, Prepared, Traits, pulse};
use crate::display::{Scan, Screen, SegmentScreen, Work};
use crate::link::Multiplex;
use crate::signal::Sample;
use crate::time::median;
use crate::{Command, Common, Frame, Result, Role, Span, Time};

#[derive(Clone, Debug)]
struct Driver {
    shown: SegmentScreen,
    idle: IdleWatch,
}

pub(super) fn prepare_pulse(context: &Context<'_>) -> Result<Prepared> {
    let driver = Driver {
        shown: SegmentScreen::new([0; 4]),
        idle: IdleWatch::new(context.protocol, &context.options.limits),
    };
    let stack = Stack(pulse::link(context, 32)?, driver);
    let traits =
        Traits { varying: stack.1.idle.rule(), ..pulse::traits(context, &stack.clone().trial(context.sample), 32) };
    Ok(stack.prepared(traits))
}

/// Four patterns, the leftmost first.
fn patterns(input: &[u8]) -> nom::IResult<&[u8], SegmentScreen> {
    count(byte, 4).map(SegmentScreen::new).parse(input)
}

impl Reader for Driver {
    fn frame(&mut self, span: Span, frame: Frame, out: &mut Output<'_>) {
        self.idle.frame_comes(span, false, out);
        if let Some((_, sent)) = frame.value().map(u32::to_be_bytes).as_ref().and_then(|bytes| patterns(bytes).ok())
        {
            out.screen_ends(span.end, &|| Screen::Segments(self.shown.clone()));
            out.command(span, Command::Segments(sent.clone()));
            self.shown = sent;
            self.idle.frame_causes(span.end, Work::Other);
        }
    }

    fn finish(&mut self, _end: Time, out: &mut Output<'_>) {
        self.idle.finish(out);
    }

    fn screen(&self) -> Option<Screen> {
        Some(Screen::Segments(self.shown.clone()))
    }

    fn pulse_bits(&self) -> u8 {
        32
    }
}

#[derive(Clone, Debug)]
struct Scanner {
    /// From the right.
    digits: Vec<Digit>,
    /// Absent where nothing is multiplexed.
    common: Option<Common>,
    /// Patterns without a pin for the point.
    mask: u8,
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

pub(super) fn prepare_multiplexed(context: &Context<'_>) -> Result<Prepared> {
    let (sample, given) = (context.sample, context.options.common);
    let selects: Vec<Role> = Role::DIGITS.into_iter().filter(|&role| sample.has(role)).collect();
    let is_static = selects.iter().all(|&role| sample.edges(role).next().is_none());
    let mask = if sample.has(Role::Dp) { 0xFF } else { 0x7F };
    let link_for = |(select_high, segments_high): (bool, bool)| {
        let mut link = Multiplex::new(&selects, select_high, segments_high);
        let periods = selects.iter().flat_map(|&role| sample.levels(role)).filter(|level| level.0 == select_high);
        link.shortest_period = median(periods.map(|level| level.1)).unwrap_or(Time::ZERO) / 20;
        link.is_static = is_static;
        link
    };
    // The direct wirings come first, then those with a transistor per digit.
    let polarities = [(false, true), (true, false), (true, true), (false, false)].into_iter().filter(
        |&(select_high, segments_high)| {
            let common = given.or(selects.is_empty().then_some(Common::Cathode));
            common.is_none_or(|common| segments_high == (common == Common::Cathode))
                && select_level(sample, &selects).is_none_or(|level| level == select_high)
        },
    );
    let rated = polarities.map(|polarity| (polarity, legibility(&frames_of(link_for(polarity), sample), mask)));
    let (polarity, _) =
        rated.reduce(|best, next| if next.1 > best.1 + 0.2 { next } else { best }).unwrap_or_default();

    let common = if polarity.1 { Common::Cathode } else { Common::Anode };
    let scanner = Scanner {
        digits: vec![Digit::default(); selects.len().max(1)],
        common: (!is_static).then_some(common),
        mask,
        unreported: None,
    };
    let link = link_for(polarity);
    let mut traits = Traits { tables: vec![context.protocol.to_string()], ..Traits::default() };
    traits.fit = if frames_of(link.clone(), sample).is_empty() { 0.0 } else { 1.0 };
    traits.settings = vec![crate::event::count(scanner.digits.len() as u64, "digit"), format!("common {common}")];
    if let Some(first) = selects.first().filter(|&&first| first != Role::Dig0 && selects.len() > 1) {
        traits.notes.push(format!(
            "{first} is taken as the rightmost digit; --pin dig0=CHANNEL and so on gives another order"
        ));
    }
    Ok(Stack(link, scanner).prepared(traits))
}

/// The level at which at most one digit is selected at a time, if only one level is like that.
fn select_level(sample: &Sample, selects: &[Role]) -> Option<bool> {
    if let [only] = *selects {
        // A lone digit has no other to take turns with, so it is lit for most of the time.
        let time_at = |high: bool| {
            sample.levels(only).filter(|level| level.0 == high).map(|level| level.1.seconds()).sum::<f64>()
        };
        return Some(time_at(true) > time_at(false)).filter(|_| time_at(true) != time_at(false));
    }
    let crowded_for = |high: bool| {
        let crowded = sample
            .stretches()
            .filter(|(change, _)| selects.iter().filter(|&&role| change.is_high(role) == high).count() > 1);
        // The pins may rest in any state before the scan begins.
        crowded.map(|stretch| stretch.1.min(Time::ms(5)).seconds()).sum::<f64>()
    };
    let (high, low) = (crowded_for(true), crowded_for(false));
    ((high - low).abs() > 0.5 * high.max(low)).then_some(high < low)
}

/// How much the patterns look like characters, from -1 to 1. Few points are lit on a real display.
fn legibility(frames: &[(Span, Frame)], mask: u8) -> f64 {
    let patterns = frames.iter().filter_map(|(_, frame)| frame.value()).map(|pattern| pattern as u8 & mask);
    let merit = |pattern: u8| {
        f64::from(u8::from(SegmentScreen::character(pattern).is_some())) - 0.3 * f64::from(pattern >> 7)
    };
    patterns.map(merit).sum::<f64>() / frames.len().max(1) as f64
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

impl Reader for Scanner {
    fn frame(&mut self, span: Span, frame: Frame, out: &mut Output<'_>) {
        let Frame::Digit { digit, segments } = frame else { return };
        let (index, pattern) = (usize::from(digit), segments & self.mask);
        if self.digits[index].pattern != pattern {
            out.screen_ends(span.end, &|| Screen::Segments(self.shown()));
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

    fn finish(&mut self, _end: Time, out: &mut Output<'_>) {
        if let Some((span, _)) = self.unreported.take() {
            out.command(span, Command::Segments(self.shown()));
        }
    }

    fn screen(&self) -> Option<Screen> {
        Some(Screen::Segments(self.shown()))
    }
}
