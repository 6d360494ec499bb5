//! The `no_std` drivers as users flash them: on a virtual board, and from there into our adapter firmware.

use std::convert::Infallible;
use std::fmt::Write;
use std::time::Duration;

use crate::common::*;
use embedded_graphics::mono_font::{MonoTextStyle, ascii};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, PrimitiveStyle};
use embedded_graphics::text::{Baseline, Text};
use lcdscope_decoder::display::{self, Screen, TextAdapter, TextParser};
use lcdscope_decoder::timing::Profile;
use lcdscope_decoder::{Common, Level, ProtocolId, Time};
use lcdscope_harness::sender::TextSender;
use lcdscope_harness::{Board, DeviceOptions, Waveform, device};
use lcdscope_senders::{Adapter, BUILT_IN_GLYPHS, Digits, FixedPoint, Interface, Link, TextLcd, Uc1601, Work};
use proptest::prelude::*;

const EURO: [u8; 8] = [0x07, 0x08, 0x1E, 0x08, 0x1E, 0x08, 0x07, 0x00];

/// The board's only line, from power-on.
fn waveform(board: &Board) -> Waveform {
    let (trace, mut waveform) = (board.trace().unwrap(), Waveform::new());
    let ends = trace.edges.iter().skip(1).map(|edge| edge.time).chain([board.now()]);
    for (edge, end) in trace.edges.iter().zip(ends) {
        waveform.hold(edge.level == Level::High, end - edge.time);
    }
    waveform
}

/// What the firmware puts on its display when it is switched on together with the board.
fn on_firmware(board: &Board, protocol: ProtocolId, common: Common) -> (Screen, Option<u8>) {
    let mut options = DeviceOptions::for_protocol(protocol);
    (options.common, options.startup) = (common, Time::ZERO);
    let mut adapter = device::open("emu", &options).unwrap();
    let mut trace = adapter.restart().unwrap().unwrap();
    trace.append(&adapter.play(waveform(board).hold(true, Time::ms(30))).unwrap()).unwrap();
    let mut pins =
        given(if protocol == ProtocolId::SEG7_PULSE { ProtocolId::SEG7_MUX } else { ProtocolId::HD44780 });
    pins.common = Some(common);
    (decode(&trace, &pins).unwrap().screen.unwrap(), trace.contrast)
}

fn every_call(mut lcd: TextLcd<impl Link<Error = Infallible>>) {
    lcd.print("gone").unwrap();
    lcd.init().unwrap();
    lcd.built_in_glyph(9, 1).unwrap();
    lcd.user_glyph(2, EURO).unwrap();
    lcd.print("scrolled off\n\rZ%1hler %2").unwrap();
    lcd.set_decimals(2);
    lcd.printf("%p%k", &[11.into(), (-163).into()]).unwrap();
    write!(lcd, "\nxxxx").unwrap();
    lcd.printf("%l%x\t%c%s", &[0x3A.into(), 'a'.into(), "b".into()]).unwrap();
    lcd.go_to(9, 2).unwrap();
    write!(lcd, "{:>4}%0ä", FixedPoint::new(5, 1)).unwrap();
    lcd.shift_left(3).unwrap();
    lcd.shift_right(3).unwrap();
    lcd.raw(b'!'.into()).unwrap();
    lcd.cursor(true).unwrap();
    // stx-arduino has no contrast.
    _ = lcd.contrast(77);
}

const ROWS: [&str; 2] = ["Zähler ②  -1.63 ", "3A  ab   0.5%0ä!"];

#[test]
fn the_text_drivers_drive_our_firmware_from_power_on() {
    let (pulse, uart) = (Board::new(), Board::new());
    every_call(TextLcd::pulse(pulse.pin("DATA"), pulse.delay()));
    every_call(TextLcd::uart(uart.serial(9600), uart.delay()));
    for (board, protocol) in [(pulse, ProtocolId::STX_PULSE), (uart, ProtocolId::STX_UART)] {
        board.assert_screen(ROWS);
        board.assert_check();
        let (Screen::Text(seen), contrast) = on_firmware(&board, protocol, Common::Cathode) else {
            panic!("no text")
        };
        assert_eq!(seen.rows(), ROWS, "{protocol}");
        assert_eq!((seen.glyphs[2], seen.cursor.blink, contrast), (EURO, true, Some(77)), "{protocol}");
    }
}

#[test]
fn the_arduino_driver_keeps_its_limits_and_drives_our_sketch() {
    let board = Board::new();
    every_call(TextLcd::arduino(board.serial(4800), board.delay()));
    board.assert_screen(ROWS);
    board.assert_check();
    if cfg!(feature = "avr") {
        let Screen::Text(seen) = on_firmware(&board, ProtocolId::STX_ARDUINO, Common::Cathode).0 else {
            panic!("no text")
        };
        assert_eq!((seen.rows(), seen.glyphs[2]), (ROWS.map(String::from).into(), EURO));
    }
}

#[test]
fn the_digit_driver_drives_both_of_our_images() {
    type Call =
        fn(&mut Digits<lcdscope_senders::Pulse<lcdscope_harness::board::Pin, lcdscope_harness::board::Delay>>);
    let calls: [(Call, &str); 5] = [
        (|digits| digits.decimal(1234, 1).unwrap(), "123.4"),
        (|digits| digits.hex(7866).unwrap(), "1EbA"),
        (
            |digits| digits.patterns([0x06, 0x5B, 0x4F, 0x66]).and_then(|()| digits.two_digits(83, 2)).unwrap(),
            "1834",
        ),
        (|digits| write!(digits, "{:.1}°", -1.5 * f32::from(digits.shown()[0] + 1)).unwrap(), "-1.5°"),
        (|digits| assert!(digits.print("12").is_ok() && write!(digits, "{}", 12345).is_err()), "  12"),
    ];
    for (call, shown) in calls {
        let board = Board::new();
        call(&mut Digits::pulse(board.pin("DATA"), board.delay()));
        board.assert_screen(shown);
        board.assert_check();
        for common in [Common::Cathode, Common::Anode] {
            let Screen::Segments(seen) = on_firmware(&board, ProtocolId::SEG7_PULSE, common).0 else {
                panic!("no digits")
            };
            assert_eq!(seen.text(), shown, "{common}");
        }
    }
}

