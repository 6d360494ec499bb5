//! The results of testing a device, as text, JSON and JUnit.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::printable;
use lcdscope_decoder::timing::Verdict;
use serde_json::{Value, json};

use crate::text::{both_screens, indented, style};
use crate::{json, junit};

/// One run of the conformance suite.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Suite {
    /// What was tested.
    pub device: String,
    /// The adapter's protocol.
    pub protocol: String,
    /// The seed of the random scripts.
    pub seed: u64,
    /// How many of them passed.
    pub random_passed: u32,
    /// Timing faults on the display's bus.
    pub warnings: Vec<String>,
    cases: Vec<Case>,
}

#[derive(Clone, Debug)]
struct Case {
    name: String,
    verdict: Verdict,
    reason: String,
    evidence: Option<Evidence>,
}

/// What shows a failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evidence {
    script: String,
    screens: [Screen; 2],
    saved_as: Option<String>,
}

impl Evidence {
    /// A script with the screen that it should give and the one it gave. Text shows only those that were saved.
    pub fn new(script: String, expected: Screen, seen: Screen, saved_as: Option<String>) -> Evidence {
        Evidence { script, screens: [expected, seen], saved_as }
    }

    fn text(&self) -> String {
        let screens = both_screens([("the model", &self.screens[0]), ("the device", &self.screens[1])]);
        let saved =
            self.saved_as.as_ref().map(|path| format!(", saved as {}", printable(path))).unwrap_or_default();
        format!("{screens}The script{saved}:\n{}", indented(&self.script, 2))
    }
}

impl Suite {
    /// Adds a case, with why it did not pass.
    pub fn add(&mut self, name: &str, verdict: Verdict, reason: &str, evidence: Option<Evidence>) {
        self.cases.push(Case { name: name.to_owned(), verdict, reason: reason.to_owned(), evidence });
    }

    fn verdict(&self) -> Verdict {
        self.cases.iter().map(|case| case.verdict).max().unwrap_or(Verdict::Inconclusive)
    }

    /// Each case that did not pass, the warnings, and the verdict.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for case in self.cases.iter().filter(|case| case.verdict != Verdict::Pass) {
            text += &format!("{} {}: {}\n", style::verdict(case.verdict), case.name, printable(&case.reason));
            if let Some(evidence) = case.evidence.as_ref().filter(|evidence| evidence.saved_as.is_some()) {
                text += &(indented(&evidence.text(), 2) + "\n");
            }
        }
        for warning in &self.warnings {
            text += &format!("{0}warning: on the display's bus, {warning}{0:#}\n", style::WARNING);
        }
        let named = || self.cases.iter().filter(|case| case.name != "random");
        let passed = named().filter(|case| case.verdict == Verdict::Pass).count();
        let (verdict, all, random, seed) =
            (style::verdict(self.verdict()), named().count(), self.random_passed, self.seed);
        text + &format!(
            "{verdict}: {passed} of {all} named cases and {random} random scripts passed (seed {seed})\n"
        )
    }

    /// One line of JSON.
    pub fn json(&self) -> String {
        let case = |case: &Case| {
            let failure = case.evidence.as_ref().map(|Evidence { script, screens, saved_as }| {
                json!({ "script": script, "file": saved_as, "expected": json::screen_value(&screens[0]), "seen": json::screen_value(&screens[1]) })
            });
            json!({ "name": case.name, "verdict": case.verdict.name(), "reason": case.reason, "failure": failure })
        };
        json::line(&json!({
            "verdict": self.verdict().name(),
            "device": self.device,
            "protocol": self.protocol,
            "seed": self.seed,
            "random_passed": self.random_passed,
            "warnings": self.warnings,
            "cases": self.cases.iter().map(case).collect::<Value>(),
        }))
    }

    /// JUnit XML.
    pub fn junit(&self) -> String {
        let case = |case: &Case| {
            let evidence =
                case.evidence.as_ref().map(|evidence| format!("\n{}Seed: {}", evidence.text(), self.seed));
            junit::Case::new(&case.name, case.verdict, case.reason.clone() + &evidence.unwrap_or_default())
        };
        junit::suite(
            &format!("{} on {}", self.protocol, self.device),
            &self.cases.iter().map(case).collect::<Vec<_>>(),
        )
    }
}
