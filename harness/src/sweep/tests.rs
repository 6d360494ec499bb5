use std::cell::Cell;

use lcdscope_decoder::display::TextCommand;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Analysis, Common, Options};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::trials::{PULSE_RULES, scattered};
use super::*;
use crate::bench::Beginning;
use crate::device::{Description, Emulated};
use crate::script::Step;
use crate::suite::defined_only;
use crate::testing::seeded;
use crate::{Image, Trace, Waveform};

fn commands(protocol: ProtocolId) -> BoxedStrategy<Vec<Step>> {
    if protocol == ProtocolId::SEG7_PULSE {
        return vec(any::<[u8; 4]>().prop_map(Step::Segments), 1..4).boxed();
    }
    let command = prop_oneof![
        6 => (0..0x7F_u8).prop_map(TextCommand::Character),
        4 => prop::sample::select(&b"\n\r\t\x08"[..]).prop_map(TextCommand::Character),
        2 => (1..=16_u8, 1..=2_u8).prop_map(|(column, row)| TextCommand::GoTo { column, row }),
        1 => Just(TextCommand::Clear),
        1 => (0..24_u8, 0..8_u8).prop_map(|(number, slot)| TextCommand::BuiltInGlyph { number, slot }),
        1 => (0..8_u8, any::<[u8; 8]>()).prop_map(|(slot, rows)| TextCommand::UserGlyph { slot, rows }),
        1 => (any::<bool>(), 0..45_u8).prop_map(|(right, steps)| TextCommand::Shift { right, steps }),
        1 => any::<u8>().prop_map(TextCommand::Contrast),
    ];
    let run = (command, prop_oneof![9 => Just(1), 1 => 2..60_usize])
        .prop_map(|(command, count)| vec![Step::Text(command); count]);
    let ending = Step::Print(b"\rend".to_vec());
    vec(run, 1..30)
        .prop_map(move |runs| {
            defined_only(protocol, Beginning::Cleared, &[runs.concat(), vec![ending.clone()]].concat())
        })
        .boxed()
}

fn check_passes(waveform: &Waveform, protocol: ProtocolId, limits: &Profile) -> bool {
    let mut options = Options::default();
    (options.protocol_id, options.limits, options.glitch) = (Some(protocol), limits.clone(), Some(Time::ZERO));
    let capture = Trace::from_waveform(waveform).capture().unwrap();
    Analysis::new(capture, &options)
        .and_then(|mut analysis| analysis.check(&mut ()))
        .is_ok_and(|check| check.verdict() <= Verdict::Marginal)
}

/// Sends random commands with every pause at its limit, and each level at an end of its range or between them.
/// Some runs go beyond the limits, and `check` must then refuse all that the firmware does not understand.
fn what_check_passes_is_understood(protocol: ProtocolId, common: Common, cases: u32) {
    let options = DeviceOptions { common, ..DeviceOptions::for_protocol(protocol) };
    let mut device = Emulated::new(Image::built_in_for(protocol, common).unwrap(), &options).unwrap();
    let sweep = run(&mut device, &options, |_| {}).unwrap();
    assert_eq!(sweep.unverified, [""; 0]);
    let limits = Profile::from_toml("swept", &sweep.profile()).unwrap();
    let ends =
        |rule: Rule| [limits.limit_for(protocol, rule).min.unwrap(), limits.limit_for(protocol, rule).max.unwrap()];

    let bench = std::cell::RefCell::new(Bench::new(&mut device, &options, Profile::default()).unwrap());
    let passed = Cell::new(0);
    let beyond = prop_oneof![4 => Just(0.0), 1 => 0.0..0.2];
    let outcome =
        TestRunner::new(seeded(cases)).run(&(commands(protocol), any::<u32>(), beyond), |(steps, seed, beyond)| {
            if let Some(nominal) = protocol.baud() {
                bench.borrow_mut().timing.baud =
                    nominal * (1.0 + ends(Rule::Baud)[seed as usize % 2] * (0.999 + beyond) / 100.0);
            }
            let adjust = |timing: &mut Timing| {
                (timing.limits, timing.margin) = (limits.clone(), -beyond);
                let [start, zero, one, low] = together::PLACEHOLDERS;
                (timing.start, timing.zero, timing.one) = (start, (zero, low), (one, low));
            };
            let is_passed = Cell::new(false);
            let reshape = |waveform: Waveform| {
                let mut next = scattered(seed);
                let reshaped = together::with_widths(&waveform, |rule| {
                    let [least, most] = ends(PULSE_RULES[rule]);
                    match next() % 8 {
                        0 => most * (1.0 + beyond),
                        1 => least + (most - least) * f64::from(next() % 1000) / 1000.0,
                        _ => least * (1.0 - beyond),
                    }
                });
                is_passed.set(check_passes(&reshaped, protocol, &limits));
                reshaped
            };
            let is_understood =
                bench.borrow_mut().understands(&probe::at_phase(&steps, seed % 1000), &adjust, &reshape).unwrap();
            passed.set(passed.get() + u32::from(is_passed.get()));
            prop_assert!(is_understood || !is_passed.get());
            Ok(())
        });
    outcome.unwrap();
    assert!(passed.get() > cases * 2 / 3, "check passed only {} of {cases}", passed.get());
}

#[test]
fn the_swept_pulse_limits_are_safe_as_a_whole() {
    what_check_passes_is_understood(ProtocolId::STX_PULSE, Common::Cathode, 100);
}

#[test]
fn the_swept_uart_limits_are_safe_as_a_whole() {
    what_check_passes_is_understood(ProtocolId::STX_UART, Common::Cathode, 60);
}

#[test]
fn the_swept_digit_limits_are_safe_as_a_whole() {
    what_check_passes_is_understood(ProtocolId::SEG7_PULSE, Common::Cathode, 200);
    what_check_passes_is_understood(ProtocolId::SEG7_PULSE, Common::Anode, 200);
}

#[test]
fn a_crash_fails_its_probe_and_the_sweep_goes_on() {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
    let mut device = Emulated::new(crate::firmware::faulty("crash-on-timeout"), &options).unwrap();
    let sweep = run(&mut device, &options, |_| {}).unwrap();
    assert!((540e-6..561e-6).contains(&sweep.ranges[0].max.unwrap()), "{:?}", sweep.ranges);
}

#[test]
fn a_device_that_sends_only_bytes_is_refused_before_anything_is_sent() {
    struct WatchedPort;

    impl Device for WatchedPort {
        fn describe(&self) -> Description {
            Description { sends_only_bytes: true, ..Description::new("a port", true, Time::us(104)) }
        }

        fn restart(&mut self) -> Result<Option<Trace>> {
            panic!("it was restarted")
        }

        fn play(&mut self, _: &Waveform) -> Result<Trace> {
            panic!("it was played to")
        }

        fn finish(&mut self) -> Result<()> {
            Ok(())
        }
    }

    let error = run(&mut WatchedPort, &DeviceOptions::for_protocol(ProtocolId::STX_UART), |_| {}).unwrap_err();
    assert!(error.cause().starts_with("a port cannot make a sweep's waveforms"), "{error}");
}
