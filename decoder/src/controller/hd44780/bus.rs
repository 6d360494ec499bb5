//! One controller as its pins drive it: from strobes to instructions, with the bus width and the busy time.

use super::memory::Hd44780;
use super::pairing_watch::PairingWatch;
use super::rewiring::Rewiring;
use super::text_watch::TextWatch;
use crate::base::{Command, Finding, Halves, Instruction, Output, Rule, Span, Time};
use crate::controller::Traffic;
use crate::transport::Access;

/// The oscillator that the profile's execution times are for, in hertz.
const NOMINAL_CLOCK: f64 = 270e3;
/// The waits after the first and the second function set of a reset by software.
const RESET_WAITS: [(&str, Time); 2] = [("first", Time::us(4100)), ("second", Time::us(100))];
/// No instruction takes a tenth of this, even at the slowest clock.
const LONGEST_BUSY: Time = Time::ms(40);

#[derive(Clone, Debug)]
pub(super) struct Chip {
    pub(super) lcd: Hd44780,
    fresh: Hd44780,
    rewiring: Rewiring,
    eight_bits: bool,
    is_late: bool,
    /// The first strobe is the second half of a byte that began before the capture.
    skip_first: bool,
    halves: Halves<Access>,
    /// The instruction at work, since when, and for how long.
    busy: Option<(Instruction, Time, Time)>,
    /// Since when every read has shown the busy flag.
    flag_set_since: Option<Time>,
    /// When each 8-bit function set came, while nothing else has since power-on.
    resets: Option<Vec<Time>>,
    clear_time: Option<Time>,
    other_time: Option<Time>,
    resolution: Time,
    pairing: PairingWatch,
    text: TextWatch,
}

impl Chip {
    /// Just after power-on.
    pub(super) fn new(lcd: Hd44780, traffic: &Traffic<'_>, rewiring: Rewiring) -> Chip {
        let slowness = traffic.settings.lcd_clock.map_or(1.0, |clock| NOMINAL_CLOCK / clock);
        let time = |key: &str| traffic.settings.limits.time("hd44780", key).map(|time| time.scaled(slowness));
        Chip {
            fresh: lcd.clone(),
            lcd,
            rewiring,
            eight_bits: true,
            is_late: false,
            skip_first: false,
            halves: Halves::new(),
            busy: None,
            flag_set_since: None,
            resets: Some(Vec::new()),
            clear_time: time("busy.clear"),
            other_time: time("busy.other"),
            resolution: traffic.resolution,
            pairing: PairingWatch::default(),
            text: TextWatch::new(traffic.settings.size.is_some()),
        }
    }

    /// The same chip after a set-up that the capture misses.
    pub(super) fn in_use(mut self, eight_bits: bool, skip_first: bool) -> Chip {
        self.lcd.switch_on();
        self.lcd.forget();
        self.text.assume_on();
        Chip { eight_bits, skip_first, is_late: true, resets: None, ..self }
    }

    pub(super) fn is_late(&self) -> bool {
        self.is_late
    }

    pub(super) fn power_on(&mut self) {
        (self.lcd, self.eight_bits, self.resets) = (self.fresh.clone(), true, Some(Vec::new()));
        (self.is_late, self.skip_first, self.halves, self.busy) = (false, false, Halves::new(), None);
    }

    pub(super) fn strobe(&mut self, strobe: Access, out: &mut dyn Output) {
        if let Some(byte) = self.assemble(strobe, out) {
            self.carry_out(byte, out);
        }
    }

    /// Takes a strobe, and gives the byte that it completes.
    pub(super) fn assemble(&mut self, strobe: Access, out: &mut dyn Output) -> Option<Access> {
        if std::mem::take(&mut self.skip_first) {
            out.finding(strobe.span, Finding::note("cut", "the capture begins inside a byte, which is left out"));
            return None;
        }
        if self.halves.pending().is_none() && (strobe.data || !strobe.read) && self.is_lost(strobe.span, out) {
            return None;
        }
        if self.eight_bits {
            // Pins that are not wired have pull-ups.
            let value = if strobe.bits == 8 { strobe.value } else { strobe.value << 4 | 0x0F };
            return Some(Access { value, bits: 8, ..strobe });
        }
        let halves @ [first, second] =
            self.halves.push(Access { value: strobe.value >> (strobe.bits - 4), bits: 4, ..strobe })?;
        self.pairing.check(halves, matches!(self.lcd.data(0), Instruction::Character(_)), out);
        let value = self.rewiring.join(halves).into();
        Some(Access { span: Span::new(first.span.start, second.span.end), value, bits: 8, ..first })
    }

