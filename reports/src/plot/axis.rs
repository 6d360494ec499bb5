//! A linear or logarithmic axis whose labels carry their unit.

use std::ops::Range;

use lcdscope_decoder::format_si;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::Ranged;

#[derive(Clone, Copy, Debug)]
pub(super) enum Unit {
    /// A duration, with an SI prefix.
    Duration,
    /// A place on the capture's axis, in seconds and with as many digits as tell the ticks apart.
    Moment,
    Suffixed(&'static str),
    /// No ticks at all.
    Hidden,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub(super) from: f64,
    pub(super) to: f64,
    logarithmic: bool,
    unit: Unit,
}

impl Axis {
    pub(super) fn linear(from: f64, to: f64, unit: Unit) -> Axis {
        Axis { from, to: if to > from { to } else { from + from.abs().max(1.0) * 1e-6 }, logarithmic: false, unit }
    }

    /// `from` must be above zero.
    pub(super) fn logarithmic(from: f64, to: f64, unit: Unit) -> Axis {
        Axis { logarithmic: true, ..Axis::linear(from, to, unit) }
    }

    /// How far along a value lies, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        let warp = |value: f64| if self.logarithmic { value.ln() } else { value };
        (warp(value.clamp(self.from, self.to)) - warp(self.from)) / (warp(self.to) - warp(self.from))
    }

    pub(super) fn value_at(&self, share: f64) -> f64 {
        let share = share.clamp(0.0, 1.0);
        if self.logarithmic {
            self.from * (self.to / self.from).powf(share)
        } else {
            self.from + (self.to - self.from) * share
        }
    }

    fn step(&self, most: usize) -> f64 {
        let least = (self.to - self.from) / most.max(1) as f64;
        let decade = 10_f64.powf(least.log10().floor());
        [1.0, 2.0, 5.0].iter().map(|step| step * decade).find(|step| *step >= least).unwrap_or(10.0 * decade)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        first + (f64::from(last - first) * self.share(*value)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let most = hint.max_num_points();
        if hint.weight().allow_light_points() || matches!(self.unit, Unit::Hidden) {
            return Vec::new();
        }
        if !self.logarithmic {
            let step = self.step(if matches!(self.unit, Unit::Moment) { most * 3 / 4 } else { most });
            let ticks = ((self.from / step).ceil() as i64..).take(most + 1).map(|index| index as f64 * step);
            return ticks.take_while(|tick| *tick <= self.to).collect();
        }
        let ticks = |steps: &[f64], decades: usize| -> Vec<f64> {
            let all = (-12..12)
                .step_by(decades)
                .flat_map(|power| steps.iter().map(move |step| step * 10_f64.powi(power)));
            all.filter(|tick| (self.from..=self.to).contains(tick)).collect()
        };
        let choices = [ticks(&[1.0, 2.0, 5.0], 1), ticks(&[1.0, 3.0], 1), ticks(&[1.0], 1), ticks(&[1.0], 2)];
        choices.into_iter().find(|ticks| ticks.len() <= most + 1).unwrap_or_else(|| ticks(&[1.0], 3))
    }

    fn range(&self) -> Range<f64> {
        self.from..self.to
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        match self.unit {
            Unit::Duration => format_si(*value, "s"),
            Unit::Moment => format!("{value:.0$} s", (-self.step(9).log10().floor()).clamp(0.0, 12.0) as usize),
            Unit::Suffixed(suffix) => format!("{}{suffix}", (value * 1e4).round() / 1e4 + 0.0),
            Unit::Hidden => String::new(),
        }
    }
}
