//! How well a guess explains the traffic.

/// One named check of detection.
///
/// Its weight is in points. A point stands for a check that other traffic would pass about half of the time, so a
/// command with a known code and a plausible argument is worth a few.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Criterion {
    name: &'static str,
    weight: f64,
    times: usize,
    sentence: &'static str,
    reason: &'static str,
}

impl Criterion {
    /// The weight of a check that no amount of other evidence makes up for.
    pub const RULES_OUT: f64 = -100.0;

    /// `sentence` says what is the case where it holds, and `reason` why that weighs so much.
    pub const fn new(name: &'static str, weight: f64, sentence: &'static str, reason: &'static str) -> Criterion {
        Criterion { name, weight, times: 1, sentence, reason }
    }

    /// The same check, which counts each time that it holds, up to so many times.
    pub const fn up_to(self, times: usize) -> Criterion {
        Criterion { times, ..self }
    }
}

/// Declares a table of checks: `NAME = weight, up to N, "sentence", "reason for the weight";`.
macro_rules! criteria {
    ($($name:ident = $weight:expr, $(up to $times:literal,)? $sentence:literal, $reason:literal;)+) => {$(
        const $name: $crate::base::Criterion =
            $crate::base::Criterion::new(stringify!($name), $weight, $sentence, $reason)$(.up_to($times))?;
    )+};
}
pub(crate) use criteria;

/// What one check found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The check's name, such as `stop-bits`.
    pub name: String,
    /// What is the case where it holds.
    pub sentence: String,
    /// Why it weighs what it does.
    pub reason: &'static str,
    /// Positive in favour, negative against, and zero where it does not hold.
    pub points: f64,
}

/// What speaks for and against one reading of the traffic.
///
/// A display needs more than 8 points from its transport and controller together to beat the bare link.
///
/// ```
/// use lcdscope_decoder::{Criterion, Evidence};
///
/// const SET_UP: Criterion = Criterion::new("set-up", 4.0, "commands of a set-up", "one code in 16 is one").up_to(3);
/// const UNKNOWN: Criterion = Criterion::new("unknown", -4.0, "an unknown command", "few drivers send one");
/// let evidence = Evidence::default().count(SET_UP, 5).check(UNKNOWN, true).explaining(0.5);
/// assert_eq!(evidence.points(), 2.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    outcomes: Vec<Outcome>,
    explained: f64,
    family: Option<&'static str>,
    reasons: Vec<String>,
}

impl Default for Evidence {
    /// Nothing for it, and nothing against it.
    fn default() -> Evidence {
        Evidence { outcomes: Vec::new(), explained: 1.0, family: None, reasons: Vec::new() }
    }
}

impl Evidence {
    /// The points that beat "unknown". Other traffic gets there about once in a thousand tries.
    pub const NEEDED: f64 = 10.0;

    /// Adds a check with its measurement: whether it holds, or how far it does from 0 to 1.
    pub fn check(self, criterion: Criterion, measurement: impl Into<f64>) -> Evidence {
        let Criterion { name, weight, times, sentence, reason } = criterion;
        let points = weight * measurement.into().max(0.0).min(times as f64);
        self.add(Outcome { name: name.to_lowercase().replace('_', "-"), sentence: sentence.into(), reason, points })
    }

    /// Adds a check that holds so many times.
    pub fn count(self, criterion: Criterion, times: usize) -> Evidence {
        self.check(criterion, times as f64)
    }

    /// Adds points for a check that has no name. `reason` says in a few words what holds.
    pub fn with(self, points: f64, reason: impl Into<String>) -> Evidence {
        self.add(Outcome { name: "unnamed".to_owned(), sentence: reason.into(), reason: "none is stated", points })
    }

    /// Adds `points` only if a check that has no name holds.
    pub fn when(self, holds: bool, points: f64, reason: impl Into<String>) -> Evidence {
        if holds { self.with(points, reason) } else { self }
    }

    fn add(mut self, outcome: Outcome) -> Evidence {
        self.reasons.extend((outcome.points > 0.0).then(|| outcome.sentence.clone()));
        self.outcomes.push(outcome);
        self
    }

    /// Sets the share of the traffic that makes sense in this reading. The points in favour count by that share.
    pub fn explaining(self, share: f64) -> Evidence {
        Evidence { explained: share.clamp(0.0, 1.0), ..self }
    }

    /// Where it `holds`, says that the traffic is not this chip's but a relative's, such as `a one-bit OLED`.
    pub fn suggesting(self, holds: bool, family: &'static str) -> Evidence {
        Evidence { family: self.family.or(holds.then_some(family)), ..self }
    }

    /// The family of displays that the traffic suggests, where it is for none that is known.
    pub fn family(&self) -> Option<&'static str> {
        self.family
    }

    /// The share of the traffic that makes sense, from 0 to 1.
    pub fn explained(&self) -> f64 {
        self.explained
    }

    fn worth(&self, outcome: &Outcome) -> f64 {
        if outcome.points > 0.0 { outcome.points * self.explained } else { outcome.points }
    }

    /// The balance.
    pub fn points(&self) -> f64 {
        self.outcomes.iter().map(|outcome| self.worth(outcome)).sum()
    }

    /// Whether it beats "unknown" on its own.
    pub fn is_convincing(&self) -> bool {
        self.points() >= Evidence::NEEDED
    }

    /// Each check, with the points that it adds to the balance.
    pub fn outcomes(&self) -> impl Iterator<Item = Outcome> {
        self.outcomes.iter().map(|outcome| Outcome { points: self.worth(outcome), ..outcome.clone() })
    }

    /// What speaks for it.
    pub fn reasons(&self) -> &[String] {
        &self.reasons
    }
}
