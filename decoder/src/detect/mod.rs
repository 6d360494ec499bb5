//! Finds the protocols and their pins by weighing named checks.
//!
//! Each link proposes [`wirings`] and is tried on them ([`attempt`]). Each transport and controller that rides on it
//! adds its own evidence ([`candidate`]). The candidates of one window compete for their endpoints and against
//! "unknown" ([`contest`]), in as many windows as it takes ([`search`]). The winners make the capture's [`reading`].

mod attempt;
mod candidate;
mod choice;
mod confidence;
mod contest;
mod context;
mod messages;
mod named;
mod names;
mod news;
mod reading;
mod search;
mod study;
#[cfg(test)]
mod tests;
mod unaided;
mod wirings;

pub(crate) use candidate::Candidate;
pub(crate) use choice::Choice;
pub use confidence::{Certainty, Confidence, Explanation};
pub(crate) use context::{Goal, Wanted};
pub(crate) use messages::with_notes;
pub(crate) use news::Watch;
pub(crate) use reading::Reading;
pub(crate) use search::Search;
