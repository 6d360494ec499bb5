use super::I2c;
use crate::base::Role::{Scl, Sda};
use crate::base::Time;
use crate::link::LinkKind;
use crate::link::testing::Wave;

/// Four steps for each bit, start (`S`), repeated start (`R`), stop (`P`), stop that is held up (`H`) and pause (`-`).
/// A bit's clock rises in its second step.
fn bus(text: &str) -> Wave {
    Wave::spelled([Scl, Sda], text, |symbol| match symbol {
        '0' => ["0110", "0"],
        '1' => ["0110", "1"],
        'S' => ["1110", "1100"],
        'R' => ["0110", "1100"],
        'P' => ["0111", "0011"],
        'H' => ["0111", "0"],
        _ => ["1111", ""],
    })
}

fn read(text: &str) -> String {
    bus(text).decode(I2c::new()).text()
}

/// Writes to address 50, where `ninth` follows each byte.
fn writes(ninth: &str) -> String {
    (1..9_u8).map(|it| format!("S 10100000{ninth} {:08b}{ninth} {:08b}{ninth} P - ", it * 29, it * 7)).collect()
}

#[test]
fn a_byte_comes_highest_bit_first_and_lasts_from_its_first_clock_to_its_acknowledge() {
    assert_eq!(
        bus("S 0111100 0 0 10101110 0 P").decode(I2c::new()).timed(),
        ["start at 2..2", "write 3C at 5..37", "AE at 41..73", "stop at 78..78"]
    );
    assert_eq!(
        read("S 1010000 0 0 R 1010000 1 0 00010010 1 P S 0100111 0 1 P"),
        "start, write 50, restart, read 50, 12 NACK, stop, start, write 27 NACK, stop"
    );
}

#[test]
fn a_byte_at_an_end_of_the_capture_is_left_out() {
    assert_eq!(read("1110 0 P S 0111100 0 0 101"), "cut, note cut, start, write 3C, cut, note cut");
}

#[test]
fn a_capture_that_a_start_set_off_begins_with_its_address() {
    let after_the_start = |text: &str| Wave { missed: Time::us(2), ..bus(text) }.decode(I2c::new()).text();
    assert_eq!(after_the_start("S 0111100 0 0 P"), "start, write 3C, stop");
    // The high clock of a zero looks the same.
    assert_eq!(after_the_start("0 1110 0 P S 0111100 0 0 P"), "cut, note cut, start, write 3C, stop");
}

#[test]
fn a_start_or_a_stop_inside_a_byte_breaks_it() {
    assert_eq!(read("S 0111100 0 0 101 P"), "start, write 3C, broken after 3 bits, error half-byte, stop");
    assert_eq!(read("S 01 R"), "start, broken after 2 bits, error half-byte, restart");
}

#[test]
fn clocks_between_transfers_are_noted() {
    assert_eq!(read("S 0111100 0 0 P 111111111 R"), "start, write 3C, stop, note stray-clock, start");
}

#[test]
fn data_that_stays_low_under_a_high_clock_is_a_hung_bus() {
    assert_eq!(read("S 1010000 1 0 00010010 0 H -*3000"), "start, read 50, 12, error hung");
    assert_eq!(read("S 1010000 1 0 00010010 1 P -*3000"), "start, read 50, 12 NACK, stop");
}

#[test]
fn each_interval_is_measured_between_its_own_edges() {
    let wave = Wave::spelled([Scl, Sda], "S 101000000 R 101000011 P S 101000000 P", |symbol| match symbol {
        '0' => ["00000 1111", "0"],
        '1' => ["00000 1111", "1"],
        'S' => ["1*6 1*7", "1*6 0"],
        'R' => ["00000 1*8 1*7", "1*13 0"],
        _ => ["00000 1*10 1*5", "0*15 1"],
    });
    assert_eq!(
        wave.decode(I2c::new()).intervals(),
        "bus-free 11, scl-high 4, scl-low 5, scl-period 9, sda-hold 0, sda-setup 5, start-hold 7, start-setup 8, \
         stop-setup 10"
    );
    let intervals = Wave::drawn([(Scl, "111 00011*9 0"), (Sda, "100 0 1*5 0")]).decode(I2c::new()).intervals();
    assert!(intervals.contains("sda-hold 1, sda-setup 2"), "{intervals}");
}

#[test]
fn the_clock_and_the_data_are_told_apart_in_either_order() {
    for wave in [bus(&writes("0")), bus(&writes("0")).reversed()] {
        assert_eq!(wave.wirings(LinkKind::I2c), ["scl sda"]);
    }
}

#[test]
fn words_of_nine_clocks_are_i2c_and_words_of_eight_are_not() {
    let tune = |ninth: &str| bus(&writes(ninth)).tune(LinkKind::I2c).unwrap();
    tune("0").assert_proven();
    assert_eq!(tune("0").tuned.settings, ["250 kHz (fast mode)"]);
    tune("").assert_refused_by("other-words");
}
