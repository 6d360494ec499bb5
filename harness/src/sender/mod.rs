//! Senders: the drivers of [`lcdscope_senders`] on a virtual [`Board`](crate::Board), with their output as waveforms.
//!
//! ```
//! use lcdscope_decoder::ProtocolId;
//! use lcdscope_harness::sender::TextSender;
//!
//! let mut lcd = TextSender::for_protocol(ProtocolId::STX_PULSE)?;
//! lcd.init()?.set_decimals(2).printf("Wert 1\tWert 2\n\r%k\t%k", &[1634.into(), 7631.into()])?;
//! assert_eq!(lcd.screen().rows(), ["Wert 1  Wert 2  ", "16.34   76.31   "]);
//! let waveform = lcd.wire().take();
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

mod argument;
mod graphic;
mod graphic_bus;
mod refusal;
mod segments;
mod text;
mod timing;
mod transmitter;
mod wire;

pub use argument::{Argument, fixed_point};
pub use graphic::GraphicSender;
pub(crate) use refusal::refusal;
pub use segments::SegmentSender;
pub use text::TextSender;
pub use timing::Timing;
pub use wire::Wire;
