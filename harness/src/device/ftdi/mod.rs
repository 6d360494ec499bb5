//! An FT232H or FT2232H that drives the data wire and watches the LCD's bus on one clock.
//!
//! Written from FTDI's notes on synchronous bit-bang, libftdi and pyftdi. It has run only against [`fake`].

mod bitbang;
mod discovery;
#[cfg(test)]
pub(crate) mod fake;
mod pace;
mod port;
#[cfg(test)]
mod tests;
#[cfg(feature = "hardware")]
pub(super) mod usb;

use lcdscope_decoder::{Error, ProtocolId, Result, Role, Time, format_si};

use super::{Description, Device, DeviceOptions, wiring};
use crate::trace::TraceBuilder;
use crate::{Trace, Waveform};
use bitbang::{BitBang, IDLE, inconclusive};
use discovery::Model;
use pace::Pace;
use port::UsbPort;
#[cfg(feature = "hardware")]
use usb::RealPort;

const LONGEST_PLAY: Time = Time::ms(3_600_000);
/// Idle samples after each waveform. They cover the one-sample lag, and give the host time to catch up.
const TAIL: Time = Time::ms(10);
const LOOPBACK_PIN: u8 = 7;

pub(crate) struct Ftdi<P: UsbPort> {
    chip: BitBang<P>,
    model: Model,
    pace: Pace,
    /// The pin of each channel as a mask, the data wire first.
    masks: Vec<u64>,
    channels: Vec<String>,
}

#[cfg(feature = "hardware")]
pub(super) fn open(serial: Option<&str>, options: &DeviceOptions) -> Result<Ftdi<impl UsbPort + use<>>> {
    let (port, model) = claim(serial)?;
    Ftdi::new(port, model, options)
}

/// Returns the chip's name. The kernel's serial driver gets the chip back when the port is dropped.
#[cfg(feature = "hardware")]
pub(super) fn release(serial: Option<&str>) -> Result<&'static str> {
    let (mut port, model) = claim(serial)?;
    bitbang::release(&mut port).map(|()| model.name)
}

#[cfg(feature = "hardware")]
fn claim(serial: Option<&str>) -> Result<(RealPort, Model)> {
    let (dongles, infos): (Vec<_>, Vec<_>) = usb::attached()?.into_iter().unzip();
    let (index, model) = discovery::choose(&dongles, serial)?;
    Ok((RealPort::open(&infos[index])?, model))
}

fn parse_pin(name: &str) -> Result<u8> {
    let upper = name.to_ascii_uppercase();
    let number = ["ADBUS", "AD", "D"].iter().find_map(|prefix| upper.strip_prefix(prefix)).unwrap_or(&upper);
    let pin = number.parse().ok().filter(|pin| *pin < 8);
    pin.ok_or_else(|| Error::new(format!("the dongle has no pin \"{name}\""), "Choose from AD0 to AD7."))
}

impl<P: UsbPort> Ftdi<P> {
    pub(crate) fn new(port: P, model: Model, options: &DeviceOptions) -> Result<Ftdi<P>> {
        // The 7-segment board has more pins than the dongle.
        let drives_only = options.protocol_id() == ProtocolId::SEG7_PULSE || options.observer.is_some();
        let roles = if drives_only { &[Role::Data] } else { wiring::roles(options.protocol_id()) };
        let pins = wiring::assign(roles, 0..8, &options.pins, parse_pin)?;
        let mut chip = BitBang::new(port, model, options.stop.clone())?;
        // Measuring also sets the output latch high, so the wire does not dip when its pin becomes an output.
        let pace = Pace::establish(&mut chip, options.samplerate)?;
        chip.set_outputs(1 << pins[0])?;
        let masks = pins.iter().map(|pin| 1 << pin).collect();
        Ok(Ftdi { chip, model, pace, masks, channels: wiring::channel_names(roles) })
    }

    /// Sends pulses of many widths, and checks that AD7, which must be wired to the data pin, sees every sample.
    pub(super) fn loopback(mut self) -> Result<String> {
        let data = self.masks[0].trailing_zeros();
        if data == u32::from(LOOPBACK_PIN) {
            return Err(Error::new("the self-test needs AD7 as its input", "Put the data wire on another pin."));
        }
        self.masks = vec![self.masks[0], 1 << LOOPBACK_PIN];
        self.channels = vec!["DATA".to_owned(), "AD7".to_owned()];
        let mut wire = Waveform::new();
        for samples in 2..=500 {
            wire.hold(true, self.pace.grid.time(samples)).hold(false, self.pace.grid.time(samples));
        }
        let trace = self.play(wire.hold(true, Time::ms(1)))?;
        if let Some((time, _)) = trace.states().find(|(_, levels)| matches!(levels, 1 | 2)) {
            let cause = format!("AD7 does not follow AD{data}: they first differ after {time}");
            return Err(Error::new(
                cause,
                format!("Take the board off and join AD{data} to AD7 with a short wire."),
            ));
        }
        Ok(format!("{}: all {} edges came back, and no pause was seen", self.describe().name, wire.toggles().len()))
    }

    /// The bytes to write for a waveform, and idle ones ever after.
    fn samples<'w>(&self, waveform: &'w Waveform) -> impl Iterator<Item = u8> + use<'w, P> {
        let (grid, low, mut position) = (self.pace.grid, IDLE & !self.masks[0] as u8, 0);
        let runs = waveform.stretches().flat_map(move |(high, end)| {
            let start = std::mem::replace(&mut position, grid.index(end));
            std::iter::repeat_n(if high { IDLE } else { low }, (position - start) as usize)
        });
        runs.chain(std::iter::repeat(IDLE))
    }
}

impl<P: UsbPort> Device for Ftdi<P> {
    fn describe(&self) -> Description {
        let name = format!("{} at {}", self.model.name, format_si(self.pace.grid.hertz as f64, "Hz"));
        Description::new(name, self.masks.len() > 1, self.pace.grid.time(1))
    }

    fn restart(&mut self) -> Result<Option<Trace>> {
        Ok(None)
    }

    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        if waveform.length() > LONGEST_PLAY {
            let cause = format!("{} is too long to play in one go", waveform.length());
            return Err(Error::new(cause, "Keep the waits below an hour in all."));
        }
        let (grid, data) = (self.pace.grid, self.masks[0] as u8);
        let count = grid.index(waveform.length());
        let (output, mut echo) = (self.samples(waveform), std::iter::once(IDLE).chain(self.samples(waveform)));
        let (masks, channels) = (&self.masks, &self.channels);
        let begin = |levels| TraceBuilder::new(channels.clone(), Some(grid.hertz as f64), levels);
        let (mut trace, mut before, mut index) = (begin(1), None, 0);

        let arrivals = self.chip.exchange(count + grid.index(TAIL), output, |samples| {
            for (sample, sent) in samples.iter().zip(&mut echo) {
                if (sample ^ sent) & data != 0 {
                    return Err(inconclusive(format!(
                        "after {} the data pin did not read back as driven: samples were lost, or something else \
                         drives the wire",
                        grid.time(index)
                    )));
                }
                // Sample 0 shows the pins before the first byte, and sample n + 1 shows what byte n did.
                if index <= count && before.replace(*sample) != Some(*sample) {
                    let levels = wiring::gather((*sample).into(), masks);
                    match index.checked_sub(1) {
                        None => trace = begin(levels),
                        Some(byte) => trace.set(grid.time(byte), levels),
                    }
                }
                index += 1;
            }
            Ok(())
        })?;
        self.pace.check(&arrivals, count)?;
        Ok(trace.finish(grid.time(count)))
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
