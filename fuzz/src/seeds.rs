//! Each target's first inputs, made from the project's own samples into the folder that `LCDSCOPE_SEEDS` names.

use std::io::Cursor;
use std::path::Path;

use lcdscope_decoder::timing::Profile;
use lcdscope_decoder::{Analysis, Content, Event, Format, Frame, Level, Options, ProtocolId, Role, Time};
use lcdscope_harness::script::{Player, Script};
use lcdscope_harness::{DeviceOptions, Trace, device, export};

use crate::files::SEPARATOR;
use crate::links::{self, encode_delay};
use crate::protocols::{DATA, LAST};

macro_rules! sample {
    ($name:literal) => {
        include_bytes!(concat!("../../captures/", $name))
    };
}

const MOST_EDGES: usize = 160;

fn script(text: &[u8]) -> Script {
    let lines = String::from_utf8_lossy(text).into_owned();
    Script::parse(
        "seed",
        &lines.lines().filter(|line| !line.starts_with("protocol")).collect::<Vec<_>>().join("\n"),
    )
    .expect("a sample")
}

fn sent(text: &[u8], protocol: ProtocolId) -> Trace {
    script(text).synthesize_for(protocol).expect("a sample").0
}

fn played(text: &[u8], protocol: ProtocolId) -> Trace {
    let mut options = DeviceOptions::for_protocol(protocol);
    options.startup = Time::ms(35);
    let mut adapter = device::open("emu", &options).expect("our firmware");
    let mut player = Player::new(adapter.as_mut(), &options).expect("our firmware");
    player.play(&script(text)).and_then(|_| player.trace().cloned()).expect("a sample")
}

/// In the link targets' form, once for each way of decoding.
fn as_edges(trace: &Trace, roles: &[Role]) -> Vec<Vec<u8>> {
    let pin = |channel: u32| {
        roles
            .iter()
            .position(|role| role.name().eq_ignore_ascii_case(&trace.channels[channel as usize]))
            .expect("a role")
    };
    let (initial, rest) = trace.edges.split_at(trace.channels.len());
    let levels: u16 = initial.iter().map(|edge| u16::from(edge.level == Level::High) << pin(edge.channel)).sum();
    let (mut bytes, mut now) = (levels.to_le_bytes().to_vec(), trace.span.start);
    for edge in rest.iter().take(MOST_EDGES) {
        bytes.push(pin(edge.channel) as u8);
        bytes.extend(encode_delay(edge.time - std::mem::replace(&mut now, edge.time)));
    }
    [0x00, 0x01, 0x02, 0x87, 0x27].map(|settings| [&[settings], &bytes[..]].concat()).to_vec()
}

/// Two bytes for each frame, after some of settings.
fn as_frames(head: &[u8], trace: &Trace, protocol: ProtocolId) -> Vec<u8> {
    let (mut options, mut events) = (Options::default(), Vec::<Event>::new());
    options.protocol_id = Some(protocol);
    trace.capture().and_then(|capture| Analysis::new(capture, &options)?.run(&mut events)).expect("a sample");
    let bytes = events.iter().filter_map(|event| match event.content {
        Content::Frame(Frame::Strobe { value, data, .. }) => Some([data.into(), value]),
        Content::Frame(frame) => frame.value().map(|value| (value as u16).to_be_bytes()),
        _ => None,
    });
    head.iter().copied().chain(bytes.take(100).flatten()).collect()
}

