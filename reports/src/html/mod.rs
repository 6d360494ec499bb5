//! One HTML page that needs no network: the verdict, the margins and the plots, and a player that replays the
//! display beside the waveform and the timeline.

mod budget;
mod data;
mod page;
mod recording;
mod script;
mod second_read;

use std::cmp::Reverse;

use budget::Budget;
use lcdscope_decoder::compare::compare;
use lcdscope_decoder::{Analysis, Error, Options, Result, Span, Time};
use page::Page;
use recording::{Closeups, Recording};
use second_read::SecondRead;

use crate::plot::Excerpt;

/// Room for each plot of a waveform, which is drawn only after the recording has been planned.
const WAVEFORM_PLOT: usize = 80_000;

/// The report on a capture whose `analysis` has not run yet. It reads the capture again as far as the last
/// waveform that it plots. Of several displays it shows all, and replays the one with the worst verdict.
/// `min_margin` is a share of each limit, as in [`Check::demand_margin`](lcdscope_decoder::timing::Check::demand_margin).
pub fn report(mut analysis: Analysis, options: &Options, min_margin: Option<f64>) -> Result<String> {
    report_within(&mut analysis, options, min_margin, Span::new(-Time::MAX, Time::MAX))
}

/// A [`report`] whose player holds only `window`. The verdict and the margins are still the whole capture's.
pub fn report_within(
    analysis: &mut Analysis,
    options: &Options,
    min_margin: Option<f64>,
    window: Span,
) -> Result<String> {
    analysis.search_on()?;
    if analysis.displays().len() == 1 {
        return page_of_one(analysis, options, min_margin, window, "");
    }
    let mut checks = analysis.check_all(&mut ())?;
    checks.iter_mut().for_each(|check| check.demand_margin(min_margin.unwrap_or(f64::NEG_INFINITY)));
    let worst = (0..checks.len()).min_by_key(|&display| Reverse(checks[display].verdict())).unwrap_or(0);
    let displays = page::displays::section(analysis.displays(), &checks, worst);
    page_of_one(&mut analysis.alone(worst)?, options, min_margin, window, &displays)
}

/// `displays` is the section on all of them, where there are several.
fn page_of_one(
    analysis: &mut Analysis,
    options: &Options,
    min_margin: Option<f64>,
    window: Span,
    displays: &str,
) -> Result<String> {
    let (mut recording, check) = Recording::gather(analysis, window, min_margin)?;
    let (setup, capture) = (analysis.setup(), analysis.capture());
    // Most captures hold only one side, and then there is nothing to compare.
    let has_both_sides = setup.protocol_id.is_adapter() && capture.header().channels.len() > 2;
    let comparison = if has_both_sides { compare(capture.reopen()?, options, None).ok() } else { None };
    let meant = analysis.meant_screen();
    let page =
        Page { capture, setup, check: &check, comparison: comparison.as_ref(), meant: meant.as_ref(), displays };
    let render = |recording: &Recording, excerpts: &[Excerpt]| {
        page.render(recording, excerpts).map_err(|error| {
            Error::new(format!("cannot draw the plots: {error}"), "Please report this, with the capture.")
        })
    };

    let excerpts: Vec<_> = page.plotted().map(|result| Excerpt::at_worst(setup, result, capture.span())).collect();
    let whole = Budget::of(recording.last_screen.as_ref(), recording.span.length());
    let planned = whole.less(render(&recording, &[])?.len() + excerpts.len() * WAVEFORM_PLOT);
    let places = page.places();
    recording.fit(planned, 0);
    if recording.is_thinned() {
        recording.fit(planned, Closeups::expected_size(&recording, &places, planned));
    }
    let closeups = Closeups::plan(&recording, analysis, &places, planned);
    let mut read = SecondRead::new(excerpts, closeups, &recording);
    read.run(analysis)?;
    read.closeups.finish(&mut recording, planned);

    recording.fit(whole.less(render(&recording, &read.excerpts)?.len()), 0);
    let mut html = render(&recording, &read.excerpts)?;
    data::write(&mut html, &recording, setup, &check);
    Ok(html + "</body>\n</html>\n")
}
