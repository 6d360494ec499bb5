//! What a link provides, and what it is given.

use std::fmt::Debug;

use super::decoder::{Decoded, Decoder};
use super::listener::Link;
use crate::base::{Evidence, Frame, Note, Result, Role, RoleId, Rule, Settings, Span, Time};
use crate::signal::{Channels, Sample, Wiring};

/// The rules of SPI, of its D/C pin, and of the 8080 bus.
pub(super) const SERIAL_RULES: [Rule; 8] = {
    use Rule::*;
    [SckCycle, SckHigh, SckLow, MosiSetup, MosiHold, CsSetup, CsHold, CsHigh]
};
pub(super) const CD_RULES: [Rule; 2] = [Rule::CdSetup, Rule::CdHold];
pub(super) const PARALLEL_RULES: [Rule; 5] =
    [Rule::WriteCycle, Rule::WriteHigh, Rule::WriteLow, Rule::DataSetup, Rule::DataHold];

/// All that is known of a link: its pins, how they are found, the checks that prove it, and its decoder.
#[allow(unused_variables)]
pub trait LinkType {
    /// The pins that it cannot do without. Where one of them times the others, it comes first.
    fn needed_pins(&self) -> &'static [Role];

    /// Sets its decoder up for a sample, and weighs how well that explains it. What it finds out that a transport or
    /// a controller needs goes into `settings`, which hold the user's at first.
    fn tune(&self, trial: &Trial<'_>, settings: &mut Settings) -> Result<Tuned>;

    /// The pins that it uses where they are captured.
    fn optional_pins(&self) -> &'static [Role] {
        &[]
    }

    /// The names of the spare roles that it uses.
    fn roles(&self) -> &'static [RoleId] {
        &[]
    }

    /// Whether every edge of its first pin counts, so that bounce and slow sampling spoil it.
    fn is_clocked(&self) -> bool {
        true
    }

    /// The pins that are tried upside down if the traffic makes no sense.
    fn invertible_pins(&self) -> &'static [Role] {
        &[]
    }

    /// The pin that each display has for itself, where several share the first. Only one is low at a time.
    fn select_pin(&self) -> Option<Role> {
        None
    }

    /// The pins whose names alone show that the link is there, even if others were not captured.
    fn telling_pins(&self) -> &'static [Role] {
        &[]
    }

    /// The wirings that the given pins and the channels' names suggest. They may lack pins.
    fn named_wirings(&self, channels: &Channels<'_>) -> Vec<Wiring> {
        channels.completed(Wiring::default(), &[self.needed_pins(), self.optional_pins()].concat())
    }

    /// The wirings that the traffic suggests. Pins that the user gives must stay on their channels.
    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        Vec::new()
    }

    /// The pins that a wiring still needs.
    fn missing_pins(&self, wiring: &Wiring) -> Vec<Role> {
        self.needed_pins().iter().copied().filter(|&role| wiring.channel(role).is_none()).collect()
    }

    /// Whether the user states a setting that only this link has.
    fn is_implied_by(&self, settings: &Settings) -> bool {
        false
    }

    /// Its receivers ignore shorter pulses.
    fn shortest_pulse(&self) -> Time {
        Time::ZERO
    }

    /// How many edges of a pin it is tried on. A bus that several devices share may need all there are.
    fn sample_length(&self) -> usize {
        1 << 16
    }

    /// Whether a rule belongs to another kind of bus, in a table of limits that serves several.
    fn lacks(&self, rule: Rule) -> bool {
        false
    }

    /// The tables of the limit profile for its speed classes, the slowest first, if it has such classes.
    fn speed_classes(&self) -> &'static [&'static str] {
        &[]
    }
}

/// What a link looks for its pins with.
#[non_exhaustive]
pub struct PinSearch<'a> {
    /// The channels.
    pub channels: &'a Channels<'a>,
    /// What the user states.
    pub settings: &'a Settings,
    /// The user names the protocol, so even a poor wiring is wanted.
    pub is_protocol_named: bool,
    /// The whole wirings that the channels' names suggest.
    pub named: &'a [Wiring],
    /// For each controller on the link: how usual a byte is as data, or else as a command.
    pub usualness: &'a [Box<dyn Fn(bool, u8) -> f64>],
}

impl PinSearch<'_> {
    /// A wiring for each line that could be the one pin of a link, by the lengths of its levels.
    pub fn lone_wires(&self, role: Role, lengths: std::ops::Range<Time>) -> Vec<Wiring> {
        /// So many levels tell. Bounce makes two short ones for each real one, so few need to suit.
        const LEVELS: usize = 512;
        const LEAST_SHARE: f64 = 0.25;

        let suits = |&line: &u32| {
            let levels = self.channels.trace(line).toggles().windows(2).take(LEVELS);
            let suiting = levels.clone().filter(|pair| lengths.contains(&(pair[1] - pair[0])));
            self.is_protocol_named || suiting.count() as f64 >= LEAST_SHARE * levels.count() as f64
        };
        let lines = self.channels.choices(role, self.channels.movers.iter().copied());
        lines.into_iter().filter(suits).map(|line| Wiring::new([(role, line)])).collect()
    }
}

impl Debug for PinSearch<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PinSearch").field("named", &self.named).finish_non_exhaustive()
    }
}

/// One wiring that a link is tried on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Trial<'a> {
    /// The changes of its pins.
    pub sample: &'a Sample,
    /// Their channels.
    pub wiring: &'a Wiring,
    /// All channels.
    pub channels: &'a Channels<'a>,
}

impl Trial<'_> {
    /// Whether each of some pins is on a channel that is given or named for it.
    pub fn are_named(&self, roles: &[Role]) -> bool {
        self.channels.are_named(self.wiring, roles)
    }
}

/// A link's decoder that is set up for a sample, with what it makes of that.
#[derive(Debug)]
pub struct Tuned {
    /// What speaks for and against the link.
    pub evidence: Evidence,
    /// Its settings in a word or two, such as `9600 baud`.
    pub settings: Vec<String>,
    /// What was assumed.
    pub notes: Vec<Note>,
    /// It is before its first change.
    pub(crate) decoder: Decoder,
    pub(crate) decoded: Decoded,
}

impl Tuned {
    /// Aligns a decoder to a sample, and runs it. There is no evidence yet.
    pub fn new(link: impl Link + Clone + Debug + Send + Sync + 'static, sample: &Sample) -> Tuned {
        let mut decoder = Decoder::new(link, sample.side_pins);
        decoder.align(sample);
        let (decoded, (evidence, settings, notes)) = (decoder.clone().decode(sample), Default::default());
        Tuned { evidence, settings, notes, decoder, decoded }
    }

    /// The sample's frames.
    pub fn frames(&self) -> &[(Span, Frame)] {
        &self.decoded.frames
    }
}
