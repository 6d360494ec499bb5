//! Makes limits that were found one at a time safe as a whole.
//!
//! It begins from the usual timing, and widens one limit after the other to what its search found. Each is tried with
//! all earlier ones at their ends, and gives way until every trial passes. So the order decides which limits stay
//! wide: the widths of zero and one before the shortest low, the shortest start, and last the pauses.

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::{Profile, Rule};
use lcdscope_decoder::{Result, Time};

use super::probe::{at_phase, rounded};
use super::trials::{Corner, PULSE_RULES, Trial, Trials, scattered};
use super::{Range, Sweep};
use crate::Waveform;
use crate::bench::Bench;
use crate::script::Script;
use crate::sender::Timing;

/// Just inside a limit only a few phases fail, too few for any number of trials to meet. So each limit is moved
/// inwards by a guard: a least amount in its own unit, and a share of its value.
const PULSE_GUARD: (f64, f64) = (0.3e-6, 0.003);
const BAUD_GUARD: (f64, f64) = (0.05, 0.0);
const PAUSE_GUARD: (f64, f64) = (2e-6, 0.01);
/// Firmware that queues its input can fall behind by 3 % unseen in a burst, so a pause that a burst set gets this
/// share of itself and of the command's frames added.
const BURST_GUARD: f64 = 0.04;
/// A pause may grow to this many times the usual one.
const LONGEST_PAUSE_FACTOR: f64 = 4.0;
/// A failure that comes at only one of this many phases is a rare one.
const RARITY_PHASES: u32 = 6;
/// After a failure, a value counts as good only if the trial passes at this many phases.
const CONFIRMING_PHASES: u32 = 4;
/// Keeps the seeds of those phases apart from the other trials'.
const SEED_STRIDE: u32 = 10_007;

/// One end of one range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Limit {
    index: usize,
    is_max: bool,
}

impl Limit {
    fn of(self, ranges: &[Range]) -> f64 {
        let range = &ranges[self.index];
        range.max.filter(|_| self.is_max).unwrap_or(range.min)
    }
}

struct Verifier<'a> {
    bench: Bench<'a>,
    /// With the limits so far.
    sweep: Sweep,
    /// As narrow as each limit can get.
    narrowest: Vec<Range>,
    /// The limits that have been widened, in order.
    widened: Vec<Limit>,
}

/// `usual` holds the value that each of the sweep's searches began from.
pub(super) fn verify(bench: Bench<'_>, sweep: Sweep, usual: Vec<Range>, progress: impl Fn(f64)) -> Result<Sweep> {
    let (searched, mut trials) = (sweep.ranges.clone(), Trials::new(sweep.protocol_id()));
    let mut narrowest = usual.clone();
    narrowest.iter_mut().filter(|range| range.after.is_some()).for_each(|range| range.min *= LONGEST_PAUSE_FACTOR);
    let mut verifier = Verifier { bench, sweep: Sweep { ranges: usual, ..sweep }, narrowest, widened: Vec::new() };

    let (limits, mut earlier) = (in_order(&searched), Vec::new());
    for (done, &limit) in limits.iter().enumerate() {
        let range = &searched[limit.index];
        let trials = match range.after {
            Some(_) => trials.of_pause(range, &earlier)?,
            None => trials.of_link()?,
        };
        verifier.widen(limit, limit.of(&searched), &trials)?;
        earlier.extend(range.after.map(|after| after.0));
        progress((done + 1) as f64 / (limits.len() + 1) as f64);
    }
    for trial in trials.of_everything()? {
        if !verifier.passes(&trial, 1)? {
            verifier.mend(&trial, None)?;
        }
    }
    Ok(verifier.sweep)
}

/// The limits, from the one to keep widest.
fn in_order(ranges: &[Range]) -> Vec<Limit> {
    let rank = |range: &Range, is_max: bool| match (range.rule, range.after) {
        // A pulse must be read right after a low of any length, so the timeouts come before all.
        (Rule::Low | Rule::StartLow, _) if is_max => -1,
        (Rule::Low, _) => 1,
        (Rule::StartLow, _) => 2,
        // Every trial holds these pauses.
        (_, Some((Work::Character, _))) => 3,
        (_, Some((Work::CommandByte, _))) => 4,
        (_, Some((Work::Other, _))) => 5,
        (_, Some(_)) => 6,
        _ => 0,
    };
    let ends = |(index, range): (usize, &Range)| {
        [Limit { index, is_max: false }].into_iter().chain(range.max.map(|_| Limit { index, is_max: true }))
    };
    let mut limits: Vec<Limit> = ranges.iter().enumerate().flat_map(ends).collect();
    limits.sort_by_key(|limit| rank(&ranges[limit.index], limit.is_max));
    limits
}

