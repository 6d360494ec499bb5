//! What one window of a capture is judged with.

use crate::base::{ProtocolId, Settings};
use crate::controller::{Controller, Pairing, Position};
use crate::options::Options;
use crate::signal::Channels;

pub(super) type Pair = (&'static dyn Controller, Pairing);

/// The protocols that may be chosen when the user names none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Any,
    Display,
    Adapter,
    /// What the adapter of this protocol drives.
    DrivenBy(ProtocolId),
}

impl Wanted {
    pub(crate) fn by(options: &Options) -> Wanted {
        if options.needs_display { Wanted::Display } else { Wanted::Any }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) wanted: Wanted,
    /// All of the capture is searched before decoding, and not only where decoding meets something new.
    pub(crate) is_thorough: bool,
}

impl Goal {
    pub(super) fn wants(self, (controller, pairing): Pair, options: &Options) -> bool {
        match self.wanted {
            Wanted::Any => true,
            Wanted::Display => controller.position() != Position::Link,
            Wanted::Adapter => controller.position() == Position::Adapter,
            Wanted::DrivenBy(adapter) => options.registry.driven_by(adapter).contains(&pairing.id),
        }
    }

    /// Whether one display is asked for, and not every one.
    pub(super) fn picks_one(self, options: &Options) -> bool {
        let is_stated = options.named_protocol().is_some() || options.address.is_some() || !options.pins.is_empty();
        is_stated || !matches!(self.wanted, Wanted::Any | Wanted::Display)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) channels: &'a Channels<'a>,
    pub(super) options: &'a Options,
    pub(super) settings: &'a Settings,
    pub(super) goal: Goal,
}
