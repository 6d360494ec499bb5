//! Wire against bus.

use lcdscope_decoder::compare::{Comparison, Latency};
use lcdscope_decoder::display::Screen;

use super::table::width;
use super::{Pixels, screen, style, table};

/// Two screens side by side, each under its title.
pub(crate) fn both_screens(screens: [(&str, &Screen); 2]) -> String {
    let [left, right] = screens.map(|(title, shown)| format!("{title}\n{}", screen(shown, Pixels::Braille)));
    let column = left.lines().map(width).max().unwrap_or(0) + 3;
    let line = |index: usize| {
        let [left, right] = [&left, &right].map(|side| side.lines().nth(index).unwrap_or(""));
        format!("{left:column$}{right}").trim_end().to_owned() + "\n"
    };
    (0..left.lines().count().max(right.lines().count())).map(line).collect()
}

/// The adapter's latencies, the first mismatch with both screens, and the verdict.
pub fn comparison(comparison: &Comparison) -> String {
    let row = |latency: &Latency| {
        let times = [latency.least, latency.mean(), latency.greatest].map(|time| time.to_string());
        [latency.kind.to_owned(), latency.count.to_string()].into_iter().chain(times).collect()
    };
    let mut text = String::new();
    if !comparison.latencies.is_empty() {
        let rows: Vec<Vec<String>> = comparison.latencies.iter().map(row).collect();
        text += &(table(&["latency after", ">count", ">least", ">mean", ">greatest"], &rows) + "\n");
    }
    let reason = match (&comparison.mismatch, comparison.agreements) {
        (Some(mismatch), _) => {
            text += &both_screens([("sent on the wire", &mismatch.expected), ("seen on the pins", &mismatch.seen)]);
            if let Some(culprit) = &mismatch.culprit {
                text += &format!(
                    "\nMost likely at fault: {} at {}.\n  {}\n",
                    culprit.command,
                    culprit.span.start.stamp(),
                    culprit.reason
                );
            }
            text.push('\n');
            format!("at {}, {}", mismatch.time.stamp(), mismatch.difference)
        }
        (None, 0) => "wire and display never rest on a screen that the capture proves; capture a clear and a pause"
            .to_owned(),
        (None, agreements) => format!("the display shows what was sent, at each of {agreements} moments of rest"),
    };
    text + &format!("{}: {reason}\n", style::verdict(comparison.verdict()))
}
