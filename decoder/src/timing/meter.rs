//! Holds each measured interval against its limit, and keeps the statistics.

use super::statistics::{Histogram, Series};
use super::{Check, Limit, Measurement, Profile, Rule, RuleResult, Verdict, Violation};
use crate::quantity::round_up;
use crate::{Span, Time};

/// How many of the first violations of a rule are kept.
const LISTED: usize = 10;
/// An I2C receiver bridges this much of the falling clock, so SDA may move that much too early.
const SDA_BRIDGE: f64 = 300e-9;

#[derive(Clone, Debug)]
pub(crate) struct Meter {
    profile: String,
    resolution: f64,
    /// By rule. A rule that the protocol does not have is absent.
    limits: [Option<Limit>; Rule::ALL.len()],
    /// By rule. Empty unless statistics are wanted.
    tallies: Vec<Tally>,
}

#[derive(Clone, Debug)]
struct Tally {
    verdict: Verdict,
    count: u64,
    failures: u64,
    least: f64,
    greatest: f64,
    worst: Option<(Measurement, f64)>,
    /// The measurement that is hardest to settle, and by what factor the doubt must shrink for that.
    most_doubtful: Option<(Measurement, f64)>,
    values: Histogram,
    ratios: Histogram,
    margins: Series,
    violations: Vec<Violation>,
}

impl Meter {
    /// The limits come from the profile's `tables`. Those of a `varying` rule come with each measurement.
    pub(crate) fn new(profile: &Profile, tables: &[String], varying: Option<Rule>, resolution: Time) -> Meter {
        let limits = std::array::from_fn(|index| {
            let rule = Rule::ALL[index];
            let fixed =
                tables.iter().map(|table| profile.limit_in(table, rule)).find(|limit| *limit != Limit::default());
            fixed.or((varying == Some(rule)).then(Limit::default))
        });
        Meter { profile: profile.name().to_owned(), resolution: resolution.seconds(), limits, tallies: Vec::new() }
    }

    pub(crate) fn remove(&mut self, rules: &[Rule]) {
        rules.iter().for_each(|&rule| self.limits[rule as usize] = None);
    }

    pub(crate) fn keep_statistics(&mut self) {
        let tally = |&rule: &Rule| Tally {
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
        };
        self.tallies = Rule::ALL.iter().map(tally).collect();
    }

    /// Measures an interval against the rule's own limits, and returns it unless it is plainly inside them.
    /// An `exact` one does not depend on the sample rate.
    #[inline]
    pub(crate) fn interval(&mut self, rule: Rule, span: Span, exact: bool) -> Option<Measurement> {
        // Without statistics only the wire's violations matter, as findings.
        let limit = self.limits[rule as usize].filter(|_| rule.is_on_the_wire() || !self.tallies.is_empty())?;
        let value = span.length().seconds();
        if self
            .tallies
            .get_mut(rule as usize)
            .is_some_and(|tally| tally.add_if_unremarkable(span.end, value, limit))
        {
            return None;
        }
        let allowance = if rule == Rule::SdaHold { SDA_BRIDGE } else { 0.0 };
        let uncertainty = if exact { 0.0 } else { (self.resolution - allowance).max(0.0) };
        self.record(rule, span, value, limit, uncertainty)
    }

    /// Measures a pause that must last `need`. It is never negative.
    pub(crate) fn pause(&mut self, rule: Rule, span: Span, need: Time) -> Option<Measurement> {
        let limit = Limit { min: Some(need.seconds()), max: None };
        self.record(rule, span, span.length().seconds().max(0.0), limit, self.resolution)
    }

    pub(crate) fn rate_error(&mut self, span: Span, percent: f64) -> Option<Measurement> {
        let limit = self.limits[Rule::Baud as usize]?;
        self.record(Rule::Baud, span, percent, limit, 100.0 * self.resolution / span.length().seconds())
    }

    #[inline]
    fn record(
        &mut self,
        rule: Rule,
        span: Span,
        value: f64,
        range: Limit,
        uncertainty: f64,
    ) -> Option<Measurement> {
        let side = |limit: f64, is_minimum: bool| {
            let margin = if is_minimum { value - limit } else { limit - value };
            Measurement { span, value, limit, margin, uncertainty, is_minimum }
        };
        // The limit with the least margin as a share is not always the one that the resolution puts in doubt.
        let (measurement, decisive) =
            match (range.min.map(|min| side(min, true)), range.max.map(|max| side(max, false))) {
                (Some(low), Some(high)) => (
                    if low.margin * high.limit.abs() <= high.margin * low.limit.abs() { low } else { high },
                    if low.margin <= high.margin { low } else { high },
                ),
                (low, high) => low.or(high).map(|only| (only, only))?,
            };
        if let Some(tally) = self.tallies.get_mut(rule as usize) {
            tally.add(rule, measurement, decisive);
        }
        Some(measurement)
    }

