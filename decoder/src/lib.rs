//! Decodes logic-analyzer captures of small displays: what was sent, what the display shows, and how much
//! timing margin there is.
//!
//! A [`Capture`] yields edges. An [`Analysis`] finds every display and its pins, and hands frames, commands and
//! findings to a [`Sink`]. Nothing holds a whole capture.
//!
//! ```
//! use lcdscope_decoder::display::Screen;
//! use lcdscope_decoder::{Analysis, Capture, Content, Event, Options, ReadOptions};
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../captures/hallo.sr");
//! let capture = Capture::open(path, &ReadOptions::default())?;
//! let mut analysis = Analysis::new(capture, &Options::default())?;
//! assert_eq!(analysis.setup().protocol_id.name(), "stx-pulse");
//!
//! let mut events: Vec<Event> = Vec::new();
//! analysis.run(&mut events)?;
//! for event in &events {
//!     if let Content::Command(command) = &event.content {
//!         println!("{} {command}", event.span.start.stamp());
//!     }
//! }
//! let Some(Screen::Text(screen)) = analysis.screen() else { panic!("a text adapter has a text screen") };
//! assert_eq!(screen.rows()[0].trim_end(), "Hallo");
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```
//!
//! [`timing`] checks margins, and [`compare`] holds an adapter's wire against its display's bus. The adapters are
//! R. Seelig's design.
//!
//! A protocol is a [`controller`] on a [`transport`], which rides on a [`link`]. Each stage works alone, and another
//! crate can add a link, a transport or a controller of its own.

// In the order of the data's flow. Each module imports only from those above it, which a test checks.
mod base;

mod capture;

mod signal;

pub mod link;

pub mod transport;

pub mod controller;

pub mod timing;

mod released;

mod options;

mod detect;

mod analysis;

pub mod compare;

pub mod display;

pub use analysis::{Analysis, Endpoint, Identification, Setup, identify, identify_all};
pub use base::{
    Backpack, Cause, Causes, Command, Common, Content, Criterion, Dimensions, Error, ErrorKind, Event, Evidence,
    Field, Finding, Frame, Framing, GenericCommand, Hint, I2cSpeed, Module, Note, Notice, Outcome, Output,
    ProtocolId, Result, Role, RoleId, Rom, Series, Setting, Settings, Severity, Sink, Size, Span, Supply, Time,
    Wants, as_utf8, decode_text, format_si, parse_percent, parse_rate, parse_volts, printable, read_text,
};
pub use capture::{Capture, Channel, Edge, Format, Header, Inventory, Level, ReadOptions};
pub use controller::Registry;
pub use detect::{Certainty, Confidence, Explanation};
pub use options::Options;
#[allow(deprecated)]
pub use released::Protocol;
