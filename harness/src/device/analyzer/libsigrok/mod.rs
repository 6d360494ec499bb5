//! The only code that calls libsigrok.
//!
//! The bindings in `sigrok-sys` were frozen from an older header. Against 0.5.2 they are right for what is used here:
//! the configuration keys, packet types up to `SR_DF_LOGIC`, and the packet, logic and driver structs. Keep away from
//! analog and frame packets, the header's time, their logging, and every `gboolean`, which they make one byte wide.
#![expect(unsafe_code, reason = "libsigrok is a C library")]

mod log;
mod settings;

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, PoisonError};

use glib_sys::{GSList, g_variant_get_uint64, g_variant_new_uint64, g_variant_unref, gboolean};
use lcdscope_decoder::{Error, Result, format_si};
use sigrok_sys::*;

use super::spec::DriverSpec;
use super::{Analyzer, Sink, check_rate};
use crate::export::Grid;
use settings::Setting;

const SAMPLERATE: u32 = Enum_sr_configkey::SR_CONF_SAMPLERATE as u32;
const LOGIC_PACKET: u16 = Enum_sr_packettype::SR_DF_LOGIC as u16;
const LOGIC_CHANNEL: c_int = Enum_sr_channeltype::SR_CHANNEL_LOGIC as c_int;

unsafe extern "C" {
    /// With the `gboolean` of four bytes that the library has.
    fn sr_dev_channel_enable(channel: *mut Struct_sr_channel, state: gboolean) -> c_int;
}

/// libsigrok keeps its drivers' state in globals, so there can be one context at a time.
static LIBRARY: Mutex<()> = Mutex::new(());

/// What must be given back to libsigrok. Each pointer is null or valid.
struct Handles {
    context: *mut Struct_sr_context,
    device: *mut Struct_sr_dev_inst,
    session: *mut Struct_sr_session,
}

impl Drop for Handles {
    fn drop(&mut self) {
        // SAFETY: each handle came from libsigrok, and is released once, before the one that it depends on.
        unsafe {
            if !self.session.is_null() {
                sr_session_destroy(self.session);
            }
            if !self.device.is_null() {
                sr_dev_close(self.device);
            }
            if !self.context.is_null() {
                sr_exit(self.context);
            }
        }
    }
}

struct Feed<'a> {
    sink: &'a mut dyn Sink,
    session: *mut Struct_sr_session,
    outcome: Option<Result<()>>,
}

/// Streams samples into `sink` until it has had enough or the device stops.
pub(in crate::device) fn acquire(analyzer: &Analyzer, sink: &mut dyn Sink) -> Result<()> {
    let _only_user = LIBRARY.lock().unwrap_or_else(PoisonError::into_inner);
    log::begin();
    stream(&DriverSpec::parse(&analyzer.driver)?, Grid::new(analyzer.samplerate)?, sink).map_err(log::added_to)
}

fn stream(spec: &DriverSpec<'_>, wanted: Grid, sink: &mut dyn Sink) -> Result<()> {
    let settings = spec.options.iter().copied().map(Setting::new).collect::<Result<Vec<_>>>()?;
    let mut handles = Handles { context: null_mut(), device: null_mut(), session: null_mut() };
    // SAFETY: the calls are in libsigrok's documented order. A pointer is used only after the call that made it
    // succeeded, and while `handles` keeps it alive. `feed` outlives `sr_session_run`, the last call to use it.
    unsafe {
        check(sr_init(&mut handles.context), "start")?;
        let driver = find_driver(handles.context, spec.name)?;
        check(sr_driver_init(handles.context, driver), "start the driver")?;
        let device = settings::scan(driver, &settings).ok_or_else(|| {
            let remedy = "Check the cable and the USB permissions. fx2lafw also needs sigrok-firmware-fx2lafw, and a \
                          serial analyzer its port, as in ols:conn=/dev/ttyACM0.";
            Error::new(format!("the driver {} found no analyzer", spec.name), remedy)
        })?;
        check(sr_dev_open(device), "open the analyzer")?;
        handles.device = device;
        settings::apply(device, &settings)?;
        // The rates that an analyzer has depend on how many channels are on, so they come first.
        enable_only(device, sink.choose(&logic_channels(device)?)?)?;
        if sr_config_set(device, null(), SAMPLERATE, g_variant_new_uint64(wanted.hertz)) != 0 {
            let cause = format!("the analyzer cannot sample at {}", format_si(wanted.hertz as f64, "Hz"));
            return Err(Error::new(cause, "`sigrok-cli --driver NAME --show` lists its rates."));
        }

        check(sr_session_new(handles.context, &mut handles.session), "make a session")?;
        let session = handles.session;
        check(sr_session_dev_add(session, device), "use the analyzer")?;
        let feed = RefCell::new(Feed { sink, session, outcome: None });
        let feed_pointer = std::ptr::from_ref(&feed).cast_mut().cast();
        check(sr_session_datafeed_callback_add(session, Some(on_packet), feed_pointer), "take samples")?;
        check(sr_session_start(session), "start sampling")?;
        // Some drivers settle on a rate only as they start. Samples come once the session runs.
        let begun = samplerate(driver, device).and_then(|obtained| {
            check_rate(wanted, obtained)?;
            feed.borrow_mut().sink.begin(obtained)
        });
        if begun.is_err() {
            feed.borrow_mut().outcome = Some(begun);
            sr_session_stop(session);
        }
        check(sr_session_run(session), "keep sampling")?;
        feed.into_inner().outcome.unwrap_or(Ok(()))
    }
}

