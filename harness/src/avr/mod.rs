//! Runs AVR firmware, such as an Arduino sketch, on simavr, and keeps what its pins did.
//!
//! This needs the feature `avr`, which links simavr and so makes the program GPL-3. Without it, [`run`] is an error
//! that says how to get it.
//!
//! ```no_run
//! use lcdscope_decoder::{Analysis, Options, Time};
//! use lcdscope_harness::avr::{self, RunOptions};
//!
//! let run = avr::run("sketch.elf", &RunOptions::new(Time::ms(2000)), |_share_done| {})?;
//! let screen = Analysis::new(run.trace.capture()?, &Options::default())?.screen_at(None)?;
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

#[cfg(feature = "avr")]
pub(crate) mod sim;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdscope_decoder::{Result, Time};

use crate::Trace;
use crate::crash::Crash;

/// How to run firmware.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// How long, from power-on.
    pub time: Time,
    /// The chip, such as `atmega2560`. Without it: the one that an ELF file names, or else `atmega328p`.
    pub mcu: Option<String>,
    /// Its clock in hertz.
    pub clock: f64,
    /// The display's I2C address. Without it, every address that a display can have is acknowledged.
    pub address: Option<u8>,
    /// Set this, say on Ctrl-C, and the run ends with an `Inconclusive` error.
    pub stop: Arc<AtomicBool>,
}

impl RunOptions {
    /// An Arduino Uno that runs for a while.
    pub fn new(time: Time) -> RunOptions {
        RunOptions { time, mcu: None, clock: 16e6, address: None, stop: Arc::default() }
    }
}

/// What came of running firmware.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The chip.
    pub mcu: String,
    /// Every pin that the firmware drove. On an Uno's chip they are named as on the board, and else as in `PB5`.
    pub trace: Trace,
    /// The peripherals whose edges are worked out from their bytes and settings, because simavr moves no pins for them.
    pub reconstructed: Vec<Bus>,
    /// How often the watchdog restarted the firmware.
    pub watchdog_resets: u32,
    /// Why the trace ends early. The crash's own trace is empty.
    pub crash: Option<Crash>,
}

/// A peripheral that sent something.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bus {
    /// Which one.
    pub kind: BusKind,
    /// The names of its pins, the clock first.
    pub channels: Vec<String>,
    /// The bits per second that it was last set to.
    pub rate: f64,
}

/// The kinds of [`Bus`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BusKind {
    /// SPI, as the master.
    Spi,
    /// I2C, as the master.
    I2c,
    /// A UART's transmitter.
    Uart,
}

impl std::fmt::Display for BusKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            BusKind::Spi => "SPI",
            BusKind::I2c => "I2C",
            BusKind::Uart => "UART",
        })
    }
}

/// Runs an ELF or Intel HEX file, and tells `progress` the share that is done.
#[cfg_attr(not(feature = "avr"), allow(unused_variables))]
pub fn run(path: impl AsRef<Path>, options: &RunOptions, progress: impl Fn(f64)) -> Result<Run> {
    #[cfg(not(feature = "avr"))]
    return Err(not_built());
    #[cfg(feature = "avr")]
    sim::run(path.as_ref(), options, &progress)
}

#[cfg(not(feature = "avr"))]
pub(crate) fn not_built() -> lcdscope_decoder::Error {
    lcdscope_decoder::Error::new(
        "this build of lcdscope cannot run AVR firmware",
        "Build it with `--features avr`, which links simavr and makes the program GPL-3. On Debian that needs:\n\
         apt install make gcc pkg-config libclang-dev libelf-dev zlib1g-dev libzstd-dev",
    )
}
