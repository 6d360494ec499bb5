//! The examples of the adapters' manual, and the script language.

mod common;

use common::*;
use lcdscope_decoder::timing::{Profile, Rule, Verdict};
use lcdscope_decoder::{Analysis, ProtocolId, Time};
use lcdscope_harness::script::Script;
use lcdscope_harness::sender::{SegmentSender, TextSender};
use lcdscope_harness::{DeviceOptions, Trace, device, sweep};

/// The screen that the decoder makes of a sender's waveform, which must keep every limit.
fn shown(
    protocol: ProtocolId,
    send: impl FnOnce(&mut TextSender) -> lcdscope_decoder::Result<&mut TextSender>,
) -> Vec<String> {
    let trace =
        Trace::from_waveform(&send(&mut TextSender::for_protocol(protocol).unwrap()).unwrap().wire().take());
    let check = Analysis::new(trace.capture().unwrap(), &given(protocol)).unwrap().check(&mut ()).unwrap();
    assert_eq!(check.verdict(), Verdict::Pass);
    decode(&trace, &given(protocol)).unwrap().rows()
}

#[test]
fn the_manuals_text_examples() {
    for protocol in [ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::STX_ARDUINO] {
        assert_eq!(shown(protocol, |lcd| lcd.init()?.print("Hallo\n\rWelt")), ["Hallo", "Welt"]);
        assert_eq!(
            shown(protocol, |lcd| lcd.init()?.built_in_glyph(9, 1)?.print("Z%1hler %a5%%%a")),
            ["Zähler \"5%\"", ""]
        );
        let values = shown(protocol, |lcd| {
            lcd.init()?.set_decimals(2).printf("Wert 1\tWert 2\n\r%k\t%k", &[1634.into(), 7631.into()])
        });
        assert_eq!(values, ["Wert 1  Wert 2", "16.34   76.31"]);
    }
}

#[test]
fn every_conversion_of_printf() {
    let printed = |format: &str, arguments: &[_]| {
        shown(ProtocolId::STX_UART, |lcd| lcd.print("old text")?.printf(format, arguments))
    };
    assert_eq!(printed("%l%s%c%c %d", &["ab".into(), 'c'.into(), 100.into(), (-32768).into()])[0], "abcd -32768");
    assert_eq!(printed("%l%x %x %x %k", &[10.into(), 256.into(), (-1).into(), (-5).into()])[0], "0A 0100 FFFF -0.");
    assert_eq!(printed("%P%pz", &[2.into(), 3.into()]), ["old text", "  z"]);
    let mut lcd = TextSender::for_protocol(ProtocolId::STX_UART).unwrap();
    for (format, arguments) in
        [("%d", &[][..]), ("%d", &[40_000.into()]), ("%s", &[1.into()]), ("", &[1.into()]), ("ä", &[])]
    {
        assert!(lcd.printf(format, arguments).is_err(), "{format}");
    }
}

#[test]
fn the_manuals_seven_segment_examples() {
    let mut digits = SegmentSender::new();
    assert_eq!(digits.two_digits(83, 2).unwrap().screen().text(), " 83 ");
    assert_eq!(digits.decimal(1234, 1).unwrap().screen().text(), "123.4");
    assert_eq!(digits.two_digits(7, 3).unwrap().screen().text(), "073.4");
    assert_eq!(digits.decimal(-999, 0).unwrap().screen().text(), "-999");
    assert_eq!(digits.hex(0x3A4F).screen().text(), "3A4F");
    assert_eq!(digits.hex(7866).screen().text(), "1EbA");
    assert!(
        digits.decimal(10_000, 0).is_err() && digits.decimal(-1000, 0).is_err() && digits.two_digits(1, 0).is_err()
    );
    assert_eq!(
        decode(
            &Trace::from_waveform(&digits.decimal(1234, 0).unwrap().wire().take()),
            &given(ProtocolId::SEG7_PULSE)
        )
        .unwrap()
        .values()
        .pop(),
        Some(0x065B_4F66)
    );
}

