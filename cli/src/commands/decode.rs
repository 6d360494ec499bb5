use std::io::IsTerminal;

use clap::{Args, ValueEnum};
use lcdscope_decoder::{Analysis, Result, Sink, Span};
use lcdscope_harness::script::Transcript;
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
    Script,
}

pub fn run(arguments: &Decode) -> Result<()> {
    let (window, mut options) = (arguments.window.span()?, arguments.input.options()?);
    options.from = arguments.window.start();
    options.needs_display = arguments.format == DecodeFormat::Script;
    let mut analysis = arguments.input.analyse(&options, arguments.follow)?;
    if std::io::stdout().is_terminal() {
        progress::clear();
    }
    match arguments.format {
        DecodeFormat::Text if arguments.frames => arguments.timeline(&mut analysis, TimelineFormat::Frames, window),
        DecodeFormat::Text => arguments.timeline(&mut analysis, TimelineFormat::Story, window),
        DecodeFormat::Json => arguments.timeline(&mut analysis, TimelineFormat::Json, window),
        DecodeFormat::Csv => arguments.timeline(&mut analysis, TimelineFormat::Csv, window),
        DecodeFormat::Script => {
            analysis.search_on()?;
            let mut transcript =
                Transcript::for_protocol(output::stdout(false), analysis.setup().protocol_id, window)?;
            analysis.run(&mut transcript).and(output::written(transcript.finish()))
        }
    }?;
    let capture = analysis.capture();
    arguments.window.within(capture.span()).map(drop).map_err(|error| error.in_file(capture.name()))
}

impl Decode {
    fn timeline(&self, analysis: &mut Analysis, format: TimelineFormat, window: Span) -> Result<()> {
        let out = output::stdout(self.format == DecodeFormat::Text);
        let mut timeline = Timeline::for_setup(out, format, analysis.setup(), window);
        let mut told = 0;
        while analysis.step(&mut timeline)? && !timeline.has_enough() {
            if output::remark_on_revision(analysis, &mut told) {
                timeline.revise(analysis.setup());
            }
            if self.follow
                && let Err(error) = timeline.flush()
            {
                return output::written(Err(error));
            }
        }
        // This only asks whether there was any traffic.
        let outcome = if timeline.has_enough() { Ok(()) } else { analysis.run(&mut ()) };
        outcome.and(output::written(timeline.finish()))
    }
}
