//! JUnit XML, for CI systems.

use lcdscope_decoder::timing::{Check, Verdict};

use crate::markup::{escape, escape_lines};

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

/// A timing check, with a case per rule.
pub fn check(name: &str, check: &Check) -> String {
    let mut cases = Vec::new();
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
        let lines: Vec<String> = result.advice().into_iter().chain([margin]).chain(listed).collect();
        cases.push(Case::new(rule.name(), result.verdict, lines.join("\n")));
    }
    if cases.is_empty() {
        cases.push(Case::new("timing", Verdict::Inconclusive, crate::text::nothing_measured(check)));
    }
    suite(name, &cases)
}
