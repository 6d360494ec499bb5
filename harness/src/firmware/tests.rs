use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Analysis, Common, Content, Event, Options, ProtocolId, Time};
use proptest::prelude::*;

use crate::device::Emulated;
use crate::testing::{Lcd, Pulses, seeded, strobes, uart};
use crate::{Device, DeviceOptions, Image, Trace, Waveform};

const HEART: [u8; 8] = [0x00, 0x00, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0x00];
const QUICKEST: Pulses = Pulses { start: 20, zero: 12, one: 62, low: 12 };

fn board_with(options: &DeviceOptions) -> Emulated {
    Emulated::new(Image::built_in_for(options.protocol_id(), options.common).unwrap(), options).unwrap()
}

fn board(protocol: ProtocolId) -> Emulated {
    board_with(&DeviceOptions::for_protocol(protocol))
}

fn shown(protocol: ProtocolId, wire: &Waveform) -> Lcd {
    let mut board = board(protocol);
    let trace = board.play(wire.clone().hold(true, Time::ms(15))).unwrap();
    assert_eq!(board.ram()[124..], [0; 4], "the stack comes too near the end of RAM");
    Lcd::after(&trace)
}

fn characters(text: &str) -> impl Iterator<Item = u32> {
    text.bytes().map(u32::from)
}

#[test]
fn start_up_follows_the_datasheet_and_is_over_in_time() {
    for (protocol, contrast) in [(ProtocolId::STX_PULSE, 30), (ProtocolId::STX_UART, 30)] {
        let trace = board(protocol).restart().unwrap().unwrap();
        let strobes = strobes(&trace);
        let nibbles: Vec<u8> = strobes.iter().map(|strobe| strobe.nibble).collect();
        assert_eq!(nibbles, [3, 3, 3, 2, 2, 8, 0, 8, 0, 1, 0, 6, 0, 0xC]);
        let gap = |index: usize| strobes[index].time - strobes[index - 1].time;
        assert!(strobes[0].time > Time::us(16_500) && gap(1) > Time::us(4510) && gap(2) > Time::us(110));
        assert!(gap(10) > Time::us(2160) && strobes[13].time < Time::ms(34));
        assert_eq!(trace.contrast, Some(contrast));
    }
}

#[test]
fn the_bus_passes_the_hd44780_check_from_power_on() {
    let pulses = Pulses::USUAL.frames([0x200, 0x121].into_iter().chain(characters("Hallo\n\rWelt\n\r!")));
    let bytes = uart(b"\x82Hallo\n\rWelt\n\r!", 9600.0);
    for (protocol, mut wire) in [(ProtocolId::STX_PULSE, pulses), (ProtocolId::STX_UART, bytes)] {
        let mut board = board(protocol);
        let mut trace = board.restart().unwrap().unwrap();
        trace.append(&board.play(wire.hold(true, Time::ms(5))).unwrap()).unwrap();
        let mut options = Options::default();
        options.protocol_id = Some(ProtocolId::HD44780);
        let mut analysis = Analysis::new(trace.capture().unwrap(), &options).unwrap();
        let mut events: Vec<Event> = Vec::new();
        assert_eq!(analysis.check(&mut events).unwrap().verdict(), Verdict::Pass, "{protocol}");
        events.retain(|event| matches!(event.content, Content::Finding(_)));
        assert!(events.is_empty(), "{events:?}");
        let Some(Screen::Text(screen)) = analysis.screen() else { panic!("an HD44780 has a text screen") };
        assert_eq!(screen.rows(), [format!("{:16}", "Welt"), format!("{:16}", "!")]);
    }
}

#[test]
fn every_phase_of_a_strobe_is_long_enough_for_a_dongle() {
    let trace = board(ProtocolId::STX_PULSE).play(&Pulses::USUAL.frames(characters("U*\r"))).unwrap();
    let mut bus: Vec<(Time, u64)> = trace.states().map(|(time, levels)| (time, levels >> 1)).collect();
    bus.dedup_by_key(|state| state.1);
    assert!(bus.len() > 12 && bus.windows(2).all(|pair| pair[1].0 - pair[0].0 >= Time::us(3)), "{bus:?}");
}

