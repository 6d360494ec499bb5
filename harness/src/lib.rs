//! Drives R. Seelig's single-wire display adapters, emulated or on a bench, and judges them against a reference model.
//!
//! A [`sender`] or a [`script`] makes a [`Waveform`]. It is played to a [`Device`], which answers with a [`Trace`].
//! The [`suite`] and the [`sweep`] are built on that, and cannot tell one kind of device from another.
//!
//! ```
//! use lcdscope_decoder::display::Screen;
//! use lcdscope_decoder::{Analysis, Options, ProtocolId};
//! use lcdscope_harness::sender::TextSender;
//! use lcdscope_harness::{DeviceOptions, device};
//!
//! let mut sender = TextSender::for_protocol(ProtocolId::STX_UART)?;
//! sender.init()?.print("Hallo")?;
//!
//! let mut adapter = device::open("emu", &DeviceOptions::for_protocol(ProtocolId::STX_UART))?;
//! let trace = adapter.play(&sender.wire().take())?;
//! adapter.finish()?;
//!
//! let mut options = Options::default();
//! options.protocol_id = Some(ProtocolId::HD44780);
//! let Screen::Text(seen) = Analysis::new(trace.capture()?, &options)?.screen_at(None)? else { unreachable!() };
//! assert_eq!(seen.rows()[0].trim_end(), "Hallo");
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

pub mod avr;
mod bench;
pub mod board;
mod coverage;
mod crash;
pub mod device;
pub mod export;
mod firmware;
mod intel_hex;
mod observe;
mod pfs154;
mod released;
mod rows;
pub mod script;
pub mod sender;
mod stop;
pub mod suite;
pub mod sweep;
mod trace;
mod waveform;
mod whole_file;

pub use board::Board;
pub use device::{Device, DeviceOptions};
/// The types of screens, verdicts and options, for a test that depends on this crate alone.
pub use lcdscope_decoder as decoder;
pub use pfs154::Image;
pub use trace::Trace;
pub use waveform::Waveform;

#[cfg(test)]
mod testing;
