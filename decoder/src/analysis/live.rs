//! Keeps detection going on a live stream, which cannot wait for a full window and cannot be read again.

use crate::base::{Result, Span, Time};
use crate::capture::{Capture, Edge};
use crate::detect::{Goal, Reading, Search};
use crate::options::Options;

/// So many edges are kept, to decode them anew after a revision. That is 8 MB.
const MOST_HISTORY: usize = 1 << 19;
/// A stream is judged when it has rested this long, or else has been busy for that long.
const REST: Time = Time::ms(20);
const LONGEST_BURST: Time = Time::ms(250);
/// The wait between two judgements doubles up to this, since each takes some milliseconds.
const MOST_PATIENCE: Time = Time::ms(2000);
/// A bare link is held back this long, which is more than most drivers wait between a reset and the set-up.
const HOLD_BACK: Time = Time::ms(250);

pub(super) struct Live {
    search: Search,
    /// The last edges, after each channel's level at `start`.
    pub(super) history: Vec<Edge>,
    start: Time,
    /// When the first edge that is not judged yet came.
    unjudged_since: Option<Time>,
    judged_at: Time,
    patience: Time,
    /// It has had the end of the stream.
    pub(super) has_ended: bool,
}

impl Live {
    /// Reads until there is a reading to begin with.
    pub(super) fn begin(capture: &mut Capture, options: &Options, goal: Goal) -> Result<(Live, Reading)> {
        let (search, start) = (Search::new(capture, options, goal)?, capture.header().start);
        let mut live = Live {
            search,
            history: Vec::new(),
            start,
            unjudged_since: None,
            judged_at: start,
            patience: Time::ZERO,
            has_ended: false,
        };
        let (mut edges, mut held_back) = (Vec::new(), None::<(Time, Reading)>);
        loop {
            edges.clear();
            let has_more = capture.read(&mut edges)?;
            let (is_due, now) = (live.take(&edges, capture)?, capture.span().end);
            let is_last_chance = !has_more || !live.is_whole(capture);
            if is_due || is_last_chance {
                match live.reading(capture) {
                    Ok(reading) if is_last_chance || reading.is_settled(options) => return Ok((live, reading)),
                    Ok(reading) if reading.has_traffic() => {
                        held_back = Some((held_back.map_or(now, |it| it.0), reading))
                    }
                    Err(error) if is_last_chance => return Err(error),
                    _ => {}
                }
                // Nothing is shown yet, so the next burst is not made to wait.
                live.patience = Time::ZERO;
            }
            if let Some((_, reading)) = held_back.take_if(|(since, _)| now - *since >= HOLD_BACK) {
                return Ok((live, reading));
            }
        }
    }

    /// Takes the edges that were last read. Returns whether it is time for another reading.
    pub(super) fn take(&mut self, edges: &[Edge], capture: &mut Capture) -> Result<bool> {
        if self.history.len() > MOST_HISTORY {
            self.forget_the_older_half(capture.header().channels.len());
        }
        self.history.extend_from_slice(edges);
        self.has_ended = capture.end().is_some();
        let (now, is_judged) = (capture.span().end, self.search.take(edges, capture, -Time::MAX)?);
        self.unjudged_since = self.unjudged_since.or(edges.first().map(|edge| edge.time));
        let rests = self.history.last().is_some_and(|edge| now - edge.time >= REST);
        let has_waited = self.unjudged_since.is_some_and(|since| rests || now - since >= LONGEST_BURST);
        let is_due = is_judged || has_waited && now - self.judged_at >= self.patience && self.search.has_news();
        if is_due {
            (self.unjudged_since, self.judged_at) = (None, now);
            self.patience = (self.patience * 2).clamp(REST, MOST_PATIENCE);
        }
        Ok(is_due)
    }

    fn forget_the_older_half(&mut self, channels: usize) {
        let (half, mut levels) = (self.history.len() / 2, vec![None; channels]);
        self.start = self.history[half].time;
        self.history[..half]
            .iter()
            .for_each(|edge| levels[edge.channel as usize] = Some(Edge { time: self.start, ..*edge }));
        self.history.splice(..half, levels.into_iter().flatten());
    }

    /// Whether the history reaches back to the start.
    pub(super) fn is_whole(&self, capture: &Capture) -> bool {
        self.start == capture.header().start
    }

    pub(super) fn reading(&self, capture: &Capture) -> Result<Reading> {
        let again = || capture.excerpt(Span::new(self.start, capture.span().end), self.history.clone());
        self.search.reading(&again, true)
    }
}
