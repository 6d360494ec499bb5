//! The emulator as a device.

use std::sync::atomic::Ordering;

use lcdscope_decoder::{ErrorKind, ProtocolId, Role, Time};
use lcdscope_harness::{DeviceOptions, Trace, Waveform, device};

fn idle(duration: Time) -> Waveform {
    Waveform::new().hold(true, duration).clone()
}

fn startup(change: impl FnOnce(&mut DeviceOptions)) -> Trace {
    let mut options = DeviceOptions::for_protocol(ProtocolId::SEG7_PULSE);
    change(&mut options);
    device::open("emu", &options).unwrap().restart().unwrap().unwrap()
}

fn times(trace: &Trace, name: &str) -> Vec<Time> {
    trace.edges.iter().filter(|edge| trace.channels[edge.channel as usize] == name).map(|edge| edge.time).collect()
}

#[test]
fn a_waveform_in_pieces_does_what_it_does_whole_and_a_restart_forgets_it() {
    let mut board = device::open("emu", &DeviceOptions::for_protocol(ProtocolId::SEG7_PULSE)).unwrap();
    let piece = Time::ps(999_983);
    let whole = board.play(&idle(piece * 5000)).unwrap();
    board.restart().unwrap();
    let mut joined = board.play(&idle(piece)).unwrap();
    (1..5000).for_each(|_| joined.append(&board.play(&idle(piece)).unwrap()).unwrap());
    assert!(whole.edges.len() > 20);
    assert_eq!(joined, whole);
}

#[test]
fn a_clock_error_scales_time() {
    for (error, scan_us) in [(0.0, 4000), (0.25, 3200), (-0.2, 5000)] {
        let selects = times(&startup(|options| options.clock_error = error), "DIG0");
        assert!((selects[12] - selects[10] - Time::us(scan_us)).abs() < Time::us(1), "{error}");
    }
}

#[test]
fn pins_can_be_moved() {
    let crossed = vec![(Role::Dig0, "pa3".to_owned()), (Role::Dig1, "PA0".to_owned())];
    assert_eq!(times(&startup(|options| options.pins = crossed), "DIG0"), times(&startup(|_| ()), "DIG1"));
}

#[test]
fn the_stop_flag_ends_a_play() {
    let options = DeviceOptions::default();
    let mut board = device::open("emu", &options).unwrap();
    options.stop.store(true, Ordering::Relaxed);
    assert_eq!(board.play(&idle(Time::ms(3_000_000))).unwrap_err().kind(), ErrorKind::Inconclusive);
}

#[test]
fn a_device_that_cannot_be_opened_says_why() {
    for (spec, protocol, expected) in [
        ("usb", ProtocolId::STX_PULSE, "unknown device \"usb\""),
        ("serial", ProtocolId::STX_UART, "the device \"serial\" is incomplete"),
        ("emu:missing.ihx", ProtocolId::STX_PULSE, "missing.ihx: cannot read it"),
        ("emu:Cargo.toml", ProtocolId::STX_PULSE, "Cargo.toml: line 1: not an Intel HEX record"),
        ("emu", ProtocolId::I2C, "i2c is not the protocol of an adapter"),
    ] {
        let message = device::open(spec, &DeviceOptions::for_protocol(protocol)).err().unwrap().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}
