//! Tries one protocol on one wiring, and mends what analyzers and wiring commonly do to a signal.

use crate::protocol::{Context, Entry, Prepared};
use crate::quantity::round_up;
use crate::signal::{Prefix, Sample, Wiring, bounce_width};
use crate::{Error, ErrorKind, Options, Result, Role, Time, format_si};

/// From this fit on, a link is taken to explain the traffic.
pub(super) const GOOD_FIT: f64 = 0.7;

pub(crate) struct Attempt {
    pub(crate) entry: &'static Entry,
    pub(crate) wiring: Wiring,
    pub(crate) glitch: Time,
    pub(crate) prepared: Prepared,
}

impl Attempt {
    pub(crate) fn fit(&self) -> f64 {
        self.prepared.traits.fit
    }

    pub(super) fn is_likely(&self) -> bool {
        self.fit() >= GOOD_FIT && !self.prepared.traits.foreign
    }
}

#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub(super) entry: &'static Entry,
    pub(super) prefix: &'a Prefix,
    pub(super) options: &'a Options,
    pub(super) expects_adapter: bool,
}

impl Trial<'_> {
    pub(super) fn attempt(self, wiring: &Wiring) -> Result<Attempt> {
        let pins = self.entry.pins;
        let upright = self.debounced(wiring);
        let fit = upright.as_ref().map_or(0.0, Attempt::fit);
        let flipped = Role::set(pins.invertible) & wiring.wired();
        if fit < 0.9
            && flipped != 0
            && flipped & wiring.inverted == 0
            && let Ok(mut inverted) =
                self.debounced(&Wiring { inverted: wiring.inverted | flipped, ..wiring.clone() })
            && inverted.is_likely()
            && inverted.fit() > (fit + 0.1).max(0.85)
        {
            let names: Vec<&str> = pins.invertible.iter().map(|role| role.name()).collect();
            let note = format!(
                "the traffic makes sense only with {} inverted, so it is read that way",
                names.join(" and ")
            );
            inverted.prepared.traits.notes.push(note);
            return Ok(inverted);
        }
        upright
    }

    fn debounced(self, wiring: &Wiring) -> Result<Attempt> {
        let glitch = self.options.glitch.unwrap_or(self.entry.pins.glitch);
        let sample = self.prefix.sample(wiring, glitch);
        let plain = self.plain(wiring, glitch, &sample);
        let fit = plain.as_ref().map_or(0.0, Attempt::fit);
        if fit < 1.0
            && self.options.glitch.is_none()
            && let Some(width) =
                bounce_width(&sample.levels(self.entry.pins.needed[0]).map(|level| level.1).collect::<Vec<_>>())
            && let Ok(mut filtered) = self.plain(wiring, width, &self.prefix.sample(wiring, width))
            && filtered.fit() > fit.max(GOOD_FIT)
        {
            let note = format!("the edges bounce, so pulses under {width} are dropped; --glitch sets that width");
            filtered.prepared.traits.notes.push(note);
            return Ok(filtered);
        }
        plain
    }

    fn plain(self, wiring: &Wiring, glitch: Time, sample: &Sample) -> Result<Attempt> {
        let Trial { entry, options, expects_adapter, .. } = self;
        let mut prepared =
            (entry.prepare)(&Context { protocol: entry.protocol, sample, options, expects_adapter })?;
        let clock = entry.pins.needed[0];
        if entry.pins.is_clocked && is_coarse(sample, clock) {
            if prepared.traits.fit < 0.8 {
                return Err(too_slow(sample.resolution));
            }
            prepared.traits.notes.push(format!(
                "many pulses of {clock} last only one sample, so the capture may have missed others"
            ));
        }
        Ok(Attempt { entry, wiring: wiring.clone(), glitch, prepared })
    }
}

/// Whether many levels of a pin last only one sample.
pub(super) fn is_coarse(sample: &Sample, role: Role) -> bool {
    let single = sample.levels(role).filter(|level| level.1 < sample.resolution.scaled(1.5)).count();
    single >= 4 && single * 5 >= sample.levels(role).count()
}

pub(super) fn too_slow(resolution: Time) -> Error {
    let rate = 1.0 / resolution.seconds();
    let cause = format!(
        "it is sampled too slowly: at {} many pulses last one sample, and others are lost",
        format_si(rate, "Hz")
    );
    let remedy = format!(
        "Capture again with a sample rate of {} or more. If those pulses are noise, drop them with --glitch {}.",
        format_si(round_up(rate * 10.0), "Hz"),
        (resolution * 2).literal()
    );
    Error::new(cause, remedy).of_kind(ErrorKind::Inconclusive)
}
