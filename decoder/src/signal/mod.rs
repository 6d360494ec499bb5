//! From a capture's channels to a protocol's pins.

mod glitch;
mod mapper;
mod names;
mod prefix;

pub(crate) use glitch::{GlitchFilter, bounce_width};
pub(crate) use mapper::{Mapper, Wiring};
pub(crate) use names::{channel_list, find_channel, suited_roles};
pub(crate) use prefix::{Prefix, Sample};
