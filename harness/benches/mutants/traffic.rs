//! Long random traffic, and the screens that the original firmware shows on it.
//!
//! It shares no code with the suite's own random scripts, and reaches further: any operand, ignored frames, and
//! sessions with no clear at their start. Like the suite it keeps to defined behaviour, 10 % inside the limits.

use lcdscope_decoder::display::{Screen, TextAdapter, TextCommand};
use lcdscope_decoder::{Analysis, ErrorKind, Options, ProtocolId, Result, Time};
use lcdscope_harness::sender::{SegmentSender, TextSender, Timing};
use lcdscope_harness::{Device, DeviceOptions, Trace, Waveform};
use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;

/// Each session begins at power-on. The screen is compared after each of its parts.
const SESSIONS: usize = 40;
const PARTS: usize = 6;
const COMMANDS_PER_PART: usize = 25;
/// Further right, the LCD has no address.
const LAST_COLUMN: u8 = 39;

struct Part {
    waveform: Waveform,
    /// What the original did, and what it showed afterwards.
    trace: Trace,
    screen: Screen,
}

pub struct Traffic {
    options: DeviceOptions,
    sessions: Vec<Vec<Part>>,
}

impl Traffic {
    pub fn random(original: &mut dyn Device, options: &DeviceOptions, rng: &mut TestRng) -> Result<Traffic> {
        let mut sessions = Vec::new();
        for _ in 0..SESSIONS {
            let is_text = options.protocol_id().is_text_adapter();
            let waveforms = if is_text { text_session(options.protocol_id(), rng)? } else { digit_session(rng) };
            let (mut whole, mut parts) = (original.restart()?.expect("an emulator restarts"), Vec::new());
            for waveform in waveforms {
                let trace = original.play(&waveform)?;
                whole.append(&trace)?;
                parts.push(Part {
                    waveform,
                    trace,
                    screen: screen_of(&whole, options)?.expect("the original works"),
                });
            }
            sessions.push(parts);
        }
        Ok(Traffic { options: options.clone(), sessions })
    }

    /// A crash is a difference too.
    pub fn looks_the_same_on(&self, mutant: &mut dyn Device) -> bool {
        self.sessions.iter().all(|parts| self.session_looks_the_same(parts, mutant).unwrap_or(false))
    }

    fn session_looks_the_same(&self, parts: &[Part], mutant: &mut dyn Device) -> Result<bool> {
        let mut whole = mutant.restart()?.expect("an emulator restarts");
        let mut must_decode = true;
        for part in parts {
            let trace = mutant.play(&part.waveform)?;
            whole.append(&trace)?;
            // The same edges after the same screen give the same screen again.
            must_decode |= trace != part.trace;
            if must_decode
                && screen_of(&whole, &self.options)?.is_none_or(|seen| part.screen.difference(&seen).is_some())
            {
                return Ok(false);
            }
            must_decode = trace != part.trace;
        }
        Ok(true)
    }
}

fn screen_of(trace: &Trace, device: &DeviceOptions) -> Result<Option<Screen>> {
    let mut options = Options::default();
    options.protocol_id =
        Some(if device.protocol_id().is_text_adapter() { ProtocolId::HD44780 } else { ProtocolId::SEG7_MUX });
    (options.common, options.glitch) = (Some(device.common), Some(Time::ZERO));
    let mut screen =
        match Analysis::new(trace.capture()?, &options).and_then(|mut analysis| analysis.screen_at(None)) {
            Err(error) if error.kind() == ErrorKind::NoTraffic => return Ok(None),
            screen => screen?,
        };
    if let Screen::Text(text) = &mut screen {
        text.contrast = trace.contrast;
    }
    Ok(Some(screen))
}

/// Often an end of the range, and else anything in it.
fn within(rng: &mut TestRng, least: i64, most: i64) -> i64 {
    match rng.random_range(0..8) {
        0..3 => least,
        3 => most,
        4 => rng.random_range(least..=most),
        _ => rng.random_range(least..=most.min(3 * least)),
    }
}

