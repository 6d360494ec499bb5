//! From detection's reading to the displays that are decoded.

use super::endpoint::Endpoint;
use super::setup::Setup;
use crate::base::Result;
use crate::capture::{Capture, Header};
use crate::detect::{Explanation, Goal, Reading, Search, Wanted};
use crate::options::Options;

/// What a capture holds, and why detection thinks so.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identification {
    /// Every display, or else the bare link, or else why there is neither.
    pub setups: Result<Vec<Setup>>,
    /// The checks of what was chosen, and then those of the best other candidates.
    pub explanations: Vec<Explanation>,
}

/// Tells what a capture holds, without decoding it.
///
/// Where the same bare link is on several sets of pins, as with both directions of a UART, it gives the first and
/// lists the rest among [`Setup::others`].
pub fn identify_all(mut capture: Capture, options: &Options) -> Identification {
    let goal = Goal { wanted: Wanted::by(options), is_thorough: true };
    let (reading, explanations) = match Search::of_file(&mut capture, options, goal) {
        Ok((search, _)) => search.explained(&|| capture.reopen()),
        Err(error) => (Err(error), Vec::new()),
    };
    let setups = reading.and_then(|reading| endpoints(&reading, capture.header(), options, goal.wanted));
    let setups = setups.map(|all| all.into_iter().map(|endpoint| endpoint.setup).collect());
    Identification { setups: setups.map_err(|error| error.in_file(capture.name())), explanations }
}

/// The first of [`identify_all`].
pub fn identify(capture: Capture, options: &Options) -> Result<Setup> {
    Ok(identify_all(capture, options).setups?.swap_remove(0))
}

/// The displays of a reading, before their first edge.
pub(super) fn endpoints(
    reading: &Reading,
    header: &Header,
    options: &Options,
    wanted: Wanted,
) -> Result<Vec<Endpoint>> {
    let mut all = Vec::new();
    for (index, choice) in reading.choices.iter().enumerate() {
        let choice = if index == 0 { choice.clone() } else { choice.clone().without_size() };
        let started = choice.start(header.resolution())?;
        let mut setup = Setup::new(&choice, &started, header, options);
        if index == 0 {
            setup.add_others(reading, header);
            // The two sides of a comparison share the user's pins.
            if wanted == Wanted::by(options) {
                setup.note_unused_pins(options);
            }
        }
        all.push(Endpoint::new(choice, started, setup, header)?);
    }
    Ok(all)
}
