//! Reads a display off the pins that a device watched.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::Check;
use lcdscope_decoder::{Analysis, Error, Options, Protocol, Result, Time};

use crate::{DeviceOptions, Trace};

/// How long an adapter gets, beyond its usual pause, to show the last command.
pub(crate) fn settling_time(protocol: Protocol) -> Time {
    // Several scans of multiplexed digits, or a short queue of text.
    Time::ms(if protocol == Protocol::Seg7Pulse { 30 } else { 12 })
}

/// The display at the end of a trace, and the timing of its bus.
pub(crate) fn observe(trace: &Trace, device: &DeviceOptions) -> Result<(Screen, Check)> {
    let mut options = Options::default();
    options.protocol =
        Some(if device.protocol == Protocol::Seg7Pulse { Protocol::Seg7Mux } else { Protocol::Hd44780 });
    // Left to detection, inverted segments and bouncing strobes would be mended rather than found out.
    (options.common, options.glitch) = (Some(device.common), Some(Time::ZERO));
    let mut analysis = Analysis::new(trace.capture()?, &options)?;
    let check = analysis.check(&mut ())?;
    let mut screen =
        analysis.screen().ok_or_else(|| Error::new("the pins show no display", "Check the protocol."))?;
    if let Screen::Text(text) = &mut screen {
        text.contrast = trace.contrast;
    }
    Ok((screen, check))
}
