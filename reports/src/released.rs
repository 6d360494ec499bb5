//! The released functions that name a protocol by the [`Protocol`] enum.

#![allow(deprecated)]

use std::io::Write;

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::{Protocol, Span};

use crate::sweep::Sweep;
use crate::{Timeline, TimelineFormat, json};

/// A screen, with the protocol that drew it. [`json::screen_for`] takes any protocol.
#[deprecated = "use `screen_for`"]
pub fn screen(protocol: Protocol, screen: &Screen) -> String {
    json::screen_for(protocol.into(), screen)
}

/// One screen of a history, with when it stood.
#[deprecated = "use `history_entry`"]
pub fn standing_screen(protocol: Protocol, span: Span, screen: &Screen) -> String {
    json::history_entry(protocol.into(), span, screen)
}

impl<W: Write> Timeline<W> {
    /// Writes to `out`, which should be buffered.
    #[deprecated = "use `for_setup`"]
    pub fn new(out: W, format: TimelineFormat, protocol: Protocol, window: Span) -> Timeline<W> {
        Timeline::start(out, format, !protocol.has_display(), window)
    }
}

impl Sweep {
    /// A sweep with no limits yet.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> Sweep {
        Sweep::for_protocol(protocol.into())
    }
}
