//! Frames on an adapter's data wire, and the pauses between them.

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::Profile;
use lcdscope_decoder::{Protocol, Time};

use crate::Waveform;

/// The pause after a frame where no need is known, and the least for `stx-arduino`.
const CUSTOMARY_PAUSE: Time = Time::ms(3);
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
    pub fn new(protocol: Protocol) -> Timing {
        let micros = |high: i64, low: i64| (Time::us(high), Time::us(low));
        let (start, zero, one) = match protocol {
            Protocol::Seg7Pulse => (Time::us(400), micros(90, 200), micros(250, 100)),
            _ => (Time::us(200), micros(20, 70), micros(70, 20)),
        };
        let baud = protocol.baud().unwrap_or(9600.0);
        Timing { start, zero, one, baud, limits: Profile::default(), margin: 0.25, idle: None, forced: None }
    }

    /// The pause that a sender leaves after some work.
    pub(crate) fn pause_after(&self, protocol: Protocol, work: Work) -> Time {
        let like_uart = || Profile::default().idle(Protocol::StxUart, work).filter(|_| protocol.is_text_adapter());
        let known = self.limits.idle(protocol, work).or_else(|| Profile::default().idle(protocol, work));
        let need = known.unwrap_or_else(|| like_uart().unwrap_or(Time::ZERO).max(CUSTOMARY_PAUSE));
        // Whole microseconds keep a capture at 1 MHz exact.
        let padded = Time::us((need.seconds() * (1.0 + self.margin) * 1e6 - 1e-6).ceil() as i64);
        self.forced.filter(|forced| forced.0 == work).map(|forced| forced.1).or(self.idle).unwrap_or(padded)
    }
}

/// The data wire of a sender.
#[derive(Clone, Debug)]
pub struct Wire {
    /// Applies from the next frame on.
    pub timing: Timing,
    protocol: Protocol,
    waveform: Waveform,
    /// The pause that the last frame needs, and how much of it waits have covered.
    owed: Time,
    waited: Time,
}

impl Wire {
    pub(super) fn new(protocol: Protocol) -> Wire {
        Wire {
            timing: Timing::new(protocol),
            protocol,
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
        self.gap(CUSTOMARY_PAUSE)
    }

    /// What was sent since the last call, with the pause that it needs at its end.
    pub fn take(&mut self) -> Waveform {
        let waveform = std::mem::take(self.settle());
        self.owed = LEAD_IN;
        waveform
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

    pub(super) fn frame(&mut self, value: u32, bits: u8, work: Work) {
        let Timing { start, zero, one, baud, .. } = self.timing;
        let is_uart = self.protocol.baud().is_some();
        // Two pulse frames with no high between them would be one.
        self.owed = self.owed.max(if is_uart { Time::ZERO } else { Time::us(1) });
        let line = self.settle();
        if is_uart {
            let levels = (0..bits).map(|bit| value >> bit & 1 == 1);
            for high in [false].into_iter().chain(levels).chain([true]) {
                line.hold(high, Time::from_seconds(1.0 / baud));
            }
        } else {
            line.hold(false, start);
            for (high, low) in (0..bits).rev().map(|bit| if value >> bit & 1 == 1 { one } else { zero }) {
                line.hold(true, high).hold(false, low);
            }
        }
        self.owed = self.timing.pause_after(self.protocol, work);
    }
}
