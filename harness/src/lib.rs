//! Drives R. Seelig's single-wire display adapters, emulated or on a bench, and watches what their pins do.
//!
//! A [`Waveform`] is played to a [`Device`], which answers with a [`Trace`].

pub mod device;
pub mod export;
mod firmware;
mod pfs154;
mod trace;
mod waveform;
mod whole_file;

pub use device::{Device, DeviceOptions};
pub use pfs154::Image;
pub use trace::Trace;
pub use waveform::Waveform;

#[cfg(test)]
mod testing;
