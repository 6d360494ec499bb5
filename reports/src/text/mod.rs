//! Results for the terminal, with ANSI colours and without the control characters of a capture.

mod causes;
mod check;
mod comparison;
mod explanation;
mod info;
mod screen;
pub(crate) mod style;
mod table;

pub(crate) use causes::{cause_line, finding_style, is_trouble, when, with_hint};
pub use causes::{causes, error, flag, flags_to_try};
pub(crate) use check::{COLUMNS, cells, headline, nothing_measured, range, rule_names};
pub use check::{check, checks};
pub(crate) use comparison::both_screens;
pub use comparison::comparison;
pub use explanation::explanations;
pub(crate) use info::setup_line;
pub use info::{heading, info, info_all, setup, setups};
pub use screen::{Pixels, screen};
pub use style::verdict;
pub(crate) use table::table;

/// Each line with some spaces before it.
pub fn indented(text: &str, spaces: usize) -> String {
    text.lines().map(|line| format!("{:spaces$}{line}\n", "")).collect()
}
