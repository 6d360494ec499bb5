//! Reads a capture anew from its start, where the window that a candidate won in is not enough to set it up.

use std::sync::Arc;

use super::candidate::{Candidate, replay};
use crate::base::{Result, Time};
use crate::capture::Capture;
use crate::link::{Decoded, Decoder};
use crate::signal::{Batch, PinReader, Sample};
use crate::transport::Step;

/// The changes that the link is aligned by.
const HEAD_CHANGES: usize = 4096;
/// A set-up and the first picture take fewer steps than this, and 128 whole frames of an OLED no more than that.
const ENOUGH_STEPS: usize = 4096;
const MOST_STEPS: usize = 1 << 17;
/// The controller is asked again each time that the sample has grown so many times.
const GROWTH: usize = 4;

/// The candidate's decoder, aligned to the start of the capture, and its first steps.
pub(super) fn study(
    mut capture: Capture,
    candidate: &Candidate,
    noise_end: Option<Time>,
) -> Result<(Decoder, Arc<Vec<Step>>)> {
    let link = &candidate.link;
    let (mut pins, mut batch) =
        ([PinReader::new(&mut capture, &link.wiring, link.glitch, noise_end)], Batch::default());
    let mut head = Sample { changes: Vec::new(), end: Time::ZERO, is_head: true, ..link.sample };
    let mut read = |sample: &mut Sample| {
        let horizon = batch.read(&mut capture, &mut pins, None)?;
        let (changes, until) = pins[0].changes(horizon);
        sample.changes.extend(changes);
        (sample.end, sample.is_tail) = (until.min(capture.span().end), capture.end().is_some());
        Result::Ok(!sample.is_tail)
    };
    while read(&mut head)? && head.changes.len() < HEAD_CHANGES {}
    let mut aligned = link.tuned.decoder.clone();
    aligned.align(&head);

    let (mut decoder, mut port, mut received) = (aligned.clone(), candidate.opened.port.clone(), (Vec::new(), ()));
    let (mut sample, mut enough) = (head, ENOUGH_STEPS);
    while !candidate.is_bare() {
        let mut decoded = Decoded::default();
        decoder.feed(&std::mem::take(&mut sample.changes), sample.end, &mut decoded);
        replay(&decoded, port.as_mut(), &mut received);
        let is_settled = received.0.len() >= enough && {
            enough *= GROWTH;
            !candidate.controller.needs_longer_sample(&candidate.traffic(&received.0, Time::ZERO))
        };
        if is_settled || received.0.len() >= MOST_STEPS || sample.is_tail {
            break;
        }
        read(&mut sample)?;
    }
    Ok((aligned, Arc::new(received.0)))
}
