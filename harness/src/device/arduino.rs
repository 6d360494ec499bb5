//! The Arduino text adapter: an Uno with an LCD, as a device.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdscope_decoder::{Error, Result, Time};

use super::{Coverage, Crash, Description, Device, DeviceOptions, wiring};
use crate::avr::sim::chips::{self, Chip, Pin};
use crate::avr::sim::machine::{Machine, Snapshot};
use crate::avr::sim::program::Program;
use crate::avr::sim::{Clock, LONGEST_RUN, MOST_CHANGES, SLICE};
use crate::stop::check_stop;
use crate::trace::TraceBuilder;
use crate::{Trace, Waveform};

const OUR_SKETCH: (&str, &[u8]) = ("stx-arduino.hex", include_bytes!("../../firmware/stx-arduino.hex"));
/// The serial input, RS, E and D4 to D7.
const USUAL_PINS: [&str; 7] = ["A4", "12", "11", "5", "4", "3", "2"];
const UNO_HERTZ: f64 = 16e6;
/// A sketch may show its banner for a while, so start-up goes on in these steps until it waits for input.
const STARTUP_STEP: Time = Time::ms(20);
const LONGEST_STARTUP: Time = Time::ms(5000);

/// Runs our own sketch unless a file is given.
pub(super) fn open(path: Option<&str>, options: &DeviceOptions) -> Result<Box<dyn Device>> {
    options.check_clock_error()?;
    let program = match path {
        Some(path) => Program::open(Path::new(path))?,
        None => Program::from_bytes(OUR_SKETCH.0, OUR_SKETCH.1)?,
    };
    let (chip, roles) = (Chip::named(chips::UNO)?, wiring::roles(options.protocol_id()));
    if let Some(mcu) = program
        .mcu
        .as_ref()
        .filter(|mcu| !Chip::named(mcu).is_ok_and(|other| std::ptr::eq(other.family, chip.family)))
    {
        let cause = format!("it is built for an {mcu}, and the emulated adapter is an Uno");
        return Err(Error::new(cause, "Build it for the board Arduino Uno.").in_file(&program.name));
    }
    let usual = USUAL_PINS.iter().map(|name| chip.board_pin(name)).collect::<Result<Vec<_>>>()?;
    let clock = Clock { hertz: (UNO_HERTZ * (1.0 + options.clock_error)).round() as u64 };
    let mut board = Board {
        machine: Machine::new(&program, chip, clock, None)?,
        file: program.name,
        clock,
        pins: wiring::assign(roles, usual, &options.pins, |name| chip.board_pin(name))?,
        channels: wiring::channel_names(roles),
        state: State { elapsed: Time::ZERO, levels: 1, crash: None },
        stop: options.stop.clone(),
    };
    let startup = board.start(options.startup);
    if board.state.crash.as_ref().is_none_or(|crash| crash.is_unmodelled) {
        startup.as_ref().map_err(Error::clone)?;
    }
    let unmodelled = || Crash::unmodelled(0, "an interrupt on a pin that stays low").error().in_file(&board.file);
    let started = (board.machine.snapshot().ok_or_else(unmodelled)?, board.state.clone());
    Ok(Box::new(Adapter { board, started, startup }))
}

struct Adapter {
    board: Board,
    /// The board as it was right after start-up, which makes a restart a mere copy.
    started: (Snapshot, State),
    startup: Result<Trace>,
}

impl Device for Adapter {
    fn describe(&self) -> Description {
        Description::new(format!("emulated Arduino Uno running {}", self.board.file), true, Time::ZERO)
    }

    fn restart(&mut self) -> Result<Option<Trace>> {
        self.board.machine.restore(&self.started.0);
        self.board.state = self.started.1.clone();
        self.startup.clone().map(Some)
    }

    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        self.board.play(waveform)
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    fn crash(&self) -> Option<&Crash> {
        self.board.state.crash.as_ref()
    }

    fn coverage(&mut self) -> Result<Option<Coverage>> {
        Ok(Some(self.board.machine.coverage()))
    }
}

#[derive(Clone)]
struct State {
    /// Since power-on.
    elapsed: Time,
    /// Of the trace's channels, the data wire in bit 0.
    levels: u32,
    crash: Option<Crash>,
}

struct Board {
    machine: Machine,
    file: String,
    clock: Clock,
    /// The pin of each channel.
    pins: Vec<Pin>,
    channels: Vec<String>,
    state: State,
    stop: Arc<AtomicBool>,
}

impl Board {
    fn start(&mut self, least: Time) -> Result<Trace> {
        let idle = |time: Time| Waveform::new().hold(true, time).clone();
        let outcome = self.play(&idle(least)).and_then(|mut trace| {
            while !self.machine.has_idled() && self.state.elapsed < LONGEST_STARTUP {
                trace.append(&self.play(&idle(STARTUP_STEP))?)?;
            }
            Ok(trace)
        });
        self.state.crash = self.state.crash.take().map(Crash::during_startup);
        self.crashed().and(outcome)
    }

    fn crashed(&self) -> Result<()> {
        self.state.crash.as_ref().map_or(Ok(()), |crash| Err(crash.error().in_file(&self.file)))
    }

    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        self.crashed()?;
        if waveform.length() > LONGEST_RUN {
            return Err(Error::new(
                format!("{} is too long to emulate", waveform.length()),
                "Wait for less than an hour in all.",
            ));
        }
        let (origin, mut trace) =
            (self.state.elapsed, TraceBuilder::new(self.channels.clone(), None, self.state.levels));
        for (is_high, end) in waveform.stretches() {
            while self.state.elapsed < origin + end && self.state.crash.is_none() {
                check_stop(&self.stop)?;
                self.state.levels = self.state.levels & !1 | u32::from(is_high);
                trace.set(self.state.elapsed - origin, self.state.levels);
                self.machine.drive(self.pins[0], is_high);
                self.run_until((origin + end).min(self.state.elapsed + self.clock.time(SLICE)), origin, &mut trace);
                if trace.edges() > MOST_CHANGES {
                    return Err(Error::new(
                        "the firmware changes its pins without end",
                        "Play a shorter waveform.",
                    ));
                }
            }
        }
        let trace = trace.finish(self.state.elapsed - origin);
        if let Some(crash) = &mut self.state.crash {
            crash.trace = trace.clone();
        }
        self.crashed().map(|()| trace)
    }

    fn run_until(&mut self, end: Time, origin: Time, trace: &mut TraceBuilder) {
        let (state, last_cycle) = (&mut self.state, self.clock.cycle(end));
        state.crash = self.machine.run_until(last_cycle).err().map(|crash| *crash);
        // The last instruction may end after `end`. What it changed stays in the log for the next call.
        let log = &mut self.machine.pins().changes;
        for change in log.drain(..log.partition_point(|change| change.cycle() <= last_cycle)) {
            if let Some(channel @ 1..) = self.pins.iter().position(|pin| *pin == change.pin()) {
                state.levels = state.levels & !(1 << channel) | u32::from(change.is_high()) << channel;
                trace.set(self.clock.time(change.cycle()).max(state.elapsed) - origin, state.levels);
            }
        }
        state.elapsed = end;
    }
}
