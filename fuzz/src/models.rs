//! The command parsers and the display models.

use lcdscope_decoder::display::{Hd44780, Instruction, Screen, TextAdapter, TextCommand, TextParser};
use lcdscope_decoder::{Analysis, Options, ProtocolId, Rom, Size};
use lcdscope_harness::sender::{GraphicSender, TextSender};

/// The adapter, and then frames of two bytes. Each command, sent again, must lead to the same screen.
pub fn text_commands(data: &[u8]) {
    let [adapter, frames @ ..] = data else { return };
    let protocol = [ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::STX_ARDUINO][usize::from(adapter % 3)];
    let (mut parser, mut model) =
        (TextParser::for_protocol(protocol), TextAdapter::for_protocol(protocol).expect("a text adapter"));
    let mut sender = TextSender::for_protocol(protocol).expect("a text adapter");
    let home = TextCommand::GoTo { column: 1, row: 1 };
    let parsed =
        frames.as_chunks().0.iter().filter_map(|&frame| parser.push(u16::from_be_bytes(frame).into()).ok());
    for command in [home].into_iter().chain(parsed) {
        model.apply(command);
        if model.position().1 == 0 {
            // The sender would place itself from here.
            return assert_eq!(model.screen().rows().len(), 2);
        }
        assert_eq!(sender.command(command).is_err(), matches!(command, TextCommand::Ignored(_)), "{command:?}");
    }
    assert_eq!(sender.screen(), model.screen());
}

/// The size, and then accesses of two bytes: the kind, and the value.
pub fn hd44780(data: &[u8]) {
    let [columns, rows, accesses @ ..] = data else { return };
    let Ok(mut lcd) = Hd44780::new(Size::new(columns % 48, rows % 5), Rom::ALL[usize::from(rows >> 7)]) else {
        return;
    };
    for &[kind, value] in accesses.as_chunks().0 {
        lcd.apply(
            [Instruction::from_code(value), lcd.data(value), Instruction::Read(value)][usize::from(kind % 3)],
        );
    }
    let screen = lcd.screen();
    assert!(screen.cursor.address < 0x80 && screen.glyphs.iter().flatten().all(|&dots| dots < 0x20));
    assert!(screen.rows().iter().all(|row| row.chars().count() == usize::from(columns % 48)));
    assert_eq!(Screen::Text(screen.clone()).difference(&Screen::Text(screen)), None);
}

/// The size, and then bytes, each after its C/D. They must give the same picture on two buses.
pub fn uc1601(data: &[u8]) {
    let [size, accesses @ ..] = data else { return };
    let picture = |protocol: ProtocolId| {
        let mut lcd = GraphicSender::for_protocol(protocol).expect("a UC1601 bus");
        // FE and FF open a read on SPI alone.
        for &[kind, value] in accesses.as_chunks().0.iter().filter(|access| access[0] % 2 == 1 || access[1] < 0xFE)
        {
            lcd.raw(kind % 2 == 1, &[value]);
        }
        let mut options = Options::default();
        (options.protocol_id, options.size) = (Some(protocol), Some(Size::new(128, 32 << (size % 2))));
        let analysis = lcd.finish().capture().and_then(|capture| Analysis::new(capture, &options));
        analysis.and_then(|mut analysis| analysis.screen_at(None)).expect("our own signal decodes")
    };
    assert_eq!(picture(ProtocolId::UC1601_8080), picture(ProtocolId::UC1601_SPI3));
}
