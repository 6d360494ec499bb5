//! A device that only sends, paired with a logic analyzer that watches the board.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use lcdscope_decoder::{Error, ErrorKind, ProtocolId, Result, Role, Time};

use super::analyzer::{Analyzer, RATE_TOLERANCE, Sink, acquire, channel_named, gave_up};
use super::{Description, Device, DeviceOptions, wiring};
use crate::export::Grid;
use crate::trace::TraceBuilder;
use crate::{Trace, Waveform};

/// How far an analyzer's samples may lag behind the pins.
const LATENCY: Time = Time::ms(100);
/// Long enough for a firmware upload when the analyzer is opened.
const PATIENCE: Duration = Duration::from_secs(10);
/// How far a dongle may move an edge, at its lowest rate.
const SENDER_STEP: Time = Time::us(10);
const MOST_CHANGES: usize = 20_000_000;

/// What the sampling thread has seen.
#[derive(Default)]
struct Seen {
    /// The board, and the channels that the user named for its signals.
    wiring: Option<(ProtocolId, Vec<(Role, String)>)>,
    /// The bit of each signal in a sample, the data wire first.
    masks: Vec<u64>,
    grid: Option<Grid>,
    position: u64,
    levels: u64,
    /// The bits of a sample that are wired to the board.
    wired: u64,
    /// While a waveform is played: each change, by the index of its sample.
    changes: Option<Vec<(u64, u64)>>,
    closing: bool,
    ended: Option<Error>,
}

#[derive(Clone, Default)]
struct Watch(Arc<(Mutex<Seen>, Condvar)>);

impl Watch {
    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for(&self, position: u64) -> Result<MutexGuard<'_, Seen>> {
        let waiting = |seen: &mut Seen| seen.position < position && seen.ended.is_none();
        let (seen, _) =
            self.0.1.wait_timeout_while(self.seen(), PATIENCE, waiting).unwrap_or_else(PoisonError::into_inner);
        match &seen.ended {
            Some(error) => Err(error.clone()),
            None if seen.position < position => Err(seen.gave_up()),
            None => Ok(seen),
        }
    }
}

impl Seen {
    fn gave_up(&self) -> Error {
        gave_up(self.grid.map_or(Time::ZERO, |grid| grid.time(self.position)))
    }
}

impl Sink for Watch {
    fn choose(&mut self, channels: &[String]) -> Result<u64> {
        let seen = &mut *self.seen();
        let Some((protocol, pins)) = &seen.wiring else { return Ok(0) };
        let roles = wiring::roles(*protocol);
        if channels.len() < roles.len() {
            let cause =
                format!("{protocol} needs {} channels, and the analyzer has {}", roles.len(), channels.len());
            return Err(Error::new(cause, "Use an analyzer with more channels."));
        }
        let bits = wiring::assign(roles, 0.., pins, |wanted| channel_named(channels, wanted))?;
        seen.masks = bits.iter().map(|bit| 1 << bit).collect();
        seen.wired = seen.masks.iter().sum();
        Ok(seen.wired)
    }

    fn begin(&mut self, grid: Grid) -> Result<()> {
        self.seen().grid = Some(grid);
        Ok(())
    }

    fn repeat(&mut self, levels: u64, count: u64) -> Result<()> {
        let seen = &mut *self.seen();
        if let Some(changes) = seen.changes.as_mut().filter(|_| (levels ^ seen.levels) & seen.wired != 0) {
            if changes.len() == MOST_CHANGES {
                let cause = format!("the analyzer saw over {MOST_CHANGES} changes during one waveform");
                return Err(Error::new(cause, "Look for a loose probe or a missing ground."));
            }
            changes.push((seen.position, levels));
        }
        (seen.levels, seen.position) = (levels, seen.position + count);
        Ok(())
    }

    /// This is asked after each packet, which is also the time to wake whoever waits for samples.
    fn wants_more(&self) -> bool {
        self.0.1.notify_all();
        !self.seen().closing
    }
}

/// The thread that samples without a break for as long as this lives.
struct Sampler {
    watch: Watch,
    thread: Option<JoinHandle<()>>,
}