/// The ranges are those of start, zero, one and low, in microseconds.
fn set_pulses(timing: &mut Timing, ranges: [(i64, i64); 4], rng: &mut TestRng) {
    let [start, zero, one, low] = ranges.map(|(least, most)| Time::us(within(rng, least, most)));
    (timing.start, timing.zero, timing.one) = (start, (zero, low), (one, low));
}

fn digit_session(rng: &mut TestRng) -> Vec<Waveform> {
    let mut sender = SegmentSender::default();
    let part = |_| {
        set_pulses(&mut sender.wire().timing, [(110, 1800), (55, 135), (165, 1800), (110, 1800)], rng);
        for _ in 0..rng.random_range(1..4) {
            sender.patterns(rng.random());
        }
        sender.wire().wait(Time::us(rng.random_range(30_000..40_000))).take()
    };
    (0..PARTS).map(part).collect()
}

fn text_session(protocol: ProtocolId, rng: &mut TestRng) -> Result<Vec<Waveform>> {
    let (mut sender, mut model) = (TextSender::for_protocol(protocol)?, TextAdapter::for_protocol(protocol)?);
    sender.wire().timing.baud = within(rng, 9246, 10_049) as f64;
    if protocol == ProtocolId::STX_PULSE {
        // Its sender would do this unasked, and the model here must know of it.
        model.apply(TextCommand::GoTo { column: 1, row: 1 });
        sender.go_to(1, 1)?;
    }
    let part = |_| {
        sender.wire().timing.margin = within(rng, 10, 50) as f64 / 100.0;
        set_pulses(&mut sender.wire().timing, [(22, 450), (14, 36), (69, 450), (14, 450)], rng);
        for _ in 0..COMMANDS_PER_PART {
            let (command, mut after) = (random_command(protocol, rng), model.clone());
            match command {
                _ if after.apply(command).undefined.is_some() || after.position().0 > LAST_COLUMN => continue,
                TextCommand::Ignored(frame) if protocol == ProtocolId::STX_PULSE => sender.raw(frame.into())?,
                TextCommand::Ignored(bytes) => sender.raw((bytes >> 8).into())?.raw((bytes & 0xFF).into())?,
                _ => sender.command(command)?,
            };
            model = after;
        }
        Ok(sender.wire().wait(Time::ms(60)).take())
    };
    (0..PARTS).map(part).collect()
}

fn random_command(protocol: ProtocolId, rng: &mut TestRng) -> TextCommand {
    let is_pulse = protocol == ProtocolId::STX_PULSE;
    match rng.random_range(0..100) {
        0..50 => TextCommand::Character(rng.random_range(0x10..0x7F)),
        50..58 => TextCommand::Character(rng.random_range(0..0x10)),
        58..72 => TextCommand::Character(b"\n\r\t\x08"[rng.random_range(0..4)]),
        72..81 => TextCommand::GoTo { column: rng.random_range(1..=20), row: rng.random_range(1..=2) },
        81..83 => TextCommand::GoTo { column: rng.random_range(1..=31), row: 1 },
        83 => TextCommand::Clear,
        84..90 => TextCommand::BuiltInGlyph { number: rng.random_range(0..24), slot: rng.random_range(0..8) },
        90..93 => TextCommand::UserGlyph {
            slot: rng.random_range(0..=if is_pulse { 7 } else { 255 }),
            rows: rng.random(),
        },
        93..96 => {
            // Most long shifts would move the text out of sight.
            let steps = if rng.random_bool(0.1) { 40 * rng.random_range(0..6) } else { 0 } + rng.random_range(0..4);
            TextCommand::Shift { right: rng.random(), steps }
        }
        96 | 97 => TextCommand::Contrast(rng.random()),
        _ if is_pulse => TextCommand::Ignored(if rng.random() {
            rng.random_range(0x7F..0x100)
        } else {
            rng.random_range(0x800..0x1000)
        }),
        _ => TextCommand::Ignored(rng.random_range(0x8800..=0xFFFF)),
    }
}
