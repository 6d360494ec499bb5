use std::path::PathBuf;

use clap::Args;
use lcdscope_decoder::timing::{Profile, Verdict};
use lcdscope_decoder::{Error, Result};
use lcdscope_harness::suite::{self, Failure, SuiteOptions};
use lcdscope_reports::suite::{Evidence, Suite};

use crate::args::{Bench, VerdictFormat, profile, whole_number};
use crate::output::{self, Target};
use crate::progress;

/// Test an adapter against the reference model
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  lcdscope test --device emu:firmware.ihx --protocol stx-uart
  lcdscope test --device ftdi --cases 50 --record bench.jsonl")]
pub struct Test {
    /// How many random scripts follow the named cases
    #[arg(long, value_name = "N", default_value_t = SuiteOptions::default().random_cases, value_parser = whole_number::<u32>)]
    cases: u32,
    /// The seed of the random scripts
    #[arg(long, value_name = "N", default_value_t = SuiteOptions::default().seed, value_parser = whole_number::<u64>)]
    seed: u64,
    /// Fail on timing faults of the display's bus, too
    #[arg(long)]
    strict: bool,
    /// Stay 10 % inside these limits: measured, manual, or a TOML file
    #[arg(long, value_name = "PROFILE", default_value = "measured", value_parser = profile())]
    limits: PathBuf,
    /// Where the shrunk scripts of failures are saved
    #[arg(long, value_name = "FOLDER", default_value = "lcdscope-failures")]
    failures: PathBuf,
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    format: VerdictFormat,
    #[command(flatten)]
    bench: Bench,
}

pub fn run(arguments: &Test) -> Result<Verdict> {
    let mut settings = SuiteOptions::default();
    (settings.random_cases, settings.seed, settings.strict) = (arguments.cases, arguments.seed, arguments.strict);
    settings.limits = Profile::load(&arguments.limits)?;
    let mut report = Suite::default();
    let results = arguments.bench.with_device(None, &[&arguments.limits], |device, options| {
        (report.device, report.protocol) = (device.describe().name, options.protocol_id().to_string());
        suite::run(device, options, &settings, progress::show)
    })?;

    (report.seed, report.random_passed) = (settings.seed, results.random_passed);
    report.warnings.clone_from(&results.warnings);
    for case in &results.cases {
        let evidence = case.failure.clone().map(|Failure { script, is_shrunk, expected, seen, .. }| {
            let name = format!("{}-{}.lcd", report.protocol, case.name);
            let saved = (is_shrunk && case.same_cause_as.is_none())
                .then(|| arguments.save(&name, &format!("# {}\n{script}", case.reason)));
            // The verdict matters more than the file, and the report holds the script too.
            let path = saved.map(|saved| saved.unwrap_or_else(|error| format!("nothing ({})", error.cause())));
            Evidence::new(script.to_string(), expected, seen, path)
        });
        match &case.same_cause_as {
            Some(earlier) => report.add_repeat(&case.name, &case.reason, evidence, earlier),
            None => report.add(&case.name, case.verdict, &case.reason, evidence),
        }
    }
    results.skipped.iter().for_each(|case| report.add_skipped(&case.name, &case.reason));
    if let Some(coverage) = &results.coverage {
        report.set_coverage(coverage.words, coverage.executed, coverage.never_executed.clone());
    }
    output::print(&match arguments.format {
        VerdictFormat::Text => report.text(),
        VerdictFormat::Json => report.json(),
        VerdictFormat::Junit => report.junit(),
    })?;
    Ok(results.verdict())
}

impl Test {
    fn save(&self, name: &str, script: &str) -> Result<String> {
        std::fs::create_dir_all(&self.failures)
            .map_err(|error| Error::new(error.to_string(), "Choose another with --failures."))?;
        let path = self.failures.join(name);
        Target::new(&path, [self.bench.file()])?.write(script).map(|()| path.display().to_string())
    }
}
