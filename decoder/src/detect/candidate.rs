//! A controller on a transport on a link on some pins, with all the evidence for that.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::attempt::{Attempt, EXPLAINED};
use super::context::{Context, Pair, Wanted};
use super::names;
use crate::base::tally::share;
use crate::base::{Evidence, Role, Time, criteria};
use crate::capture::Header;
use crate::controller::{Controller, Pairing, Position, Traffic};
use crate::link::Decoded;
use crate::signal::{Window, Wiring, channel_list};
use crate::transport::{Opened, Port, Receiver, Step};

criteria! {
    DISPLAY = -8.0, "it claims a display", "most buses have none, so its own traffic must make up for this";
}
/// A reading on several pins has passed a test that a lone wire was spared, which counts where both want a channel.
const SEVERAL_PINS: f64 = 6.0;
/// A line with no more edges than this is only being set up.
const SET_UP_EDGES: usize = 2;
/// Two selects that are both low at a greater share of their clocks select the same traffic.
const MOST_OVERLAP: f64 = 0.1;

/// How much a candidate has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    /// It stands only because the user asks for it.
    Guess,
    /// Its link is there, and has traffic.
    Link,
    Display,
}

#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) controller: &'static dyn Controller,
    pub(crate) pairing: Pairing,
    pub(crate) link: Arc<Attempt>,
    pub(crate) opened: Opened,
    pub(super) steps: Arc<Vec<Step>>,
    /// The controller's evidence.
    pub(super) content: Evidence,
    /// The evidence of the channels' names, and of its claim to be a display.
    prior: Evidence,
    is_alone: bool,
    is_display_expected: bool,
}

/// Hands some frames and notices to a port, in order.
pub(super) fn replay(decoded: &Decoded, port: &mut dyn Port, to: &mut dyn Receiver) {
    let mut notices = decoded.notices.iter().peekable();
    for index in 0..=decoded.frames.len() {
        while let Some(&(_, span, notice)) = notices.next_if(|notice| notice.0 == index) {
            port.notice(span, notice, to);
        }
        decoded.frames.get(index).into_iter().for_each(|&(span, frame)| port.frame(span, frame, to));
    }
}

impl Candidate {
    /// One for each way in which the transport could carry the link's frames.
    pub(super) fn all(context: Context<'_>, (controller, pairing): Pair, link: &Arc<Attempt>) -> Vec<Candidate> {
        let (channels, wiring) = (context.channels, &link.wiring);
        let is_still = |&line: &u32| wiring.uses(line) || channels.window.edge_count(line) <= SET_UP_EDGES;
        let is_alone = channels.movers.iter().all(is_still) || !channels.is_free(wiring.pins[0].1);
        let wanted = context.goal.wanted;
        let is_asked_for = wanted == Wanted::Adapter || context.options.named_protocol().is_some();
        let is_display_expected = is_asked_for || wanted == Wanted::Display && is_alone;
        let candidate = |opened: Opened| {
            let (mut received, (steps, content, prior)) = ((Vec::new(), ()), Default::default());
            replay(&link.tuned.decoded, opened.port.clone().as_mut(), &mut received);
            let link = link.clone();
            let mut candidate = Candidate {
                controller,
                pairing,
                link,
                opened,
                steps,
                content,
                prior,
                is_alone,
                is_display_expected,
            }
            .judging(Arc::new(received.0));
            let is_proven = candidate.opened.evidence.points() + candidate.content.points() >= Evidence::NEEDED;
            candidate.prior = names::evidence(channels, &*candidate.link.kind.link_type(), wiring, is_proven)
                .check(DISPLAY, !candidate.is_bare());
            candidate
        };
        pairing.transport.open(link.tuned.frames(), &link.settings).into_iter().map(candidate).collect()
    }

    /// The same candidate, with its controller's evidence taken from these steps.
    pub(super) fn judging(self, steps: Arc<Vec<Step>>) -> Candidate {
        let content = self.controller.recognise(&self.traffic(&steps, Time::ZERO));
        Candidate { steps, content, ..self }
    }

    pub(super) fn traffic<'a>(&'a self, steps: &'a [Step], resolution: Time) -> Traffic<'a> {
        let Candidate { is_alone, is_display_expected, .. } = *self;
        Traffic {
            resolution,
            is_alone,
            is_display_expected,
            ..Traffic::new(self.pairing.id, steps, &self.link.settings)
        }
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.controller.position() == Position::Link
    }

