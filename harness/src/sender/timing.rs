//! The widths of an adapter's pulses, and the pauses that it needs.

use std::time::Duration;

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::Profile;
use lcdscope_decoder::{ProtocolId, Time};
use lcdscope_senders::{self as drivers, Adapter, PulseTiming};

/// How a sender times its frames.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The low that starts a pulse frame.
    pub start: Time,
    /// The high pulse of a zero, and the low after it.
    pub zero: (Time, Time),
    /// The high pulse of a one, and the low after it.
    pub one: (Time, Time),
    /// The rate of a UART.
    pub baud: f64,
    /// The pauses that the adapter needs.
    pub limits: Profile,
    /// How much longer than needed each pause is, as a share.
    pub margin: f64,
    /// This pause after every frame, whatever the adapter needs.
    pub idle: Option<Time>,
    /// Exactly this pause after this work.
    pub(crate) forced: Option<(Work, Time)>,
}

impl Timing {
    /// The usual timing of an adapter: for the text ones, that of the author's own senders.
    pub fn for_protocol(protocol: ProtocolId) -> Timing {
        let usual = if protocol == ProtocolId::SEG7_PULSE { PulseTiming::DIGITS } else { PulseTiming::TEXT };
        let [zero, one] = [usual.zero, usual.one].map(|(high, low)| (time(high), time(low)));
        let start = time(usual.start);
        let baud = protocol.baud().unwrap_or(9600.0);
        Timing { start, zero, one, baud, limits: Profile::default(), margin: 0.25, idle: None, forced: None }
    }

    /// The pause that a sender leaves after some work.
    pub(crate) fn pause_after(&self, protocol: ProtocolId, work: Work) -> Time {
        let usual = || time(adapter(protocol).busy_time(drivers_work(work)));
        let need = self.limits.idle_for(protocol, work).unwrap_or_else(usual);
        // Whole microseconds keep a capture at 1 MHz exact.
        let padded = Time::us((need.seconds() * (1.0 + self.margin) * 1e6 - 1e-6).ceil() as i64);
        self.forced.filter(|forced| forced.0 == work).map(|forced| forced.1).or(self.idle).unwrap_or(padded)
    }
}

fn time(duration: Duration) -> Time {
    Time::ns(duration.as_nanos() as i64)
}

pub(super) fn adapter(protocol: ProtocolId) -> Adapter {
    match protocol {
        ProtocolId::STX_PULSE => Adapter::StxPulse,
        ProtocolId::STX_UART => Adapter::StxUart,
        ProtocolId::STX_ARDUINO => Adapter::StxArduino,
        _ => Adapter::Seg7Pulse,
    }
}

/// The drivers depend on nothing of the decoder, so each has its own names for an adapter's work.
const WORKS: [(Work, drivers::Work); 8] = [
    (Work::Character, drivers::Work::Character),
    (Work::LineFeed, drivers::Work::LineFeed),
    (Work::Scroll, drivers::Work::Scroll),
    (Work::Clear, drivers::Work::Clear),
    (Work::Glyph, drivers::Work::Glyph),
    (Work::GlyphCommand, drivers::Work::GlyphCommand),
    (Work::GlyphRow, drivers::Work::GlyphRow),
    (Work::CommandByte, drivers::Work::CommandByte),
];

fn drivers_work(work: Work) -> drivers::Work {
    match work {
        Work::Shift(steps) => drivers::Work::Shift(steps),
        _ => WORKS.iter().find(|pair| pair.0 == work).map_or(drivers::Work::Other, |pair| pair.1),
    }
}

pub(super) fn decoders_work(work: drivers::Work) -> Work {
    match work {
        drivers::Work::Shift(steps) => Work::Shift(steps),
        _ => WORKS.iter().find(|pair| pair.1 == work).map_or(Work::Other, |pair| pair.0),
    }
}
