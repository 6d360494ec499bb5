use super::decoder::TwoWire;
use crate::base::Role::{Clk, Dio};
use crate::link::LinkKind;
use crate::link::testing::Wave;

/// Five steps for each bit, start (`S`) and stop (`P`). A bit's clock is high in its second and third step. `A` is an
/// acknowledge that comes only once the clock is high.
fn bus(text: &str) -> Wave {
    Wave::spelled([Clk, Dio], text, |symbol| match symbol {
        '0' => ["01100", "0"],
        '1' => ["01100", "1"],
        'A' => ["01100", "110"],
        'S' => ["11100", "110"],
        _ => ["01111", "001"],
    })
}

fn read(text: &str) -> String {
    bus(text).decode(TwoWire::default()).text()
}

#[test]
fn a_byte_comes_lowest_bit_first_and_the_first_is_no_address() {
    assert_eq!(
        bus("S 00000011 0 01100000 1 P").decode(TwoWire::default()).timed(),
        ["start at 2..2", "C0 at 6..46", "06 NACK at 51..91", "stop at 97..97"]
    );
}

#[test]
fn a_late_acknowledge_is_no_start() {
    assert_eq!(read("S 00000011 A 01100000 0 P"), "start, C0 NACK, 06, stop");
}

#[test]
fn a_byte_at_an_end_of_the_capture_is_left_out() {
    assert_eq!(read("0011 0 P S 00000010 0 101"), "start, 40, cut, note cut");
}

#[test]
fn a_stop_inside_a_byte_breaks_it() {
    assert_eq!(read("S 101 P"), "start, broken after 3 bits, error half-byte, stop");
}

#[test]
fn each_interval_is_measured_between_its_own_edges() {
    let wave = Wave::drawn([(Clk, "111 00011*9 0"), (Dio, "100 0 1*5 0*5 1*5 0")]);
    assert_eq!(
        wave.decode(TwoWire::default()).intervals(),
        "mosi-hold 3, mosi-setup 2, sck-cycle 5, sck-high 2, sck-low 3"
    );
}

#[test]
fn its_pins_are_found_and_words_of_eight_clocks_are_refused() {
    let writes = |ninth: &str| bus(&format!("S 00000011{ninth} 01100000{ninth} 11011010{ninth} P ").repeat(4));
    assert_eq!(writes("0").reversed().wirings(LinkKind::TwoWire), ["clk dio"]);
    writes("0").tune(LinkKind::TwoWire).unwrap().assert_proven();
    writes("").tune(LinkKind::TwoWire).unwrap().assert_refused_by("other-words");
}