    /// Lists a violation, if it is among the first or the worst. Its text is made only then.
    pub(crate) fn list(&mut self, rule: Rule, measurement: Measurement, effect: impl FnOnce() -> String) {
        let Some(Tally { violations, .. }) = self.tallies.get_mut(rule as usize) else { return };
        if violations.len() < LISTED
            || violations.iter().all(|listed| measurement.share() < listed.measurement.share())
        {
            violations.truncate(LISTED);
            violations.push(Violation { measurement, effect: effect() });
        }
    }

    pub(crate) fn check(&self) -> Check {
        let mut check = Check { limits: self.profile.clone(), ..Check::default() };
        for ((&rule, tally), limit) in Rule::ALL.iter().zip(&self.tallies).zip(self.limits) {
            let Some(limit) = limit else { continue };
            let Some((worst, _)) = tally.worst else {
                check.unmeasured.push(rule);
                continue;
            };

            let varies = rule.has_varying_limit();
            let doubtful = tally.most_doubtful.filter(|_| tally.verdict == Verdict::Inconclusive);
            check.rules.push(RuleResult {
                rule,
                verdict: tally.verdict,
                count: tally.count,
                failures: tally.failures,
                least: tally.least,
                typical: tally.values.typical(),
                greatest: tally.greatest,
                limit: if varies { Limit { min: Some(worst.limit), max: None } } else { limit },
                worst,
                settling_rate: doubtful.map(|(_, sharpening)| round_up(sharpening / self.resolution)),
                doubtful: doubtful.map(|(measurement, _)| measurement),
                violations: tally.violations.clone(),
                histogram: if varies { &tally.ratios } else { &tally.values }.bins(),
                margins: tally.margins.points().to_vec(),
            });
        }
        check
    }
}

impl Tally {
    /// While all is inside fixed limits, a value between two earlier ones can change only the statistics.
    #[inline]
    fn add_if_unremarkable(&mut self, time: Time, value: f64, limit: Limit) -> bool {
        let is_unremarkable = self.verdict < Verdict::Inconclusive && self.least <= value && value <= self.greatest;
        if is_unremarkable {
            let above = limit.min.filter(|min| *min > 0.0).map_or(f64::INFINITY, |min| (value - min) / min);
            let below = limit.max.filter(|max| *max > 0.0).map_or(f64::INFINITY, |max| (max - value) / max);
            self.count(time, value, if above < below { above } else { below });
        }
        is_unremarkable
    }

    #[inline]
    fn count(&mut self, time: Time, value: f64, share: f64) {
        self.count += 1;
        self.values.add(value);
        self.margins.add(time, share);
    }
    #[inline]
    fn add(&mut self, rule: Rule, measurement: Measurement, decisive: Measurement) {
        let (share, verdict) = (measurement.share(), measurement.verdict().max(decisive.verdict()));
        self.count(measurement.span.end, measurement.value, share);
        self.verdict = self.verdict.max(verdict);
        (self.least, self.greatest) = (self.least.min(measurement.value), self.greatest.max(measurement.value));
        if rule.has_varying_limit() {
            self.ratios.add(1.0 + share);
        }
        if self
            .worst
            .is_none_or(|(worst, least)| share < least || share == least && measurement.margin < worst.margin)
        {
            self.worst = Some((measurement, share));
        }
        match verdict {
            Verdict::Fail => self.failures += 1,
            Verdict::Inconclusive => {
                // A margin of nothing cannot be settled, so aim at 1 % of the limit.
                let aim = if decisive.limit == 0.0 { SDA_BRIDGE } else { decisive.limit.abs() / 100.0 };
                let doubt = decisive.uncertainty + if rule == Rule::SdaHold { SDA_BRIDGE } else { 0.0 };
                let sharpening = (doubt / decisive.margin.abs().max(aim)).max(2.0);
                self.most_doubtful =
                    self.most_doubtful.filter(|most| most.1 >= sharpening).or(Some((decisive, sharpening)));
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(128))]

        #[test]
        fn the_shortcut_changes_no_result(nanos in prop::collection::vec(58_000..520_000_i64, 1..40), resolution in 0..3000_i64) {
            let mut quick = Meter::new(&Profile::default(), &["stx-pulse".to_owned()], None, Time::ns(resolution));
            quick.keep_statistics();
            let mut plain = quick.clone();
            let limit = Profile::default().limit_in("stx-pulse", Rule::OneHigh);
            for (index, length) in (0..).zip(nanos) {
                let span = Span::new(Time::ms(index), Time::ms(index) + Time::ns(length));
                quick.interval(Rule::OneHigh, span, false);
                plain.record(Rule::OneHigh, span, span.length().seconds(), limit, plain.resolution);
            }
            prop_assert_eq!(quick.check(), plain.check());
        }
    }
}
