//! The arguments that name a device and say how it is wired.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Common, Error, ErrorKind, ProtocolId, Result, Role, Time, parse_rate, printable};
use lcdscope_harness::device::{Analyzer, Crash, Recorder};
use lcdscope_harness::{Device, DeviceOptions, device};

use super::values::*;
use crate::output::{self, Target};

const ADAPTERS: &[ProtocolId] =
    &[ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::STX_ARDUINO, ProtocolId::SEG7_PULSE];

#[derive(Debug, Args)]
#[command(next_help_heading = "Device")]
pub struct Bench {
    /// emu (our firmware), emu:FIRMWARE, ftdi[:SERIAL], serial:PATH or replay:FILE
    #[arg(short, long, value_parser = device_spec)]
    device: String,
    /// The adapter [default: the script's, or stx-uart on a serial port, or stx-pulse]
    #[arg(short, long, ignore_case = true, value_parser = protocol_among(ADAPTERS))]
    protocol: Option<ProtocolId>,
    /// Move a line: to a pin such as PB3 on a PFS154, D7 on an Arduino, or AD3 on a dongle
    #[arg(long, value_name = "ROLE=PIN", value_parser = pin)]
    pin: Vec<(Role, String)>,
    /// The kind of 7-segment digits
    #[arg(long, default_value = "cathode", ignore_case = true, value_parser = common())]
    common: Common,
    /// Send at this rate, if not the adapter's own
    #[arg(long, value_name = "RATE", value_parser = baud)]
    baud: Option<f64>,
    /// Emulator: how much too fast its clock runs, such as -2%
    #[arg(long, value_name = "PERCENT", default_value = "0%", allow_hyphen_values = true, value_parser = clock_error)]
    clock_error: f64,
    /// Emulator: how long the firmware runs before any input
    #[arg(long, value_name = "TIME", default_value = "150ms", value_parser = duration)]
    startup: Time,
    /// The dongle's or the analyzer's sample rate [default: 1MHz, 2MHz]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    pub samplerate: Option<f64>,
    /// Watch the display's pins with this libsigrok driver, such as fx2lafw or ols:conn=/dev/ttyACM0
    #[arg(long, value_name = "DRIVER")]
    observe: Option<String>,
    /// The analyzer's channel for a line
    #[arg(long, value_name = "ROLE=CHANNEL", requires = "observe", value_parser = pin)]
    observe_pin: Vec<(Role, String)>,
    /// Keep the run, to repeat it with --device replay:FILE
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

fn baud(text: &str) -> Result<f64> {
    let rate = baud_rate(text)?;
    if (50.0..=1e7).contains(&rate) {
        Ok(rate)
    } else {
        Err(Error::new("no UART runs at that rate", "Give one such as 9600."))
    }
}

/// A flag that Ctrl-C sets, so that a device can leave its wire idle. A second Ctrl-C ends the program at once.
pub fn stop_on_interrupt() -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    // Without a handler Ctrl-C still ends the program, only less tidily.
    let _ = ctrlc::set_handler(move || {
        if flag.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    stop
}

/// The firmware's crash that an error of the device stands for. Any other error stays one.
pub fn crash_behind(error: Error, device: &dyn Device) -> Result<Crash> {
    device.crash().filter(|crash| !crash.is_unmodelled).cloned().ok_or(error)
}

/// A crash is the firmware's failure, and not bad input.
pub fn report_crash(crash: &Crash) -> Verdict {
    output::remark(&format!("{}: {}\n", lcdscope_reports::text::verdict(Verdict::Fail), printable(&crash.cause)));
    Verdict::Fail
}

/// Says how to get a dongle's serial port back. `error` is why the device `spec` could not be opened.
pub fn note_bit_bang_mode(spec: &str, error: Option<&Error>) {
    if let Some(note) = bit_bang_note(spec, error) {
        output::remark(&note);
    }
}

fn bit_bang_note(spec: &str, error: Option<&Error>) -> Option<String> {
    // A dongle that is missing or busy was never touched. One that did not keep its pace was.
    let was_used = error.is_none_or(|error| error.kind() == ErrorKind::Inconclusive);
    (was_used && spec.split(':').next() == Some("ftdi")).then(|| {
        format!(
            "note: the dongle stays in bit-bang mode, so its serial port is dead until you replug it or run \
             `lcdscope devices --release {}`\n",
            printable(spec)
        )
    })
}

impl Bench {
    /// The firmware image or recording, which no output may replace.
    pub fn file(&self) -> &Path {
        Path::new(self.device.split_once(':').map_or("", |(_, path)| path))
    }

    /// Opens the device for `work`, and finishes it whatever comes of that. `inputs` are further files to keep.
    pub fn with_device<T>(
        &self,
        scripts_protocol: Option<ProtocolId>,
        inputs: &[&Path],
        work: impl FnOnce(&mut dyn Device, &DeviceOptions) -> Result<T>,
    ) -> Result<T> {
        let usual = if self.device.starts_with("serial") { ProtocolId::STX_UART } else { ProtocolId::STX_PULSE };
        let mut options = DeviceOptions::for_protocol(self.protocol.or(scripts_protocol).unwrap_or(usual));
        options.pins.clone_from(&self.pin);
        (options.common, options.baud) = (self.common, self.baud);
        (options.clock_error, options.startup) = (self.clock_error, self.startup);
        options.stop = stop_on_interrupt();
        match &self.observe {
            Some(driver) => {
                let analyzer = options.observer.insert(Analyzer::new(driver, self.samplerate.unwrap_or(2e6)));
                analyzer.pins.clone_from(&self.observe_pin);
            }
            None => options.samplerate = self.samplerate.unwrap_or(options.samplerate),
        }
        if let Some(path) = &self.record {
            Target::new(path, inputs.iter().copied().chain([self.file()]))?.require_file()?;
        }

        let mut device = device::open(&self.device, &options)
            .inspect_err(|error| note_bit_bang_mode(&self.device, Some(error)))?;
        if let Some(path) = &self.record {
            device = Box::new(Recorder::new(device, path)?);
        }
        output::remark(&format!("{} on {}\n", options.protocol_id(), printable(&device.describe().name)));
        let outcome = work(device.as_mut(), &options);
        let finished = device.finish();
        note_bit_bang_mode(&self.device, None);
        outcome.and_then(|value| finished.map(|()| value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_dongle_that_was_used_needs_a_release() {
        let missing = Error::new("no FTDI dongle found", "");
        let unsteady = missing.clone().of_kind(ErrorKind::Inconclusive);
        assert!(bit_bang_note("ftdi:A1", None).unwrap().contains("`lcdscope devices --release ftdi:A1`"));
        assert!(bit_bang_note("ftdi", Some(&unsteady)).is_some());
        assert_eq!([bit_bang_note("ftdi", Some(&missing)), bit_bang_note("emu", None)], [None, None]);
    }
}
