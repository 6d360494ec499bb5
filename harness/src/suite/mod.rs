//! Tests an adapter as a black box: named cases, then random scripts, all judged against the reference model.
//!
//! ```
//! use lcdscope_decoder::Protocol;
//! use lcdscope_decoder::timing::Verdict;
//! use lcdscope_harness::suite::{self, SuiteOptions};
//! use lcdscope_harness::{DeviceOptions, device};
//!
//! let options = DeviceOptions::new(Protocol::Seg7Pulse);
//! let mut adapter = device::open("emu", &options)?;
//! let mut settings = SuiteOptions::default();
//! settings.random_cases = 5;
//! let results = suite::run(adapter.as_mut(), &options, &settings, |_share_done| {})?;
//! assert_eq!(results.verdict(), Verdict::Pass);
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

mod cases;
mod random;
mod shrink;
#[cfg(test)]
mod tests;

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::{Profile, RuleResult, Verdict};
use lcdscope_decoder::{Error, ErrorKind, Result};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::bench::{Bench, Run};
use crate::script::{Expectation, Script, Step};
use crate::{Device, DeviceOptions};
use shrink::Shrinker;

/// Broken firmware fails many named cases for one reason, so only the first few are shrunk.
const MOST_SHRUNK: usize = 3;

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
}

impl Default for SuiteOptions {
    fn default() -> SuiteOptions {
        SuiteOptions { random_cases: 200, seed: 1, strict: false, limits: Profile::default() }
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
}

/// A script that makes the device show the wrong screen.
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
}

/// Runs the suite, and tells `progress` the share that is done. The caller [finishes](Device::finish) the device.
pub fn run(
    device: &mut dyn Device,
    options: &DeviceOptions,
    settings: &SuiteOptions,
    progress: impl Fn(f64),
) -> Result<Results> {
    let bench = Bench::new(device, options, settings.limits.clone())?;
    let scripts = random::scripts(options.protocol, &settings.limits, bench.resolution())?;
    let (mut tester, mut results) = (Tester { bench, bus_faults: Vec::new(), failures: 0 }, Results::default());
    let named = cases::named(options.protocol)?;
    let total = named.len() as f64 + f64::from(settings.random_cases);
    for (name, steps) in named {
        results.cases.push(tester.case(&name, steps, |_| Ok(()))?);
        progress(results.cases.len() as f64 / total);
    }

    let seed: Vec<u8> = settings.seed.to_le_bytes().repeat(4);
    let mut runner = TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &seed));
    let mut worst: Option<Case> = None;
    for done in 0..settings.random_cases {
        let mut tree =
            scripts.new_tree(&mut runner).map_err(|reason| Error::new(reason.to_string(), "Try another seed."))?;
        let steps = random::defined_only(options.protocol, &tree.current());
        tester.failures = 0;
        let case = tester.case("random", steps, |shrinker| shrinker.simplify(&mut tree))?;
        results.random_passed += u32::from(case.verdict == Verdict::Pass);
        worst = worst.filter(|worst| worst.verdict >= case.verdict).or(Some(case));
        if worst.as_ref().is_some_and(|case| case.verdict == Verdict::Fail) {
            break;
        }
        progress((results.cases.len() as f64 + f64::from(done + 1)) / total);
    }
    results.cases.extend(worst);

    let describe = |fault: &RuleResult| format!("{}: {}", fault.rule, fault.advice().unwrap_or_default());
    let faults = |verdict: Verdict| {
        tester.bus_faults.iter().filter(|fault| fault.verdict == verdict).map(describe).collect::<Vec<_>>()
    };
    results.warnings = faults(Verdict::Fail);
    if settings.strict {
        let verdict = tester.bus_faults.iter().map(|fault| fault.verdict).max().unwrap_or(Verdict::Pass);
        results.cases.push(Case {
            name: "bus-timing".to_owned(),
            verdict,
            reason: faults(verdict).join("; "),
            failure: None,
        });
    }
    Ok(results)
}

struct Tester<'a> {
    bench: Bench<'a>,
    /// Per rule, the worst result that is not inside its limit.
    bus_faults: Vec<RuleResult>,
    failures: usize,
}

impl Tester<'_> {
    fn case(
        &mut self,
        name: &str,
        steps: Vec<Step>,
        simplify: impl FnOnce(&mut Shrinker<'_, '_>) -> Result<()>,
    ) -> Result<Case> {
        let case = |verdict: Verdict, reason: String, failure: Option<Failure>| Case {
            name: name.to_owned(),
            verdict,
            reason,
            failure,
        };
        let run = match self.confirmed_failure(&steps) {
            Ok(None) => return Ok(case(Verdict::Pass, String::new(), None)),
            Ok(Some(run)) => run,
            Err(error) if self.bench.is_passing_trouble(&error) => {
                return Ok(case(Verdict::Inconclusive, error.cause().to_owned(), None));
            }
            Err(error) => return Err(error),
        };
        self.failures += 1;
        let (mut shrinker, is_shrunk) =
            (Shrinker { bench: &mut self.bench, steps, run }, self.failures <= MOST_SHRUNK);
        if is_shrunk {
            simplify(&mut shrinker)?;
            shrinker.prune()?;
        }
        let Run { steps, expected, seen, difference, .. } = shrinker.run;
        let script = Script::of(
            name,
            [vec![Step::Protocol(self.bench.protocol())], steps, vec![Step::Expect(Expectation::Model)]].concat(),
        );
        Ok(case(Verdict::Fail, difference.unwrap_or_default(), Some(Failure { script, is_shrunk, expected, seen })))
    }

    /// A failure counts only if it comes again, since a bench can disturb a waveform unseen.
    fn confirmed_failure(&mut self, steps: &[Step]) -> Result<Option<Run>> {
        let first = self.bench.run(steps, |_| {})?;
        for result in first.bus.rules.into_iter().filter(|result| result.verdict >= Verdict::Inconclusive) {
            match self.bus_faults.iter_mut().find(|known| known.rule == result.rule) {
                Some(known) if (result.verdict, -result.worst.share()) > (known.verdict, -known.worst.share()) => {
                    *known = result
                }
                Some(_) => {}
                None => self.bus_faults.push(result),
            }
        }
        let Some(difference) = first.difference else { return Ok(None) };
        let second = self.bench.run(steps, |_| {})?;
        if second.difference.is_none() {
            let cause = format!("once {difference}, but the same script passed when it was run again");
            return Err(Error::new(cause, "Check the bench.").of_kind(ErrorKind::Inconclusive));
        }
        Ok(Some(second))
    }
}
