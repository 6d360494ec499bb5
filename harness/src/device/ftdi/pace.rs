//! The chip's true sample rate, and whether it kept it up, judged by when its samples arrive.

use lcdscope_decoder::{Error, Result, Time, format_si};

use super::bitbang::{Arrivals, BitBang, IDLE, inconclusive};
use super::port::UsbPort;
use crate::export::Grid;

/// The rate is a whole multiple of this, over the divisor. Sources differ on the multiple; most say 5.
const BASE_CLOCK: f64 = 12e6;
const USUAL_MULTIPLE: f64 = 5.0;
const RATES: std::ops::RangeInclusive<f64> = 100e3..=6e6;
const MEASURING_SECONDS: f64 = 0.2;
const MEASURING_TOLERANCE: f64 = 0.03;
/// The latency timer, USB scheduling and the host's own wake-up.
const LONGEST_DELAY_SECONDS: f64 = 0.005;
/// How much that delay may grow within one waveform. A shorter pause can go unnoticed.
const JITTER_SECONDS: f64 = 0.001;
/// How far the dongle's crystal and the host's clock may drift apart.
const DRIFT: f64 = 500e-6;

pub(super) struct Pace {
    pub(super) grid: Grid,
    /// Whether the "transmitter empty" status stayed clear during a steady run. Only then is it a sign of a pause.
    trusts_status: bool,
}

impl Pace {
    /// Sets the rate nearest to `wanted`, and measures it.
    pub(super) fn establish(chip: &mut BitBang<impl UsbPort>, wanted: f64) -> Result<Pace> {
        if !RATES.contains(&wanted) {
            let cause = format!("a dongle cannot sample at {}", format_si(wanted, "Hz"));
            return Err(Error::new(cause, "Choose a rate from 100kHz to 6MHz."));
        }
        let (mut multiple, mut measured) = (USUAL_MULTIPLE, 0.0);
        for _ in 0..3 {
            let divisor = (multiple * BASE_CLOCK / wanted).round().clamp(2.0, 16383.0);
            chip.set_divisor(divisor as u16)?;
            let arrivals =
                chip.exchange((wanted * MEASURING_SECONDS) as u64, std::iter::repeat(IDLE), |_| Ok(()))?;
            measured = rate_of(&arrivals);
            let expected = multiple * BASE_CLOCK / divisor;
            // Both ends are crystals, so once the multiple is confirmed the sum is better than the measurement.
            if (measured / expected - 1.0).abs() < MEASURING_TOLERANCE {
                return Ok(Pace { grid: Grid::new(expected)?, trusts_status: !arrivals.ran_dry });
            }
            multiple = (measured * divisor / BASE_CLOCK).round().max(1.0);
        }
        let (wanted, measured) = (format_si(wanted, "Hz"), format_si(measured, "Hz"));
        Err(inconclusive(format!("the dongle does not hold a steady {wanted}: it was measured at {measured}")))
    }

    /// Fails if the chip paused within the first `count` samples.
    pub(super) fn check(&self, arrivals: &Arrivals, count: u64) -> Result<()> {
        if self.trusts_status && arrivals.ran_dry {
            return Err(inconclusive("underrun: the dongle ran out of data, which stretched the waveform"));
        }
        // A pause delays every later sample. A host that wakes up late catches up, so the least lateness counts.
        let rate = self.grid.hertz as f64;
        let least_lateness_from = |first: u64| {
            let later = arrivals.progress.iter().filter(|arrival| arrival.1 >= first);
            later.map(|(seconds, samples)| seconds - *samples as f64 / rate).reduce(f64::min).unwrap_or(0.0)
        };
        let (at_best, at_end) = (least_lateness_from(0), least_lateness_from(count));
        let allowed = (at_best + JITTER_SECONDS).min(LONGEST_DELAY_SECONDS) + DRIFT * count as f64 / rate;
        if at_end > allowed {
            let late = Time::from_seconds(at_end);
            return Err(inconclusive(format!(
                "underrun: the samples came {late} late, so the dongle may have paused"
            )));
        }
        Ok(())
    }
}

/// The median slope between arrivals half a run apart, which a few late ones do not disturb.
fn rate_of(arrivals: &Arrivals) -> f64 {
    let (early, late) = arrivals.progress.split_at(arrivals.progress.len() / 2);
    let mut slopes: Vec<f64> = early.iter().zip(late).map(|(a, b)| (b.1 - a.1) as f64 / (b.0 - a.0)).collect();
    slopes.sort_by(f64::total_cmp);
    slopes.get(slopes.len() / 2).copied().unwrap_or(0.0)
}
