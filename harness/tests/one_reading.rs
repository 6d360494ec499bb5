//! A capture has one reading, with every display in it, whatever else is on the probes and however it is read.

mod common;

use std::sync::LazyLock;

use common::*;
use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{
    Analysis, Capture, Content, Edge, Event, Level, Options, ProtocolId, Span, Time, identify_all,
};
use lcdscope_harness::Trace;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const PICTURE: &str = "print \"Hello\"; box 0 0 60 20";

/// Each display's protocol and last screen.
type Reading = Vec<(&'static str, Screen)>;

fn reading_of(capture: Capture, options: &Options) -> Reading {
    let mut analysis = Analysis::new(capture, options).unwrap();
    let screens = analysis.screens_at(None).unwrap();
    analysis.displays().iter().map(|display| display.setup().protocol_id.name()).zip(screens).collect()
}

fn reading(trace: &Trace) -> Reading {
    reading_of(trace.capture().unwrap(), &Options::default())
}

#[track_caller]
fn assert_alike(got: &Reading, wanted: &Reading) {
    let names = |reading: &Reading| reading.iter().map(|display| display.0).collect::<Vec<_>>();
    assert_eq!(names(got), names(wanted));
    for (got, wanted) in got.iter().zip(wanted) {
        assert!(got.1.looks_like(&wanted.1), "{}: {:?}", got.0, wanted.1.difference(&got.1));
    }
}

/// A capture of each link that a display is on, with its reading.
static DISPLAYS: LazyLock<Vec<(Trace, Reading)>> = LazyLock::new(|| {
    let files = ["hallo.sr", "arduino.vcd", "graphic.sr", "oled.sr", "matrix.sr", "tft.sr"].map(sample);
    let buses = [ProtocolId::UC1601_SPI, ProtocolId::UC1601_SPI3].map(|protocol| synthesized(protocol, PICTURE));
    let lcd = without(&sample("glyphs.sr"), &["DATA"]);
    let all = files.into_iter().chain(buses).chain([lcd]).map(|it| sampled(&it, it.samplerate.unwrap_or(8e6)));
    all.map(|trace| (reading(&trace), trace)).map(|(reading, trace)| (trace, reading)).collect()
});

fn display() -> impl Strategy<Value = usize> {
    0..DISPLAYS.len()
}

/// One more channel, with these levels in turn until the end.
fn with_wave(trace: &Trace, name: &str, lengths: [Time; 2]) -> Trace {
    let (mut wave, mut now) = (trace.clone(), Time::ZERO);
    (wave.channels, wave.edges) = (vec![name.to_owned()], Vec::new());
    while now < trace.span.end {
        wave.edges.push(Edge::new(now, 0, wave.edges.len() % 2 == 0));
        now += lengths[wave.edges.len() % 2];
    }
    sampled(&joined(trace, &wave, Time::ZERO), trace.samplerate.unwrap())
}

proptest! {
    #![proptest_config(seeded(18))]

    #[test]
    fn a_boards_names_for_its_pins_change_nothing(
        index in display(), style in select(&["GPIO#", "PB#", "Channel #", "D#_PWM", "IO#_ADC"][..]), first in 8..30_usize,
    ) {
        let (trace, wanted) = &DISPLAYS[index];
        assert_alike(&reading(&renamed(trace, |index, _| style.replace('#', &(first + index).to_string()))), wanted);
    }

    #[test]
    fn a_pwm_signal_beside_it_changes_nothing(index in display(), period in 50..2000_i64, duty in 0.2..0.8) {
        let ((trace, wanted), period) = (&DISPLAYS[index], Time::us(period));
        assert_alike(&reading(&with_wave(trace, "X9", [period.scaled(duty), period.scaled(1.0 - duty)])), wanted);
    }

    #[test]
    fn spikes_at_power_on_change_nothing(index in display(), spikes in vec((any::<u8>(), 2..60_i64), 150)) {
        let (trace, wanted) = &DISPLAYS[index];
        let (step, initial) = (Time::from_seconds(1.0 / trace.samplerate.unwrap()), &trace.edges[..trace.channels.len()]);
        let (mut noise, mut now) = (trace.clone(), step * 100);
        noise.edges.truncate(initial.len());
        for (channels, gap) in spikes {
            for edge in initial.iter().filter(|edge| channels >> edge.channel & 1 == 1) {
                noise.edges.extend([Edge::new(now, edge.channel, edge.level == Level::Low), Edge::new(now + step, edge.channel, edge.level)]);
            }
            now += step * (1 + gap);
        }
        noise.span.end = now;
        assert_alike(&reading(&renamed(&joined(&noise, trace, now + Time::ms(100)), |index, _| format!("X{index}"))), wanted);
    }

    #[test]
    fn a_window_changes_nothing(index in display(), edge: prop::sample::Index) {
        let ((trace, wanted), mut options) = (&DISPLAYS[index], Options::default());
        options.from = Some(edge.get(&trace.edges).time);
        assert_alike(&reading_of(trace.capture().unwrap(), &options), wanted);
    }

    #[test]
    fn a_live_stream_comes_to_the_same_screen(index in display(), sizes in vec(500..60_000_usize, 1..4)) {
        let (trace, wanted) = &DISPLAYS[index];
        let mut analysis = Analysis::new(streamed(trace, trace.samplerate.unwrap(), sizes), &Options::default()).unwrap();
        analysis.run(&mut ()).unwrap();
        assert_alike(&vec![(analysis.setup().protocol_id.name(), analysis.screen().unwrap())], wanted);
    }
}

#[test]
fn a_pwm_signal_near_a_uarts_rate_is_not_its_clock() {
    let trace = sampled(&sample("arduino.vcd"), 8e6);
    assert_alike(&reading(&with_wave(&trace, "X9", [Time::us(100), Time::us(119)])), &reading(&trace));
}

fn prefixed(trace: &Trace, prefix: &str) -> Trace {
    renamed(trace, |index, _| format!("{prefix}{index}"))
}

#[test]
fn displays_on_separate_pins_at_two_addresses_and_under_two_selects_are_all_decoded() {
    let uc1601 = |text: &str, select: &'static str| {
        let trace = synthesized(ProtocolId::UC1601_SPI, &PICTURE.replace("Hello", text));
        renamed(&trace, |_, name| name.replace("CS", select).replace("RST", &format!("{select}_RESET")))
    };
    let pairs = [
        (prefixed(&sample("oled.sr"), "X"), prefixed(&sample("matrix.sr"), "Y"), false),
        (sample("graphic.sr"), sample("oled.sr"), true),
        (uc1601("Left", "CS1"), uc1601("Right", "CS2"), true),
    ];
    for (one, other, takes_turns) in pairs {
        let start = if takes_turns { one.span.end + Time::ms(1) } else { Time::ZERO };
        let (got, wanted) = (reading(&joined(&one, &other, start)), [reading(&one), reading(&other)].concat());
        let is_shown =
            |wanted: &(&str, Screen)| got.iter().any(|got| got.0 == wanted.0 && got.1.looks_like(&wanted.1));
        assert!(
            got.len() == 2 && wanted.iter().all(is_shown),
            "{:?}",
            got.iter().map(|it| it.0).collect::<Vec<_>>()
        );
    }
}

