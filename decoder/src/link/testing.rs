//! Waveforms that are written as text, and what a link makes of them.

use super::{Link, LinkKind, Listener, PinSearch, Trial, Tuned};
use crate::base::{Finding, Frame, Notice, Result, Role, Rule, Settings, Span, Time};
use crate::capture::{Capture, Edge};
use crate::controller::Registry;
use crate::signal::{Channels, Glitch, Names, Sample, Window, Wiring};

/// The levels of some pins at each step. A pin keeps its last level to the end.
#[derive(Clone)]
pub(super) struct Wave {
    pub(super) rows: Vec<(Role, Vec<bool>)>,
    pub(super) step: Time,
    /// The capture misses this much of the beginning.
    pub(super) missed: Time,
    /// Without one, the times are exact.
    pub(super) sample_rate: Option<f64>,
}

/// The characters of a text without its spaces. `01*3` stands for `010101`.
fn symbols(text: &str) -> Vec<char> {
    let repeated = |word: &str| {
        word.split_once('*').map_or(word.to_owned(), |(part, times)| part.repeat(times.parse().unwrap()))
    };
    text.split_whitespace().map(repeated).collect::<String>().chars().collect()
}

impl Wave {
    /// A `0` or a `1` for each step of 1 µs.
    pub(super) fn drawn<const N: usize>(rows: [(Role, &str); N]) -> Wave {
        Wave::spelled(rows.map(|row| row.0), "x", |_| rows.map(|row| row.1))
    }

    /// Each symbol of a text is a piece of drawing, with a row for each pin. All pins are low until they are drawn.
    pub(super) fn spelled<'a, const N: usize>(
        roles: [Role; N],
        text: &str,
        piece: impl Fn(char) -> [&'a str; N],
    ) -> Wave {
        let mut rows = roles.map(|role| (role, Vec::<bool>::new()));
        for symbol in symbols(text) {
            let start = rows.iter().map(|row| row.1.len()).max().unwrap_or(0);
            for ((_, levels), drawing) in rows.iter_mut().zip(piece(symbol)) {
                levels.resize(start, levels.last() == Some(&true));
                levels.extend(symbols(drawing).into_iter().map(|level| level == '1'));
            }
        }
        Wave { rows: rows.into(), step: Time::us(1), missed: Time::ZERO, sample_rate: None }
    }

    /// Adds pins that carry some values, each for so many steps. The first pin has the lowest bit.
    pub(super) fn with_bus(mut self, roles: &[Role], steps: usize, values: &[u32]) -> Wave {
        let levels = |bit: usize| values.iter().flat_map(|value| vec![value >> bit & 1 == 1; steps]).collect();
        self.rows.extend(roles.iter().enumerate().map(|(bit, &role)| (role, levels(bit))));
        self
    }

    pub(super) fn with_step(self, step: Time) -> Wave {
        Wave { step, ..self }
    }

    /// The same wave with its channels in the opposite order.
    pub(super) fn reversed(mut self) -> Wave {
        self.rows.reverse();
        self
    }

    /// Its channels are called `CH0`, `CH1` and so on.
    pub(super) fn capture(&self) -> Capture {
        let period = self.sample_rate.map_or(1, |rate| Time::from_seconds(1.0 / rate).picos());
        let time = |step: usize| {
            let exact = (self.step * step as i64 - self.missed).picos().max(0);
            Time::ps((exact + period - 1) / period * period)
        };
        let (first, mut edges) = ((self.missed.picos() / self.step.picos()) as usize, Vec::new());
        for (channel, (_, levels)) in (0..).zip(&self.rows) {
            edges.push(Edge::new(Time::ZERO, channel, levels.get(first).or(levels.last()) == Some(&true)));
            let moves = (first + 1..levels.len()).filter(|&step| levels[step] != levels[step - 1]);
            edges.extend(moves.map(|step| Edge::new(time(step), channel, levels[step])));
        }
        edges.sort_by_key(|edge| edge.time);
        let names: Vec<String> = (0..self.rows.len()).map(|channel| format!("CH{channel}")).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let end = time(self.rows.iter().map(|row| row.1.len()).max().unwrap());
        Capture::from_edges(&names, self.sample_rate, Span::new(Time::ZERO, end), edges).unwrap()
    }

