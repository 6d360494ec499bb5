//! Everything that is wrong with a capture, in its traffic or its timing, once for each cause.

use std::cmp::Reverse;

use lcdscope_decoder::timing::{Check, RuleResult, Verdict};
use lcdscope_decoder::{Cause, Span};

use super::rules::{is_allowed, ranked};
use super::{Page, moment, sentence};
use crate::text::{is_trouble, with_hint};

pub(super) struct Problem {
    /// The best verdict that it leaves the capture.
    pub(super) verdict: Verdict,
    pub(super) is_timing: bool,
    /// It is more than a note.
    pub(super) is_trouble: bool,
    pub(super) span: Span,
    /// A word for how grave it is, which is also its class in the style sheet.
    pub(super) label: &'static str,
    /// What happened, and the cure.
    pub(super) text: String,
    /// How often, in words.
    frequency: String,
}

impl Problem {
    fn of_traffic(Cause { finding, first, count, .. }: &Cause) -> Problem {
        Problem {
            verdict: finding.verdict,
            is_timing: false,
            is_trouble: is_trouble(finding),
            span: *first,
            label: finding.label(),
            text: with_hint(&finding.message, finding.hint.as_deref()),
            frequency: if *count > 1 { format!(", the first of {count}") } else { String::new() },
        }
    }

    fn of_timing(result: &RuleResult, is_allowed: bool) -> Option<Problem> {
        let caveat = result.caveat.as_ref().filter(|_| !is_allowed);
        let caveat = caveat.map(|note| format!(". Note that {}", with_hint(&note.text, note.hint.as_ref())));
        Some(Problem {
            verdict: if is_allowed { Verdict::Pass } else { result.verdict },
            is_timing: true,
            is_trouble: !is_allowed,
            span: result.worst.span,
            label: if is_allowed { "allowed" } else { result.verdict.name() },
            text: result.advice()? + &caveat.unwrap_or_default(),
            frequency: if result.failures > 1 {
                format!(", the worst of {}", result.failures)
            } else {
                String::new()
            },
        })
    }

    pub(super) fn link(&self) -> String {
        moment(self.span, &self.text, &format!("Go to {}{}", self.span.start.stamp(), self.frequency))
    }

    /// Its label, its text and its link.
    pub(super) fn markup(&self) -> String {
        format!("{} {}", self.statement(), self.link())
    }

    /// The same for a display that the player does not hold.
    pub(super) fn markup_with_time(&self) -> String {
        format!("{} At {}{}.", self.statement(), self.span.start.stamp(), self.frequency)
    }

    fn statement(&self) -> String {
        format!("<span class=\"badge {0}\">{0}</span> {1}", self.label, sentence(&self.text))
    }
}

/// The gravest first. A fault in the traffic comes before one in the timing, which it often causes.
pub(super) fn problems(check: &Check) -> Vec<Problem> {
    let of_timing = |result: &RuleResult| Problem::of_timing(result, is_allowed(check, result));
    let of_traffic = check.causes.iter().map(Problem::of_traffic);
    let mut problems: Vec<_> = of_traffic.chain(ranked(check).into_iter().filter_map(of_timing)).collect();
    problems.sort_by_key(|problem| Reverse((problem.verdict, problem.is_trouble)));
    problems
}

impl Page<'_> {
    pub(super) fn findings(&self) -> String {
        let items: String =
            problems(self.check).iter().map(|problem| format!("<li>{}</li>\n", problem.markup())).collect();
        if items.is_empty() {
            return items;
        }
        format!(
            "<section class=\"card\" id=\"findings\">\n<h2>Findings</h2>\n<ul class=\"causes\">\n{items}</ul>\n</section>\n"
        )
    }
}
