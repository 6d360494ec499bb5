use super::Multiplex;
use crate::base::Role::{self, *};
use crate::base::Time;
use crate::link::LinkKind;
use crate::link::testing::{Report, Wave};

/// The segments of 1, 2, 3 and 4.
const PATTERNS: [u32; 4] = [0x06, 0x5B, 0x4F, 0x66];
const FROM_THE_LEFT: [Role; 4] = [Dig3, Dig2, Dig1, Dig0];
const SHOWN: &str = "dig3 06, dig2 5B, dig1 4F, dig0 66";

/// Four scans of `1234`. A turn takes 1 ms, and its digit is on for the middle half of that.
fn scan(select_high: bool, segments_high: bool) -> Wave {
    let level = |value: u32, high: bool| if high { value } else { !value };
    let selects: Vec<u32> =
        (0..4).flat_map(|digit| [0, 1, 1, 0].map(|on| level(on << digit, select_high))).collect();
    let wave = Wave::drawn([]).with_bus(&Role::SEGMENTS, 4, &PATTERNS.map(|it| level(it, segments_high)).repeat(4));
    wave.with_bus(&FROM_THE_LEFT, 1, &selects.repeat(4)).with_step(Time::us(250))
}

fn tune(wave: &Wave) -> Report {
    wave.tune(LinkKind::Multiplex).unwrap()
}

#[test]
fn each_whole_select_period_is_a_frame_with_the_pattern_that_lasts_longest() {
    let selects = Wave::drawn([(Dig0, "00 1111 0000 1111 00"), (Dig1, "11 0000 1111 0000 11")]);
    // The segments lag by a step.
    let segments = [&[0x06; 3][..], &[0x5B; 4], &[0x06; 4], &[0x4F; 4]].concat();
    let report = selects.with_bus(&Role::SEGMENTS, 1, &segments).decode(Multiplex::new(&[Dig0, Dig1], false, true));
    assert_eq!(report.timed(), ["dig1 5B at 2..6", "dig0 06 at 6..10", "dig1 4F at 10..14"]);
    assert_eq!(report.intervals(), "refresh 8");
}

#[test]
fn a_digit_with_no_select_shows_each_pattern_at_once() {
    let report =
        Wave::drawn([]).with_bus(&Role::SEGMENTS, 5, &[0x06, 0xDB]).decode(Multiplex::new(&[], false, true));
    assert_eq!(report.timed(), ["dig0 06 at 0..0", "dig0 DB at 5..5"]);
}

#[test]
fn the_active_levels_are_found() {
    for (select_high, segments_high) in [(false, true), (true, false), (true, true), (false, false)] {
        let report = tune(&scan(select_high, segments_high));
        assert_eq!(report.text(), [SHOWN; 4].join(", "));
        assert_eq!(
            report.tuned.settings,
            ["4 digits", if segments_high { "common cathode" } else { "common anode" }]
        );
    }
}

#[test]
fn a_short_flash_of_a_select_is_no_frame() {
    let wave = Wave::drawn([(Dig0, "1 0*50 1*25 0 1*24 0*50 1*50 1"), (Dig1, "1 1*50 0*50 1*50 0*50 1")]);
    let wave = wave.with_bus(&Role::SEGMENTS, 50, &[0x06, 0x5B, 0x06, 0x5B]);
    assert_eq!(tune(&wave).text(), "dig0 06, dig1 5B, dig0 06, dig1 5B");
}

#[test]
fn a_scan_by_segment_gives_the_same_digits() {
    let digits_with = |segment: u32| (0..4).map(|digit| (PATTERNS[digit] >> segment & 1) << digit).sum::<u32>();
    let segments: Vec<u32> = (0..8).flat_map(|segment| [0, 1, 1, 1].map(|on| on << segment)).collect();
    let selects: Vec<u32> = (0..8).flat_map(|segment| [!0, !0, !digits_with(segment), !0]).collect();
    let wave = Wave::drawn([]).with_bus(&Role::SEGMENTS, 1, &[segments.repeat(2), vec![0]].concat());
    let report = tune(&wave.with_bus(&FROM_THE_LEFT, 1, &selects.repeat(2)));
    assert_eq!(report.text(), ["dig0 66, dig1 4F, dig2 5B, dig3 06"; 2].join(", "));
    assert_eq!(report.intervals(), "refresh 32");
    assert_eq!(report.tuned.settings, ["4 digits", "common cathode", "scanned by segment"]);
}

#[test]
fn unnamed_segments_are_eight_neighbours_and_the_digits_run_from_the_left() {
    let wirings = scan(false, true).wirings(LinkKind::Multiplex);
    assert!(wirings.contains(&"a b c d e f g dp dig0 dig1 dig2 dig3".to_owned()), "{wirings:?}");
}

#[test]
fn lines_that_take_turns_prove_it_and_a_counter_does_not() {
    tune(&scan(false, true)).assert_proven();
    let counts: Vec<u32> = (0..3000).collect();
    let lines = [&FROM_THE_LEFT[..], &Role::SEGMENTS].concat();
    tune(&Wave::drawn([]).with_bus(&lines, 1, &counts)).assert_refused_by("no-scan");
}
