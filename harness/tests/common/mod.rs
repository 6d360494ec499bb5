//! Signals for tests: made from scripts, then spoilt in the ways that real captures are.
#![allow(dead_code, reason = "each test file uses a part")]

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::{
    Analysis, Capture, Command, Content, Edge, Event, Level, Options, ProtocolId, ReadOptions, Result, Setup, Span,
    Time,
};
use lcdscope_harness::script::{Player, Script};
use lcdscope_harness::{DeviceOptions, Trace, device};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1601), failure_persistence: None, ..Config::default() }
}

/// Commands may be separated by `;`.
pub fn script(text: &str) -> Script {
    Script::parse("test", &text.replace(';', "\n")).unwrap()
}

pub fn synthesized(protocol: ProtocolId, text: &str) -> Trace {
    script(text).synthesize_for(protocol).unwrap().0
}

/// The wire and the display's pins of our firmware, from power-on.
pub fn emulated(protocol: ProtocolId, text: &str) -> Trace {
    let options = DeviceOptions::for_protocol(protocol);
    let mut adapter = device::open("emu", &options).unwrap();
    let mut player = Player::new(adapter.as_mut(), &options).unwrap();
    player.play(&script(text)).unwrap();
    player.trace().unwrap().clone()
}

pub fn given(protocol: ProtocolId) -> Options {
    let mut options = Options::default();
    options.protocol_id = Some(protocol);
    options
}

#[derive(Debug)]
pub struct Decoded {
    pub setup: Setup,
    pub events: Vec<Event>,
    pub screen: Option<Screen>,
}

pub fn decode_capture(capture: Capture, options: &Options) -> Result<Decoded> {
    let (mut analysis, mut events) = (Analysis::new(capture, options)?, Vec::new());
    analysis.run(&mut events)?;
    Ok(Decoded { setup: analysis.setup().clone(), events, screen: analysis.screen() })
}

pub fn decode(trace: &Trace, options: &Options) -> Result<Decoded> {
    decode_capture(trace.capture()?, options)
}

impl Decoded {
    pub fn frames(&self) -> Vec<(Span, u32)> {
        let frame = |event: &Event| {
            if let Content::Frame(frame) = event.content { Some((event.span, frame.value()?)) } else { None }
        };
        self.events.iter().filter_map(frame).collect()
    }

    pub fn values(&self) -> Vec<u32> {
        self.frames().into_iter().map(|frame| frame.1).collect()
    }

    pub fn commands(&self) -> Vec<Command> {
        let command = |event: &Event| {
            if let Content::Command(command) = &event.content { Some(command.clone()) } else { None }
        };
        self.events.iter().filter_map(command).collect()
    }

    pub fn findings(&self) -> Vec<&'static str> {
        self.events
            .iter()
            .filter_map(
                |event| if let Content::Finding(finding) = &event.content { Some(finding.kind) } else { None },
            )
            .collect()
    }

    pub fn rows(&self) -> Vec<String> {
        match self.screen.as_ref().unwrap() {
            Screen::Text(text) => text.rows().iter().map(|row| row.trim_end().to_owned()).collect(),
            Screen::Segments(digits) => vec![digits.text()],
            other => panic!("{other:?} has no rows"),
        }
    }
}

/// Each edge moved by `shift`, which gets its index. Edges that then coincide or cancel are merged.
fn moved(trace: &Trace, shift: impl Fn(usize, Time) -> Time) -> Trace {
    let mut trace = trace.clone();
    for (index, edge) in trace.edges.iter_mut().enumerate().skip(trace.channels.len()) {
        edge.time = shift(index, edge.time).clamp(trace.span.start, trace.span.end);
    }
    trace.edges.sort_by_key(|edge| edge.time);
    trace
}

/// As an analyzer at this rate sees it.
pub fn sampled(trace: &Trace, rate: f64) -> Trace {
    let mut trace = moved(trace, |_, time| Time::from_seconds((time.seconds() * rate).ceil() / rate));
    trace.samplerate = Some(rate);
    trace
}

/// Each edge up to `most` early or late, by the shares in `pattern`.
pub fn jittered(trace: &Trace, most: Time, pattern: &[f64]) -> Trace {
    moved(trace, |index, time| time + most.scaled(pattern[index % pattern.len()]))
}

/// Only what lies in a window. An edge at its very start becomes the initial level, as after a trigger.
pub fn cut(trace: &Trace, window: Span) -> Trace {
    let mut trace = trace.clone();
    let initial = |channel: u32| {
        let last = trace.edges.iter().rfind(|edge| edge.channel == channel && edge.time <= window.start);
        Edge::new(window.start, channel, last.unwrap().level)
    };
    let inside = trace.edges.iter().copied().filter(|edge| edge.time > window.start && edge.time <= window.end);
    (trace.edges, trace.span) = ((0..trace.channels.len() as u32).map(initial).chain(inside).collect(), window);
    trace
}

