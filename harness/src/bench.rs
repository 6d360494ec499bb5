//! Runs short scripts on a device, each from a known state, and holds the screen against the model.

use std::sync::atomic::Ordering;

use lcdscope_decoder::display::{Screen, TextCommand};
use lcdscope_decoder::timing::{Check, Profile};
use lcdscope_decoder::{Error, ErrorKind, Protocol, Result, Time};

use crate::observe::{observe, settling_time};
use crate::script::{Step, Stimulus};
use crate::sender::Timing;
use crate::{Device, DeviceOptions, Waveform};

/// How often a run is tried while the equipment loses samples.
const TRIES: usize = 3;

pub(crate) struct Bench<'a> {
    device: &'a mut dyn Device,
    options: &'a DeviceOptions,
    /// A timing that the adapter understands.
    pub(crate) timing: Timing,
    /// The adapter may be waiting for the rest of a command.
    is_confused: bool,
}

/// What one script led to.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// The script, after the commands that brought the adapter to a known state.
    pub(crate) steps: Vec<Step>,
    pub(crate) expected: Screen,
    pub(crate) seen: Screen,
    pub(crate) difference: Option<String>,
    pub(crate) bus: Check,
}

impl<'a> Bench<'a> {
    pub(crate) fn new(
        device: &'a mut dyn Device,
        options: &'a DeviceOptions,
        limits: Profile,
    ) -> Result<Bench<'a>> {
        let description = device.describe();
        if !description.observes_pins {
            let remedy = "Watch them with a logic analyzer (--observe), or use the device emu or ftdi.";
            return Err(Error::new(format!("{} cannot see the display's pins", description.name), remedy));
        }
        let usual = Timing::new(options.protocol);
        let timing = Timing { limits, baud: options.baud.unwrap_or(usual.baud), ..usual };
        Ok(Bench { device, options, timing, is_confused: true })
    }

    pub(crate) fn protocol(&self) -> Protocol {
        self.options.protocol
    }

    /// Whether an error only means that the equipment lost samples, so that the next run may work.
    pub(crate) fn is_passing_trouble(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Inconclusive && !self.options.stop.load(Ordering::Relaxed)
    }

    pub(crate) fn resolution(&self) -> Time {
        self.device.describe().resolution
    }

    /// Runs `steps`, with the sender's timing changed by `adjust` once the adapter is in a known state.
    pub(crate) fn run(&mut self, steps: &[Step], adjust: impl Fn(&mut Timing)) -> Result<Run> {
        let mut outcome = self.run_once(steps, &adjust);
        for _ in 1..TRIES {
            if outcome.as_ref().is_err_and(|error| self.is_passing_trouble(error)) {
                outcome = self.run_once(steps, &adjust);
            }
        }
        outcome
    }

    fn run_once(&mut self, steps: &[Step], adjust: &impl Fn(&mut Timing)) -> Result<Run> {
        let protocol = self.protocol();
        let startup = self.device.restart()?;
        if std::mem::replace(&mut self.is_confused, true) && startup.is_none() {
            let calming = self.calming()?;
            self.device.play(&calming)?;
        }
        let preamble = preamble(protocol, startup.is_some());
        let mut stimulus = self.stimulus()?;
        preamble.iter().try_for_each(|step| stimulus.apply(step))?;
        adjust(&mut stimulus.wire().timing);
        steps.iter().try_for_each(|step| stimulus.apply(step))?;

        let played = self.device.play(stimulus.wire().take().hold(true, settling_time(protocol)))?;
        let trace = match startup {
            Some(mut trace) => trace.append(&played).map(|()| trace)?,
            None => played,
        };
        let (expected, (seen, bus)) = (stimulus.screen(), observe(&trace, self.options)?);
        let uncleared = || (!seen.is_complete()).then(|| "the display was never cleared".to_owned());
        let difference = expected.difference(&seen).or_else(uncleared);
        self.is_confused = difference.is_some();
        Ok(Run { steps: [&preamble, steps].concat(), expected, seen, difference, bus })
    }

    fn stimulus(&self) -> Result<Stimulus> {
        let mut stimulus = Stimulus::new(self.protocol())?;
        stimulus.wire().timing = self.timing.clone();
        Ok(stimulus)
    }

    /// Completes any command that the adapter is in the middle of. "Cursor off" is harmless as an operand too.
    fn calming(&self) -> Result<Waveform> {
        let mut stimulus = self.stimulus()?;
        if self.protocol().is_text_adapter() {
            stimulus.wire().timing.idle = Some(Time::ms(5));
            (0..10).try_for_each(|_| stimulus.apply(&Step::Raw { value: 0x0F, bits: None }))?;
        }
        Ok(stimulus.wire().wait(Time::ms(50)).take())
    }
}

/// A board that was not restarted first gets something to clear, since firmware may skip a clear that changes nothing.
fn preamble(protocol: Protocol, is_restarted: bool) -> Vec<Step> {
    if is_restarted || !protocol.is_text_adapter() {
        return vec![Step::Init];
    }
    let home = Step::Text(TextCommand::GoTo { column: 1, row: 1 });
    vec![home, Step::Print(b".\x0E".to_vec()), Step::Init, Step::Text(TextCommand::Character(0x0F))]
}
