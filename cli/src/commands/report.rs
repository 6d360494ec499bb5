use std::path::PathBuf;

use clap::Args;
use lcdscope_decoder::Result;
use lcdscope_reports::html;

use crate::args::{Input, Judging, Window};
use crate::output::{self, Target};

/// Write one HTML page that gives the verdict and replays the display beside its waveform and timeline
#[derive(Debug, Args)]
#[command(after_help = "--from and --to choose what the page replays. The verdict is always the whole capture's.

Examples:
  lcdscope report capture.sr -o report.html
  lcdscope report long.sr --from 12s --to 14s -o detail.html")]
pub struct Report {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    judging: Judging,
}

pub fn run(Report { output, window, input, judging }: &Report) -> Result<()> {
    let target = Target::new(output, input.files())?;
    let (mut options, span) = (judging.options(input)?, window.span()?);
    options.from = window.start();
    let mut analysis = input.analyse(&options, false)?;
    let page = html::report_within(&mut analysis, &options, judging.min_margin, span)?;
    output::remark_on_revision(&analysis, &mut 0);
    // Only now is it known where the capture ends.
    window.within(analysis.capture().span()).map_err(|error| error.in_file(analysis.capture().name()))?;
    target.write(page)
}
