//! Finds the protocol and its pins from the first edges of a capture.

mod attempt;
mod reading;
mod wirings;

pub(crate) use attempt::Attempt;
use attempt::{GOOD_FIT, Trial};
pub(crate) use reading::detect;
use wirings::{Channels, missing};

use crate::protocol::{ENTRIES, Entry};
use crate::signal::{Prefix, Wiring, channel_list};
use crate::{Error, ErrorKind, Header, Options, Protocol, Result, Role, Time};

/// The protocol to decode, and the others in the capture with their channels.
pub(crate) struct Choice {
    pub(crate) attempt: Attempt,
    pub(crate) others: Vec<(Protocol, String)>,
}

impl Choice {
    fn is_confident(&self) -> bool {
        self.attempt.fit() >= GOOD_FIT
    }
}

struct Detector<'a> {
    header: &'a Header,
    prefix: &'a Prefix,
    options: &'a Options,
    /// The protocols that may be chosen when the user names none.
    wanted: fn(Protocol) -> bool,
}

impl Detector<'_> {
    fn choose(&self) -> Result<Choice> {
        let channels = Channels::new(self.header, self.prefix, self.options)?;
        let chosen = match ENTRIES.iter().find(|entry| Some(entry.protocol) == self.options.protocol) {
            Some(entry) => self.given(entry, &channels),
            None => self.detected(channels),
        };
        let is_doubtful = chosen.as_ref().map_or(true, |choice| !choice.is_confident());
        match (chosen, is_doubtful.then(|| self.better_unit()).flatten()) {
            (Ok(mut choice), Some(hint)) => {
                choice.attempt.prepared.traits.notes.push(hint);
                Ok(choice)
            }
            (Err(error), Some(hint)) => {
                Err(Error::new(error.cause(), format!("Note that {hint}.")).of_kind(error.kind()))
            }
            (chosen, None) => chosen,
        }
    }

    /// The protocol that the user named, on the wiring that suits it.
    fn given(&self, entry: &'static Entry, channels: &Channels<'_>) -> Result<Choice> {
        let trial = Trial { entry, prefix: self.prefix, options: self.options, expects_adapter: true };
        let (mut named, guessed) = (channels.named(entry.pins), channels.guessed(entry.pins));
        let lack = channels.missing_pins(entry.protocol, entry.pins, &named[0]);
        named.retain(|wiring| missing(entry.pins, wiring).is_empty());
        let mut found = [&named, &guessed].into_iter().map(|wirings| {
            let mut fitting: Vec<Attempt> =
                wirings.iter().filter_map(|wiring| trial.attempt(wiring).ok()).collect();
            fitting.retain(|attempt| attempt.fit() >= GOOD_FIT);
            if fitting.len() > 1 && fitting.iter().any(Attempt::is_likely) {
                fitting.retain(Attempt::is_likely);
            }
            fitting
        });
        if let Some(mut fitting) = found.find(|fitting| !fitting.is_empty()) {
            if fitting.len() > 1 {
                return Err(channels.ambiguity(
                    entry.protocol,
                    &fitting.iter().map(|attempt| &attempt.wiring).collect::<Vec<_>>(),
                ));
            }
            let wiring = fitting[0].wiring.clone();
            return self.unless_another_fits(entry, Ok(fitting.remove(0)), &[wiring]);
        }

        let moves = |wiring: &Wiring| wiring.pins.iter().any(|pin| self.prefix.moves(pin.1));
        let fallback = if named.iter().any(moves) || guessed.is_empty() { &named } else { &guessed };
        let attempt = match &fallback[..] {
            [only] => trial.attempt(only),
            [] if self.prefix.movers().is_empty() => Err(self.nothing_found(channels)),
            [] => Err(lack),
            several => Err(channels.ambiguity(entry.protocol, &several.iter().collect::<Vec<_>>())),
        };
        self.unless_another_fits(entry, attempt, fallback)
    }

    /// A poor fit is decoded all the same, unless the same channels clearly carry something else.
    fn unless_another_fits(&self, entry: &Entry, attempt: Result<Attempt>, tried: &[Wiring]) -> Result<Choice> {
        let fit = attempt.as_ref().map_or(0.0, Attempt::fit);
        if fit >= 0.9 {
            return attempt.map(|attempt| Choice { attempt, others: Vec::new() });
        }
        let unaided = Options { protocol: None, baud: None, framing: None, size: None, ..self.options.clone() };
        let survey = Detector { options: &unaided, wanted: |_| true, ..*self };
        let found = survey.survey(&mut Channels::new(self.header, self.prefix, &unaided)?).into_iter().flatten();
        let explains = |other: &Attempt, wiring: &Wiring| {
            let mut moving = wiring.pins.iter().filter(|pin| self.prefix.moves(pin.1)).peekable();
            moving.peek().is_some() && moving.all(|pin| other.wiring.uses(pin.1))
        };
        let overlaps = |other: &Attempt| match tried {
            [] => (self.wanted)(other.entry.protocol),
            _ => tried.iter().any(|wiring| explains(other, wiring)),
        };
        let other = found.into_iter().find(|other| overlaps(other) && other.fit() > (fit + 0.3).clamp(0.9, 0.99));
        // At the right rate, a wrong parity or stop bit may be the very fault that the user is after.
        let rate = |attempt: &Attempt| {
            attempt.prepared.traits.settings.first().filter(|setting| setting.ends_with("baud")).cloned()
        };
        match (attempt, other) {
            (Err(error), Some(other)) if tried.is_empty() => {
                let hint =
                    format!("{}\nIt looks like {}: try that instead.", error.remedy(), self.describe(&other));
                Err(Error::new(error.cause(), hint))
            }
            (Ok(mut attempt), Some(other)) if rate(&attempt).is_some() && rate(&attempt) == rate(&other) => {
                attempt.prepared.traits.notes.push(format!("it looks more like {}", self.describe(&other)));
                Ok(Choice { attempt, others: Vec::new() })
            }
            (_, Some(other)) => {
                let cause = format!(
                    "there is no {} traffic as specified; it looks like {}",
                    entry.protocol,
                    self.describe(&other)
                );
                Err(Error::new(cause, format!("Try --protocol {} without further settings.", other.entry.protocol)))
            }
            (Ok(mut attempt), None) => {
                if fit < GOOD_FIT && attempt.wiring.pins.iter().any(|pin| self.prefix.edge_count(pin.1) > 64) {
                    let note =
                        format!("only {:.0} % of the first frames are sound {}", fit * 100.0, entry.protocol);
                    attempt.prepared.traits.notes.push(note);
                }
                Ok(Choice { attempt, others: Vec::new() })
            }
            (Err(error), None) => Err(error),
        }
    }

    fn channels_of(&self, attempt: &Attempt) -> String {
        channel_list(self.header, attempt.wiring.pins.iter().map(|pin| pin.1))
    }

    fn describe(&self, attempt: &Attempt) -> String {
        let settings: String =
            attempt.prepared.traits.settings.iter().map(|setting| format!(", {setting}")).collect();
        format!("{} on {}{settings}", attempt.entry.protocol, self.channels_of(attempt))
    }

    /// Every protocol in the capture, each with all the wirings that it is likely on.
    fn survey(&self, channels: &mut Channels<'_>) -> Vec<Vec<Attempt>> {
        let mut found: Vec<Vec<Attempt>> = Vec::new();
        for entry in ENTRIES {
            let mut displays =
                found.iter().map(|attempts| attempts[0].entry.protocol).filter(|protocol| protocol.has_display());
            let expects_adapter = match displays.next() {
                Some(protocol) => matches!(protocol, Protocol::Hd44780 | Protocol::Hd44780I2c),
                None => !(self.wanted)(Protocol::Uart),
            };
            let trial = Trial { entry, prefix: self.prefix, options: self.options, expects_adapter };
            let likely = |wirings: &[Wiring]| -> Vec<Attempt> {
                let is_open = |wiring: &&Wiring| {
                    missing(entry.pins, wiring).is_empty()
                        && !channels.claimed.iter().any(|&channel| wiring.uses(channel))
                };
                wirings
                    .iter()
                    .filter(is_open)
                    .filter_map(|wiring| trial.attempt(wiring).ok())
                    .filter(Attempt::is_likely)
                    .collect()
            };
            let named = channels.named(entry.pins);
            let mut attempts = likely(&named);
            if attempts.is_empty() {
                let mut guessed = channels.guessed(entry.pins);
                guessed.retain(|wiring| {
                    !named.iter().any(|named| wiring.pins.iter().all(|pin| named.pins.contains(pin)))
                });
                attempts = likely(&guessed);
            }
            channels
                .claimed
                .extend(attempts.iter().flat_map(|attempt| attempt.wiring.pins.iter().map(|pin| pin.1)));
            found.extend((!attempts.is_empty()).then_some(attempts));
        }
        found
    }

    fn detected(&self, mut channels: Channels<'_>) -> Result<Choice> {
        // A size that suits one kind of display must not hide another.
        let sizeless = Options { size: None, ..self.options.clone() };
        let mut found = Detector { options: &sizeless, ..*self }.survey(&mut channels);
        found.sort_by_key(|attempts| {
            let Attempt { entry, wiring, .. } = &attempts[0];
            let has_given_pin = channels.given.iter().any(|pin| wiring.pins.contains(pin));
            (!has_given_pin, !entry.protocol.is_adapter(), !entry.protocol.has_display())
        });
        let Some(place) = found.iter().position(|attempts| (self.wanted)(attempts[0].entry.protocol)) else {
            let Some(other) = found.first() else { return Err(self.nothing_found(&channels)) };
            let cause =
                format!("it holds {}, but not the kind of traffic that this needs", self.describe(&other[0]));
            let remedy = "Name the protocol with --protocol, and its channels with --pin ROLE=CHANNEL.";
            return Err(Error::new(cause, remedy));
        };
        let mut attempts = found.remove(place);
        let entry = attempts[0].entry;
        if attempts.len() > 1 {
            return Err(channels
                .ambiguity(entry.protocol, &attempts.iter().map(|attempt| &attempt.wiring).collect::<Vec<_>>()));
        }
        let mut attempt = attempts.remove(0);
        if self.options.size.is_some() {
            let wiring = Wiring { inverted: Role::set(&self.options.inverted), ..attempt.wiring };
            attempt = Trial { entry, prefix: self.prefix, options: self.options, expects_adapter: true }
                .attempt(&wiring)?;
        }
        let others = found.iter().flatten().map(|other| (other.entry.protocol, self.channels_of(other))).collect();
        Ok(Choice { attempt, others })
    }

    fn nothing_found(&self, channels: &Channels<'_>) -> Error {
        let movers = self.prefix.movers();
        if movers.is_empty() {
            let all = channel_list(self.header, 0..self.header.channels.len() as u32);
            let remedy = format!("The channels are {all}. Check the probes, the ground lead and the trigger.");
            return Error::new("no channel ever changes, so there is no traffic", remedy)
                .of_kind(ErrorKind::NoTraffic);
        }
        let too_slow = |&channel: &u32| {
            let wiring = Wiring { pins: vec![(Role::Data, channel)], inverted: 0 };
            let sample = self.prefix.sample(&wiring, Time::ZERO);
            attempt::is_coarse(&sample, Role::Data, 2).then(|| sample.too_slow())
        };
        let suspects = if channels.given.is_empty() {
            movers.clone()
        } else {
            channels.given.iter().map(|pin| pin.1).collect()
        };
        if let Some(error) = suspects.iter().take(16).find_map(too_slow) {
            return error;
        }
        let cause = format!(
            "no known protocol is recognised; the channels that move are {}",
            channel_list(self.header, movers)
        );
        Error::new(cause, "Name the protocol with --protocol, and its channels with --pin ROLE=CHANNEL.")
    }

    /// For a file whose times have no unit: another one that makes the traffic decode.
    fn better_unit(&self) -> Option<String> {
        let header = self.header.unit_assumed.then(|| Header { unit_assumed: false, ..self.header.clone() })?;
        [("ms", 1_000), ("us", 1_000_000), ("ns", 1_000_000_000)].into_iter().find_map(|(unit, divisor)| {
            let choice =
                Detector { header: &header, prefix: &self.prefix.shrunk(divisor), ..*self }.choose().ok()?;
            let protocol = choice.is_confident().then_some(choice.attempt.entry.protocol)?;
            Some(format!(
                "the times name no unit and are taken as seconds; with --time-unit {unit} they decode as {protocol}"
            ))
        })
    }
}