#[test]
fn pulse_widths_are_read_up_to_the_limits() {
    let slowest = Pulses { start: 500, zero: 40, one: 500, low: 500 };
    for pulses in [QUICKEST, slowest, Pulses { zero: 40, one: 44, ..QUICKEST }] {
        let text = "0123456789:;<=>?";
        assert_eq!(shown(ProtocolId::STX_PULSE, &pulses.frames(characters(text))).rows()[0], text, "{pulses:?}");
    }
}

#[test]
fn a_frame_that_times_out_is_dropped() {
    let usual = Pulses::USUAL;
    for late in [Pulses { start: 600, ..usual }, Pulses { one: 600, ..usual }, Pulses { low: 600, ..usual }] {
        let mut wire = late.frames(characters("x"));
        assert_eq!(shown(ProtocolId::STX_PULSE, wire.append(&usual.frames(characters("ok")))).rows()[0], "ok");
    }
}

#[test]
fn a_pulse_clear_keeps_the_position_and_cursor_and_a_uart_clear_does_not() {
    let pulse = shown(ProtocolId::STX_PULSE, &Pulses::USUAL.frames([0x146u32, 0x0E, 0x200, 0x41, 0x09, 0x42]));
    assert_eq!((pulse.rows(), pulse.cursor), (["A".to_owned(), "        B".to_owned()], true));
    let uart = shown(ProtocolId::STX_UART, &uart(b"\x81\x46\x0e\x82A\tB", 9600.0));
    assert_eq!((uart.rows(), uart.cursor), (["A   B".to_owned(), String::new()], false));
}

#[test]
fn a_run_of_clears_does_not_fall_behind() {
    let mut wire = Waveform::new();
    for _ in 0..20 {
        QUICKEST.frame(&mut wire, 0x200, 12, 1600);
    }
    characters("ok").for_each(|code| QUICKEST.frame(&mut wire, code, 12, 600));
    assert_eq!(shown(ProtocolId::STX_PULSE, &wire).rows()[0], "ok");
}

#[test]
fn uart_commands_take_their_operands() {
    let wire = uart(b"\x80a\x83\x6a\x84\x0b\x01\x02\x03\x04\x05\x06\x07\x88\x8fxb\x85\x03\x86\x01\x87\xc8", 9600.0);
    let lcd = shown(ProtocolId::STX_UART, &wire);
    assert_eq!((lcd.glyph(2), lcd.glyph(3)), (&HEART[..], &[1, 2, 3, 4, 5, 6, 7, 0x88][..]));
    assert_eq!((lcd.rows()[0].as_str(), lcd.shift), ("ab", 2));
    assert_eq!(board(ProtocolId::STX_UART).play(wire.clone().hold(true, Time::ms(1))).unwrap().contrast, Some(200));
}

#[test]
fn text_past_the_end_of_row_2_overwrites_nothing() {
    let mut text = b"\n".to_vec();
    text.extend([b'x'; 36].iter().chain(b"\r\nok"));
    assert_eq!(shown(ProtocolId::STX_UART, &uart(&text, 9600.0)).rows(), ["x".repeat(16), "ok".to_owned()]);
}

/// The rows after plain text in which no line is longer than 16.
fn typed(text: &[u8]) -> [String; 2] {
    let (mut rows, mut column, mut row) = ([[b' '; 16]; 2], 0, 0);
    for byte in text {
        match byte {
            b'\r' => column = 0,
            b'\n' if row == 0 => row = 1,
            b'\n' => rows = [rows[1], [b' '; 16]],
            _ => (rows[row][column], column) = (*byte, column + 1),
        }
    }
    rows.map(|row| String::from_utf8_lossy(&row).trim_end().to_owned())
}

