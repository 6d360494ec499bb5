//! Synchronous bit-bang: each byte written sets the eight pins and yields one byte of samples.
//!
//! The chip samples before it applies a byte. It pauses, and leaves no mark in the samples, whenever it has nothing
//! to send or no room to store. Each packet from it begins with two status bytes.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use lcdscope_decoder::{Error, ErrorKind, Result};

use super::discovery::Model;
use super::port::{UsbFault, UsbPort};
use crate::stop::check_stop;

const RESET: u8 = 0x00;
const FLOW_CONTROL: u8 = 0x02;
const DIVISOR: u8 = 0x03;
const LATENCY: u8 = 0x09;
const BIT_MODE: u8 = 0x0B;
const CHANNEL_A: u16 = 1;
const FAST_BASE_CLOCK: u16 = 0x0200;
const SYNCHRONOUS: u16 = 0x0400;
const LATENCY_MS: u16 = 2;
/// What the chip has after power-on.
const USUAL_LATENCY_MS: u16 = 16;

const STATUS_BYTES: usize = 2;
const OVERRUN: u8 = 0x02;
const FIFO_ERROR: u8 = 0x80;
const TRANSMITTER_EMPTY: u8 = 0x40;

/// At 1 MHz the queues last half a second each way, which is how long this program may be kept waiting.
const READS: usize = 128;
const READ_BYTES: usize = 4096;
const WRITES: usize = 8;
const WRITE_BYTES: usize = 65536;
const SILENCE: Duration = Duration::from_secs(1);
pub(super) const IDLE: u8 = 0xFF;

/// How a run of samples came in.
#[derive(Debug, Default)]
pub(super) struct Arrivals {
    /// Seconds since the first write was queued, and the samples received by then.
    pub(super) progress: Vec<(f64, u64)>,
    /// The chip said that it had nothing to send, while there was more to come.
    pub(super) ran_dry: bool,
}

pub(super) struct BitBang<P: UsbPort> {
    port: P,
    model: Model,
    stop: Arc<AtomicBool>,
}

pub(super) fn inconclusive(cause: impl Into<String>) -> Error {
    let remedy = "This says nothing about the adapter. Plug the dongle in with no hub, close busy programs, or lower \
                  the sample rate.";
    Error::new(cause, remedy).of_kind(ErrorKind::Inconclusive)
}

/// Leaves bit-bang mode, which makes the chip a UART again.
pub(super) fn release(port: &mut impl UsbPort) -> Result<()> {
    for (request, value) in [(BIT_MODE, 0), (RESET, 0), (LATENCY, USUAL_LATENCY_MS)] {
        port.control(request, value, CHANNEL_A)?;
    }
    Ok(())
}

impl<P: UsbPort> BitBang<P> {
    /// Enters the mode with every pin an input.
    pub(super) fn new(port: P, model: Model, stop: Arc<AtomicBool>) -> Result<BitBang<P>> {
        let mut chip = BitBang { port, model, stop };
        for (request, value) in [(RESET, 0), (FLOW_CONTROL, 0), (LATENCY, LATENCY_MS), (BIT_MODE, SYNCHRONOUS)] {
            chip.port.control(request, value, CHANNEL_A)?;
        }
        chip.flush()?;
        Ok(chip)
    }

    pub(super) fn set_divisor(&mut self, divisor: u16) -> Result<()> {
        Ok(self.port.control(DIVISOR, divisor, FAST_BASE_CLOCK | CHANNEL_A)?)
    }

    pub(super) fn set_outputs(&mut self, mask: u8) -> Result<()> {
        Ok(self.port.control(BIT_MODE, SYNCHRONOUS | u16::from(mask), CHANNEL_A)?)
    }

    /// Writes the first `total` bytes of `output`, and gives `input` the samples as they come.
    pub(super) fn exchange(
        &mut self,
        total: u64,
        output: impl Iterator<Item = u8>,
        input: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Arrivals> {
        check_stop(&self.stop)?;
        let outcome = self.stream(total, output, input, true);
        self.port.cancel();
        if outcome.is_err() && self.return_to_idle().is_err() {
            // Letting go of the wire leaves it to the pull-ups. The first error is the one to report.
            _ = self.set_outputs(0);
        }
        outcome
    }

    fn flush(&mut self) -> Result<()> {
        self.port.control(RESET, 1, CHANNEL_A)?;
        Ok(self.port.control(RESET, 2, CHANNEL_A)?)
    }

    fn return_to_idle(&mut self) -> Result<()> {
        self.flush()?;
        let outcome = self.stream(1, std::iter::once(IDLE), |_| Ok(()), false);
        self.port.cancel();
        outcome.map(drop)
    }

    fn stream(
        &mut self,
        total: u64,
        mut output: impl Iterator<Item = u8>,
        mut input: impl FnMut(&[u8]) -> Result<()>,
        stoppable: bool,
    ) -> Result<Arrivals> {
        let mut unsent = total;
        let mut next_write = || {
            let length = unsent.min(WRITE_BYTES as u64);
            unsent -= length;
            (length > 0).then(|| output.by_ref().take(length as usize).collect::<Vec<u8>>())
        };
        // The first writes are made ready beforehand, so that they follow each other with no gap. The reads go first.
        let first_writes: Vec<_> = std::iter::from_fn(&mut next_write).take(WRITES).collect();
        (0..READS).for_each(|_| self.port.queue_read(READ_BYTES));
        let start = self.port.now();
        first_writes.into_iter().for_each(|bytes| self.port.queue_write(bytes));

        let (mut arrivals, mut received, mut last_news) = (Arrivals::default(), 0, start);
        while received < total {
            if stoppable {
                check_stop(&self.stop)?;
            }
            let transfer = self.port.next_read(SILENCE)?;
            let (now, before) = (self.port.now(), received);
            self.port.queue_read(READ_BYTES);
            // The first read may flag an overrun with nothing lost. A real loss there still shows in the count.
            let errors = if before == 0 { FIFO_ERROR } else { OVERRUN | FIFO_ERROR };
            for packet in transfer.chunks(self.port.packet_size()) {
                let Some(([_, status], samples)) = packet.split_first_chunk::<STATUS_BYTES>() else {
                    return Err(inconclusive("the dongle sent a packet without its status"));
                };
                received += samples.len() as u64;
                if status & errors != 0 || received > total {
                    return Err(inconclusive("the dongle lost or repeated samples"));
                }
                let more_to_send = received > 0 && received + (self.model.fifo as u64) < total;
                arrivals.ran_dry |= more_to_send && status & TRANSMITTER_EMPTY != 0;
                input(samples)?;
            }
            for _ in self.port.pending_writes()?..WRITES {
                next_write().into_iter().for_each(|bytes| self.port.queue_write(bytes));
            }
            if received > before {
                last_news = now;
                arrivals.progress.push(((now - start).as_secs_f64(), received));
            } else if now - last_news > SILENCE {
                return Err(if received > 0 {
                    inconclusive("the dongle lost samples")
                } else {
                    UsbFault::TimedOut.into()
                });
            }
        }
        Ok(arrivals)
    }
}

impl<P: UsbPort> Drop for BitBang<P> {
    /// The chip stays in bit-bang mode, because as a UART it would drive two of the display's lines.
    fn drop(&mut self) {
        _ = self.set_outputs(0);
    }
}
