use lcdscope_decoder::{Common, ProtocolId, Time};

use super::*;
use crate::Image;
use crate::bench::Beginning;
use crate::device::ftdi::fake::{FakePort, Mishap, Model};
use crate::device::{Emulated, Recorder};
use crate::firmware::faulty;
use crate::script::Player;
use crate::script::Step;

fn suite(device: &mut dyn Device, options: &DeviceOptions, random_cases: u32) -> Results {
    run(device, options, &SuiteOptions { random_cases, ..SuiteOptions::default() }, |_| {}).unwrap()
}

fn not_passed(results: &Results) -> Vec<(&str, &str)> {
    results
        .cases
        .iter()
        .filter(|case| case.verdict != Verdict::Pass)
        .map(|case| (&*case.name, &*case.reason))
        .collect()
}

fn causes(results: &Results) -> Vec<&Case> {
    results.cases.iter().filter(|case| case.verdict == Verdict::Fail && case.same_cause_as.is_none()).collect()
}

fn dongle(image: Image, protocol: ProtocolId, model: Model) -> FakePort {
    FakePort::new(
        model,
        Emulated::new(image, &DeviceOptions::for_protocol(protocol)).unwrap(),
        &DeviceOptions::for_protocol(protocol),
    )
}

fn ours(protocol: ProtocolId) -> Image {
    Image::built_in_for(protocol, Common::Cathode).unwrap()
}

#[test]
fn the_named_cases_stay_within_defined_behaviour() {
    for protocol in [ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::STX_ARDUINO] {
        let legal = Legal::new(protocol, &Profile::default(), Time::ZERO).unwrap();
        for case in cases::named(protocol).unwrap().into_iter().chain(exhaustive::cases(protocol, &legal).unwrap())
        {
            for steps in &case.scripts {
                let text = |steps: Vec<Step>| Script::of("", steps).to_string();
                assert_eq!(
                    text(defined_only(protocol, case.beginning, steps)),
                    text(steps.clone()),
                    "{protocol} {}",
                    case.name
                );
            }
        }
    }
}

#[test]
fn random_scripts_stay_ten_percent_inside_the_limits() {
    for protocol in [ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::SEG7_PULSE] {
        let scripts = random::scripts(protocol, &Legal::new(protocol, &Profile::default(), Time::ZERO).unwrap());
        let outcome = TestRunner::new(crate::testing::seeded(40)).run(&scripts, |steps| {
            let script = Script::of("random", defined_only(protocol, Beginning::Cleared, &steps));
            let mut options = lcdscope_decoder::Options::default();
            options.protocol_id = Some(protocol);
            let capture = script.synthesize_for(protocol).unwrap().0.capture().unwrap();
            let mut events: Vec<lcdscope_decoder::Event> = Vec::new();
            let check = lcdscope_decoder::Analysis::new(capture, &options).unwrap().check(&mut events).unwrap();
            assert_eq!(check.rules.iter().filter_map(RuleResult::advice).collect::<Vec<_>>(), [""; 0], "{script}");
            assert!(!format!("{events:?}").contains("\"undefined\""), "{script}");
            Ok(())
        });
        outcome.unwrap();
    }
}

#[test]
fn each_faulty_firmware_is_caught_and_shrunk() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
    for (fault, telltale) in [
        ("threshold", "init"),
        ("tab-stop", "\\t"),
        ("glyph-row", " 13\n"),
        ("shift-direction", "shift right"),
        ("scroll", "\\n"),
        ("hang", "\\b"),
        ("contrast", "init\nexpect"),
    ] {
        let mut device = Emulated::new(faulty(fault), &options).unwrap();
        let results = suite(&mut device, &options, 5);
        assert_eq!(results.verdict(), Verdict::Fail, "{fault}");
        assert_eq!(causes(&results).len(), 1, "{fault}: {:?}", causes(&results));
        let script = &results.cases.iter().find_map(|case| case.failure.as_ref()).unwrap().script;
        let text = script.to_string();
        assert!(text.contains(telltale) && text.lines().count() <= 6, "{fault}:\n{text}");
        // The saved script shows the fault again, and only on this firmware.
        let saved = Script::parse(fault, &text).unwrap();
        assert_eq!(Player::new(&mut device, &options).unwrap().play(&saved).unwrap().len(), 1, "{fault}");
        let mut sound = Emulated::new(ours(ProtocolId::STX_PULSE), &options).unwrap();
        assert_eq!(Player::new(&mut sound, &options).unwrap().play(&saved).unwrap(), [], "{fault}");
    }
}

#[test]
fn random_scripts_alone_find_and_shrink_a_fault() {
    let (options, image) = (DeviceOptions::for_protocol(ProtocolId::STX_PULSE), faulty("tab-stop"));
    let results = suite(&mut Emulated::new(image, &options).unwrap(), &options, 200);
    let text = results.cases.last().unwrap().failure.as_ref().unwrap().script.to_string();
    assert!(text.contains("\\t") && !text.contains("timing") && text.lines().count() <= 6, "{text}");
}

