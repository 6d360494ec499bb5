//! Tries one protocol on one wiring, and mends what analyzers and wiring commonly do to a signal.

use crate::protocol::{Context, Entry, Prepared};
use crate::signal::{Prefix, Sample, Wiring, bounce_width};
use crate::{Options, Result, Role, Time};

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
        let pins = self.entry.pins;
        let glitch = self.options.glitch.unwrap_or(pins.glitch);
        let sample = self.prefix.sample(wiring, glitch);
        let plain = self.plain(wiring, glitch, &sample);
        let fit = plain.as_ref().map_or(0.0, Attempt::fit);
        if pins.is_clocked
            && self.options.glitch.is_none()
            && let Some(width) =
                bounce_width(&sample.levels(pins.needed[0]).map(|level| level.1).collect::<Vec<_>>())
            && let Ok(mut filtered) = self.plain(wiring, width, &self.prefix.sample(wiring, width))
            && filtered.fit() >= fit.max(GOOD_FIT)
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
        // A regular clock can alias into a slow one, and then only the other pins give it away.
        if let Some(role) =
            entry.pins.needed.iter().find(|&&role| entry.pins.is_clocked && is_coarse(sample, role, 1))
        {
            if prepared.traits.fit < 0.9 {
                return Err(sample.too_slow());
            }
            prepared
                .traits
                .notes
                .push(format!("many pulses of {role} last only one sample, so the capture may have missed others"));
        }
        Ok(Attempt { entry, wiring: wiring.clone(), glitch, prepared })
    }
}

/// Whether many levels of a pin last only so many samples, or fewer.
pub(super) fn is_coarse(sample: &Sample, role: Role, samples: u8) -> bool {
    sample.resolution > Time::ZERO
        && [true, false].into_iter().any(|high| {
            let lengths = || sample.levels(role).filter(|level| level.0 == high).map(|level| level.1);
            let (single, all) = (
                lengths().filter(|&length| length < sample.resolution.scaled(f64::from(samples) + 0.5)).count(),
                lengths().count(),
            );
            single > 0 && single * 2 >= all || single >= 4 && single * 4 >= all
        })
}
