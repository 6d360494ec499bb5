use clap::Args;
use lcdscope_decoder::compare::compare;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Result, Time};
use lcdscope_reports::{json, text};

use crate::args::{Format, Input, duration};
use crate::output;

/// Check that an adapter's display pins show what its wire was sent
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  lcdscope compare wire-and-bus.sr")]
pub struct Compare {
    /// Compare only after the wire has rested this long, for firmware that redraws at its own pace
    #[arg(long, value_name = "TIME", value_parser = duration)]
    settle: Option<Time>,
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    input: Input,
}

pub fn run(Compare { settle, format, input }: &Compare) -> Result<Verdict> {
    let options = input.options()?;
    let comparison = compare(input.open(false)?, &options, *settle)?;
    output::remark(&format!("wire: {}pins: {}", text::setup(&comparison.wire), text::setup(&comparison.bus)));
    output::print(&match format {
        Format::Text => text::comparison(&comparison),
        Format::Json => json::comparison(&comparison),
    })?;
    Ok(comparison.verdict())
}
