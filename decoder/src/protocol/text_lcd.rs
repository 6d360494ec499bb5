//! `hd44780`: from strobes to instructions, with the controller's bus width and busy time.

use super::stack::{Reader, Stack, collect, frames_of};
use super::{Context, Output, Prepared, Traits, share};
use crate::display::{Hd44780, Instruction, Screen, TextScreen};
use crate::link::EnableBus;
use crate::time::median;
use crate::timing::Rule;
use crate::{Command, Content, Event, Finding, Frame, Result, Role, Severity, Span, Supply, Time};

/// How many strobes decide where the bytes begin.
const TRIAL_STROBES: usize = 160;

#[derive(Clone, Debug)]
pub(super) struct Controller {
    lcd: Hd44780,
    pub(super) backlight: Option<bool>,
    eight_bits: bool,
    /// The first strobe is the second half of a byte that began before the capture.
    skip_first: bool,
    first_half: Option<Access>,
    /// The instruction at work, since when, and for how long.
    busy: Option<(Instruction, Time, Time)>,
    clear_time: Option<Time>,
    other_time: Option<Time>,
    resolution: Time,
}

#[derive(Clone, Copy, Debug)]
struct Access {
    span: Span,
    value: u8,
    data: bool,
    read: bool,
}

pub(super) fn prepare(context: &Context<'_>) -> Result<Prepared> {
    let sample = context.sample;
    let eight_wired = [Role::D0, Role::D1, Role::D2, Role::D3].iter().all(|&role| sample.has(role));
    let mut link = EnableBus::new(eight_wired);
    // A pin that is high from power-on is no strobe, but one that set the analyzer off is.
    let usual_high = median(sample.levels(Role::E).filter(|level| level.0).map(|level| level.1));
    if let (Some(start), Some(fall), Some(usual)) =
        (sample.changes.first(), sample.edges(Role::E).next(), usual_high)
    {
        link.triggered = start.is_high(Role::E) && fall.time - start.time <= usual * 2;
    }
    let mut traits =
        Traits { settings: vec![format!("{} data pins", if eight_wired { 8 } else { 4 })], ..Traits::default() };
    let controller = Controller::for_strobes(context, &frames_of(link.clone(), sample), &mut traits)?;
    Ok(Stack(link, controller).prepared(traits))
}

impl Controller {
    /// A controller in the state that explains a capture's first strobes best.
    pub(super) fn for_strobes(
        context: &Context<'_>,
        strobes: &[(Span, Frame)],
        traits: &mut Traits,
    ) -> Result<Controller> {
        let limits = &context.options.limits;
        let mut controller = Controller {
            lcd: context.text_lcd()?,
            backlight: None,
            eight_bits: true,
            skip_first: false,
            first_half: None,
            busy: None,
            clear_time: limits.time("hd44780", "busy.clear"),
            other_time: limits.time("hd44780", "busy.other"),
            resolution: context.sample.resolution,
        };
        let first = &strobes[..strobes.len().min(TRIAL_STROBES)];
        let eight_wired = matches!(first.first(), Some((_, Frame::Strobe { bits: 8, .. })));
        if !first.is_empty() && !controller.is_being_set_up(first, eight_wired) {
            controller.lcd.switch_on();
            controller.lcd.forget();
            controller.eight_bits = eight_wired;
            controller.skip_first =
                !eight_wired && controller.oddity(first, true) < controller.oddity(first, false);
            traits.mid_traffic = true;
            traits.notes.push("the capture begins mid-traffic, so the earlier screen is unknown".to_owned());
        }
        let events = controller.trial(strobes);
        let is_fault = |finding: &Finding| finding.kind == "half-byte" || finding.kind == "undefined";
        let faults = warnings(&events).filter(|finding| is_fault(finding)).count();
        let accesses = instructions(&events).count();
        traits.fit = share(accesses, accesses + 3 * faults);
        let table = if context.options.supply == Some(Supply::ThreeVolts) { "hd44780-3v" } else { "hd44780" };
        traits.tables.push(table.to_owned());
        traits.varying = Some(Rule::Busy);
        Ok(controller)
    }

    fn trial(&self, strobes: &[(Span, Frame)]) -> Vec<Event> {
        let mut controller = self.clone();
        collect(|out| strobes.iter().for_each(|&(span, frame)| controller.frame(span, frame, out)))
    }

    /// Whether the strobes begin with an initialisation from power-on, which four pins need two function sets for.
    fn is_being_set_up(&self, strobes: &[(Span, Frame)], eight_wired: bool) -> bool {
        let events = self.trial(strobes);
        let is_data =
            |instruction: &Instruction| matches!(instruction, Instruction::Character(_) | Instruction::GlyphRow(_));
        // Pins that settle at power-on may make one stray strobe.
        let set_up =
            instructions(&events).enumerate().take_while(|(index, access)| *index == 0 || !is_data(access));
        let function_sets = set_up.filter(|(_, access)| matches!(access, Instruction::FunctionSet { .. })).count();
        function_sets >= if eight_wired { 1 } else { 2 } && !begins_with_uart_clear(strobes)
    }

