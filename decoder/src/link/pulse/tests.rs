use super::Pulse;
use crate::base::Role::{Data, Own0};
use crate::base::{ErrorKind, Time};
use crate::link::LinkKind;
use crate::link::testing::Wave;

const LINK: LinkKind = LinkKind::Pulse { bits: 12, glyph_opcode: Some(7), table: "stx-pulse" };

/// A start (`S`) is a low of 200 µs. A bit is a high of 20 or 80 µs, and a low of 30. A pause (`-`) takes 1 ms, and
/// `L` is a low as long.
fn wire(text: &str) -> Wave {
    Wave::spelled([Data], text, |symbol| match symbol {
        'S' => ["0*200"],
        '0' => ["1*20 0*30"],
        '1' => ["1*80 0*30"],
        'L' => ["0*1000"],
        _ => ["1*1000"],
    })
}

fn read(text: &str) -> String {
    wire(text).tune(LINK).unwrap().text()
}

fn characters() -> String {
    "Hello".bytes().map(|byte| format!("- S {byte:012b} - ")).collect()
}

#[test]
fn a_frame_comes_highest_bit_first_and_lasts_from_its_start_to_its_last_rise() {
    assert_eq!(wire("- S 0001 0100 1000 -").tune(LINK).unwrap().timed(), ["148 at 1000..1980"]);
}

#[test]
fn a_high_is_a_one_from_the_threshold_on() {
    let link = Pulse::new(Time::us(56), Time::us(583)).with_frames(4, None);
    assert_eq!(Wave::drawn([(Data, "1*600 0*99 1*55 0 1*56 0 1 0 1*583 0 1")]).decode(link).text(), "5");
}

#[test]
fn the_eight_frames_after_a_glyphs_command_have_eight_bits() {
    let text = format!("- S 0111 0000 0001 - {} S 0000 0100 0001 -", "S 0001 0101 - ".repeat(8));
    assert_eq!(read(&text), format!("701, {}041", "15, ".repeat(8)));
    assert_eq!(read("101 - S 0001 0101 - S 0000 0100 0001 -"), "cut, note cut, 15, 041");
}

#[test]
fn a_frame_at_an_end_of_the_capture_is_left_out() {
    assert_eq!(read("0 1000 - S 0000 0110 1001 - S 0000 01"), "cut, note cut, 069, cut, note cut");
    assert_eq!(read("S 0000 0100 1000 -"), "048");
}

#[test]
fn a_level_that_outlasts_the_timeout_drops_the_frame() {
    assert_eq!(read("- S 0000 01 - S 0000 0110 1001 -"), "broken after 6 bits, error timeout, 069");
    assert_eq!(read("- S 0000 01 L 10 1001 -"), "broken after 12 bits, error timeout");
    assert_eq!(read("- S - S 0000 0110 1001 -"), "broken after 0 bits, warning timeout, 069");
    // A line that is low at power-on is no traffic.
    assert_eq!(read("L - S 0000 0110 1001 -"), "069");
}

#[test]
fn each_level_is_measured_as_what_it_is() {
    let intervals = wire(&characters()).tune(LINK).unwrap().intervals();
    assert_eq!(intervals, "low 30, one-high 80, start-low 200, zero-high 20");
}

#[test]
fn samples_that_cannot_tell_a_zero_from_a_one_are_refused() {
    let error_at = |rate: f64| {
        Wave { sample_rate: Some(rate), ..wire(&characters()) }.tune(LINK).err().map(|error| error.kind())
    };
    assert_eq!([error_at(200e3), error_at(1.0 / 30e-6 + 1.0)], [None, Some(ErrorKind::Inconclusive)]);
}

#[test]
fn the_wire_is_found_by_the_lengths_of_its_levels() {
    assert_eq!(wire(&characters()).with_bus(&[Own0], 1000, &[0, 1].repeat(7)).wirings(LINK), ["data"]);
}

#[test]
fn frames_that_stand_apart_prove_it_and_a_clock_or_longer_frames_do_not() {
    wire(&characters()).tune(LINK).unwrap().assert_proven();
    let bursts = format!("1*1000 {} ", "0*30 1*30 ".repeat(13)).repeat(5);
    Wave::drawn([(Data, &bursts)]).tune(LINK).unwrap().assert_refused_by("broken-frames");
    wire(&"- S 0110 1001*7 - ".repeat(5)).tune(LINK).unwrap().assert_refused_by("broken-frames");
}