#[test]
fn digits_of_the_wrong_common_side_fail() {
    let options = DeviceOptions::for_protocol(ProtocolId::SEG7_PULSE);
    let mut anode =
        Emulated::new(Image::built_in_for(ProtocolId::SEG7_PULSE, Common::Anode).unwrap(), &options).unwrap();
    assert_eq!(suite(&mut anode, &options, 0).verdict(), Verdict::Fail);
    assert_eq!(not_passed(&suite(&mut anode, &DeviceOptions { common: Common::Anode, ..options }, 5)), []);
}

#[test]
fn the_suite_passes_through_the_dongle_and_again_from_its_recording() {
    for (protocol, model) in [(ProtocolId::STX_PULSE, Model::FT232H), (ProtocolId::STX_UART, Model::FT2232H)] {
        let (options, folder) = (DeviceOptions::for_protocol(protocol), tempfile::tempdir().unwrap());
        let path = folder.path().join("run.jsonl");
        let mut recorder =
            Recorder::new(Box::new(dongle(ours(protocol), protocol, model).open().unwrap()), &path).unwrap();
        let results = suite(&mut recorder, &options, 30);
        assert_eq!((not_passed(&results), results.random_passed, &results.warnings[..]), (vec![], 30, &[][..]));
        let skipped: Vec<&str> = results.skipped.iter().map(|case| &*case.name).collect();
        assert_eq!(skipped, ["contrast", "contrast-darkest", "contrast-faintest", "contrast-each-bit", "power-on"]);
        assert!(results.cases.iter().all(|case| !skipped.contains(&&*case.name)) && results.coverage.is_none());
        recorder.finish().unwrap();

        let mut replay = crate::device::open(&format!("replay:{}", path.display()), &options).unwrap();
        assert_eq!(not_passed(&suite(replay.as_mut(), &options, 30)), []);
        replay.finish().unwrap();
    }
}

#[test]
fn faulty_firmware_still_fails_through_the_dongle() {
    let (options, image) = (DeviceOptions::for_protocol(ProtocolId::STX_PULSE), faulty("glyph-row"));
    let results = suite(&mut dongle(image, ProtocolId::STX_PULSE, Model::FT232H).open().unwrap(), &options, 0);
    let failed: Vec<&str> = not_passed(&results).into_iter().map(|case| case.0).collect();
    assert_eq!(
        (results.verdict(), failed),
        (Verdict::Fail, vec!["glyph-scrolls", "built-in-glyph-13", "built-in-glyphs-in-every-slot"])
    );
}

#[test]
fn a_starved_dongle_is_never_a_verdict_on_the_adapter() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
    let port = dongle(ours(ProtocolId::STX_PULSE), ProtocolId::STX_PULSE, Model::FT232H);
    let mut device = port.clone().open().unwrap();
    (0..40).for_each(|step| port.schedule(Time::ms(100 + 25 * step), Mishap::WritesHeld(8000)));
    let results = suite(&mut device, &options, 0);
    assert_eq!(results.verdict(), Verdict::Inconclusive, "{:?}", not_passed(&results));
}

#[test]
fn a_crash_fails_its_case_with_the_address_and_the_other_cases_go_on() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
    for (fault, reason, command, others_pass) in [
        ("crash-on-shift", "at address 0x700: it ran into erased flash, after a jump from 0x", "shift right", true),
        ("stack-overflow", "its stack overflowed", "cursor on", true),
        ("crash-at-start", "during start-up", "init", false),
    ] {
        let results = suite(&mut Emulated::new(faulty(fault), &options).unwrap(), &options, 5);
        let [case] = causes(&results)[..] else { panic!("{fault}: {:?}", causes(&results)) };
        let script = case.failure.as_ref().unwrap().script.to_string();
        assert!(case.reason.contains(reason), "{}", case.reason);
        assert!(script.contains(command) && script.lines().count() <= 4, "{script}");
        assert_eq!(
            results.cases.iter().any(|case| case.name == "user-glyph" && case.verdict == Verdict::Pass),
            others_pass
        );
    }
}

#[test]
fn two_faults_are_two_causes() {
    // The images differ from ours in one constant each, and have the same lines.
    let read = |name: &str| {
        std::fs::read_to_string(format!("{}/firmware/{name}.ihx", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let [sound, contrast, glyph] = ["stx-pulse", "faulty/contrast", "faulty/glyph-row"].map(read);
    let lines = sound.lines().zip(contrast.lines().zip(glyph.lines()));
    let both: Vec<&str> = lines.map(|(sound, (one, other))| if one == sound { other } else { one }).collect();
    let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
    let results = suite(
        &mut Emulated::new(Image::from_hex("both", &both.join("\n")).unwrap(), &options).unwrap(),
        &options,
        1,
    );
    let names: Vec<&str> = causes(&results).iter().map(|case| &*case.name).collect();
    assert_eq!(names, ["blank", "glyph-scrolls"]);
}

#[test]
fn code_behind_a_crash_is_reported_as_never_executed() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
    let coverage =
        |image: Image| suite(&mut Emulated::new(image, &options).unwrap(), &options, 0).coverage.unwrap();
    let (sound, crashing) = (coverage(ours(ProtocolId::STX_PULSE)), coverage(faulty("crash-at-start")));
    // This firmware takes no interrupt, so the word at the vector never runs.
    assert!(sound.never_executed[0] == (0x10..=0x10) && sound.executed * 10 > sound.words * 9, "{sound:?}");
    assert!(crashing.executed * 10 < crashing.words, "{crashing:?}");
}