/// Set-ups and a little data for several families of chips, each for every pair. `+` marks data, and `.` a last word.
fn conversations() -> Vec<Vec<u8>> {
    const TEXTS: [&str; 10] = [
        "33 32 28 0C 01 06 80 +48 +69 C0 +21 40 +0E.",
        "AE A8 1F D3 00 8D 14 20 00 A1 C8 DA 02 AF 21 00 7F 22 00 03 +FF +81 +7E.",
        "E2 A2 2F 81 20 EB C4 AF B1 10 04 +FF +81 21 13 20 0C 80 40 +7E.",
        "01. 11. 3A +55. 36 +60. 29. 2A +00 +01 +00 +02. 2B +00 +00 +00 +01. 2C +F8 +00 +07 +E0 +00 +1F.",
        "78 00 AE A8 3F 8D 14 AF B0. 78 40 FF 81.",
        "70 E2 EB AF B0. 72 FF 81.",
        "4E 3C 38 2C 28 2C 28 8C 88 0C 08 CC C8 4D 49 8D 89.",
        "40 00 00. 40 09 18. 40 09 1C. 40 09 18. 40 12 80.",
        "0C 01. 09 FF. 0B 07. 01 05. 02 83.",
        "40. C0 3F 06 5B 4F. 8F.",
    ];
    let word = |word: &str| {
        let flags = if word.starts_with('+') { DATA } else { 0 } | if word.ends_with('.') { LAST } else { 0 };
        [flags, u8::from_str_radix(word.trim_matches(['+', '.']), 16).expect("a byte")]
    };
    let pairs = 0..Options::default().registry.pairs().count() as u8;
    pairs
        .flat_map(|pair| TEXTS.map(|text| [pair, 0].into_iter().chain(text.split(' ').flat_map(word)).collect()))
        .collect()
}

fn exported(trace: &Trace, format: Format, rate: f64) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    export::write(trace, format, Some(rate), &mut file).expect("a sample");
    file.into_inner()
}

