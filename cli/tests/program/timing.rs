//! Verdicts and exit statuses.

use crate::Desk;

/// The exit status, the verdict, and the rules that have it.
fn judged(desk: &Desk, arguments: &str) -> String {
    let check = desk.json(&format!("check {arguments}"));
    let rules = check["rules"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|rule| rule["verdict"] == check["verdict"] && rule["verdict"] != "pass");
    let rules: String = rules.map(|rule| format!(" {}", rule["rule"].as_str().unwrap())).collect();
    format!("{} {}{rules}", desk.run(&format!("check {arguments}")).code, check["verdict"].as_str().unwrap())
}

#[test]
fn each_fault_gets_its_verdict() {
    let desk = Desk::new();
    desk.write("mine.toml", "version = 1\n[stx-pulse]\none-high.min = \"69us\"");
    let cases = [
        ("", "", "0 pass"),
        ("", " --limits mine.toml", "0 marginal one-high"),
        ("timing one-high 45us", "", "1 fail zero-high"),
        ("timing one-high 45us idle 4ms", " --limits manual", "0 pass"),
        ("timing one-high 57us", "", "1 fail one-high"),
        ("timing one-high 62us", "", "0 marginal one-high"),
        ("timing one-high 63us", " --min-margin 10%", "1 fail one-high"),
        ("timing one-high 63us", " --clock-tolerance 2%", "1 fail one-high"),
        ("timing one-high 63us", " --samplerate 200kHz", "3 inconclusive one-high"),
        ("timing low 2us", "", "1 fail low"),
        ("timing start-low 700us", "", "1 fail start-low"),
        ("timing idle 100us", "", "1 fail idle"),
        ("shift left 3; gap 12ms", "", "1 fail idle"),
        ("protocol stx-uart; timing baud 9800", "", "0 pass"),
        ("protocol stx-uart; timing baud 9100", "", "1 fail baud"),
        ("protocol stx-uart; clear; gap 30ms", "", "1 fail idle"),
        ("protocol stx-arduino; timing baud 5000", "", "1 fail baud"),
        ("protocol seg7-pulse; timing zero-high 30us", "", "1 fail zero-high"),
    ];
    for (fault, flags, verdict) in cases {
        desk.synth("fault.csv", &format!("{fault}; print \"1234\"; print \"5678\""));
        assert_eq!(judged(&desk, &format!("fault.csv{flags}")), verdict, "{fault}{flags}");
    }
}

#[test]
fn the_suggested_rate_settles_an_inconclusive_rule() {
    let desk = Desk::new();
    desk.write("close.lcd", "timing one-high 65us\nprint \"abc\"")
        .run("synth close.lcd -o close.sr --samplerate 100kHz")
        .ok();
    let check = desk.json("check close.sr");
    let rule = check["rules"].as_array().unwrap().iter().find(|rule| rule["rule"] == "one-high").unwrap();
    assert_eq!(rule["verdict"], "inconclusive");
    desk.run(&format!("synth close.lcd -o close.sr --samplerate {}", rule["settling_rate_hz"])).ok();
    assert_eq!(judged(&desk, "close.sr"), "0 marginal one-high");
}

#[test]
fn the_advice_names_the_limit_that_is_in_doubt() {
    let desk = Desk::new();
    // 27 of 40 is the smaller share, but only 20 against 12 lies within a sample.
    desk.synth("two.csv", r#"print "a"; timing zero-high 27us; print "b""#);
    desk.run("check two.csv --samplerate 100kHz").says(3, &["a zero is 20 µs against a limit of 12 µs"]);
}

#[test]
fn nothing_to_measure_and_slow_sampling_are_inconclusive() {
    let desk = Desk::new();
    desk.write("flat.csv", "Time [s],DATA\n0,1\n1,1\n").run("synth printf.lcd -o slow.sr --samplerate 20kHz").ok();
    assert_eq!(judged(&desk, "flat.csv --protocol stx-pulse"), "3 inconclusive");
    desk.run("check slow.sr --protocol stx-uart").says(3, &["too slowly", "100 kHz"]);
    desk.run("decode slow.sr").says(2, &["too slowly"]);
}

/// Profiles that users stored must go on working, so this version-1 file never changes.
#[test]
fn stored_and_printed_profiles_are_read() {
    let desk = Desk::new();
    desk.write("stored.toml", include_str!("version-1.toml")).write("printed.toml", desk.run("limits").ok());
    for profile in ["stored.toml", "printed.toml"] {
        assert_eq!(judged(&desk, &format!("too-fast.sr --limits {profile}")), "1 fail idle");
    }
}