    /// Whether a strobe is lost because it comes during a clear or home. After other instructions clones take it.
    fn is_lost(&mut self, strobe: Span, out: &mut dyn Output) -> bool {
        let Some((instruction, since, need)) = self.busy.take() else { return false };
        let pause = Span::new(since, strobe.end);
        if !out.pause(Rule::Busy, pause, need) {
            return false;
        }
        let lost = matches!(instruction, Instruction::Clear | Instruction::Home)
            && pause.length() + self.resolution < need;
        let effect = if lost { "is lost" } else { "may be lost, though fast clones take it" };
        let message = format!(
            "a strobe comes {} after \"{instruction}\" and {effect}; wait {need}, or read the busy flag",
            pause.length()
        );
        out.explain_pause(Rule::Busy, pause, need, pause, message);
        self.busy = lost.then_some((instruction, since, need));
        lost
    }

    pub(super) fn carry_out(&mut self, access: Access, out: &mut dyn Output) {
        let (span, value) = (access.span, access.byte());
        let instruction = match (access.data, access.read) {
            (false, false) => Instruction::from_code(value),
            (true, false) => self.lcd.data(value),
            (true, true) => Instruction::Read(value),
            (false, true) => Instruction::Status { busy: value >= 0x80, address: value & 0x7F },
        };
        out.command(span, Command::Lcd(instruction));
        let need = match instruction {
            Instruction::Status { busy, .. } => return self.poll(span, busy, out),
            Instruction::Clear | Instruction::Home => self.clear_time,
            _ => self.other_time,
        };
        (self.busy, self.flag_set_since) = (need.map(|need| (instruction, span.end, need)), None);
        self.time_the_reset(instruction, span, out);
        if let Instruction::FunctionSet { eight_bits, .. } = instruction {
            self.eight_bits = eight_bits || self.rewiring == Rewiring::AlwaysEightBits;
        }
        self.text.before(instruction, span, &self.lcd, out);
        if let Some(finding) = self.lcd.apply(instruction) {
            out.finding(span, finding);
        }
        self.text.after(instruction, &self.lcd);
    }

    fn poll(&mut self, span: Span, is_busy: bool, out: &mut dyn Output) {
        self.busy = self.busy.filter(|_| is_busy);
        self.flag_set_since = self.flag_set_since.or(Some(span.start)).filter(|_| is_busy);
        if let Some(since) = self.flag_set_since.filter(|&since| span.end - since > LONGEST_BUSY) {
            let message = format!(
                "the busy flag is still set after {LONGEST_BUSY} of polling, which no instruction takes; check the \
                 display's supply, R/W and D7, and that the data pins are inputs while reading"
            );
            out.finding(Span::new(since, span.end), Finding::error("busy-forever", message));
            // One finding is enough until the flag clears.
            self.flag_set_since = Some(Time::MAX);
        }
    }

    /// A reset by software is three 8-bit function sets, which a controller in an unknown state needs time for.
    fn time_the_reset(&mut self, instruction: Instruction, span: Span, out: &mut dyn Output) {
        let is_reset = matches!(instruction, Instruction::FunctionSet { eight_bits: true, .. });
        let Some(mut times) = self.resets.take().filter(|_| is_reset) else { return };
        times.push(span.end);
        if times.len() <= RESET_WAITS.len() {
            self.resets = Some(times);
            return;
        }
        for (pair, (which, need)) in times.windows(2).zip(RESET_WAITS) {
            let pause = Span::new(pair[0], pair[1]);
            if pause.length() + self.resolution < need {
                let message = format!(
                    "the start-up is too hasty, so the display may come up blank or garbled; wait {need} after the \
                     {which} function set, not {}",
                    pause.length()
                );
                out.finding(pause, Finding::error("hasty-start", message));
            }
        }
    }

    pub(super) fn finish(&mut self, end: Time, out: &mut dyn Output) {
        if let Some(half) = std::mem::replace(&mut self.halves, Halves::new()).pending() {
            self.pairing.half_is_left(half, end, self.is_late, out);
        }
        self.text.finish(end, &self.lcd, out);
    }
}
