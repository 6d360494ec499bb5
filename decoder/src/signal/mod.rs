//! From a capture's channels to a link's pins.

mod channels;
mod glitch;
mod mapper;
mod names;
mod noise;
mod packed;
mod pins;
mod rhythm;
mod sample;
mod trace;
mod window;

pub use channels::Channels;
pub(crate) use glitch::{Glitch, GlitchFilter, bounce_width};
pub(crate) use mapper::Mapper;
pub use mapper::Wiring;
pub(crate) use names::{Names, channel_list, digit_number};
pub(crate) use pins::{Batch, PinReader};
pub(crate) use rhythm::Rhythm;
pub use sample::Sample;
pub(crate) use trace::BUSY_EDGES;
pub use trace::Trace;
pub(crate) use window::Window;
