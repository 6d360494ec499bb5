//! A timing check as a table, with advice.

use lcdscope_decoder::printable;
use lcdscope_decoder::timing::{Check, Rule, RuleResult, Verdict};

use super::{style, table};

pub(crate) const COLUMNS: [&str; 9] =
    ["rule", "verdict", ">count", ">least", ">typical", ">greatest", "limit", ">worst margin", ">at"];

pub(crate) fn range(rule: Rule, min: Option<f64>, max: Option<f64>) -> String {
    match (min.map(|min| rule.format(min)), max.map(|max| rule.format(max))) {
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("≥ {min}"),
        (None, Some(max)) => format!("≤ {max}"),
        (None, None) => "none".to_owned(),
    }
}

/// A rule's row under [`COLUMNS`].
pub(crate) fn cells(result: &RuleResult) -> Vec<String> {
    let (rule, worst) = (result.rule, result.worst);
    let limit =
        range(rule, result.limit.min, result.limit.max) + if rule.has_varying_limit() { " there" } else { "" };
    let share = worst.share() * 100.0;
    let share = if share.abs() < 1000.0 { format!(" ({share:.0} %)") } else { String::new() };
    vec![
        rule.to_string(),
        result.verdict.to_string(),
        result.count.to_string(),
        rule.format(result.least),
        rule.format(result.typical),
        rule.format(result.greatest),
        limit,
        rule.format(worst.margin) + &share,
        worst.span.start.stamp(),
    ]
}

pub(crate) fn nothing_measured(check: &Check) -> &str {
    check.obstacle.as_deref().unwrap_or("the capture holds nothing that has a limit")
}

/// The verdict's reason, in a few words.
pub(crate) fn headline(check: &Check) -> String {
    let verdict = check.verdict();
    let names: Vec<&str> =
        check.rules.iter().filter(|result| result.verdict == verdict).map(|result| result.rule.name()).collect();
    match verdict {
        _ if names.is_empty() => nothing_measured(check).to_owned(),
        Verdict::Pass => "every measured time has a margin of 10 % or more".to_owned(),
        Verdict::Marginal => format!("inside the limits, but by less than 10 % on {}", names.join(", ")),
        Verdict::Fail => format!("too little margin or none on {}", names.join(", ")),
        _ => format!("the sample rate is too low to judge {}", names.join(", ")),
    }
}

/// The table of rules, what each violation does, and the verdict.
pub fn check(check: &Check) -> String {
    let coloured = |result: &RuleResult| {
        let mut row = cells(result);
        row[1] = style::verdict(result.verdict);
        row
    };
    let mut text = String::new();
    if !check.rules.is_empty() {
        text += &(table(&COLUMNS, &check.rules.iter().map(coloured).collect::<Vec<_>>()) + "\n");
    }
    for result in check.rules.iter().filter(|result| result.verdict != Verdict::Pass) {
        text += &advice(result);
    }
    if !check.unmeasured.is_empty() {
        let names: Vec<&str> = check.unmeasured.iter().map(|rule| rule.name()).collect();
        text += &format!("not in this capture: {}\n", names.join(", "));
    }
    let limits =
        if check.limits.is_empty() { String::new() } else { format!(" (limits: {})", printable(&check.limits)) };
    text + &format!("{}: {}{limits}\n", style::verdict(check.verdict()), printable(&headline(check)))
}

fn advice(result: &RuleResult) -> String {
    const SHOWN: usize = 3;
    let mut violations: Vec<_> = result.violations.iter().collect();
    violations.sort_by(|a, b| a.measurement.share().total_cmp(&b.measurement.share()));
    violations.truncate(SHOWN);
    violations.sort_by_key(|violation| violation.measurement.span.start);
    if violations.is_empty() {
        return format!("{}: {}\n\n", result.rule, result.advice().unwrap_or_default());
    }
    let lines = violations
        .iter()
        .map(|violation| format!("  {}  {}\n", violation.measurement.span.start.stamp(), violation.effect));
    let which = if result.violations.len() > SHOWN { "; the worst are" } else { "" };
    format!(
        "{}: {} of {} outside the limit{which}\n{}\n",
        result.rule,
        result.failures,
        result.count,
        lines.collect::<String>()
    )
}
