//! A link and a display from another crate, which uses the public API only.
//!
//! The link has two wires. A pulse on ONE sends a one and a pulse on ZERO a zero. A word has nine bits: a one for
//! data or a zero for a command, and then a byte. The display shows its last four data bytes as digits.

use lcdscope_decoder::controller::{Controller, Model, Pairing, Started, Traffic};
use lcdscope_decoder::display::{Screen, SegmentScreen};
use lcdscope_decoder::link::{Change, Link, LinkKind, LinkType, Listener, PinSearch, Trial, Tuned, Wiring};
use lcdscope_decoder::timing::{Rule, RuleId, Verdict};
use lcdscope_decoder::transport::{Access, Direct};
use lcdscope_decoder::{
    Analysis, Capture, Criterion, Edge, Evidence, Finding, Frame, Notice, Options, Output, Result, Role, RoleId,
    Settings, Span, Time, identify_all,
};

const ONE: Role = Role::Own0;
const ZERO: Role = Role::Own1;
/// The display's own pin, which blanks it as it rises.
const CLEAR: Role = Role::Own2;
const PULSE: Rule = Rule::Own0;

const WORDS: Criterion =
    Criterion::new("words", 4.0, "whole words", "few lines pulse in turn for so long").up_to(5);
const OVERLAP: Criterion = Criterion::new("overlap", Criterion::RULES_OUT, "both wires are high", "no bit is both");
const WAKES: Criterion = Criterion::new("wakes", 12.0, "it begins with a wake-up", "one word in 512 is one");

/// The commands: wake up, and light the digits.
const WAKE: u8 = 0xA5;
const LIGHT: u8 = 0x01;

/// What is known of the link.
#[derive(Default)]
struct TwoRails;

impl LinkType for TwoRails {
    fn needed_pins(&self) -> &'static [Role] {
        &[ONE, ZERO]
    }

    fn roles(&self) -> &'static [RoleId] {
        const { &[RoleId::new(ONE, "one", &["MARK"]), RoleId::new(ZERO, "zero", &["SPACE"])] }
    }

    /// The two busiest lines, either way round. The display's commands tell which is right.
    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        let lines = |role| search.channels.choices(role, search.channels.movers.iter().copied().take(2));
        let pairs = lines(ONE).into_iter().flat_map(|one| lines(ZERO).into_iter().map(move |zero| (one, zero)));
        pairs.filter(|(one, zero)| one != zero).map(|(one, zero)| Wiring::new([(ONE, one), (ZERO, zero)])).collect()
    }

    fn tune(&self, trial: &Trial<'_>, _settings: &mut Settings) -> Result<Tuned> {
        let mut tuned = Tuned::new(Decoder::default(), trial.sample);
        let overlap = trial.sample.changes.iter().any(|change| change.is_high(ONE) && change.is_high(ZERO));
        tuned.evidence = Evidence::default().count(WORDS, tuned.frames().len()).check(OVERLAP, overlap);
        Ok(tuned)
    }
}

#[derive(Clone, Debug, Default)]
struct Decoder {
    word_start: Time,
    pulse_start: Time,
    word: u16,
    bits: u8,
}

impl Link for Decoder {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        if change.rises(ONE) || change.rises(ZERO) {
            self.pulse_start = change.time;
            self.word_start = if self.bits == 0 { change.time } else { self.word_start };
        } else if change.falls(ONE) || change.falls(ZERO) {
            listener.interval(PULSE, Span::new(self.pulse_start, change.time));
            (self.word, self.bits) = (self.word << 1 | u16::from(change.falls(ONE)), self.bits + 1);
        }
        if self.bits == 9 {
            let Decoder { word_start, word, .. } = std::mem::take(self);
            listener.frame(Span::new(word_start, change.time), Frame::word(word & 0xFF, word > 0xFF));
        }
    }

    fn finish(&mut self, _end: Time, _listener: &mut impl Listener) {}
}

/// What is known of the display.
struct Toy;

impl Controller for Toy {
    fn protocols(&self) -> &'static [Pairing] {
        const RAILS: Direct = Direct::on(LinkKind::of::<TwoRails>("two-rails"));
        const { &[Pairing::new("toy-rails", &RAILS).limited_by("toy")] }
    }

    fn side_pins(&self) -> &'static [Role] {
        &[CLEAR]
    }

    fn roles(&self) -> &'static [RoleId] {
        const { &[RoleId::new(CLEAR, "clear", &[])] }
    }

    fn limits(&self) -> Option<(&'static str, &'static [RuleId])> {
        const RULES: &[RuleId] = &[RuleId::new(PULSE, "rail-pulse", "a bit's pulse", "the toy may miss the bit")];
        Some(("version = 1\n[toy]\nrail-pulse.min = '5us'", RULES))
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        Evidence::default().check(WAKES, traffic.accesses().next().is_some_and(|it| !it.data && it.byte() == WAKE))
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let mut started = Started::new(Digits::default());
        if !traffic.accesses().any(|it| !it.data && it.byte() == LIGHT) {
            started.diagnosis = Some(Finding::error("unlit", "the digits are never lit; send command 01"));
        }
        Ok(started)
    }
}

