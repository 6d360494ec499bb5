//! The released functions that name a protocol by the [`Protocol`] enum.

#![allow(deprecated)]

use lcdscope_decoder::Protocol;

use crate::sweep::Sweep;

impl Sweep {
    /// A sweep with no limits yet.
    #[deprecated = "use `for_protocol`"]
    pub fn new(protocol: Protocol) -> Sweep {
        Sweep::for_protocol(protocol.into())
    }
}
