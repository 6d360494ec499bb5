//! Plays scripts to a device, and holds its screen against their `expect` lines.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::{Error, Result};

use super::stimulus::MOST_EDGES;
use super::{Expectation, Script, Step, Stimulus};
use crate::observe::{observe, settling_time};
use crate::rows::row_difference;
use crate::{Device, DeviceOptions, Trace};

/// An `expect` line that the screen did not meet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unmet {
    /// Its line in the script.
    pub line: u64,
    /// What differs, in words.
    pub difference: String,
    /// The screen at that point.
    pub seen: Screen,
}

/// Plays scripts one after the other, as if they were one.
pub struct Player<'a> {
    device: &'a mut dyn Device,
    options: DeviceOptions,
    stimulus: Stimulus,
    trace: Option<Trace>,
    /// An endless stream must not fill the memory, so its trace is given up at some point.
    has_overflowed: bool,
}

impl<'a> Player<'a> {
    /// Restarts the device, where that is possible.
    pub fn new(device: &'a mut dyn Device, options: &DeviceOptions) -> Result<Player<'a>> {
        let mut stimulus = Stimulus::new(options.protocol_id())?;
        stimulus.wire().timing.baud = options.baud.unwrap_or(stimulus.wire().timing.baud);
        Ok(Player { trace: device.restart()?, device, options: options.clone(), stimulus, has_overflowed: false })
    }

    /// Plays a script, and returns its unmet expectations. Nothing is sent if any line cannot be.
    pub fn play(&mut self, script: &Script) -> Result<Vec<Unmet>> {
        let mut rehearsal = self.stimulus.clone();
        script.each_step(|_, step| rehearsal.apply(step))?;
        let mut found = Vec::new();
        for (line, step) in &script.steps {
            self.stimulus.apply(step)?;
            if let Step::Expect(expectation) = step {
                self.flush()?;
                found.extend(unmet(*line, expectation, &self.stimulus, self.screen()?));
            }
        }
        self.flush().map(|()| found)
    }

    fn flush(&mut self) -> Result<()> {
        let mut waveform = self.stimulus.wire().take();
        if self.is_watching() {
            waveform.hold(true, settling_time(self.options.protocol_id()));
        }
        let played = self.device.play(&waveform)?;
        match &mut self.trace {
            _ if self.has_overflowed => {}
            Some(trace) if trace.edges.len() > MOST_EDGES / 4 && !waveform.toggles().is_empty() => {
                (self.trace, self.has_overflowed) = (None, true)
            }
            Some(trace) => trace.append(&played)?,
            None => self.trace = Some(played),
        }
        Ok(())
    }

    /// Whether [`Player::screen`] is read off the display's pins. If not, it is what the model predicts.
    pub fn is_watching(&self) -> bool {
        self.device.describe().observes_pins && !self.has_overflowed
    }

    /// The screen after what was played.
    pub fn screen(&self) -> Result<Screen> {
        match self.trace.as_ref().filter(|_| self.is_watching()) {
            Some(trace) => observe(trace, &self.options).map(|(screen, _)| screen),
            None => Ok(self.stimulus.screen()),
        }
    }

    /// All that the pins did.
    pub fn trace(&self) -> Result<&Trace> {
        let cause =
            if self.has_overflowed { "too much was played to keep a capture of it" } else { "nothing was played" };
        self.trace.as_ref().ok_or_else(|| Error::new(cause, "Play a script of a few thousand commands at most."))
    }
}

pub(super) fn unmet(line: u64, expectation: &Expectation, stimulus: &Stimulus, seen: Screen) -> Option<Unmet> {
    let difference = match expectation {
        Expectation::Model => stimulus.screen().difference(&seen),
        Expectation::Rows(rows) => row_difference(rows, &seen),
    };
    difference.map(|difference| Unmet { line, difference, seen })
}
