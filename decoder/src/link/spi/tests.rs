use super::Spi;
use crate::base::Frame;
use crate::base::Role::{Cd, Cs, Miso, Mosi, Own0, Own1, Sck};
use crate::link::LinkKind;
use crate::link::testing::{Report, Wave};

/// Two steps for each bit. The clock rests for two at `[` and `]`, in which chip select falls or rises, and at `c` and
/// `d`, which set D/C. It rests for eight at `-`, and not at all at `D`.
fn bus(mode: usize, text: &str) -> Wave {
    let (clock, rest) = (["01", "10", "10", "01"][mode], ["00", "11"][mode / 2]);
    Wave::spelled([Sck, Mosi, Cs, Cd], text, |symbol| match symbol {
        '0' => [clock, "0", "", ""],
        '1' => [clock, "1", "", ""],
        '[' => [rest, "", "10", ""],
        ']' => [rest, "", "01", ""],
        'c' => [rest, "", "", "0"],
        'd' => [rest, "", "", "1"],
        'D' => [clock, "0", "", "1"],
        _ => [["0*8", "1*8"][mode / 2], "", "", ""],
    })
}

fn read(text: &str) -> String {
    bus(0, text).decode(Spi::new(0, 8)).text()
}

fn tune(wave: &Wave) -> Report {
    wave.tune(LinkKind::Spi).unwrap()
}

/// Six selections, each with two words of so many bits.
fn selections(bits: usize) -> String {
    let word = |seed: usize| format!("{:0bits$b}", seed * 157 % (1 << bits));
    (1..7).map(|it| format!("[ {} {} ] - ", word(it), word(it + 11))).collect()
}

#[test]
fn a_word_comes_highest_bit_first_and_lasts_from_its_first_clock_to_its_last() {
    assert_eq!(
        bus(0, "[ 10101110 00010010 ]").decode(Spi::new(0, 8)).timed(),
        ["Begin at 1..1", "AE at 3..17", "12 at 19..33", "End at 35..35"]
    );
    assert_eq!(bus(0, "[ 100010010 ]").decode(Spi::new(0, 9)).text(), "Begin, 112, End");
}

#[test]
fn a_word_carries_the_reply_and_the_level_of_the_dc_pin() {
    let wave = bus(0, "[ 10101110 d 00010010 ]").with_bus(&[Miso], 2, &[0, 1, 1, 0]);
    let frames: Vec<Frame> = tune(&wave).tuned.frames().iter().map(|entry| entry.1).collect();
    let word = |mosi, miso, data| Frame::Word { mosi, miso: Some(miso), data };
    assert_eq!(frames, [word(0xAE, 0xC0, false), word(0x12, 0, true)]);
}

#[test]
fn each_mode_is_found_and_read_at_its_own_edge() {
    for mode in 0..4 {
        let report = tune(&bus(mode, "[ 10101110 00010010 ]"));
        assert_eq!(report.tuned.settings, [&format!("mode {mode}"), "8 bits"]);
        assert_eq!(report.text(), "Begin, AE, 12, End", "mode {mode}");
    }
}

#[test]
fn clocks_for_another_device_are_ignored() {
    assert_eq!(read("[ 10101110 ] 11110 [ 00010010 ]"), "Begin, AE, End, Begin, 12, End");
}

#[test]
fn a_word_at_an_end_of_the_capture_is_left_out() {
    assert_eq!(read("110 10101110 ] [ 0001"), "cut, note cut, AE, End, Begin, cut, note cut");
    // With no chip select, the pauses or D/C mark the words.
    assert_eq!(read("110 - 10101110 - 00010010"), "cut, note cut, AE, 12");
    assert_eq!(read("110 10101110 D0010010"), "cut, note cut, AE, 12");
}

#[test]
fn a_selection_that_ends_inside_a_word_is_a_fault_except_for_a_shift_register() {
    assert_eq!(read("[ 10101 ]"), "Begin, broken after 5 bits, error half-byte, End");
    let register = bus(0, "[ 10101 ] 00010010").tune(LinkKind::ShiftRegister).unwrap();
    assert_eq!(register.text(), "Begin, broken after 5 bits, End, 12");
}

#[test]
fn dc_inside_a_word_is_early_or_else_shows_a_lost_clock() {
    assert_eq!(read("[ 10101D10 ]"), "Begin, warning early-cd, AA, End");
    assert_eq!(
        read("10101110 d 00010010 - 0001001 c 10101111"),
        "AE, 12, broken after 7 bits, doubt half-byte, AF"
    );
}

#[test]
fn each_interval_is_measured_between_its_own_edges() {
    let wave = Wave::drawn([
        (Cs, "  1 0*18     1*6 0"),
        (Sck, " 0*5 11000 11000 0*14 11000"),
        (Mosi, "0*4 1*5 0"),
        (Cd, "  0*3 1*15 0"),
    ]);
    assert_eq!(
        wave.decode(Spi::new(0, 2)).intervals(),
        "cd-hold 8, cd-setup 7, cs-high 6, cs-hold 9, cs-setup 4, cs-to-clock 10, mosi-hold 4, mosi-setup 1, \
         sck-cycle 5, sck-high 2, sck-low 3"
    );
}

#[test]
fn the_pins_are_found_beside_a_blinking_line() {
    let text = selections(8).replace("[", "c [ 00101100 d");
    let wave = bus(0, &text).with_bus(&[Own0], 170, &[0, 1, 0]).reversed();
    assert_eq!(wave.wirings(LinkKind::SpiWithCd).first().unwrap(), "sck mosi cs cd");
}

#[test]
fn selections_of_whole_words_are_spi_and_others_are_not() {
    for bits in [8, 9] {
        let report = tune(&bus(0, &selections(bits)));
        report.assert_proven();
        assert_eq!(report.tuned.settings[1], format!("{bits} bits"));
    }
    tune(&bus(0, &selections(7))).assert_refused_by("part-words");
}

#[test]
fn the_bits_of_a_counter_are_no_spi() {
    let counts: Vec<u32> = (0..400).collect();
    tune(&Wave::drawn([]).with_bus(&[Sck, Mosi], 1, &counts)).assert_refused_by("divider");
    tune(&Wave::drawn([]).with_bus(&[Sck, Mosi, Own0, Own1, Cs], 1, &counts)).assert_refused_by("endless-clock");
}
