//! A capture's one reading: every display in it, or else a bare link.

use super::candidate::{Candidate, Standing};
use super::choice::Choice;
use super::confidence::Explanation;
use super::contest::Winner;
use super::context::Goal;
use super::messages;
use crate::base::{Error, Note, ProtocolId, Result};
use crate::capture::{Capture, Header};
use crate::options::Options;
use crate::signal::Window;

/// So many of the candidates that lost are explained.
const MOST_LOSERS: usize = 5;

#[derive(Clone)]
pub(crate) struct Reading {
    /// There is at least one.
    pub(crate) choices: Vec<Choice>,
    /// The further protocols that are not decoded, each with a list of its channels.
    pub(crate) others: Vec<(ProtocolId, String)>,
}

impl Reading {
    /// Whether it is more than a guess that the user has asked for.
    pub(crate) fn has_traffic(&self) -> bool {
        self.choices[0].candidate.standing() > Standing::Guess
    }

    /// Whether it has traffic of a display, or of the protocol that the user names.
    pub(crate) fn is_settled(&self, options: &Options) -> bool {
        self.has_traffic() && (!self.choices[0].candidate.is_bare() || options.named_protocol().is_some())
    }
}

/// What the windows of a capture have shown so far.
#[derive(Clone, Default)]
pub(super) struct Findings {
    /// In the order in which they were found.
    pub(super) winners: Vec<Winner>,
    /// The traffic of displays that no chip's table explains.
    strangers: Vec<Candidate>,
    /// Why the first window has no winner.
    failure: Option<Error>,
    /// All candidates of the first window that had any.
    tried: Vec<Candidate>,
    pub(super) notes: Vec<Note>,
}

impl Findings {
    /// Whether no window has been judged.
    pub(super) fn is_empty(&self) -> bool {
        self.winners.is_empty() && self.failure.is_none()
    }

    /// Adds a window's. A later winner replaces its rivals if it has shown more, or has seen more from the start.
    pub(super) fn add(&mut self, candidates: Vec<Candidate>, winners: Result<Vec<Winner>>, window: &Window) {
        candidates.iter().for_each(|candidate| self.note_if_a_stranger(candidate, window));
        let is_first = self.winners.is_empty();
        for winner in winners.as_deref().unwrap_or_default() {
            let (later, is_rival) =
                (&winner.candidate, |it: &Winner| it.candidate.is_rival_of(&winner.candidate, window));
            let rank = |it: &Candidate, sees_more: bool| (it.standing(), sees_more);
            let beats = |earlier: &Winner| rank(later, later.link.sample.is_head) > rank(&earlier.candidate, false);
            if self.winners.iter().filter(|it| is_rival(it)).all(beats) {
                let place = self.winners.iter().position(is_rival).unwrap_or(self.winners.len());
                self.winners.retain(|it| !is_rival(it));
                let ambiguity = winner.ambiguity.clone().filter(|_| is_first || later.link.sample.is_head);
                self.winners.insert(place, Winner { ambiguity, ..winner.clone() });
            }
        }
        self.failure = self.failure.take().or(winners.err());
        if self.tried.is_empty() {
            self.tried = candidates;
        }
    }

    fn note_if_a_stranger(&mut self, candidate: &Candidate, window: &Window) {
        let is_stranger =
            candidate.content.family().is_some() && candidate.link.explained() >= super::attempt::WELL_EXPLAINED;
        if is_stranger && !self.strangers.iter().any(|it| it.is_rival_of(candidate, window)) {
            self.strangers.push(candidate.clone());
        }
    }

