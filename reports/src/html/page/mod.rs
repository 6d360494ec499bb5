//! The report's markup, which is complete without the script.

pub(super) mod displays;
mod findings;
mod player;
mod rules;
mod verdict;

use std::io;

use lcdscope_decoder::compare::Comparison;
use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::{Check, Verdict};
use lcdscope_decoder::{Capture, Setup, Span};

use super::recording::{Recording, ordered};
use super::script;
use crate::markup::escape;
use crate::picture;
use crate::plot::Excerpt;

/// The page may run its own script and show its own pictures, and can reach nothing else.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub(super) struct Page<'a> {
    pub(super) capture: &'a Capture,
    pub(super) setup: &'a Setup,
    pub(super) check: &'a Check,
    pub(super) comparison: Option<&'a Comparison>,
    /// What the display would show without the wiring fault that explains the traffic.
    pub(super) meant: Option<&'a Screen>,
    /// The section on all displays, where there are several.
    pub(super) displays: &'a str,
}

/// With a capital and a full stop, and escaped.
fn sentence(text: &str) -> String {
    let mut characters = text.trim_end_matches('.').chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    escape(&first.chain(characters).chain(['.']).collect::<String>())
}

fn badge(verdict: Verdict) -> String {
    format!("<span class=\"badge {verdict}\">{verdict}</span>")
}

/// A link that takes the player to `span`, where it then says `remark`.
fn moment(span: Span, remark: &str, text: &str) -> String {
    let span = ordered(span);
    let (start, end) = (span.start.literal(), span.end.literal());
    format!(
        "<a class=\"moment\" href=\"#t={start}&amp;to={end}\" title=\"{}\">{}</a>",
        escape(remark),
        escape(text)
    )
}

fn figure(screen: &Screen, caption: &str) -> String {
    format!("<figure>{}<figcaption>{caption}</figcaption></figure>\n", picture::svg(screen))
}

/// Without its folders, since reports get passed around.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).find(|part| !part.is_empty()).unwrap_or(path)
}

impl Page<'_> {
    /// All but the recording's data and the closing tags. There is an excerpt for each rule of [`Page::plotted`].
    pub(super) fn render(&self, recording: &Recording, excerpts: &[Excerpt]) -> io::Result<String> {
        let sections = [
            self.displays.to_owned(),
            player::player(recording, self),
            self.findings(),
            self.comparison(),
            self.margins()?,
            self.rules(excerpts)?,
            self.facts(),
            player::plain_timeline(recording),
        ];
        Ok(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{}: {}</title>\n<link rel=\"icon\" href=\"data:,\">\n\
             <style>\n{}</style>\n<script>\n{}</script>\n</head>\n<body>\n{}<main>\n{}</main>\n\
             <footer>Made by lcdscope {}.</footer>\n",
            self.check.verdict(),
            escape(file_name(self.capture.name())),
            include_str!("style.css"),
            script::bundle(),
            self.verdict(),
            sections.concat(),
            env!("CARGO_PKG_VERSION"),
        ))
    }

    /// Every stretch that the page links to, the most important first.
    pub(super) fn places(&self) -> Vec<Span> {
        let mismatch = self.comparison.and_then(|comparison| comparison.mismatch.as_ref());
        let mismatch = mismatch.map(|mismatch| Span::new(mismatch.time, mismatch.time));
        let rules = rules::ranked(self.check);
        let worst = rules.iter().map(|result| result.worst.span);
        let violations = rules.iter().flat_map(|result| &result.violations).map(|it| it.measurement.span);
        let problems = findings::problems(self.check).into_iter().map(|problem| problem.span);
        problems.chain(mismatch).chain(worst).chain(violations).collect()
    }
}