impl Sampler {
    fn start(analyzer: Analyzer, protocol: ProtocolId) -> Sampler {
        let watch = Watch::default();
        watch.seen().wiring = Some((protocol, analyzer.pins.clone()));
        let mut sink = watch.clone();
        let thread = std::thread::spawn(move || {
            let outcome = acquire(&analyzer, &mut sink);
            let mut seen = sink.seen();
            seen.ended = Some(outcome.err().unwrap_or_else(|| seen.gave_up()));
            sink.0.1.notify_all();
        });
        Sampler { watch, thread: Some(thread) }
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        let mut seen = self.watch.seen();
        seen.closing = true;
        let waited = self.watch.0.1.wait_timeout_while(seen, PATIENCE, |seen| seen.ended.is_none());
        // An analyzer that hangs is left behind, so that the program can end.
        if waited.is_ok_and(|(_, wait)| !wait.timed_out()) {
            _ = self.thread.take().map(JoinHandle::join);
        }
    }
}

pub(crate) struct Observed {
    sender: Box<dyn Device>,
    sampler: Sampler,
    driver: String,
    wired: Wired,
}

/// How samples become a trace.
struct Wired {
    grid: Grid,
    channels: Vec<String>,
    /// Each channel's bit in a sample, the data wire first.
    masks: Vec<u64>,
    /// The sender keeps time, so that its waveforms measure the analyzer's rate. A serial port stretches pauses.
    has_steady_sender: bool,
}

impl Observed {
    pub(crate) fn new(sender: Box<dyn Device>, analyzer: &Analyzer, options: &DeviceOptions) -> Result<Observed> {
        let sampler = Sampler::start(analyzer.clone(), options.protocol_id());
        let seen = sampler.watch.wait_for(1)?;
        let wired = Wired {
            grid: seen.grid.ok_or_else(|| seen.gave_up())?,
            channels: wiring::channel_names(wiring::roles(options.protocol_id())),
            masks: seen.masks.clone(),
            has_steady_sender: !sender.describe().sends_only_bytes,
        };
        drop(seen);
        Ok(Observed { sender, sampler, driver: analyzer.driver.clone(), wired })
    }
}

impl Device for Observed {
    fn describe(&self) -> Description {
        let sender = self.sender.describe();
        Description { name: format!("{}, watched by {}", sender.name, self.driver), observes_pins: true, ..sender }
    }

    fn restart(&mut self) -> Result<Option<Trace>> {
        Ok(None)
    }

    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        let watch = &self.sampler.watch;
        let mut seen = watch.wait_for(0)?;
        let first = (seen.position, seen.levels);
        seen.changes = Some(vec![first]);
        drop(seen);

        let start = Instant::now();
        let sent = self.sender.play(waveform);
        let took = Time::from_seconds(start.elapsed().as_secs_f64()).max(waveform.length());
        let end = sent.and_then(|_| Ok(watch.wait_for(first.0 + self.wired.grid.index(took + LATENCY))?.position));
        let changes = watch.seen().changes.take().unwrap_or_default();
        self.wired.trace(waveform, &changes, end?)
    }

    fn finish(&mut self) -> Result<()> {
        self.sender.finish()
    }
}

impl Wired {
    /// Some drivers sample at another rate than they report. `falls` are the samples at which the data wire fell.
    fn check_pace(&self, waveform: &Waveform, falls: &[u64]) -> Result<()> {
        let [first, .., last] = *falls else { return Ok(()) };
        let sent = waveform.toggles()[2 * (falls.len() - 1)] - waveform.toggles()[0];
        let seen = self.grid.time(last - first);
        if self.has_steady_sender
            && (seen - sent).abs() > sent.scaled(RATE_TOLERANCE) + self.grid.time(2) + SENDER_STEP
        {
            let cause =
                format!("the analyzer saw {sent} of waveform as {seen}: its rate is not the one that it reports");
            let remedy = "Try another sample rate or driver. If it happens only at times, the dongle paused.";
            return Err(Error::new(cause, remedy).of_kind(ErrorKind::Inconclusive));
        }
        Ok(())
    }

