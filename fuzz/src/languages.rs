//! What users write: scripts, limit profiles and firmware images.

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::{Profile, Rule};
use lcdscope_decoder::{ProtocolId, Registry, Time};
use lcdscope_harness::device::Emulated;
use lcdscope_harness::script::Script;
use lcdscope_harness::{Device, DeviceOptions, Image, Waveform};

pub fn script(data: &[u8]) {
    let script = match Script::parse("fuzz", &String::from_utf8_lossy(data)) {
        Ok(script) => script,
        Err(error) => return assert!(error.to_string().starts_with("fuzz: line ")),
    };
    let printed = script.to_string();
    assert_eq!(Script::parse("printed", &printed).expect("a printed script parses").to_string(), printed);
    if let Ok((trace, _)) = script.synthesize_for(script.protocol_id().unwrap_or(ProtocolId::STX_PULSE)) {
        trace.capture().expect("its edges are in order");
    }
}

pub fn profile(data: &[u8]) {
    let profile = match Profile::from_toml("fuzz", &String::from_utf8_lossy(data)) {
        Ok(profile) => profile,
        Err(error) => return assert!(error.to_string().starts_with("fuzz: line ")),
    };
    for protocol in Registry::default().protocols().into_iter().filter(|protocol| protocol.is_adapter()) {
        assert!(profile.narrowed(0.02).idle_for(protocol, Work::Shift(255)).is_none_or(|need| need >= Time::ZERO));
        for limit in Rule::ALL.iter().map(|&rule| profile.limit_for(protocol, rule)) {
            assert!(limit.min.zip(limit.max).is_none_or(|(min, max)| min <= max));
        }
    }
}

/// A file, or else a program, which is given its records here so that checksums do not keep the fuzzer out.
pub fn intel_hex(data: &[u8]) {
    let record = |(index, bytes): (usize, &[u8])| {
        let words = bytes.iter().enumerate().map(|(place, byte)| if place % 2 == 1 { byte & 0x3F } else { *byte });
        let mut record: Vec<u8> =
            [bytes.len() as u8, (index >> 4) as u8, (index << 4) as u8, 0].into_iter().chain(words).collect();
        record.push(record.iter().fold(0, |sum: u8, byte| sum.wrapping_sub(*byte)));
        record.iter().fold(":".to_owned(), |line, byte| line + &format!("{byte:02X}")) + "\n"
    };
    let text = match data {
        [b':', ..] => String::from_utf8_lossy(data).into_owned(),
        _ => data.chunks(16).enumerate().map(record).collect::<String>() + ":00000001FF\n",
    };
    let mut options = DeviceOptions::default();
    options.startup = Time::us(600);
    let mut wire = Waveform::new();
    wire.hold(true, Time::us(20)).hold(false, Time::us(200)).hold(true, Time::us(300));
    if let Ok(trace) = Image::from_hex("fuzz", &text).and_then(|image| Emulated::new(image, &options)?.play(&wire))
    {
        trace.capture().expect("its edges are in order");
    }
}
