//! How sure detection is, and why.

use super::candidate::Candidate;
use crate::base::keyword::keywords;
use crate::base::{Note, Outcome, ProtocolId, RoleId, Setting};
use crate::capture::Header;

/// The points from which a guess is likely, and sure.
pub(super) const LIKELY: f64 = 15.0;
pub(super) const SURE: f64 = 24.0;
/// A rival within this many points is a near tie.
pub(super) const NEAR_TIE: f64 = 5.0;

keywords! {
    /// How sure detection is.
    Certainty, "certainty" {
        /// It only just beats "unknown", or a rival is nearly as good.
        Weak = "weak",
        /// The evidence is sound, but there is little of it, or the traffic has faults.
        Likely = "likely",
        /// Many independent checks hold.
        Sure = "sure",
    }
}

/// How sure detection is, and why.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Confidence {
    /// How sure.
    pub certainty: Certainty,
    /// The checks that held, in a few words each.
    pub reasons: Vec<String>,
    /// Another protocol that fits the same channels nearly as well.
    pub runner_up: Option<ProtocolId>,
}

impl Confidence {
    pub(super) fn new(chosen: &Candidate, rivals: &[Candidate]) -> Confidence {
        // A display's own bare link is no rival, since the choice agrees with it.
        let is_close = |rival: &&Candidate| {
            rival.pairing.id != chosen.pairing.id
                && (chosen.is_bare() || !rival.is_bare())
                && rival.beats_unknown()
                && chosen.strength() - rival.strength() < NEAR_TIE
        };
        let runner_up = rivals.iter().filter(is_close).max_by(|a, b| a.strength().total_cmp(&b.strength()));
        let certainty = match chosen.points() {
            _ if runner_up.is_some() => Certainty::Weak,
            SURE.. => Certainty::Sure,
            LIKELY.. => Certainty::Likely,
            _ => Certainty::Weak,
        };
        let reasons = chosen.evidence().into_iter().flat_map(|evidence| evidence.reasons()).cloned().collect();
        Confidence { certainty, reasons, runner_up: runner_up.map(|rival| rival.pairing.id) }
    }

    /// The warning that a weak guess gets.
    pub(super) fn note(&self) -> Option<Note> {
        let note = match self.runner_up {
            Some(rival) => Note::new(format!("this is a weak guess, since {rival} fits nearly as well"))
                .with_hint(Setting::Protocol.to(rival)),
            None => Note::new("this is a weak guess, from little evidence").with_hint(Setting::Protocol.to("NAME")),
        };
        (self.certainty == Certainty::Weak).then_some(note)
    }
}

/// One protocol on one set of pins, with every check for and against it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// The protocol.
    pub protocol: ProtocolId,
    /// The name of each pin's role, and of its channel.
    pub pins: Vec<(&'static str, String)>,
    /// Its settings in a word or two, such as `9600 baud`.
    pub settings: Vec<String>,
    /// The balance. It takes [`Evidence::NEEDED`](crate::Evidence::NEEDED) to beat "unknown".
    pub points: f64,
    /// It has won its pins.
    pub is_chosen: bool,
    /// The checks of its link, its transport and its controller, and then those of the channels' names.
    pub outcomes: Vec<Outcome>,
}

impl Explanation {
    pub(super) fn new(candidate: &Candidate, header: &Header, is_chosen: bool) -> Explanation {
        let roles = candidate.pairing.roles(candidate.controller);
        let named = |(role, channel): (_, u32)| {
            (RoleId::name_of(role, &roles), header.channels[channel as usize].name.clone())
        };
        Explanation {
            protocol: candidate.pairing.id,
            pins: candidate.wiring().pins.into_iter().map(named).collect(),
            settings: [&candidate.link.tuned.settings[..], &candidate.opened.settings].concat(),
            points: candidate.points(),
            is_chosen,
            outcomes: candidate.evidence().into_iter().flat_map(|evidence| evidence.outcomes()).collect(),
        }
    }
}
