//! One capture on its way through the decoder.

mod endpoint;
mod identify;
mod ledger;
mod limits;
mod live;
mod pipeline;
mod revision;
mod setup;
mod still;

pub use endpoint::Endpoint;
pub use identify::{Identification, identify, identify_all};
use live::Live;
pub use setup::Setup;
use still::Still;

use crate::base::{Causes, Error, Result, RuleId, Screen, Setting, Sink, Time};
use crate::capture::{Capture, Edge};
use crate::detect::{Goal, Reading, Search, Wanted, Watch};
use crate::options::Options;
use crate::signal::{Batch, PinReader};
use crate::timing::Check;

/// Decodes every display of a capture in one pass. The [crate's page](crate) has an example.
///
/// A method that speaks of one display means the first, and so does a [`Sink`]. [`Sink::for_display`] takes the others'.
pub struct Analysis {
    capture: Capture,
    options: Options,
    wanted: Wanted,
    /// There is at least one.
    displays: Vec<Endpoint>,
    /// One for each display.
    pins: Vec<PinReader>,
    batch: Batch,
    lookout: Lookout,
    revisions: usize,
    /// How far the capture has ever been read. A revision reads it again.
    furthest: Time,
    /// It keeps statistics for a check.
    measures: bool,
    is_finished: bool,
}

/// How it would learn of a display that detection has not seen yet.
enum Lookout {
    /// There can be none.
    None,
    /// A file is searched on if something that is watched has traffic after the time that it is searched to.
    File(Watch, Time),
    Live(Box<Live>),
}

impl Analysis {
    /// Looks at the capture to find whatever `options` leave open.
    pub fn new(capture: Capture, options: &Options) -> Result<Analysis> {
        Analysis::among(capture, options, Goal { wanted: Wanted::by(options), is_thorough: false })
    }

    pub(crate) fn among(mut capture: Capture, options: &Options, goal: Goal) -> Result<Analysis> {
        let detect = |capture: &mut Capture| -> Result<_> {
            let (lookout, reading, read_ahead) = Analysis::first_reading(capture, options, goal)?;
            reading.choices[0].ambiguity.clone().map_or(Ok(()), Err)?;
            Ok((lookout, identify::endpoints(&reading, capture.header(), options, goal.wanted)?, read_ahead))
        };
        let (lookout, displays, read_ahead) =
            detect(&mut capture).map_err(|error| error.in_file(capture.name()))?;
        let mut analysis = Analysis { lookout, ..Analysis::of(capture, options, goal.wanted) };
        analysis.decode(displays, read_ahead);
        Ok(analysis)
    }

    fn first_reading(
        capture: &mut Capture,
        options: &Options,
        goal: Goal,
    ) -> Result<(Lookout, Reading, Vec<Edge>)> {
        if capture.is_live() {
            let (live, reading) = Live::begin(capture, options, goal)?;
            let history = live.history.clone();
            return Ok((Lookout::Live(Box::new(live)), reading, history));
        }
        let (search, read_ahead) = Search::of_file(capture, options, goal)?;
        let lookout = search.left_to_watch().map_or(Lookout::None, |(watch, after)| Lookout::File(watch, after));
        Ok((lookout, search.reading(&|| capture.reopen(), false)?, read_ahead))
    }

    /// It has no displays yet.
    fn of(capture: Capture, options: &Options, wanted: Wanted) -> Analysis {
        let (options, (displays, pins, batch, revisions, measures, is_finished)) =
            (options.clone(), Default::default());
        Analysis {
            furthest: capture.header().start,
            capture,
            options,
            wanted,
            displays,
            pins,
            batch,
            lookout: Lookout::None,
            revisions,
            measures,
            is_finished,
        }
    }

    /// Goes on with these displays, and with these edges before the capture's next ones.
    fn decode(&mut self, displays: Vec<Endpoint>, read_ahead: Vec<Edge>) {
        self.pins = displays.iter().map(|display| display.pin_reader(&mut self.capture)).collect();
        (self.displays, self.batch) = (displays, Batch::new(read_ahead));
        let watch = if let Lookout::File(watch, _) = &self.lookout { watch.clone() } else { Watch::default() };
        self.batch.watch(&mut self.capture, &watch.channels);
        for Endpoint { ledger, .. } in &mut self.displays {
            (ledger.watched_addresses, ledger.is_watching) =
                (watch.addresses, watch.addresses != 0 || self.capture.is_live());
            if self.measures && !ledger.meter.keeps_statistics() {
                ledger.meter.keep_statistics();
            }
        }
    }

    /// An analysis of some of the displays, before its first step. A live stream has none.
    fn anew(&self, displays: &[Endpoint]) -> Result<Analysis> {
        let mut analysis = Analysis::of(self.capture.reopen()?, &self.options, self.wanted);
        analysis
            .decode(displays.iter().map(|it| it.anew(self.capture.header())).collect::<Result<_>>()?, Vec::new());
        Ok(analysis)
    }

