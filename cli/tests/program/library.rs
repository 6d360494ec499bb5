//! The libraries, as another crate uses them.

use lcdscope_decoder::controller::{Controller, Model, Pairing, Started, Traffic};
use lcdscope_decoder::display::{GraphicScreen, Look, Screen};
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::transport::{Access, Direct};
use lcdscope_decoder::{
    Analysis, Capture, Evidence, GenericCommand, Options, Output, ReadOptions, Result, Span, Time,
};
use lcdscope_reports::{Timeline, TimelineFormat, json, picture};

use super::*;

/// Eight by two LEDs on SPI. The command `5A` begins a picture, and each data byte is a row.
struct Toy;

#[derive(Default)]
struct Rows {
    rows: [u8; 2],
    next: usize,
}

impl Controller for Toy {
    fn protocols(&self) -> &'static [Pairing] {
        const { &[Pairing::new("toy-spi", &Direct::SPI)] }
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let mut commands = traffic.accesses().filter(|access| !access.data).peekable();
        Evidence::default().when(
            commands.peek().is_some() && commands.all(|access| access.byte() == 0x5A),
            20.0,
            "the toy's command",
        )
    }

    fn start(&self, _traffic: &Traffic<'_>) -> Result<Started> {
        Ok(Started::new(Rows::default()))
    }
}

impl Model for Rows {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        if access.data {
            out.screen_changes(access.span.end, &|| self.screen());
            self.rows[self.next % 2] = access.byte();
            self.next += 1;
        } else {
            self.next = 0;
            out.command(access.span, GenericCommand::new("begin", "begin a picture").into());
        }
    }

    fn screen(&self) -> Screen {
        let pixels = self.rows.iter().map(|row| (0..8).map(|bit| row << bit >= 0x80).collect()).collect();
        Screen::Graphic(GraphicScreen::new(pixels, Look::LED_MATRIX))
    }
}

/// Two pictures, on channels whose names say nothing.
fn toy_capture() -> Capture {
    let mut pins = Pins::new("P0 P1 P2 P3");
    pins.set("P1", 1).hold(10_000);
    for (data, byte) in [(0, 0x5A), (1, 0x12), (1, 0x34), (0, 0x5A), (1, 0xC1), (1, 0x7E)] {
        pins.set("P0", data).set("P1", 0).hold(2000);
        for bit in (0..8).rev() {
            pins.set("P2", byte >> bit & 1).hold(500).set("P3", 1).hold(500).set("P3", 0);
        }
        pins.hold(1000).set("P1", 1).hold(5000);
    }
    Capture::from_bytes("toy.csv", pins.csv().as_bytes(), &ReadOptions::default()).unwrap()
}

#[test]
fn a_controller_from_outside_is_detected_decoded_and_drawn() {
    let mut options = Options::default();
    assert_eq!(Analysis::new(toy_capture(), &options).unwrap().setup().protocol_id.name(), "spi");
    options.registry.register(&Toy);
    let (mut analysis, mut story) = (Analysis::new(toy_capture(), &options).unwrap(), Vec::new());
    let mut timeline =
        Timeline::for_setup(&mut story, TimelineFormat::Story, analysis.setup(), Span::new(Time::ZERO, Time::MAX));
    analysis.run(&mut timeline).and(Ok(timeline.finish())).unwrap().unwrap();
    assert_eq!(String::from_utf8(story).unwrap().matches("begin a picture").count(), 2);

    let screen = analysis.screen_at(None).unwrap();
    let shown: Value =
        serde_json::from_str(&json::diagnosed_screen(analysis.setup().protocol_id, &screen, &[], None)).unwrap();
    assert_eq!((&shown["protocol"], &shown["pixels"]), (&"toy-spi".into(), &["##.....#", ".######."].into()));
    assert!(picture::svg(&screen).contains("an LED matrix of 8x2 pixels"));
    assert!(picture::png(&screen).unwrap().starts_with(b"\x89PNG"));
}

fn hallo() -> Analysis {
    Analysis::new(
        Capture::open(Desk::new().path("hallo.sr"), &ReadOptions::default()).unwrap(),
        &Options::default(),
    )
    .unwrap()
}

#[test]
fn an_earlier_screen_can_be_asked_for_after_a_later_one() {
    let (mut analysis, early) = (hallo(), Some(Time::us(1)));
    let last = analysis.screen_at(None).unwrap();
    let first = analysis.screen_at(early).unwrap();
    assert!(first != last && first == hallo().screen_at(early).unwrap());
    assert_eq!(analysis.screen_at(None).unwrap(), last);
}

#[test]
fn a_check_after_a_run_is_the_same_as_one_alone() {
    let mut analysis = hallo();
    analysis.run(&mut ()).unwrap();
    let check = analysis.check(&mut ()).unwrap();
    assert_eq!((check.verdict(), check), (Verdict::Pass, hallo().check(&mut ()).unwrap()));
}
