//! A plain serial port, which can send to the UART adapters but sees nothing.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use lcdscope_decoder::{Error, Result, Time};
use serialport::SerialPort;

use super::{Description, Device, DeviceOptions};
use crate::stop::check_stop;
use crate::{Trace, Waveform};

const WRITE_TIMEOUT: Duration = Duration::from_secs(2);
/// A USB serial adapter may begin to send this long after a write, which would shorten the pause behind it.
const PORT_LATENCY: Time = Time::ms(2);
/// Ctrl-C is looked for between writes of this many bytes, and this often while waiting.
const LONGEST_BURST: usize = 64;
const NAP: Duration = Duration::from_millis(20);

pub(super) struct Serial {
    port: Box<dyn SerialPort>,
    path: String,
    bit: Time,
    stop: Arc<AtomicBool>,
}

impl Serial {
    pub(super) fn open(path: &str, options: &DeviceOptions) -> Result<Serial> {
        let usual = options.protocol_id().baud().ok_or_else(|| {
            let cause = format!("a serial port cannot make the pulses of {}", options.protocol_id());
            Error::new(cause, "Use the device ftdi, or the protocol stx-uart or stx-arduino.")
        })?;
        let baud = options.baud.unwrap_or(usual).round();
        if !(50.0..=12e6).contains(&baud) {
            return Err(Error::new(format!("{baud} is no usable baud rate"), "Give one such as 9600."));
        }
        let port = serialport::new(path, baud as u32).timeout(WRITE_TIMEOUT).open();
        let port = port.map_err(|error| refusal(&error, is_present(path, listed_ports)).in_file(path))?;
        Ok(Serial { port, path: path.to_owned(), bit: Time::from_seconds(1.0 / baud), stop: options.stop.clone() })
    }

    /// Waits until `duration` has passed since `start`.
    fn wait(&self, start: Instant, duration: Time) -> Result<()> {
        let duration = Duration::from_secs_f64(duration.seconds().max(0.0));
        loop {
            check_stop(&self.stop)?;
            let Some(left) = duration.checked_sub(start.elapsed()) else { return Ok(()) };
            std::thread::sleep(left.min(NAP));
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.port.write_all(bytes).and_then(|()| self.port.flush()).map_err(|error| {
            Error::new(format!("cannot send: {error}"), "Check that the port is still plugged in.")
                .in_file(&self.path)
        })
    }
}

impl Device for Serial {
    fn describe(&self) -> Description {
        Description {
            sends_only_bytes: true,
            ..Description::new(format!("serial port {}", self.path), false, self.bit)
        }
    }

    fn restart(&mut self) -> Result<Option<Trace>> {
        Ok(None)
    }