#[test]
fn a_named_protocol_is_decoded_alone_and_not_on_a_busier_pair() {
    let trace = joined(&prefixed(&sample("oled.sr"), "X"), &prefixed(&sample("graphic.sr"), "Y"), Time::ZERO);
    assert_alike(
        &reading_of(trace.capture().unwrap(), &given(ProtocolId::UC1601_I2C)),
        &reading(&sample("graphic.sr")),
    );
}

#[test]
fn a_sensor_beside_a_display_is_no_second_display() {
    // Its address is one that backpacks and a UC1601 have too.
    let mut sensor = sample("oled.sr");
    let (mut levels, mut bits) = (vec![3, 3, 1, 0], Vec::new());
    [0x70_u16, 0xAC, 0x33, 0x00]
        .iter()
        .for_each(|byte| bits.extend((0..9).rev().map(|bit| (byte << 1 >> bit & 1) << 1)));
    levels.extend(bits.iter().flat_map(|&data| [data, data | 1, data | 1, data]).chain([0, 1, 3, 3]));
    let edges = (0..).zip(levels.repeat(4)).flat_map(|(step, levels)| {
        [0, 1].map(|line| Edge::new(Time::ns(2500) * step, line, levels >> line & 1 == 1))
    });
    (sensor.edges, sensor.span) = (edges.collect(), Span::new(Time::ZERO, Time::ms(2)));
    let oled = sample("oled.sr");
    assert_alike(&reading(&joined(&sensor, &oled, Time::ms(3))), &reading(&oled));
}

/// A TFT with more edges than are searched or kept, and then another display.
fn late_display() -> (Trace, Reading) {
    let (tft, oled) = (sample("tft.sr"), sample("oled.sr"));
    (joined(&tft, &oled, tft.span.end), [reading(&tft), reading(&oled)].concat())
}

#[test]
fn a_display_that_begins_late_in_a_file_is_found_by_every_command_and_nothing_is_told_twice() {
    let ((trace, wanted), options) = (late_display(), Options::default());
    assert_alike(&reading(&trace), &wanted);
    assert_eq!(identify_all(trace.capture().unwrap(), &options).setups.unwrap().len(), 2);

    let (mut analysis, mut events) =
        (Analysis::new(trace.capture().unwrap(), &options).unwrap(), vec![Vec::<Event>::new(); 2]);
    assert_eq!(analysis.displays().len(), 1);
    let verdicts: Vec<Verdict> =
        analysis.check_all(&mut events).unwrap().iter().map(|check| check.verdict()).collect();
    assert_eq!((verdicts, analysis.revisions()), (vec![Verdict::Pass; 2], 1));
    assert!(matches!(&events[1].remove(0).content, Content::Finding(note) if note.kind == "revised"));
    for (events, name) in events.iter().zip(["tft.sr", "oled.sr"]) {
        assert_eq!(events.len(), decode(&sample(name), &options).unwrap().events.len(), "{name}");
    }
}

