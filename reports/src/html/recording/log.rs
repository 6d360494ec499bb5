//! The lines of the timeline, thinned evenly when there are too many.

use std::collections::BTreeSet;

use lcdscope_decoder::timing::{Check, Verdict};
use lcdscope_decoder::{Finding, Severity, Span, Time, printable};

use super::block::{Block, Writer};
use super::grid::{Grid, touches_any};
use super::ordered;
use crate::story::Line;
use crate::text::with_hint;

/// The page searches all lines at once, and unpacks them as it opens.
const MOST_LINES: usize = 120_000;
const MOST_TEXT: usize = 8_000_000;

/// In the order of `VOICES` in `script/recording.js`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::html) enum Gravity {
    Command,
    Note,
    Warning,
    Doubt,
    Error,
}

/// A line as the page shows it.
pub(in crate::html) struct Entry {
    pub(in crate::html) span: Span,
    pub(in crate::html) gravity: Gravity,
    pub(in crate::html) text: String,
}

impl Gravity {
    fn of(verdict: Verdict, is_note: bool) -> Gravity {
        match verdict {
            Verdict::Fail => Gravity::Error,
            Verdict::Inconclusive => Gravity::Doubt,
            _ if is_note => Gravity::Note,
            _ => Gravity::Warning,
        }
    }
}

impl Entry {
    fn of_finding(span: Span, text: &str, finding: &Finding) -> Entry {
        let gravity = Gravity::of(finding.verdict, finding.severity == Severity::Note);
        Entry { span, gravity, text: with_hint(text, finding.hint.as_deref()) }
    }
}

/// The lines of one gravity. Each is thinned apart, so that a flood of one cannot push out another.
struct Class {
    grid: Grid,
    /// Each with its number among all lines.
    lines: Vec<(u64, Entry)>,
}

pub(in crate::html) struct Log {
    /// By [`Gravity`].
    classes: [Class; 5],
    /// Lines that touch these stretches are not thinned.
    protected: Vec<Span>,
    text: usize,
    /// How many lines decoding gave, kept or not.
    told: u64,
    /// The kinds of the findings among them.
    kinds: BTreeSet<&'static str>,
    /// What only the check knows of.
    judged: Vec<Entry>,
}

impl Log {
    pub(super) fn new(origin: Time) -> Log {
        let class = |_| Class { grid: Grid::new(origin), lines: Vec::new() };
        let (protected, text, told, kinds, judged) = Default::default();
        Log { classes: std::array::from_fn(class), protected, text, told, kinds, judged }
    }

    /// Adds the causes and the broken rules of which decoding says nothing, such as a bus's set-up times.
    pub(super) fn add_check(&mut self, check: &Check, window: Span) {
        for cause in check.causes.iter().filter(|cause| !self.kinds.contains(cause.finding.kind)) {
            self.judged.push(Entry::of_finding(cause.first, &cause.finding.message, &cause.finding));
        }
        for result in check.rules.iter().filter(|result| !self.kinds.contains(result.id.name)) {
            let is_allowed = check.allowed.contains(&result.rule);
            // A thin margin is only a note here, so that its mark differs from that of lost traffic.
            let gravity = if is_allowed { Gravity::Note } else { Gravity::of(result.verdict, true) };
            let violations = result.violations.iter().map(|it| (it.measurement.span, it.effect.clone()));
            let worst = result.advice().filter(|_| result.violations.is_empty()).map(|it| (result.worst.span, it));
            self.judged.extend(violations.chain(worst).map(|(span, text)| Entry {
                span: ordered(span),
                gravity,
                text,
            }));
        }
        self.judged.retain(|entry| entry.span.touches(window));
    }

    /// How many lines there are, kept or not.
    pub(in crate::html) fn total(&self) -> u64 {
        self.told + self.judged.len() as u64
    }

    /// Counts a line, and keeps it if it is the first in its cell of the grid.
    pub(super) fn add(&mut self, line: Line) {
        let line = match &line.finding {
            Some(finding) => {
                self.kinds.insert(finding.kind);
                Entry::of_finding(line.span, &line.text, finding)
            }
            None => Entry { span: line.span, gravity: Gravity::Command, text: line.text },
        };
        let Class { grid, lines } = &mut self.classes[line.gravity as usize];
        let is_crowded = |last: &(u64, Entry)| grid.cell(last.1.span.start) == grid.cell(line.span.start);
        if grid.is_finest() || !lines.last().is_some_and(is_crowded) {
            self.text += line.text.len();
            lines.push((self.told, line));
        }
        self.told += 1;
        if self.kept() > MOST_LINES || self.text > MOST_TEXT {
            self.thin();
        }
    }

