use std::sync::atomic::Ordering;

use lcdscope_decoder::{Common, ErrorKind, ProtocolId, Role, Time};

use super::fake::{FakePort, Mishap, Model};
use crate::device::Emulated;
use crate::testing::{Lcd, Pulses, uart};
use crate::{Device, DeviceOptions, Image, Trace, Waveform};

fn bench_with(model: Model, options: &DeviceOptions) -> FakePort {
    let image = Image::built_in_for(options.protocol_id(), Common::Cathode).unwrap();
    FakePort::new(
        model,
        Emulated::new(image, &DeviceOptions::for_protocol(options.protocol_id())).unwrap(),
        options,
    )
}

fn bench() -> FakePort {
    bench_with(Model::FT232H, &DeviceOptions::default())
}

fn hello() -> Waveform {
    Pulses::USUAL.frames([0x200u32, 0x121].into_iter().chain(b"Hallo\n\rWelt".map(u32::from)))
}

/// Mostly low, so that a play which is cut short is cut in a low.
fn long_lows() -> Waveform {
    let mut wire = Waveform::new();
    for _ in 0..10 {
        wire.hold(true, Time::us(10)).hold(false, Time::us(9990));
    }
    wire
}

#[test]
fn both_chips_drive_both_text_adapters() {
    let mut bytes = uart(b"Hallo\n\rWelt", 9600.0);
    bytes.hold(true, Time::ms(1));
    for model in [Model::FT232H, Model::FT2232H] {
        for (protocol, wire) in [(ProtocolId::STX_PULSE, &hello()), (ProtocolId::STX_UART, &bytes)] {
            let mut dongle = bench_with(model, &DeviceOptions::for_protocol(protocol)).open().unwrap();
            assert_eq!(Lcd::after(&dongle.play(wire).unwrap()).rows(), ["Hallo", "Welt"]);
        }
    }
}

#[test]
fn a_waveform_longer_than_the_queues_comes_back_edge_for_edge() {
    let mut wire = Waveform::new();
    (0..10).for_each(|_| _ = wire.append(&hello()));
    let mut trace = bench().open().unwrap().play(&wire).unwrap();
    trace.edges.retain(|edge| edge.channel == 0);
    assert!(wire.length() > Time::ms(700));
    assert_eq!((trace.edges, trace.span.end), (Trace::from_waveform(&wire).edges, wire.length()));
}

#[test]
fn the_rate_is_measured_and_not_assumed() {
    for (multiple, wanted, obtained) in [(5, 700e3, 697_674.0), (16, 1e6, 1e6), (1, 1e6, 1e6), (5, 2e6, 2e6)] {
        let port = bench_with(Model::FT232H, &DeviceOptions { samplerate: wanted, ..DeviceOptions::default() });
        port.0.borrow_mut().multiple = multiple;
        let trace = port.open().unwrap().play(&hello()).unwrap();
        assert_eq!(trace.samplerate, Some(obtained));
        assert_eq!(Lcd::after(&trace).rows(), ["Hallo", "Welt"]);
    }
}

#[test]
fn the_pin_map_is_followed() {
    let pins = vec![(Role::D4, "AD6".to_owned()), (Role::D7, "d3".to_owned())];
    let mut dongle = bench_with(Model::FT232H, &DeviceOptions { pins, ..DeviceOptions::default() }).open().unwrap();
    // With the outer data lines crossed, 0x41 reads as 0x48.
    assert_eq!(Lcd::after(&dongle.play(&Pulses::USUAL.frames([0x41u32])).unwrap()).rows()[0], "H");
    for (role, pin, expected) in
        [(Role::E, "AD0", "same pin"), (Role::E, "AD8", "no pin"), (Role::Scl, "7", "for scl")]
    {
        let options = DeviceOptions { pins: vec![(role, pin.to_owned())], ..DeviceOptions::default() };
        assert!(bench_with(Model::FT232H, &options).open().err().unwrap().cause().contains(expected));
    }
}

