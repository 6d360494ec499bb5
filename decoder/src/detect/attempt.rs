//! Tries one link on one wiring, and mends what analyzers and wiring commonly do to a signal.

use super::context::Context;
use crate::base::quantity::round_up;
use crate::base::time::median;
use crate::base::{Finding, Hint, Note, Result, Role, Setting, Settings, Time, criteria};
use crate::link::{LinkKind, LinkType, Trial, Tuned};
use crate::signal::{Glitch, Sample, Wiring, bounce_width};

criteria! {
    INVERTED = -3.0, "it is read upside down", "that is one more guess, and a less likely one";
}
/// From this share of sound frames on, a link explains the traffic, and from that one on it explains it well.
pub(super) const EXPLAINED: f64 = 0.7;
pub(super) const WELL_EXPLAINED: f64 = 0.9;
/// A signal is turned over only where this share of the frames is then sound, and that much more than before.
const SOUND_IF_INVERTED: f64 = 0.85;
const GAIN_IF_INVERTED: f64 = 0.1;
/// A select line's flicker is only believed where dropping it makes this share more of the frames sound.
const GAIN_WITHOUT_FLICKER: f64 = 0.05;
/// Bounce shows within the first levels, and sorting more of them is slow.
const MOST_LEVELS: usize = 2048;
/// A filter is this much wider than the longest pulse that it must drop.
const FILTER_MARGIN: f64 = 1.2;

/// A link on some pins, with how well it explains them.
#[derive(Debug)]
pub(crate) struct Attempt {
    pub(crate) kind: LinkKind,
    pub(crate) wiring: Wiring,
    pub(crate) glitch: Glitch,
    pub(crate) tuned: Tuned,
    /// What was mended without being asked for.
    pub(crate) repairs: Vec<Finding>,
    /// The user's settings, with what the link has shown.
    pub(crate) settings: Settings,
    pub(super) sample: Sample,
}

impl Attempt {
    /// The link as it is wired, or upside down if only that makes sense.
    pub(super) fn new(context: Context<'_>, kind: LinkKind, wiring: &Wiring) -> Result<Attempt> {
        let (upright, link) = (Attempt::debounced(context, kind, wiring), kind.link_type());
        let (explained, points) =
            upright.as_ref().map_or((0.0, f64::MIN), |it| (it.explained(), it.tuned.evidence.points()));
        let roles: Vec<Role> =
            link.invertible_pins().iter().copied().filter(|&role| wiring.channel(role).is_some()).collect();
        let flipped = Role::set(&roles);
        if explained >= WELL_EXPLAINED || flipped == 0 || flipped & wiring.inverted != 0 {
            return upright;
        }
        let turned = Wiring { inverted: wiring.inverted | flipped, ..wiring.clone() };
        let Ok(mut inverted) = Attempt::debounced(context, kind, &turned) else { return upright };
        // A bus with few checks of its own must be named, and have no traffic otherwise.
        let is_named = explained == 0.0 && context.channels.are_named(wiring, link.needed_pins());
        let is_convincing = inverted.tuned.evidence.is_convincing() || is_named && link.needed_pins().len() > 2;
        inverted.tuned.evidence = inverted.tuned.evidence.check(INVERTED, true);
        let is_sound = inverted.explained() > (explained + GAIN_IF_INVERTED).max(SOUND_IF_INVERTED);
        if !is_convincing || !is_sound || inverted.tuned.evidence.points() <= points {
            return upright;
        }
        let names: Vec<&str> = roles.iter().map(|role| role.name()).collect();
        let what =
            format!("the traffic makes sense only with {} inverted, so it is read that way", names.join(" and "));
        let risk = "a receiver cannot do that, so say if it is only the probe that inverts";
        Ok(inverted.repaired("inverted", &what, risk, Setting::Invert.to(names.join(","))))
    }

    fn debounced(context: Context<'_>, kind: LinkKind, wiring: &Wiring) -> Result<Attempt> {
        let (given, link) = (context.options.glitch, kind.link_type());
        let sample =
            |glitch: Glitch| (glitch, context.channels.window.sample(wiring, glitch, link.sample_length()));
        let plain = sample(Glitch::on_every_pin(given.unwrap_or(link.shortest_pulse())));
        let filters =
            if given.is_none() && link.is_clocked() { possible_filters(&*link, &plain.1) } else { Vec::new() };
        let plain = Attempt::plain(context, kind, wiring, plain);
        let explained = plain.as_ref().map_or(0.0, Attempt::explained);
        for (glitch, what, gain) in filters {
            let filtered = Attempt::plain(context, kind, wiring, sample(glitch));
            if let Some(filtered) = filtered.ok().filter(|it| it.explained() >= EXPLAINED.max(explained + gain)) {
                let what = format!("{what}, so its pulses under {} are dropped", glitch.width);
                let risk = "the receiver may see them, so say if they are only in the capture";
                return Ok(filtered.repaired("bounce", &what, risk, Setting::Glitch.to(glitch.width.literal())));
            }
        }
        plain
    }

    fn plain(
        context: Context<'_>,
        kind: LinkKind,
        wiring: &Wiring,
        (glitch, sample): (Glitch, Sample),
    ) -> Result<Attempt> {
        let (link, mut settings) = (kind.link_type(), context.settings.clone());
        let mut tuned = link.tune(&Trial { sample: &sample, wiring, channels: context.channels }, &mut settings)?;
        // A regular clock can alias into a slow one, and then only the other pins give it away.
        if let Some(role) = link.needed_pins().iter().find(|&&role| link.is_clocked() && sample.is_coarse(role, 1))
        {
            if tuned.evidence.explained() < WELL_EXPLAINED && context.options.glitch != Some(Time::ZERO) {
                return Err(sample.too_slow());
            }
            let text = format!("many pulses of {role} last only one sample, so the capture may have missed others");
            tuned.notes.push(Note::new(text));
        }
        Ok(Attempt { kind, wiring: wiring.clone(), glitch, tuned, repairs: Vec::new(), settings, sample })
    }

    fn repaired(mut self, kind: &'static str, what: &str, risk: &str, hint: Hint) -> Attempt {
        self.repairs.push(Finding::doubt(kind, format!("{what}; {risk}")).with_hint(hint.clone()));
        self.tuned.notes.push(Note::new(what).with_hint(hint));
        self
    }

    /// The share of its frames that are sound.
    pub(super) fn explained(&self) -> f64 {
        self.tuned.evidence.explained()
    }
}

/// The filters that the signal seems to need, each with the reason and the gain that it must bring.
fn possible_filters(link: &dyn LinkType, sample: &Sample) -> Vec<(Glitch, &'static str, f64)> {
    let lengths = |role: Role| sample.levels(role).take(MOST_LEVELS).map(|level| level.1);
    let Some(&clock) = link.needed_pins().first() else { return Vec::new() };
    let bounce = bounce_width(&lengths(clock).collect::<Vec<_>>());
    let bounce = bounce.map(|width| (Glitch::on_every_pin(width), "the signal bounces", 0.0));
    // Nothing can be selected for less than half a clock.
    let flicker = sample.has(Role::Cs).then(|| {
        let half_clock = median(lengths(clock))?;
        let longest = lengths(Role::Cs).filter(|&length| length < half_clock).max()?;
        let width = Time::from_seconds(round_up(longest.seconds() * FILTER_MARGIN)).min(half_clock);
        Some((Glitch { width, pins: Role::Cs.bit() }, "chip select flickers", GAIN_WITHOUT_FLICKER))
    });
    bounce.into_iter().chain(flicker.flatten()).collect()
}
