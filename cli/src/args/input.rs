//! The arguments that say how to read and decode a capture.

use std::path::{Path, PathBuf};

use clap::Args;
use lcdscope_decoder::timing::{Profile, Rule};
use lcdscope_decoder::{
    Analysis, Backpack, Capture, Common, Dimensions, Error, Framing, I2cSpeed, Module, Options, ProtocolId,
    ReadOptions, Result, Role, Rom, Span, Supply, Time, parse_percent, parse_rate, parse_volts,
};

use super::values::*;
use crate::{output, progress};

const PROTOCOL: &str = "Protocol (found unaided when left out)";
const FILE: &str = "Reading the capture";

#[derive(Debug, Args)]
pub struct Input {
    /// A .sr, CSV, VCD, Saleae binary or DSView file, or - for standard input
    capture: PathBuf,

    /// What is spoken on the pins
    #[arg(short, long, help_heading = PROTOCOL, value_parser = protocol())]
    protocol: Option<ProtocolId>,
    /// A pin's channel. Roles: data; rs rw e e2 d0..d7; scl sda; sck mosi miso cs cd wr rd rst; clk dio; a..g dp dig0..dig7
    #[arg(long, help_heading = PROTOCOL, value_name = "ROLE=CHANNEL", value_parser = pin)]
    pin: Vec<(Role, String)>,
    /// A pin whose channel shows the opposite level
    #[arg(long, help_heading = PROTOCOL, value_name = "ROLE", value_delimiter = ',', value_parser = role)]
    invert: Vec<Role>,
    /// Drop pulses shorter than this, such as 2us
    #[arg(long, help_heading = PROTOCOL, value_name = "TIME", value_parser = duration)]
    glitch: Option<Time>,
    /// The nominal UART rate
    #[arg(long, help_heading = PROTOCOL, value_name = "RATE", value_parser = baud_rate)]
    baud: Option<f64>,
    /// UART data bits, parity and stop bits, such as 7e1
    #[arg(long, help_heading = PROTOCOL, value_parser = framing)]
    framing: Option<Framing>,
    /// The SPI mode
    #[arg(long, help_heading = PROTOCOL, value_name = "0..3", value_parser = small_number("mode", 0..=3))]
    spi_mode: Option<u8>,
    /// Bits per word of bare SPI
    #[arg(long, help_heading = PROTOCOL, value_name = "8|9", value_parser = small_number("bit", 8..=9))]
    spi_bits: Option<u8>,
    /// The display's 7-bit I2C address, in hex
    #[arg(long, help_heading = PROTOCOL, value_name = "HEX", value_parser = address)]
    address: Option<u8>,
    /// The pin map of a PCF8574 backpack
    #[arg(long, help_heading = PROTOCOL, value_parser = keyword(Backpack::ALL, Backpack::name))]
    backpack: Option<Backpack>,
    /// The kind of multiplexed digits
    #[arg(long, help_heading = PROTOCOL, value_parser = common())]
    common: Option<Common>,

    /// Characters or pixels, such as 20x4 or 128x64 [default: 16x2 for text, else by the traffic]
    #[arg(long, help_heading = "Display")]
    size: Option<Dimensions>,
    /// How an LED matrix is wired to its MAX7219
    #[arg(long, help_heading = "Display", value_parser = keyword(Module::ALL, Module::name))]
    module: Option<Module>,
    /// The HD44780's oscillator, which its execution times scale with [default: 270kHz]
    #[arg(long, help_heading = "Display", value_name = "RATE", value_parser = lcd_clock)]
    lcd_clock: Option<f64>,
    /// The HD44780's character ROM [default: a00]
    #[arg(long, help_heading = "Display", value_parser = keyword(Rom::ALL, Rom::name))]
    rom: Option<Rom>,
    /// The timing limits: measured, manual, or a TOML file
    #[arg(long, help_heading = "Limits", value_name = "PROFILE", default_value = "measured", value_parser = profile())]
    limits: PathBuf,

    /// For a file that states no rate, or a wrong one, such as 24MHz
    #[arg(long, help_heading = FILE, value_name = "RATE", value_parser = parse_rate)]
    samplerate: Option<f64>,
    /// Between low and high on analog channels, such as 1.65V [default: midway]
    #[arg(long, help_heading = FILE, value_name = "VOLTS", allow_hyphen_values = true, value_parser = parse_volts)]
    threshold: Option<f64>,
    /// What 1 means in a time column that names no unit, such as us [default: s]
    #[arg(long, help_heading = FILE, value_name = "UNIT", value_parser = time_unit)]
    time_unit: Option<Time>,
    /// Read raw samples of this many bytes each
    #[arg(long, help_heading = FILE, value_name = "BYTES", value_parser = small_number("byte", 1..=8))]
    unitsize: Option<u8>,
}

