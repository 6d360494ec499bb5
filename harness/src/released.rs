//! The released functions that name a protocol by the [`Protocol`] enum, and the ids of the fields that hold one.

#![allow(deprecated)]

use std::io::{Seek, Write};

use lcdscope_decoder::{Common, Format, Protocol, ProtocolId, Result, Span};

use crate::export::Losses;
use crate::script::{Script, Transcript, Unmet};
use crate::sender::{GraphicSender, TextSender, Timing};
use crate::sweep::Sweep;
use crate::{DeviceOptions, Image, Trace};

impl DeviceOptions {
    /// The defaults for a protocol.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> DeviceOptions {
        DeviceOptions::for_protocol(protocol.into())
    }

    /// The adapter's protocol.
    pub fn protocol_id(&self) -> ProtocolId {
        if self.protocol == Protocol::Other { self.other_protocol } else { self.protocol.into() }
    }
}

impl Sweep {
    /// The adapter.
    pub fn protocol_id(&self) -> ProtocolId {
        self.protocol.into()
    }
}

impl Image {
    /// Our own firmware for an adapter. `common` matters to the 7-segment driver only.
    #[deprecated = "use `built_in_for`"]
    pub fn built_in(protocol: Protocol, common: Common) -> Result<Image> {
        Image::built_in_for(protocol.into(), common)
    }
}

impl Timing {
    /// The usual timing of an adapter.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> Timing {
        Timing::for_protocol(protocol.into())
    }
}

impl TextSender {
    /// A sender to an adapter that has just been switched on.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> Result<TextSender> {
        TextSender::for_protocol(protocol.into())
    }
}

impl GraphicSender {
    /// Sets the module up.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> Result<GraphicSender> {
        GraphicSender::for_protocol(protocol.into())
    }
}

impl<W: Write> Transcript<W> {
    /// Writes the commands within `window` to `out`, which should be buffered.
    #[deprecated = "use `for_protocol`"]
    pub fn new(out: W, protocol: Protocol, window: Span) -> Result<Transcript<W>> {
        Transcript::for_protocol(out, protocol.into(), window)
    }
}

impl Script {
    /// The protocol that its `protocol` line names.
    #[deprecated = "use `protocol_id`"]
    pub fn protocol(&self) -> Option<Protocol> {
        self.protocol_id().map(Protocol::from)
    }

    /// What a sender's pins would do, and the `expect` lines that the reference model does not meet.
    #[deprecated = "use `synthesize_for`"]
    pub fn synthesize(&self, protocol: Protocol) -> Result<(Trace, Vec<Unmet>)> {
        self.synthesize_for(protocol.into())
    }

    /// Writes what [`synthesize`](Script::synthesize) gives, without holding it in memory.
    #[deprecated = "use `write_capture_for`"]
    pub fn write_capture(
        &self,
        protocol: Protocol,
        format: Format,
        samplerate: Option<f64>,
        out: impl Write + Seek,
    ) -> Result<(Losses, Vec<Unmet>)> {
        self.write_capture_for(protocol.into(), format, samplerate, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_keep_any_id_and_follow_the_released_field() {
        let mut options = DeviceOptions::for_protocol(ProtocolId::new("tft-spi"));
        assert_eq!((options.protocol, options.protocol_id().name()), (Protocol::Other, "tft-spi"));
        options.protocol = Protocol::StxUart;
        assert_eq!(options.protocol_id(), ProtocolId::STX_UART);
    }
}
