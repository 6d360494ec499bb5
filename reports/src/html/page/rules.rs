//! The table of margins, and each rule with its plots.

use std::io;

use lcdscope_decoder::timing::{Check, RuleResult, Verdict, Violation};

use super::{Page, badge, moment, sentence};
use crate::markup::escape;
use crate::plot::{self, Excerpt, Panel};
use crate::text;

/// The player shows every other worst case at a click.
const MOST_WAVEFORM_PLOTS: usize = 5;

fn plot(class: &str, panel: Panel<'_>) -> io::Result<String> {
    // These say what is so by default, in half of a plot's bytes. Quotes within its texts are escaped.
    let defaults = [" opacity=\"1\"", " stroke=\"none\"", " stroke-width=\"1\""];
    let svg = defaults.iter().fold(plot::svg(&[panel])?, |svg, attribute| svg.replace(attribute, ""));
    Ok(format!("<div class=\"{class}\">{svg}</div>\n"))
}

fn worst_case(result: &RuleResult, text: &str) -> String {
    let (rule, worst) = (result.rule, result.worst);
    let remark = format!(
        "The worst {}: {} against a limit of {}",
        result.id,
        rule.format(worst.value),
        rule.format(worst.limit)
    );
    moment(worst.span, &remark, text)
}

fn margin_row(result: &RuleResult, badge: &str, has_links: bool) -> String {
    let cells = text::cells(result).into_iter().zip(text::COLUMNS).enumerate().skip(2);
    let cell = |(index, (cell, name)): (usize, (String, &str))| {
        let is_time = index + 1 == text::COLUMNS.len();
        let cell =
            if is_time && has_links { worst_case(result, &cell) } else { escape(&cell).replace(" %", "\u{a0}%") };
        format!("<td data-name=\"{}\">{cell}</td>", name.trim_start_matches('>'))
    };
    let cells: String = cells.map(cell).collect();
    let name = if has_links { format!("<a href=\"#rule-{0}\">{0}</a>", result.id) } else { result.id.to_string() };
    format!("<tr><th>{name}</th><td>{badge}</td>{cells}</tr>\n")
}

fn rule_section(result: &RuleResult, badge: &str, excerpt: Option<&Excerpt>) -> io::Result<String> {
    let item = |Violation { measurement, effect, .. }: &Violation| {
        format!(
            "<li>{}: {}</li>\n",
            moment(measurement.span, effect, &measurement.span.start.stamp()),
            escape(effect)
        )
    };
    let detail = match result.violations.iter().map(item).collect::<String>() {
        items if items.is_empty() => {
            result.advice().map(|advice| format!("<p>{}</p>\n", sentence(&advice))).unwrap_or_default()
        }
        items => {
            format!("<p>Outside the limit: {} of {}.</p>\n<ul>\n{items}</ul>\n", result.failures, result.count)
        }
    };
    Ok(format!(
        "<section class=\"rule{6}\" id=\"rule-{0}\">\n<div class=\"pair\"><div><h3>{0} {1}</h3>\n\
         <p>{2} Its worst case is at {3}.</p>\n{detail}</div>\n{4}</div>\n{5}</section>\n",
        result.id,
        badge,
        sentence(&format!("this rule measures {}", result.id.meaning)),
        worst_case(result, &result.worst.span.start.stamp()),
        plot("plot", Panel::Histograms(std::slice::from_ref(result)))?,
        excerpt.map(|excerpt| plot("plot wide", Panel::Waveform(excerpt))).transpose()?.unwrap_or_default(),
        if excerpt.is_none() && result.verdict == Verdict::Pass { " brief" } else { "" },
    ))
}

/// The worst first.
pub(super) fn ranked(check: &Check) -> Vec<&RuleResult> {
    let mut rules: Vec<_> = check.rules.iter().collect();
    rules.sort_by(|a, b| b.verdict.cmp(&a.verdict).then(a.worst.share().total_cmp(&b.worst.share())));
    rules
}

/// Whether it would decide the verdict, had the user not allowed it.
pub(super) fn is_allowed(check: &Check, result: &RuleResult) -> bool {
    result.verdict != Verdict::Pass && check.allowed.contains(&result.rule)
}

fn rule_badge(check: &Check, result: &RuleResult) -> String {
    badge(result.verdict)
        + if is_allowed(check, result) { " <span class=\"badge allowed\">allowed</span>" } else { "" }
}

/// Only that of the display that the page is about `has_links`.
pub(super) fn margin_table(check: &Check, has_links: bool) -> String {
    let rows: String =
        check.rules.iter().map(|result| margin_row(result, &rule_badge(check, result), has_links)).collect();
    let head = text::COLUMNS.map(|name| format!("<th>{}</th>", name.trim_start_matches('>'))).concat();
    if rows.is_empty() {
        rows
    } else {
        format!("<table class=\"margins\">\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n")
    }
}

impl Page<'_> {
    /// The rules whose worst moment is plotted: the tightest, and those that do not pass.
    pub(in crate::html) fn plotted(&self) -> impl Iterator<Item = &RuleResult> {
        let rules = ranked(self.check).into_iter().take(MOST_WAVEFORM_PLOTS).enumerate();
        rules.take_while(|(rank, result)| *rank == 0 || result.verdict != Verdict::Pass).map(|entry| entry.1)
    }

    pub(super) fn margins(&self) -> io::Result<String> {
        if self.check.rules.is_empty() {
            return Ok(String::new());
        }
        let unmeasured = match text::rule_names(self.check, &self.check.unmeasured) {
            names if names.is_empty() => String::new(),
            names => format!("<p>Not in this capture: {}.</p>\n", names.join(", ")),
        };
        Ok(format!(
            "<section class=\"card\" id=\"margins\">\n<h2>Margins</h2>\n{}{unmeasured}{}</section>\n",
            margin_table(self.check, true),
            plot("plot wide", Panel::Margins(self.check))?,
        ))
    }

    pub(super) fn rules(&self, excerpts: &[Excerpt]) -> io::Result<String> {
        if self.check.rules.is_empty() {
            return Ok(String::new());
        }
        let sections = ranked(self.check)
            .into_iter()
            .enumerate()
            .map(|(rank, it)| rule_section(it, &rule_badge(self.check, it), excerpts.get(rank)));
        let sections = sections.collect::<io::Result<String>>()?;
        Ok(format!(
            "<section class=\"card\" id=\"rules\">\n<h2>Rules, the tightest first</h2>\n{sections}</section>\n"
        ))
    }
}