    /// That of the link, the transport, the controller and the rest.
    pub(super) fn evidence(&self) -> [&Evidence; 4] {
        [&self.link.tuned.evidence, &self.opened.evidence, &self.content, &self.prior]
    }

    pub(super) fn points(&self) -> f64 {
        self.evidence().into_iter().map(Evidence::points).sum()
    }

    pub(super) fn beats_unknown(&self) -> bool {
        self.points() >= Evidence::NEEDED
    }

    /// Whether its transport and its controller make up for its claim to be a display.
    pub(super) fn has_own_evidence(&self) -> bool {
        self.is_bare() || self.opened.evidence.clone().check(DISPLAY, true).points() + self.content.points() > 0.0
    }

    /// What it competes with for its channels.
    pub(super) fn strength(&self) -> f64 {
        self.points() + if self.channels().count() > 1 { SEVERAL_PINS } else { 0.0 }
    }

    pub(super) fn standing(&self) -> Standing {
        match self.beats_unknown() {
            _ if !self.steps.iter().any(|step| matches!(step, Step::Access(_))) => Standing::Guess,
            true if !self.is_bare() => Standing::Display,
            false if self.link.explained() < EXPLAINED => Standing::Guess,
            _ => Standing::Link,
        }
    }

    /// The link's pins, and those side pins that this controller has.
    pub(crate) fn wiring(&self) -> Wiring {
        let mut wiring = self.link.wiring.clone();
        let unused = wiring.side_pins & !Role::set(self.controller.side_pins());
        wiring.pins.retain(|pin| unused & pin.0.bit() == 0);
        wiring
    }

    /// The channels of its link. The one that times the others comes first.
    pub(super) fn channels(&self) -> impl Iterator<Item = u32> + Clone {
        self.link.wiring.link_pins().map(|pin| pin.1)
    }

    /// Such as `"SCL", "SDA" at address 3C`.
    pub(crate) fn place(&self, header: &Header) -> String {
        let address = self.opened.addresses.as_ref().map(|it| format!(" at address {:02X}", it.start()));
        channel_list(header, self.channels()) + &address.unwrap_or_default()
    }

    pub(super) fn clock(&self) -> u32 {
        self.link.wiring.pins[0].1
    }

    pub(super) fn shares_a_channel_with(&self, other: &Candidate) -> bool {
        self.channels().any(|channel| other.channels().any(|it| it == channel))
    }

    pub(super) fn select(&self) -> Option<u32> {
        self.link.wiring.channel(self.link.kind.link_type().select_pin()?)
    }

    /// Whether the two explain the same traffic, so that only one can be right. Displays at different endpoints do
    /// not: on separate pins, at two addresses, or under two selects.
    pub(super) fn is_rival_of(&self, other: &Candidate, window: &Window) -> bool {
        let differs = |pin: (Role, u32)| other.link.wiring.link_pins().any(|it| it.1 == pin.1 && it.0 != pin.0);
        if !self.shares_a_channel_with(other) {
            return false;
        }
        if self.link.wiring.link_pins().any(differs) || self.is_bare() && other.is_bare() {
            return true;
        }
        let has_bare = self.is_bare() || other.is_bare();
        let are_apart = |one: &RangeInclusive<u8>, other: &RangeInclusive<u8>| {
            one.end() < other.start() || other.end() < one.start()
        };
        match (self.select(), other.select()) {
            _ if self.clock() != other.clock() => has_bare,
            (Some(one), Some(two)) if one != two => are_low_together(window, self.clock(), [one, two]),
            _ => !self
                .opened
                .addresses
                .as_ref()
                .zip(other.opened.addresses.as_ref())
                .is_some_and(|it| are_apart(it.0, it.1)),
        }
    }
}

fn are_low_together(window: &Window, clock: u32, selects: [u32; 2]) -> bool {
    let [one, other] =
        selects.map(|line| window.trace(line).levels_at(window.trace(clock).toggles().iter().copied()));
    let mut counts = [0; 4];
    one.zip(other).for_each(|(one, other)| counts[usize::from(one) + 2 * usize::from(other)] += 1);
    share(counts[0], counts[0] + counts[1].min(counts[2])) > MOST_OVERLAP
}
