//! Runs short scripts on a device, each from a known state, and holds the screen against the model.

use std::sync::atomic::Ordering;

use lcdscope_decoder::display::{Screen, TextCommand};
use lcdscope_decoder::timing::{Check, Profile};
use lcdscope_decoder::{Error, ErrorKind, ProtocolId, Result, Setting, Time};

use crate::device::{Crash, Description, FIRST_SUITE_EDITION};
use crate::observe::{observe, settling_time};
use crate::script::{Step, Stimulus};
use crate::sender::Timing;
use crate::{Device, DeviceOptions, Trace, Waveform};

/// How often a run is tried while the equipment loses samples.
const TRIES: usize = 3;
/// What lcdscope 0.1.0 took the UART adapter's contrast at power-on to be. Its recordings are judged as they were.
const FIRST_EDITION_UART_CONTRAST: u8 = 128;

pub(crate) struct Bench<'a> {
    device: &'a mut dyn Device,
    options: &'a DeviceOptions,
    /// A timing that the adapter understands.
    pub(crate) timing: Timing,
    /// The adapter may be waiting for the rest of a command.
    is_confused: bool,
    /// Whether the last run began with a restart.
    pub(crate) can_restart: bool,
}

/// The state that a script begins in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Beginning {
    /// A blank screen, at the first cell.
    Cleared,
    /// As start-up left it. This needs a device that can restart.
    PowerOn,
}

/// How a run went wrong.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) symptom: Symptom,
    pub(crate) reason: String,
}

/// The kinds of fault that are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symptom {
    Crash {
        address: u32,
    },
    WrongScreen,
    /// All else is right.
    WrongContrast,
}