    /// An analysis of one of the [`displays`](Analysis::displays), before its first step. A live stream has none.
    pub fn alone(&self, display: usize) -> Result<Analysis> {
        let no_such = || Error::new(format!("there is no display {display}"), "Count the displays from 0.");
        let mut alone = self.anew(self.displays.get(display..=display).ok_or_else(no_such)?)?;
        alone.displays[0].setup = alone.setup().alone();
        Ok(alone)
    }

    /// Every display, or else the bare link. An adapter comes first, and the rest in the order of their finding.
    ///
    /// In a long file or a stream, a step can meet traffic that revises them. See [`Analysis::revisions`].
    pub fn displays(&self) -> &[Endpoint] {
        &self.displays
    }

    /// How often a step has changed the [`displays`](Analysis::displays). A new display's results begin in the step
    /// after, with a `revised` note, and from the start. [`Analysis::search_on`] rules this out for a file.
    pub fn revisions(&self) -> usize {
        self.revisions
    }

    /// Searches the rest of a file for displays now, and not only when decoding meets something new.
    pub fn search_on(&mut self) -> Result<()> {
        let Lookout::File(..) = self.lookout else { return Ok(()) };
        let (mut capture, goal) = (self.capture.reopen()?, Goal { wanted: self.wanted, is_thorough: true });
        let (search, _) = Search::of_file(&mut capture, &self.options, goal)?;
        let reading = search.reading(&|| capture.reopen(), false)?;
        let new = identify::endpoints(&reading, capture.header(), &self.options, self.wanted)?;
        (self.lookout, self.capture) = (Lookout::None, capture.reopen()?);
        self.revise(|old, _| revision::of_file(old, new), Vec::new());
        Ok(())
    }

    fn revise(
        &mut self,
        revised: impl FnOnce(Vec<Endpoint>, &mut Capture) -> Vec<Endpoint>,
        read_ahead: Vec<Edge>,
    ) {
        let (has_begun, before) =
            (self.reached().is_some(), self.displays.iter().map(|it| it.setup.protocol_id).collect::<Vec<_>>());
        let screen_since = self.displays[0].ledger.screen_since;
        let mut displays = revised(std::mem::take(&mut self.displays), &mut self.capture);
        displays.iter_mut().for_each(|display| display.is_revised &= has_begun);
        let is_changed =
            displays.iter().any(|it| it.is_revised) || !displays.iter().map(|it| it.setup.protocol_id).eq(before);
        self.revisions += usize::from(is_changed);
        // A sink's screens must not go back in time.
        displays[0].ledger.screen_since = displays[0].ledger.screen_since.max(screen_since);
        self.decode(displays, read_ahead);
    }

    /// The protocol, the pins, and what was assumed.
    pub fn setup(&self) -> &Setup {
        self.displays[0].setup()
    }

    /// The ids of the spare rules, for [`RuleId::of`].
    pub fn own_rules(&self) -> &[RuleId] {
        self.displays[0].ledger.meter.own_rules()
    }

    /// The capture, as far as it is read.
    pub fn capture(&self) -> &Capture {
        &self.capture
    }

    /// The display after what is decoded so far. A bare link has none.
    pub fn screen(&self) -> Option<Screen> {
        self.displays[0].screen()
    }

    /// What the display would show so far without the wiring fault that explains the traffic, if one does.
    pub fn meant_screen(&self) -> Option<Screen> {
        self.displays[0].meant_screen()
    }

    /// The findings so far, gathered by cause.
    pub fn causes(&self) -> &Causes {
        self.displays[0].causes()
    }

    fn reached(&self) -> Option<Time> {
        self.displays.iter().filter_map(Endpoint::reached).max()
    }

    /// Decodes one batch of edges. Returns whether there is more.
    pub fn step(&mut self, sink: &mut dyn Sink) -> Result<bool> {
        if self.is_finished {
            return Ok(false);
        }
        let mut fresh = matches!(self.lookout, Lookout::Live(_)).then(Vec::new);
        let horizon = self.batch.read(&mut self.capture, &mut self.pins, fresh.as_mut())?;
        let read = self.capture.span();
        self.furthest = self.furthest.max(read.end);
        for (index, (display, pins)) in self.displays.iter_mut().zip(&mut self.pins).enumerate() {
            with_sink(sink, index, |sink| display.feed(pins.changes(horizon), read, sink));
        }
        let (is_replaying, end) = (self.look_out(fresh)?, self.capture.end());
        // The first sink comes last, so that it knows how far all have come.
        for (index, display) in self.displays.iter_mut().enumerate().rev().filter(|_| !is_replaying) {
            with_sink(sink, index, |sink| {
                end.into_iter().for_each(|end| display.finish(end, sink));
                sink.reached(display.fed_until.min(self.furthest));
            });
        }
        self.is_finished = end.is_some() && !is_replaying;
        if self.is_finished {
            self.lookout = Lookout::None;
        }
        Ok(!self.is_finished)
    }