    /// Pauses come out at least as long as asked. The trace is the waveform as it was asked for.
    fn play(&mut self, waveform: &Waveform) -> Result<Trace> {
        let bytes = bytes_of(waveform, self.bit)?;
        let (frame, slack) = (self.bit * 10, self.bit / 2);
        let mut position = Time::ZERO;
        for burst in bytes.chunk_by(|earlier, later| later.0 - earlier.0 < frame + slack) {
            self.wait(Instant::now(), burst[0].0 - position)?;
            for piece in burst.chunks(LONGEST_BURST) {
                let start = Instant::now();
                self.write(&piece.iter().map(|byte| byte.1).collect::<Vec<u8>>())?;
                // Many USB ports report a flush as done while the bytes are still in the chip.
                self.wait(start, frame * piece.len() as i64 + PORT_LATENCY)?;
            }
            position = burst[burst.len() - 1].0 + frame;
        }
        self.wait(Instant::now(), waveform.length() - position)?;
        Ok(Trace::from_waveform(waveform))
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

/// The 8N1 bytes that make up a waveform, each with the time of its start edge.
fn bytes_of(waveform: &Waveform, bit: Time) -> Result<Vec<(Time, u8)>> {
    let (mut bytes, mut rest) = (Vec::new(), waveform.toggles());
    while let [start, after @ ..] = rest {
        let not_uart = || {
            let cause = format!("the waveform is not 8N1 at {:.0} baud", 1.0 / bit.seconds());
            Error::new(cause, "A serial port sends only whole bytes. Use the device ftdi for other timing.")
                .at(start.stamp())
        };
        let inside = after.partition_point(|time| *time < *start + bit.scaled(9.5));
        // Bit n is the level during the nth bit time. Each edge flips all the bits from its own on.
        let (mut levels, mut last_place) = (0u16, 0.0);
        for time in &after[..inside] {
            let exact = (*time - *start).seconds() / bit.seconds();
            if (exact - exact.round()).abs() > 0.25 || exact.round() == last_place {
                return Err(not_uart());
            }
            last_place = exact.round();
            levels ^= u16::MAX << last_place as u32;
        }
        if levels >> 9 & 1 == 0 {
            return Err(not_uart());
        }
        bytes.push((*start, (levels >> 1) as u8));
        rest = &after[inside..];
    }
    Ok(bytes)
}

/// On Windows a port is no file, so only the system's list tells that it is there.
fn is_present(path: &str, listed: impl FnOnce() -> Vec<String>) -> bool {
    let name = path.trim_start_matches(r"\\.\");
    std::path::Path::new(path).exists() || listed().iter().any(|port| port.eq_ignore_ascii_case(name))
}

fn listed_ports() -> Vec<String> {
    super::list::serial_ports().unwrap_or_default().into_iter().map(|port| port.port_name).collect()
}

fn refusal(error: &serialport::Error, is_present: bool) -> Error {
    use std::io::ErrorKind::{NotFound, PermissionDenied};
    match error.kind() {
        serialport::ErrorKind::Io(PermissionDenied) => Error::new(
            "no permission to open the serial port",
            "Join the group that owns it (on Debian: sudo adduser $USER dialout) and log in again.",
        ),
        // The library gives one kind for a port that is locked and for one that is gone.
        serialport::ErrorKind::NoDevice if is_present => Error::new(
            "the serial port is in use by another program",
            "Close that program, such as a serial monitor.",
        ),
        serialport::ErrorKind::NoDevice | serialport::ErrorKind::Io(NotFound) => {
            Error::new("no such serial port", "`lcdscope devices` lists the ports.")
        }
        _ => Error::new(format!("cannot open it as a serial port: {error}"), "`lcdscope devices` lists the ports."),
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_decoder::ProtocolId;

    use super::*;
    use crate::testing::{Pulses, uart};

    const BIT: Time = Time::ps(104_166_667);

    #[test]
    fn every_byte_is_recovered_from_its_waveform() {
        let all: Vec<u8> = (0..=255).collect();
        let bytes = bytes_of(&uart(&all, 9600.0), BIT).unwrap();
        assert_eq!(bytes, all.iter().map(|byte| (BIT * 10 * i64::from(*byte), *byte)).collect::<Vec<_>>());
    }

    #[test]
    fn what_is_not_uart_is_refused() {
        let mut long_low = Waveform::new();
        long_low.hold(false, Time::ms(5)).hold(true, Time::ms(1));
        for wire in [Pulses::USUAL.frames([0x41u32]), uart(b"U", 11_000.0), long_low] {
            assert_eq!(bytes_of(&wire, BIT).unwrap_err().cause(), "the waveform is not 8N1 at 9600 baud");
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn bytes_reach_a_pseudo_terminal_and_pauses_are_kept() {
        use std::io::Read;

        let (mut far_end, near_end) = serialport::TTYPort::pair().unwrap();
        let spec = format!("serial:{}", near_end.name().unwrap());
        let options = DeviceOptions::for_protocol(ProtocolId::STX_UART);
        let mut port = crate::device::open(&spec, &options).unwrap();
        let mut wire = uart(b"\x82", 9600.0);
        wire.hold(true, Time::ms(40)).append(&uart(b"Hallo\n\r\0\xff", 9600.0));
        let start = Instant::now();
        port.play(&wire).unwrap();
        assert!(start.elapsed().as_secs_f64() >= wire.length().seconds());
        let mut received = [0; 10];
        far_end.read_exact(&mut received).unwrap();
        assert_eq!(&received, b"\x82Hallo\n\r\0\xff");
        assert!(crate::device::open(&spec, &options).err().unwrap().cause().contains("in use"));
    }

    #[test]
    fn a_windows_port_that_is_listed_but_will_not_open_is_in_use() {
        let denied = serialport::Error::new(serialport::ErrorKind::NoDevice, "Access is denied.");
        let cause = |path: &str| refusal(&denied, is_present(path, || vec!["COM3".to_owned()])).cause().to_owned();
        assert!(cause("com3").contains("in use") && cause(r"\\.\COM3").contains("in use"));
        assert_eq!(cause("COM4"), "no such serial port");
    }

    #[test]
    fn a_missing_port_and_a_pulse_protocol_are_told_apart() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tty").display().to_string();
        let cause = |protocol| {
            Serial::open(&path, &DeviceOptions::for_protocol(protocol)).err().unwrap().cause().to_owned()
        };
        assert_eq!(cause(ProtocolId::STX_ARDUINO), "no such serial port");
        assert_eq!(cause(ProtocolId::STX_PULSE), "a serial port cannot make the pulses of stx-pulse");
    }
}
