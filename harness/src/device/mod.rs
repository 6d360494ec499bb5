//! Things that a waveform can be played to: an emulated chip, a USB dongle, a serial port or a recording.
//!
//! ```
//! use lcdscope_decoder::{ProtocolId, Time};
//! use lcdscope_harness::{DeviceOptions, Waveform, device};
//!
//! let mut adapter = device::open("emu", &DeviceOptions::for_protocol(ProtocolId::STX_UART))?;
//! let mut wire = Waveform::new();
//! wire.hold(true, Time::ms(1));
//! assert_eq!(adapter.play(&wire)?.contrast, Some(30));
//! adapter.finish()?;
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

mod analyzer;
#[cfg(feature = "avr")]
mod arduino;
mod emulated;
#[cfg_attr(not(feature = "hardware"), allow(unused, reason = "only a fake dongle is left"))]
pub(crate) mod ftdi;
mod list;
mod observed;
mod options;
mod recording;
#[cfg(feature = "hardware")]
mod serial;
pub(crate) mod wiring;

use lcdscope_decoder::{Error, ProtocolId, Result, Time};

pub use crate::coverage::Coverage;
pub use crate::crash::Crash;
use crate::{Image, Trace, Waveform};
pub use analyzer::Analyzer;
pub use emulated::Emulated;
pub use list::{Attached, list};
use observed::Observed;
pub use options::DeviceOptions;
pub use recording::Recorder;
use recording::Replay;
#[cfg(feature = "hardware")]
use serial::Serial;

/// An adapter under test, with whatever drives and watches it.
pub trait Device {
    /// What it is and what it can see.
    fn describe(&self) -> Description;

    /// Switches the adapter off and on, and returns what its pins did during start-up.
    /// A device that cannot do that changes nothing and returns `None`.
    fn restart(&mut self) -> Result<Option<Trace>>;

    /// Puts a waveform on the data wire, and returns what the pins did meanwhile. Time zero is the start of the
    /// waveform. The adapter keeps its state from one call to the next, but a bench is not watched in between, so
    /// end the waveform with the idle time that its last command needs.
    ///
    /// Lost samples and underruns are errors of the kind `Inconclusive`.
    fn play(&mut self, waveform: &Waveform) -> Result<Trace>;

    /// Ends the run: leaves the wire idle, saves a recording, or checks that a replay is used up.
    fn finish(&mut self) -> Result<()>;

    /// If the last restart or play failed because emulated firmware could not go on: why, and where.
    /// Every play then fails, until a restart.
    fn crash(&self) -> Option<&Crash> {
        None
    }

    /// Which of the firmware's code has run since the device was opened. Only an emulator knows.
    fn coverage(&mut self) -> Result<Option<Coverage>> {
        Ok(None)
    }

    /// The edition of the suite and the sweep to run. Only a recording asks for an earlier one than the latest.
    fn suite_edition(&self) -> u32 {
        LATEST_SUITE_EDITION
    }
}

/// The suite and the sweep of lcdscope 0.1.0, whose recordings name no edition.
pub(crate) const FIRST_SUITE_EDITION: u32 = 1;
/// Any change in what the suite or the sweep asks of a device needs a new edition, or recordings no longer replay.
pub(crate) const LATEST_SUITE_EDITION: u32 = 2;

/// What a [`Device`] says about itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// For people to read.
    pub name: String,
    /// Whether its traces hold the display's pins as well as `DATA`.
    pub observes_pins: bool,
    /// The step in which it can place an edge, or zero where times are exact.
    pub resolution: Time,
    /// It makes whole bytes at one baud rate and no other waveform, as a serial port does.
    pub sends_only_bytes: bool,
}

impl Description {
    /// The description of a device that can make any waveform.
    pub fn new(name: impl Into<String>, observes_pins: bool, resolution: Time) -> Description {
        Description { name: name.into(), observes_pins, resolution, sends_only_bytes: false }
    }
}

