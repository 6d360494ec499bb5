//! JUnit XML, for CI systems.

use lcdscope_decoder::timing::{Check, Verdict};

use crate::markup::{escape, escape_lines};
use crate::text::{is_trouble, when, with_hint};

/// One test case.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    name: String,
    verdict: Verdict,
    detail: String,
}

impl Case {
    /// The first line of `detail` is the message. An inconclusive case is written as an error.
    pub(crate) fn new(name: impl Into<String>, verdict: Verdict, detail: impl Into<String>) -> Case {
        Case { name: name.into(), verdict, detail: detail.into() }
    }
}

/// A suite of cases.
pub(crate) fn suite(name: &str, cases: &[Case]) -> String {
    let number = |verdict: Verdict| cases.iter().filter(|case| case.verdict == verdict).count();
    let (name, tests, failures, errors) =
        (escape(name), cases.len(), number(Verdict::Fail), number(Verdict::Inconclusive));
    let counts = format!(r#"name="{name}" tests="{tests}" failures="{failures}" errors="{errors}""#);
    let mut xml =
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite {counts}>\n");
    for case in cases {
        let (message, detail) = (escape(case.detail.lines().next().unwrap_or("")), escape_lines(&case.detail));
        let body = match case.verdict {
            Verdict::Fail => format!(r#"<failure type="fail" message="{message}">{detail}</failure>"#),
            Verdict::Inconclusive => format!(r#"<error type="inconclusive" message="{message}">{detail}</error>"#),
            _ if detail.is_empty() => String::new(),
            _ => format!("<system-out>{detail}</system-out>"),
        };
        xml += &format!("    <testcase classname=\"{name}\" name=\"{}\">{body}</testcase>\n", escape(&case.name));
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// A check, with a case per rule and per cause of trouble in the traffic.
pub fn check(name: &str, check: &Check) -> String {
    suite(name, &cases(check))
}

/// The same for every display of a capture. With several, the name of each case begins with its display.
pub fn checks(name: &str, all: &[Check]) -> String {
    let label = |display: usize| if all.len() > 1 { format!("display {display} ") } else { String::new() };
    let labelled = |(display, check): (usize, &Check)| {
        cases(check).into_iter().map(move |case| Case { name: label(display) + &case.name, ..case })
    };
    suite(name, &all.iter().enumerate().flat_map(labelled).collect::<Vec<Case>>())
}

fn cases(check: &Check) -> Vec<Case> {
    let mut cases = Vec::new();
    for cause in check.causes.iter().filter(|cause| is_trouble(&cause.finding)) {
        let (finding, when) = (&cause.finding, when(cause, true));
        let earlier = cases.iter().filter(|case: &&Case| case.name.split(' ').next() == Some(finding.kind)).count();
        let name = if earlier == 0 { finding.kind.to_owned() } else { format!("{} {}", finding.kind, earlier + 1) };
        cases.push(Case::new(
            name,
            finding.verdict,
            format!("{}\n{when}", with_hint(&finding.message, finding.hint.as_deref())),
        ));
    }
    for result in &check.rules {
        let (rule, worst) = (result.rule, result.worst);
        let margin = format!(
            "worst margin {} at {}, of {} measured",
            rule.format(worst.margin),
            worst.span.start.stamp(),
            result.count
        );
        let listed = result
            .violations
            .iter()
            .map(|violation| format!("{}: {}", violation.measurement.span.start.stamp(), violation.effect));
        let is_allowed = check.allowed.contains(&rule);
        let excuse = is_allowed.then(|| format!("allowed, with the verdict {}", result.verdict));
        let caveat = result.caveat.iter().map(|caveat| with_hint(&caveat.text, caveat.hint.as_ref()));
        let lines: Vec<String> =
            excuse.into_iter().chain(result.advice()).chain([margin]).chain(listed).chain(caveat).collect();
        cases.push(Case::new(
            result.id.name,
            if is_allowed { Verdict::Pass } else { result.verdict },
            lines.join("\n"),
        ));
    }
    if check.rules.is_empty() {
        cases.push(Case::new("timing", Verdict::Inconclusive, crate::text::nothing_measured(check)));
    }
    cases
}
