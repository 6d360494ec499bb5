//! Finds a device's real timing limits: each by a search of its own, and then all together.

mod probe;
mod profile;
#[cfg(test)]
mod tests;
mod together;
mod trials;

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::{Profile, Rule};
use lcdscope_decoder::{Error, ProtocolId, Result, Time};

use crate::bench::Bench;
use crate::sender::Timing;
use crate::{Device, DeviceOptions};
use probe::{Message, Prober};

/// The search for a time ends at these.
const SHORTEST: f64 = 1e-6;
const LONGEST: f64 = 10e-3;
/// And for a baud error, at this many percent.
const WIDEST_ERROR: f64 = 20.0;
/// The shift whose pause is measured.
const SHIFT_STEPS: u8 = 8;
/// The share of a sweep's time that the searches take, for the progress bar.
const SEARCH_SHARE: f64 = 0.4;

/// The values of one rule that always worked, in the rule's unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The rule.
    pub rule: Rule,
    /// For `idle`: the work before the pause, and its key in a profile. A shift's pause is given per step.
    pub after: Option<(Work, &'static str)>,
    /// The least.
    pub min: f64,
    /// The greatest. A pause has none.
    pub max: Option<f64>,
}

/// What a sweep found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// The adapter.
    #[deprecated = "use `protocol_id`"]
    #[allow(deprecated)]
    pub protocol: lcdscope_decoder::Protocol,
    /// The limits, which hold in any combination.
    pub ranges: Vec<Range>,
    /// For pulse frames: a high, the low after it, and the bit that the pair was always read as, if either.
    pub map: Vec<(Time, Time, Option<bool>)>,
    /// Scripts that the device got wrong at any timing, so that the limits could not be verified on them.
    pub unverified: Vec<String>,
}

/// Sweeps a device, and tells `progress` the share that is done. The caller [finishes](Device::finish) the device.
pub fn run(device: &mut dyn Device, options: &DeviceOptions, progress: impl Fn(f64)) -> Result<Sweep> {
    let (protocol, description) = (options.protocol_id(), device.describe());
    if description.sends_only_bytes {
        let cause =
            format!("{} cannot make a sweep's waveforms: it sends whole bytes at one rate", description.name);
        return Err(Error::new(cause, "Sweep through an FTDI dongle, or on the emulator."));
    }
    let mut prober = Prober::new(Bench::new(device, options, Profile::default())?)?;
    let (mut ranges, pauses) = (Vec::new(), pauses(protocol));
    let rules: &[Rule] = if protocol.baud().is_some() {
        &[Rule::Baud]
    } else {
        &[Rule::StartLow, Rule::ZeroHigh, Rule::OneHigh, Rule::Low]
    };
    let total = (rules.len() + pauses.len()) as f64 / SEARCH_SHARE;
    let mut usual: Vec<Range> = rules.iter().map(|&rule| usual_range(prober.usual(), rule)).collect();
    for &rule in rules {
        ranges.push(sweep_rule(&mut prober, protocol, rule)?);
        progress(ranges.len() as f64 / total);
    }
    for (work, key) in pauses {
        let force = |timing: &mut Timing, seconds: f64| timing.forced = Some((work, Time::from_seconds(seconds)));
        let message = Message::after(protocol, work)?;
        let ample = prober.ample(&message, prober.usual().pause_after(protocol, work).seconds(), force)?;
        let steps = if let Work::Shift(steps) = work { steps.into() } else { 1.0 };
        let pause =
            |seconds: f64| Range { rule: Rule::Idle, after: Some((work, key)), min: seconds / steps, max: None };
        ranges.push(pause(prober.boundary(&message, ample, 0.0, force)?));
        usual.push(pause(ample));
        progress(ranges.len() as f64 / total);
    }
    let map = if protocol.baud().is_some() { Vec::new() } else { map(&mut prober, protocol, &ranges)? };
    #[allow(deprecated)]
    let sweep = Sweep { protocol: protocol.into(), ranges, map, unverified: Vec::new() };
    if prober.bench.is_first_edition() {
        return Ok(sweep);
    }
    together::verify(prober.bench, sweep, usual, |share| progress(SEARCH_SHARE + share * (1.0 - SEARCH_SHARE)))
}

