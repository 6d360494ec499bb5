//! Frames on an adapter's data wire, and the pauses between them.

use std::convert::Infallible;
use std::time::Duration;

use lcdscope_decoder::{ProtocolId, Time};
use lcdscope_senders::{Link, Work};

use super::timing::{Timing, decoders_work};
use super::transmitter::Transmitter;
use crate::Waveform;

/// The pause after a break, in which the adapter gives up the frame that it took it for.
const PAUSE_AFTER_BREAK: Time = Time::ms(3);
/// Idle line before the first frame, so that its start edge shows.
const LEAD_IN: Time = Time::ms(1);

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
        let (Ok(()), Ok(())) = (self.send(value, bits), self.rest(Work::Other, Duration::ZERO));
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
    fn rest(&mut self, work: Work, _: Duration) -> Result<(), Infallible> {
        if work != Work::PowerOn {
            self.owed = self.timing.pause_after(self.protocol, decoders_work(work));
        }
        Ok(())
    }
}
