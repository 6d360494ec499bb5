//! Sets the I2C link up for a capture, and `i2c` alone.

use super::stack::{Stack, frames_of};
use super::{Context, Prepared, Traits, share};
use crate::link::I2c;
use crate::signal::Sample;
use crate::time::median;
use crate::{Frame, I2cSpeed, Result, Role, Span, format_si};

pub(super) struct Bus {
    pub(super) link: I2c,
    pub(super) traits: Traits,
    pub(super) frames: Vec<(Span, Frame)>,
}

pub(super) fn prepare(context: &Context<'_>) -> Result<Prepared> {
    let bus = Bus::new(context);
    Ok(Stack(bus.link, ()).prepared(bus.traits))
}

impl Bus {
    pub(super) fn new(context: &Context<'_>) -> Bus {
        let sample = context.sample;
        let mut link = I2c::new();
        link.triggered = begins_after_a_start(sample);
        let frames = frames_of(link.clone(), sample);
        let number = |wanted: fn(Frame) -> bool| frames.iter().filter(|entry| wanted(entry.1)).count();
        let bytes = number(|frame| frame.value().is_some());
        let starts = number(|frame| matches!(frame, Frame::Start | Frame::Restart));
        let empty_starts = starts.saturating_sub(number(|frame| matches!(frame, Frame::Address { .. })) + 1);
        let broken = number(|frame| matches!(frame, Frame::Broken { .. }));
        let mut traits = Traits { fit: share(bytes, bytes + 2 * broken + empty_starts), ..Traits::default() };
        // The clock and chip select of SPI make starts and stops too, but seldom whole bytes, and only zeros.
        let has_ones = number(|frame| frame.value().is_some_and(|value| value != 0)) > 0;
        let is_closed = number(|frame| frame == Frame::Stop || frame == Frame::Restart) > 0;
        traits.foreign = !has_ones || broken * 4 > starts || !is_closed && bytes < 8;

        let bytes = frames.iter().filter(|entry| entry.1.value().is_some());
        let rate = median(bytes.map(|entry| entry.0.length())).map(|eight_clocks| 8.0 / eight_clocks.seconds());
        let speed = context.options.i2c_speed.unwrap_or(match rate.unwrap_or(0.0) {
            ..115e3 => I2cSpeed::Standard,
            ..460e3 => I2cSpeed::Fast,
            ..1.15e6 => I2cSpeed::FastPlus,
            _ => I2cSpeed::HighSpeed,
        });
        traits.settings.extend(rate.map(|rate| format!("{} ({speed} mode)", format_si(rate, "Hz"))));
        traits.tables.push(format!("i2c-{speed}"));
        Bus { link, traits, frames }
    }

    /// Each byte that a master wrote, with the 7-bit address that it went to.
    pub(super) fn writes(&self) -> impl Iterator<Item = (u8, u8)> + Clone {
        let addressed = self.frames.iter().scan(0, |address, &(_, frame)| {
            if let Frame::Address { value, .. } = frame {
                *address = value >> 1;
            }
            Some((*address, frame))
        });
        addressed.filter_map(|(address, frame)| match frame {
            Frame::Data { value, read: false, .. } => Some((address, value)),
            _ => None,
        })
    }
}

/// Whether an analyzer was triggered by the first start, which it then does not show.
fn begins_after_a_start(sample: &Sample) -> bool {
    if !sample.starts_high(Role::Scl) || sample.starts_high(Role::Sda) {
        return false;
    }
    let mut link = I2c::new();
    link.triggered = true;
    let frames = frames_of(link, sample);
    let ends_transfer = |frame: Frame| frame == Frame::Stop || frame == Frame::Restart;
    let first_end = frames.iter().position(|entry| ends_transfer(entry.1)).unwrap_or(frames.len());
    let (first, later) = frames.split_at(first_end);
    let addresses = |frames: &[(Span, Frame)]| -> Vec<(u8, bool)> {
        let address = |entry: &(Span, Frame)| match entry.1 {
            Frame::Address { value, acked } => Some((value >> 1, acked)),
            _ => None,
        };
        frames.iter().filter_map(address).collect()
    };
    // The acknowledge of a byte looks the same, so the first byte must also pass for an address.
    let others = addresses(later);
    let is_an_address = |&(address, acked): &(u8, bool)| {
        others.iter().any(|other| other.0 == address) || others.is_empty() && acked
    };
    !first.iter().any(|entry| matches!(entry.1, Frame::Broken { .. }))
        && addresses(first).first().is_some_and(is_an_address)
}

/// Follows which address the bytes on a bus belong to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Addressee(Option<u8>);

impl Addressee {
    /// For a data byte that reached a device: its 7-bit address, the byte, and whether it was read.
    pub(super) fn byte(&mut self, frame: Frame) -> Option<(u8, u8, bool)> {
        match frame {
            Frame::Address { value, acked } => self.0 = acked.then_some(value >> 1),
            Frame::Data { value, read, acked } if acked || read => {
                return self.0.map(|address| (address, value, read));
            }
            _ => {}
        }
        None
    }
}
