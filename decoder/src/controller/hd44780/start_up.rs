//! Finds the state that a controller is in when the capture begins.

use super::bus::Chip;
use super::legibility::usualness;
use crate::base::{Command, Content, Event, Halves, Instruction, Severity, Time};
use crate::transport::Access;

/// How many strobes decide where the bytes begin.
const TRIAL_STROBES: usize = 160;

/// A chip fresh from power-on, or else one that is in use, with the bytes beginning where they make most sense.
pub(super) fn before_first_strobe(fresh: Chip, strobes: &[Access], is_powered_on: bool) -> Chip {
    let strobes = &strobes[..strobes.len().min(TRIAL_STROBES)];
    let Some(first) = strobes.first().filter(|_| !is_powered_on) else { return fresh };
    let is_wide = first.bits == 8;
    let in_use = |skip_first: bool| fresh.clone().in_use(is_wide, skip_first);
    let (from_power_on, running) = (Trial::new(&fresh, strobes), Trial::new(&in_use(false), strobes));
    // Power-on has cleared the display, so a set-up that clears it twice running is wiping one that is in use. That
    // reading is taken where it spares the sender a fault.
    let is_wiping = running.clears_twice() && running.faults_in_set_up() < from_power_on.faults_in_set_up();
    if from_power_on.function_sets() >= if is_wide { 1 } else { 2 } && !is_wiping {
        return fresh;
    }
    in_use(!is_wide && Trial::new(&in_use(true), strobes).oddity(&strobes[1..]) < running.oddity(strobes))
}

/// What a chip makes of some strobes.
struct Trial(Vec<Event>);

impl Trial {
    fn new(chip: &Chip, strobes: &[Access]) -> Trial {
        let (mut chip, mut events) = (chip.clone(), Vec::new());
        strobes.iter().for_each(|&strobe| chip.strobe(strobe, &mut events));
        Trial(events)
    }

    /// The events before the first data. Pins that settle at power-on may make one stray strobe.
    fn set_up(&self) -> &[Event] {
        let is_data = |event: &Event| {
            matches!(instruction(event), Some(Instruction::Character(_) | Instruction::GlyphRow(_)))
        };
        &self.0[..self.0.iter().skip(1).position(is_data).map_or(self.0.len(), |first| first + 1)]
    }

    fn function_sets(&self) -> usize {
        self.set_up()
            .iter()
            .filter(|event| matches!(instruction(event), Some(Instruction::FunctionSet { .. })))
            .count()
    }

    /// Whether the first clear is followed by another at once.
    fn clears_twice(&self) -> bool {
        /// A few times what a clear takes. After a longer pause, the second one is the application's.
        const AT_ONCE: Time = Time::ms(10);

        let timed = self.set_up().iter().filter_map(|event| Some((instruction(event)?, event.span.end)));
        let mut from_clear = timed.skip_while(|first| first.0 != Instruction::Clear);
        let two = from_clear.next().zip(from_clear.next());
        two.is_some_and(|(first, second)| second.0 == Instruction::Clear && second.1 - first.1 < AT_ONCE)
    }

    fn faults_in_set_up(&self) -> usize {
        self.set_up().iter().filter(|event| warning_kind(event).is_some()).count()
    }

    /// How odd the traffic looks, if its bytes begin at the first of `strobes`.
    fn oddity(&self, strobes: &[Access]) -> usize {
        /// A fault weighs as much as this many odd characters, and a byte with a pause inside as much as that many.
        const FAULT: usize = 8;
        const SPLIT: usize = 2;

        let is_unusual = |access: &Instruction| match *access {
            Instruction::Character(code) => code >= 0x10 && usualness(true, code) < 0.0,
            other => matches!(other, Instruction::FunctionSet { .. }),
        };
        // The halves of a byte lie closer together than the bytes.
        let gaps = |skipped: usize| {
            let mut halves = Halves::new();
            let bytes = strobes.iter().skip(skipped).filter_map(move |strobe| halves.push(strobe.span.end));
            bytes.map(|[first, second]| second - first)
        };
        let split = gaps(0).zip(gaps(1)).filter(|&(inside, between)| inside > between.scaled(1.2));
        FAULT * self.0.iter().filter(|event| warning_kind(event).is_some_and(|kind| kind != "busy")).count()
            + SPLIT * split.count()
            + self.0.iter().filter_map(instruction).filter(is_unusual).count()
    }
}

fn instruction(event: &Event) -> Option<Instruction> {
    if let Content::Command(Command::Lcd(instruction)) = event.content { Some(instruction) } else { None }
}

fn warning_kind(event: &Event) -> Option<&'static str> {
    match &event.content {
        Content::Finding(finding) if finding.severity == Severity::Warning => Some(finding.kind),
        _ => None,
    }
}
