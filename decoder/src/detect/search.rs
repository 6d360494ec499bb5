//! Judges a capture window by window, in bounded memory. A file and a live stream go through the same steps.

use std::borrow::Cow;

use super::candidate::{Candidate, Standing};
use super::confidence::Explanation;
use super::context::{Context, Goal};
use super::news::{News, Watch};
use super::reading::{Findings, Reading};
use super::{named, unaided};
use crate::base::{Note, Result, RoleId, Setting, Time};
use crate::capture::{Capture, Edge, Header};
use crate::options::Options;
use crate::signal::{Channels, Names, Window};

/// How many new edges each window holds: a set-up and a first picture on a serial bus.
const WINDOW_EDGES: usize = 1 << 15;
/// How many edges are searched before decoding begins: for a further display, for one on a bare bus, and at most.
/// Those take about a hundredth, a tenth and a few seconds.
const EDGES_FOR_A_FURTHER_DISPLAY: usize = 1 << 16;
const EDGES_ON_A_BARE_BUS: usize = 1 << 20;
const MOST_EDGES: usize = 1 << 25;
/// Up to so many of those are kept for decoding, which otherwise reads the file anew.
const MOST_KEPT: usize = 1 << 17;
/// Judging costs about the same for each channel that moves. It stops after so many, summed over the windows.
const MOST_CHANNELS_JUDGED: usize = 240;
/// Traffic is news once it has grown by this factor, and so is whatever it goes on with in the next window.
const NEWS: usize = 2;
/// With fewer edges of its own, a protocol may have been crowded out of the window.
const ENOUGH_EDGES: usize = 256;

pub(crate) struct Search {
    header: Header,
    names: Names,
    options: Options,
    goal: Goal,
    window: Window,
    findings: Findings,
    news: News,
    watch: Watch,
    /// The edges in the window that is being filled, and in all.
    new_edges: usize,
    edges: usize,
    channels_judged: usize,
    /// The window before had news, which may go on in this one.
    follows_news: bool,
}

impl Search {
    pub(crate) fn new(capture: &Capture, options: &Options, goal: Goal) -> Result<Search> {
        let named = options.named_protocol().map(|id| options.registry.find(id.name())).transpose()?;
        let (header, window) = (capture.header().clone(), Window::new(capture));
        let roles: Vec<RoleId> =
            options.registry.pairs().flat_map(|(controller, pairing)| pairing.roles(controller)).collect();
        let (names, news) = (Names::new(&header, &roles), News::new(header.channels.len()));
        let (options, findings, watch) = (options.with_protocol(named), Findings::default(), Watch::default());
        Ok(Search {
            header,
            names,
            options,
            goal,
            window,
            findings,
            news,
            watch,
            new_edges: 0,
            edges: 0,
            channels_judged: 0,
            follows_news: true,
        })
    }

    /// Searches a file as far as is worth it. The capture goes on after the edges that are returned.
    pub(crate) fn of_file(capture: &mut Capture, options: &Options, goal: Goal) -> Result<(Search, Vec<Edge>)> {
        let (mut search, mut edges) = (Search::new(capture, options, goal)?, Vec::new());
        let is_whole = search.read(capture, &mut edges, -Time::MAX)?;
        if let Some(from) = options.from.filter(|_| search.standing() < Some(Standing::Link)) {
            let mut later = Search::new(capture, options, goal)?;
            later.read(&mut capture.reopen()?, &mut Vec::new(), from)?;
            search = if later.standing() > search.standing() { later } else { search };
        }
        if !is_whole {
            (*capture, edges) = (capture.reopen()?, Vec::new());
        }
        Ok((search, edges))
    }

    /// Reads on, and leaves out what comes before `from`. Returns whether `edges` holds all that was read.
    fn read(&mut self, capture: &mut Capture, edges: &mut Vec<Edge>, from: Time) -> Result<bool> {
        let (mut is_whole, mut budget) = (true, MOST_EDGES);
        while !self.window.is_at_end
            && (self.edges < budget || self.new_edges > 0)
            && self.channels_judged <= MOST_CHANNELS_JUDGED
        {
            is_whole &= edges.len() <= MOST_KEPT;
            edges.truncate(if is_whole { usize::MAX } else { 0 });
            let first = edges.len();
            capture.read(edges)?;
            if capture.span().end < from {
                self.window.extend(&edges[first..], capture);
                self.window.drop_before(self.window.end);
            } else if self.take(&edges[first..], capture, from)? {
                budget = self.budget();
            }
        }
        Ok(is_whole)
    }

    /// Takes the edges that were last read from the capture. Returns whether they complete a window that is judged.
    pub(crate) fn take(&mut self, edges: &[Edge], capture: &mut Capture, from: Time) -> Result<bool> {
        self.window.extend(edges, capture);
        self.window.drop_before(from);
        self.news.count(edges, capture);
        (self.new_edges, self.edges) = (self.new_edges + edges.len(), self.edges + edges.len());
        if self.new_edges < WINDOW_EDGES + self.header.channels.len() && !self.window.is_at_end {
            return Ok(false);
        }
        let has_doubled = self.findings.is_empty() || self.news.has_grown(&self.watch, NEWS);
        // With nothing found, the last window may be all that follows long noise.
        let is_due = self.has_news() || self.window.is_at_end && self.standing() < Some(Standing::Link);
        if is_due {
            let (mut window, mut findings) = (std::mem::take(&mut self.window), std::mem::take(&mut self.findings));
            self.judge(&mut window, &mut findings)?;
            self.news.judged(&findings.winners, &window, capture);
            (self.watch, self.channels_judged) =
                (self.news.watch(&findings.winners), self.channels_judged + window.movers().len());
            (self.window, self.findings) = (window, findings);
        }
        (self.follows_news, self.new_edges) = (has_doubled, 0);
        if !self.window.is_at_end {
            self.window.move_on();
        }
        Ok(is_due)
    }

