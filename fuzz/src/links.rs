//! The links, alone and under their protocols.
//!
//! The input is a byte of settings, two of initial levels, and three per edge: the pin, and the time before it.

use lcdscope_decoder::Role::*;
use lcdscope_decoder::link::{Change, EnableBus, I2c, Link, Multiplex, Pulse, Spi, StrobeBus, Uart};
use lcdscope_decoder::{Capture, Edge, Frame, Options, Protocol, Role, Span, Time};

use crate::pipeline;

pub const WIRE: &[Role] = &[Data];
pub const I2C: &[Role] = &[Scl, Sda];
pub const SPI: &[Role] = &[Sck, Mosi, Cs, Cd];
pub const PARALLEL: &[Role] = &[Data, Rs, E, D4, D5, D6, D7, Rw, D0, D1, D2, D3, Wr, Rd, Cs, Cd];
pub const MULTIPLEX: &[Role] = &[Data, A, B, C, D, E, F, G, Dp, Dig0, Dig1, Dig2, Dig3];

/// Two bytes as a float: 12 bits of nanoseconds, doubled up to 15 times.
fn delay(bytes: [u8; 2]) -> Time {
    let code = u16::from_le_bytes(bytes);
    Time::ns(i64::from(code & 0xFFF) << (code >> 12))
}

pub fn encode_delay(time: Time) -> [u8; 2] {
    let nanos = (time.picos() / 1000).min(0xFFF << 15);
    let shift = (0..16).find(|shift| nanos >> shift <= 0xFFF).unwrap_or(15);
    ((shift << 12 | nanos >> shift) as u16).to_le_bytes()
}

fn frames(mut link: impl Link, changes: &[Change], end: Time, pauses: bool) -> Vec<(Span, Frame)> {
    let (mut frames, mut before) = (Vec::new(), None);
    for &change in changes {
        if let Some(before) = before.replace(change.time).filter(|_| pauses) {
            link.advance(before + (change.time - before) / 3, &mut frames);
            link.advance(change.time, &mut frames);
        }
        link.feed(change, &mut frames);
    }
    link.finish(end, &mut frames);
    frames
}

fn run<L: Link + Clone>(data: &[u8], roles: &[Role], protocols: &[Protocol], link: impl Fn(u8) -> L) {
    let [settings, low, high, rest @ ..] = data else { return };
    let mut levels = u16::from_le_bytes([*low, *high]);
    let by_role =
        |levels: u16| (0..).zip(roles).map(|(pin, role)| u64::from(levels >> pin & 1) * role.bit()).sum::<u64>();
    let mut edges: Vec<Edge> =
        (0..roles.len() as u32).map(|pin| Edge::new(Time::ZERO, pin, levels >> pin & 1 == 1)).collect();
    let (mut changes, mut now) = (vec![Change::new(Time::ZERO, by_role(levels), 0)], Time::ZERO);
    for &[pin, first, second] in rest.as_chunks().0 {
        let pin = usize::from(pin) % roles.len();
        (now, levels) = (now + delay([first, second]), levels ^ 1 << pin);
        edges.push(Edge::new(now, pin as u32, levels >> pin & 1 == 1));
        changes.push(Change::new(now, by_role(levels), roles[pin].bit()));
    }
    let (end, link) = (now + Time::us(i64::from(*settings) * 40), link(*settings));
    assert_eq!(frames(link.clone(), &changes, end, false), frames(link, &changes, end, true), "the batches matter");

    let names: Vec<&str> = roles.iter().map(|role| role.name()).collect();
    let capture =
        Capture::from_edges(&names, (settings & 0x80 != 0).then_some(1e6), Span::new(Time::ZERO, end), edges)
            .expect("the edges are in order");
    let mut options = Options::default();
    options.protocol = protocols.get(usize::from(settings & 7)).copied();
    options.glitch = (settings & 0x40 != 0).then_some(Time::us(2));
    if roles.len() > 4 && settings & 0x20 != 0 {
        drop(lcdscope_decoder::compare::compare(capture, &options, None));
    } else {
        pipeline::analyse(capture, &options);
    }
}

pub fn pulse(data: &[u8]) {
    run(data, WIRE, &[Protocol::StxPulse, Protocol::Seg7Pulse], |_| Pulse::new(Time::us(56), Time::us(583)));
}

pub fn uart(data: &[u8]) {
    let framing =
        |settings: u8| ["8n1", "7e1", "5o2", "9e2"][usize::from(settings >> 3 & 3)].parse().expect("a framing");
    run(data, WIRE, &[Protocol::StxUart, Protocol::StxArduino, Protocol::Uart], |settings| {
        Uart::new(9600.0, framing(settings))
    });
}

pub fn i2c(data: &[u8]) {
    run(data, I2C, &[Protocol::Uc1601I2c, Protocol::Hd44780I2c, Protocol::I2c], |_| I2c::new());
}

pub fn spi(data: &[u8]) {
    run(data, SPI, &[Protocol::Uc1601Spi, Protocol::Uc1601Spi3, Protocol::Spi], |settings| {
        Spi::new(settings >> 3, 8 + settings % 2)
    });
}

pub fn parallel(data: &[u8]) {
    match data.first().map(|settings| settings & 7) {
        Some(1) => run(data, PARALLEL, &[Protocol::Uc1601Parallel; 2], |_| StrobeBus::new()),
        _ => run(data, PARALLEL, &[Protocol::Hd44780], |settings| EnableBus::new(settings & 8 != 0)),
    }
}

pub fn multiplex(data: &[u8]) {
    run(data, MULTIPLEX, &[Protocol::Seg7Mux], |settings| {
        Multiplex::new(&Role::DIGITS[..usize::from(settings >> 3 & 3)], false, true)
    });
}
