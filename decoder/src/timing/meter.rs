//! Holds each measured interval against its limit.

use std::sync::Arc;

use super::tally::{SDA_BRIDGE, Tally};
use super::{Check, Measurement};
use crate::base::repeats::Repeats;
use crate::base::{Limit, Profile, Rule, RuleId, Span, Time, Verdict};

const RULES: usize = Rule::ALL.len();

/// By rule. A rule that the protocol does not have is absent.
#[derive(Clone, Debug)]
pub(crate) struct LimitSet([Option<Limit>; RULES]);

impl LimitSet {
    /// Each rule takes its limit from the first of a profile's `tables` that has one, or else from `minima`. The
    /// limit of a `varying` rule comes with each measurement.
    pub(crate) fn new(
        profile: &Profile,
        tables: &[&str],
        minima: &[(Rule, Time)],
        varying: Option<Rule>,
    ) -> LimitSet {
        LimitSet(std::array::from_fn(|index| {
            let rule = Rule::ALL[index];
            let listed =
                tables.iter().map(|table| profile.limit_in(table, rule)).find(|limit| *limit != Limit::default());
            let least = minima
                .iter()
                .find(|minimum| minimum.0 == rule)
                .map(|minimum| Limit { min: Some(minimum.1.seconds()), max: None });
            listed.or(least).or((varying == Some(rule)).then(Limit::default))
        }))
    }

    pub(crate) fn without(mut self, is_absent: impl Fn(Rule) -> bool) -> LimitSet {
        Rule::ALL.iter().filter(|&&rule| is_absent(rule)).for_each(|&rule| self.0[rule as usize] = None);
        self
    }
}

#[derive(Debug)]
pub(crate) struct Meter {
    profile: Profile,
    resolution: f64,
    /// An I2C bus has a set for each speed class, and changes between them.
    sets: Vec<LimitSet>,
    active: usize,
    /// By rule. Empty unless statistics are wanted.
    tallies: Vec<Tally>,
    pub(crate) repeats: Arc<Repeats>,
}

impl Meter {
    /// There is at least one set of limits, and the first is active.
    pub(crate) fn new(profile: &Profile, sets: Vec<LimitSet>, resolution: Time) -> Meter {
        let (profile, resolution, repeats) = (profile.clone(), resolution.seconds(), Arc::new(Repeats::new()));
        let mut meter = Meter { profile, resolution, sets, active: usize::MAX, tallies: Vec::new(), repeats };
        meter.activate(0);
        meter
    }

    pub(crate) fn activate(&mut self, set: usize) {
        if std::mem::replace(&mut self.active, set) != set {
            self.settle_repeats();
            let limited =
                (0..).zip(&self.sets[set].0).map(|(rule, limit): (u32, _)| u64::from(limit.is_some()) << rule);
            self.repeats.set_limited(limited.sum());
        }
    }

    pub(crate) fn own_rules(&self) -> &[RuleId] {
        self.profile.own_rules()
    }

    pub(crate) fn id(&self, rule: Rule) -> RuleId {
        RuleId::of(rule, self.own_rules())
    }

    pub(crate) fn keep_statistics(&mut self) {
        self.tallies = Rule::ALL.iter().copied().map(Tally::new).collect();
    }

    pub(crate) fn keeps_statistics(&self) -> bool {
        !self.tallies.is_empty()
    }

    fn settle_repeats(&mut self) {
        for (&rule, tally) in Rule::ALL.iter().zip(&mut self.tallies) {
            self.repeats.drain(rule, |entry| tally.add_repeats(entry));
        }
    }

    /// Measures an interval against the rule's own limits. Unless `every_failure` is wanted, the repeats of a failure
    /// are dismissed too, once enough are listed.
    pub(crate) fn interval(&mut self, rule: Rule, span: Span, every_failure: bool) -> Option<Measurement> {
        let limit = self.sets[self.active].0[rule as usize]?;
        let allowance = if rule == Rule::SdaHold && limit.min == Some(0.0) { SDA_BRIDGE } else { 0.0 };
        let uncertainty = (self.resolution - allowance).max(0.0);
        let (measurement, verdict) = self.record(rule, span, span.length().seconds(), limit, uncertainty)?;
        let (fails, repeats) = (verdict == Verdict::Fail, &self.repeats);
        match self.tallies.get_mut(rule as usize) {
            Some(tally) if !fails || !every_failure && tally.has_listed_enough() => {
                repeats.remember(rule, span.length(), fails, tally.margins.slot_end(), |entry| {
                    tally.add_repeats(entry)
                });
            }
            None if !fails => repeats.remember(rule, span.length(), false, Time::MAX, |_| {}),
            _ => {}
        }
        Some(measurement)
    }