impl Verifier<'_> {
    fn value(&self, limit: Limit) -> f64 {
        limit.of(&self.sweep.ranges)
    }

    fn range_of(&self, rule: Rule) -> Option<&Range> {
        self.sweep.ranges.iter().find(|range| range.rule == rule)
    }

    fn is_pause(&self, limit: Limit) -> bool {
        self.sweep.ranges[limit.index].after.is_some()
    }

    fn guard(&self, limit: Limit) -> f64 {
        let (least, share) = match self.sweep.ranges[limit.index].rule {
            Rule::Idle => PAUSE_GUARD,
            Rule::Baud => BAUD_GUARD,
            _ => PULSE_GUARD,
        };
        least + share * self.value(limit).abs()
    }

    /// Sets a limit to `inwards` of `from`, as far as it can be narrowed. Returns whether it got all the way.
    fn set(&mut self, limit: Limit, from: f64, inwards: f64) -> bool {
        let (narrowest, is_pause) = (limit.of(&self.narrowest), self.is_pause(limit));
        let range = &mut self.sweep.ranges[limit.index];
        if limit.is_max {
            range.max = Some(rounded(from - inwards).max(narrowest));
            from - inwards > narrowest
        } else {
            let min = rounded(from + inwards).min(narrowest);
            // Senders keep pauses in whole microseconds, and a limit should be a value that was tried.
            range.min = if is_pause { (min * 1e6 - 1e-6).ceil().max(0.0) / 1e6 } else { min };
            from + inwards < narrowest
        }
    }

    /// An interrupt that hides a short level within a frame hides a start or a pause as well, only too seldom to see.
    fn floor(&self, limit: Limit) -> Option<f64> {
        let like = match self.sweep.ranges[limit.index].rule {
            Rule::StartLow if !limit.is_max => Rule::Low,
            Rule::Idle => Rule::ZeroHigh,
            _ => return None,
        };
        self.range_of(like).map(|range| range.min)
    }

    fn widen(&mut self, limit: Limit, searched: f64, trials: &[Trial]) -> Result<()> {
        self.widened.push(limit);
        self.set(limit, self.floor(limit).map_or(searched, |floor| searched.max(floor)), 0.0);
        let (mut is_set_by_burst, mut lost_to_rare_failures) = (false, 0.0);
        for trial in trials {
            if !self.passes(trial, 1)? {
                let before = self.value(limit);
                let is_rare = !self.is_pause(limit) && self.passes_at(trial, 1..RARITY_PHASES)?;
                self.mend(trial, Some(limit))?;
                is_set_by_burst |= trial.is_burst && self.value(limit) != before;
                lost_to_rare_failures += if is_rare { (self.value(limit) - before).abs() } else { 0.0 };
            }
        }
        let value = self.value(limit);
        if is_set_by_burst {
            self.set(limit, value, self.guard(limit) + BURST_GUARD * (value + self.frames_time(limit)));
        } else if value != 0.0 || !self.is_pause(limit) {
            // Where rare failures reached so far, rarer ones may reach as far again.
            self.set(limit, value, self.guard(limit) + lost_to_rare_failures);
        }
        Ok(())
    }

    /// How long the two bytes of a UART command take. A shift's pause is per step, and the steps may be many.
    fn frames_time(&self, limit: Limit) -> f64 {
        match (self.sweep.ranges[limit.index].after, self.sweep.protocol_id().baud()) {
            (Some((Work::Shift(_), _)), _) | (_, None) => 0.0,
            (_, Some(baud)) => 20.0 / baud,
        }
    }

    /// Makes a failing trial pass. From the easiest timing it takes the limits back in their order, each as far as
    /// the trial allows. The `unfinished` one gets its guard later.
    fn mend(&mut self, trial: &Trial, unfinished: Option<Limit>) -> Result<()> {
        let before = std::mem::replace(&mut self.sweep.ranges, self.narrowest.clone());
        if !self.passes(trial, CONFIRMING_PHASES)? {
            self.sweep.ranges = before;
            self.give_up(trial);
            return Ok(());
        }
        for (index, range) in before.iter().enumerate() {
            if self.widened.iter().all(|limit| limit.index != index) {
                self.sweep.ranges[index] = range.clone();
            }
        }
        for limit in self.widened.clone() {
            self.set(limit, limit.of(&before), 0.0);
            if !self.passes(trial, CONFIRMING_PHASES)? {
                self.give_way(limit, trial)?;
                let guard = if unfinished == Some(limit) { 0.0 } else { self.guard(limit) };
                self.set(limit, self.value(limit), guard);
            }
        }
        Ok(())
    }

    /// Narrows one limit just as far as the trial needs.
    fn give_way(&mut self, limit: Limit, trial: &Trial) -> Result<()> {
        let from = self.value(limit);
        let (mut too_little, mut enough) = (0.0, self.guard(limit));
        while self.set(limit, from, enough) && !self.passes(trial, CONFIRMING_PHASES)? {
            (too_little, enough) = (enough, 4.0 * enough);
        }
        while enough - too_little > self.guard(limit) {
            let middle = too_little.midpoint(enough);
            self.set(limit, from, middle);
            *if self.passes(trial, CONFIRMING_PHASES)? { &mut enough } else { &mut too_little } = middle;
        }
        self.set(limit, from, enough);
        Ok(())
    }

    fn give_up(&mut self, trial: &Trial) {
        let script = Script::of("the sweep", trial.steps.clone()).to_string();
        if !self.sweep.unverified.contains(&script) {
            self.sweep.unverified.push(script);
        }
    }

    /// Whether the trial passes at the present limits, at its own phase and `phases - 1` others.
    fn passes(&mut self, trial: &Trial, phases: u32) -> Result<bool> {
        // A burst goes through every phase by itself.
        self.passes_at(trial, 0..if trial.is_burst { 1 } else { phases })
    }

    fn passes_at(&mut self, trial: &Trial, phases: std::ops::Range<u32>) -> Result<bool> {
        let pauses = Profile::from_toml("the sweep", &format!("version = 1\n{}", self.sweep.pause_table()))?;
        let ends = |rule: Rule| self.range_of(rule).map(|range| [range.min, range.max.unwrap_or(range.min)]);
        let (baud, pulses) = (ends(Rule::Baud), PULSE_RULES.map(|rule| ends(rule).unwrap_or_default()));
        let adjust = |timing: &mut Timing| {
            (timing.limits, timing.margin) = (pauses.clone(), 0.0);
            if let Some([slow, fast]) = baud {
                let is_slow = matches!(trial.corner, Corner::Steady(bits) if bits & 1 == 1);
                timing.baud *= 1.0 + if is_slow { slow } else { fast } / 100.0;
            }
            let [start, zero, one, low] = PLACEHOLDERS;
            (timing.start, timing.zero, timing.one) = (start, (zero, low), (one, low));
        };
        for phase in phases {
            let seed = trial.seed + phase * SEED_STRIDE;
            let reshape = |waveform: Waveform| at_corner(&waveform, trial.corner, pulses, seed);
            if !self.bench.understands(&at_phase(&trial.steps, seed), &adjust, &reshape)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A sender has one width for each of [`PULSE_RULES`]. It is given these, which no other level is as short as, and
/// [`with_widths`] then puts a width of its own in the place of each.
pub(super) const PLACEHOLDERS: [Time; 4] = [Time::ns(1), Time::ns(2), Time::ns(3), Time::ns(4)];

/// `width` is given the number of a placeholder's rule, and answers in seconds.
pub(super) fn with_widths(waveform: &Waveform, mut width: impl FnMut(usize) -> f64) -> Waveform {
    let (mut reshaped, mut start) = (Waveform::new(), Time::ZERO);
    for (high, end) in waveform.stretches() {
        let length = end - std::mem::replace(&mut start, end);
        let rule = PLACEHOLDERS.iter().position(|placeholder| *placeholder == length);
        reshaped.hold(high, rule.map_or(length, |rule| Time::from_seconds(width(rule))));
    }
    reshaped
}

fn at_corner(waveform: &Waveform, corner: Corner, ends: [[f64; 2]; 4], seed: u32) -> Waveform {
    let mut next = scattered(seed);
    with_widths(waveform, |rule| {
        let [least, most] = ends[rule];
        match corner {
            Corner::Steady(bits) => ends[rule][bits as usize >> rule & 1],
            // Most faults lie at the quick ends, which also take least time.
            Corner::Mixed => match next() % 8 {
                0 | 1 => most,
                2 | 3 => least + (most - least) * f64::from(next() % 10_000) / 10_000.0,
                _ => least,
            },
        }
    })
}
