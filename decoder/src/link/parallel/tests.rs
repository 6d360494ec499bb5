use super::decoder::TwoEnables;
use super::{EnableBus, StrobeBus};
use crate::base::Role::{self, *};
use crate::base::{Frame, Time};
use crate::link::LinkKind;
use crate::link::testing::Wave;

const HIGH_NIBBLE: [Role; 4] = [D4, D5, D6, D7];

/// A text LCD's start-up and a line of text on four data pins, with 100 µs for each strobe.
fn text_lcd() -> Wave {
    let halves = |bytes: &[u8]| bytes.iter().flat_map(|&byte| [byte >> 4, byte & 15]).map(u32::from).collect();
    let (commands, text): (Vec<u32>, Vec<u32>) =
        (halves(&[0x33, 0x32, 0x28, 0x0C, 0x06, 0x01, 0x80]), halves(b"Hello, world 0123"));
    let values = [&commands[..], &[0; 20], &text].concat();
    let wave = Wave::drawn([(E, "0100*14 0*80 0100*34"), (Rs, "0*136 1")]);
    wave.with_bus(&HIGH_NIBBLE, 4, &values).with_step(Time::us(25))
}

#[test]
fn the_enable_bus_is_latched_as_e_falls() {
    let controls = Wave::drawn([(E, "0110 0110 0110"), (Rs, "0000 1111 0"), (Rw, "0000 0000 1")]);
    // The data comes while E is high, and moves on in the very sample in which it falls.
    let wave = controls.with_bus(&Role::BUS, 1, &[0, 0, 0x38, 0, 0, 0, 0x41, 0, 0, 0, 0x80, 0]);
    assert_eq!(
        wave.decode(EnableBus::new(true)).timed(),
        ["write control 38 at 1..3", "write data 41 at 5..7", "read control 80 at 9..11"]
    );
    assert_eq!(wave.decode(EnableBus::new(false)).text(), "write control 3, write data 4, read control 8");
}

#[test]
fn a_high_enable_at_the_start_is_a_strobe_only_if_it_is_as_short_as_the_others() {
    let read = |e: &str| Wave::drawn([(E, e), (D4, "1")]).decode(EnableBus::new(false)).timed();
    assert_eq!(read("1 00 11 00 1"), ["write control 1 at 1..1", "write control 1 at 3..5"]);
    assert_eq!(read("1*20 00 11 00 1"), ["write control 1 at 22..24"]);
}

#[test]
fn each_of_two_enables_has_its_own_controller() {
    let report = Wave::drawn([(E, "010 000 010"), (E2, "000 010")]).decode(TwoEnables::new(false));
    let chips = report.tuned.frames().iter().map(|entry| match entry.1 {
        Frame::Strobe { chip, .. } => chip,
        other => panic!("{other} is no strobe"),
    });
    assert_eq!(chips.collect::<Vec<_>>(), [0, 1, 0]);
}

#[test]
fn the_enable_bus_measures_each_interval_between_its_own_edges() {
    let wave = Wave::drawn([(E, "000 1111 0*8 1"), (Rs, "0 1*11 0"), (D4, "0000 1111 0")]);
    assert_eq!(
        wave.decode(EnableBus::new(false)).intervals(),
        "address-hold 5, address-setup 2, data-hold 1, data-setup 3, enable-cycle 12, enable-high 4"
    );
}

#[test]
fn an_address_that_moves_while_e_is_high_has_a_negative_setup() {
    let intervals = Wave::drawn([(E, "0 1111 0"), (Rs, "000 1")]).decode(EnableBus::new(false)).intervals();
    assert_eq!(intervals, "address-setup -2, enable-high 4");
}

#[test]
fn the_8080_bus_is_latched_as_a_strobe_rises_while_it_is_selected() {
    let wave = Wave::drawn([
        (Wr, "1001 1001 1111 1001 10"),
        (Rd, "1111 1111 1001"),
        (Cd, "0000 1"),
        (Cs, "0000 0000 0000 1111 0"),
    ]);
    assert_eq!(
        wave.with_bus(&Role::BUS, 4, &[0x2C, 0xF8, 0x85, 0x11]).decode(StrobeBus::new()).timed(),
        ["write control 2C at 1..3", "write data F8 at 5..7", "read data 85 at 9..11"]
    );
}

#[test]
fn the_8080_bus_measures_each_interval_between_its_own_edges() {
    let wave = Wave::drawn([(Wr, "111 00 11111 00 111"), (D0, "0 1*12 0")]);
    assert_eq!(
        wave.decode(StrobeBus::new()).intervals(),
        "data-hold 1, data-setup 4, write-cycle 7, write-high 5, write-low 2"
    );
}

#[test]
fn the_lines_are_put_in_the_order_that_makes_text() {
    for wave in [text_lcd(), text_lcd().reversed()] {
        assert_eq!(wave.wirings(LinkKind::EnableBus).first().unwrap(), "e rs d4 d5 d6 d7");
    }
}

#[test]
fn a_handshake_a_wider_bus_and_a_processors_pace_speak_against_a_text_lcd() {
    let against = |wave: Wave| -> Vec<String> {
        let report = wave.tune(LinkKind::EnableBus).unwrap();
        report.tuned.evidence.outcomes().filter(|it| it.points < 0.0).map(|it| it.name).collect()
    };
    assert_eq!(against(text_lcd()), ["searched-order"]);
    let answers = [[0, 0, 1, 2].repeat(14), vec![0; 80], [0, 0, 1, 2].repeat(34), vec![0]].concat();
    assert_eq!(against(text_lcd().with_bus(&[Own0, Own1], 1, &answers)), ["searched-order", "handshake"]);
    let more_data: Vec<u32> = (0..68).map(|strobe| if (14..34).contains(&strobe) { 0 } else { strobe }).collect();
    assert_eq!(against(text_lcd().with_bus(&[Own0], 4, &more_data)), ["searched-order", "lines-left-out"]);
    assert_eq!(against(text_lcd().with_step(Time::ns(250))), ["searched-order", "too-fast"]);
}