fn opposite(level: Level) -> Level {
    (level == Level::Low).into()
}

pub fn inverted(trace: &Trace, channels: &[&str]) -> Trace {
    let mut trace = trace.clone();
    for edge in trace.edges.iter_mut().filter(|edge| channels.contains(&&*trace.channels[edge.channel as usize])) {
        edge.level = opposite(edge.level);
    }
    trace
}

/// Every edge becomes three.
pub fn bouncing(trace: &Trace, step: Time) -> Trace {
    let mut trace = trace.clone();
    let echoes = |edge: &Edge| {
        [(1, opposite(edge.level)), (2, edge.level)]
            .map(|(steps, level)| Edge::new(edge.time + step * steps, edge.channel, level))
    };
    let echoes: Vec<Edge> = trace.edges.iter().skip(trace.channels.len()).flat_map(echoes).collect();
    trace.edges.extend(echoes);
    trace.edges.sort_by_key(|edge| edge.time);
    trace.span.end += step * 2;
    trace
}

/// Without the named channels.
pub fn without(trace: &Trace, channels: &[&str]) -> Trace {
    let mut trace = trace.clone();
    let kept: Vec<u32> = (0..)
        .zip(&trace.channels)
        .filter(|(_, name)| !channels.contains(&name.as_str()))
        .map(|(index, _)| index)
        .collect();
    let renumbered = |edge: &Edge| {
        Some(Edge::new(edge.time, kept.iter().position(|&old| old == edge.channel)? as u32, edge.level))
    };
    trace.edges = trace.edges.iter().filter_map(renumbered).collect();
    trace.channels.retain(|name| !channels.contains(&name.as_str()));
    trace
}

/// One of the project's sample captures.
pub fn sample(name: &str) -> Trace {
    let path = format!("{}/../captures/{name}", env!("CARGO_MANIFEST_DIR"));
    let (mut capture, mut trace) =
        (Capture::open(path, &ReadOptions::default()).unwrap(), synthesized(ProtocolId::STX_PULSE, "clear"));
    trace.edges.clear();
    while capture.read(&mut trace.edges).unwrap() {}
    trace.channels = capture.header().channels.iter().map(|channel| channel.name.clone()).collect();
    (trace.samplerate, trace.span) = (capture.header().samplerate, capture.span());
    trace
}

pub fn renamed(trace: &Trace, name: impl Fn(usize, &str) -> String) -> Trace {
    let mut renamed = trace.clone();
    renamed.channels = trace.channels.iter().enumerate().map(|(index, old)| name(index, old)).collect();
    renamed
}

/// The second trace begins at `start`. Channels of one name are one wire.
pub fn joined(first: &Trace, second: &Trace, start: Time) -> Trace {
    let mut trace = first.clone();
    for (index, edge) in second.edges.iter().enumerate() {
        let name = &second.channels[edge.channel as usize];
        let is_new = !trace.channels.contains(name);
        trace.channels.extend(is_new.then(|| name.clone()));
        let channel = trace.channels.iter().position(|it| it == name).unwrap() as u32;
        let time = if is_new && index < second.channels.len() { trace.span.start } else { start + edge.time };
        trace.edges.push(Edge::new(time, channel, edge.level));
    }
    trace.edges.sort_by_key(|edge| edge.time);
    trace.span.end = trace.span.end.max(start + second.span.end);
    trace.samplerate = first.samplerate.zip(second.samplerate).map(|(one, other)| one.max(other));
    trace
}

/// Its first eight channels as raw samples of a byte each.
pub fn raw_samples(trace: &Trace, rate: f64) -> Vec<u8> {
    let (mut samples, mut levels) = (Vec::new(), 0);
    let ends = trace.edges.iter().skip(1).map(|edge| edge.time).chain([trace.span.end]);
    for (edge, end) in trace.edges.iter().zip(ends) {
        levels = levels & !(1 << edge.channel) | u8::from(edge.level == Level::High) << edge.channel;
        samples.resize((end.seconds() * rate).round() as usize, levels);
    }
    samples
}

/// Hands out bytes in pieces of the given sizes.
struct Trickle(std::io::Cursor<Vec<u8>>, std::iter::Cycle<std::vec::IntoIter<usize>>);

impl std::io::Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let size = self.1.next().unwrap().min(buffer.len());
        self.0.read(&mut buffer[..size])
    }
}

/// A live stream of its raw samples, which come in pieces of these sizes.
pub fn streamed(trace: &Trace, rate: f64, sizes: Vec<usize>) -> Capture {
    let mut options = ReadOptions::default();
    (options.samplerate, options.unitsize, options.live) = (Some(rate), Some(1), true);
    let pieces = Trickle(std::io::Cursor::new(raw_samples(trace, rate)), sizes.into_iter().cycle());
    Capture::from_reader("pieces", pieces, &options).unwrap()
}
