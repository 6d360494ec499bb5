//! Captures as they are really taken, on every link: triggered, cut, inverted, bouncing, or sampled too slowly.

mod common;

use common::*;
use lcdscope_decoder::{Edge, ErrorKind, Options, ProtocolId, Role, Span, Time};
use lcdscope_harness::Trace;

const TEXT: &str = r#"init; print "Margin 12.5 V\n\rGrid ok, 230"; goto 14 2; print "xyz""#;
const PICTURE: &str = r#"print "Hi"; wait 1ms; box 0 0 40 20; wait 1ms; goto 9 9; print "there""#;

/// A short capture of each link, and the protocol to decode it as.
fn links() -> Vec<(&'static str, ProtocolId, Trace)> {
    let tail = |protocol| {
        let trace = synthesized(protocol, PICTURE);
        // Most of the first flush is zeros, so begin in the pause after it.
        let pause = trace.edges.windows(2).find(|pair| pair[1].time - pair[0].time > Time::us(500)).unwrap();
        cut(&trace, Span::new(pause[1].time - Time::us(300), trace.span.end))
    };
    let glyph = "define 1 7 8 30 8 30 8 7 0;";
    vec![
        ("pulse", ProtocolId::STX_PULSE, synthesized(ProtocolId::STX_PULSE, TEXT)),
        (
            "pulse without pauses",
            ProtocolId::STX_PULSE,
            synthesized(ProtocolId::STX_PULSE, &format!("timing idle 150us; {TEXT}")),
        ),
        (
            "glyph rows",
            ProtocolId::STX_PULSE,
            synthesized(ProtocolId::STX_PULSE, &format!("{glyph}{glyph} print \"ab\"")),
        ),
        (
            "spaced glyph rows",
            ProtocolId::STX_PULSE,
            synthesized(ProtocolId::STX_PULSE, &format!("timing idle 700us; {glyph}{glyph} print \"ab\"")),
        ),
        (
            "digits",
            ProtocolId::SEG7_PULSE,
            synthesized(ProtocolId::SEG7_PULSE, "number 1234; hex 0xBEEF; number -42 1; hex 7866"),
        ),
        ("uart", ProtocolId::STX_UART, synthesized(ProtocolId::STX_UART, TEXT)),
        (
            "uart with long pauses",
            ProtocolId::UART,
            synthesized(ProtocolId::STX_UART, &format!("timing idle 3ms; {TEXT}")),
        ),
        ("i2c", ProtocolId::I2C, tail(ProtocolId::UC1601_I2C)),
        ("spi", ProtocolId::UC1601_SPI, tail(ProtocolId::UC1601_SPI)),
        ("spi3", ProtocolId::UC1601_SPI3, tail(ProtocolId::UC1601_SPI3)),
        ("8080", ProtocolId::UC1601_8080, tail(ProtocolId::UC1601_8080)),
        ("hd44780", ProtocolId::HD44780, without(&emulated(ProtocolId::STX_PULSE, TEXT), &["DATA"])),
    ]
}