    /// Looks at it as detection would on the right pins. Lines with a spare role are no pins.
    fn on_trial<T>(&self, look: impl FnOnce(&Trial<'_>) -> T) -> T {
        let (mut capture, mut edges) = (self.capture(), Vec::new());
        let mut window = Window::new(&capture);
        while !window.is_at_end {
            edges.clear();
            capture.read(&mut edges).unwrap();
            window.extend(&edges, &capture);
        }
        let names = Names::new(capture.header(), &[]);
        let channels = &Channels::new(capture.header(), &names, &window, &[]).unwrap();
        let wiring = &Wiring::new(self.rows.iter().map(|row| row.0).zip(0..).filter(|pin| pin.0 < Role::Own0));
        let sample = &window.sample(wiring, Glitch::on_every_pin(Time::ZERO), usize::MAX);
        look(&Trial { sample, wiring, channels })
    }

    /// What a decoder makes of it.
    pub(super) fn decode(&self, link: impl Link + Clone + std::fmt::Debug + Send + Sync + 'static) -> Report {
        self.on_trial(|trial| Report::new(Tuned::new(link, trial.sample), trial.sample, self.step))
    }

    /// What a link makes of it, with the settings that it finds itself.
    pub(super) fn tune(&self, kind: LinkKind) -> Result<Report> {
        self.on_trial(|trial| {
            Ok(Report::new(kind.link_type().tune(trial, &mut Settings::default())?, trial.sample, self.step))
        })
    }

    /// The wirings that a link finds from the traffic, such as `sck mosi=cd`: the clock is right, and the line that
    /// was drawn as D/C is taken for the data.
    pub(super) fn wirings(&self, kind: LinkKind) -> Vec<String> {
        let registry = Registry::default();
        let riders = registry.pairs().filter(|pair| pair.1.transport().link() == kind);
        let usualness: Vec<_> = riders
            .map(|(controller, _)| Box::new(move |data, byte| controller.usualness(data, byte)) as _)
            .collect();
        let found = self.on_trial(|&Trial { channels, .. }| {
            let (settings, usualness) = (&Settings::default(), &usualness[..]);
            kind.link_type().wirings(&PinSearch {
                channels,
                settings,
                is_protocol_named: false,
                named: &[],
                usualness,
            })
        });
        let pin = |&(role, channel): &(Role, u32)| match self.rows[channel as usize].0 {
            drawn if drawn == role => role.to_string(),
            drawn => format!("{role}={drawn}"),
        };
        found.iter().map(|wiring| wiring.pins.iter().map(pin).collect::<Vec<_>>().join(" ")).collect()
    }
}

/// All that a link reports. Times are counted in steps.
pub(super) struct Report {
    pub(super) tuned: Tuned,
    pub(super) rate_errors: Vec<f64>,
    events: Vec<(Span, String)>,
    intervals: Vec<(Rule, Span)>,
    step: Time,
}

impl Report {
    fn new(tuned: Tuned, sample: &Sample, step: Time) -> Report {
        let (mut decoder, (rate_errors, events, intervals)) = (tuned.decoder.clone(), Default::default());
        let mut report = Report { tuned, rate_errors, events, intervals, step };
        decoder.feed(&sample.changes, sample.end, &mut report);
        decoder.finish(sample.end, false, &mut report);
        report
    }

    fn steps(&self, time: Time) -> i64 {
        (time.seconds() / self.step.seconds()).round() as i64
    }

    /// The frames, findings and notices, such as `48, error parity`.
    pub(super) fn text(&self) -> String {
        self.events.iter().map(|event| &*event.1).collect::<Vec<_>>().join(", ")
    }

    /// The same with their spans, such as `48 at 3..13`.
    pub(super) fn timed(&self) -> Vec<String> {
        let timed = |(span, text): &(Span, String)| {
            format!("{text} at {}..{}", self.steps(span.start), self.steps(span.end))
        };
        self.events.iter().map(timed).collect()
    }

    /// The different lengths that were measured for each rule, such as `sck-high 2, sck-low 3 5`.
    pub(super) fn intervals(&self) -> String {
        let mut all: Vec<_> =
            self.intervals.iter().map(|(rule, span)| (*rule, self.steps(span.length()))).collect();
        all.sort_by_key(|&(rule, length)| (rule.name(), length));
        all.dedup();
        let of_a_rule =
            |same: &[(Rule, i64)]| same.iter().fold(same[0].0.to_string(), |text, it| format!("{text} {}", it.1));
        all.chunk_by(|a, b| a.0 == b.0).map(of_a_rule).collect::<Vec<_>>().join(", ")
    }

    #[track_caller]
    pub(super) fn assert_proven(&self) {
        assert!(self.tuned.evidence.is_convincing(), "{:#?}", self.tuned.evidence);
    }

    /// The link is not convinced, and this check speaks against it.
    #[track_caller]
    pub(super) fn assert_refused_by(&self, check: &str) {
        let evidence = &self.tuned.evidence;
        let counts = evidence.outcomes().any(|outcome| outcome.name == check && outcome.points < 0.0);
        assert!(counts && !evidence.is_convincing(), "{evidence:#?}");
    }
}

impl Listener for Report {
    fn frame(&mut self, span: Span, frame: Frame) {
        self.events.push((span, frame.to_string()));
    }

    fn finding(&mut self, span: Span, finding: Finding) {
        self.events.push((span, format!("{} {}", finding.label(), finding.kind)));
    }

    fn notice(&mut self, span: Span, notice: Notice) {
        self.events.push((span, format!("{notice:?}")));
    }

    fn interval(&mut self, rule: Rule, span: Span) {
        self.intervals.push((rule, span));
    }

    fn rate_error(&mut self, _span: Span, percent: f64) {
        self.rate_errors.push(percent);
    }
}