    /// Only counts a line that touches none of some stretches.
    pub(super) fn add_within(&mut self, line: Line, stretches: &[Span]) {
        if touches_any(stretches, line.span) { self.add(line) } else { self.told += 1 }
    }

    pub(in crate::html) fn kept(&self) -> usize {
        self.judged.len() + self.classes.iter().map(|class| class.lines.len()).sum::<usize>()
    }

    /// Drops a quarter or more of the largest class. Returns false if nothing can go.
    fn thin(&mut self) -> bool {
        let before = self.kept();
        let Some(Class { grid, lines }) = self.classes.iter_mut().max_by_key(|class| class.lines.len()) else {
            return false;
        };
        let goal = lines.len() * 3 / 4;
        // The start of a capture holds the display's set-up, and the waveform's detail.
        let spared = lines.get(lines.len() / 3).map_or(0, |entry| entry.0);
        while lines.len() > goal && grid.widen() {
            lines.dedup_by(|(number, line), (_, earlier)| {
                grid.cell(line.span.start) == grid.cell(earlier.span.start)
                    && *number >= spared
                    && !touches_any(&self.protected, line.span)
            });
        }
        self.text = self.classes.iter().flat_map(|class| &class.lines).map(|entry| entry.1.text.len()).sum();
        self.kept() < before || !std::mem::take(&mut self.protected).is_empty()
    }

    pub(super) fn fit(&mut self, allowance: usize) {
        while self.block().size() > allowance && self.thin() {}
    }

    /// Takes in the lines that a second read found within some stretches.
    pub(super) fn merge(&mut self, other: Log, stretches: &[Span]) {
        self.protected = stretches.to_vec();
        for (class, more) in self.classes.iter_mut().zip(other.classes) {
            class.lines.extend(more.lines);
            class.lines.sort_by_key(|entry| entry.0);
            class.lines.dedup_by_key(|entry| entry.0);
        }
    }

    /// Those of each gravity, the gravest first.
    pub(super) fn findings(&self) -> impl Iterator<Item = &[(u64, Entry)]> {
        self.classes[Gravity::Note as usize..].iter().rev().map(|class| &class.lines[..])
    }

    /// In the order of their starts, each with the number of lines that were left out before it.
    pub(in crate::html) fn lines(&self) -> Vec<(u64, &Entry)> {
        let mut lines: Vec<_> =
            self.classes.iter().flat_map(|class| &class.lines).map(|(number, line)| (*number, line)).collect();
        lines.sort_by_key(|entry| entry.0);
        let mut expected = 0;
        for (number, _) in &mut lines {
            *number -= std::mem::replace(&mut expected, *number + 1);
        }
        lines.extend(self.judged.iter().map(|entry| (0, entry)));
        lines.sort_by_key(|entry| entry.1.span.start);
        lines
    }

    /// All the texts, one to a line. Then for each: its span, its gravity, and how many were left out before it.
    pub(in crate::html) fn block(&self) -> Block {
        let lines = self.lines();
        let texts: Vec<_> = lines.iter().map(|entry| printable(&entry.1.text)).collect();
        let mut writer = Writer::default();
        writer.bytes(texts.join("\n").as_bytes());
        for (left_out, line) in lines {
            writer.span(ordered(line.span));
            writer.number(line.gravity as u64);
            writer.number(left_out);
        }
        writer.seal()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::story::Voice;

    #[test]
    fn a_flood_of_commands_leaves_the_start_and_every_finding() {
        let mut log = Log::new(Time::ZERO);
        for step in 0..400_000 {
            let finding = (step % 50_000 == 777).then(|| Box::new(Finding::error("x", "x")));
            let (span, voice) = (Span::new(Time::us(step), Time::us(step + 1)), Voice::Command);
            log.add(Line { span, voice, text: "x".into(), finding });
        }
        let lines = log.lines();
        assert!(lines.len() <= MOST_LINES && lines[..20_000].iter().all(|entry| entry.0 == 0));
        assert_eq!(log.findings().flatten().count(), 8);
        assert!(lines.iter().all(|entry| entry.0 < 20), "the thinning is even");
    }
}
