//! Holds the screen that an adapter's wire asks for against the one on its display's pins.

mod culprit;
mod feeds;

use feeds::{BusFeed, Sent, WireFeed};

use crate::analysis::{Analysis, Setup};
use crate::base::{Command, Error, ProtocolId, Result, Screen, SegmentScreen, Span, Time, Verdict, Work};
use crate::capture::Capture;
use crate::controller::adapter::TextAdapter;
use crate::controller::hd44780::text_lcd;
use crate::detect::{Goal, Wanted};
use crate::options::Options;

/// An adapter that queues its input may show a screen this much later.
const PATIENCE: Time = Time::ms(100);
/// What an adapter is given for a command where the limits state no time: a whole scan of the digits, or a scroll.
const DIGITS_IDLE: Time = Time::ms(20);
const TEXT_IDLE: Time = Time::ms(15);
/// How many commands since the last agreement are searched for the culprit.
const MOST_SUSPECTS: usize = 96;

/// The outcome of a comparison.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// How the wire was decoded.
    pub wire: Setup,
    /// How the display's pins were decoded.
    pub bus: Setup,
    /// At how many moments of rest the screens agreed.
    pub agreements: u64,
    /// The first moment at which they did not.
    pub mismatch: Option<Mismatch>,
    /// How long the adapter took, by kind of command.
    pub latencies: Vec<Latency>,
}

/// A moment of rest at which the display did not show what was sent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mismatch {
    /// When.
    pub time: Time,
    /// The screen that the wire asks for.
    pub expected: Screen,
    /// The screen on the pins.
    pub seen: Screen,
    /// The first difference, in words.
    pub difference: String,
    /// The command that was most likely lost or misread.
    pub culprit: Option<Culprit>,
}

/// The likely cause of a mismatch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Culprit {
    /// When it was sent.
    pub span: Span,
    /// The command.
    pub command: Command,
    /// Why it is suspected.
    pub reason: String,
}

/// The time from the end of a command on the wire to the last write that it causes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Latency {
    /// The kind of command.
    pub kind: &'static str,
    /// How many were measured.
    pub count: u64,
    /// The shortest. A UART adapter begins within the stop bit, so it can be negative.
    pub least: Time,
    /// The longest.
    pub greatest: Time,
    total: Time,
}

impl Latency {
    /// The mean.
    pub fn mean(&self) -> Time {
        self.total / self.count.max(1) as i64
    }
}

impl Comparison {
    /// Inconclusive if wire and display were never at rest with a screen that the capture proves.
    pub fn verdict(&self) -> Verdict {
        match (&self.mismatch, self.agreements) {
            (Some(_), _) => Verdict::Fail,
            (None, 0) => Verdict::Inconclusive,
            (None, _) => Verdict::Pass,
        }
    }

    fn add_latency(&mut self, kind: &'static str, time: Time) {
        let place = self.latencies.iter().position(|latency| latency.kind == kind).unwrap_or_else(|| {
            self.latencies.push(Latency { kind, count: 0, least: time, greatest: time, total: Time::ZERO });
            self.latencies.len() - 1
        });
        let latency = &mut self.latencies[place];
        (latency.least, latency.greatest) = (latency.least.min(time), latency.greatest.max(time));
        (latency.count, latency.total) = (latency.count + 1, latency.total + time);
    }
}

/// What the wire asks the display to show.
#[derive(Clone, Debug)]
enum Model {
    Text(Box<TextAdapter>),
    Digits(SegmentScreen),
}

impl Model {
    fn apply(&mut self, command: &Command) -> Work {
        match (self, command) {
            (Model::Text(adapter), Command::Text(command)) => return adapter.apply(*command).work,
            (Model::Digits(shown), Command::Segments(sent)) => *shown = sent.clone(),
            _ => {}
        }
        Work::Other
    }

    fn screen(&self) -> Screen {
        match self {
            Model::Text(adapter) => Screen::Text(adapter.screen()),
            Model::Digits(shown) => Screen::Segments(shown.clone()),
        }
    }
}

