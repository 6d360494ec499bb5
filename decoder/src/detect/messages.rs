//! What to say where detection has no answer, or more than one.

use super::candidate::{Candidate, replay};
use crate::base::error::excerpt;
use crate::base::time::median;
use crate::base::{
    Causes, Content, Error, ErrorKind, Event, Note, Role, RoleId, Setting, Time, Verdict, format_si,
};
use crate::capture::Header;
use crate::controller::Pairing;
use crate::signal::{Channels, Glitch, Trace, Wiring, channel_list};

const NAME_IT: &str = "If you know the protocol, name it, and its pins' channels.";
/// Describing more channels than this makes no line.
const MOST_DESCRIBED: usize = 4;
/// So many channels are checked for too few samples, each by that many edges.
const MOST_SUSPECTS: usize = 16;
const SUSPECT_EDGES: usize = 1024;
/// A steady signal has at least this many periods, each within that share of the usual one.
const LEAST_PERIODS: usize = 8;
const JITTER: f64 = 0.25;

fn with_ways_to_name(error: Error) -> Error {
    error.with_hint(Setting::Protocol.to("NAME")).with_hint(Setting::Pin.to("ROLE=CHANNEL"))
}

/// Puts some notes before an error's remedy.
pub(crate) fn with_notes(error: Error, notes: impl IntoIterator<Item = Note>) -> Error {
    let notes: Vec<Note> = notes.into_iter().collect();
    let remedy =
        notes.iter().map(|note| format!("Note that {}.\n", note.text)).collect::<String>() + error.remedy();
    let cause = error.cause().to_owned();
    notes.into_iter().filter_map(|note| note.hint).fold(error.reworded(cause, remedy), Error::with_hint)
}

/// Such as `uart on "TX", 9600 baud, 8n1`.
pub(super) fn describe(header: &Header, candidate: &Candidate) -> String {
    let settings: String = candidate.link.tuned.settings.iter().map(|setting| format!(", {setting}")).collect();
    format!("{} on {}{settings}", candidate.pairing.id, channel_list(header, candidate.channels()))
}

/// For traffic whose set-up no chip's table explains.
pub(super) fn likely_family(header: &Header, candidate: &Candidate) -> Option<Note> {
    let (family, place) = (candidate.content.family()?, candidate.place(header));
    Some(Note::new(format!("the traffic on {place} is for no known chip, but looks like that of {family}")))
}

pub(super) fn nothing_found(channels: &Channels<'_>) -> Error {
    if channels.movers.is_empty() {
        let remedy =
            format!("The channels are {}. Check the probes, the ground lead and the trigger.", channels.list_all());
        return Error::new("no channel ever changes, so there is no traffic", remedy).of_kind(ErrorKind::NoTraffic);
    }
    let too_slow = |channel: u32| {
        let sample = channels.window.sample(&Wiring::new([(Role::Data, channel)]), Glitch::NONE, SUSPECT_EDGES);
        sample.is_coarse(Role::Data, 2).then(|| sample.too_slow())
    };
    let given: Vec<u32> = channels.given.iter().map(|pin| pin.1).collect();
    let suspects = if given.is_empty() { &channels.movers } else { &given };
    let seen = |&channel: &u32| {
        format!(
            "{} has {}",
            excerpt(&channels.header.channels[channel as usize].name),
            appearance(channels.trace(channel))
        )
    };
    let mut seen: Vec<String> = channels.movers.iter().take(MOST_DESCRIBED).map(seen).collect();
    seen.extend(
        channels.movers.len().checked_sub(MOST_DESCRIBED + 1).map(|more| format!("{} more move", more + 1)),
    );
    let cause = format!("no known protocol is recognised: {}", seen.join(", "));
    with_ways_to_name(match suspects.iter().copied().take(MOST_SUSPECTS).find_map(too_slow) {
        Some(error) => {
            let (cause, remedy) = (format!("{cause}; {}", error.cause()), format!("{}\n{NAME_IT}", error.remedy()));
            error.reworded(cause, remedy)
        }
        None => Error::new(cause, NAME_IT),
    })
}

/// Such as `a steady 50 Hz` or `pulses of 560 µs to 9 ms`.
fn appearance(trace: &Trace) -> String {
    let periods = || trace.toggles().windows(3).map(|three| three[2] - three[0]);
    let lengths = || trace.toggles().windows(2).map(|pair| pair[1] - pair[0]);
    let is_steady = |usual: &Time| {
        periods().count() >= LEAST_PERIODS && periods().all(|it| (it - *usual).abs() < usual.scaled(JITTER))
    };
    match (median(periods()).filter(is_steady), lengths().min().zip(lengths().max())) {
        (Some(period), _) => format!("a steady {}", format_si(1.0 / period.seconds(), "Hz")),
        (None, Some((shortest, longest))) if shortest == longest => format!("a pulse of {shortest}"),
        (None, Some((shortest, longest))) => format!("levels of {shortest} to {longest}"),
        (None, None) => "one edge".to_owned(),
    }
}

/// The capture holds a protocol, but not one that the caller has a use for.
pub(super) fn not_wanted(header: &Header, other: &Candidate) -> Error {
    let (mut port, mut received, mut causes) =
        (other.opened.port.clone(), (Vec::new(), Vec::<Event>::new()), Causes::default());
    replay(&other.link.tuned.decoded, port.as_mut(), &mut received);
    port.finish(other.link.sample.end, &mut received);
    for event in received.1 {
        if let Content::Finding(finding) = event.content {
            causes.add(event.span, &finding);
        }
    }
    let fault = causes.ranked().into_iter().next().filter(|cause| cause.finding.verdict == Verdict::Fail);
    let fault = fault.map_or(String::new(), |cause| format!(", and on it {}", cause.finding.message));
    let cause = format!("it holds {}, but not the kind of traffic that this needs{fault}", describe(header, other));
    with_ways_to_name(Error::new(cause, NAME_IT))
}

pub(super) fn missing_pins(channels: &Channels<'_>, pairing: Pairing, wiring: &Wiring) -> Error {
    let link = pairing.transport.link().link_type();
    let names = |roles: &[Role]| roles.iter().map(|&role| RoleId::name_of(role, link.roles())).collect::<Vec<_>>();
    let (needed, missing) = (names(link.needed_pins()), names(&link.missing_pins(wiring)));
    let cause = format!(
        "{} needs the pins {}, and no channel is found for {}",
        pairing.id,
        needed.join(", "),
        missing.join(", ")
    );
    let remedy =
        format!("The channels are {}.\nName each missing pin's channel, or capture it too.", channels.list_all());
    Error::new(cause, remedy).with_hint(Setting::Pin.to(format!("{}=CHANNEL", missing.first().unwrap_or(&"ROLE"))))
}

/// Names the first role on which some candidates of one protocol disagree.
pub(super) fn ambiguity(channels: &Channels<'_>, twins: &[&Candidate]) -> Error {
    let (first, role) = (twins[0], twins[0].link.wiring.pins[0].0);
    let mut choices: Vec<u32> = twins.iter().map(|twin| twin.clock()).collect();
    choices.sort_unstable();
    let role = RoleId::name_of(role, &first.pairing.roles(first.controller));
    let cause = format!("the {role} pin of {} could be any of {}", first.pairing.id, channels.list(choices));
    Error::new(cause, "Choose one.").with_hint(Setting::Pin.to(format!("{role}=CHANNEL")))
}
