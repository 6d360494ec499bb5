//! One HTML page with everything, which needs no network and runs no script.

mod digest;
mod page;

use lcdscope_decoder::compare::compare;
use lcdscope_decoder::{Analysis, Error, Options, Result};

use crate::plot::Excerpt;
use digest::{Digest, Excerpts};

/// The report on a capture whose `analysis` has not run yet. It reads the capture again for the waveforms.
/// `min_margin` is a share of each limit, as in [`Check::demand_margin`](lcdscope_decoder::timing::Check::demand_margin).
pub fn report(mut analysis: Analysis, options: &Options, min_margin: Option<f64>) -> Result<String> {
    let (digest, mut check) = Digest::gather(&mut analysis)?;
    check.demand_margin(min_margin.unwrap_or(f64::NEG_INFINITY));
    let (setup, capture) = (analysis.setup(), analysis.capture());
    let mut excerpts =
        Excerpts(check.rules.iter().map(|result| Excerpt::at_worst(setup, result, capture.span())).collect());
    Analysis::new(capture.reopen()?, options)?.check(&mut excerpts)?;
    // Most captures hold only one side, and then there is nothing to compare.
    let has_both_sides = setup.protocol.is_adapter() && capture.header().channels.len() > 2;
    let comparison = if has_both_sides { compare(capture.reopen()?, options, None).ok() } else { None };
    let page = page::Page {
        capture,
        setup,
        check: &check,
        digest: &digest,
        excerpts: &excerpts.0,
        comparison: comparison.as_ref(),
    };
    page.render().map_err(|error| {
        Error::new(format!("cannot draw the plots: {error}"), "Please report this, with the capture.")
    })
}
