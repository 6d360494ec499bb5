//! Traffic for the controllers' tests.

use super::{Controller, Traffic};
use crate::base::{Causes, Content, Event, Finding, Notice, Screen, Settings, Span, Time};
use crate::transport::{Access, Step};

/// Steps from words: hex for a command, `+` before it for data, `*N` after it for repeats, `[` and `]` around a
/// transfer, `reset`, `power`, and a time for a pause. Steps are 50 µs apart.
pub(super) fn steps(text: &str) -> Vec<Step> {
    let (mut steps, mut now) = (Vec::new(), Time::ZERO);
    for word in text.split_whitespace() {
        let (word, repeats) =
            word.split_once('*').map_or((word, 1), |(word, repeats)| (word, repeats.parse().unwrap()));
        for _ in 0..repeats {
            let span = Span::new(now + Time::us(30), now + Time::us(50));
            now = span.end;
            match word {
                "[" => steps.push(Step::Notice(span, Notice::Begin)),
                "]" => steps.push(Step::Notice(span, Notice::End)),
                "reset" => steps.push(Step::Notice(span, Notice::Reset)),
                "power" => steps.push(Step::Notice(span, Notice::PowerOn)),
                _ if word.ends_with('s') => now += word.parse().unwrap(),
                _ => {
                    let digits = word.trim_start_matches('+');
                    let (value, bits) = (u32::from_str_radix(digits, 16).unwrap(), 4 * digits.len() as u8);
                    steps.push(Step::Access(Access {
                        value,
                        bits,
                        ..Access::write(span, word.starts_with('+'), 0)
                    }));
                }
            }
        }
    }
    steps
}

#[derive(Debug)]
pub(super) struct Outcome {
    pub(super) points: f64,
    pub(super) is_late: bool,
    pub(super) screen: Screen,
    pub(super) meant: Option<Screen>,
    pub(super) commands: Vec<String>,
    /// One for each cause, the gravest first.
    pub(super) findings: Vec<Finding>,
}

pub(super) fn sized(size: &str) -> Settings {
    Settings { size: Some(size.parse().unwrap()), ..Settings::default() }
}

pub(super) fn run(controller: &dyn Controller, text: &str) -> Outcome {
    run_steps(controller, &steps(text), &Settings::default())
}

/// Runs the controller's first protocol. The capture ends a second after the last step.
pub(super) fn run_steps(controller: &dyn Controller, steps: &[Step], settings: &Settings) -> Outcome {
    let traffic = Traffic::new(controller.protocols()[0].id, steps, settings);
    let started = controller.start(&traffic).unwrap();
    let (mut model, mut events, mut causes) = (started.model.unwrap(), Vec::<Event>::new(), Causes::default());
    model.replay(steps, &mut events);
    model.finish(traffic.accesses().last().map_or(Time::ZERO, |last| last.span.end) + Time::ms(1000), &mut events);
    started.diagnosis.iter().for_each(|finding| _ = causes.add(Span::default(), finding));
    let mut commands = Vec::new();
    for event in events {
        match event.content {
            Content::Finding(finding) => drop(causes.add(event.span, &finding)),
            Content::Command(command) => commands.push(command.to_string()),
            Content::Frame(_) => {}
        }
    }
    let meant = started.meant.map(|mut meant| {
        meant.replay(steps, &mut ());
        meant.screen()
    });
    let findings = causes.ranked().into_iter().map(|cause| cause.finding).collect();
    let evidence = controller.recognise(&traffic);
    Outcome {
        points: evidence.points(),
        is_late: started.is_late,
        screen: model.screen(),
        meant,
        commands,
        findings,
    }
}

impl Outcome {
    /// The label and kind of each finding that is more than a note, such as `error dark`.
    pub(super) fn faults(&self) -> Vec<String> {
        let graver = self.findings.iter().filter(|finding| finding.label() != "note");
        graver.map(|finding| format!("{} {}", finding.label(), finding.kind)).collect()
    }

    /// The width and height of a one-bit screen, and its pixels that are on as (x, y).
    pub(super) fn lit(&self) -> ((usize, usize), Vec<(usize, usize)>) {
        let Screen::Graphic(screen) = &self.screen else { panic!("{:?} has no pixels", self.screen) };
        let (width, height) = (screen.pixels[0].len(), screen.pixels.len());
        let all = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        ((width, height), all.filter(|&(x, y)| screen.pixels[y][x]).collect())
    }
}

/// The rows of a text screen joined by `|`, or the text of some digits.
pub(super) fn reading(screen: &Screen) -> String {
    match screen {
        Screen::Text(text) => text.rows().iter().map(|row| row.trim_end()).collect::<Vec<_>>().join("|"),
        Screen::Segments(digits) => digits.text(),
        other => panic!("{other:?} has no text"),
    }
}
