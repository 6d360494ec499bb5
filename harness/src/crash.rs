//! Emulated firmware that cannot go on.

use lcdscope_decoder::Error;

use crate::{Trace, Waveform};

/// Why and where emulated firmware stopped. See [`Device::crash`](crate::Device::crash).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Crash {
    /// The program counter, as the chip's listings give it: in words on a PFS154, in bytes on an AVR.
    pub address: u32,
    /// What happened and where, in words.
    pub cause: String,
    /// The firmware used a peripheral that the emulator lacks, so it need not be at fault.
    pub is_unmodelled: bool,
    /// What the pins did in the call that ended so.
    pub trace: Trace,
}

impl Crash {
    /// `what` is a clause such as "it ran into erased flash".
    pub(crate) fn new(address: u32, what: impl std::fmt::Display) -> Crash {
        let cause = format!("the firmware crashed at address {address:#05X}: {what}");
        Crash { address, cause, is_unmodelled: false, trace: Trace::from_waveform(&Waveform::new()) }
    }

    pub(crate) fn unmodelled(address: u32, feature: &str) -> Crash {
        let cause =
            format!("address {address:#05X}: the firmware uses {feature}, which the emulator does not model");
        Crash { cause, is_unmodelled: true, ..Crash::new(address, "") }
    }

    pub(crate) fn during_startup(self) -> Crash {
        Crash { cause: format!("{}, during start-up", self.cause), ..self }
    }

    pub(crate) fn error(&self) -> Error {
        let remedy = if self.is_unmodelled {
            "Build it without that, or test it on a board through a dongle."
        } else {
            "Look the address up in the firmware's listing, and check that it was built for this chip."
        };
        Error::new(&self.cause, remedy)
    }
}
