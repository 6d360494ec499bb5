//! Presents what `lcdscope-decoder` finds: as text, JSON, CSV, JUnit, pictures, plots and one HTML page.
//!
//! ```
//! use lcdscope_decoder::ProtocolId;
//! use lcdscope_decoder::display::{Screen, SegmentScreen};
//! use lcdscope_reports::{json, picture};
//!
//! let screen = Screen::Segments(SegmentScreen::new([0x06, 0x5B, 0xCF, 0x66]));
//! assert!(json::screen_for(ProtocolId::SEG7_PULSE, &screen).contains(r#""text":"123.4""#));
//! assert!(picture::svg(&screen).starts_with("<svg"));
//! ```
//!
//! Text carries ANSI colours. Write it through `anstream` to drop them where they are not wanted.

mod history;
pub mod html;
pub mod json;
pub mod junit;
mod markup;
pub mod picture;
pub mod plot;
mod released;
mod story;
pub mod suite;
pub mod sweep;
pub mod text;
mod timeline;

pub use history::History;

pub use timeline::{Timeline, TimelineFormat};
