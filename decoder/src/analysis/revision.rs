//! Brings the displays in line with a later reading of the capture.

use super::endpoint::Endpoint;
use super::live::Live;
use crate::capture::Capture;

/// In a file, a display goes on where it is if the reading has it still.
pub(super) fn of_file(mut old: Vec<Endpoint>, new: Vec<Endpoint>) -> Vec<Endpoint> {
    new.into_iter().map(|new| carry_on(&mut old, new, |old, new| old.choice.is_like(&new.choice))).collect()
}

/// In a stream, the settings may have changed too. While the history is whole, such a display is decoded anew, and
/// silently if its frames stay the same. After that, displays are only added.
pub(super) fn of_stream(
    mut old: Vec<Endpoint>,
    new: Vec<Endpoint>,
    live: &Live,
    capture: &mut Capture,
) -> Vec<Endpoint> {
    if !live.is_whole(capture) {
        for new in new.into_iter().filter(|new| !new.choice.candidate.is_bare()) {
            old.retain(|old| !old.choice.candidate.is_bare());
            if !old.iter().any(|old| old.choice.is_at_the_endpoint_of(&new.choice)) {
                old.push(Endpoint { is_revised: true, ..new });
            }
        }
        let further: Vec<_> = old[1..].iter().map(|display| display.choice.clone()).collect();
        old[0].setup.set_further_displays(&further, capture.header());
        return old;
    }
    let is_same = |old: &Endpoint, new: &Endpoint| {
        old.choice.is_like(&new.choice) && old.setup.settings == new.setup.settings
    };
    let revise = |new: Endpoint| {
        let new = carry_on(&mut old, new, is_same);
        let caught_up = new.is_revised.then(|| new.anew(capture.header()).ok()).flatten().map(|mut twin| {
            twin.ledger.is_watching = true;
            let mut pins = twin.pin_reader(capture);
            pins.take_edges(&live.history, capture.horizon());
            twin.feed(pins.changes(capture.horizon()), capture.span(), &mut ());
            twin
        });
        let has_told_it = |twin: &Endpoint| {
            old.iter().any(|old| {
                (old.setup.protocol_id, old.ledger.digest) == (twin.setup.protocol_id, twin.ledger.digest)
            })
        };
        caught_up.filter(has_told_it).unwrap_or(new)
    };
    new.into_iter().map(revise).collect()
}

/// The old display that `is_same` as the new one, or else the new one.
fn carry_on(old: &mut Vec<Endpoint>, new: Endpoint, is_same: impl Fn(&Endpoint, &Endpoint) -> bool) -> Endpoint {
    match old.iter().position(|old| is_same(old, &new)) {
        Some(place) => Endpoint { setup: new.setup, ..old.remove(place) },
        None => Endpoint { is_revised: true, ..new },
    }
}
