//! How a device is set up.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdscope_decoder::{Common, Error, ProtocolId, Result, Role, Time};

use super::Analyzer;

/// Settings for [`open`](super::open). Each device reads those that apply to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// The adapter's protocol, which also tells which pins its display has.
    #[deprecated = "use `for_protocol` and `protocol_id`"]
    #[allow(deprecated)]
    pub protocol: lcdscope_decoder::Protocol,
    /// What `protocol` stands for where it has no name of its own.
    pub(crate) other_protocol: ProtocolId,
    /// Pins that differ from the usual wiring: `PB3` on a PFS154, `D7` on an Arduino, `AD3` on a dongle.
    pub pins: Vec<(Role, String)>,
    /// Emulator: which of our two 7-segment images to run.
    pub common: Common,
    /// Emulator: how much too fast its oscillators run, so 0.02 is 2 % fast. At most 0.5 either way.
    pub clock_error: f64,
    /// Emulator: how long the firmware runs after power-on before it gets any input. An Arduino sketch runs on
    /// until it waits for some.
    pub startup: Time,
    /// Dongle: samples per second.
    pub samplerate: f64,
    /// Serial port: the baud rate, if not the protocol's own.
    pub baud: Option<f64>,
    /// Dongle and serial port: a logic analyzer that watches the board in their place.
    pub observer: Option<Analyzer>,
    /// Set this, say on Ctrl-C, and a running call leaves the wire idle and returns an `Inconclusive` error.
    pub stop: Arc<AtomicBool>,
}

impl DeviceOptions {
    /// The defaults for a protocol.
    pub fn for_protocol(protocol: ProtocolId) -> DeviceOptions {
        DeviceOptions {
            #[allow(deprecated)]
            protocol: protocol.into(),
            other_protocol: protocol,
            pins: Vec::new(),
            common: Common::Cathode,
            clock_error: 0.0,
            startup: Time::ms(150),
            samplerate: 1e6,
            baud: None,
            observer: None,
            stop: Arc::default(),
        }
    }

    pub(crate) fn check_clock_error(&self) -> Result<()> {
        if !(-0.5..=0.5).contains(&self.clock_error) {
            let cause = format!("a clock error of {} % is out of range", self.clock_error * 100.0);
            return Err(Error::new(cause, "Give one from -50% to 50%."));
        }
        Ok(())
    }
}

impl Default for DeviceOptions {
    fn default() -> DeviceOptions {
        DeviceOptions::for_protocol(ProtocolId::STX_PULSE)
    }
}
