use std::io::IsTerminal;

use clap::{Args, ValueEnum};
use lcdscope_decoder::Result;
use lcdscope_reports::{Timeline, TimelineFormat};

use crate::args::{Input, Window};
use crate::{output, progress};

/// List what was sent: frames, commands and findings
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  lcdscope decode capture.sr
  lcdscope decode capture.vcd --protocol uart --pin data=TX --from 1.5s --frames")]
pub struct Decode {
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    format: DecodeFormat,
    /// Show every frame in the text
    #[arg(long)]
    frames: bool,
    /// Decode raw samples from standard input as they come
    #[arg(long)]
    follow: bool,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum DecodeFormat {
    Text,
    Json,
    Csv,
}

pub fn run(arguments: &Decode) -> Result<()> {
    let window = arguments.window.span()?;
    let mut analysis = arguments.input.analyse(&arguments.input.options()?, arguments.follow)?;
    if std::io::stdout().is_terminal() {
        progress::clear();
    }
    let format = match arguments.format {
        DecodeFormat::Text if arguments.frames => TimelineFormat::Frames,
        DecodeFormat::Text => TimelineFormat::Story,
        DecodeFormat::Json => TimelineFormat::Json,
        DecodeFormat::Csv => TimelineFormat::Csv,
    };
    let out = output::stdout(arguments.format == DecodeFormat::Text);
    let mut timeline = Timeline::new(out, format, analysis.setup().protocol, window);
    while arguments.follow && analysis.step(&mut timeline)? {
        if let Err(error) = timeline.flush() {
            return output::written(Err(error));
        }
    }
    let decoded = analysis.run(&mut timeline);
    output::written(timeline.finish())?;
    decoded?;
    let reached = analysis.capture().span();
    arguments.window.within(reached).map(drop).map_err(|error| error.in_file(analysis.capture().name()))
}
