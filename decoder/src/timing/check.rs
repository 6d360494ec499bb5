//! The outcome of a timing check.

use super::Bin;
use crate::base::{Cause, Limit, Note, Rule, RuleId, Span, Time, Verdict, format_si};

/// One interval held against its nearer limit. Values are in the rule's unit, with no resolution deducted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// Where it was measured.
    pub span: Span,
    /// What was measured.
    pub value: f64,
    /// The limit that it has the least margin to.
    pub limit: f64,
    /// How far inside the limit it is. Negative outside.
    pub margin: f64,
    /// How far the true value may be off.
    pub uncertainty: f64,
    /// The limit is a minimum.
    pub(crate) is_minimum: bool,
}

impl Measurement {
    /// The margin as a share of the limit. Infinite for a limit of zero.
    pub fn share(&self) -> f64 {
        if self.limit == 0.0 { f64::INFINITY.copysign(self.margin) } else { self.margin / self.limit.abs() }
    }

    /// What this measurement alone proves.
    pub fn verdict(&self) -> Verdict {
        // Rounding to picoseconds must not tip a value that lies on a boundary.
        let slack = 2e-12;
        if self.margin < -self.uncertainty - slack {
            Verdict::Fail
        } else if self.margin < self.uncertainty - slack {
            Verdict::Inconclusive
        } else if self.margin < 0.1 * self.limit.abs() - slack {
            Verdict::Marginal
        } else {
            Verdict::Pass
        }
    }

    /// In words: what it is, what that does to the display, and the limit to keep.
    pub(crate) fn explain(&self, id: RuleId) -> String {
        let (value, limit, effect) =
            (id.rule.format(self.value), id.rule.format(self.limit), id.effect(self.is_minimum));
        let bound = if self.is_minimum { "at least" } else { "at most" };
        format!("{} is {value}: {effect}; make it {bound} {limit}", id.meaning)
    }
}

/// Intervals that are provably outside a limit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The worst of them.
    pub measurement: Measurement,
    /// What it does to the display, and what to change.
    pub effect: String,
}

/// All measurements of one rule. Values are in the rule's unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RuleResult {
    /// The rule.
    pub rule: Rule,
    /// Its name and meaning, also where another crate gave them.
    pub id: RuleId,
    /// The worst verdict of any measurement.
    pub verdict: Verdict,
    /// How many there were.
    pub count: u64,
    /// How many are provably outside.
    pub failures: u64,
    /// The least value.
    pub least: f64,
    /// The median, to about 1 %.
    pub typical: f64,
    /// The greatest value.
    pub greatest: f64,
    /// The allowed range. Where it varies, the one that the worst case had.
    pub limit: Limit,
    /// The one with the least margin as a share of its limit.
    pub worst: Measurement,
    /// For an inconclusive rule, a sample rate in hertz that would settle it.
    pub settling_rate: Option<f64>,
    /// The first few violations, and the worst.
    pub violations: Vec<Violation>,
    /// The distribution of the values. Where the limit varies, of each value divided by its limit.
    pub histogram: Vec<Bin>,
    /// The margin as a share of the limit over time, thinned to the worst of each stretch.
    pub margins: Vec<(Time, f64)>,
    /// What else to know where this rule is broken, such as that it usually works all the same.
    pub caveat: Option<Note>,
    /// The measurement that `settling_rate` is for.
    pub(super) doubtful: Option<Measurement>,
}

impl RuleResult {
    /// In words: what went wrong or nearly did, and what to change. Nothing for a rule that passes.
    pub fn advice(&self) -> Option<String> {
        let Measurement { value, limit, uncertainty, .. } = self.doubtful.unwrap_or(self.worst);
        let (rule, share) = (self.rule, self.worst.share() * 100.0);
        let facts =
            format!("{} is {} against a limit of {}", self.id.meaning, rule.format(value), rule.format(limit));
        let worst = self.violations.iter().min_by(|a, b| a.measurement.share().total_cmp(&b.measurement.share()));
        match (self.verdict, worst, self.settling_rate) {
            (Verdict::Pass, ..) => None,
            (Verdict::Fail, Some(violation), _) => Some(violation.effect.clone()),
            (Verdict::Fail, ..) => Some(format!("{facts}: its margin of {share:.1} % is less than was asked for")),
            (_, _, Some(rate)) => {
                let (doubt, rate) = (rule.format(uncertainty).replace('+', ""), format_si(rate, "Hz"));
                Some(format!("{facts}, but the capture is only good to ±{doubt}; sample at {rate} to settle it"))
            }
            _ => Some(format!("{facts}, which leaves only {share:.1} %")),
        }
    }
}

/// The judgement of a whole capture: its timing, and what is wrong with its traffic.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// The rules that have a limit and were measured.
    pub rules: Vec<RuleResult>,
    /// The rules that have a limit, but never came up.
    pub unmeasured: Vec<Rule>,
    /// The name of the limit profile.
    pub limits: String,
    /// Why nothing could be measured, where there is more to say than that nothing came up.
    pub obstacle: Option<String>,
    /// What was found in the traffic besides its timing, the gravest first.
    pub causes: Vec<Cause>,
    /// The rules that are reported, but do not decide the verdict.
    pub allowed: Vec<Rule>,
    /// The ids of the spare rules, for [`RuleId::of`].
    pub own_rules: Vec<RuleId>,
}

impl Check {
    /// The worst verdict of any cause, and of any rule that is not allowed. A capture in which nothing could be
    /// measured is inconclusive at best.
    pub fn verdict(&self) -> Verdict {
        let unmeasured = self.rules.is_empty().then_some(Verdict::Inconclusive);
        let of_rules = self.deciding_rules().map(|result| result.verdict);
        of_rules
            .chain(self.causes.iter().map(|cause| cause.finding.verdict))
            .chain(unmeasured)
            .max()
            .unwrap_or(Verdict::Pass)
    }

    /// The rules that are not allowed.
    pub fn deciding_rules(&self) -> impl Iterator<Item = &RuleResult> {
        self.rules.iter().filter(|result| !self.allowed.contains(&result.rule))
    }

    /// The causes that keep the capture from passing.
    pub fn deciding_causes(&self) -> impl Iterator<Item = &Cause> {
        self.causes.iter().filter(|cause| cause.finding.verdict > Verdict::Marginal)
    }

    /// The rule with the worst verdict, and among those the least margin.
    pub fn worst_rule(&self) -> Option<&RuleResult> {
        self.rules.iter().min_by(|a, b| b.verdict.cmp(&a.verdict).then(a.worst.share().total_cmp(&b.worst.share())))
    }

    /// Fails each rule whose measured margin is under `share` of its limit, unless it is inconclusive.
    pub fn demand_margin(&mut self, share: f64) {
        for rule in &mut self.rules {
            if rule.verdict < Verdict::Inconclusive && rule.worst.share() < share - 1e-9 {
                rule.verdict = Verdict::Fail;
            }
        }
    }
}
