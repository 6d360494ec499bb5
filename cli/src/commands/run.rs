use std::path::{Path, PathBuf};

use clap::{Arg, Args};
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Analysis, Capture, Error, Options, Result, Time, format_si, parse_rate};
use lcdscope_harness::avr::{self, RunOptions};
use lcdscope_harness::{Trace, export};

use super::screen::View;
use crate::args::{Input, duration, report_crash, stop_on_interrupt};
use crate::output::{self, Target};
use crate::progress;

/// The flags of `screen` that say how to read a capture file, of which there is none here.
const FILE_FLAGS: [&str; 4] = ["samplerate", "threshold", "time_unit", "unitsize"];

/// Run an Arduino sketch or other AVR firmware, and show its display (needs the feature `avr`)
#[derive(Debug, Args)]
#[command(
    mut_args = for_firmware,
    after_help = "Examples:
  lcdscope run sketch.elf --time 2s
  lcdscope run sketch.hex --mcu atmega2560 --history -o pins.sr"
)]
pub struct Run {
    /// How long to run it, from power-on
    #[arg(long, default_value = "2s", value_parser = duration)]
    time: Time,
    /// The chip [default: the one that an ELF file names, or atmega328p]
    #[arg(long, value_name = "CHIP")]
    mcu: Option<String>,
    /// Its clock
    #[arg(long, value_name = "RATE", default_value = "16MHz", value_parser = parse_rate)]
    clock: f64,
    /// Save what the pins did, for `check` and `report`: .sr, .csv or .vcd
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    view: View,
    #[command(flatten)]
    input: Input,
}

fn for_firmware(argument: Arg) -> Arg {
    match argument.get_id().as_str() {
        "capture" => argument.value_name("FIRMWARE").help("An .elf or .hex file"),
        flag if FILE_FLAGS.contains(&flag) => argument.hide(true),
        _ => argument,
    }
}

pub fn run(arguments: &Run) -> Result<Verdict> {
    let files @ [firmware, _] = arguments.input.files();
    let target = arguments.output.as_ref().map(|path| Target::for_capture(path, files)).transpose()?;
    let format = target.as_ref().map(Target::capture_format).transpose()?;
    let mut options = arguments.input.options()?;
    options.needs_display = true;

    let mut settings = RunOptions::new(arguments.time);
    settings.mcu.clone_from(&arguments.mcu);
    (settings.clock, settings.address, settings.stop) = (arguments.clock, options.address, stop_on_interrupt());
    let run = avr::run(firmware, &settings, progress::show)?;
    output::remark(&summary(&run, arguments.clock));

    if let Some((target, format)) = target.zip(format).filter(|_| !run.trace.channels.is_empty()) {
        // A sample for each cycle loses nothing. The other formats keep exact times.
        let samplerate = (format == lcdscope_decoder::Format::Sigrok).then_some(arguments.clock);
        target.write_with(|file| export::write(&run.trace, format, samplerate, file))?;
    }
    let shown = find_display(run.trace, &options).map_err(|error| about_firmware(error, firmware)).and_then(
        |mut analysis| {
            output::remark_on_setups(&analysis);
            arguments.view.show(&mut analysis)
        },
    );
    // A crash explains a missing display, and matters more.
    match &run.crash {
        Some(crash) => {
            let verdict = report_crash(crash);
            output::remark(
                "  Look the address up with `avr-objdump -d`, and check that --mcu names the firmware's chip.\n",
            );
            Ok(verdict)
        }
        None => shown.map(|()| Verdict::Pass),
    }
}

fn summary(run: &avr::Run, clock: f64) -> String {
    let mut text = format!("ran {} on an {} at {}\n", run.trace.span.length(), run.mcu, format_si(clock, "Hz"));
    for bus in &run.reconstructed {
        let (channels, rate) = (bus.channels.join(" and "), format_si(bus.rate, "bit/s"));
        text += &format!(
            "note: the edges on {channels} are reconstructed from the hardware {}'s bytes, at {rate}\n",
            bus.kind
        );
    }
    if run.watchdog_resets > 0 {
        text += &format!("warning: the watchdog restarted the firmware (restarts: {})\n", run.watchdog_resets);
    }
    text
}

fn find_display(trace: Trace, options: &Options) -> Result<Analysis> {
    if trace.channels.is_empty() {
        let cause = format!("the firmware drove no pin in {}", trace.span.length());
        return Err(Error::new(cause, "Give it more --time, and check --mcu and --clock."));
    }
    let names: Vec<&str> = trace.channels.iter().map(String::as_str).collect();
    Analysis::new(Capture::from_edges(&names, None, trace.span, trace.edges)?, options)
}

/// The decoder knows the pins only as a capture.
fn about_firmware(error: Error, firmware: &Path) -> Error {
    let renamed = Error::new(error.cause(), error.remedy()).in_file(firmware.display());
    error.hints().iter().cloned().fold(renamed, Error::with_hint)
}
