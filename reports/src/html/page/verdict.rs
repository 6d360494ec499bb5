//! The verdict with its cause, and what it rests on.

use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Certainty, Span, format_si};

use super::findings::{Problem, problems};
use super::{Page, badge, figure, file_name, moment, sentence};
use crate::markup::escape;
use crate::text;

fn title(verdict: Verdict, gravest: Option<&Problem>) -> &'static str {
    let is_timing = gravest.is_some_and(|problem| problem.is_timing);
    match verdict {
        Verdict::Pass if gravest.is_some() => "The capture passes, with a warning",
        Verdict::Pass => "The capture passes",
        Verdict::Marginal => "The timing passes, but only just",
        Verdict::Fail if is_timing => "The timing fails",
        Verdict::Fail => "The traffic has an error",
        _ if is_timing => "This capture cannot settle the timing",
        _ => "This capture cannot prove a pass",
    }
}

impl Page<'_> {
    /// The header names the gravest problem, and links to the rest.
    pub(super) fn verdict(&self) -> String {
        let verdict = self.check.verdict();
        let problems: Vec<_> = problems(self.check).into_iter().filter(|problem| problem.is_trouble).collect();
        let gravest = problems.first().filter(|problem| problem.verdict == verdict);
        let mut body = match gravest {
            Some(problem) => format!("<strong>{}</strong> {}", sentence(&problem.text), problem.link()),
            None => sentence(&text::headline(self.check)),
        };
        body += &match problems.len() - usize::from(gravest.is_some()) {
            0 => String::new(),
            1 => " <a href=\"#findings\">1 more finding</a>".to_owned(),
            more => format!(" <a href=\"#findings\">{more} more findings</a>"),
        };
        if self.comparison.is_some_and(|comparison| comparison.mismatch.is_some()) {
            body +=
                "</p>\n<p>The display's own pins differ from what was sent. <a href=\"#comparison\">See where</a>";
        }
        let is_guess = self.setup.confidence.as_ref().is_some_and(|it| it.certainty == Certainty::Weak);
        format!(
            "<header class=\"{verdict}\">\n<div class=\"title\"><h1>{} {}</h1>\
             <span class=\"aside\">{} · {}{}</span></div>\n<p>{body}</p>\n</header>\n",
            badge(verdict),
            title(verdict, gravest),
            escape(file_name(self.capture.name())),
            escape(&self.setup.protocol_id.to_string()),
            if is_guess { " (only a guess)" } else { "" },
        )
    }

    pub(super) fn comparison(&self) -> String {
        let body = match self.comparison.map(|comparison| (&comparison.mismatch, comparison.verdict())) {
            Some((Some(mismatch), _)) => format!(
                "<p>At {} they differ from what was sent: {}.</p>\n<div class=\"pair\">\n{}{}</div>",
                moment(Span::new(mismatch.time, mismatch.time), &mismatch.difference, &mismatch.time.stamp()),
                escape(&mismatch.difference),
                figure(&mismatch.expected, "What was sent"),
                figure(&mismatch.seen, "What the display showed"),
            ),
            Some((None, Verdict::Pass)) => "<p>They show what was sent.</p>".to_owned(),
            _ => return String::new(),
        };
        format!("<section class=\"card\" id=\"comparison\">\n<h2>The display's own pins</h2>\n{body}\n</section>\n")
    }

    pub(super) fn facts(&self) -> String {
        let rate = self.capture.header().samplerate;
        let rate = rate.map_or(String::new(), |rate| format!(", sampled at {}", format_si(rate, "Hz")));
        let facts = [
            ("File", format!("{}, {}{rate}", file_name(self.capture.name()), self.capture.span().length())),
            ("Protocol", text::setup_line(self.setup)),
            ("Limits", file_name(&self.check.limits).to_owned()),
        ];
        let facts = facts.into_iter().map(|(name, fact)| (name, escape(&fact)));
        let confidence = self.setup.confidence.iter().map(|confidence| {
            let rival =
                confidence.runner_up.map(|rival| format!("; {rival} fits nearly as well")).unwrap_or_default();
            ("Detection", sentence(&format!("{}: {}{rival}", confidence.certainty, confidence.reasons.join(", "))))
        });
        let remarks = self.setup.remarks.iter().map(|note| text::with_hint(&note.text, note.hint.as_ref()));
        let notes = confidence.chain(remarks.map(|note| ("Note", sentence(&note))));
        let rows: String =
            facts.chain(notes).map(|(name, fact)| format!("<dt>{name}</dt><dd>{fact}</dd>\n")).collect();
        format!("<section class=\"card\" id=\"capture\">\n<h2>The capture</h2>\n<dl>\n{rows}</dl>\n</section>\n")
    }
}
