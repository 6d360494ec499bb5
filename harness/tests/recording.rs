//! Recording a run, and running it again from the file.

use lcdscope_decoder::{Edge, ErrorKind, ProtocolId, Result, Time};
use lcdscope_harness::device::{self, Recorder};
use lcdscope_harness::{Device, DeviceOptions, Trace, Waveform, suite, sweep};

const VERSION_1: &str = include_str!("recordings/version-1.jsonl");

fn pulse(low_us: i64) -> Waveform {
    Waveform::new().hold(true, Time::us(10)).hold(false, Time::us(low_us)).hold(true, Time::us(20)).clone()
}

fn replay(text: &str, run: impl FnOnce(&mut dyn Device) -> Result<()>) -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.jsonl");
    std::fs::write(&path, text).unwrap();
    run(device::open(&format!("replay:{}", path.display()), &DeviceOptions::default())?.as_mut())
}

#[test]
fn a_replay_answers_as_the_device_did() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.jsonl");
    let run = |device: &mut dyn Device| {
        let answers =
            (device.restart().unwrap(), device.play(&pulse(20)).unwrap(), device.play(&pulse(7)).unwrap());
        device.finish().unwrap();
        answers
    };
    let original = run(&mut Recorder::new(device::open("emu", &DeviceOptions::default()).unwrap(), &path).unwrap());
    let mut replay = device::open(&format!("replay:{}", path.display()), &DeviceOptions::default()).unwrap();
    assert_eq!(run(replay.as_mut()), original);
}

#[test]
fn an_unfinished_recording_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let emulator = device::open("emu", &DeviceOptions::default()).unwrap();
    Recorder::new(emulator, folder.path().join("run.jsonl")).unwrap().play(&pulse(20)).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn version_1_stays_readable() {
    replay(VERSION_1, |device| {
        assert_eq!(device.describe(), device::Description::new("recording of an example", true, Time::us(1)));
        assert_eq!(device.restart()?, None);
        assert_eq!(device.play(&pulse(20))?.edges[4], Edge::new(Time::us(40), 1, true));
        assert_eq!(device.play(&pulse(20)).unwrap_err().kind(), ErrorKind::Inconclusive);
        device.finish()
    })
    .unwrap();
}

#[test]
fn a_run_that_differs_or_stops_early_fails() {
    let fails = |run: fn(&mut dyn Device) -> Result<()>, expected: &str| {
        let message =
            replay(VERSION_1, |device| device.restart().and_then(|_| run(device))).unwrap_err().to_string();
        assert!(message.contains("run.jsonl: line 3: this run differs") && message.contains(expected), "{message}");
    };
    fails(|device| device.play(&pulse(21)).map(drop), "from 30 µs on");
    fails(|device| device.play(pulse(20).hold(false, Time::us(1))).map(drop), "from 51 µs on");
    fails(|device| device.restart().map(drop), "where the recording has a waveform");
    fails(|device| device.finish(), "leaves the rest unused");
}

#[test]
fn a_bad_recording_is_refused_with_its_line() {
    for (text, expected) in [
        (String::new(), "line 1: this is not an lcdscope recording"),
        (VERSION_1.replace(r#""version":1"#, r#""version":2"#), "line 1: recording version 2 is not known"),
        (
            VERSION_1.replace(r#""version":1"#, r#""version":1,"suite":99"#),
            "line 1: edition 99 of the suite is not known",
        ),
        (VERSION_1[..200].to_owned(), "line 3: the recording is truncated"),
        (VERSION_1.replace("nothing", "something"), "line 2: the recording is damaged"),
        (VERSION_1.replace("[40000000,1,1]", "[40000000,9,1]"), "line 3: the recording is damaged"),
    ] {
        let error =
            replay(&text, |device| device.restart().and_then(|_| device.play(&pulse(20))).map(drop)).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_recording_that_names_no_suite_holds_the_first_edition() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("run.jsonl"), DeviceOptions::default());
    Recorder::new(device::open("emu", &options).unwrap(), &path).unwrap().finish().unwrap();
    let latest = device::open(&format!("replay:{}", path.display()), &options).unwrap().suite_edition();
    replay(VERSION_1, |device| {
        assert_eq!((device.suite_edition(), latest), (1, 2));
        Ok(())
    })
    .unwrap();
}

/// The emulator posing as a recording of lcdscope 0.1.0. It sums up the waveforms that it is given.
struct FirstEdition {
    emulator: Box<dyn Device>,
    /// Waveforms, edges and picoseconds.
    totals: (usize, usize, i64),
}

impl Device for FirstEdition {
    fn describe(&self) -> device::Description {
        self.emulator.describe()
    }

    fn restart(&mut self) -> Result<Option<Trace>> {
        self.emulator.restart()
    }

    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        let (waveforms, edges, picos) = self.totals;
        self.totals = (waveforms + 1, edges + waveform.toggles().len(), picos + waveform.length().picos());
        self.emulator.play(waveform)
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    fn suite_edition(&self) -> u32 {
        1
    }
}

/// The totals are those of recordings made with the suite and the sweep of lcdscope 0.1.0.
#[test]
fn the_first_edition_asks_what_it_always_asked() {
    let open =
        |spec: &str, options| FirstEdition { emulator: device::open(spec, options).unwrap(), totals: (0, 0, 0) };
    let (pulse, digits) = (DeviceOptions::default(), DeviceOptions::for_protocol(ProtocolId::SEG7_PULSE));
    let mut faulty = open("emu:firmware/faulty/tab-stop.ihx", &pulse);
    suite::run(&mut faulty, &pulse, &suite::SuiteOptions::default(), |_| {}).unwrap();
    assert_eq!(faulty.totals, (195, 117_064, 11_155_304_000_000));
    let mut swept = open("emu", &digits);
    sweep::run(&mut swept, &digits, |_| {}).unwrap();
    assert_eq!(swept.totals, (1086, 148_368, 73_908_047_445_174));
}
