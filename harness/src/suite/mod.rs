//! Tests an adapter as a black box: named cases, then random scripts, all judged against the reference model.
//!
//! ```
//! use lcdscope_decoder::ProtocolId;
//! use lcdscope_decoder::timing::Verdict;
//! use lcdscope_harness::suite::{self, SuiteOptions};
//! use lcdscope_harness::{DeviceOptions, device};
//!
//! let options = DeviceOptions::for_protocol(ProtocolId::SEG7_PULSE);
//! let mut adapter = device::open("emu", &options)?;
//! let mut settings = SuiteOptions::default();
//! settings.random_cases = 5;
//! let results = suite::run(adapter.as_mut(), &options, &settings, |_share_done| {})?;
//! assert_eq!(results.verdict(), Verdict::Pass);
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

mod cases;
mod causes;
mod exhaustive;
mod random;
mod shrink;
mod tester;
#[cfg(test)]
mod tests;

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::{Profile, RuleResult, Verdict};
use lcdscope_decoder::{Error, Result};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::bench::Bench;
use crate::device::Coverage;
use crate::script::Script;
use crate::{Device, DeviceOptions};
pub(crate) use cases::steps;
use random::Legal;
pub(crate) use random::defined_only;
use tester::{Outcome, Tester};

/// How to test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SuiteOptions {
    /// How many random scripts follow the named cases.
    pub random_cases: u32,
    /// The same seed gives the same scripts.
    pub seed: u64,
    /// A timing fault on the display's bus fails the run, rather than being a warning.
    pub strict: bool,
    /// The stimulus stays 10 % inside these.
    pub limits: Profile,
    /// End at the first failure, and leave it unshrunk, for when only the verdict matters.
    pub fail_fast: bool,
}

impl Default for SuiteOptions {
    fn default() -> SuiteOptions {
        SuiteOptions { random_cases: 200, seed: 1, strict: false, limits: Profile::default(), fail_fast: false }
    }
}

/// The outcome of a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Results {
    /// The named cases, one called `random` for all random scripts, and when strict one called `bus-timing`.
    pub cases: Vec<Case>,
    /// How many random scripts passed.
    pub random_passed: u32,
    /// Timing faults on the display's bus: the worst of each rule, in words.
    pub warnings: Vec<String>,
    /// The named cases that this device cannot judge. They are not among [`Results::cases`].
    pub skipped: Vec<Skipped>,
    /// Which of the firmware's code the run executed, if the device knows.
    pub coverage: Option<Coverage>,
}

/// A case that neither passed nor failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Skipped {
    /// What it tests.
    pub name: String,
    /// What the device lacks.
    pub reason: String,
}

/// The outcome of one case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// What it tests.
    pub name: String,
    /// Pass, fail or inconclusive.
    pub verdict: Verdict,
    /// Why it did not pass, or nothing.
    pub reason: String,
    /// How to see a failure again.
    pub failure: Option<Failure>,
    /// The earlier case whose failure seems to explain this one's.
    pub same_cause_as: Option<String>,
}

impl Case {
    fn new(name: &str, verdict: Verdict, reason: String) -> Case {
        Case { name: name.to_owned(), verdict, reason, failure: None, same_cause_as: None }
    }
}

/// A script that makes the device crash, or show the wrong screen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// It ends in `expect model`, so that playing it fails too.
    pub script: Script,
    /// Whether it was made as small as possible.
    pub is_shrunk: bool,
    /// The model's screen.
    pub expected: Screen,
    /// The device's screen.
    pub seen: Screen,
}

impl Results {
    /// The worst verdict of any case.
    pub fn verdict(&self) -> Verdict {
        self.cases.iter().map(|case| case.verdict).max().unwrap_or(Verdict::Inconclusive)
    }

    fn add_bus_timing(&mut self, faults: &[RuleResult], is_strict: bool) {
        let describe = |fault: &RuleResult| format!("{}: {}", fault.rule, fault.advice().unwrap_or_default());
        let described = |verdict: Verdict| {
            faults.iter().filter(|fault| fault.verdict == verdict).map(describe).collect::<Vec<_>>()
        };
        self.warnings = described(Verdict::Fail);
        if is_strict {
            let verdict = faults.iter().map(|fault| fault.verdict).max().unwrap_or(Verdict::Pass);
            self.cases.push(Case::new("bus-timing", verdict, described(verdict).join("; ")));
        }
    }
}

/// Runs the suite, and tells `progress` the share that is done. The caller [finishes](Device::finish) the device.
pub fn run(
    device: &mut dyn Device,
    options: &DeviceOptions,
    settings: &SuiteOptions,
    progress: impl Fn(f64),
) -> Result<Results> {
    let bench = Bench::new(device, options, settings.limits.clone())?;
    let legal = Legal::new(options.protocol_id(), &settings.limits, bench.describe().resolution)?;
    let mut named = cases::named(options.protocol_id())?;
    if !bench.is_first_edition() {
        named.extend(exhaustive::cases(options.protocol_id(), &legal)?);
    }
    let (mut tester, mut results) = (Tester::new(bench, !settings.fail_fast), Results::default());
    let total =
        named.iter().map(|case| case.scripts.len()).sum::<usize>() as f64 + f64::from(settings.random_cases);
    let mut done = 0;
    let mut advance = |scripts: usize| {
        done += scripts;
        progress(done as f64 / total);
    };

    for case in &named {
        match tester.named(case)? {
            Outcome::Judged(case) => results.cases.push(*case),
            Outcome::Skipped(reason) => {
                results.skipped.push(Skipped { name: case.name.clone(), reason: reason.to_owned() })
            }
        }
        if settings.fail_fast && results.verdict() == Verdict::Fail {
            return Ok(results);
        }
        advance(case.scripts.len());
    }

    let (scripts, seed) = (random::scripts(options.protocol_id(), &legal), settings.seed.to_le_bytes().repeat(4));
    let mut runner = TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &seed));
    let mut worst: Option<Case> = None;
    for _ in 0..settings.random_cases {
        let tree =
            scripts.new_tree(&mut runner).map_err(|reason| Error::new(reason.to_string(), "Try another seed."))?;
        let case = tester.random(tree)?;
        results.random_passed += u32::from(case.verdict == Verdict::Pass);
        worst = worst.filter(|worst| worst.verdict >= case.verdict).or(Some(case));
        if worst.as_ref().is_some_and(|case| case.verdict == Verdict::Fail) {
            break;
        }
        advance(1);
    }
    results.cases.extend(worst);

    results.add_bus_timing(&tester.bus_faults, settings.strict);
    results.coverage = device.coverage()?;
    Ok(results)
}