/// Compares a capture's wire and bus whenever the wire has rested for as long as the adapter needs, and at least
/// for `settle`. `options.protocol_id` may name either side.
pub fn compare(capture: Capture, options: &Options, settle: Option<Time>) -> Result<Comparison> {
    let (wire, bus) = both_sides(capture, options)?;
    let protocol = wire.setup().protocol_id;
    let mut model = match TextAdapter::for_protocol_with_lcd(protocol, text_lcd(&options.settings())?) {
        Ok(mut adapter) => {
            if bus.setup().mid_traffic {
                adapter.forget();
            }
            Model::Text(Box::new(adapter))
        }
        Err(_) => Model::Digits(SegmentScreen::new([0; 4])),
    };
    let mut comparison = Comparison {
        wire: wire.setup().alone(),
        bus: bus.setup().alone(),
        agreements: 0,
        mismatch: None,
        latencies: Vec::new(),
    };
    let (mut wire, mut bus) = (WireFeed::new(wire), BusFeed::new(bus));
    let (mut agreed, mut suspects, mut came_at_rest) = (model.clone(), Vec::<Sent>::new(), true);

    let mut busy_until = -Time::MAX;
    while let Some((sent, rests_until)) = wire.next()? {
        let work = model.apply(&sent.command);
        let (span, kind) = (sent.span, if work == Work::Scroll { "scroll" } else { sent.command.kind() });
        if suspects.len() == MOST_SUSPECTS {
            agreed.apply(&suspects.remove(0).command);
        }
        suspects.push(sent);
        bus.forget_before(span.start)?;
        let usual = if matches!(model, Model::Digits(_)) { DIGITS_IDLE } else { TEXT_IDLE };
        let need = options.limits.idle_for(protocol, work).unwrap_or(usual);
        busy_until = busy_until.max(span.end + need.max(settle.unwrap_or(Time::ZERO)));
        let is_at_rest = rests_until >= busy_until;
        let is_alone = std::mem::replace(&mut came_at_rest, is_at_rest);
        if !is_at_rest {
            continue;
        }
        let (expected, (since, seen)) = (model.screen(), bus.at(rests_until)?);
        let Some(difference) = expected.difference(&seen) else {
            comparison.agreements += u64::from(proves_something(&expected, &seen));
            if is_alone && since > span.start {
                comparison.add_latency(kind, since - span.end);
            }
            (agreed, suspects) = (model.clone(), Vec::new());
            continue;
        };
        if let Some(shown) = bus.first_showing(&expected, rests_until + PATIENCE)? {
            comparison.agreements += 1;
            comparison.add_latency(kind, shown - span.end);
        } else if !bus.is_cut_off_at_work(rests_until) {
            let culprit = culprit::find(&agreed, &suspects, &seen);
            comparison.mismatch = Some(Mismatch { time: rests_until, expected, seen, difference, culprit });
            break;
        }
    }
    Ok(comparison)
}

/// Screens agree trivially where the capture proves no cell of both.
fn proves_something(expected: &Screen, seen: &Screen) -> bool {
    let (Screen::Text(expected), Screen::Text(seen)) = (expected, seen) else { return true };
    expected.known.iter().flatten().zip(seen.known.iter().flatten()).any(|(one, other)| one & other)
}

fn both_sides(capture: Capture, options: &Options) -> Result<(Analysis, Analysis)> {
    let lacking = |side: &str, error: Error| {
        let cause = format!(
            "comparing needs both an adapter's wire and its display's pins, and for {side}: {}",
            error.cause()
        );
        let remedy = error.remedy().to_owned();
        error.reworded(cause, remedy).in_file(capture.name())
    };
    let open = |options: &Options, wanted: Wanted| {
        Analysis::among(capture.reopen()?, options, Goal { wanted, is_thorough: true })
    };
    let (named, is_adapter) =
        (options.named_protocol(), |id: &ProtocolId| !options.registry.driven_by(*id).is_empty());
    let wire = open(&options.with_protocol(named.filter(is_adapter)), Wanted::Adapter)
        .map_err(|error| lacking("the wire", error))?;

    let (adapter, mut bus_options) =
        (wire.setup().protocol_id, options.with_protocol(named.filter(|id| !is_adapter(id))));
    bus_options.pins.extend(wire.setup().pins.clone());
    let driven = options.registry.driven_by(adapter);
    if let Some(id) = bus_options.protocol_id.filter(|id| !driven.contains(id)) {
        let cause = format!("{id} is not what a {adapter} adapter drives");
        return Err(Error::new(cause, "Name the adapter's protocol, or none."));
    }
    // Naming the usual bus gives an error that says which pins are missing.
    let usual = bus_options.with_protocol(bus_options.protocol_id.or(driven.first().copied()));
    let bus = open(&bus_options, Wanted::DrivenBy(adapter)).or_else(|_| open(&usual, Wanted::DrivenBy(adapter)));
    Ok((wire, bus.map_err(|error| lacking("the display", error))?))
}