    /// An error is one that no further window can mend.
    fn judge(&self, window: &mut Window, findings: &mut Findings) -> Result<()> {
        let is_first = findings.is_empty();
        if findings.winners.is_empty() && self.options.glitch != Some(Time::ZERO) {
            window.drop_power_on_noise();
        }
        self.add_winners(window, findings)?;
        if is_first && self.header.unit_assumed && best_standing(findings) < Some(Standing::Link) {
            findings.notes.extend(self.better_unit(window));
        }
        Ok(())
    }

    fn add_winners(&self, window: &Window, findings: &mut Findings) -> Result<()> {
        let channels = &Channels::new(&self.header, &self.names, window, &self.options.pins)?;
        let context =
            Context { channels, options: &self.options, settings: &self.options.settings(), goal: self.goal };
        let (contest, winners) =
            self.options.named_protocol().map_or_else(|| unaided::judge(context), |id| named::judge(context, id));
        findings.add(contest.candidates, winners, window);
        Ok(())
    }

    /// For a file whose times have no unit: another one that makes the traffic decode.
    fn better_unit(&self, window: &Window) -> Option<Note> {
        [("ms", 1_000), ("us", 1_000_000), ("ns", 1_000_000_000)].into_iter().find_map(|(unit, divisor)| {
            let mut findings = Findings::default();
            self.add_winners(&window.shrunk(divisor), &mut findings).ok()?;
            let id =
                findings.winners.iter().find(|it| it.candidate.standing() > Standing::Guess)?.candidate.pairing.id;
            let text = format!("the times name no unit and are taken as seconds; in {unit} they decode as {id}");
            Some(Note::new(text).with_hint(Setting::TimeUnit.to(unit)))
        })
    }

    fn standing(&self) -> Option<Standing> {
        best_standing(&self.findings)
    }

    /// How many edges are worth searching before decoding begins, given what is found so far.
    fn budget(&self) -> usize {
        let found = || self.findings.winners.iter().map(|winner| &winner.candidate);
        let has_enough =
            |it: &Candidate| it.standing() > Standing::Guess && it.link.sample.changes.len() >= ENOUGH_EDGES;
        let is_named = self.options.named_protocol().is_some();
        let is_final = |it: &Candidate| it.beats_unknown() && (is_named || !it.is_bare()) && has_enough(it);
        let is_wanted = |it: &Candidate| self.goal.wants((it.controller, it.pairing), &self.options);
        match &self.watch {
            _ if !found().any(has_enough) => MOST_EDGES,
            Watch { channels, addresses: 0 } if channels.is_empty() => 0,
            _ if self.goal.picks_one(&self.options) && found().any(is_final) => 0,
            _ if self.goal.is_thorough || is_named || !found().any(is_wanted) => MOST_EDGES,
            _ if found().any(|it| !it.is_bare()) || found().all(|it| it.channels().count() == 1) => {
                EDGES_FOR_A_FURTHER_DISPLAY
            }
            _ => EDGES_ON_A_BARE_BUS,
        }
    }

    /// What could still bring another reading after the time that is searched to, if a thorough search would go on.
    pub(crate) fn left_to_watch(&self) -> Option<(Watch, Time)> {
        let has_left_some = !self.window.is_at_end && (1..MOST_EDGES).contains(&self.budget());
        has_left_some.then(|| (self.watch.clone(), self.window.end))
    }

    /// Whether the window that is being filled has anything that could bring another reading.
    pub(crate) fn has_news(&self) -> bool {
        self.findings.is_empty() || self.news.has_grown(&self.watch, if self.follows_news { 1 } else { NEWS })
    }

    /// The reading so far, with the window that is being filled. `again` reads the capture anew.
    pub(crate) fn reading(&self, again: &dyn Fn() -> Result<Capture>, is_live: bool) -> Result<Reading> {
        let (mut window, mut findings) = (Cow::Borrowed(&self.window), self.findings.clone());
        if is_live && self.has_news() {
            self.judge(window.to_mut(), &mut findings)?;
        }
        findings.reading(again, &self.header, &window, &self.options, self.goal)
    }

    /// A file's reading, and the candidates behind it.
    pub(crate) fn explained(mut self, again: &dyn Fn() -> Result<Capture>) -> (Result<Reading>, Vec<Explanation>) {
        let reading = self.findings.reading(again, &self.header, &self.window, &self.options, self.goal);
        (reading, self.findings.explanations(&self.header))
    }
}

fn best_standing(findings: &Findings) -> Option<Standing> {
    findings.winners.iter().map(|winner| winner.candidate.standing()).max()
}
