//! The pins over a window, with what they meant under them.

use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Span, Time, printable};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Axis, Unit};
use super::excerpt::{Excerpt, Label};
use super::{Area, Drawn, FAULT, GREY, INK, SIGNAL, SKY, TEAL, chart, font, titled};

/// The room above the first trace, where the worst interval is named.
const CALLOUT: i32 = 30;
const LABEL_ROW: i32 = 26;
const CHARACTER_WIDTH: i32 = 7;

fn trace_height(excerpt: &Excerpt) -> i32 {
    if excerpt.traces.len() > 2 { 28 } else { 56 }
}

fn rows(excerpt: &Excerpt) -> impl Iterator<Item = (&'static str, &Vec<Label>, RGBColor)> {
    let all =
        [("bits", &excerpt.bits, GREY), ("frames", &excerpt.frames, SKY), ("commands", &excerpt.commands, TEAL)];
    all.into_iter().filter(|row| !row.1.is_empty())
}

pub(super) fn height(excerpt: &Excerpt) -> u32 {
    (108 + CALLOUT + excerpt.traces.len() as i32 * trace_height(excerpt) + rows(excerpt).count() as i32 * LABEL_ROW)
        as u32
}

/// `text` cut to a width in pixels.
fn fitted(text: &str, width: i32) -> String {
    let room = (width / CHARACTER_WIDTH).max(0) as usize;
    match text.chars().count() {
        length if length <= room => text.to_owned(),
        _ if room >= 5 => text.chars().take(room - 1).chain(['…']).collect(),
        _ => String::new(),
    }
}

pub(super) fn draw<B: DrawingBackend>(area: &Area<B>, excerpt: &Excerpt) -> Drawn<B> {
    let window = excerpt.window;
    let title = excerpt.focus.map_or("Waveform".to_owned(), |(rule, _)| format!("Waveform at the worst {rule}"));
    let shading =
        if excerpt.violations.is_empty() { "no violation in this window" } else { "violations are shaded orange" };
    let area = titled(area, &title, &format!("{} from {}; {shading}", window.length(), window.start.stamp()))?;
    let axis = Axis::linear(window.start.seconds(), window.end.seconds(), Unit::Moment);
    let chart = chart(&area, (axis, "time in the capture"), (Axis::linear(0.0, 1.0, Unit::Hidden), ""))?;
    let canvas = chart.plotting_area().strip_coord_spec();
    let (width, height) = (canvas.dim_in_pixel().0 as i32 - 1, canvas.dim_in_pixel().1 as i32);
    let x = |time: Time| (axis.share(time.seconds()) * f64::from(width)).round() as i32;
    let anchored = |size: u32, colour: &RGBColor, side: HPos| font(size, colour).pos(Pos::new(side, VPos::Center));
    let margin = area.dim_in_pixel().0 as i32 - width;
    let name_row = |name: &str, middle: i32, colour: &RGBColor| {
        area.draw_text(&fitted(name, margin), &anchored(13, colour, HPos::Right), (margin - 6, middle))
    };

    for violation in &excerpt.violations {
        let (left, right) = (x(violation.span.start), x(violation.span.end));
        canvas.draw(&Rectangle::new([(left - 1, CALLOUT - 4), (right + 2, height)], FAULT.mix(0.22).filled()))?;
        canvas.draw(&Rectangle::new([(left - 1, CALLOUT - 8), (right + 2, CALLOUT - 4)], FAULT.filled()))?;
    }
    let mut top = CALLOUT;
    for trace in &excerpt.traces {
        let y = |high: bool| top + if high { 4 } else { trace_height(excerpt) - 8 };
        let ends = trace.levels.iter().skip(1).map(|level| level.0).chain([window.end]);
        let mut corners: Vec<_> = trace
            .levels
            .iter()
            .zip(ends)
            .flat_map(|(&(from, high), to)| [(x(from), y(high)), (x(to), y(high))])
            .collect();
        corners.dedup();
        canvas.draw(&PathElement::new(corners, SIGNAL))?;
        name_row(&printable(&trace.name), (y(true) + y(false)) / 2, &INK)?;
        top += trace_height(excerpt);
    }
    for (name, labels, colour) in rows(excerpt) {
        let middle = top + LABEL_ROW / 2 - 2;
        name_row(name, middle, &GREY)?;
        for (index, label) in labels.iter().enumerate() {
            let (left, right) = (x(label.span.start), x(label.span.end));
            canvas.draw(&Rectangle::new(
                [(left, top), (right.max(left + 2) - 1, top + LABEL_ROW - 5)],
                colour.mix(0.3).filled(),
            ))?;
            // A label that is too narrow for its text may use the gap after it.
            let next = labels.get(index + 1).map_or(width, |next| x(next.span.start));
            let room = if label.text.len() > 1 { next - left } else { 0 };
            let (text, side, at) = match fitted(&label.text, right - left) {
                inside
                    if inside == label.text || room < right - left + 4 * CHARACTER_WIDTH && !inside.is_empty() =>
                {
                    (inside, HPos::Center, (left + right) / 2)
                }
                _ => (fitted(&label.text, room - 2), HPos::Left, left + 1),
            };
            if !text.is_empty() {
                canvas.draw_text(&text, &anchored(13, &INK, side), (at, middle))?;
            }
        }
        top += LABEL_ROW;
    }

    let Some((id, worst)) = excerpt.focus else { return Ok(()) };
    let colour = if worst.verdict() == Verdict::Fail { FAULT } else { INK };
    let bracket =
        |span: Span, y: i32| [(x(span.start), y + 4), (x(span.start), y), (x(span.end), y), (x(span.end), y + 4)];
    let mut shown = worst.span;
    canvas.draw(&PathElement::new(bracket(shown, CALLOUT - 9), colour))?;
    if id.rule.has_varying_limit() && worst.margin < 0.0 {
        shown.end = shown.start + Time::from_seconds(worst.limit);
        canvas.draw(&DashedPathElement::new(bracket(shown, CALLOUT - 9), 4, 3, colour))?;
    }
    let text = format!("{id} {}, limit {}", id.rule.format(worst.value), id.rule.format(worst.limit));
    let half = text.len() as i32 * CHARACTER_WIDTH / 2;
    let middle = ((x(shown.start) + x(shown.end)) / 2).clamp(half, width - half);
    canvas.draw_text(&text, &anchored(14, &colour, HPos::Center), (middle, 9))
}