/// A pulse command as its frames, each with its width and the least idle time after it.
fn quickest_command() -> impl Strategy<Value = Vec<(u32, u32, i64)>> {
    let single = prop_oneof![
        4 => (0x20..0x7Fu32).prop_map(|code| (code, 600)),
        2 => prop::sample::select(vec![0x09, 0x0D, 0x0E, 0x0F, 0x121, 0x148, 0x780, 0x900]).prop_map(|code| (code, 600)),
        1 => Just((0x0A, 8900)),
        2 => Just((0x200, 1600)),
        1 => (0x300..0x3C0u32).prop_map(|code| (code, 2600)),
        1 => (0x5..=0x6u32, 1..4u32).prop_map(|(code, steps)| (code << 8 | steps, 4300 * i64::from(steps))),
    ];
    let glyph = (0x400..0x408u32, any::<[u8; 8]>()).prop_map(|(command, rows)| {
        let rows =
            rows.into_iter().zip(1..).map(|(row, number)| (row.into(), 8, if number == 8 { 2600 } else { 12 }));
        [(command, 12, 1600)].into_iter().chain(rows).collect()
    });
    prop_oneof![10 => single.prop_map(|(value, idle)| vec![(value, 12, idle)]), 1 => glyph]
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn uart_text_is_taken_back_to_back(
        lines in prop::collection::vec("([!-~]{0,8}\n{0,3}){2}\r", 1..30),
        baud in prop::sample::select(vec![9200.0, 9600.0, 10100.0]),
    ) {
        let text = lines.concat().into_bytes();
        prop_assert_eq!(shown(ProtocolId::STX_UART, &uart(&text, baud)).rows(), typed(&text));
    }

    #[test]
    fn the_quickest_legal_pulses_show_what_slow_ones_do(commands in prop::collection::vec(quickest_command(), 1..50)) {
        let (mut quick, mut slow) = (Waveform::new(), Waveform::new());
        for (value, width, idle) in [(0x121, 12, 600)].into_iter().chain(commands.concat()) {
            QUICKEST.frame(&mut quick, value, width, idle);
            Pulses::USUAL.frame(&mut slow, value, width, idle + 2000);
        }
        prop_assert_eq!(shown(ProtocolId::STX_PULSE, &quick), shown(ProtocolId::STX_PULSE, &slow));
    }
}

/// The last pattern of each digit, leftmost first. Panics if two digits are ever lit together.
fn digits(trace: &Trace, common: Common) -> u32 {
    let mut patterns = [0; 4];
    for (_, levels) in trace.states() {
        let levels = if common == Common::Anode { !levels } else { levels };
        let selected = !levels >> 9 & 15;
        assert!(selected.count_ones() <= 1);
        if selected != 0 {
            patterns[selected.trailing_zeros() as usize] = (levels >> 1) as u8;
        }
    }
    u32::from_le_bytes(patterns)
}

#[test]
fn seven_segment_frames_light_their_digits() {
    let short = Pulses { start: 100, zero: 50, one: 160, low: 50 };
    let long = Pulses { start: 2000, zero: 140, one: 2000, low: 2000 };
    for common in [Common::Cathode, Common::Anode] {
        let mut board =
            board_with(&DeviceOptions { common, ..DeviceOptions::for_protocol(ProtocolId::SEG7_PULSE) });
        for (pulses, sent, width, expected) in [
            (short, 0x065B_4F66, 32, 0x065B_4F66),
            (long, 0x80FF_0001, 32, 0x80FF_0001),
            (short, 0x1234_5678, 31, 0x80FF_0001),
            (short, 0x7F6F_777C, 32, 0x7F6F_777C),
        ] {
            let mut wire = Waveform::new();
            pulses.frame(&mut wire, sent, width, 6000);
            assert_eq!(digits(&board.play(&wire).unwrap(), common), expected, "{common}");
        }
    }
}

#[test]
fn each_faulty_image_shows_its_fault() {
    let script = [0x121, 0x41, 0x09, 0x09, 0x42, 0x36A, 0x601, 0x150, 0x43, 0x0A, 0x08, 0x44u32];
    let wire = Pulses::USUAL.frames(script);
    let right = shown(ProtocolId::STX_PULSE, &wire);
    assert_eq!((right.rows()[0].trim(), right.glyph(2), right.shift), ("C", &HEART[..], -1));
    for name in ["threshold", "tab-stop", "glyph-row", "shift-direction", "scroll", "hang"] {
        let image = super::faulty(name);
        let mut board = Emulated::new(image, &DeviceOptions::default()).unwrap();
        let wire = if name == "tab-stop" { Pulses::USUAL.frames(script[..5].to_vec()) } else { wire.clone() };
        assert_ne!(Lcd::after(&board.play(&wire).unwrap()), shown(ProtocolId::STX_PULSE, &wire), "{name}");
    }
}
