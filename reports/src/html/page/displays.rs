//! Every display of a capture that has several, side by side.

use lcdscope_decoder::Endpoint;
use lcdscope_decoder::timing::Check;

use super::findings::problems;
use super::rules::margin_table;
use super::{badge, sentence};
use crate::markup::escape;
use crate::{picture, text};

/// The rest of the page is about the display that is `played`.
pub(in crate::html) fn section(displays: &[Endpoint], checks: &[Check], played: usize) -> String {
    let all = || displays.iter().zip(checks).enumerate();
    let figure = |(index, (display, check)): (usize, (&Endpoint, &Check))| {
        let picture = display.screen().map(|screen| picture::svg(&screen)).unwrap_or_default();
        let caption = escape(&text::heading(index, display.setup()));
        format!("<figure>{picture}<figcaption>{} {caption}</figcaption></figure>\n", badge(check.verdict()))
    };
    let details = |(index, (display, check)): (usize, (&Endpoint, &Check))| {
        let problems = problems(check).into_iter().map(|it| format!("<li>{}</li>\n", it.markup_with_time()));
        let notes = display
            .setup()
            .remarks
            .iter()
            .map(|it| format!("<li>{}</li>\n", sentence(&text::with_hint(&it.text, it.hint.as_ref()))));
        format!(
            "<h3>Display {index}</h3>\n<p>{} {}</p>\n<ul class=\"causes\">\n{}</ul>\n{}",
            badge(check.verdict()),
            sentence(&text::headline(check)),
            problems.chain(notes).collect::<String>(),
            margin_table(check, false),
        )
    };
    format!(
        "<section class=\"card\" id=\"displays\">\n<h2>All displays</h2>\n<div class=\"modules\">\n{}</div>\n\
         <p>These are their last screens. The rest of this page is about display {played}, since no other has a worse \
         verdict. To replay another, choose it with <code>--protocol</code>, <code>--address</code> or <code>--pin</code>.</p>\n\
         <details><summary>The findings and margins of the others</summary>\n{}</details>\n</section>\n",
        all().map(figure).collect::<String>(),
        all().filter(|it| it.0 != played).map(details).collect::<String>(),
    )
}
