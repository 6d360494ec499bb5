use std::path::PathBuf;

use clap::{Args, ValueEnum};
use lcdscope_decoder::timing::Rule;
use lcdscope_decoder::{Error, Result};
use lcdscope_reports::plot::{self, Excerpt, Panel};

use crate::args::{Input, Judging, Window};
use crate::output::Target;

/// Draw the waveform, each rule's histogram, and the margin over time
#[derive(Debug, Args)]
#[command(after_help = "Without --from and --to, the waveform shows the worst moment.

Examples:
  lcdscope plot capture.sr -o timing.svg
  lcdscope plot capture.sr --kind waveform --from 1.2s --to 1.21s -o frames.png")]
pub struct Plot {
    /// The file to write: .svg or .png; - or png:- for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Which plots to draw [default: all three]
    #[arg(long, value_enum, value_delimiter = ',')]
    kind: Vec<Kind>,
    /// Plot only this rule, such as one-high
    #[arg(long)]
    rule: Option<Rule>,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    judging: Judging,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Kind {
    Waveform,
    #[value(alias = "histograms")]
    Histogram,
    #[value(alias = "margins")]
    Margin,
}

pub fn run(arguments: &Plot) -> Result<()> {
    let target = Target::new(&arguments.output, arguments.input.files())?;
    target.kind(&["svg", "png"])?;
    let mut options = arguments.judging.options(&arguments.input)?;
    options.from = arguments.window.start();
    let mut analysis = arguments.input.analyse(&options, false)?;
    let mut check = analysis.check(&mut ())?;
    // A capture without traffic is an error here too.
    analysis.run(&mut ())?;
    let (setup, capture) = (analysis.setup(), analysis.capture());
    check.demand_margin(arguments.judging.min_margin.unwrap_or(f64::NEG_INFINITY));
    let measured: Vec<&str> = check.rules.iter().map(|result| result.rule.name()).collect();
    check.rules.retain(|result| arguments.rule.is_none_or(|rule| rule == result.rule));
    let wants = |kind: Kind| arguments.kind.is_empty() || arguments.kind.contains(&kind);
    if check.rules.is_empty() && (arguments.rule.is_some() || !wants(Kind::Waveform)) {
        let remedy = format!("Plot the waveform without --rule, or choose from: {}.", measured.join(", "));
        return Err(Error::new("there are no such measurements to plot", remedy).in_file(capture.name()));
    }

    let mut excerpt = match check.worst_rule().filter(|_| !arguments.window.is_given()) {
        Some(worst) => Excerpt::at_worst(setup, worst, capture.span()),
        None => Excerpt::new(
            setup,
            arguments.window.within(capture.span()).map_err(|error| error.in_file(capture.name()))?,
        ),
    };
    if wants(Kind::Waveform) {
        analysis.alone(0)?.run(&mut excerpt)?;
    }
    let has_rules = !check.rules.is_empty();
    let panels = [
        wants(Kind::Waveform).then_some(Panel::Waveform(&excerpt)),
        (has_rules && wants(Kind::Histogram)).then_some(Panel::Histograms(&check.rules)),
        (has_rules && wants(Kind::Margin)).then_some(Panel::Margins(&check)),
    ];
    write(&target, &panels.into_iter().flatten().collect::<Vec<_>>())
}

pub fn write(target: &Target, panels: &[Panel<'_>]) -> Result<()> {
    let file = if target.kind(&["svg", "png"])? == "svg" {
        plot::svg(panels).map(String::into_bytes)
    } else {
        plot::png(panels)
    };
    target.write(file.map_err(|error| target.failure(error))?)
}
