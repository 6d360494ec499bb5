//! Frames on an adapter's data wire, and the pauses between them.

use std::convert::Infallible;
use std::time::Duration;

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::Profile;
use lcdscope_decoder::{ProtocolId, Time};
use lcdscope_senders::{self as drivers, Adapter, Link, PulseTiming};

use super::transmitter::Transmitter;
use crate::Waveform;

/// The pause after a break, in which the adapter gives up the frame that it took it for.
const PAUSE_AFTER_BREAK: Time = Time::ms(3);
/// Idle line before the first frame, so that its start edge shows.
const LEAD_IN: Time = Time::ms(1);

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

fn decoders_work(work: drivers::Work) -> Work {
    match work {
        drivers::Work::Shift(steps) => Work::Shift(steps),
        _ => WORKS.iter().find(|pair| pair.1 == work).map_or(Work::Other, |pair| pair.0),
    }
}

/// The data wire of a sender.
#[derive(Clone, Debug)]
pub struct Wire {
    /// Applies from the next frame on.
    pub timing: Timing,
    protocol: ProtocolId,
    transmitter: Transmitter,
    waveform: Waveform,
    /// The pause that the last frame needs, and how much of it waits have covered.
    owed: Time,
    waited: Time,
}

impl Wire {
    pub(super) fn new(protocol: ProtocolId) -> Wire {
        Wire {
            timing: Timing::for_protocol(protocol),
            protocol,
            transmitter: Transmitter::default(),
            waveform: Waveform::new(),
            owed: LEAD_IN,
            waited: Time::ZERO,
        }
    }

    /// Leaves the line idle. That counts towards the pause that the last frame needs.
    pub fn wait(&mut self, time: Time) -> &mut Wire {
        self.waited += time.max(Time::ZERO);
        self
    }

    /// Makes the pause after the last frame exactly this long, even if that is too short.
    pub fn gap(&mut self, time: Time) -> &mut Wire {
        (self.owed, self.waited) = (time, Time::ZERO);
        self
    }

    /// Holds the line low: a break, or a start that nothing follows.
    pub fn low(&mut self, time: Time) -> &mut Wire {
        self.settle().hold(false, time);
        self.gap(PAUSE_AFTER_BREAK)
    }

    /// What was sent since the last call, with the pause that it needs at its end.
    pub fn take(&mut self) -> Waveform {
        let waveform = std::mem::take(self.settle());
        self.owed = LEAD_IN;
        waveform
    }

    /// The waveform so far, without the pause at its end. That begins the next piece.
    pub(crate) fn take_frames(&mut self) -> Waveform {
        std::mem::take(&mut self.waveform)
    }

    /// How long the waveform is once the line has rested.
    pub(crate) fn length(&self) -> Time {
        self.waveform.length() + self.owed.max(self.waited)
    }

    pub(crate) fn toggles(&self) -> usize {
        self.waveform.toggles().len()
    }

    fn settle(&mut self) -> &mut Waveform {
        let pause = std::mem::take(&mut self.owed).max(std::mem::take(&mut self.waited));
        self.waveform.hold(true, pause)
    }

    /// A frame that no driver would send, and that the adapter is taken to drop.
    pub(super) fn stray_frame(&mut self, value: u32, bits: u8) {
        let (Ok(()), Ok(())) = (self.send(value, bits), self.rest(drivers::Work::Other, Duration::ZERO));
    }
}

/// A pause is held back until the next frame, so that a script can still change it.
impl Link for Wire {
    type Error = Infallible;

    fn send(&mut self, value: u32, bits: u8) -> Result<(), Infallible> {
        let is_uart = self.protocol.baud().is_some();
        // Two pulse frames with no high between them would be one.
        self.owed = self.owed.max(if is_uart { Time::ZERO } else { Time::us(1) });
        self.settle();
        if is_uart {
            self.transmitter.character(value, bits, self.timing.baud, &mut self.waveform);
        } else {
            self.transmitter.pulses(value, bits, &self.timing, &mut self.waveform);
        }
        Ok(())
    }

    /// The [`Timing`] says how long. A device has started before it is played to, so that takes no pause.
    fn rest(&mut self, work: drivers::Work, _: Duration) -> Result<(), Infallible> {
        if work != drivers::Work::PowerOn {
            self.owed = self.timing.pause_after(self.protocol, decoders_work(work));
        }
        Ok(())
    }
}
