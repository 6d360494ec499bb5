//! The player's elements, and what stands in for it without the script: the last screen and a plain timeline.

use lcdscope_decoder::display::{Screen, ScreenView};

use lcdscope_decoder::timing::Verdict;

use super::{Page, figure};
use crate::html::recording::{Entry, Gravity, Recording};
use crate::markup::escape;
use crate::picture;

/// The plain timeline has so many lines, and then so many further findings.
const PLAIN_LINES: usize = 400;
const LATER_FINDINGS: usize = 200;

/// For reading aloud.
fn description(screen: &Screen) -> String {
    let pixels = |width: usize, height: usize| format!("A display of {width} by {height} pixels");
    match screen.view() {
        ScreenView::Text(screen) => screen.rows().iter().map(|row| escape(row)).collect::<Vec<_>>().join("&#10;"),
        ScreenView::Segments(screen) => escape(&screen.text()),
        ScreenView::Graphic(screen) => pixels(screen.pixels.first().map_or(0, Vec::len), screen.pixels.len()),
        ScreenView::Colour(screen) => pixels(screen.width, screen.height),
    }
}

fn display(screen: &Screen, recording: &Recording, page: &Page<'_>) -> String {
    let meaning = if page.setup.protocol_id.is_adapter() && page.check.verdict() == Verdict::Fail {
        "<span>This is what was sent. The adapter may have lost some of it.</span>"
    } else {
        ""
    };
    format!(
        "<section id=\"display\" class=\"card\" aria-label=\"Display\">\n<figure><div id=\"stage\"><div id=\"module\">\
         <div id=\"screen\" role=\"img\" aria-label=\"{}\" aria-describedby=\"screen-caption\">{}</div></div></div>\n\
         <figcaption><span class=\"without-script\">The display at {}. </span>{meaning}\
         <span class=\"with-script\"><span id=\"screen-caption\"></span></span></figcaption></figure>\n{}</section>\n",
        description(screen),
        picture::svg(screen),
        recording.span.end.stamp(),
        page.meant.map(|meant| figure(meant, "What the sender meant it to show at the end")).unwrap_or_default(),
    )
}

/// Says what the page leaves out.
fn omissions(recording: &Recording, page: &Page<'_>) -> String {
    let (span, mut sentences) = (recording.span, Vec::new());
    if span != page.capture.span() {
        sentences.push(format!(
            "The player holds {} to {}. The verdict and the margins are those of the whole capture.",
            span.start.stamp(),
            span.end.stamp()
        ));
    }
    if recording.is_thinned() {
        let (kept, total) = (recording.log.kept(), recording.log.total());
        sentences.push("<strong>This report is thinned to keep it small.</strong>".to_owned());
        sentences.extend(
            recording.detail_ends().map(|end| {
                format!("The waveform has every edge up to {}, and after that an overview.", end.stamp())
            }),
        );
        sentences
            .extend(recording.film.is_thinned.then(|| "Screens that stood only briefly are left out.".to_owned()));
        sentences
            .extend((recording.lines_left_out() > 0).then(|| format!("The timeline has {kept} of {total} lines.")));
        sentences.push(
            "Full detail is kept around the worst cases, and around as many findings as fit. To get it elsewhere, \
             run <code>lcdscope report</code> with <code>--from</code> and <code>--to</code>."
                .to_owned(),
        );
    }
    if sentences.is_empty() {
        return String::new();
    }
    format!("<p id=\"thinning\" class=\"aside with-script\">{}</p>\n", sentences.join(" "))
}

pub(super) fn player(recording: &Recording, page: &Page<'_>) -> String {
    let display = recording.last_screen.as_ref().map(|screen| display(screen, recording, page));
    format!(
        "<div id=\"player\"{}>\n{}{}</div>\n{}\
         <noscript><p class=\"aside\">With scripts allowed, this page also replays the capture.</p></noscript>\n",
        match (&display, page.meant) {
            (None, _) => " class=\"bare\"",
            (_, Some(_)) => " class=\"twofold\"",
            _ => "",
        },
        display.unwrap_or_default(),
        include_str!("controls.html"),
        omissions(recording, page),
    )
}

pub(super) fn plain_timeline(recording: &Recording) -> String {
    let lines: Vec<&Entry> = recording.log.lines().into_iter().map(|entry| entry.1).collect();
    let (first, later) = lines.split_at(PLAIN_LINES.min(lines.len()));
    let later = later.iter().filter(|line| line.gravity >= Gravity::Warning).take(LATER_FINDINGS);
    let row = |line: &&Entry| {
        let (class, label) = match line.gravity {
            Gravity::Command => ("command", ""),
            Gravity::Note => ("note", "note: "),
            Gravity::Warning => ("warning", "warning: "),
            Gravity::Doubt => ("doubt", "doubt: "),
            Gravity::Error => ("error", "error: "),
        };
        format!(
            "<tr class=\"{class}\"><td>{}</td><td>{label}{}</td></tr>\n",
            line.span.start.stamp(),
            escape(&line.text)
        )
    };
    let rows: Vec<String> = first.iter().chain(later).map(row).collect();
    let left_out = match recording.log.total() - rows.len() as u64 {
        0 => String::new(),
        number => format!("<p>Later lines left out: {number}. <code>lcdscope decode</code> prints them all.</p>\n"),
    };
    format!(
        "<section class=\"card without-script\">\n<h2>Timeline</h2>\n<table class=\"timeline\">\n{}</table>\n{left_out}</section>\n",
        rows.concat()
    )
}