    /// Lines the analyzer's clock up with the waveform's by the first fall of the data wire.
    /// `changes` begins with the levels before the waveform.
    fn trace(&self, waveform: &Waveform, changes: &[(u64, u64)], end: u64) -> Result<Trace> {
        let falls = changes.windows(2).filter(|pair| pair[0].1 & !pair[1].1 & self.masks[0] != 0);
        let falls: Vec<u64> = falls.map(|pair| pair[1].0).collect();
        let sent = waveform.toggles().len().div_ceil(2);
        if falls.len() != sent {
            let cause = format!("the analyzer saw the data wire fall {} times, not {sent}", falls.len());
            let remedy = "Check that its data channel and ground are connected, and raise its sample rate.";
            return Err(Error::new(cause, remedy).of_kind(ErrorKind::Inconclusive));
        }
        self.check_pace(waveform, &falls)?;
        let (anchor, anchor_time) = match (falls.first(), waveform.toggles().first()) {
            (Some(fall), Some(time)) => (*fall, *time),
            _ => (changes[0].0, Time::ZERO),
        };
        let origin = anchor.saturating_sub(self.grid.index(anchor_time));
        let (earlier, later) = changes.split_at(changes.partition_point(|change| change.0 < origin).max(1));
        let initial = wiring::gather(earlier[earlier.len() - 1].1, &self.masks);
        let mut trace = TraceBuilder::new(self.channels.clone(), Some(self.grid.hertz as f64), initial);
        let end = later.iter().fold(end, |end, (index, levels)| {
            trace.set(self.grid.time(index - origin), wiring::gather(*levels, &self.masks));
            end.max(*index)
        });
        Ok(trace.finish(self.grid.time(end - origin)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wired() -> Wired {
        Wired {
            grid: Grid { hertz: 1_000_000 },
            channels: vec!["DATA".to_owned(), "E".to_owned()],
            masks: vec![8, 1],
            has_steady_sender: true,
        }
    }

    fn pulse() -> Waveform {
        Waveform::new().hold(true, Time::us(100)).hold(false, Time::us(20)).hold(true, Time::us(50)).clone()
    }

    #[test]
    fn the_first_fall_sets_the_time_axis() {
        let changes = [(5000, 8), (6000, 9), (7100, 1), (7120, 9), (7150, 8)];
        let trace = wired().trace(&pulse(), &changes, 8000).unwrap();
        let expected = [(0, 3), (100, 2), (120, 3), (150, 1)].map(|(micros, levels)| (Time::us(micros), levels));
        assert_eq!((trace.states().collect::<Vec<_>>(), trace.span.end), (expected.to_vec(), Time::us(1000)));
    }

    #[test]
    fn an_analyzer_that_misses_the_stimulus_is_inconclusive() {
        let error = wired().trace(&pulse(), &[(5000, 8), (6000, 9)], 8000).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Inconclusive);
    }

    #[test]
    fn an_analyzer_that_samples_slower_than_it_says_is_found_out() {
        let two = pulse().append(&pulse()).clone();
        let changes = |second: u64| [(0, 8), (100, 0), (120, 8), (second, 0), (second + 20, 8)];
        wired().trace(&two, &changes(270), 1000).unwrap();
        assert!(
            wired().trace(&two, &changes(213), 1000).unwrap_err().cause().contains("170 µs of waveform as 113 µs")
        );
    }

    #[cfg(feature = "sigrok")]
    #[test]
    fn the_demo_driver_is_sampled_while_the_sender_plays() {
        let options = DeviceOptions::default();
        let sender = crate::device::open("emu", &options).unwrap();
        let mut observed = Observed::new(sender, &Analyzer::new("demo", 1e5), &options).unwrap();
        // The demo pattern is not the stimulus, and that must be noticed.
        let error = observed.play(&pulse()).unwrap_err();
        assert!(
            error.cause().starts_with("the analyzer saw the data wire fall") && !error.cause().contains(" 0 times")
        );
    }
}
