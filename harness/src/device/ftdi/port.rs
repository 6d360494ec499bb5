//! The little of USB that the driver needs, so that a fake chip can stand in for a real one.

use std::time::Duration;

use lcdscope_decoder::{Error, ErrorKind};

/// Why a transfer failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UsbFault {
    Unplugged,
    Stalled,
    TimedOut,
    Other,
}

impl From<UsbFault> for Error {
    fn from(fault: UsbFault) -> Error {
        let cause = match fault {
            UsbFault::Unplugged => return Error::new("the dongle was unplugged", "Plug it in and run again."),
            UsbFault::Stalled => "the dongle stalled a USB transfer",
            UsbFault::TimedOut => "the dongle stopped answering",
            UsbFault::Other => "a USB transfer failed",
        };
        Error::new(cause, "Run it again; if that fails, replug the dongle, with no hub.")
            .of_kind(ErrorKind::Inconclusive)
    }
}

/// Channel A of an FTDI chip. The transfers of each direction complete in the order they were queued.
pub(crate) trait UsbPort {
    /// A vendor request without data.
    fn control(&mut self, request: u8, value: u16, index: u16) -> Result<(), UsbFault>;

    /// The size of a full bulk packet.
    fn packet_size(&self) -> usize;

    fn queue_read(&mut self, length: usize);

    fn queue_write(&mut self, bytes: Vec<u8>);

    /// Waits for the oldest queued read.
    fn next_read(&mut self, timeout: Duration) -> Result<Vec<u8>, UsbFault>;

    /// Collects the writes that have completed, and returns how many are still queued.
    fn pending_writes(&mut self) -> Result<usize, UsbFault>;

    /// Drops all queued transfers, and clears a stall.
    fn cancel(&mut self);

    /// A steady clock.
    fn now(&self) -> Duration;
}