#[test]
fn a_mishap_is_inconclusive_and_leaves_the_wire_idle_and_the_dongle_usable() {
    for (mishap, expected) in [
        (Mishap::WritesHeld(4000), "ran out of data"),
        (Mishap::ReadsHeld(2500), "late"),
        (Mishap::ReadsHeld(1_500_000), "stopped answering"),
        (Mishap::PacketLost { flagged: true }, "lost or repeated"),
        (Mishap::PacketLost { flagged: false }, "did not read back"),
        (Mishap::Stall, "stalled"),
        (Mishap::Interrupt, "interrupted"),
    ] {
        let options = DeviceOptions::default();
        let port = bench_with(Model::FT232H, &options);
        let mut dongle = port.open().unwrap();
        port.schedule(Time::ms(25), mishap);
        let error = dongle.play(&long_lows()).err().unwrap_or_else(|| panic!("{mishap:?} went unnoticed"));
        assert!(error.kind() == ErrorKind::Inconclusive && error.cause().contains(expected), "{mishap:?}: {error}");
        assert!(port.0.borrow().wire_is_high(), "{mishap:?}");
        options.stop.store(false, Ordering::Relaxed);
        dongle.play(Waveform::new().hold(true, Time::ms(1))).unwrap();
        assert_eq!(Lcd::after(&dongle.play(&hello()).unwrap()).rows(), ["Hallo", "Welt"], "{mishap:?}");
    }
}

#[test]
fn delays_that_the_buffers_cover_do_no_harm() {
    for mishap in [Mishap::HostAsleep(40_000), Mishap::WritesHeld(2000), Mishap::ReadsHeld(2000)] {
        let port = bench_with(Model::FT2232H, &DeviceOptions::default());
        let mut dongle = port.open().unwrap();
        port.schedule(Time::ms(10), mishap);
        assert_eq!(Lcd::after(&dongle.play(&hello()).unwrap()).rows(), ["Hallo", "Welt"], "{mishap:?}");
    }
}

#[test]
fn a_chip_that_always_reports_an_empty_transmitter_is_judged_by_lateness() {
    let port = bench();
    port.0.borrow_mut().stuck_status = 0x60;
    let mut dongle = port.open().unwrap();
    dongle.play(&hello()).unwrap();
    port.schedule(Time::ms(10), Mishap::WritesHeld(2500));
    assert!(dongle.play(&hello()).unwrap_err().cause().contains("late"));
}

#[test]
fn unplugging_is_reported_at_any_stage() {
    let port = bench();
    let mut dongle = port.open().unwrap();
    port.schedule(Time::ms(5), Mishap::Unplug);
    assert_eq!(dongle.play(&hello()).unwrap_err().cause(), "the dongle was unplugged");
    assert_eq!(port.open().err().unwrap().cause(), "the dongle was unplugged");
}

#[test]
fn the_self_test_needs_its_jumper() {
    let port = bench();
    assert!(port.open().unwrap().loopback().unwrap_err().cause().starts_with("AD7 does not follow AD0"));
    port.0.borrow_mut().jumper = true;
    let report = port.open().unwrap().loopback().unwrap();
    assert_eq!(report, "FT232H at 1 MHz: all 998 edges came back, and no pause was seen");
}

#[test]
fn an_overrun_flagged_on_the_first_read_counts_only_if_samples_are_missing() {
    let port = bench();
    let mut dongle = port.open().unwrap();
    assert_eq!(Lcd::after(&dongle.play(&hello()).unwrap()).rows(), ["Hallo", "Welt"]);
    port.schedule(Time::us(400), Mishap::PacketLost { flagged: true });
    let idle = Waveform::new().hold(true, Time::ms(20)).clone();
    assert_eq!(dongle.play(&idle).unwrap_err().cause(), "the dongle lost samples");
}

#[test]
fn the_chip_is_no_serial_port_until_it_is_released() {
    let mut port = bench();
    drop(port.open().unwrap());
    assert!(port.0.borrow().synchronous);
    super::bitbang::release(&mut port).unwrap();
    assert!(!port.0.borrow().synchronous);
}
