//! A timing check as a table, with advice.

use lcdscope_decoder::printable;
use lcdscope_decoder::timing::{Check, Rule, RuleId, RuleResult, Verdict};

use lcdscope_decoder::Setup;

use super::{causes, heading, style, table, with_hint};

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
        result.id.to_string(),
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

pub(crate) fn rule_names(check: &Check, rules: &[Rule]) -> Vec<&'static str> {
    rules.iter().map(|&rule| RuleId::of(rule, &check.own_rules).name).collect()
}

pub(crate) fn nothing_measured(check: &Check) -> &str {
    check.obstacle.as_deref().unwrap_or("the capture holds nothing that has a limit")
}

/// The verdict's reason, in a few words.
pub(crate) fn headline(check: &Check) -> String {
    let verdict = check.verdict();
    let names: Vec<&str> =
        check.deciding_rules().filter(|result| result.verdict == verdict).map(|result| result.id.name).collect();
    let mut kinds: Vec<&str> = Vec::new();
    for finding in check.deciding_causes().map(|cause| &cause.finding).filter(|finding| finding.verdict == verdict)
    {
        if !kinds.contains(&finding.kind) {
            kinds.push(finding.kind);
        }
    }
    let of_traffic = match verdict {
        _ if kinds.is_empty() => None,
        Verdict::Fail => Some(format!("the traffic cannot have been taken as it was meant ({})", kinds.join(", "))),
        _ => Some(format!("the capture cannot prove that all was understood ({})", kinds.join(", "))),
    };
    let of_timing = match verdict {
        Verdict::Pass if check.deciding_rules().count() < check.rules.len() => {
            Some("apart from what is allowed, every measured time has a margin of 10 % or more".to_owned())
        }
        _ if names.is_empty() => None,
        Verdict::Pass => Some("every measured time has a margin of 10 % or more".to_owned()),
        Verdict::Marginal => Some(format!("inside the limits, but by less than 10 % on {}", names.join(", "))),
        Verdict::Fail => Some(format!("too little margin or none on {}", names.join(", "))),
        _ => Some(format!("the sample rate is too low to judge {}", names.join(", "))),
    };
    let reasons: Vec<String> = of_traffic.into_iter().chain(of_timing).collect();
    if reasons.is_empty() { nothing_measured(check).to_owned() } else { reasons.join("; ") }
}

/// What is wrong with the traffic, the table of rules, what each violation does, and the verdict.
pub fn check(check: &Check) -> String {
    let coloured = |result: &RuleResult| {
        let mut row = cells(result);
        let is_excused = result.verdict != Verdict::Pass && check.allowed.contains(&result.rule);
        row[1] = style::verdict(result.verdict) + if is_excused { " (allowed)" } else { "" };
        row
    };
    const CAUSES_SHOWN: usize = 12;
    let mut text = causes(&check.causes, CAUSES_SHOWN);
    if !text.is_empty() {
        text.push('\n');
    }
    if !check.rules.is_empty() {
        text += &(table(&COLUMNS, &check.rules.iter().map(coloured).collect::<Vec<_>>()) + "\n");
    }
    for result in check.rules.iter().filter(|result| result.verdict != Verdict::Pass) {
        text += &advice(result);
        if let Some(caveat) = result.caveat.as_ref().filter(|_| !check.allowed.contains(&result.rule)) {
            text += &format!("  note: {}\n", with_hint(&caveat.text, caveat.hint.as_ref()));
        }
        text.push('\n');
    }
    if !check.unmeasured.is_empty() {
        text += &format!("not in this capture: {}\n", rule_names(check, &check.unmeasured).join(", "));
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
        return format!("{}: {}\n", result.id, result.advice().unwrap_or_default());
    }
    let lines = violations
        .iter()
        .map(|violation| format!("  {}  {}\n", violation.measurement.span.start.stamp(), violation.effect));
    let which = if result.violations.len() > SHOWN { "; the worst are" } else { "" };
    format!(
        "{}: {} of {} outside the limit{which}\n{}",
        result.id,
        result.failures,
        result.count,
        lines.collect::<String>()
    )
}

/// The same for every display of a capture. Several each get a heading, and then the worst verdict follows.
pub fn checks(all: &[(&Setup, &Check)]) -> String {
    if let [(_, only)] = all {
        return check(only);
    }
    let numbered = || all.iter().enumerate();
    let each = numbered().map(|(index, (setup, it))| format!("{}\n{}\n", heading(index, setup), check(it)));
    let worst = all.iter().map(|it| it.1.verdict()).max().unwrap_or(Verdict::Inconclusive);
    let verdicts: Vec<String> =
        numbered().map(|(index, it)| format!("display {index} {}", it.1.verdict())).collect();
    each.chain([format!("{} in all: {}\n", style::verdict(worst), verdicts.join(", "))]).collect()
}