    /// Settles the winners. `again` reads the capture anew.
    pub(super) fn reading(
        &mut self,
        again: &dyn Fn() -> Result<Capture>,
        header: &Header,
        window: &Window,
        options: &Options,
        goal: Goal,
    ) -> Result<Reading> {
        let is_named = options.named_protocol().is_some();
        let (mut choices, mut due, mut settled) = (Vec::new(), std::mem::take(&mut self.winners), Vec::new());
        due.reverse();
        while let Some(mut winner) = due.pop() {
            let (noise_end, was_proven) =
                (window.noise_end(&winner.candidate.link.wiring), winner.candidate.beats_unknown());
            let choice = Choice::new(&mut winner, noise_end, again, is_named)?;
            if is_named || !was_proven || choice.candidate.beats_unknown() {
                choices.push(choice);
                settled.push(winner);
                continue;
            }
            // The longer sample shows a set-up that is no known chip's, which leaves the bare link.
            winner.rivals.insert(0, winner.candidate.clone());
            winner.rivals.iter().for_each(|rival| self.note_if_a_stranger(rival, window));
            let bare = winner.rivals.iter().position(|rival| rival.is_bare() && rival.beats_unknown());
            due.extend(bare.map(|place| Winner { candidate: winner.rivals.remove(place), ..winner }));
        }
        self.winners = settled;

        let is_explained = |stranger: &&Candidate| {
            choices.iter().any(|it| !it.candidate.is_bare() && it.candidate.is_rival_of(stranger, window))
        };
        let strangers = self.strangers.iter().filter(|stranger| !is_explained(stranger));
        let notes: Vec<Note> = self
            .notes
            .iter()
            .cloned()
            .chain(strangers.filter_map(|it| messages::likely_family(header, it)))
            .collect();
        let Some(mut reading) = arrange(choices, header, options, goal) else {
            let other = self.winners.first().map(|winner| messages::not_wanted(header, &winner.candidate));
            let error = other.or(self.failure.clone());
            let error =
                error.unwrap_or_else(|| Error::new("no known protocol is recognised", "If you know it, name it."));
            return Err(messages::with_notes(error, notes.into_iter().chain(header.notes.iter().map(Note::new))));
        };
        reading.choices[0].notes.extend(notes);
        Ok(reading)
    }

    /// The winners, and the best candidate of each of a few other protocols.
    pub(super) fn explanations(&self, header: &Header) -> Vec<Explanation> {
        let is_chosen =
            |it: &Candidate| self.winners.iter().any(|winner| winner.candidate.pairing.id == it.pairing.id);
        let all = self.winners.iter().flat_map(|winner| &winner.rivals).chain(&self.tried);
        let mut losers: Vec<&Candidate> = all.filter(|it| !is_chosen(it)).collect();
        // What was ruled out in spite of much in its favour tells more than what never had any.
        let favour = |it: &Candidate| {
            it.evidence().iter().flat_map(|it| it.outcomes()).map(|it| it.points.max(0.0)).sum::<f64>()
        };
        losers.sort_by(|a, b| {
            (b.beats_unknown(), favour(b))
                .partial_cmp(&(a.beats_unknown(), favour(a)))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let mut all: Vec<Explanation> =
            self.winners.iter().map(|it| Explanation::new(&it.candidate, header, true)).collect();
        for loser in losers {
            if all.len() < self.winners.len() + MOST_LOSERS && all.iter().all(|it| it.protocol != loser.pairing.id)
            {
                all.push(Explanation::new(loser, header, false));
            }
        }
        all[self.winners.len()..].sort_by(|a, b| b.points.total_cmp(&a.points));
        all
    }
}

/// Puts the choices in order, and tells those that are decoded from the others. Absent where none is wanted.
fn arrange(mut choices: Vec<Choice>, header: &Header, options: &Options, goal: Goal) -> Option<Reading> {
    let displays: Vec<Candidate> =
        choices.iter().map(|it| it.candidate.clone()).filter(|it| !it.is_bare()).collect();
    // The rest of a display's bus is no protocol of its own.
    choices.retain(|it| {
        !it.candidate.is_bare() || !displays.iter().any(|display| display.shares_a_channel_with(&it.candidate))
    });
    let is_given =
        |it: &Candidate| it.link.wiring.pins.iter().any(|pin| options.pins.iter().any(|given| given.0 == pin.0));
    let is_wanted =
        |it: &Candidate| options.named_protocol().is_some() || goal.wants((it.controller, it.pairing), options);
    choices.sort_by_key(|Choice { candidate: it, .. }| {
        (!is_wanted(it), !is_given(it), it.controller.position(), std::cmp::Reverse(it.standing()))
    });
    choices.first().filter(|first| is_wanted(&first.candidate))?;

    let (mut reading, mut driven) =
        (Reading { choices: Vec::new(), others: Vec::new() }, Vec::<Vec<ProtocolId>>::new());
    for choice in choices {
        let it = &choice.candidate;
        let driver = driven.iter().position(|ids| ids.contains(&it.pairing.id)).map(|place| driven.remove(place));
        if reading.choices.is_empty() || driver.is_none() && !it.is_bare() && !goal.picks_one(options) {
            driven.push(options.registry.driven_by(it.pairing.id));
            reading.choices.push(choice);
        } else if options.named_protocol().is_none() || it.beats_unknown() && it.has_own_evidence() {
            reading.others.push((it.pairing.id, it.place(header)));
        }
    }
    Some(reading)
}