#[test]
fn a_refused_call_sends_nothing() {
    let board = Board::new();
    let mut lcd = TextLcd::pulse(board.pin("DATA"), board.delay());
    assert!(lcd.print("20 °C").is_err() && lcd.printf("a%d", &[]).is_err() && lcd.go_to(32, 1).is_err());
    assert!(write!(lcd, "ä").is_err());
    assert_eq!(board.now(), Time::ZERO);
}

#[test]
fn the_uc1601_driver_draws_on_i2c_and_spi() {
    fn draw<I: Interface<Error: std::fmt::Debug>>(board: &Board, mut lcd: Uc1601<I>) {
        let dot = Circle::new(Point::new(90, 3), 25).into_styled(PrimitiveStyle::with_fill(BinaryColor::On));
        lcd.init(&mut board.delay()).unwrap();
        let Ok(()) = dot.draw(&mut lcd);
        lcd.flush().unwrap();
        lcd.go_to(4, 2);
        write!(lcd, "{} V\n{} mA", FixedPoint::new(331, 2), board.now().picos().signum()).unwrap();
        lcd.flush().unwrap();
        let style = MonoTextStyle::new(&ascii::FONT_6X10, BinaryColor::On);
        board.assert_drawing(|reference| {
            dot.draw(reference)?;
            Text::with_baseline("3.31 V\n1 mA", Point::new(4, 2), style, Baseline::Top).draw(reference)
        });
        board.assert_check();
    }
    let (i2c, spi) = (Board::new(), Board::new());
    draw(&i2c, Uc1601::i2c(i2c.i2c(400_000)));
    draw(&spi, Uc1601::spi(spi.spi(2_000_000), spi.pin("CD")));
}

#[test]
fn the_drivers_name_the_decoders_glyphs() {
    assert!(BUILT_IN_GLYPHS.chars().eq(display::BUILT_IN_GLYPHS.iter().map(|glyph| glyph.0)));
}

/// Keeps what the driver last said about the adapter's work.
struct LastRest(Work, Duration);

impl Link for LastRest {
    type Error = Infallible;

    fn send(&mut self, _: u32, _: u8) -> Result<(), Infallible> {
        Ok(())
    }

    fn rest(&mut self, work: Work, time: Duration) -> Result<(), Infallible> {
        *self = LastRest(work, time);
        Ok(())
    }
}

fn frames() -> impl Strategy<Value = Vec<u32>> {
    let frame = prop_oneof![0..0x20_u32, 0x80..0x89_u32, 0x120..0x160_u32, 0..0x1000_u32];
    prop::collection::vec(frame, 1..60)
}

proptest! {
    #![proptest_config(seeded(64))]

    /// The drivers cannot depend on the decoder, so they have the adapters' behaviour and waits a second time.
    #[test]
    fn the_drivers_follow_the_reference_model_and_its_limits(frames in frames()) {
        for (protocol, adapter) in [
            (ProtocolId::STX_PULSE, Adapter::StxPulse),
            (ProtocolId::STX_UART, Adapter::StxUart),
            (ProtocolId::STX_ARDUINO, Adapter::StxArduino),
        ] {
            let (mut parser, mut model) = (TextParser::for_protocol(protocol), TextAdapter::for_protocol(protocol).unwrap());
            let mut lcd = TextLcd::new(adapter, LastRest(Work::Other, Duration::ZERO));
            for frame in &frames {
                let frame = frame & ((1 << parser.frame_bits()) - 1);
                lcd.raw(frame).unwrap();
                let work = parser.push(frame).map_or_else(|work| work, |command| model.apply(command).work);
                let LastRest(said, pause) = *lcd.link();
                prop_assert_eq!((format!("{said:?}"), lcd.position()), (format!("{work:?}"), model.position()));
                if let Some(need) = Profile::default().idle_for(protocol, work) {
                    prop_assert_eq!(Time::ns(pause.as_nanos() as i64), need.scaled(1.25));
                }
            }
        }
    }

    #[test]
    fn a_senders_waveform_is_the_drivers_after_power_on(text in "[ -~\n\r\t]{1,40}") {
        let (pulse, uart) = (Board::new(), Board::new());
        pulse.set_pin_cost(Time::ZERO);
        TextLcd::pulse(pulse.pin("DATA"), pulse.delay()).print(&text).unwrap();
        TextLcd::uart(uart.serial(9600), uart.delay()).print(&text).unwrap();
        for (board, protocol) in [(pulse, ProtocolId::STX_PULSE), (uart, ProtocolId::STX_UART)] {
            let from_first_edge = |waveform: Waveform| -> Vec<Time> {
                waveform.toggles().iter().chain([&waveform.length()]).map(|time| *time - waveform.toggles()[0]).collect()
            };
            let sent = TextSender::for_protocol(protocol).unwrap().print(&text).unwrap().wire().take();
            prop_assert_eq!(from_first_edge(waveform(&board)), from_first_edge(sent));
        }
    }
}
