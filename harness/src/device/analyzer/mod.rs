//! Logic analyzers, through libsigrok. Without the feature `sigrok`, using one is an error that says how to get it.

#[cfg(feature = "sigrok")]
mod libsigrok;
mod spec;

use std::io::{BufWriter, Seek, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use lcdscope_decoder::{Error, ErrorKind, Result, Role, Time, format_si};

use crate::export::{Grid, SessionWriter};
use crate::whole_file::{WholeFile, cannot_write};
#[cfg(feature = "sigrok")]
pub(super) use libsigrok::acquire;
use spec::DriverSpec;
pub(super) use spec::channel_named;

/// How far an analyzer's rate may be from what it should be. Dividers round, but not by this much.
pub(super) const RATE_TOLERANCE: f64 = 0.01;

/// Which logic analyzer to use, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analyzer {
    /// libsigrok's name for its driver, such as `fx2lafw`, and any options after it, as in `ols:conn=/dev/ttyACM0`.
    /// The first device that it finds is used. The option `channels=D0,D1` limits a capture to those.
    pub driver: String,
    /// Samples per second.
    pub samplerate: f64,
    /// As an observer: the channel of each role, by name. The others count up from the first channel, in the
    /// order of a [`Trace`](crate::Trace)'s.
    pub pins: Vec<(Role, String)>,
}

impl Analyzer {
    /// An analyzer with the usual wiring.
    pub fn new(driver: impl Into<String>, samplerate: f64) -> Analyzer {
        Analyzer { driver: driver.into(), samplerate, pins: Vec::new() }
    }

    /// Captures the logic channels as a sigrok `.sr`, for `duration` or until `stop` is set.
    /// Returns how long the capture is.
    pub fn capture(&self, duration: Time, stop: &AtomicBool, out: impl Write + Seek) -> Result<Time> {
        if duration <= Time::ZERO {
            return Err(Error::new("there is no time to capture", "Give a time such as 5s."));
        }
        let asked = DriverSpec::parse(&self.driver)?.channels;
        let mut file = SessionFile {
            out: Some(out),
            session: None,
            duration,
            stop,
            asked,
            channels: Vec::new(),
            grid: None,
            wanted: 0,
            taken: 0,
        };
        acquire(self, &mut file)?;
        let length = file.grid.map_or(Time::ZERO, |grid| grid.time(file.taken));
        let complete = file.taken == file.wanted || stop.load(Ordering::Relaxed);
        let session = file.session.filter(|_| complete && file.taken > 0);
        session.ok_or_else(|| gave_up(length))?.finish()?;
        Ok(length)
    }

    /// As [`Analyzer::capture`], to a file that appears whole or not at all.
    pub fn save(&self, duration: Time, stop: &AtomicBool, path: impl AsRef<Path>) -> Result<Time> {
        let mut file = WholeFile::create(path.as_ref())?;
        let mut out = BufWriter::new(file.file());
        let length = self.capture(duration, stop, &mut out)?;
        out.flush().map_err(|error| cannot_write(error).in_file(path.as_ref().display()))?;
        drop(out);
        file.commit().map(|()| length)
    }
}

pub(super) fn gave_up(after: Time) -> Error {
    Error::new(format!("the analyzer stopped after {after}"), "Lower the sample rate, or plug it in with no hub.")
        .of_kind(ErrorKind::Inconclusive)
}

/// A driver may take a rate that it does not have, and quietly set a lower one.
#[cfg_attr(not(any(test, feature = "sigrok")), expect(dead_code, reason = "only libsigrok sets a rate"))]
fn check_rate(wanted: Grid, obtained: Grid) -> Result<()> {
    if obtained.hertz as f64 >= wanted.hertz as f64 * (1.0 - RATE_TOLERANCE) {
        return Ok(());
    }
    let [wanted, obtained] = [wanted, obtained].map(|grid| format_si(grid.hertz as f64, "Hz"));
    Err(Error::new(
        format!("the analyzer was asked for {wanted}, but set {obtained}"),
        format!("Ask for {obtained} if that will do, or use fewer channels."),
    ))
}

/// Where an acquisition goes.
#[cfg_attr(not(feature = "sigrok"), expect(dead_code, reason = "only libsigrok feeds a sink"))]
pub(super) trait Sink {
    /// Called first, with the names of 1 to 64 channels. Channel n is bit n of a sample. Returns the bits needed.
    fn choose(&mut self, channels: &[String]) -> Result<u64>;

    /// Called once, before the first sample.
    fn begin(&mut self, grid: Grid) -> Result<()>;

    /// Takes `count` samples of one value.
    fn repeat(&mut self, levels: u64, count: u64) -> Result<()>;

    fn wants_more(&self) -> bool;
}

#[cfg(not(feature = "sigrok"))]
pub(super) fn acquire(_: &Analyzer, _: &mut dyn Sink) -> Result<()> {
    Err(Error::new(
        "this build of lcdscope has no libsigrok",
        "Install libsigrok-dev and build with `--features sigrok`, which makes the program GPL-3.\n\
         Or capture with sigrok-cli, and give lcdscope the .sr file.",
    ))
}

struct SessionFile<'a, W: Write + Seek> {
    out: Option<W>,
    session: Option<SessionWriter<W>>,
    duration: Time,
    stop: &'a AtomicBool,
    /// The names that the user gave, or none for all.
    asked: Vec<&'a str>,
    /// Each channel of the file, with its bit in a sample.
    channels: Vec<(String, usize)>,
    grid: Option<Grid>,
    wanted: u64,
    taken: u64,
}

impl<W: Write + Seek> Sink for SessionFile<'_, W> {
    fn choose(&mut self, channels: &[String]) -> Result<u64> {
        let asked = self.asked.iter().map(|name| channel_named(channels, name)).collect::<Result<Vec<_>>>()?;
        self.channels =
            channels.iter().cloned().zip(0..).filter(|(_, bit)| asked.is_empty() || asked.contains(bit)).collect();
        Ok(self.channels.iter().map(|(_, bit)| 1 << bit).sum())
    }

    fn begin(&mut self, grid: Grid) -> Result<()> {
        let names: Vec<String> = self.channels.iter().map(|channel| channel.0.clone()).collect();
        self.session = self.out.take().map(|out| SessionWriter::new(out, &names, grid.hertz)).transpose()?;
        (self.grid, self.wanted) = (Some(grid), grid.index(self.duration).max(1));
        Ok(())
    }

    fn repeat(&mut self, levels: u64, count: u64) -> Result<()> {
        let count = count.min(self.wanted - self.taken);
        self.taken += count;
        let levels = self.channels.iter().rev().fold(0, |packed, (_, bit)| packed << 1 | levels >> bit & 1);
        self.session.as_mut().map_or(Ok(()), |session| session.repeat(levels, count))
    }

    fn wants_more(&self) -> bool {
        self.taken < self.wanted && !self.stop.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_that_the_driver_lowered_is_refused() {
        let set = |hertz| {
            check_rate(Grid { hertz: 24_000_000 }, Grid { hertz }).map_err(|error| error.cause().to_owned())
        };
        assert_eq!(set(12_000_000), Err("the analyzer was asked for 24 MHz, but set 12 MHz".to_owned()));
        assert_eq!([set(23_900_000), set(25_000_000)], [Ok(()), Ok(())]);
    }
}
