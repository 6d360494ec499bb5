//! Writes the screens over time as a GIF.

use std::cell::RefCell;
use std::io::BufWriter;

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::{Analysis, Result, Sink, Span, Time};
use lcdscope_reports::History;
use lcdscope_reports::picture::Animation;

use crate::output::Target;

/// Takes the screens up to `until` that stood for `least`. Returns an analysis of each display, run to its end.
///
/// A screen's length is known only when the next one comes, so in one pass a display that stands still would hold back
/// all of another's. Each is decoded alone instead, and the one that is furthest behind goes on.
pub(super) fn write(
    analysis: &Analysis,
    until: Option<Time>,
    least: Time,
    target: &Target,
) -> Result<Vec<Analysis>> {
    let (count, until) = (analysis.displays().len(), until.unwrap_or(Time::MAX));
    let mut each = (0..count).map(|display| analysis.alone(display)).collect::<Result<Vec<Analysis>>>()?;
    // A colour picture grows as it is drawn, and a GIF's size comes first.
    let largest = |(display, alone): (usize, &Analysis)| match alone.screen() {
        Some(Screen::Colour(_)) | None => analysis.alone(display)?.screen_at(None),
        Some(screen) => Ok(screen),
    };
    let largest = each.iter().enumerate().map(largest).collect::<Result<Vec<Screen>>>()?;
    target.write_with(|file| {
        // With the time of each display's last screen, and the first failure to write.
        let state =
            RefCell::new((Animation::side_by_side(BufWriter::new(file), &largest), vec![None; count], Ok(())));
        let history = |display: usize| {
            let state = &state;
            Some(History::new(least, move |span: Span, screen: &Screen| {
                let (animation, reached, outcome) = &mut *state.borrow_mut();
                if outcome.is_ok() && (reached[display].replace(span.start).is_none() || span.start <= until) {
                    *outcome = animation.push_to(display, span.start, screen);
                }
                outcome.is_ok()
            }))
        };
        let mut histories: Vec<_> = (0..count).map(history).collect();
        while let Some(display) =
            (0..count).filter(|&it| histories[it].is_some()).min_by_key(|&it| state.borrow().1[it])
        {
            let (alone, Some(mut history)) = (&mut each[display], histories[display].take()) else { break };
            if alone.step(&mut history)? && !history.has_enough() {
                histories[display] = Some(history);
            } else {
                // This also tells if there was no traffic.
                let last = alone.screen_at(None)?;
                history.finish(alone.capture().span().end, last);
            }
        }
        drop(histories);
        let ((animation, _, outcome), end) = (state.into_inner(), each[0].capture().span().end);
        outcome.and_then(|()| animation.finish(end.min(until))).map_err(|error| target.failure(error))
    })?;
    Ok(each)
}
