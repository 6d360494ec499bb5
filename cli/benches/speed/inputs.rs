//! The benchmark's captures, made from nothing.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use lcdscope_decoder::{Level, ProtocolId, Time};
use lcdscope_harness::script::{Player, Script};
use lcdscope_harness::{DeviceOptions, Trace, Waveform, device, export};

use crate::Outcome;

/// Printable characters in no order that compresses well.
fn text(length: usize) -> impl Iterator<Item = u8> {
    let states = std::iter::successors(Some(0x2545_F491_u32), |state| {
        Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223))
    });
    states.map(|state| b'0' + (state >> 16) as u8 % 43).take(length)
}

/// Bytes at 9600 baud, each followed by a gap.
pub fn uart(bytes: usize, gap: Time) -> Trace {
    let mut wire = Waveform::new();
    wire.hold(true, Time::ms(2));
    for byte in text(bytes) {
        for bit in 0..10 {
            wire.hold((0x200 | u32::from(byte) << 1) >> bit & 1 == 1, Time::from_seconds(1.0 / 9600.0));
        }
        wire.hold(true, gap);
    }
    Trace::from_waveform(&wire)
}

/// The gap that makes so many bytes last so many seconds.
pub fn gap_for(bytes: usize, seconds: f64) -> Time {
    Time::from_seconds(seconds / bytes as f64 - 10.0 / 9600.0)
}

fn rows(count: usize, go_to: impl Fn(usize) -> String) -> Outcome<Script> {
    let characters: Vec<u8> = text(16 * count).collect();
    let row = |(index, row): (usize, &[u8])| {
        format!("{}\nprint \"{}\"\nwait 1ms\n", go_to(index), String::from_utf8_lossy(row))
    };
    Ok(Script::parse("rows", &characters.chunks(16).enumerate().map(row).collect::<String>())?)
}

fn text_rows(count: usize) -> Outcome<Script> {
    rows(count, |index| format!("goto 1 {}", 1 + index % 2))
}

pub fn pulses(count: usize) -> Outcome<Trace> {
    Ok(text_rows(count)?.synthesize_for(ProtocolId::STX_PULSE)?.0)
}

pub fn graphic(count: usize) -> Outcome<Trace> {
    Ok(rows(count, |index| format!("goto 0 {}", index % 3 * 10))?.synthesize_for(ProtocolId::UC1601_I2C)?.0)
}

/// The LCD bus of our firmware.
pub fn lcd_bus(count: usize) -> Outcome<Trace> {
    let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
    let mut adapter = device::open("emu", &options)?;
    let mut player = Player::new(adapter.as_mut(), &options)?;
    player.play(&text_rows(count)?)?;
    let mut trace = player.trace()?.clone();
    trace.edges.retain(|edge| edge.channel != 0);
    Ok(trace)
}

pub fn save(trace: &Trace, folder: &Path, name: &str, rate: f64) -> Outcome<PathBuf> {
    let path = folder.join(name);
    export::save(trace, &path, Some(rate))?;
    Ok(path)
}

/// A row per sample at 1 MHz, as sigrok-cli writes it.
pub fn save_rows(trace: &Trace, folder: &Path, name: &str) -> Outcome<PathBuf> {
    let path = folder.join(name);
    let mut file = BufWriter::new(File::create(&path)?);
    file.write_all(b"; Channels (1/1): DATA\n; Samplerate: 1 MHz\nlogic\n")?;
    let sample = |time: Time| (time.seconds() * 1e6).round() as usize;
    let ends = trace.edges.iter().skip(1).map(|edge| edge.time).chain([trace.span.end]);
    for (edge, end) in trace.edges.iter().zip(ends) {
        file.write_all(
            &(if edge.level == Level::High { b"1\n" } else { b"0\n" }).repeat(sample(end) - sample(edge.time)),
        )?;
    }
    file.flush()?;
    Ok(path)
}
