//! Timing rules and their limits, as data.

mod file;
mod profile;
mod rule;
mod work;

pub use profile::{Limit, Profile};
pub use rule::{Rule, RuleId, Verdict};
pub use work::Work;
