//! The arguments that several commands share. Each command's own stand beside its code.

mod bench;
mod input;
mod values;

pub use bench::{Bench, crash_behind, note_bit_bang_mode, report_crash, stop_on_interrupt};
use clap::ValueEnum;
pub use input::{Input, Judging, Window};
pub use values::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum VerdictFormat {
    Text,
    Json,
    Junit,
}
