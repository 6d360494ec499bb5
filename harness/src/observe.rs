//! Reads a display off the pins that a device watched.

use lcdscope_decoder::display::{Hd44780, Screen, SegmentScreen};
use lcdscope_decoder::timing::Check;
use lcdscope_decoder::{Analysis, Error, ErrorKind, Options, ProtocolId, Result, Rom, Size, Time};

use crate::{DeviceOptions, Trace};

/// How long an adapter gets, beyond its usual pause, to show the last command.
pub(crate) fn settling_time(protocol: ProtocolId) -> Time {
    // Several scans of multiplexed digits, or a short queue of text.
    Time::ms(if protocol == ProtocolId::SEG7_PULSE { 30 } else { 12 })
}

/// The display at the end of a trace, and the timing of its bus.
pub(crate) fn observe(trace: &Trace, device: &DeviceOptions) -> Result<(Screen, Check)> {
    let mut options = Options::default();
    options.protocol_id = Some(if device.protocol_id() == ProtocolId::SEG7_PULSE {
        ProtocolId::SEG7_MUX
    } else {
        ProtocolId::HD44780
    });
    // Left to detection, inverted segments and bouncing strobes would be mended rather than found out.
    (options.common, options.glitch) = (Some(device.common), Some(Time::ZERO));
    let mut analysis = match Analysis::new(trace.capture()?, &options) {
        // Firmware that never drives its display is at fault, and the trace is not.
        Err(error) if error.kind() == ErrorKind::NoTraffic => {
            return Ok((dark(device.protocol_id())?, Check::default()));
        }
        analysis => analysis?,
    };
    let check = analysis.check(&mut ())?;
    let mut screen =
        analysis.screen().ok_or_else(|| Error::new("the pins show no display", "Check the protocol."))?;
    if let Screen::Text(text) = &mut screen {
        text.contrast = trace.contrast;
    }
    Ok((screen, check))
}

/// An adapter's display that nothing has been written to.
fn dark(protocol: ProtocolId) -> Result<Screen> {
    if protocol.is_text_adapter() {
        Ok(Screen::Text(Hd44780::new(Size::new(16, 2), Rom::A00)?.screen()))
    } else {
        Ok(Screen::Segments(SegmentScreen::new([0; 4])))
    }
}
