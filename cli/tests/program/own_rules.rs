//! Timing rules and limits that another crate brings.

use lcdscope_decoder::controller::{Controller, Model, Pairing, Started, Traffic};
use lcdscope_decoder::display::{Screen, SegmentScreen};
use lcdscope_decoder::timing::{Profile, Rule, RuleId, Verdict};
use lcdscope_decoder::transport::{Access, Direct};
use lcdscope_decoder::{Analysis, Capture, Evidence, Options, Output, ProtocolId, ReadOptions, Result};
use lcdscope_reports::{html, json, junit, text};

use super::*;

const RULES: [RuleId; 2] = [
    RuleId::new(Rule::Own0, "byte-time", "the length of a byte", "the digit may stay dark"),
    RuleId::new(Rule::Own1, "blank-time", "the blanking", "the digit may glow"),
];
const LIMITS: &str = "version = 1\n[slow]\nbyte-time.min = '20us'\nblank-time.min = '1us'";

/// A digit on SPI that needs slow bytes.
struct Slow;

impl Controller for Slow {
    fn protocols(&self) -> &'static [Pairing] {
        const { &[Pairing::new("slow-spi", &Direct::SPI).limited_by("slow")] }
    }

    fn recognise(&self, _traffic: &Traffic<'_>) -> Evidence {
        Evidence::default()
    }

    fn start(&self, _traffic: &Traffic<'_>) -> Result<Started> {
        Ok(Started::new(Slow))
    }
}

impl Model for Slow {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        out.interval(Rule::Own0, access.span);
    }

    fn screen(&self) -> Screen {
        Screen::Segments(SegmentScreen::new([0]))
    }
}

/// Bytes of about 8 µs, judged by a user's `profile`.
fn analysis(profile: &str) -> (Analysis, Options) {
    let mut pins = Pins::new("DC CS MOSI SCK");
    pins.set("CS", 1).hold(10_000);
    for (data, byte) in [(0, 0x5A), (1, 0x12), (1, 0x34)] {
        pins.set("DC", data).set("CS", 0).hold(2000);
        for bit in (0..8).rev() {
            pins.set("MOSI", byte >> bit & 1).hold(500).set("SCK", 1).hold(500).set("SCK", 0);
        }
        pins.hold(1000).set("CS", 1).hold(5000);
    }
    let capture = Capture::from_bytes("slow.csv", pins.csv().as_bytes(), &ReadOptions::default()).unwrap();
    let mut options = Options::default();
    options.registry.register(&Slow);
    (options.protocol_id, options.allowed) = (Some(ProtocolId::new("slow-spi")), vec![Rule::Own1]);
    let known = Profile::default().with_defaults(LIMITS, &RULES).unwrap();
    options.limits = Profile::from_toml_with("mine", profile, &known).unwrap();
    (Analysis::new(capture, &options).unwrap(), options)
}

#[test]
fn a_user_can_change_the_limit_of_an_outside_rule() {
    let verdict = |profile: &str| analysis(profile).0.check(&mut ()).unwrap().verdict();
    assert_eq!(verdict("version = 1"), Verdict::Fail);
    assert_eq!(verdict("version = 1\nslow.byte-time.min = '5us'"), Verdict::Pass);
}

#[test]
fn every_report_calls_an_outside_rule_by_its_name() {
    let (fresh, options) = analysis("version = 1");
    let check = analysis("version = 1").0.check(&mut ()).unwrap();
    let page = html::report(fresh, &options, None).unwrap();
    for report in [&text::check(&check), &json::check(None, &check), &junit::check("slow", &check), &page] {
        for words in ["byte-time", "the length of a byte is", "the digit may stay dark"] {
            assert!(report.contains(words), "{words} in {report}");
        }
        assert!(!report.contains("own0") && !report.contains("own1"), "{report}");
    }
    assert!(text::check(&check).contains("not in this capture: blank-time"));
}
