//! Which pairs of pulse high and low a device takes.

use lcdscope_decoder::Time;
use plotters::prelude::*;

use super::axis::{Axis, Unit};
use super::{Area, Drawn, FAULT, SIGNAL, chart, titled};

/// Trials of a pulse-width receiver over a grid of times.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PassMap {
    /// The high pulse, the low after it, and the bit that was always read, if either was.
    pub trials: Vec<(Time, Time, Option<bool>)>,
}

pub(super) fn draw<B: DrawingBackend>(area: &Area<B>, map: &PassMap) -> Drawn<B> {
    let axis = |pick: fn(&(Time, Time, Option<bool>)) -> Time| {
        let values = || map.trials.iter().map(|trial| pick(trial).seconds().max(1e-9));
        Axis::logarithmic(values().fold(1.0, f64::min) / 1.3, values().fold(0.0, f64::max) * 1.3, Unit::Duration)
    };
    let area = titled(
        area,
        "Pulse high against low",
        "ring: always read as 0;  dot: always read as 1;  cross: misread or lost",
    )?;
    let mut chart = chart(&area, (axis(|trial| trial.0), "high pulse"), (axis(|trial| trial.1), "low"))?;
    let read_as = |bit: Option<bool>| {
        map.trials.iter().filter(move |trial| trial.2 == bit).map(|trial| (trial.0.seconds(), trial.1.seconds()))
    };
    chart.draw_series(read_as(Some(false)).map(|at| Circle::new(at, 5, SIGNAL)))?;
    chart.draw_series(read_as(Some(true)).map(|at| Circle::new(at, 5, SIGNAL.filled())))?;
    chart.draw_series(read_as(None).map(|at| Cross::new(at, 4, FAULT)))?;
    Ok(())
}
