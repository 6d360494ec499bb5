//! The report's markup.

use std::io;

use lcdscope_decoder::compare::Comparison;
use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::{Check, RuleResult, Verdict};
use lcdscope_decoder::{Capture, Setup, format_si};

use super::digest::Digest;
use crate::markup::escape;
use crate::plot::{self, Excerpt, Panel};
use crate::story::Voice;
use crate::{picture, text};

pub(super) struct Page<'a> {
    pub(super) capture: &'a Capture,
    pub(super) setup: &'a Setup,
    pub(super) check: &'a Check,
    pub(super) digest: &'a Digest,
    /// One per rule.
    pub(super) excerpts: &'a [Excerpt],
    pub(super) comparison: Option<&'a Comparison>,
}

fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    escape(
        &characters
            .next()
            .into_iter()
            .flat_map(char::to_uppercase)
            .chain(characters)
            .chain(['.'])
            .collect::<String>(),
    )
}

fn badge(verdict: Verdict) -> String {
    format!("<span class=\"badge {verdict}\">{verdict}</span>")
}

fn screen_figure(screen: &Screen, caption: &str) -> String {
    format!("<figure>{}<figcaption>{}</figcaption></figure>\n", picture::svg(screen), escape(caption))
}

impl Page<'_> {
    pub(super) fn render(&self) -> io::Result<String> {
        let sections = [self.verdict(), self.margins()?, self.rules()?, self.screens(), self.timeline()].concat();
        Ok(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{}: {}</title>\n<style>\n{}</style>\n</head>\n<body>\n{sections}\
             <footer>Made by lcdscope {}.</footer>\n</body>\n</html>\n",
            self.check.verdict(),
            escape(self.file_name()),
            include_str!("style.css"),
            env!("CARGO_PKG_VERSION"),
        ))
    }

    /// Without its folders, since reports get passed around.
    fn file_name(&self) -> &str {
        self.capture.name().rsplit(['/', '\\']).find(|part| !part.is_empty()).unwrap_or("capture")
    }

    /// The rules with their waveforms, worst first.
    fn ranked(&self) -> Vec<(&RuleResult, &Excerpt)> {
        let mut rules: Vec<_> = self.check.rules.iter().zip(self.excerpts).collect();
        rules.sort_by(|(a, _), (b, _)| b.verdict.cmp(&a.verdict).then(a.worst.share().total_cmp(&b.worst.share())));
        rules
    }

    fn verdict(&self) -> String {
        let verdict = self.check.verdict();
        let title = match verdict {
            Verdict::Pass => "The timing passes",
            Verdict::Marginal => "The timing passes, but only just",
            Verdict::Fail => "The timing fails",
            _ => "This capture cannot settle the timing",
        };
        let advice = |(result, _): (&RuleResult, _)| {
            let (rule, at) = (result.rule, result.worst.span.start.stamp());
            let times =
                if result.failures > 1 { format!(", the worst of {}", result.failures) } else { String::new() };
            let advice = sentence(&result.advice().filter(|_| result.verdict == verdict)?);
            Some(format!(
                "<li><strong>{advice}</strong> <a href=\"#{rule}\">See <code>{rule}</code> at {at}{times}</a></li>\n"
            ))
        };
        let advice: String = self.ranked().into_iter().filter_map(advice).collect();
        let body = if advice.is_empty() {
            format!("<p>{}</p>\n", sentence(&text::headline(self.check)))
        } else {
            format!("<ul>\n{advice}</ul>\n")
        };
        let header = self.capture.header();
        let rate = header
            .samplerate
            .map_or("times taken as exact".to_owned(), |rate| format!("sampled at {}", format_si(rate, "Hz")));
        let limits = self.check.limits.rsplit(['/', '\\']).next().unwrap_or("");
        let facts = format!(
            "{}: {}; {}, {rate}; limits: {limits}",
            self.file_name(),
            text::setup_line(self.setup),
            self.capture.span().length()
        );
        let notes: String =
            self.setup.notes.iter().map(|note| format!("<p class=\"facts\">{}</p>\n", sentence(note))).collect();
        format!(
            "<header class=\"{verdict}\">\n<h1>{} {title}</h1>\n{body}{}</header>\n<p class=\"facts\">{}</p>\n{notes}",
            badge(verdict),
            self.comparison.map(Page::comparison).unwrap_or_default(),
            escape(&facts),
        )
    }

    fn comparison(comparison: &Comparison) -> String {
        match (&comparison.mismatch, comparison.verdict()) {
            (Some(mismatch), _) => format!(
                "<p>The display's pins are in the capture too. At {} they differ from what was sent: {}.</p>\n<div class=\"film\">\n{}{}</div>\n",
                mismatch.time.stamp(),
                escape(&mismatch.difference),
                screen_figure(&mismatch.expected, "What was sent"),
                screen_figure(&mismatch.seen, "What the display showed"),
            ),
            (None, Verdict::Pass) => {
                "<p>The display's pins are in the capture too, and they show what was sent.</p>\n".to_owned()
            }
            _ => String::new(),
        }
    }

    fn margins(&self) -> io::Result<String> {
        if self.check.rules.is_empty() {
            return Ok(String::new());
        }
        let names = text::COLUMNS.map(|heading| heading.trim_start_matches('>'));
        let row = |result: &RuleResult| {
            let cells = text::cells(result).into_iter().zip(names).skip(2);
            let cells: String = cells
                .map(|(cell, name)| {
                    format!("<td data-name=\"{name}\">{}</td>", escape(&cell).replace(" %", "\u{a0}%"))
                })
                .collect();
            format!(
                "<tr><th><a href=\"#{0}\">{0}</a></th><td>{1}</td>{cells}</tr>\n",
                result.rule,
                badge(result.verdict)
            )
        };
        let unmeasured: Vec<&str> = self.check.unmeasured.iter().map(|rule| rule.name()).collect();
        let unmeasured = if unmeasured.is_empty() {
            String::new()
        } else {
            format!("<p>Not in this capture: {}.</p>\n", unmeasured.join(", "))
        };
        Ok(format!(
            "<h2>Margins</h2>\n<table class=\"margins\">\n<thead><tr>{}</tr></thead>\n<tbody>\n{}</tbody>\n</table>\n{unmeasured}<div class=\"wide\">{}</div>\n",
            names.map(|name| format!("<th>{name}</th>")).concat(),
            self.check.rules.iter().map(row).collect::<String>(),
            plot::svg(&[Panel::Margins(self.check)])?,
        ))
    }

    fn rules(&self) -> io::Result<String> {
        let section = |(result, excerpt): (&RuleResult, &Excerpt)| {
            let item = |violation: &lcdscope_decoder::timing::Violation| {
                format!("<li>{}: {}</li>\n", violation.measurement.span.start.stamp(), escape(&violation.effect))
            };
            let detail = match result.violations.iter().map(item).collect::<String>() {
                items if items.is_empty() => {
                    result.advice().map(|advice| format!("<p>{}</p>\n", sentence(&advice))).unwrap_or_default()
                }
                items => format!(
                    "<p>{} of {} are outside the limit.</p>\n<ul>\n{items}</ul>\n",
                    result.failures, result.count
                ),
            };
            Ok(format!(
                "<section id=\"{0}\">\n<h2>{0} {1}</h2>\n<div class=\"pair\"><div><p>{2}</p>\n{detail}</div>{3}</div>\n<div class=\"wide\">{4}</div>\n</section>\n",
                result.rule,
                badge(result.verdict),
                sentence(&format!("this rule measures {}", result.rule.meaning())),
                plot::svg(&[Panel::Histograms(std::slice::from_ref(result))])?,
                plot::svg(&[Panel::Waveform(excerpt)])?,
            ))
        };
        self.ranked().into_iter().map(section).collect()
    }

    fn screens(&self) -> String {
        if self.digest.screens.is_empty() {
            return String::new();
        }
        let figure = |(span, screen): &(lcdscope_decoder::Span, Screen)| {
            screen_figure(screen, &format!("{}, for {}", span.start.stamp(), span.length()))
        };
        let meaning = if self.setup.protocol.is_adapter() {
            "What the sender meant, whether or not the adapter kept up. "
        } else {
            ""
        };
        let left_out = match self.digest.screens_left_out {
            0 => String::new(),
            number => format!(" The {number} shortest are left out."),
        };
        let figures: String = self.digest.screens.iter().map(figure).collect();
        format!(
            "<h2>Screens</h2>\n<p>{meaning}Each stood for 20 ms or more, or was the last.{left_out}</p>\n<div class=\"film\">\n{figures}</div>\n"
        )
    }

    fn timeline(&self) -> String {
        let row = |line: &crate::story::Line| {
            let (class, label) = match line.voice {
                Voice::Warning => (" class=\"warning\"", "warning: "),
                Voice::Note => (" class=\"note\"", "note: "),
                Voice::Command | Voice::Frame => ("", ""),
            };
            format!("<tr{class}><td>{}</td><td>{label}{}</td></tr>\n", line.span.start.stamp(), escape(&line.text))
        };
        let left_out = match self.digest.lines_left_out {
            0 => String::new(),
            number => {
                format!("<p>{number} later lines are left out. <code>lcdscope decode</code> prints them all.</p>\n")
            }
        };
        format!(
            "<h2>Timeline</h2>\n<table class=\"timeline\">\n{}</table>\n{left_out}",
            self.digest.lines.iter().map(row).collect::<String>()
        )
    }
}