#[test]
fn an_earlier_screen_can_be_asked_for_after_the_last_one() {
    let tft = sample("tft.sr");
    let mut analysis =
        Analysis::new(with_wave(&tft, "SPARE", [tft.span.end; 2]).capture().unwrap(), &Options::default()).unwrap();
    let last = analysis.screen_at(None).unwrap();
    assert!(!analysis.screen_at(Some(Time::ms(1))).unwrap().looks_like(&last));
    assert_eq!(analysis.capture().span(), tft.span);
}

#[test]
fn a_display_that_begins_late_in_a_stream_is_added() {
    let (trace, wanted) = late_display();
    assert_alike(&reading_of(streamed(&trace, 24e6, vec![1 << 16]), &Options::default()), &wanted);
}

#[test]
fn a_bare_bus_in_a_stream_gives_way_to_the_display_on_it() {
    let (matrix, oled) = (sample("matrix.sr"), sample("oled.sr"));
    let bare = inverted(&matrix, &["MOSI"]);
    let mut analysis =
        Analysis::new(streamed(&joined(&bare, &oled, Time::ms(600)), 24e6, vec![1 << 16]), &Options::default())
            .unwrap();
    assert_eq!(analysis.setup().protocol_id, ProtocolId::SPI);
    analysis.run(&mut ()).unwrap();
    assert_alike(&vec![(analysis.setup().protocol_id.name(), analysis.screen().unwrap())], &reading(&oled));
}

#[test]
fn paced_text_is_an_adapters_only_where_nothing_else_moves() {
    let text = sampled(&synthesized(ProtocolId::STX_UART, "timing idle 2ms; print \"Ready to go\""), 1e6);
    let found = |trace: &Trace| decode(trace, &Options::default()).unwrap().setup.protocol_id;
    assert_eq!(
        [found(&text), found(&with_wave(&text, "LED", [Time::ms(3); 2]))],
        [ProtocolId::STX_UART, ProtocolId::UART]
    );
}

#[test]
fn the_handshake_of_gpib_is_no_lcds_strobe() {
    // Seven lines of text, ATN, and then DAV, NRFD and NDAC. All are active low.
    let addresses = [0x3F, 0x40, 0x3E, 0x08, 0x01].map(|byte| byte | 0x80);
    let bytes = addresses
        .into_iter()
        .chain(*b"HEWLETT-PACKARD, the counter is ready\n")
        .map(u32::from)
        .collect::<Vec<_>>()
        .repeat(3);
    let steps = bytes
        .iter()
        .flat_map(|byte| [0b011, 0b010, 0b000, 0b100, 0b101, 0b001].map(|handshake| !byte & 0xFF | handshake << 8));
    let edges = (0..).zip(steps).flat_map(|(step, levels)| {
        (0..11).map(move |line| Edge::new(Time::us(9) * step + Time::ms(step / 84), line, levels >> line & 1 == 1))
    });
    let names: Vec<String> = (0..11).map(|line| format!("X{line}")).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let capture =
        Capture::from_edges(&names, Some(1e6), Span::new(Time::ZERO, Time::ms(20)), edges.collect()).unwrap();
    let found = identify_all(capture, &Options::default());
    let is_against = |name: &str| {
        found.explanations.iter().flat_map(|it| &it.outcomes).any(|it| it.name == name && it.points < 0.0)
    };
    assert!(found.setups.is_err() && is_against("handshake"), "{:?}", found.setups);
}

#[test]
fn data_lines_that_are_cleared_before_each_write_are_no_handshake() {
    let writes = [0x38, 0x0C, 0x06, 0x01, 0x80]
        .into_iter()
        .chain(b"the water is at ninety".map(|byte| 0x100 | u32::from(byte)));
    let steps = writes.flat_map(|word| [word & 0x100, word, word | 0x200, word]);
    let time = |step: i64| Time::us(5) * step + Time::ms(2 * (step / 4) + step / 20);
    let edges = (0..)
        .zip(steps)
        .flat_map(|(step, levels)| (0..10).map(move |line| Edge::new(time(step), line, levels >> line & 1 == 1)));
    let names = ["X0", "X1", "X2", "X3", "X4", "X5", "X6", "X7", "X8", "X9"];
    let capture =
        Capture::from_edges(&names, Some(1e6), Span::new(Time::ZERO, Time::ms(70)), edges.collect()).unwrap();
    assert_eq!(decode_capture(capture, &Options::default()).unwrap().rows()[0], "the water is at");
}

#[test]
fn the_first_displays_setup_counts_one_that_a_long_stream_adds() {
    let mut analysis =
        Analysis::new(streamed(&late_display().0, 24e6, vec![1 << 16]), &Options::default()).unwrap();
    analysis.run(&mut ()).unwrap();
    assert_eq!((analysis.setup().further_displays, analysis.setup().other_ids[0].name()), (1, "ssd1306-i2c"));
}
