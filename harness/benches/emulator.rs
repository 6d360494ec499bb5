//! How many times faster than real time the emulator runs our firmware at 8 MHz.

use std::time::Instant;

use lcdscope_decoder::{ProtocolId, Result, Time};
use lcdscope_harness::{DeviceOptions, Waveform, device};

const REQUIRED_SPEED: f64 = 15.0;

fn frame(protocol: ProtocolId) -> Waveform {
    let mut wire = Waveform::new();
    let bit = |index: u32| 0x41u64 >> index & 1 == 1;
    if protocol == ProtocolId::STX_UART {
        for high in [false].into_iter().chain((0..8).map(bit)).chain([true]) {
            wire.hold(high, Time::us(104));
        }
        return wire;
    }
    let (width, one, zero, low) =
        if protocol == ProtocolId::STX_PULSE { (12, 70, 20, 20) } else { (32, 200, 100, 100) };
    wire.hold(false, Time::us(200));
    for index in (0..width).rev() {
        wire.hold(true, Time::us(if bit(index) { one } else { zero })).hold(false, Time::us(low));
    }
    wire.hold(true, Time::ms(1));
    wire
}

fn main() -> Result<()> {
    for protocol in [ProtocolId::STX_PULSE, ProtocolId::STX_UART, ProtocolId::SEG7_PULSE] {
        let (mut wire, frame) = (Waveform::new(), frame(protocol));
        while wire.length() < Time::ms(5000) {
            wire.append(&frame);
        }
        let mut adapter = device::open("emu", &DeviceOptions::for_protocol(protocol))?;
        let mut speeds = Vec::new();
        for _ in 0..5 {
            let start = Instant::now();
            std::hint::black_box(adapter.play(&wire)?);
            speeds.push(wire.length().seconds() / start.elapsed().as_secs_f64());
        }
        speeds.sort_by(f64::total_cmp);
        println!(
            "{protocol:<10} {:5.1} times real time (median of 5; {:.1} to {:.1})",
            speeds[2], speeds[0], speeds[4]
        );
        assert!(speeds[2] >= REQUIRED_SPEED, "the emulator must run at {REQUIRED_SPEED} times real time");
    }
    Ok(())
}
