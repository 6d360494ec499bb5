use clap::Args;
use lcdscope_decoder::timing::{Check, Verdict};
use lcdscope_decoder::{Endpoint, Error, ErrorKind, Result, Setup};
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
    let name = input.files()[0].display().to_string();
    let mut analysis = match input.analyse(&options, false) {
        Err(error) if matches!(error.kind(), ErrorKind::Inconclusive | ErrorKind::NoTraffic) => {
            return report_obstacle(*format, &name, &error);
        }
        other => other?,
    };
    let mut checks = analysis.check_all(&mut ())?;
    output::remark_on_revision(&analysis, &mut 0);
    if let Some(share) = judging.min_margin {
        checks.iter_mut().for_each(|check| check.demand_margin(share));
    }
    let all: Vec<(&Setup, &Check)> = analysis.displays().iter().map(Endpoint::setup).zip(&checks).collect();
    output::print(&match format {
        VerdictFormat::Text => text::checks(&all),
        VerdictFormat::Json => json::checks(&all),
        VerdictFormat::Junit => junit::checks(&name, &checks),
    })?;
    Ok(checks.iter().map(Check::verdict).fold(Verdict::Pass, Verdict::max))
}

/// A capture that cannot be decoded is inconclusive.
fn report_obstacle(format: VerdictFormat, name: &str, error: &Error) -> Result<Verdict> {
    let (mut check, flags) = (Check::default(), text::flags_to_try(error).map(|flags| format!(" {flags}")));
    check.obstacle =
        Some(format!("{}. {}{}", error.cause(), error.remedy().replace('\n', " "), flags.unwrap_or_default()));
    output::print(&match format {
        VerdictFormat::Text => text::check(&check),
        VerdictFormat::Json => json::check(None, &check),
        VerdictFormat::Junit => junit::check(name, &check),
    })?;
    Ok(check.verdict())
}