impl Symptom {
    /// One fault can crash at many addresses.
    pub(crate) fn is_like(self, other: Symptom) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

/// What one script led to.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// The script, after the commands that brought the adapter to a known state.
    pub(crate) steps: Vec<Step>,
    pub(crate) expected: Screen,
    pub(crate) seen: Screen,
    pub(crate) fault: Option<Fault>,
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
            let remedy = "Add a logic analyzer as its observer, or use the device emu or ftdi.";
            let error = Error::new(format!("{} cannot see the display's pins", description.name), remedy);
            return Err(error.with_hint(Setting::Observe.to("fx2lafw")));
        }
        let usual = Timing::for_protocol(options.protocol_id());
        let timing = Timing { limits, baud: options.baud.unwrap_or(usual.baud), ..usual };
        Ok(Bench { device, options, timing, is_confused: true, can_restart: false })
    }

    pub(crate) fn protocol(&self) -> ProtocolId {
        self.options.protocol_id()
    }

    /// Whether an error only means that the equipment lost samples, so that the next run may work.
    pub(crate) fn is_passing_trouble(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Inconclusive && !self.options.stop.load(Ordering::Relaxed)
    }

    pub(crate) fn describe(&self) -> Description {
        self.device.describe()
    }

    /// Whether the device is a recording that must be asked just what lcdscope 0.1.0 asked.
    pub(crate) fn is_first_edition(&self) -> bool {
        self.device.suite_edition() == FIRST_SUITE_EDITION
    }

    /// The crash that ended the last run.
    pub(crate) fn crash(&self) -> Option<&Crash> {
        self.device.crash()
    }

    /// Runs `steps` with the usual timing.
    pub(crate) fn run(&mut self, beginning: Beginning, steps: &[Step]) -> Result<Run> {
        self.retrying(|bench| bench.run_once(beginning, steps, &|_| {}, &|waveform| waveform))
    }

    /// Whether the adapter shows `steps`, sent with a timing changed by `adjust` and then passed through `reshape`.
    pub(crate) fn understands(
        &mut self,
        steps: &[Step],
        adjust: &dyn Fn(&mut Timing),
        reshape: &dyn Fn(Waveform) -> Waveform,
    ) -> Result<bool> {
        match self.retrying(|bench| bench.run_once(Beginning::Cleared, steps, adjust, reshape)) {
            // Firmware that a bad pulse has sent astray may write to any register.
            Err(_) if self.crash().is_some() => Ok(false),
            outcome => outcome.map(|run| run.fault.is_none()),
        }
    }

    fn retrying(&mut self, run: impl Fn(&mut Self) -> Result<Run>) -> Result<Run> {
        let mut outcome = run(self);
        for _ in 1..TRIES {
            if outcome.as_ref().is_err_and(|error| self.is_passing_trouble(error)) {
                outcome = run(self);
            }
        }
        outcome
    }

    fn run_once(
        &mut self,
        beginning: Beginning,
        steps: &[Step],
        adjust: &dyn Fn(&mut Timing),
        reshape: &dyn Fn(Waveform) -> Waveform,
    ) -> Result<Run> {
        let protocol = self.protocol();
        let startup = match self.device.restart() {
            Ok(startup) => startup,
            Err(error) => Some(self.pins_until_crash(error)?),
        };
        self.can_restart = startup.is_some();
        if std::mem::replace(&mut self.is_confused, true) && !self.can_restart {
            let calming = self.calming()?;
            self.device.play(&calming)?;
        }
        let preamble =
            if beginning == Beginning::Cleared { preamble(protocol, self.can_restart) } else { Vec::new() };
        let mut stimulus = self.stimulus()?;
        preamble.iter().try_for_each(|step| stimulus.apply(step))?;
        adjust(&mut stimulus.wire().timing);
        steps.iter().try_for_each(|step| stimulus.apply(step))?;

        let trace = match startup {
            Some(trace) if self.crash().is_some() => trace,
            _ => {
                let mut waveform = reshape(stimulus.wire().take());
                let played = self.device.play(waveform.hold(true, settling_time(protocol)));
                let played = played.or_else(|error| self.pins_until_crash(error))?;
                match startup {
                    Some(mut trace) => trace.append(&played).map(|()| trace)?,
                    None => played,
                }
            }
        };
        let (expected, (seen, bus)) = (self.expected(&stimulus, steps), observe(&trace, self.options)?);
        let fault = match self.crash() {
            Some(crash) => {
                Some(Fault { symptom: Symptom::Crash { address: crash.address }, reason: crash.cause.clone() })
            }
            None => fault_of(&expected, &seen),
        };
        self.is_confused = fault.is_some();
        Ok(Run { steps: [&preamble, steps].concat(), expected, seen, fault, bus })
    }

    /// A crash is the firmware's failure. Any other error stays one.
    fn pins_until_crash(&self, error: Error) -> Result<Trace> {
        self.crash().filter(|crash| !crash.is_unmodelled).map(|crash| crash.trace.clone()).ok_or(error)
    }

    fn expected(&self, stimulus: &Stimulus, steps: &[Step]) -> Screen {
        let mut screen = stimulus.screen();
        if let Screen::Text(text) = &mut screen
            && self.is_first_edition()
            && self.protocol() == ProtocolId::STX_UART
            && !steps.iter().any(|step| matches!(step, Step::Text(TextCommand::Contrast(_))))
        {
            text.contrast = Some(FIRST_EDITION_UART_CONTRAST);
        }
        screen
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

fn fault_of(expected: &Screen, seen: &Screen) -> Option<Fault> {
    let mut without_contrast = seen.clone();
    if let Screen::Text(text) = &mut without_contrast {
        text.contrast = None;
    }
    let uncleared = || (!seen.is_complete()).then(|| "the display was never cleared".to_owned());
    match expected.difference(&without_contrast).or_else(uncleared) {
        Some(reason) => Some(Fault { symptom: Symptom::WrongScreen, reason }),
        None => expected.difference(seen).map(|reason| Fault { symptom: Symptom::WrongContrast, reason }),
    }
}

/// A board that was not restarted first gets something to clear, since firmware may skip a clear that changes nothing.
fn preamble(protocol: ProtocolId, is_restarted: bool) -> Vec<Step> {
    if is_restarted || !protocol.is_text_adapter() {
        return vec![Step::Init];
    }
    let home = Step::Text(TextCommand::GoTo { column: 1, row: 1 });
    vec![home, Step::Print(b".\x0E".to_vec()), Step::Init, Step::Text(TextCommand::Character(0x0F))]
}