#[test]
fn a_cut_at_either_end_never_makes_up_a_frame() {
    let mut faults = Vec::new();
    for (name, protocol, trace) in links() {
        let frames = decode(&trace, &given(protocol)).unwrap().frames();
        let (first, last) = (frames[1].0.start, frames[frames.len() / 3].0.end);
        for step in 0..150 {
            let inset = (last - first).scaled((f64::from(step) * 0.618_033_988_75).fract());
            let window = Span::new(first + inset, frames[frames.len() - 2].0.end - inset / 3);
            let Ok(decoded) = decode(&cut(&trace, window), &given(protocol)) else {
                assert!(
                    !frames.iter().any(|frame| frame.0.start > window.start && frame.0.end < window.end),
                    "{name} {window:?}"
                );
                continue;
            };
            let is_real =
                |seen: &(Span, u32)| frames.iter().any(|frame| frame.1 == seen.1 && frame.0.touches(seen.0));
            let doubted = decoded.findings().iter().filter(|&&kind| kind == "doubtful").count();
            let made_up = decoded.frames().iter().skip(doubted).filter(|seen| !is_real(seen)).count();
            // I2C can only begin at a start, which may be a whole transfer away.
            let inside =
                frames.iter().filter(|frame| frame.0.start > window.start && frame.0.end < window.end).count();
            let missed = inside.saturating_sub(decoded.frames().len() + if name == "i2c" { 33 } else { 0 });
            faults.extend(
                (made_up + missed > 0)
                    .then(|| format!("{name} from {}: {made_up} made up, {missed} missed", window.start.stamp())),
            );
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_trigger_on_the_first_edge_and_an_end_on_the_last_lose_nothing() {
    for (name, protocol, trace) in links() {
        let whole = decode(&trace, &given(protocol)).unwrap();
        let edges = || trace.edges.iter().skip(trace.channels.len()).map(|edge| edge.time);
        let (first, last) = (edges().min().unwrap(), edges().max().unwrap());
        let trace = cut(&trace, Span::new(first, last));
        assert_eq!(decode(&trace, &given(protocol)).unwrap().values(), whole.values(), "{name}");
        assert_eq!(decode(&trace, &Options::default()).unwrap().values(), whole.values(), "{name}, unaided");
    }
}

#[test]
fn inversion_is_undone_by_flag_and_where_the_traffic_shows_it() {
    for (name, protocol, trace) in links() {
        let whole = decode(&trace, &given(protocol)).unwrap();
        let names: Vec<&str> = trace.channels.iter().map(String::as_str).collect();
        let mut options = given(protocol);
        options.inverted = whole.setup.pins.iter().map(|pin| pin.0).collect();
        assert_eq!(decode(&inverted(&trace, &names), &options).unwrap().values(), whole.values(), "{name}");
        if name != "hd44780" {
            let decoded = decode(&inverted(&trace, &["DATA", "SCL", "SDA", "CS"]), &given(protocol)).unwrap();
            assert_eq!(decoded.values(), whole.values(), "{name}, unaided");
            assert!(decoded.setup.notes.iter().any(|note| note.contains("inverted")), "{name}");
        }
    }
}

#[test]
fn frames_that_the_adapter_ignores_are_no_reason_to_invert() {
    let trace = synthesized(ProtocolId::STX_PULSE, "timing idle 2ms; goto 1 1; raw 0xFFF; raw 0xFFF; raw 0xFFF");
    assert_eq!(decode(&trace, &given(ProtocolId::STX_PULSE)).unwrap().values(), [0x121, 0xFFF, 0xFFF, 0xFFF]);
}

#[test]
fn bounce_is_filtered_by_flag_and_unaided() {
    for (name, protocol, trace) in links() {
        let (whole, trace) = (decode(&trace, &given(protocol)).unwrap(), bouncing(&trace, Time::ns(120)));
        let mut options = given(protocol);
        assert_eq!(decode(&trace, &options).unwrap().values(), whole.values(), "{name}, unaided");
        options.glitch = Some(Time::ns(300));
        assert_eq!(decode(&trace, &options).unwrap().values(), whole.values(), "{name}");
    }
}

#[test]
fn slow_sampling_is_named_or_does_no_harm() {
    let mut faults = Vec::new();
    for (name, protocol, trace) in links() {
        let whole = decode(&trace, &given(protocol)).unwrap();
        for rate in [5e3, 12e3, 20e3, 33e3, 50e3, 100e3, 200e3, 250e3, 500e3] {
            // A real sender's clock is not locked to the analyzer's, or it could alias into a slower, clean one.
            let drifting = jittered(&trace, Time::ns(900), &[0.0, 0.7, -0.4, 1.0, -1.0, 0.2, -0.8]);
            let outcome = decode(&sampled(&drifting, rate * 1.013), &given(protocol));
            let is_honest = match &outcome {
                // Where a bus has no check of its own, a missed strobe can only be warned of.
                Ok(decoded) => {
                    decoded.values() == whole.values()
                        || decoded.setup.notes.iter().any(|note| note.contains("only one sample"))
                }
                Err(error) if error.kind() == ErrorKind::NoTraffic => error.remedy().contains("shorter pulses"),
                Err(error) => error.kind() == ErrorKind::Inconclusive && error.cause().contains("too slowly"),
            };
            faults.extend(
                (!is_honest).then(|| format!("{name} at {rate} Hz: {:?}", outcome.map(|decoded| decoded.setup))),
            );
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_text_lcd_finds_its_nibble_phase_in_mid_traffic() {
    let trace =
        without(&emulated(ProtocolId::STX_UART, r#"print "0123456789"; goto 3 2; print "phase""#), &["DATA"]);
    let strobes = decode(&trace, &given(ProtocolId::HD44780)).unwrap().frames();
    for strobe in &strobes[strobes.len() - 26..strobes.len() - 12] {
        let decoded =
            decode(&cut(&trace, Span::new(strobe.0.end + Time::us(1), trace.span.end)), &Options::default())
                .unwrap();
        assert_eq!(decoded.rows()[1], "  phase");
        assert!(!decoded.screen.unwrap().is_complete() && decoded.setup.notes[0].contains("unknown"));
    }
}

#[test]
fn a_fast_clock_beside_the_wire_does_not_hide_it() {
    let mut trace = synthesized(ProtocolId::STX_PULSE, r#"wait 100ms; print "Hi""#);
    trace.channels = vec!["D0".to_owned(), "D1".to_owned()];
    trace.edges.extend((0..100_000).map(|step| Edge::new(Time::us(step), 1, step % 2 == 1)));
    trace.edges.sort_by_key(|edge| edge.time);
    for options in [Options::default(), given(ProtocolId::STX_PULSE)] {
        let decoded = decode(&trace, &options).unwrap();
        assert_eq!(
            (decoded.rows()[0].as_str(), &decoded.setup.pins[..]),
            ("Hi", &[(Role::Data, "D0".to_owned())][..])
        );
    }
}

#[test]
fn the_wrong_protocol_brings_a_hint_at_the_right_one() {
    let adapters = [ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::STX_ARDUINO, ProtocolId::SEG7_PULSE];
    for (sent, asked) in
        adapters.into_iter().flat_map(|sent| adapters.map(|asked| (sent, asked))).filter(|pair| pair.0 != pair.1)
    {
        let trace =
            synthesized(sent, if sent == ProtocolId::SEG7_PULSE { "number 1234; hex 0xBEEF" } else { TEXT });
        let hints = match decode(&trace, &given(asked)) {
            Ok(decoded) => decoded.setup.remarks.into_iter().filter_map(|note| note.hint).collect(),
            Err(error) => error.hints().to_vec(),
        };
        assert!(hints.contains(&lcdscope_decoder::Setting::Protocol.to(sent)), "{sent} as {asked}: {hints:?}");
    }
}
