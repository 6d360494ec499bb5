use clap::Args;
use lcdscope_decoder::timing::{Check, Verdict};
use lcdscope_decoder::{ErrorKind, Result};
use lcdscope_reports::{json, junit, text};

use crate::args::{Input, Judging, VerdictFormat};
use crate::output;

/// Judge the traffic and its timing margins, and give a verdict
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  lcdscope check capture.sr
  lcdscope check firmware.vcd --min-margin 10% --format junit > timing.xml")]
pub struct Judge {
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    format: VerdictFormat,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    judging: Judging,
}

pub fn run(Judge { format, input, judging }: &Judge) -> Result<Verdict> {
    let options = judging.options(input)?;
    let (setup, mut check) = match input.analyse(&options, false) {
        Ok(mut analysis) => (Some(analysis.setup().clone()), analysis.check(&mut ())?),
        Err(error) if matches!(error.kind(), ErrorKind::Inconclusive | ErrorKind::NoTraffic) => {
            let mut check = Check::default();
            let flags = text::flags_to_try(&error).map(|flags| format!(" {flags}")).unwrap_or_default();
            check.obstacle = Some(format!("{}. {}{flags}", error.cause(), error.remedy().replace('\n', " ")));
            (None, check)
        }
        Err(error) => return Err(error),
    };
    if let Some(share) = judging.min_margin {
        check.demand_margin(share);
    }
    output::print(&match format {
        VerdictFormat::Text => text::check(&check),
        VerdictFormat::Json => json::check(setup.as_ref(), &check),
        VerdictFormat::Junit => junit::check(&input.files()[0].display().to_string(), &check),
    })?;
    Ok(check.verdict())
}