/// Opens `emu`, `emu:FILE.ihx`, `ftdi`, `ftdi:SERIAL`, `serial:PATH` or `replay:FILE`.
///
/// For `stx-arduino` the emulator is simavr, which takes a `.hex` or `.elf` file and needs the feature `avr`.
pub fn open(spec: &str, options: &DeviceOptions) -> Result<Box<dyn Device>> {
    let remedy = "Choose from: emu, emu:FILE.ihx, ftdi, ftdi:SERIAL, serial:PATH, replay:FILE.";
    if !options.protocol_id().is_adapter() {
        let cause = format!("{} is not the protocol of an adapter", options.protocol_id());
        return Err(Error::new(cause, "Choose from: stx-pulse, stx-uart, stx-arduino, seg7-pulse."));
    }
    let observed = |sender: Box<dyn Device>| match &options.observer {
        Some(analyzer) => Ok(Box::new(Observed::new(sender, analyzer, options)?) as Box<dyn Device>),
        None => Ok(sender),
    };
    match split(spec) {
        ("emu" | "ftdi" | "serial" | "replay", Some("")) | ("serial" | "replay", None) => {
            Err(Error::new(format!("the device \"{spec}\" is incomplete"), remedy))
        }
        ("emu" | "replay", _) if options.observer.is_some() => Err(Error::new(
            format!("the device \"{spec}\" has no pins for an analyzer to watch"),
            "Leave the observer out, or use ftdi or serial:PATH.",
        )),
        #[cfg(feature = "avr")]
        ("emu", path) if options.protocol_id() == ProtocolId::STX_ARDUINO => arduino::open(path, options),
        #[cfg(not(feature = "avr"))]
        ("emu", _) if options.protocol_id() == ProtocolId::STX_ARDUINO => Err(crate::avr::not_built()),
        ("emu", path) => {
            let image =
                path.map_or_else(|| Image::built_in_for(options.protocol_id(), options.common), Image::open)?;
            Ok(Box::new(Emulated::new(image, options)?))
        }
        #[cfg(not(feature = "hardware"))]
        ("ftdi" | "serial", _) => Err(no_hardware()).and_then(observed),
        #[cfg(feature = "hardware")]
        ("ftdi", serial) => observed(Box::new(ftdi::open(serial, options)?)),
        #[cfg(feature = "hardware")]
        ("serial", Some(path)) => observed(Box::new(Serial::open(path, options)?)),
        ("replay", Some(path)) => Ok(Box::new(Replay::open(path)?)),
        _ => Err(Error::new(format!("unknown device \"{spec}\""), remedy)),
    }
}

/// Tests the dongle `ftdi` or `ftdi:SERIAL` by itself, with its data pin wired to AD7. Returns a line for the user.
#[cfg_attr(not(feature = "hardware"), allow(unused_variables))]
pub fn self_test(spec: &str, options: &DeviceOptions) -> Result<String> {
    match split(spec) {
        #[cfg(not(feature = "hardware"))]
        ("ftdi", _) => Err(no_hardware()),
        #[cfg(feature = "hardware")]
        ("ftdi", serial) => ftdi::open(serial, options)?.loopback(),
        _ => Err(Error::new(format!("the device \"{spec}\" has no self-test"), "Give ftdi or ftdi:SERIAL.")),
    }
}

/// Makes the dongle `ftdi` or `ftdi:SERIAL` a serial port again. Every run leaves it in bit-bang mode, because as a
/// UART it drives two of the display's lines. Returns the name of its chip.
pub fn release(spec: &str) -> Result<&'static str> {
    match split(spec) {
        #[cfg(not(feature = "hardware"))]
        ("ftdi", _) => Err(no_hardware()),
        #[cfg(feature = "hardware")]
        ("ftdi", serial) => ftdi::release(serial),
        _ => Err(Error::new(format!("the device \"{spec}\" is no dongle"), "Give ftdi or ftdi:SERIAL.")),
    }
}

#[cfg(not(feature = "hardware"))]
fn no_hardware() -> Error {
    Error::new("this build has no USB and no serial ports", "Build lcdscope-harness with its feature `hardware`.")
}

fn split(spec: &str) -> (&str, Option<&str>) {
    spec.split_once(':').map_or((spec, None), |(kind, argument)| (kind, Some(argument)))
}
