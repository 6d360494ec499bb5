//! One endpoint as detection has settled it: a decoder, a port and a model that are ready for the first edge.

use std::sync::Arc;

use super::candidate::{Candidate, replay};
use super::confidence::Confidence;
use super::contest::Winner;
use super::study::study;
use crate::base::{Error, Finding, Note, Result, Settings, Time};
use crate::capture::Capture;
use crate::controller::{Started, Traffic};
use crate::link::Decoder;
use crate::transport::Step;

#[derive(Clone)]
pub(crate) struct Choice {
    pub(crate) candidate: Candidate,
    /// It is aligned to the start of the capture.
    pub(crate) decoder: Decoder,
    /// The traffic that the model is set up from.
    steps: Arc<Vec<Step>>,
    /// Where the power-on noise on its pins ends.
    pub(crate) noise_end: Option<Time>,
    /// Absent where the user names the protocol.
    pub(crate) confidence: Option<Confidence>,
    pub(crate) ambiguity: Option<Error>,
    pub(crate) notes: Vec<Note>,
    pub(crate) doubts: Vec<Finding>,
    has_size: bool,
}

impl Choice {
    /// Settles a winner, on a longer sample from the capture's start where it needs one. The winner may give way to a
    /// rival there. `again` reads the capture anew.
    pub(super) fn new(
        winner: &mut Winner,
        noise_end: Option<Time>,
        again: &dyn Fn() -> Result<Capture>,
        is_named: bool,
    ) -> Result<Choice> {
        let (first, sample) = (winner.candidate.clone(), &winner.candidate.link.sample);
        let (mut decoder, mut steps) = (first.link.tuned.decoder.clone(), first.steps.clone());
        let is_open =
            !sample.is_tail && first.controller.needs_longer_sample(&first.traffic(&steps, sample.resolution));
        if is_open || !sample.is_head {
            (decoder, steps) = study(again()?, &first, noise_end)?;
            if !first.is_bare() {
                judge_anew(winner, &steps);
            }
        }
        let Winner { candidate, rivals, ambiguity, mut notes, doubts } = winner.clone();
        let confidence = (!is_named).then(|| Confidence::new(&candidate, &rivals));
        notes.extend(confidence.as_ref().and_then(Confidence::note));
        notes.extend(noise_end.map(|end| {
            Note::new(format!("the spikes before {} are taken for power-on noise, and left out", end.stamp()))
        }));
        Ok(Choice { candidate, decoder, steps, noise_end, confidence, ambiguity, notes, doubts, has_size: true })
    }

    /// The size that the user gives is the first display's only.
    pub(crate) fn without_size(self) -> Choice {
        Choice { has_size: false, ..self }
    }

    /// A model in the state that the capture begins with.
    pub(crate) fn start(&self, resolution: Time) -> Result<Started> {
        let given = &self.candidate.link.settings;
        let settings = &Settings { size: given.size.filter(|_| self.has_size), ..given.clone() };
        let start = |steps: &[Step]| {
            self.candidate.controller.start(&Traffic { settings, ..self.candidate.traffic(steps, resolution) })
        };
        let mut started = start(&self.steps)?;
        if let Some(mut port) = self.candidate.opened.meant.clone() {
            let mut meant = (Vec::new(), ());
            replay(&self.candidate.link.tuned.decoded, port.as_mut(), &mut meant);
            (started.meant, started.notes) = (start(&meant.0)?.model, Vec::new());
        }
        Ok(started)
    }

    /// Whether the two read the same protocol from the same place.
    pub(crate) fn is_like(&self, other: &Choice) -> bool {
        let key = |it: &Candidate| (it.pairing.id, it.wiring(), it.opened.settings.clone());
        key(&self.candidate) == key(&other.candidate)
    }

    pub(crate) fn is_at_the_endpoint_of(&self, other: &Choice) -> bool {
        let key = |it: &Candidate| (it.clock(), it.select(), it.opened.addresses.clone());
        key(&self.candidate) == key(&other.candidate)
    }
}

/// Lets the controllers that were given the same accesses compete again, on a longer sample of them.
fn judge_anew(winner: &mut Winner, longer: &Arc<Vec<Step>>) {
    let Winner { candidate: chosen, rivals, .. } = winner;
    let is_peer = |rival: &Candidate| {
        Arc::ptr_eq(&rival.link, &chosen.link) && rival.steps == chosen.steps && !rival.is_bare()
    };
    let (peers, others): (Vec<Candidate>, Vec<Candidate>) = rivals.iter().cloned().partition(is_peer);
    let mut peers: Vec<Candidate> =
        [chosen.clone()].into_iter().chain(peers).map(|it| it.judging(longer.clone())).collect();
    peers.sort_by(|a, b| b.points().total_cmp(&a.points()));
    // Where the display's traffic begins late, the longer sample may hold none of it.
    if peers[0].beats_unknown() || peers.iter().any(|peer| peer.content.family().is_some()) {
        *chosen = peers.remove(0);
        *rivals = [peers, others].concat();
    }
}
