use lcdscope_decoder::{Common, Protocol, Time};

use super::*;
use crate::Image;
use crate::device::ftdi::fake::{FakePort, Mishap, Model};
use crate::device::{Emulated, Recorder};
use crate::script::Player;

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

fn dongle(image: Image, protocol: Protocol, model: Model) -> FakePort {
    FakePort::new(
        model,
        Emulated::new(image, &DeviceOptions::new(protocol)).unwrap(),
        &DeviceOptions::new(protocol),
    )
}

fn ours(protocol: Protocol) -> Image {
    Image::built_in(protocol, Common::Cathode).unwrap()
}

#[test]
fn the_named_cases_stay_within_defined_behaviour() {
    for protocol in [Protocol::StxPulse, Protocol::StxUart, Protocol::StxArduino] {
        for (name, steps) in cases::named(protocol).unwrap() {
            assert_eq!(random::defined_only(protocol, &steps), steps, "{protocol} {name}");
        }
    }
}

#[test]
fn random_scripts_stay_ten_percent_inside_the_limits() {
    for protocol in [Protocol::StxPulse, Protocol::StxUart, Protocol::Seg7Pulse] {
        let scripts = random::scripts(protocol, &Profile::default(), Time::ZERO).unwrap();
        let outcome = TestRunner::new(crate::testing::seeded(40)).run(&scripts, |steps| {
            let script = Script::of("random", random::defined_only(protocol, &steps));
            let mut options = lcdscope_decoder::Options::default();
            options.protocol = Some(protocol);
            let capture = script.synthesize(protocol).unwrap().0.capture().unwrap();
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
    let options = DeviceOptions::new(Protocol::StxPulse);
    for (fault, image) in crate::firmware::faulty() {
        let mut device = Emulated::new(image, &options).unwrap();
        let results = suite(&mut device, &options, 5);
        assert_eq!(results.verdict(), Verdict::Fail, "{fault}");
        let script = &results.cases.iter().find_map(|case| case.failure.as_ref()).unwrap().script;
        let text = script.to_string();
        let telltale = match fault {
            "tab-stop" => "\\t",
            "glyph-row" => " 13\n",
            "shift-direction" => "shift right",
            "scroll" => "\\n",
            "hang" => "\\b",
            _ => "init",
        };
        assert!(text.contains(telltale) && text.lines().count() <= 6, "{fault}:\n{text}");
        // The saved script shows the fault again, and only on this firmware.
        let saved = Script::parse(fault, &text).unwrap();
        assert_eq!(Player::new(&mut device, &options).unwrap().play(&saved).unwrap().len(), 1, "{fault}");
        let mut sound = Emulated::new(ours(Protocol::StxPulse), &options).unwrap();
        assert_eq!(Player::new(&mut sound, &options).unwrap().play(&saved).unwrap(), [], "{fault}");
    }
}

#[test]
fn random_scripts_alone_find_and_shrink_a_fault() {
    let (options, (_, image)) = (DeviceOptions::new(Protocol::StxPulse), crate::firmware::faulty()[1].clone());
    let results = suite(&mut Emulated::new(image, &options).unwrap(), &options, 200);
    let text = results.cases.last().unwrap().failure.as_ref().unwrap().script.to_string();
    assert!(text.contains("\\t") && !text.contains("timing") && text.lines().count() <= 6, "{text}");
}

#[test]
fn digits_of_the_wrong_common_side_fail() {
    let options = DeviceOptions::new(Protocol::Seg7Pulse);
    let mut anode = Emulated::new(Image::built_in(Protocol::Seg7Pulse, Common::Anode).unwrap(), &options).unwrap();
    assert_eq!(suite(&mut anode, &options, 0).verdict(), Verdict::Fail);
    assert_eq!(not_passed(&suite(&mut anode, &DeviceOptions { common: Common::Anode, ..options }, 5)), []);
}

#[test]
fn the_suite_passes_through_the_dongle_and_again_from_its_recording() {
    for (protocol, model) in [(Protocol::StxPulse, Model::FT232H), (Protocol::StxUart, Model::FT2232H)] {
        let (options, folder) = (DeviceOptions::new(protocol), tempfile::tempdir().unwrap());
        let path = folder.path().join("run.jsonl");
        let mut recorder =
            Recorder::new(Box::new(dongle(ours(protocol), protocol, model).open().unwrap()), &path).unwrap();
        let results = suite(&mut recorder, &options, 30);
        assert_eq!((not_passed(&results), results.random_passed, &results.warnings[..]), (vec![], 30, &[][..]));
        recorder.finish().unwrap();

        let mut replay = crate::device::open(&format!("replay:{}", path.display()), &options).unwrap();
        assert_eq!(not_passed(&suite(replay.as_mut(), &options, 30)), []);
        replay.finish().unwrap();
    }
}

#[test]
fn faulty_firmware_still_fails_through_the_dongle() {
    let (options, (_, image)) = (DeviceOptions::new(Protocol::StxPulse), crate::firmware::faulty()[2].clone());
    let results = suite(&mut dongle(image, Protocol::StxPulse, Model::FT232H).open().unwrap(), &options, 0);
    let failed: Vec<&str> = not_passed(&results).into_iter().map(|case| case.0).collect();
    assert_eq!((results.verdict(), failed), (Verdict::Fail, vec!["glyph-scrolls", "built-in-glyph-13"]));
}

#[test]
fn a_starved_dongle_is_never_a_verdict_on_the_adapter() {
    let options = DeviceOptions::new(Protocol::StxPulse);
    let port = dongle(ours(Protocol::StxPulse), Protocol::StxPulse, Model::FT232H);
    let mut device = port.clone().open().unwrap();
    (0..40).for_each(|step| port.schedule(Time::ms(100 + 25 * step), Mishap::WritesHeld(8000)));
    let results = suite(&mut device, &options, 0);
    assert_eq!(results.verdict(), Verdict::Inconclusive, "{:?}", not_passed(&results));
}
