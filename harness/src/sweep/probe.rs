//! Whether a timing works, and where it stops working.

use lcdscope_decoder::display::Work;
use lcdscope_decoder::{Error, ProtocolId, Result, Time};

use crate::bench::Bench;
use crate::device::Crash;
use crate::script::Step;
use crate::sender::Timing;
use crate::suite::steps;

/// How many phases of the device's polling loop a value is tried at during the search, and to confirm its result.
const SEARCH_PHASES: u32 = 6;
const CONFIRMING_PHASES: u32 = 24;

/// Commands whose loss or misreading shows on the screen.
pub(super) struct Message(Vec<Step>);

impl Message {
    fn parse(text: &str) -> Result<Message> {
        steps(text).map(Message)
    }

    pub(super) fn short(protocol: ProtocolId) -> Result<Message> {
        Message::parse(if protocol.is_text_adapter() { r#"print "U~""# } else { "segments 0x55 0xF0 0x3C 0xA6" })
    }

    /// With runs of both bits, and for a UART with both levels before the stop bit.
    pub(super) fn of_both_bits(protocol: ProtocolId) -> Result<Message> {
        match protocol {
            ProtocolId::SEG7_PULSE => Message::short(protocol),
            _ => Message::parse(r#"print "U*~ "; glyph 7 21; print "%7?@""#),
        }
    }

    /// Causes some work at its costliest, and has each of its pauses followed by something that shows.
    pub(super) fn after(protocol: ProtocolId, work: Work) -> Result<Message> {
        Message::parse(&match work {
            _ if protocol == ProtocolId::SEG7_PULSE => "hex 0x1111; hex 0xA5C3".to_owned(),
            Work::Character => {
                r#"print "ab\tc\bd\re"; cursor on; print "0123456789\n\r0123456789ABCDEF""#.to_owned()
            }
            Work::LineFeed => r#"print "a\nb""#.to_owned(),
            Work::Scroll => r#"print "abcdefghijklmnop\r\n0123456789ABCDEF\r\nUV""#.to_owned(),
            Work::Clear => r#"print "abc\r"; clear; print "UV""#.to_owned(),
            Work::Shift(steps) => format!(r#"shift right {steps}; print "UV""#),
            Work::Other | Work::CommandByte => r#"goto 5 2; print "U"; goto 9 1; print "V""#.to_owned(),
            _ => r#"glyph 1 23; print "%1"; define 2 21 10 1 30 17 4 27 9; print "%2U""#.to_owned(),
        })
    }
}

/// To three digits, so that a limit reads well and is itself a value that was tried.
pub(super) fn rounded(value: f64) -> f64 {
    if value.abs() < 1e-7 {
        0.0
    } else {
        format!("{value:.2e}").parse::<f64>().map_or(value, |value| (value * 1e7).round() / 1e7)
    }
}

/// The steps after a wait that differs with `phase`.
pub(super) fn at_phase(steps: &[Step], phase: u32) -> Vec<Step> {
    // Steps of the golden ratio spread evenly over a polling loop or a timer period of any length.
    let delay = Time::ms(4) + Time::us(1100).scaled((f64::from(phase) * 0.618_033_988_75).fract());
    [&[Step::Wait(delay)], steps].concat()
}

pub(super) struct Prober<'a> {
    pub(super) bench: Bench<'a>,
}

impl<'a> Prober<'a> {
    pub(super) fn new(bench: Bench<'a>) -> Result<Prober<'a>> {
        let protocol = bench.protocol();
        let (usual, mut prober) = (bench.timing.clone(), Prober { bench });
        // Firmware with a threshold of its own needs other pulses to begin from.
        for (zero, one) in [(1.0, 1.0), (1.0, 3.0), (0.5, 0.5), (4.0, 6.0)] {
            prober.bench.timing = Timing {
                zero: (usual.zero.0.scaled(zero), usual.zero.1),
                one: (usual.one.0.scaled(one), usual.one.1),
                ..usual.clone()
            };
            if prober.works(&Message::of_both_bits(protocol)?, SEARCH_PHASES, |_| {})? {
                return Ok(prober);
            }
        }
        let cause = format!(
            "the device does not understand {protocol} at any usual timing, so there is nothing to sweep from"
        );
        // A crash at the usual timing tells more than that, and one at an odd timing does not.
        prober.bench.timing = usual;
        prober.works(&Message::of_both_bits(protocol)?, 1, |_| {})?;
        Err(prober.crash_or(Error::new(cause, "`lcdscope test` shows what it does instead.")))
    }

    fn crash_or(&self, error: Error) -> Error {
        self.bench.crash().map_or(error, Crash::error)
    }

    /// A timing that the device understands.
    pub(super) fn usual(&self) -> &Timing {
        &self.bench.timing
    }

    pub(super) fn resolution(&self) -> Time {
        self.bench.describe().resolution
    }

    /// Whether the device shows the message each time, with the usual timing changed by `adjust`.
    pub(super) fn works(&mut self, message: &Message, phases: u32, adjust: impl Fn(&mut Timing)) -> Result<bool> {
        for phase in 0..phases {
            if !self.bench.understands(&at_phase(&message.0, phase), &adjust, &|waveform| waveform)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A pause that is long enough, from `usual` up.
    pub(super) fn ample(&mut self, message: &Message, usual: f64, set: impl Fn(&mut Timing, f64)) -> Result<f64> {
        for pause in [1.0, 4.0, 16.0].map(|factor| usual * factor) {
            if self.works(message, SEARCH_PHASES, |timing| set(timing, pause))? {
                return Ok(pause);
            }
        }
        let cause = "the device gets a command wrong however long the pause after it";
        Err(self.crash_or(Error::new(cause, "`lcdscope test` shows which.")))
    }

    /// The value nearest to `far` that always works, starting from a `good` one.
    pub(super) fn boundary(
        &mut self,
        message: &Message,
        good: f64,
        far: f64,
        set: impl Fn(&mut Timing, f64),
    ) -> Result<f64> {
        let mut works = |value: f64, phases: u32| self.works(message, phases, |timing| set(timing, value));
        if works(far, CONFIRMING_PHASES)? {
            return Ok(far);
        }
        let (mut inside, mut outside) = (good, far);
        loop {
            let is_wide = inside > 0.0 && outside.max(inside) > 4.0 * outside.min(inside);
            let middle =
                rounded(if is_wide { (inside * outside.max(5e-7)).sqrt() } else { inside.midpoint(outside) });
            if (middle - inside) * (outside - middle) <= 0.0 {
                break;
            }
            *if works(middle, SEARCH_PHASES)? { &mut inside } else { &mut outside } = middle;
        }
        // Near a limit only some phases fail, so back away until many pass.
        let mut step = inside - outside;
        while inside != good && !works(inside, CONFIRMING_PHASES)? {
            inside = if (good - inside).abs() > step.abs() { rounded(inside + step) } else { good };
            step *= 1.25;
        }
        Ok(inside)
    }
}