/// What bears on a timing verdict.
#[derive(Debug, Args)]
#[command(next_help_heading = "Limits")]
pub struct Judging {
    /// Fail where the margin is less than this share of the limit, such as 10%
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    pub min_margin: Option<f64>,
    /// Narrow an adapter's limits for a clock that may be off by this much, such as 2%
    #[arg(long, value_name = "PERCENT", value_parser = clock_error)]
    clock_tolerance: Option<f64>,
    /// The HD44780's supply, such as 3.3V [default: 5V]
    #[arg(long, value_name = "VOLTS", value_parser = supply)]
    supply: Option<Supply>,
    /// The I2C speed class, or its rate such as 400kHz [default: by the clock rate]
    #[arg(long, value_name = "CLASS", value_parser = i2c_speed())]
    i2c_speed: Option<I2cSpeed>,
    /// Report this rule without letting it decide the verdict
    #[arg(long, value_name = "RULE", value_delimiter = ',', hide_possible_values = true, value_parser = rule())]
    allow: Vec<Rule>,
}

#[derive(Debug, Args)]
pub struct Window {
    /// Begin at this time on the capture's axis, such as 3.5s
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    from: Option<Time>,
    /// End at this time
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    to: Option<Time>,
}

impl Input {
    /// The files that no output may replace.
    pub fn files(&self) -> [&Path; 2] {
        [&self.capture, &self.limits]
    }

    /// A `live` capture is raw samples, decoded as they come.
    pub fn open(&self, live: bool) -> Result<Capture> {
        let mut options = ReadOptions::default();
        (options.samplerate, options.threshold, options.time_unit) =
            (self.samplerate, self.threshold, self.time_unit);
        (options.unitsize, options.live) = (self.unitsize.map(usize::from), live);
        let mut capture = if self.capture == Path::new("-") {
            Capture::from_reader("standard input", std::io::stdin(), &options)?
        } else if live && self.capture.is_file() {
            let remedy = "Pipe raw samples into `lcdscope … - --follow`, or leave --follow out.";
            return Err(Error::new("--follow is for a stream, not a file", remedy).in_file(self.capture.display()));
        } else {
            Capture::open(&self.capture, &options)?
        };
        capture.on_progress(progress::show);
        Ok(capture)
    }

    pub fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.protocol_id = self.protocol;
        options.pins.clone_from(&self.pin);
        options.inverted.clone_from(&self.invert);
        options.glitch = self.glitch;
        (options.baud, options.framing) = (self.baud, self.framing);
        (options.spi_mode, options.spi_bits) = (self.spi_mode, self.spi_bits);
        (options.address, options.backpack, options.common) = (self.address, self.backpack, self.common);
        (options.dimensions, options.rom) = (self.size, self.rom);
        (options.module, options.lcd_clock) = (self.module, self.lcd_clock);
        options.limits = Profile::load(&self.limits)?;
        Ok(options)
    }

    /// Opens the capture, and tells the user how it is decoded.
    pub fn analyse(&self, options: &Options, live: bool) -> Result<Analysis> {
        let analysis = Analysis::new(self.open(live)?, options)?;
        output::remark_on_setups(&analysis);
        Ok(analysis)
    }
}

impl Judging {
    pub fn options(&self, input: &Input) -> Result<Options> {
        let mut options = input.options()?;
        (options.supply, options.i2c_speed) = (self.supply, self.i2c_speed);
        options.allowed.clone_from(&self.allow);
        if let Some(tolerance) = self.clock_tolerance {
            options.limits = options.limits.narrowed(tolerance.abs());
        }
        Ok(options)
    }
}

impl Window {
    pub fn start(&self) -> Option<Time> {
        self.from
    }

    pub fn is_given(&self) -> bool {
        self.from.or(self.to).is_some()
    }

    pub fn span(&self) -> Result<Span> {
        let span = Span::new(self.from.unwrap_or(-Time::MAX), self.to.unwrap_or(Time::MAX));
        if span.end < span.start {
            return Err(Error::new("--to lies before --from", "Swap them."));
        }
        Ok(span)
    }

    /// The part of the window that a capture covers.
    pub fn within(&self, capture: Span) -> Result<Span> {
        let span = self.span()?;
        if !span.touches(capture) {
            let remedy = format!("Choose times from {} to {}.", capture.start.stamp(), capture.end.stamp());
            return Err(Error::new("the window lies outside the capture", remedy));
        }
        Ok(Span::new(span.start.max(capture.start), span.end.min(capture.end)))
    }
}
