//! Links turn pin changes into frames. A [`LinkType`] is all that is known of one, and a [`Link`] is its decoder: a
//! small state machine that also works alone.
//!
//! ```
//! use lcdscope_decoder::link::{Change, Link, Uart};
//! use lcdscope_decoder::{Frame, Role, Span, Time};
//!
//! let mut frames: Vec<(Span, Frame)> = Vec::new();
//! let mut uart = Uart::new(10_000.0, "8n1".parse()?);
//! let data = Role::Data.bit();
//! uart.feed(Change::new(Time::ZERO, data, 0), &mut frames);
//! uart.feed(Change::new(Time::us(1000), 0, data), &mut frames);
//! uart.feed(Change::new(Time::us(1500), data, data), &mut frames);
//! uart.finish(Time::us(3000), &mut frames);
//! assert_eq!(frames[0].1.value(), Some(0xF0));
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

mod clock;
mod contract;
mod counter;
mod decoder;
mod i2c;
mod kind;
mod listener;
mod multiplex;
mod parallel;
mod pulse;
mod spi;
#[cfg(test)]
pub(crate) mod testing;
mod two_wire;
mod uart;

pub use contract::{LinkType, PinSearch, Trial, Tuned};
pub(crate) use decoder::{Decoded, Decoder};
pub use i2c::I2c;
pub use kind::{LinkKind, OtherLink};
pub use listener::{Link, Listener};
pub use multiplex::Multiplex;
pub use parallel::{EnableBus, StrobeBus};
pub use pulse::Pulse;
pub use spi::Spi;
pub use uart::Uart;

pub use crate::base::Change;
pub use crate::signal::{Channels, Sample, Trace, Wiring};