    /// How odd the traffic looks with the bytes beginning at the first strobe, or else the second.
    fn oddity(&self, strobes: &[(Span, Frame)], skip_first: bool) -> usize {
        let events = Controller { skip_first, ..self.clone() }.trial(strobes);
        let is_unusual = |access: &Instruction| matches!(access, Instruction::Character(0x10..0x20 | 0x7F..) | Instruction::FunctionSet { .. });
        // The halves of a byte lie closer together than the bytes.
        let triples = strobes[usize::from(skip_first)..].windows(3).step_by(2);
        let split =
            triples.filter(|three| three[1].0.end - three[0].0.end > (three[2].0.end - three[1].0.end).scaled(1.2));
        8 * warnings(&events).filter(|finding| finding.kind != "busy").count()
            + 2 * split.count()
            + instructions(&events).filter(is_unusual).count()
    }

    fn text_screen(&self) -> TextScreen {
        let mut screen = self.lcd.screen();
        screen.backlight = self.backlight;
        screen
    }

    pub(super) fn set_backlight(&mut self, now: Time, on: bool, out: &mut Output<'_>) {
        if self.backlight != Some(on) {
            out.screen_ends(now, &|| Screen::Text(self.text_screen()));
            self.backlight = Some(on);
        }
    }

    /// Whether a strobe is lost because it comes during a clear or home. After other instructions clones take it.
    fn is_lost(&mut self, strobe: Span, out: &mut Output<'_>) -> bool {
        let Some((instruction, since, need)) = self.busy.take() else { return false };
        let pause = Span::new(since, strobe.end);
        let Some(short) = out.short_pause(Rule::Busy, pause, need) else { return false };
        let lost = matches!(instruction, Instruction::Clear | Instruction::Home)
            && pause.length() + self.resolution < need;
        let effect = if lost { "is lost" } else { "may be lost, though fast clones take it" };
        let message = format!(
            "a strobe comes {} after \"{instruction}\" and {effect}; wait {need}, or read the busy flag",
            pause.length()
        );
        out.explain(Rule::Busy, pause, short, message);
        self.busy = lost.then_some((instruction, since, need));
        lost
    }

    fn carry_out(&mut self, Access { span, value, data, read }: Access, out: &mut Output<'_>) {
        let instruction = match (data, read) {
            (false, false) => Instruction::from_code(value),
            (true, false) => self.lcd.data(value),
            (true, true) => Instruction::Read(value),
            (false, true) => Instruction::Status { busy: value >= 0x80, address: value & 0x7F },
        };
        out.command(span, Command::Lcd(instruction));
        let need = match instruction {
            Instruction::Status { busy, .. } => {
                self.busy = self.busy.filter(|_| busy);
                return;
            }
            Instruction::Clear | Instruction::Home => self.clear_time,
            _ => self.other_time,
        };
        self.busy = need.map(|need| (instruction, span.end, need));
        if let Instruction::FunctionSet { eight_bits, .. } = instruction {
            self.eight_bits = eight_bits;
        }
        out.screen_ends(span.end, &|| Screen::Text(self.text_screen()));
        if let Some(finding) = self.lcd.apply(instruction) {
            out.finding(span, finding);
        }
    }
}

impl Reader for Controller {
    fn frame(&mut self, span: Span, frame: Frame, out: &mut Output<'_>) {
        let Frame::Strobe { value, bits, data, read } = frame else { return };
        if std::mem::take(&mut self.skip_first) {
            return out.finding(span, Finding::note("cut", "the capture begins inside a byte, which is left out"));
        }
        if self.first_half.is_none() && (data || !read) && self.is_lost(span, out) {
            return;
        }
        // Pins that are not wired have pull-ups.
        let access = Access { span, value: if bits == 8 { value } else { value << 4 | 0x0F }, data, read };
        match self.first_half.take() {
            None if self.eight_bits => self.carry_out(access, out),
            None => self.first_half = Some(access),
            Some(first) => {
                let span = Span::new(first.span.start, span.end);
                self.carry_out(Access { span, value: first.value & 0xF0 | access.value >> 4, ..first }, out);
                if (first.data, first.read) != (data, read) {
                    let message = "RS or R/W changes between the halves of a byte: a strobe was lost or is extra, \
                        and the halves stay swapped until the next initialisation";
                    out.finding(span, Finding::warning("half-byte", message));
                }
            }
        }
    }

    fn finish(&mut self, _end: Time, out: &mut Output<'_>) {
        if let Some(half) = self.first_half.take() {
            out.finding(half.span, Finding::note("half-byte", "the capture ends after half a byte"));
        }
    }

    fn screen(&self) -> Option<Screen> {
        Some(Screen::Text(self.text_screen()))
    }
}

/// The shipped UART adapter clears by repeating its start-up with one more 01, to a controller already 4 bits wide.
fn begins_with_uart_clear(strobes: &[(Span, Frame)]) -> bool {
    const NIBBLES: [u32; 14] = [2, 0, 2, 0, 2, 0, 2, 8, 0, 0xC, 0, 1, 0, 1];
    strobes.iter().filter_map(|strobe| strobe.1.value()).take(NIBBLES.len()).eq(NIBBLES)
        && strobes[12].0.end - strobes[11].0.end < Time::ms(10)
}

fn instructions(events: &[Event]) -> impl Iterator<Item = Instruction> {
    events.iter().filter_map(|event| match event.content {
        Content::Command(Command::Lcd(instruction)) => Some(instruction),
        _ => None,
    })
}

fn warnings(events: &[Event]) -> impl Iterator<Item = &Finding> {
    events.iter().filter_map(|event| match &event.content {
        Content::Finding(finding) if finding.severity == Severity::Warning => Some(finding),
        _ => None,
    })
}
