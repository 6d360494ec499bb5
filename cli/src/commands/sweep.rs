use std::path::PathBuf;

use clap::Args;
use lcdscope_decoder::Result;
use lcdscope_decoder::timing::Verdict;
use lcdscope_harness::sweep;
use lcdscope_reports::plot::Panel;
use lcdscope_reports::text;

use crate::args::{Bench, Format, crash_behind, report_crash};
use crate::output::{self, Target};
use crate::progress;

/// Find a device's real timing limits
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  lcdscope sweep --device emu:firmware.ihx -o limits.toml --map map.svg")]
pub struct Sweep {
    /// Write the limits as a profile for `check --limits`, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the map of pulse high against low: .svg or .png
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    bench: Bench,
}

pub fn run(Sweep { output, map, format, bench }: &Sweep) -> Result<Verdict> {
    let target = |path: &Option<PathBuf>| path.as_ref().map(|path| Target::new(path, [bench.file()])).transpose();
    let (profile, picture) = (target(output)?, target(map)?);
    picture.as_ref().map(|picture| picture.kind(&["svg", "png"])).transpose()?;
    let outcome =
        bench.with_device(None, &[], |device, options| match sweep::run(device, options, progress::show) {
            Ok(found) => Ok(Ok(found)),
            Err(error) => crash_behind(error, device).map(Err),
        })?;
    let found = match outcome {
        Ok(found) => found,
        Err(crash) => return Ok(report_crash(&crash)),
    };
    if let Some(shortest) = found.unverified.iter().min_by_key(|script| script.len()) {
        output::remark(&format!(
            "warning: the device gets some commands wrong at any timing, so the limits are not verified for them. \
             `lcdscope test` finds the fault. One such script is:\n{}",
            text::indented(shortest, 2)
        ));
    }

    let mut report = lcdscope_reports::sweep::Sweep::for_protocol(found.protocol_id());
    found.ranges.iter().for_each(|range| report.add(range.rule, range.after, range.min, range.max));
    report.map.trials.clone_from(&found.map);
    if let Some(profile) = profile {
        profile.write(found.profile())?;
    }
    match picture {
        Some(_) if found.map.is_empty() => output::remark("note: a UART has no pulse map, so none is drawn\n"),
        Some(picture) => super::plot::write(&picture, &[Panel::PassMap(&report.map)])?,
        None => {}
    }
    output::print(&if *format == Format::Json { report.json() } else { report.text()? })?;
    Ok(Verdict::Pass)
}
