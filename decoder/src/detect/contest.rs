//! Lets the candidates of one window compete.

use std::sync::Arc;

use super::attempt::Attempt;
use super::candidate::Candidate;
use super::confidence::{LIKELY, NEAR_TIE, SURE};
use super::context::{Context, Pair};
use super::messages;
use super::wirings::wirings;
use crate::base::{Error, Finding, Note, Role};
use crate::link::LinkKind;
use crate::signal::Wiring;

/// A candidate that has won its endpoint.
#[derive(Clone)]
pub(super) struct Winner {
    pub(super) candidate: Candidate,
    /// The candidates that lost to it, the strongest first.
    pub(super) rivals: Vec<Candidate>,
    /// The same protocol is on other pins too, where only one can be decoded.
    pub(super) ambiguity: Option<Error>,
    pub(super) notes: Vec<Note>,
    pub(super) doubts: Vec<Finding>,
}

#[derive(Default)]
pub(super) struct Contest {
    /// The strongest first.
    pub(super) candidates: Vec<Candidate>,
    /// The first reason why a wiring could not be tried.
    pub(super) error: Option<Error>,
}

impl Contest {
    pub(super) fn new(context: Context<'_>, pairs: &[Pair]) -> Contest {
        let (mut contest, mut kinds) = (Contest::default(), Vec::<LinkKind>::new());
        for kind in pairs.iter().map(|pair| pair.1.transport.link()) {
            kinds.extend((!kinds.contains(&kind)).then_some(kind));
        }
        let (wires, buses): (Vec<LinkKind>, Vec<LinkKind>) =
            kinds.into_iter().partition(|kind| kind.needed_pins().len() == 1);
        for kind in buses {
            // Where a display is sure, no other bus is tried that would give each of its pins another role.
            let sure = contest.best_among(context, |it| it.points() >= SURE);
            let is_proven = |it: &&Candidate| !it.is_bare() && it.link.tuned.evidence.points() >= SURE;
            let taken: Vec<Wiring> = sure.into_iter().filter(is_proven).map(|it| it.link.wiring.clone()).collect();
            let is_taken = |pin: (Role, u32)| {
                taken.iter().flat_map(Wiring::link_pins).any(|it| it.1 == pin.1 && it.0 != pin.0)
            };
            contest.add(context, kind, pairs, &|wiring| wiring.link_pins().all(is_taken));
        }
        // No lone wire could beat a sure bus, so its channels are spared the trial.
        let sure = contest.best_among(context, |candidate| candidate.points() >= SURE);
        let taken: Vec<u32> =
            sure.into_iter().flat_map(Candidate::channels).filter(|&it| context.channels.is_free(it)).collect();
        let is_spared = |wiring: &Wiring| wiring.link_pins().all(|pin| taken.contains(&pin.1));
        wires.into_iter().for_each(|kind| contest.add(context, kind, pairs, &is_spared));
        contest
    }

    fn add(&mut self, context: Context<'_>, kind: LinkKind, pairs: &[Pair], is_spared: &dyn Fn(&Wiring) -> bool) {
        let pairs: Vec<Pair> = pairs.iter().copied().filter(|pair| pair.1.transport.link() == kind).collect();
        for wiring in wirings(context, &*kind.link_type(), &pairs) {
            if is_spared(&wiring) {
                continue;
            }
            match Attempt::new(context, kind, &wiring).map(Arc::new) {
                Ok(link) => {
                    self.candidates.extend(pairs.iter().flat_map(|&pair| Candidate::all(context, pair, &link)))
                }
                Err(error) => drop(self.error.get_or_insert(error)),
            }
        }
        // Equal candidates are ordered by name, so that the order of registration decides nothing.
        self.candidates.sort_by(|a, b| b.strength().total_cmp(&a.strength()).then(a.pairing.id.cmp(&b.pairing.id)));
    }

    /// The eligible candidates that no stronger one is a rival of.
    pub(super) fn best_among(
        &self,
        context: Context<'_>,
        is_eligible: impl Fn(&Candidate) -> bool,
    ) -> Vec<&Candidate> {
        let mut best: Vec<&Candidate> = Vec::new();
        let eligible = || self.candidates.iter().filter(|candidate| is_eligible(candidate));
        for candidate in eligible() {
            // A display must beat its bare link, even where another display has taken that link's place.
            let mut stronger_links =
                eligible().take_while(|it| !std::ptr::eq(*it, candidate)).filter(|it| it.is_bare());
            if !candidate.is_bare()
                && stronger_links.any(|link| link.is_rival_of(candidate, context.channels.window))
            {
                continue;
            }
            // The other wire of a differential pair is the same traffic upside down.
            let loses_to = |other: &&Candidate| {
                let is_mirror = other.pairing.id == candidate.pairing.id
                    && other.link.tuned.frames().len() == candidate.link.tuned.frames().len()
                    && other.link.wiring.inverted & !candidate.link.wiring.inverted == 0
                    && other.link.wiring.inverted != candidate.link.wiring.inverted;
                is_mirror || other.is_rival_of(candidate, context.channels.window)
            };
            best.extend((!best.iter().any(loses_to)).then_some(candidate));
        }
        best
    }

    /// Each of the `best` candidates with its rivals.
    pub(super) fn winners(&self, context: Context<'_>, best: &[&Candidate]) -> Vec<Winner> {
        let winner = |&chosen: &&Candidate| {
            let is_rival = |other: &&Candidate| {
                !std::ptr::eq(*other, chosen) && other.is_rival_of(chosen, context.channels.window)
            };
            let is_twin = |other: &&Candidate| {
                let is_close = other.points() >= LIKELY.min(chosen.points() - NEAR_TIE);
                other.pairing.id == chosen.pairing.id && !other.shares_a_channel_with(chosen) && is_close
            };
            let twins: Vec<&Candidate> = [chosen].into_iter().chain(best.iter().copied().filter(is_twin)).collect();
            let is_one_of_several =
                twins.len() > 1 && (chosen.is_bare() || context.goal.picks_one(context.options));
            Winner {
                candidate: chosen.clone(),
                rivals: self.candidates.iter().filter(is_rival).cloned().collect(),
                ambiguity: is_one_of_several.then(|| messages::ambiguity(context.channels, &twins)),
                notes: Vec::new(),
                doubts: Vec::new(),
            }
        };
        best.iter().map(winner).collect()
    }
}
