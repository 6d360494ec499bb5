//! Commands become a waveform, and the decoder gets the same commands back.

mod common;

use common::*;
use lcdscope_decoder::display::{Screen, TextCommand};
use lcdscope_decoder::{Analysis, Capture, Command, Options, ProtocolId, ReadOptions, Span, Time};
use lcdscope_harness::Trace;
use lcdscope_harness::script::{Script, Transcript};
use lcdscope_harness::sender::{GraphicSender, SegmentSender, TextSender};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const TEXT_ADAPTERS: &[ProtocolId] = &[ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::STX_ARDUINO];
const GRAPHIC_BUSES: &[ProtocolId] =
    &[ProtocolId::UC1601_I2C, ProtocolId::UC1601_SPI, ProtocolId::UC1601_SPI3, ProtocolId::UC1601_8080];

fn commands() -> impl Strategy<Value = Vec<TextCommand>> {
    let command = prop_oneof![
        8 => (0_u8..0x7F).prop_map(TextCommand::Character),
        1 => (0_u8..32, 1_u8..8).prop_map(|(column, row)| TextCommand::GoTo { column, row }),
        1 => Just(TextCommand::Clear),
        1 => (0_u8..32, 0_u8..8).prop_map(|(number, slot)| TextCommand::BuiltInGlyph { number, slot }),
        1 => any::<(u8, [u8; 8])>().prop_map(|(slot, rows)| TextCommand::UserGlyph { slot, rows }),
        1 => (any::<bool>(), 0_u8..4).prop_map(|(right, steps)| TextCommand::Shift { right, steps }),
    ];
    vec(command, 3..30).prop_map(|rest| [vec![TextCommand::GoTo { column: 1, row: 1 }], rest].concat())
}