    /// Has detection look again if the last batch calls for it. Returns whether earlier edges now come once more.
    fn look_out(&mut self, fresh: Option<Vec<Edge>>) -> Result<bool> {
        match (std::mem::replace(&mut self.lookout, Lookout::None), fresh) {
            (Lookout::File(watch, after), _) => {
                let ledgers = self.displays.iter_mut().map(|display| &mut display.ledger.has_news);
                let has_news =
                    ledgers.chain([&mut self.batch.has_news]).fold(false, |any, it| any | std::mem::take(it));
                let is_due = has_news && self.capture.span().end > after;
                self.lookout = Lookout::File(watch, after);
                if is_due { self.search_on().map(|()| true) } else { Ok(false) }
            }
            (Lookout::Live(mut live), Some(fresh)) => {
                // Once the stream has ended and been judged, only its history can come.
                let is_due = !live.has_ended && live.take(&fresh, &mut self.capture)?;
                let reading = is_due.then(|| live.reading(&self.capture).ok()).flatten();
                let new = reading.and_then(|it| {
                    identify::endpoints(&it, self.capture.header(), &self.options, self.wanted).ok()
                });
                let is_replaying = new.is_some();
                if let Some(new) = new {
                    self.revise(|old, capture| revision::of_stream(old, new, &live, capture), live.history.clone());
                }
                self.lookout = Lookout::Live(live);
                Ok(is_replaying)
            }
            _ => Ok(false),
        }
    }

    /// Decodes to the end, or until the sink has enough. A capture without one frame is an error.
    pub fn run(&mut self, sink: &mut dyn Sink) -> Result<()> {
        while self.step(sink)? && !sink.has_enough() {}
        if !self.is_finished || self.displays.iter().any(|display| display.ledger.has_traffic) {
            return Ok(());
        }
        Err(self.setup().no_traffic(self.capture.header()).in_file(self.capture.name()))
    }

    /// Decodes the whole capture, holds every interval against its limit, and judges each display's traffic.
    ///
    /// If decoding has begun without measuring, it begins anew, and the sink gets all events from the start. For a
    /// live stream that is an error.
    pub fn check_all(&mut self, sink: &mut dyn Sink) -> Result<Vec<Check>> {
        if !self.measures {
            if self.reached().is_some() {
                self.search_on()?;
                *self = self.anew(&self.displays)?;
            }
            self.measures = true;
            self.displays.iter_mut().for_each(|display| display.ledger.meter.keep_statistics());
        }
        while self.step(sink)? {}
        let (start, allowed) = (self.capture.span().start, &self.options.allowed);
        Ok(self
            .displays
            .iter_mut()
            .map(|display| Check { allowed: allowed.clone(), ..display.check(start) })
            .collect())
    }

    /// The first of [`Analysis::check_all`].
    pub fn check(&mut self, sink: &mut dyn Sink) -> Result<Check> {
        Ok(self.check_all(sink)?.swap_remove(0))
    }

    /// Every display at a time on the capture's axis, or else at its end.
    ///
    /// For a time that decoding has passed, the capture is read anew. For a live stream that is an error.
    pub fn screens_at(&mut self, time: Option<Time>) -> Result<Vec<Screen>> {
        let has_passed = time.zip(self.reached()).is_some_and(|(time, reached)| time <= reached);
        if time.is_some() || self.screen().is_none() {
            self.search_on()?;
        }
        if self.screen().is_none() {
            let cause = format!("{} is a bare link, with no display", self.setup().protocol_id);
            return Err(Error::new(cause, "Choose a display's protocol.").with_hint(Setting::Protocol.to("NAME")));
        }
        if has_passed {
            return self.anew(&self.displays)?.screens_at(time);
        }
        let mut stills = vec![Still { time, screen: None }; self.displays.len()];
        self.displays.iter_mut().for_each(|display| display.ledger.moment = time);
        let outcome = self.run(&mut stills);
        self.displays.iter_mut().for_each(|display| display.ledger.moment = None);
        outcome?;
        let span = self.capture.span();
        if let Some(time) =
            time.filter(|&time| time < span.start || !stills.has_enough() && time > span.end + Time::us(1))
        {
            let remedy = format!("Choose a time from {} to {}.", span.start.stamp(), span.end.stamp());
            let error = Error::new(format!("{} lies outside the capture", time.stamp()), remedy);
            return Err(error.in_file(self.capture.name()));
        }
        let stills = stills.into_iter().map(|still| still.screen).chain(std::iter::repeat(None));
        Ok(self
            .displays
            .iter()
            .zip(stills)
            .filter_map(|(display, still)| still.or_else(|| display.screen()))
            .collect())
    }

    /// The first of [`Analysis::screens_at`].
    pub fn screen_at(&mut self, time: Option<Time>) -> Result<Screen> {
        Ok(self.screens_at(time)?.swap_remove(0))
    }
}

/// Calls `tell` with a display's own sink, or with one that takes nothing.
fn with_sink(sink: &mut dyn Sink, display: usize, tell: impl FnOnce(&mut dyn Sink)) {
    match sink.for_display(display) {
        Some(own) => tell(own),
        None if display == 0 => tell(sink),
        None => tell(&mut ()),
    }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analysis")
            .field("capture", &self.capture)
            .field("displays", &self.displays)
            .finish_non_exhaustive()
    }
}
