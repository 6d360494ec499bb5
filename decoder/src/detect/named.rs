//! Judges a window where the user names the protocol. It is decoded on the wiring that suits it best, however badly.

use super::attempt::{EXPLAINED, WELL_EXPLAINED};
use super::candidate::{Candidate, Standing};
use super::contest::{Contest, Winner};
use super::context::{Context, Goal, Pair, Wanted};
use super::messages;
use crate::base::{Finding, Note, ProtocolId, Result, Role, Setting};
use crate::options::Options;

/// With fewer edges, the share of sound frames says little.
const LEAST_EDGES: usize = 64;
/// Another link is clearly better where this share more of its frames is sound, or that share in all.
const CLEAR_GAIN: f64 = 0.2;
const ALL: f64 = 0.99;

/// The contest, and its winners or else the reason why there is none.
pub(super) fn judge(context: Context<'_>, id: ProtocolId) -> (Contest, Result<Vec<Winner>>) {
    let pairs: Vec<Pair> = context.options.registry.pairs().filter(|pair| pair.1.id == id).collect();
    let (contest, channels) = (Contest::new(context, &pairs), context.channels);
    // The grounds for a wiring, the surest first. An error stands before those that are not the first two.
    let grounds = |it: &Candidate| {
        let (is_sound, moves) =
            (it.link.explained() >= EXPLAINED, it.channels().any(|line| channels.window.moves(line)));
        let is_named = moves && channels.are_named(&it.link.wiring, it.link.kind.needed_pins());
        let is_proven = is_sound && it.beats_unknown();
        if is_proven { [true; 4] } else { [false, is_named, is_sound, moves] }
    };
    let surest =
        contest.candidates.iter().map(grounds).max().filter(|it| it[0] || it[1] || contest.error.is_none());
    let Some(surest) = surest else {
        let link = pairs[0].1.transport.link().link_type();
        let lacking =
            link.named_wirings(channels).into_iter().next().filter(|it| !link.missing_pins(it).is_empty());
        let lacking = lacking
            .filter(|_| !channels.movers.is_empty())
            .map(|it| messages::missing_pins(channels, pairs[0].1, &it));
        let error = match contest.error.clone().or(lacking) {
            Some(error) => messages::with_notes(error, what_it_looks_like(context, None)),
            None => messages::nothing_found(channels),
        };
        return (contest, Err(error));
    };
    let mut winners = contest.winners(context, &contest.best_among(context, |it| grounds(it) == surest));
    winners.truncate(if surest[0] { usize::MAX } else { 1 });
    remark_on_a_poor_fit(context, &mut winners[0]);
    (contest, Ok(winners))
}

/// Says what fits better than the named protocol, if that does not fit well.
fn remark_on_a_poor_fit(context: Context<'_>, winner: &mut Winner) {
    let (chosen, link) = (&winner.candidate, &winner.candidate.link);
    let is_foreign = chosen.standing() != Standing::Guess && chosen.content.points() < 0.0;
    let is_convincing = link.tuned.evidence.is_convincing() || chosen.beats_unknown();
    if link.explained() >= WELL_EXPLAINED && is_convincing && !is_foreign || winner.ambiguity.is_some() {
        return;
    }
    if let Some(note) = what_it_looks_like(context, Some(chosen)) {
        let text = format!("{}, so the capture proves nothing about {}", note.text, chosen.pairing.id);
        winner
            .doubts
            .push(note.hint.clone().into_iter().fold(Finding::doubt("other-protocol", text), Finding::with_hint));
        winner.notes.push(note);
    } else if chosen.is_bare() && link.settings.baud.is_some() && context.settings.baud.is_none() && !is_convincing
    {
        let text = "the edges do not prove a UART, so its rate is only a guess";
        winner.doubts.push(Finding::doubt("no-traffic", text).with_hint(Setting::Baud.to("RATE")));
        winner.notes.push(Note::new(text).with_hint(Setting::Baud.to("RATE")));
    } else if link.explained() < EXPLAINED && link.sample.changes.len() > LEAST_EDGES {
        let text =
            format!("only {:.0} % of the first frames are sound {}", link.explained() * 100.0, chosen.pairing.id);
        winner.notes.push(Note::new(text));
    }
}

/// What detection finds unaided: on the channels of a `named` candidate and clearly better, or else anywhere.
fn what_it_looks_like(context: Context<'_>, named: Option<&Candidate>) -> Option<Note> {
    let options = Options { baud: None, framing: None, ..context.options.with_protocol(None) };
    let (goal, settings) = (Goal { wanted: Wanted::Any, ..context.goal }, options.settings());
    let unaided = Context { options: &options, settings: &settings, goal, ..context };
    let contest = Contest::new(unaided, &options.registry.pairs().collect::<Vec<Pair>>());
    let beats = |other: &Candidate, named: &Candidate| {
        // A bare link under a named display is no other protocol, and neither is the same one with the same settings.
        let is_same_link = other.link.tuned.settings == named.link.tuned.settings
            && other.link.wiring.channel(Role::Data) == named.link.wiring.channel(Role::Data);
        let is_same = is_same_link && (other.pairing.id == named.pairing.id || other.is_bare() || named.is_bare());
        let is_link_better =
            other.link.explained() > (named.link.explained() + CLEAR_GAIN).clamp(WELL_EXPLAINED, ALL);
        let is_display_better =
            !other.is_bare() && named.content.points() < 0.0 && other.pairing.id != named.pairing.id;
        other.shares_a_channel_with(named) && !is_same && (is_link_better || is_display_better)
    };
    let best = contest.best_among(unaided, Candidate::beats_unknown);
    let other = best.into_iter().find(|other| named.is_none_or(|named| beats(other, named)))?;
    let is_the_same_protocol = named.is_some_and(|named| named.pairing.id == other.pairing.id);
    let hint = match other.link.settings.baud {
        Some(baud) if is_the_same_protocol && context.settings.baud != Some(baud) => Setting::Baud.to(baud),
        _ => Setting::Protocol.to(other.pairing.id),
    };
    Some(
        Note::new(format!("it looks more like {}", messages::describe(context.channels.header, other)))
            .with_hint(hint),
    )
}
