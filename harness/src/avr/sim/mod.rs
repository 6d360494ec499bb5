//! All that needs simavr. It runs the processor; what is here loads the program, and stands in for the world at the
//! pins.

pub(crate) mod chips;
mod i2c;
pub(crate) mod machine;
mod pins;
mod processor;
pub(crate) mod program;
mod serial;
mod simavr;
#[cfg(test)]
mod tests;

use std::path::Path;

use lcdscope_decoder::{Edge, Error, Result, Span, Time, format_si};

use super::{Bus, Run, RunOptions};
use crate::Trace;
use crate::stop::check_stop;
use chips::{Chip, Pin};
use machine::Machine;
use pins::{Change, Pins};
use program::Program;

/// From a watch crystal to well past any AVR's limit.
const CLOCKS: std::ops::RangeInclusive<f64> = 32e3..=100e6;
pub(crate) const LONGEST_RUN: Time = Time::ms(3_600_000);
/// Keeps a run within a gigabyte of memory.
pub(crate) const MOST_CHANGES: usize = 60_000_000;
/// How many cycles are run between two looks at the stop flag.
pub(crate) const SLICE: u64 = 1 << 20;

/// Converts between cycles and time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub(crate) hertz: u64,
}

impl Clock {
    const PICOS: u128 = 1_000_000_000_000;

    pub(crate) fn time(self, cycle: u64) -> Time {
        Time::ps((u128::from(cycle) * Clock::PICOS / u128::from(self.hertz)) as i64)
    }

    pub(crate) fn cycle(self, time: Time) -> u64 {
        (time.picos().max(0) as u128 * u128::from(self.hertz) / Clock::PICOS) as u64
    }
}

pub(super) fn run(path: &Path, options: &RunOptions, progress: &dyn Fn(f64)) -> Result<Run> {
    if !CLOCKS.contains(&options.clock) {
        return Err(Error::new(
            format!("no AVR runs at {}", format_si(options.clock, "Hz")),
            "Give a clock such as 16MHz.",
        ));
    }
    if options.time <= Time::ZERO || options.time > LONGEST_RUN {
        return Err(Error::new(
            format!("firmware cannot be run for {}", options.time),
            "Give a time such as 2s, and at most an hour.",
        ));
    }
    let asked = options.mcu.as_deref().map(Chip::named).transpose()?;
    let program = Program::open(path)?;
    let named =
        || Chip::named(program.mcu.as_deref().unwrap_or(chips::UNO)).map_err(|error| error.in_file(&program.name));
    let (chip, clock) = (asked.map_or_else(named, Ok)?, Clock { hertz: options.clock.round() as u64 });
    let mut machine = Machine::new(&program, chip, clock, options.address)?;

    let (end, mut crash, mut edges) = (clock.cycle(options.time), None, Vec::new());
    while machine.now() < end && crash.is_none() {
        check_stop(&options.stop)?;
        crash = machine.run_until(end.min(machine.now() + SLICE)).err().map(|crash| *crash);
        take_edges(machine.pins(), clock, &mut edges);
        if edges.len() > MOST_CHANGES {
            let cause =
                format!("the pins changed over {MOST_CHANGES} times in the first {}", clock.time(machine.now()));
            return Err(Error::new(cause, "Run it for less time than that.").in_file(&program.name));
        }
        progress(machine.now() as f64 / end as f64);
    }
    if let Some(crash) = crash.as_ref().filter(|crash| crash.is_unmodelled) {
        return Err(crash.error().in_file(&program.name));
    }
    let length = if crash.is_some() { clock.time(machine.now()) } else { options.time };
    let bus = |(kind, pins, bit_cycles): (_, Vec<_>, u64)| Bus {
        kind,
        channels: pins.into_iter().map(|pin| chip.pin_name(pin)).collect(),
        rate: clock.hertz as f64 / bit_cycles as f64,
    };
    Ok(Run {
        mcu: chip.name.to_owned(),
        reconstructed: machine.used_buses().into_iter().map(bus).collect(),
        watchdog_resets: machine.watchdog_resets(),
        trace: trace(machine.pins(), edges, chip, length),
        crash,
    })
}

/// Empties the log of the pins. Each edge has its pin's number as its channel.
fn take_edges(pins: &mut Pins, clock: Clock, edges: &mut Vec<Edge>) {
    let edge = |change: Change| Edge::new(clock.time(change.cycle()), change.pin().0.into(), change.is_high());
    edges.extend(pins.changes.drain(..).map(edge));
}

/// Only at the end is it known which pins are channels, and at which level they began. The edges are changed in
/// place, since they can fill much of the memory.
fn trace(pins: &Pins, mut edges: Vec<Edge>, chip: Chip, length: Time) -> Trace {
    let mut driven: Vec<_> = pins.ever_driven().collect();
    driven.sort_by_key(|pin| chip.place_on_board(*pin));
    let initial = |(channel, pin): (u32, &Pin)| Edge::new(Time::ZERO, channel, pins.has_pull_up_outside(*pin));
    let initial: Vec<Edge> = (0..).zip(&driven).map(initial).collect();
    let mut latest = [None; Pin::COUNT];
    driven.iter().zip(&initial).for_each(|(pin, edge)| latest[pin.index()] = Some(*edge));
    edges.retain_mut(|edge| {
        let Some(before) = latest[edge.channel as usize].as_mut().filter(|before| before.level != edge.level)
        else {
            return false;
        };
        *edge = Edge::new(edge.time.min(length), before.channel, edge.level);
        *before = *edge;
        true
    });
    edges.splice(..0, initial);
    let channels = driven.into_iter().map(|pin| chip.pin_name(pin)).collect();
    Trace { channels, samplerate: None, span: Span::new(Time::ZERO, length), edges, contrast: None }
}