fn sent(protocol: ProtocolId, commands: &[TextCommand]) -> Trace {
    let mut sender = TextSender::for_protocol(protocol).unwrap();
    commands.iter().for_each(|&command| _ = sender.command(command).unwrap());
    Trace::from_waveform(&sender.wire().take())
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn text_commands_survive_jitter_and_sampling_and_are_detected(
        protocol in select(TEXT_ADAPTERS),
        commands in commands(),
        jitter in vec(-1.0..1.0, 1..40),
        rate in select(&[250e3, 1e6, 3e6, 24e6][..]),
    ) {
        let trace = sampled(&jittered(&sent(protocol, &commands), Time::us(3), &jitter), rate);
        let decoded = decode(&trace, &Options::default()).unwrap();
        prop_assert_eq!(decoded.setup.protocol_id, protocol);
        prop_assert_eq!(decoded.commands(), commands.into_iter().map(Command::Text).collect::<Vec<_>>());
    }

    #[test]
    fn where_the_batches_end_changes_nothing(
        protocol in select(TEXT_ADAPTERS),
        commands in commands(),
        sizes in vec(prop_oneof![1_usize..40, 1_usize..4000], 1..6),
    ) {
        let trace = sent(protocol, &commands);
        let mut options = ReadOptions::default();
        (options.samplerate, options.unitsize) = (Some(250e3), Some(1));
        let whole = decode_capture(Capture::from_bytes("whole", raw_samples(&trace, 250e3), &options).unwrap(), &given(protocol)).unwrap();
        let pieces = decode_capture(streamed(&trace, 250e3, sizes), &given(protocol)).unwrap();
        prop_assert_eq!((pieces.values(), pieces.findings(), pieces.screen), (whole.values(), whole.findings(), whole.screen));
        prop_assert_eq!(whole.events.iter().filter(|event| matches!(event.content, lcdscope_decoder::Content::Command(_))).count(), commands.len());
    }

    #[test]
    fn a_capture_becomes_a_script_that_sends_the_same(protocol in select(TEXT_ADAPTERS), commands in commands()) {
        let trace = sent(protocol, &commands);
        let mut text = Vec::new();
        let mut transcript = Transcript::for_protocol(&mut text, protocol, trace.span).unwrap();
        Analysis::new(trace.capture().unwrap(), &given(protocol)).unwrap().run(&mut transcript).unwrap();
        transcript.finish().unwrap();
        let script = Script::parse("transcript", std::str::from_utf8(&text).unwrap()).unwrap();
        prop_assert_eq!(script.synthesize_for(protocol).unwrap().0, trace);
    }

    #[test]
    fn digits_survive_jitter_and_sampling_and_are_detected(
        frames in vec(any::<[u8; 4]>(), 1..6),
        jitter in vec(-1.0..1.0, 1..40),
        rate in select(&[100e3, 1e6, 24e6][..]),
    ) {
        let mut sender = SegmentSender::new();
        frames.iter().for_each(|&patterns| _ = sender.patterns(patterns));
        let trace = sampled(&jittered(&Trace::from_waveform(&sender.wire().take()), Time::us(7), &jitter), rate);
        let decoded = decode(&trace, &Options::default()).unwrap();
        prop_assert_eq!(decoded.values(), frames.into_iter().map(u32::from_be_bytes).collect::<Vec<_>>());
    }

    #[test]
    fn pixels_arrive_on_every_bus(protocol in select(GRAPHIC_BUSES), pixels in proptest::collection::btree_set((0..128, 0..32), 0..60)) {
        use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};

        let mut lcd = GraphicSender::for_protocol(protocol).unwrap();
        lcd.flush().draw_iter(pixels.iter().map(|&(x, y)| Pixel(Point::new(x, y), BinaryColor::On))).unwrap();
        let decoded = decode(&lcd.finish(), &Options::default()).unwrap();
        prop_assert_eq!((decoded.setup.protocol_id, decoded.findings()), (protocol, vec![]));
        let Some(Screen::Graphic(screen)) = decoded.screen else { panic!("no picture") };
        let all = (0..128).flat_map(|x| (0..32).map(move |y| (x, y)));
        prop_assert_eq!(all.filter(|&(x, y)| screen.pixels[y as usize][x as usize]).collect::<Vec<_>>(), Vec::from_iter(pixels));
    }

    #[test]
    fn any_uart_is_read_at_a_rate_found_unaided(
        baud in select(&[300.0, 2400.0, 9600.0, 31_250.0, 115_200.0, 1e6][..]),
        error in -0.025..0.025,
        (data_bits, parity, stop_bits) in (5_u32..=9, select(&["n", "e", "o"][..]), 1_u32..=2),
        frames in vec((any::<u32>(), prop_oneof![Just(0.0), 0.0..30.0]), 12..40),
        samples_per_bit in select(&[6.0, 10.4, 200.0][..]),
    ) {
        let bit = Time::from_seconds(1.0 / (baud * (1.0 + error)));
        let (mut wire, mut values) = (lcdscope_harness::Waveform::new(), Vec::new());
        wire.hold(true, bit * 15);
        for (value, pause) in frames {
            let value = value % (1 << data_bits);
            let check = (parity != "n").then_some((value.count_ones() % 2 == 1) == (parity == "e"));
            for high in [false].into_iter().chain((0..data_bits).map(|index| value >> index & 1 == 1)).chain(check) {
                wire.hold(high, bit);
            }
            wire.hold(true, bit.scaled(f64::from(stop_bits) + pause));
            values.push(value);
        }
        let mut options = given(ProtocolId::UART);
        options.framing = Some(format!("{data_bits}{parity}{stop_bits}").parse().unwrap());
        let decoded = decode(&sampled(&Trace::from_waveform(&wire), baud * samples_per_bit), &options).unwrap();
        prop_assert_eq!(&decoded.setup.settings[0], &format!("{baud} baud"));
        prop_assert_eq!((decoded.values(), decoded.findings()), (values, vec![]));
    }
}

#[test]
fn a_transcript_keeps_a_pause_that_is_too_short() {
    let trace = synthesized(
        ProtocolId::STX_PULSE,
        r#"autoplace off; print "a"; goto 1 2; print "\n"; gap 3ms; print "b"; wait 50ms; clear"#,
    );
    let mut text = Vec::new();
    let mut transcript =
        Transcript::for_protocol(&mut text, ProtocolId::STX_PULSE, Span::new(Time::ZERO, Time::MAX)).unwrap();
    Analysis::new(trace.capture().unwrap(), &Options::default()).unwrap().run(&mut transcript).unwrap();
    transcript.finish().unwrap();
    let expected = "protocol stx-pulse\nautoplace off\nprint \"a\"\ngoto 1 2\nprint \"\\n\"\ngap 3ms\nprint \"b\"\nwait 50ms\nclear\n";
    assert_eq!(String::from_utf8(text).unwrap(), expected);
}
