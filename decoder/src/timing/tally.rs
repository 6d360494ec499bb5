//! The statistics of one rule.

use super::statistics::{Histogram, Series};
use super::{Measurement, RuleResult, Violation};
use crate::base::quantity::round_up;
use crate::base::repeats::Repeated;
use crate::base::{Limit, Rule, RuleId, Verdict};

/// How many of the first violations of a rule are kept.
const LISTED: usize = 10;
/// An I2C receiver bridges this much of the falling clock, so SDA may move that much too early.
pub(super) const SDA_BRIDGE: f64 = 300e-9;

#[derive(Clone, Debug)]
pub(super) struct Tally {
    rule: Rule,
    verdict: Verdict,
    count: u64,
    failures: u64,
    least: f64,
    greatest: f64,
    /// The measurement with the least margin as a share, that share, and the limits that it had.
    worst: Option<(Measurement, f64, Limit)>,
    /// The measurement that is hardest to settle, and by what factor the doubt must shrink for that.
    most_doubtful: Option<(Measurement, f64)>,
    values: Histogram,
    ratios: Histogram,
    pub(super) margins: Series,
    violations: Vec<Violation>,
}

impl Tally {
    pub(super) fn new(rule: Rule) -> Tally {
        Tally {
            rule,
            verdict: Verdict::Pass,
            count: 0,
            failures: 0,
            least: f64::INFINITY,
            greatest: f64::NEG_INFINITY,
            worst: None,
            most_doubtful: None,
            values: Histogram::new(rule == Rule::Baud),
            ratios: Histogram::new(false),
            margins: Series::new(),
            violations: Vec::new(),
        }
    }

    /// `measurement` is against the limit with the least margin as a share, and `decisive` against the nearest one.
    pub(super) fn add(&mut self, measurement: Measurement, decisive: Measurement, range: Limit) {
        let (share, verdict) = (measurement.share(), measurement.verdict().max(decisive.verdict()));
        self.count += 1;
        self.values.add(measurement.value, 1);
        self.margins.add(measurement.span.end, share);
        self.verdict = self.verdict.max(verdict);
        (self.least, self.greatest) = (self.least.min(measurement.value), self.greatest.max(measurement.value));
        if self.rule.has_varying_limit() {
            self.ratios.add(1.0 + share, 1);
        }
        if self
            .worst
            .is_none_or(|(worst, least, _)| share < least || share == least && measurement.margin < worst.margin)
        {
            self.worst = Some((measurement, share, range));
        }
        match verdict {
            Verdict::Fail => self.failures += 1,
            Verdict::Inconclusive => {
                // A margin of nothing cannot be settled, so aim at 1 % of the limit.
                let is_bridged = self.rule == Rule::SdaHold && decisive.limit == 0.0;
                let aim = if decisive.limit == 0.0 { SDA_BRIDGE } else { decisive.limit.abs() / 100.0 };
                let doubt = decisive.uncertainty + if is_bridged { SDA_BRIDGE } else { 0.0 };
                let sharpening = (doubt / decisive.margin.abs().max(aim)).max(2.0);
                self.most_doubtful =
                    self.most_doubtful.filter(|most| most.1 >= sharpening).or(Some((decisive, sharpening)));
            }
            _ => {}
        }
    }

    /// Counts the repeats of a length that was added before.
    pub(super) fn add_repeats(&mut self, Repeated { length, count, fails }: Repeated) {
        (self.count, self.failures) = (self.count + count, self.failures + if fails { count } else { 0 });
        self.values.add(length.seconds(), count);
    }

    pub(super) fn has_listed_enough(&self) -> bool {
        self.violations.len() >= LISTED
    }

    /// Lists a violation, if it is among the first or the worst. Its text is made only then.
    pub(super) fn list(&mut self, measurement: Measurement, effect: impl FnOnce() -> String) {
        if !self.has_listed_enough()
            || self.violations.iter().all(|listed| measurement.share() < listed.measurement.share())
        {
            self.violations.truncate(LISTED);
            self.violations.push(Violation { measurement, effect: effect() });
        }
    }

    /// Absent if nothing was measured. `resolution` is in seconds.
    pub(super) fn result(&self, resolution: f64, own: &[RuleId]) -> Option<RuleResult> {
        let (worst, _, limit) = self.worst?;
        let doubtful = self.most_doubtful.filter(|_| self.verdict == Verdict::Inconclusive);
        Some(RuleResult {
            rule: self.rule,
            id: RuleId::of(self.rule, own),
            verdict: self.verdict,
            count: self.count,
            failures: self.failures,
            least: self.least,
            typical: self.values.typical(),
            greatest: self.greatest,
            limit,
            worst,
            settling_rate: doubtful.map(|(_, sharpening)| round_up(sharpening / resolution)),
            doubtful: doubtful.map(|(measurement, _)| measurement),
            violations: self.violations.clone(),
            histogram: if self.rule.has_varying_limit() { &self.ratios } else { &self.values }.bins(),
            margins: self.margins.points().to_vec(),
            caveat: None,
        })
    }
}