    /// Measures an interval of nothing that does not depend on the sample rate.
    pub(crate) fn simultaneous(&mut self, rule: Rule, time: Time) -> Option<Measurement> {
        let limit = self.sets[self.active].0[rule as usize]?;
        Some(self.record(rule, Span::new(time, time), 0.0, limit, 0.0)?.0)
    }

    /// A pause held against its `need`. It is never negative.
    pub(crate) fn measure_pause(&self, span: Span, need: Time) -> Measurement {
        let (value, limit) = (span.length().seconds().max(0.0), need.seconds());
        Measurement { span, value, limit, margin: value - limit, uncertainty: self.resolution, is_minimum: true }
    }

    /// Measures and counts a pause that must last `need`.
    pub(crate) fn pause(&mut self, rule: Rule, span: Span, need: Time) -> Measurement {
        let measurement = self.measure_pause(span, need);
        if let Some(tally) = self.tallies.get_mut(rule as usize) {
            tally.add(measurement, measurement, Limit { min: Some(measurement.limit), max: None });
        }
        measurement
    }

    pub(crate) fn rate_error(&mut self, span: Span, percent: f64) -> Option<Measurement> {
        let limit = self.sets[self.active].0[Rule::Baud as usize]?;
        Some(self.record(Rule::Baud, span, percent, limit, 100.0 * self.resolution / span.length().seconds())?.0)
    }

    #[inline]
    fn record(
        &mut self,
        rule: Rule,
        span: Span,
        value: f64,
        range: Limit,
        uncertainty: f64,
    ) -> Option<(Measurement, Verdict)> {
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
            tally.add(measurement, decisive, range);
        }
        Some((measurement, measurement.verdict().max(decisive.verdict())))
    }

    /// Lists a violation, if it is among the first or the worst. Its text is made only then.
    pub(crate) fn list(&mut self, rule: Rule, measurement: Measurement, effect: impl FnOnce(RuleId) -> String) {
        if let Some(tally) = self.tallies.get_mut(rule as usize) {
            tally.list(measurement, || effect(RuleId::of(rule, self.profile.own_rules())));
        }
    }

    pub(crate) fn check(&mut self) -> Check {
        self.settle_repeats();
        let (limits, own_rules) = (self.profile.name().to_owned(), self.own_rules().to_vec());
        let mut check = Check { limits, own_rules, ..Check::default() };
        for (&rule, tally) in Rule::ALL.iter().zip(&self.tallies) {
            match tally.result(self.resolution, self.own_rules()) {
                Some(result) => check.rules.push(result),
                None if self.sets.iter().any(|set| set.0[rule as usize].is_some()) => check.unmeasured.push(rule),
                None => {}
            }
        }
        check
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::base::seeded(48))]

        #[test]
        fn counting_repeats_changes_no_result(
            lengths in prop::collection::vec(40_000..540_000_i64, 1..50),
            picks in prop::collection::vec(any::<prop::sample::Index>(), 1..4000),
            resolution in 0..3000_i64,
        ) {
            let (profile, rule) = (Profile::default(), Rule::OneHigh);
            let meter = || Meter::new(&profile, vec![LimitSet::new(&profile, &["stx-pulse"], &[], None)], Time::ns(resolution));
            let (mut quick, mut plain, mut dismissed) = (meter(), meter(), 0);
            [&mut quick, &mut plain].into_iter().for_each(Meter::keep_statistics);
            let judge = |meter: &mut Meter, span: Span| {
                let failure = meter.interval(rule, span, false).filter(|measured| measured.verdict() == Verdict::Fail);
                failure.into_iter().for_each(|measured| meter.list(rule, measured, |_| String::new()));
            };
            for (index, pick) in (0..).zip(&picks) {
                let span = Span::new(Time::ms(index), Time::ms(index) + Time::ns(*pick.get(&lengths)));
                if quick.repeats.dismiss(rule, span) { dismissed += 1 } else { judge(&mut quick, span) }
                judge(&mut plain, span);
            }
            prop_assert!(dismissed > 0 || picks.len() < 2000 || lengths.len() > 20);
            prop_assert_eq!(quick.check(), plain.check());
        }
    }
}
