//! An adapter board around the emulated PFS154.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdscope_decoder::{Error, Protocol, Result, Time};

use super::options::check_stop;
use super::{Description, Device, DeviceOptions, wiring};
use crate::pfs154::{Chip, Pin, TICKS_PER_SECOND};
use crate::trace::TraceBuilder;
use crate::{Image, Trace, Waveform};

const TEXT_PINS: [Pin; 7] = [Pin::a(4), Pin::b(0), Pin::b(1), Pin::b(2), Pin::b(3), Pin::b(4), Pin::b(5)];
#[rustfmt::skip]
const SEGMENT_PINS: [Pin; 13] = [
    Pin::a(4),
    Pin::b(0), Pin::b(1), Pin::b(2), Pin::b(3), Pin::b(4), Pin::b(5), Pin::b(6), Pin::b(7),
    Pin::a(0), Pin::a(3), Pin::a(6), Pin::a(7),
];
const CONTRAST_PIN: Pin = Pin::b(7);
/// How much is emulated between two looks at the stop flag.
const SLICE: Time = Time::ms(100);
/// Bounds on one call, against a mistyped wait and against firmware that toggles its pins without end.
const LONGEST_PLAY: Time = Time::ms(3_600_000);
const MOST_CHANGES: usize = 20_000_000;

/// Firmware on an emulated chip. It is past its start-up when opened, and a clone is an independent board.
#[derive(Clone, Debug)]
pub struct Emulated {
    name: String,
    board: Board,
    /// The board as it was right after start-up, which makes a restart a mere copy.
    started: Board,
    startup: Trace,
}

impl Emulated {
    /// Powers the chip up and runs it for [`DeviceOptions::startup`].
    pub fn new(image: Image, options: &DeviceOptions) -> Result<Emulated> {
        if !(-0.5..=0.5).contains(&options.clock_error) {
            let cause = format!("a clock error of {} % is out of range", options.clock_error * 100.0);
            return Err(Error::new(cause, "Give one from -50% to 50%."));
        }
        let roles = wiring::roles(options.protocol);
        let usual = if options.protocol == Protocol::Seg7Pulse { &SEGMENT_PINS[..] } else { &TEXT_PINS };
        let pins = wiring::assign(roles, usual.iter().copied(), &options.pins, str::parse)?;
        let name = format!("emulated PFS154 running {}", image.name());
        let chip = Chip::new(image, pins[1..].iter().map(|pin| pin.mask()).sum());
        let mut board = Board {
            chip,
            data_pin: pins[0],
            display_masks: pins[1..].iter().map(|pin| pin.mask().into()).collect(),
            channels: wiring::channel_names(roles),
            tick_femtos: (1e15 / TICKS_PER_SECOND / (1.0 + options.clock_error)).round() as i128,
            elapsed: Time::ZERO,
            levels: 1,
            stop: options.stop.clone(),
        };
        let startup = board.play(Waveform::new().hold(true, options.startup))?;
        Ok(Emulated { name, started: board.clone(), board, startup })
    }

    #[cfg(test)]
    pub(crate) fn ram(&self) -> &[u8] {
        self.board.chip.ram()
    }
}

impl Device for Emulated {
    fn describe(&self) -> Description {
        Description::new(&self.name, true, Time::ZERO)
    }

    fn restart(&mut self) -> Result<Option<Trace>> {
        self.board = self.started.clone();
        Ok(Some(self.startup.clone()))
    }

    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        self.board.play(waveform)
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone, Debug)]
struct Board {
    chip: Chip,
    data_pin: Pin,
    display_masks: Vec<u64>,
    channels: Vec<String>,
    tick_femtos: i128,
    /// Since power-on.
    elapsed: Time,
    /// Of the trace's channels, the data wire in bit 0.
    levels: u32,
    stop: Arc<AtomicBool>,
}

impl Board {
    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        if waveform.length() > LONGEST_PLAY {
            let cause = format!("{} is too long to emulate in one go", waveform.length());
            return Err(Error::new(cause, "Keep the waits below an hour in all."));
        }
        let mut trace = TraceBuilder::new(self.channels.clone(), None, self.levels);
        let (origin, mut changes) = (self.elapsed, 0);
        for (high, end) in waveform.stretches() {
            while self.elapsed < origin + end {
                check_stop(&self.stop)?;
                self.chip.drive(self.data_pin, high);
                self.levels = self.levels & !1 | u32::from(high);
                trace.set(self.elapsed - origin, self.levels);
                changes += self.run_until((self.elapsed + SLICE).min(origin + end), origin, &mut trace)?;
                if changes > MOST_CHANGES {
                    let cause = format!("the firmware changed its pins over {MOST_CHANGES} times in one waveform");
                    return Err(Error::new(cause, "Play a shorter one, and check the pin map."));
                }
            }
        }
        let mut trace = trace.finish(waveform.length());
        trace.contrast = self.chip.timer3_duty_on(CONTRAST_PIN);
        Ok(trace)
    }

    /// Returns how many changes it added to the trace.
    fn run_until(&mut self, end: Time, origin: Time, trace: &mut TraceBuilder) -> Result<usize> {
        let last_tick = (i128::from(end.picos()) * 1000 / self.tick_femtos) as u64;
        self.chip.run_until(last_tick)?;
        // The last instruction may end after `end`. What it changed stays in the log for the next call.
        let log = self.chip.changes();
        let count = log.partition_point(|change| change.tick <= last_tick);
        for change in log.drain(..count) {
            let time = Time::ps((i128::from(change.tick) * self.tick_femtos / 1000) as i64);
            self.levels = self.levels & 1 | wiring::gather(change.levels.into(), &self.display_masks) << 1;
            trace.set(time.max(self.elapsed) - origin, self.levels);
        }
        self.elapsed = end;
        Ok(count)
    }
}
