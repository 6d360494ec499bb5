use clap::Args;
use lcdscope_decoder::{Result, identify_all};
use lcdscope_reports::{json, text};

use crate::args::{Format, Input};
use crate::output;

/// Tell a capture's format, rate, length and channels, and the protocol it looks like
#[derive(Debug, Args)]
#[command(after_help = "Examples:\n  lcdscope info capture.sr\n  lcdscope info capture.sr --explain")]
pub struct Info {
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// List detection's checks, for and against each candidate
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    input: Input,
}

pub fn run(Info { format, explain, input }: &Info) -> Result<()> {
    let (options, capture) = (input.options()?, input.open(false)?);
    let found = identify_all(capture.reopen()?, &options);
    let (inventory, setups) = (capture.inventory()?, found.setups.as_deref());
    output::print(&match format {
        Format::Text if *explain => {
            text::info_all(&inventory, setups) + "\n" + &text::explanations(&found.explanations)
        }
        Format::Text => text::info_all(&inventory, setups),
        Format::Json => json::info_all(&inventory, setups, explain.then_some(&found.explanations)),
    })
}
