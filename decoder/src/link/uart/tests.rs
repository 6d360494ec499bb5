use super::Uart;
use crate::base::Role::{self, Data, Own0};
use crate::base::{Change, Content, ErrorKind, Event, Framing, Time};
use crate::link::testing::{Report, Wave};
use crate::link::{Link, LinkKind};
use crate::{Analysis, Options};

const TEXT: &[u8] = b"Hello, world 0123456789";

/// A bit is one step.
fn read(bits: &str, framing: &str) -> Report {
    Wave::drawn([(Data, bits)]).decode(Uart::new(1e6, framing.parse().unwrap()))
}

/// Some bytes as 8n1, each with so many idle bits after it.
fn frames(bytes: &[u8], pause: usize) -> String {
    bytes.iter().map(|byte| format!("0{:08b}1{}", byte.reverse_bits(), "1".repeat(pause))).collect()
}

fn at_rate(baud: f64, bits: &str) -> Wave {
    Wave::drawn([(Data, bits)]).with_step(Time::from_seconds(1.0 / baud))
}

/// Each bit lasts so many steps.
fn stretched(bits: &str, steps: usize) -> String {
    bits.chars().map(|bit| format!(" {bit}*{steps} ")).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_byte_comes_lowest_bit_first_and_lasts_from_its_start_bit_to_its_stop_bit() {
    assert_eq!(read("1*20 0 00010010 1 0 10010110 1 111", "8n1").timed(), ["48 at 20..30", "69 at 30..40"]);
    assert_eq!(read("1*20 0 1000001 0 11 111", "7e2").timed(), ["41 at 20..31"]);
    assert_eq!(read("1*20 0 101000001 1 111", "9n1").timed(), ["105 at 20..31"]);
}

#[test]
fn a_wrong_parity_and_a_missing_stop_bit_are_errors() {
    assert_eq!(read("1*20 0 1000001 0 1 111", "7o1").text(), "41, error parity");
    assert_eq!(read("1*20 0 00010010 0 111", "8n1").text(), "48, error framing");
    assert_eq!(read("1*20 0 00010010 1 0 10010110 11 1", "8n2").text(), "48, error framing, 69");
}

#[test]
fn a_low_through_the_stop_bit_is_a_break_and_no_zero() {
    assert_eq!(read("1*20 0*9 1*5", "8n1").text(), "00");
    assert_eq!(read("1*20 0*25 1*5", "8n1").timed(), ["break at 20..45", "warning break at 20..45"]);
}

#[test]
fn a_spike_flips_no_bit_and_starts_no_frame() {
    let read = |tenths: &str| Wave::drawn([(Data, tenths)]).decode(Uart::new(1e5, Framing::default())).text();
    assert_eq!(read("1*200 0*25 1 0*24 1*80"), "F0, doubt spike");
    assert_eq!(read("1*200 0 1*200 0*50 1*80"), "F0");
}

#[test]
fn a_frame_at_an_end_of_the_capture_is_left_out_unless_all_its_bits_show() {
    assert_eq!(read("1*20 0 0001", "8n1").timed(), ["cut at 20..25", "note cut at 20..25"]);
    assert_eq!(read("1*20 0 00000001", "8n1").text(), "80");
    let begins_with = |bits: &str| read(&format!("{bits} 1*12 {}", frames(b"ello", 2)), "8n1").text();
    assert_eq!(begins_with("10010 1"), "cut, note cut, 65, 6C, 6C, 6F");
    assert_eq!(begins_with("0 00010010 1"), "48, 65, 6C, 6C, 6F");
    assert_eq!(begins_with("0 00010001 1"), "88, note doubtful, 65, 6C, 6C, 6F");
}

/// Found by fuzzing.
#[test]
fn a_frame_that_is_cut_within_the_stop_bit_before_it_does_not_end_sooner() {
    let (mut uart, mut frames, data) = (Uart::new(10_000.0, Framing::default()), Vec::new(), Data.bit());
    for (micros, levels, moved) in [(0, data, 0), (1000, 0, data), (1500, data, data), (1980, 0, data)] {
        uart.feed(Change::new(Time::us(micros), levels, moved), &mut frames);
    }
    uart.finish(Time::us(1990), &mut frames);
    let ends: Vec<_> = frames.iter().map(|(span, frame)| (frame.kind(), span.end)).collect();
    assert_eq!(ends, [("byte", Time::us(2000)), ("cut", Time::us(2000))]);
}

#[test]
fn a_slow_sender_is_followed_and_its_error_is_measured() {
    let report = at_rate(9600.0 * 0.94, &format!("1*20 {}", frames(TEXT, 1))).tune(LinkKind::Uart).unwrap();
    assert_eq!((report.text(), report.tuned.settings.join(" ")), (hex(TEXT), "9600 baud 8n1".into()));
    assert_eq!(report.rate_errors.iter().filter(|percent| (*percent + 6.0).abs() < 0.01).count(), TEXT.len());
}

#[test]
fn a_change_of_rate_is_followed() {
    let slow = stretched(&frames(TEXT, 0), 3);
    let wave = at_rate(115_200.0, &format!("1*20 {} 1*500 {slow} 1*30", frames(&TEXT.repeat(4), 1)));
    let expected = format!("{}, doubt rate, {}", hex(&TEXT.repeat(4)), hex(TEXT));
    assert_eq!(wave.tune(LinkKind::Uart).unwrap().text(), expected);
}

#[test]
fn under_three_samples_to_a_bit_are_refused() {
    let wave = Wave { sample_rate: Some(24e3), ..at_rate(9600.0, &format!("1*20 {}", frames(TEXT, 1))) };
    assert_eq!(wave.tune(LinkKind::UartAt(9600)).err().map(|error| error.kind()), Some(ErrorKind::Inconclusive));
}

#[test]
fn text_is_a_uart_and_other_codes_on_its_grid_are_not() {
    let tune = |bits: &str| at_rate(9600.0, &format!("1*20 {bits} 1*20")).tune(LinkKind::Uart).unwrap();
    tune(&frames(TEXT, 1)).assert_proven();
    tune("0001111111*40").assert_refused_by("periodic");
    let bits: String = TEXT.iter().map(|byte| format!("{byte:08b}")).collect();
    let manchester: String = bits.chars().map(|bit| if bit == '1' { "01" } else { "10" }).collect();
    tune(&manchester).assert_refused_by("few-lengths");
}

#[test]
fn the_same_bits_beside_a_clock_are_no_uart() {
    let data = stretched(&format!("{0}{1}{0}", "1".repeat(20), frames(b"Hello", 0)), 2);
    let wave = Wave::drawn([(Data, &data), (Own0, "0*40 01*50 0 0*6 01*4 0")]);
    wave.with_step(Time::from_seconds(0.5 / 9600.0)).tune(LinkKind::Uart).unwrap().assert_refused_by("clocked");
}

/// What an analysis finds unaided, such as `uart on CH0: 48, doubtful, 69`.
fn analysed(wave: &Wave) -> String {
    let (mut analysis, mut events) =
        (Analysis::new(wave.capture(), &Options::default()).unwrap(), Vec::<Event>::new());
    analysis.run(&mut events).unwrap();
    let word = |event: &Event| match &event.content {
        Content::Frame(frame) => Some(frame.to_string()),
        Content::Finding(finding) if finding.kind != "cut" => Some(finding.kind.to_owned()),
        _ => None,
    };
    let (setup, words) = (analysis.setup(), events.iter().filter_map(word).collect::<Vec<_>>());
    format!("{} on {}: {}", setup.protocol_id, setup.pins[0].1, words.join(", "))
}

/// A bit lasts 4340 ns. In the last sample of the start bit, nothing tells it from the start edge.
#[test]
fn a_capture_that_begins_in_the_first_start_bit_gives_no_wrong_byte() {
    let first_byte = |first: u8, nanos: i64, pause: usize, sample_rate: Option<f64>| {
        let wave = at_rate(230_400.0, &format!("{} 1*20", frames(&[&[first], TEXT].concat(), pause)));
        let found = analysed(&Wave { missed: Time::ns(nanos), sample_rate, ..wave });
        found.replace("uart on CH0: ", "").replace(&format!(", {}", hex(TEXT)), "")
    };
    for (sample_rate, pause) in [(None, 0), (None, 3), (Some(24e6), 1), (Some(4e6), 30), (Some(2e6), 3)] {
        let others =
            [250, 2000, 3000, 3500].into_iter().flat_map(|nanos| (0..=255).step_by(5).map(move |it| (it, nanos)));
        for (first, nanos) in (0..=255).map(|first| (first, 1000)).chain(others) {
            let found = first_byte(first, nanos, pause, sample_rate).replace(", doubtful", "");
            assert!(
                found == hex(&[first]) || found == "cut",
                "{found} for {first:02X} at {nanos} ns, {sample_rate:?}"
            );
        }
    }
    assert_eq!([1000, 4000, 4330].map(|nanos| first_byte(0x48, nanos, 1, None)), ["48", "cut", "A4, doubtful"]);
}

#[test]
fn in_a_simulation_no_bit_of_a_counter_rivals_the_uart() {
    for (text, pause) in [(&b"Hi"[..], 0), (b"Hi", 3), (b"Hello", 0), (b"Hello", 3), (TEXT, 0), (TEXT, 3)] {
        let bits = format!("{0}{1}{0}", "1".repeat(20), frames(text, pause));
        // It runs free with so many ticks to a bit, and wraps at some count.
        let free = [(1, 256), (1, 10), (3, 256), (8, 200), (13, 13), (16, 16), (104, 104)]
            .map(|(ticks, wrap)| (ticks, (0..bits.len() * ticks).map(|tick| tick % wrap).collect::<Vec<_>>()));
        // It runs only during a frame, and counts the bits or the sixteenths of each.
        let gated =
            [(0..160).map(|tick| tick / 16).collect(), (0..160).map(|tick| tick % 16).collect()].map(|frame| {
                (16, [vec![0; 20 * 16], [frame, vec![0; pause * 16]].concat().repeat(text.len()), vec![0]].concat())
            });
        for (index, (ticks, counts)) in free.into_iter().chain(gated).enumerate() {
            let counts: Vec<u32> = counts.into_iter().map(|count| count as u32).collect();
            let wave = at_rate(115_200.0 * ticks as f64, &stretched(&bits, ticks)).with_bus(&Role::BUS, 1, &counts);
            assert_eq!(analysed(&wave.reversed()), format!("uart on CH8: {}", hex(text)), "counter {index}");
        }
    }
}
