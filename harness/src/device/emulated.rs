//! An adapter board around the emulated PFS154.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdscope_decoder::{Error, ProtocolId, Result, Time};

use super::{Coverage, Crash, Description, Device, DeviceOptions, wiring};
use crate::pfs154::{Chip, Pin, TICKS_PER_SECOND};
use crate::stop::check_stop;
use crate::trace::TraceBuilder;
use crate::{Image, Trace, Waveform};

const TEXT_PINS: [Pin; 7] = [Pin::a(4), Pin::b(0), Pin::b(1), Pin::b(2), Pin::b(3), Pin::b(4), Pin::b(5)];
#[rustfmt::skip]
const SEGMENT_PINS: [Pin; 13] = [
    Pin::a(4),
    Pin::b(0), Pin::b(1), Pin::b(2), Pin::b(3), Pin::b(4), Pin::b(5), Pin::b(6), Pin::b(7),
    Pin::a(0), Pin::a(3), Pin::a(6), Pin::a(7),
];
/// How much is emulated between two looks at the stop flag.
const SLICE: Time = Time::ms(100);
/// Bounds on one call, against a mistyped wait and against firmware that toggles its pins without end.
const LONGEST_PLAY: Time = Time::ms(3_600_000);
const MOST_CHANGES: usize = 20_000_000;

/// Firmware on an emulated chip. It is past its start-up when opened, and a clone is an independent board.
#[derive(Clone, Debug)]
pub struct Emulated {
    file: String,
    board: Board,
    /// The board as it was right after start-up, which makes a restart a mere copy.
    started: Board,
    startup: Result<Trace>,
}

impl Emulated {
    /// Powers the chip up and runs it for [`DeviceOptions::startup`]. Firmware that crashes meanwhile fails every
    /// later call, and [`Device::crash`] says why.
    pub fn new(image: Image, options: &DeviceOptions) -> Result<Emulated> {
        options.check_clock_error()?;
        let roles = wiring::roles(options.protocol_id());
        let usual = if options.protocol_id() == ProtocolId::SEG7_PULSE { &SEGMENT_PINS[..] } else { &TEXT_PINS };
        let pins = wiring::assign(roles, usual.iter().copied(), &options.pins, str::parse)?;
        let file = image.name().to_owned();
        let chip = Chip::new(image, pins[1..].iter().map(|pin| pin.mask()).sum());
        let mut board = Board {
            chip,
            data_pin: pins[0],
            display_masks: pins[1..].iter().map(|pin| pin.mask().into()).collect(),
            channels: wiring::channel_names(roles),
            tick_femtos: (1e15 / TICKS_PER_SECOND / (1.0 + options.clock_error)).round() as i128,
            elapsed: Time::ZERO,
            levels: 1,
            crash: None,
            stop: options.stop.clone(),
        };
        let outcome = board.play(Waveform::new().hold(true, options.startup));
        let startup = match board.crash.take() {
            Some(crash) if crash.is_unmodelled => return Err(crash.error().in_file(file)),
            Some(crash) => Err(board.crash.insert(crash.during_startup()).error().in_file(&file)),
            None => Ok(outcome?),
        };
        Ok(Emulated { file, started: board.clone(), board, startup })
    }

    #[cfg(test)]
    pub(crate) fn ram(&self) -> &[u8] {
        self.board.chip.ram()
    }
}

impl Device for Emulated {
    fn describe(&self) -> Description {
        Description::new(format!("emulated PFS154 running {}", self.file), true, Time::ZERO)
    }

    fn restart(&mut self) -> Result<Option<Trace>> {
        let used = std::mem::replace(&mut self.board, self.started.clone());
        self.board.chip.keep_coverage_of(&used.chip);
        self.startup.clone().map(Some)
    }

    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        self.board
            .play(waveform)
            .map_err(|error| if self.crash().is_some() { error.in_file(&self.file) } else { error })
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    fn crash(&self) -> Option<&Crash> {
        self.board.crash.as_ref()
    }

    fn coverage(&mut self) -> Result<Option<Coverage>> {
        Ok(Some(self.board.chip.coverage()))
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
    crash: Option<Crash>,
    stop: Arc<AtomicBool>,
}

impl Board {
    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        if let Some(crash) = &self.crash {
            return Err(crash.error());
        }
        if waveform.length() > LONGEST_PLAY {
            let cause = format!("{} is too long to emulate in one go", waveform.length());
            return Err(Error::new(cause, "Keep the waits below an hour in all."));
        }
        let mut trace = TraceBuilder::new(self.channels.clone(), None, self.levels);
        let (origin, mut changes) = (self.elapsed, 0);
        for (high, end) in waveform.stretches() {
            while self.elapsed < origin + end && self.crash.is_none() {
                check_stop(&self.stop)?;
                self.chip.drive(self.data_pin, high);
                self.levels = self.levels & !1 | u32::from(high);
                trace.set(self.elapsed - origin, self.levels);
                changes += self.run_until((self.elapsed + SLICE).min(origin + end), origin, &mut trace);
                if changes > MOST_CHANGES {
                    let cause = format!("the firmware changed its pins over {MOST_CHANGES} times in one waveform");
                    return Err(Error::new(cause, "Play a shorter one, and check the pin map."));
                }
            }
        }
        let mut trace = trace.finish(self.elapsed - origin);
        trace.contrast = self.chip.contrast();
        let Some(crash) = &mut self.crash else { return Ok(trace) };
        crash.trace = trace;
        Err(crash.error())
    }

    /// Returns how many changes it added to the trace.
    fn run_until(&mut self, end: Time, origin: Time, trace: &mut TraceBuilder) -> usize {
        let last_tick = (i128::from(end.picos()) * 1000 / self.tick_femtos) as u64;
        self.crash = self.chip.run_until(last_tick).err().map(|crash| *crash);
        // The last instruction may end after `end`. What it changed stays in the log for the next call.
        let log = self.chip.changes();
        let count = log.partition_point(|change| change.tick <= last_tick);
        for change in log.drain(..count) {
            let time = Time::ps((i128::from(change.tick) * self.tick_femtos / 1000) as i64);
            self.levels = self.levels & 1 | wiring::gather(change.levels.into(), &self.display_masks) << 1;
            trace.set(time.max(self.elapsed) - origin, self.levels);
        }
        self.elapsed = end;
        count
    }
}
