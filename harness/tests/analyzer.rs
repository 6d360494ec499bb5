//! Capturing through libsigrok, from its `demo` driver.

use std::io::Cursor;
use std::sync::atomic::AtomicBool;

use lcdscope_decoder::{Result, Time};
use lcdscope_harness::device::Analyzer;

fn capture(driver: &str) -> Result<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    Analyzer::new(driver, 2e6).capture(Time::ms(20), &AtomicBool::new(false), &mut file)?;
    Ok(file.into_inner())
}

#[cfg(feature = "sigrok")]
#[test]
fn the_demo_driver_gives_a_session_of_the_asked_length() {
    use lcdscope_decoder::{Capture, ReadOptions};

    let mut capture = Capture::from_bytes("demo", capture("demo").unwrap(), &ReadOptions::default()).unwrap();
    let mut edges = Vec::new();
    while capture.read(&mut edges).unwrap() {}
    let header = capture.header();
    assert_eq!((header.samplerate, header.channels.len(), &*header.channels[7].name), (Some(2e6), 8, "D7"));
    assert_eq!(capture.span().end, Time::ms(20));
    assert!(edges.len() > 1000);
}

#[cfg(feature = "sigrok")]
#[test]
fn an_unknown_driver_is_named() {
    assert_eq!(capture("nonesuch").unwrap_err().cause(), "libsigrok has no driver \"nonesuch\"");
}

#[cfg(not(feature = "sigrok"))]
#[test]
fn without_the_feature_the_error_says_how_to_get_it() {
    assert!(capture("demo").unwrap_err().remedy().contains("--features sigrok"));
}