/// # Safety
/// `device` is open, and is the driver's.
unsafe fn samplerate(driver: *mut Struct_sr_dev_driver, device: *mut Struct_sr_dev_inst) -> Result<Grid> {
    let mut value = null_mut();
    // SAFETY: on success the value is a 64-bit number, and ours to release.
    unsafe {
        check(sr_config_get(driver, device, null(), SAMPLERATE, &mut value), "read the sample rate")?;
        let hertz = g_variant_get_uint64(value);
        g_variant_unref(value);
        Grid::new(hertz as f64)
    }
}

/// Switches on the logic channels whose bits are set in `mask`, and all others off.
///
/// # Safety
/// `device` is open.
unsafe fn enable_only(device: *mut Struct_sr_dev_inst, mask: u64) -> Result<()> {
    // SAFETY: as in `logic_channels`.
    unsafe {
        for channel in items(sr_dev_inst_channels_get(device)).into_iter().map(<*mut _>::cast::<Struct_sr_channel>)
        {
            let is_chosen = mask.checked_shr((*channel).index as u32).is_some_and(|bits| bits & 1 == 1);
            let is_needed = (*channel)._type == LOGIC_CHANNEL && is_chosen;
            check(sr_dev_channel_enable(channel, is_needed.into()), "choose the channels")?;
        }
    }
    Ok(())
}

fn check(status: c_int, action: &str) -> Result<()> {
    if status == 0 {
        return Ok(());
    }
    // SAFETY: `sr_strerror` gives a static string for any code.
    let reason = unsafe { text(sr_strerror(status)) };
    let remedy = "Check that the analyzer is not in use, and that sigrok-cli can capture from it.";
    Err(Error::new(format!("libsigrok cannot {action}: {reason}"), remedy))
}

/// # Safety
/// `string` is null or a C string.
unsafe fn text(string: *const c_char) -> String {
    // SAFETY: promised by the caller.
    if string.is_null() { String::new() } else { unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned() }
}

/// # Safety
/// `list` is null or a GLib list.
unsafe fn items(list: *mut GSList) -> Vec<*mut c_void> {
    // SAFETY: each link of such a list is null or valid.
    unsafe { std::iter::successors(list.as_ref(), |node| node.next.as_ref()).map(|node| node.data).collect() }
}

/// # Safety
/// `context` is live.
unsafe fn find_driver(context: *mut Struct_sr_context, name: &str) -> Result<*mut Struct_sr_dev_driver> {
    // SAFETY: a live context has an array of valid drivers that ends with a null.
    unsafe {
        let list = sr_driver_list(context);
        let mut drivers = (0..).map(|index| *list.add(index)).take_while(|driver| !driver.is_null());
        drivers.find(|driver| text((**driver).name) == name).ok_or_else(|| {
            Error::new(
                format!("libsigrok has no driver \"{name}\""),
                "`sigrok-cli -L` lists them; fx2lafw is the usual one.",
            )
        })
    }
}

/// # Safety
/// `device` is live.
unsafe fn logic_channels(device: *mut Struct_sr_dev_inst) -> Result<Vec<String>> {
    let mut names = Vec::new();
    // SAFETY: a live device owns a list of valid channels. Padding puts the fields read here at the same offsets
    // whichever width `enabled` has.
    unsafe {
        for channel in items(sr_dev_inst_channels_get(device)).into_iter().map(<*mut _>::cast::<Struct_sr_channel>)
        {
            if (*channel)._type == LOGIC_CHANNEL && (*channel).index == names.len() as c_int && names.len() < 64 {
                names.push(text((*channel).name));
            }
        }
    }
    if names.is_empty() {
        return Err(Error::new("the device has no logic channels", "Choose the driver of a logic analyzer."));
    }
    Ok(names)
}

unsafe extern "C" fn on_packet(
    _: *const Struct_sr_dev_inst,
    packet: *const Struct_sr_datafeed_packet,
    feed: *mut c_void,
) {
    // SAFETY: `feed` is the cell that `acquire` registered, on this thread. libsigrok passes a valid packet, and a
    // logic packet's payload points to `length` bytes.
    unsafe {
        if (*packet)._type != LOGIC_PACKET {
            return;
        }
        let logic = &*(*packet).payload.cast::<Struct_sr_datafeed_logic>();
        let mut feed = (*feed.cast::<RefCell<Feed>>()).borrow_mut();
        if feed.outcome.is_some() || logic.length == 0 || logic.unitsize == 0 {
            return;
        }
        let bytes = std::slice::from_raw_parts(logic.data.cast::<u8>(), logic.length as usize);
        let outcome = deliver(bytes, logic.unitsize.into(), feed.sink);
        if outcome.is_err() || !feed.sink.wants_more() {
            feed.outcome = Some(outcome);
            let session = feed.session;
            // Stopping may call this function again.
            drop(feed);
            sr_session_stop(session);
        }
    }
}

/// Hands samples over as runs of equal ones.
fn deliver(bytes: &[u8], unitsize: usize, sink: &mut dyn Sink) -> Result<()> {
    let value = |sample: &[u8]| sample.iter().take(8).rev().fold(0, |levels, byte| levels << 8 | u64::from(*byte));
    let mut samples = bytes.chunks_exact(unitsize).map(value).peekable();
    while let Some(levels) = samples.next() {
        let repeats = std::iter::from_fn(|| samples.next_if_eq(&levels)).count();
        sink.repeat(levels, 1 + repeats as u64)?;
    }
    Ok(())
}