/// Scripts that users stored must go on parsing, so nothing is ever taken out of this one.
#[test]
fn every_command_parses_and_prints_as_itself() {
    let text = include_str!("scripts/every-command.lcd");
    let commands: String =
        text.lines().filter(|line| !line.starts_with('#')).map(|line| format!("{line}\n")).collect();
    assert_eq!(Script::parse("every", text).unwrap().to_string(), commands);
}

#[test]
fn scripts_may_be_typed_loosely() {
    let loose = Script::parse(
        "loose",
        "\u{feff}GOTO 3,2 # there\r\n\twait 5 ms\rglyph 1 ä\ntiming one-high=45us\ndefine 0 0b11111 0 0 0 0 0 0 0X1f",
    );
    let tidy =
        "goto 3 2\nwait 5ms\nglyph 1 9\ntiming one-high 45us\ndefine 0 0x1F 0x00 0x00 0x00 0x00 0x00 0x00 0x1F\n";
    assert_eq!(loose.unwrap().to_string(), tidy);
}

#[test]
fn a_bad_script_names_its_line_and_the_way_out() {
    let cases = [
        ("prnt \"a\"", "print"),
        ("print \"a", "not closed"),
        ("print a", "double quotes"),
        ("print \"ä\"", "glyph"),
        ("print \"\\x7F\"", "0 to 126"),
        ("wait 5", "5ms"),
        ("wait -5ms", "5ms"),
        ("goto 1", "goto 5 2"),
        ("goto 32 1", "0 to 31"),
        ("clear now", "end of the line"),
        ("hex 1", "stx-pulse has no command hex"),
        ("protocol stx-uart", "not stx-pulse"),
        ("raw 0x1000", "0 to 4095"),
    ];
    for (line, hint) in cases {
        let outcome = Script::parse("bad.lcd", &format!("clear\n\n{line}"))
            .and_then(|script| script.synthesize_for(ProtocolId::STX_PULSE));
        let message = outcome.unwrap_err().to_string();
        assert!(message.starts_with("bad.lcd: line 3: ") && message.contains(hint), "{message}");
    }
}

#[test]
fn an_unmet_expectation_names_its_line() {
    let (_, unmet) = script(r#"print "ab"; expect "ab" ""; expect "a"; expect "ab" "" """#)
        .synthesize_for(ProtocolId::STX_UART)
        .unwrap();
    let found: Vec<_> = unmet.iter().map(|unmet| (unmet.line, unmet.difference.as_str())).collect();
    assert_eq!(found, [(3, "row 1 shows \"ab\", not \"a\""), (4, "there is no row 3")]);
}

#[test]
fn a_sweep_follows_the_clock_and_its_profile_is_read_back() {
    let threshold = |clock_error: f64| {
        let mut options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
        options.clock_error = clock_error;
        let found = sweep::run(device::open("emu", &options).unwrap().as_mut(), &options, |_| {}).unwrap();
        assert!([None, Some(false), Some(true)].iter().all(|bit| found.map.iter().any(|trial| trial.2 == *bit)));
        let profile = Profile::from_toml("sweep", &found.profile()).unwrap();
        [
            profile.limit_for(ProtocolId::STX_PULSE, Rule::ZeroHigh).max,
            profile.limit_for(ProtocolId::STX_PULSE, Rule::OneHigh).min,
        ]
        .map(|side| Time::from_seconds(side.unwrap()))
    };
    let ([zero, one], [slow_zero, _]) = (threshold(0.0), threshold(-0.2));
    assert!(Time::us(40) <= zero && zero < one && one <= Time::us(44), "{zero} {one}");
    assert!((slow_zero.seconds() / zero.seconds() - 1.25).abs() < 0.03, "{slow_zero}");
}

#[test]
fn our_uart_firmware_takes_the_originals_baud_range() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_UART);
    let found = sweep::run(device::open("emu", &options).unwrap().as_mut(), &options, |_| {}).unwrap();
    let (min, max) = (found.ranges[0].min, found.ranges[0].max.unwrap());
    assert!((-7.0..=-4.1).contains(&min) && (5.2..7.0).contains(&max), "{min} {max}");
}