#[derive(Default)]
struct Digits([u8; 4]);

impl Model for Digits {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        if access.data {
            out.screen_changes(access.span.end, &|| self.screen());
            self.0 = [self.0[1], self.0[2], self.0[3], access.byte()];
        }
    }

    fn notice(&mut self, span: Span, notice: Notice, out: &mut dyn Output) {
        if notice == Notice::Pin(CLEAR, true) {
            out.screen_changes(span.end, &|| self.screen());
            self.0 = [0; 4];
        }
    }

    fn screen(&self) -> Screen {
        Screen::Segments(SegmentScreen::new(self.0))
    }
}

const UNNAMED: [&str; 3] = ["CH0", "CH1", "CH2"];

/// Sends some commands and the digits `1234`, with a pulse on CLEAR between the 2 and the 3. The channels are ZERO,
/// ONE and CLEAR, and a bit's pulse lasts so many microseconds.
fn capture(names: [&str; 3], commands: &[u8], pulse: i64) -> Capture {
    let bits = |word: u32| (0..9).rev().map(move |bit| word >> bit & 1);
    let digits = |text: &'static str| {
        text.chars().flat_map(|it| bits(0x100 | u32::from(SegmentScreen::pattern(it).unwrap())))
    };
    let pulsed = commands.iter().flat_map(|&it| bits(it.into())).chain(digits("12")).chain([2]).chain(digits("34"));
    let mut edges: Vec<Edge> = (0..3).map(|channel| Edge::new(Time::ZERO, channel, false)).collect();
    for (slot, channel) in (1..).zip(pulsed) {
        edges.push(Edge::new(Time::us(20 * slot), channel, true));
        edges.push(Edge::new(Time::us(20 * slot + pulse), channel, false));
    }
    Capture::from_edges(&names, Some(10e6), Span::new(Time::ZERO, Time::ms(2)), edges).unwrap()
}

fn options() -> Options {
    let mut options = Options::default();
    options.registry.register(&Toy);
    options
}

#[test]
fn it_is_detected_with_or_without_names_and_shows_its_digits() {
    // Only its name tells of the side pin.
    for (names, pins, shown) in [
        (UNNAMED, "one=CH1 zero=CH0", "1234"),
        (["SPACE", "One", "CLEAR"], "one=One zero=SPACE clear=CLEAR", "  34"),
    ] {
        let mut analysis = Analysis::new(capture(names, &[WAKE, LIGHT], 10), &options()).unwrap();
        let setup = analysis.setup();
        let found: Vec<_> =
            setup.pins.iter().map(|(role, name)| format!("{}={name}", setup.role_name(*role))).collect();
        assert_eq!((setup.protocol_id.name(), &*found.join(" ")), ("toy-rails", pins));
        let Ok(Screen::Segments(screen)) = analysis.screen_at(None) else { panic!("the toy has digits") };
        assert_eq!(screen.text(), shown);
    }
}

#[test]
fn its_own_rule_is_judged_by_its_own_limit() {
    let check = |pulse| Analysis::new(capture(UNNAMED, &[WAKE, LIGHT], pulse), &options()).unwrap().check(&mut ());
    assert_eq!(check(10).unwrap().verdict(), Verdict::Pass);
    let hasty = check(3).unwrap();
    let rule = hasty.worst_rule().unwrap();
    assert_eq!((hasty.verdict(), rule.id.name, rule.failures), (Verdict::Fail, "rail-pulse", 6 * 9));
    assert_eq!(rule.advice().unwrap(), "a bit's pulse is 3 µs: the toy may miss the bit; make it at least 5 µs");
}

#[test]
fn its_diagnosis_is_reported() {
    let check = Analysis::new(capture(UNNAMED, &[WAKE], 10), &options()).unwrap().check(&mut ()).unwrap();
    let kinds: Vec<&str> = check.causes.iter().map(|cause| cause.finding.kind).collect();
    assert_eq!((check.verdict(), kinds), (Verdict::Fail, vec!["unlit"]));
}

#[test]
fn its_checks_are_explained_and_its_names_count() {
    let points = |names| {
        let best = identify_all(capture(names, &[WAKE, LIGHT], 10), &options()).explanations.remove(0);
        assert!(best.is_chosen && best.protocol.name() == "toy-rails");
        ["words", "overlap", "wakes", "names"]
            .map(|name| best.outcomes.iter().find(|it| it.name == name).unwrap().points)
    };
    assert_eq!(points(UNNAMED), [20.0, 0.0, 12.0, 0.0]);
    assert_eq!(points(["ZERO", "ONE", "CLEAR"]), [20.0, 0.0, 12.0, 8.0]);
}
