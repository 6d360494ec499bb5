//! Real dongles, through `nusb`.

use std::time::{Duration, Instant};

use lcdscope_decoder::{Error, Result};
use nusb::transfer::{Buffer, Bulk, ControlOut, ControlType, In, Out, Recipient, TransferError};
use nusb::{DeviceInfo, Endpoint, Interface, MaybeFuture};

use super::discovery::{self, Dongle, VENDOR};
use super::port::{UsbFault, UsbPort};

const DEADLINE: Duration = Duration::from_secs(1);

/// Every FTDI device on the machine.
pub(crate) fn attached() -> Result<Vec<(Dongle, DeviceInfo)>> {
    let devices = match nusb::list_devices().wait() {
        Ok(devices) => devices,
        // A container or a virtual machine may have no USB at all.
        Err(_) if cfg!(target_os = "linux") && !std::path::Path::new("/sys/bus/usb/devices").exists() => {
            return Ok(Vec::new());
        }
        Err(error) => {
            return Err(Error::new(format!("cannot list USB devices: {error}"), "Check the USB drivers."));
        }
    };
    let dongle = |info: &DeviceInfo| Dongle {
        product: info.product_id(),
        version: info.device_version(),
        serial: info.serial_number().map(str::to_owned),
    };
    Ok(devices.filter(|info| info.vendor_id() == VENDOR).map(|info| (dongle(&info), info)).collect())
}

/// Finds out whether a dongle could be opened, without taking it from the kernel's serial driver.
pub(crate) fn probe(info: &DeviceInfo) -> Result<()> {
    open_unclaimed(info).map(drop)
}

fn open_unclaimed(info: &DeviceInfo) -> Result<nusb::Device> {
    let device = info.open().wait().map_err(refusal)?;
    // Linux names this driver for an interface that a program holds.
    #[cfg(target_os = "linux")]
    {
        let holds_channel_a = |entry: std::fs::DirEntry| {
            let driver = std::fs::read_link(entry.path().join("driver"));
            entry.file_name().to_string_lossy().ends_with(":1.0")
                && driver.is_ok_and(|path| path.ends_with("usbfs"))
        };
        if std::fs::read_dir(info.sysfs_path()).into_iter().flatten().flatten().any(holds_channel_a) {
            return Err(discovery::in_use());
        }
    }
    Ok(device)
}

fn refusal(error: nusb::Error) -> Error {
    match error.kind() {
        nusb::ErrorKind::PermissionDenied => discovery::no_permission(),
        nusb::ErrorKind::Busy => discovery::in_use(),
        nusb::ErrorKind::Disconnected => UsbFault::Unplugged.into(),
        _ => Error::new(
            format!("cannot open the dongle: {error}"),
            "Replug it. On Windows, give it the WinUSB driver.",
        ),
    }
}

fn fault(error: TransferError) -> UsbFault {
    match error {
        TransferError::Disconnected => UsbFault::Unplugged,
        TransferError::Stall => UsbFault::Stalled,
        TransferError::Cancelled => UsbFault::TimedOut,
        _ => UsbFault::Other,
    }
}

pub(super) struct RealPort {
    interface: Interface,
    reads: Endpoint<Bulk, In>,
    writes: Endpoint<Bulk, Out>,
    stalled: bool,
    opened: Instant,
}

impl RealPort {
    pub(super) fn open(info: &DeviceInfo) -> Result<RealPort> {
        let interface = open_unclaimed(info)?.detach_and_claim_interface(0).wait().map_err(refusal)?;
        let (reads, writes) =
            (interface.endpoint(0x81).map_err(refusal)?, interface.endpoint(0x02).map_err(refusal)?);
        Ok(RealPort { interface, reads, writes, stalled: false, opened: Instant::now() })
    }

    fn note(&mut self, status: Result<(), TransferError>) -> Result<(), UsbFault> {
        self.stalled |= status == Err(TransferError::Stall);
        status.map_err(fault)
    }
}

impl UsbPort for RealPort {
    fn control(&mut self, request: u8, value: u16, index: u16) -> Result<(), UsbFault> {
        let (control_type, recipient) = (ControlType::Vendor, Recipient::Device);
        let transfer = ControlOut { control_type, recipient, request, value, index, data: &[] };
        self.interface.control_out(transfer, DEADLINE).wait().map_err(fault)
    }

    fn packet_size(&self) -> usize {
        self.reads.max_packet_size()
    }

    fn queue_read(&mut self, length: usize) {
        self.reads.submit(Buffer::new(length));
    }

    fn queue_write(&mut self, bytes: Vec<u8>) {
        self.writes.submit(bytes.into());
    }

    fn next_read(&mut self, timeout: Duration) -> Result<Vec<u8>, UsbFault> {
        let completion = self.reads.wait_next_complete(timeout).ok_or(UsbFault::TimedOut)?;
        self.note(completion.status)?;
        Ok(completion.buffer.into_vec())
    }

    fn pending_writes(&mut self) -> Result<usize, UsbFault> {
        while self.writes.pending() > 0
            && let Some(completion) = self.writes.wait_next_complete(Duration::ZERO)
        {
            self.note(completion.status)?;
        }
        Ok(self.writes.pending())
    }

    fn cancel(&mut self) {
        self.writes.cancel_all();
        self.reads.cancel_all();
        while self.writes.pending() > 0 && self.writes.wait_next_complete(DEADLINE).is_some() {}
        while self.reads.pending() > 0 && self.reads.wait_next_complete(DEADLINE).is_some() {}
        if std::mem::take(&mut self.stalled) {
            // If this fails, so does the next transfer, which is reported.
            _ = (self.writes.clear_halt().wait(), self.reads.clear_halt().wait());
        }
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }
}