/// The one value of a rule that the searches began from.
fn usual_range(timing: &Timing, rule: Rule) -> Range {
    let value = match rule {
        Rule::StartLow => timing.start.seconds(),
        Rule::ZeroHigh => timing.zero.0.seconds(),
        Rule::OneHigh => timing.one.0.seconds(),
        Rule::Low => timing.zero.1.seconds(),
        _ => 0.0,
    };
    Range { rule, after: None, min: value, max: Some(value) }
}

fn pauses(protocol: ProtocolId) -> Vec<(Work, &'static str)> {
    let mut pauses = vec![
        (Work::Character, "character"),
        (Work::LineFeed, "line-feed"),
        (Work::Scroll, "scroll"),
        (Work::Clear, "clear"),
        (Work::Glyph, "glyph"),
        (Work::GlyphCommand, "glyph-command"),
        (Work::GlyphRow, "glyph-row"),
        (Work::CommandByte, "command-byte"),
        (Work::Shift(SHIFT_STEPS), "shift-step"),
        (Work::Other, "other"),
    ];
    pauses.retain(|&(work, _)| match protocol {
        ProtocolId::SEG7_PULSE => work == Work::Other,
        ProtocolId::STX_PULSE => work != Work::CommandByte,
        _ => true,
    });
    pauses
}

fn sweep_rule(prober: &mut Prober<'_>, protocol: ProtocolId, rule: Rule) -> Result<Range> {
    let Timing { zero, one, baud, .. } = *prober.usual();
    let set = |timing: &mut Timing, value: f64| {
        let time = Time::from_seconds(value);
        match rule {
            Rule::StartLow => timing.start = time,
            Rule::ZeroHigh => timing.zero.0 = time,
            Rule::OneHigh => timing.one.0 = time,
            Rule::Low => (timing.zero.1, timing.one.1) = (time, time),
            _ => timing.baud = baud * (1.0 + value / 100.0),
        }
    };
    let shortest = SHORTEST.max(prober.resolution().seconds());
    let [least, most] = match rule {
        Rule::StartLow | Rule::Low => [shortest, LONGEST],
        Rule::ZeroHigh => [shortest, one.0.seconds()],
        Rule::OneHigh => [zero.0.seconds(), LONGEST],
        _ => [-WIDEST_ERROR, WIDEST_ERROR],
    };
    let (message, usual) = (Message::of_both_bits(protocol)?, usual_range(prober.usual(), rule).min);

    let (min, max) = (prober.boundary(&message, usual, least, set)?, prober.boundary(&message, usual, most, set)?);
    Ok(Range { rule, after: None, min, max: Some(max) })
}

/// Tries a grid of highs and lows that reaches past the limits on each side.
fn map(prober: &mut Prober<'_>, protocol: ProtocolId, ranges: &[Range]) -> Result<Vec<(Time, Time, Option<bool>)>> {
    let ends = |rule: Rule| {
        ranges
            .iter()
            .find(|range| range.rule == rule)
            .map_or((SHORTEST, LONGEST), |range| (range.min, range.max.unwrap_or(LONGEST)))
    };
    let shortest = SHORTEST.max(prober.resolution().seconds());
    let grid = |least: f64, most: f64, steps: i32| {
        let (least, most) = ((least / 1.6).max(shortest), most * 1.4);
        (0..steps)
            .map(move |step| probe::rounded(least * (most / least).powf(f64::from(step) / f64::from(steps - 1))))
            .map(Time::from_seconds)
    };
    let (message, mut map) = (Message::short(protocol)?, Vec::new());
    let divide = Time::from_seconds(ends(Rule::ZeroHigh).1.midpoint(ends(Rule::OneHigh).0));
    for low in grid(ends(Rule::Low).0, ends(Rule::Low).1, 10) {
        for high in grid(ends(Rule::ZeroHigh).0, ends(Rule::OneHigh).1, 18) {
            let bit = high >= divide;
            let works = prober
                .works(&message, 3, |timing| *if bit { &mut timing.one } else { &mut timing.zero } = (high, low))?;
            map.push((high, low, works.then_some(bit)));
        }
    }
    Ok(map)
}