fn seeds(target: &str) -> Vec<Vec<u8>> {
    let hallo = |protocol: ProtocolId| sent(sample!("hallo.lcd"), protocol);
    let graphic = |protocol: ProtocolId| sent(sample!("graphic.lcd"), protocol);
    let samples = || {
        hallo(ProtocolId::STX_PULSE)
            .edges
            .iter()
            .take(60)
            .flat_map(|edge| [u8::from(edge.level == Level::High); 4])
            .collect::<Vec<_>>()
    };
    let with_samples = |head: &str| [head.as_bytes(), &[SEPARATOR], &samples()].concat();
    match target {
        "sigrok" => vec![
            sample!("hallo.sr").to_vec(),
            exported(&sent(b"print \"a\"\nwait 2s", ProtocolId::STX_UART), Format::Sigrok, 1e6),
            with_samples("[device 1]\ncapturefile=logic-1\nsamplerate=200 kHz\nprobe1=DATA\nprobe2=x\nunitsize=1\n"),
            with_samples("[device 1]\nsamplerate=1 MHz\ntotal analog=1\nanalog1=CH1\n"),
        ],
        "dsview" => vec![with_samples("[header]\ndevice mode = 0\ntotal samples = 900\ntotal probes = 1\ntotal blocks = 1\nsamplerate = 1 MHz\nprobe0 = a\n")],
        "saleae" => {
            let times: Vec<u8> = hallo(ProtocolId::STX_PULSE).edges[1..53].iter().flat_map(|edge| edge.time.seconds().to_le_bytes()).collect();
            let body = [&0_f64.to_le_bytes()[..], &1_f64.to_le_bytes(), &52_u64.to_le_bytes(), &times].concat();
            let chunked = [&[1, 0, 0, 0, 0, 0, 0, 0][..], &1_u64.to_le_bytes(), &[1, 0, 0, 0], &1e6_f64.to_le_bytes(), &body].concat();
            vec![[&[0; 8][..], &[1, 0, 0, 0], &body].concat(), chunked]
        }
        "csv" => vec![
            sample!("printf.csv").to_vec(),
            b"; Channels (2/8): a, b\n; Samplerate: 625 kHz\nmicroseconds,logic,logic\n1,1,0\n2,1,0\n9,0,1\n".to_vec(),
            b"; Samplerate: 1 MHz\nlogic\n1\n1\n1\n1\n0\n0\n0\n1\n".to_vec(),
            b"X,CH1,Start,Increment,\nSequence,Volt,-1e-3,4e-8\n0,0.1,\n1,3.2,\n2,0.0,\n".to_vec(),
            b"Title\r\n\"Zeit (ms)\";\"Data[Hex]\"\r\n0,5;1F\r\n1,5;00\r\n".to_vec(),
            b"Time [s],A\n2026-01-30T14:06:09.197352115+00:00,1\n2026-01-30T14:06:09.2+00:00,0\n".to_vec(),
        ],
        "vcd" => vec![
            sample!("arduino.vcd").to_vec(),
            b"$scope module m $end $var reg 4 # p [3:0] $end $var real 1 r v $end $upscope $end $enddefinitions $end $dumpvars bx # $end #3 b1z # r1.5 r #7.5".to_vec(),
        ],
        "raw" => vec![[&[1, 7], &samples()[..]].concat()],
        "pulse" => [as_edges(&sent(sample!("glyphs.lcd"), ProtocolId::STX_PULSE), links::WIRE), as_edges(&sent(sample!("digits.lcd"), ProtocolId::SEG7_PULSE), links::WIRE)].concat(),
        "uart" => as_edges(&sent(sample!("glyphs.lcd"), ProtocolId::STX_UART), links::WIRE),
        "i2c" => as_edges(&graphic(ProtocolId::UC1601_I2C), links::I2C),
        "spi" => [as_edges(&graphic(ProtocolId::UC1601_SPI), links::SPI), as_edges(&graphic(ProtocolId::UC1601_SPI3), links::SPI)].concat(),
        "parallel" => [as_edges(&played(sample!("hallo.lcd"), ProtocolId::STX_PULSE), links::PARALLEL), as_edges(&graphic(ProtocolId::UC1601_8080), links::PARALLEL)].concat(),
        "multiplex" => as_edges(&played(b"number 1234 1", ProtocolId::SEG7_PULSE), links::MULTIPLEX),
        "protocols" => conversations(),
        "detection" => {
            let sets = [(0, "pulse"), (0, "uart"), (1, "i2c"), (3, "spi"), (4, "parallel"), (5, "multiplex")];
            let named_or_not = |pins: u8, seed: Vec<u8>| [pins, pins | 8].map(|first| [&[first], &seed[..]].concat());
            sets.into_iter().flat_map(|(pins, link)| seeds(link).into_iter().flat_map(move |seed| named_or_not(pins, seed))).collect()
        }
        "text_commands" => (0..).zip([ProtocolId::STX_PULSE, ProtocolId::STX_UART]).map(|(index, protocol)| as_frames(&[index], &sent(sample!("glyphs.lcd"), protocol), protocol)).collect(),
        "hd44780" => vec![[16, 2, 0, 0x28, 0, 0x0C].into_iter().chain(sample!("hallo.lcd").iter().flat_map(|&code| [1, code])).collect()],
        "uc1601" => vec![as_frames(&[0], &graphic(ProtocolId::UC1601_8080), ProtocolId::UC1601_8080)],
        "script" => [&sample!("glyphs.lcd")[..], sample!("digits.lcd"), sample!("graphic.lcd"), sample!("too-fast.lcd"), include_bytes!("../../harness/tests/scripts/every-command.lcd")].map(<[u8]>::to_vec).to_vec(),
        "profile" => ["measured", "manual"].into_iter().filter_map(Profile::built_in).map(|text| text.as_bytes().to_vec()).collect(),
        "intel_hex" => vec![include_bytes!("../../harness/firmware/seg7-pulse-anode.ihx").to_vec(), vec![0x34, 0x2F, 0x83, 0x01, 0x00, 0x30]],
        _ => panic!("there are no seeds for {target}"),
    }
}

pub fn plant(target: &str) {
    let Some(folder) = std::env::var_os("LCDSCOPE_SEEDS") else { return };
    for (number, seed) in seeds(target).iter().enumerate() {
        std::fs::write(Path::new(&folder).join(format!("seed-{number}")), seed)
            .expect("the corpus folder takes files");
    }
}
