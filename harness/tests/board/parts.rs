//! The board's time, its buses, its files and its assertions.

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin, StatefulOutputPin};
use embedded_hal::i2c::{I2c, Operation};
use embedded_hal::spi::{MODE_0, MODE_1, MODE_2, MODE_3, SpiDevice};
use lcdscope_harness::Board;
use lcdscope_harness::decoder::{Analysis, Capture, Options, ProtocolId, ReadOptions, Time};
use lcdscope_senders::{TextLcd, Uc1601};

use crate::common::{decode, given};
use crate::failure;

#[test]
fn only_pins_delays_and_buses_take_time() {
    let board = Board::new();
    let (mut pin, mut delay) = (board.pin("LED"), board.delay());
    delay.delay_ms(3_600_000);
    let Ok(()) = pin.toggle();
    assert_eq!(board.now(), Time::ms(3_600_000) + Time::ns(125));
    board.set_pin_cost(Time::us(4));
    assert_eq!((pin.is_high(), pin.set_low()), (Ok(true), Ok(())));
    assert_eq!(board.now(), Time::ms(3_600_000) + Time::ns(8125));
}

#[test]
fn a_pin_starts_at_its_idle_level() {
    let board = Board::new();
    let pins =
        [board.pin("LCD_CS"), board.pin("RST"), board.pin("DC"), board.pin("E"), board.pin("X").initially_high()];
    assert_eq!(pins.map(|mut pin| pin.is_set_high() == Ok(true)), [true, true, false, false, true]);
    assert_eq!(board.trace().unwrap().edges.len(), 5);
}

#[test]
fn i2c_keeps_the_limits_of_every_speed_class() {
    for hertz in [10_000, 100_000, 250_000, 400_000, 1_000_000, 3_400_000] {
        let (board, mut first, mut second) = (Board::new(), [9], [9]);
        let mut bus = board.i2c(hertz);
        let (write, read) = (Operation::Write, Operation::Read);
        bus.transaction(0x50, &mut [write(&[1]), write(&[0xFE]), read(&mut first), read(&mut second)]).unwrap();
        bus.write(0x50, &[]).unwrap();
        let decoded = decode(&board.trace().unwrap(), &given(ProtocolId::I2C)).unwrap();
        assert_eq!(
            (decoded.values(), decoded.findings()),
            (vec![0xA0, 1, 0xFE, 0xA1, 0, 0, 0xA0], vec![]),
            "{hertz}"
        );
        board.attach("i2c").unwrap().assert_check();
    }
}

#[test]
fn spi_in_every_mode_and_with_nine_bits() {
    for (number, mode) in (0..).zip([MODE_0, MODE_1, MODE_2, MODE_3]) {
        let board = Board::new();
        let mut spi = board.spi(4_000_000).with_mode(mode).with_word_bits(9);
        let (Ok(()), Ok(())) = (spi.write(&[0x1A5, 0x003]), spi.transfer(&mut [7, 7], &[0x100]));
        let mut options = given(ProtocolId::SPI);
        (options.spi_mode, options.spi_bits) = (Some(number), Some(9));
        assert_eq!(decode(&board.trace().unwrap(), &options).unwrap().values(), [0x1A5, 3, 0x100, 0], "{number}");
    }
}

#[test]
fn a_second_spi_device_has_its_own_chip_select() {
    let board = Board::new();
    let (mut lcd, mut flash) = (Uc1601::spi(board.spi(2_000_000), board.pin("CD")), board.spi(8_000_000));
    lcd.init(&mut board.delay()).unwrap();
    let Ok(()) = flash.write(&[0xAE, 0xAE]);
    lcd.icon(&[1, 2]);
    lcd.flush().unwrap();
    assert_eq!(board.trace().unwrap().channels, ["SCK", "MOSI", "CS", "CD", "CS2"]);
    board.assert_screen(["#.", ".#"]);
}

#[test]
fn a_bare_bus_takes_a_chip_select_from_embedded_hal_bus() {
    let board = Board::new();
    let device =
        embedded_hal_bus::spi::ExclusiveDevice::new(board.spi_bus(2_000_000), board.pin("CS"), board.delay());
    let mut lcd = Uc1601::spi(device.unwrap(), board.pin("CD"));
    lcd.icon(&[3]);
    lcd.init(&mut board.delay()).unwrap();
    board.assert_screen("#\n#");
    board.assert_check();
}

#[test]
fn a_saved_run_shows_the_same_screen() {
    let (board, folder) = (Board::new(), tempfile::tempdir().unwrap());
    let mut lcd = Uc1601::spi(board.spi(10_000_000), board.pin("CD"));
    lcd.icon(&[0x55, 0xAA]);
    lcd.set_up().and_then(|()| lcd.flush()).unwrap();
    for name in ["run.vcd", "run.csv", "run.sr"] {
        board.save(folder.path().join(name)).unwrap();
        let capture = Capture::open(folder.path().join(name), &ReadOptions::default()).unwrap();
        let screen = Analysis::new(capture, &Options::default()).unwrap().screen_at(None).unwrap();
        assert_eq!(screen, board.screen().unwrap(), "{name}");
    }
}

#[test]
fn a_board_without_traffic_gives_errors() {
    let board = Board::new();
    assert!(board.save("run.vcd").unwrap_err().to_string().contains("no pins"));
    assert!(board.attach("ssd1305").unwrap_err().remedy().contains("ssd1306-i2c"));
    board.i2c(100_000);
    assert!(board.screen().is_err() && board.check().is_err());
}

#[test]
fn a_failed_assertion_shows_both_screens_and_the_findings() {
    let board = Board::new();
    let mut lcd = TextLcd::uart(board.serial(9600), board.delay());
    lcd.print("Hallo\n\rWelt").unwrap();
    // A clear with no pause after it.
    embedded_io::Write::write_all(&mut board.serial(9600), b"\x82Hi\n\rWelt").unwrap();
    insta::assert_snapshot!("wrong_text", failure(|| board.assert_screen("Hi")));
    assert!(failure(|| board.assert_check()).contains("idle"));
    assert!(failure(|| board.assert_drawing(|target| target.clear(BinaryColor::Off))).contains("no pixels"));
}

#[test]
fn a_wrong_pixel_is_named() {
    let board = Board::new();
    let mut lcd = Uc1601::i2c(board.i2c(400_000));
    lcd.icon(&[1, 2]);
    lcd.init(&mut board.delay()).unwrap();
    board.assert_screen(&board.screen().unwrap());
    for (pattern, words) in
        [("#", "1 of the pixels differ; the first, at x = 1, y = 1, is on and not off"), ("o", "'o'")]
    {
        assert!(failure(|| board.assert_screen(pattern)).contains(words), "{pattern}");
    }
}
