//! Written captures, read back by our own readers and by sigrok's.

use std::io::Cursor;
use std::process::Command;

use lcdscope_decoder::{Capture, Edge, Format, ProtocolId, ReadOptions, Span, Time};
use lcdscope_harness::{DeviceOptions, Trace, Waveform, device, export};

const FORMATS: [Format; 3] = [Format::Sigrok, Format::Csv, Format::Vcd];

fn bytes(trace: &Trace, format: Format, samplerate: Option<f64>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    export::write(trace, format, samplerate, &mut file).unwrap();
    file.into_inner()
}

fn read_back(bytes: Vec<u8>) -> (Capture, Vec<Edge>) {
    let mut capture = Capture::from_bytes("written", bytes, &ReadOptions::default()).unwrap();
    let mut edges = Vec::new();
    while capture.read(&mut edges).unwrap() {}
    (capture, sorted(edges))
}

fn sorted(mut edges: Vec<Edge>) -> Vec<Edge> {
    edges.sort_by_key(|edge| (edge.time, edge.channel));
    edges
}

fn pulse(before: Time, low: Time, after: Time) -> Trace {
    Trace::from_waveform(Waveform::new().hold(true, before).hold(false, low).hold(true, after))
}

/// Thirteen channels, and long enough for several chunks of a session at 16 MHz.
fn multiplexing() -> Trace {
    device::open("emu", &DeviceOptions::for_protocol(ProtocolId::SEG7_PULSE)).unwrap().restart().unwrap().unwrap()
}

#[test]
fn every_format_gives_back_the_channels_rate_edges_and_length() {
    let trace = multiplexing();
    for format in FORMATS {
        let (capture, edges) = read_back(bytes(&trace, format, Some(16e6)));
        let header = capture.header();
        assert_eq!((header.format, header.samplerate, capture.span()), (format, Some(16e6), trace.span));
        assert!(header.channels.iter().map(|channel| &channel.name).eq(&trace.channels), "{format}");
        assert_eq!(edges, sorted(trace.edges.clone()), "{format}");
    }
}

#[test]
fn a_uart_in_a_vcd_is_rounded_as_far_as_its_rate_allows() {
    for (baud, timescale, rise) in
        [(9600.0, "100 ns", 109_200), (115_200.0, "10 ns", 13_680), (3e6, "100 ps", 5333)]
    {
        let file = bytes(&pulse(Time::us(5), Time::from_seconds(1.0 / baud), Time::us(9)), Format::Vcd, None);
        assert!(String::from_utf8_lossy(&file).contains(&format!("$timescale {timescale} $end")), "{baud}");
        assert_eq!(read_back(file).1[2].time.picos() / 1000, rise, "{baud}");
    }
}

#[test]
fn without_a_rate_text_formats_are_exact_and_a_session_picks_one() {
    let trace = pulse(Time::us(5), Time::ns(104_167), Time::us(9));
    for format in [Format::Csv, Format::Vcd] {
        let (capture, edges) = read_back(bytes(&trace, format, None));
        assert_eq!((capture.header().samplerate, edges), (None, trace.edges.clone()), "{format}");
    }
    let rate = |trace| read_back(bytes(trace, Format::Sigrok, None)).0.header().samplerate;
    assert_eq!(rate(&trace), Some(8e6));
    assert_eq!(rate(&pulse(Time::us(5), Time::us(104), Time::us(9))), Some(1e6));
}

#[test]
fn edges_move_to_the_nearest_sample() {
    let trace = pulse(Time::us(14), Time::us(22), Time::us(24));
    for format in FORMATS {
        let times: Vec<Time> = read_back(bytes(&trace, format, Some(1e5))).1.iter().map(|edge| edge.time).collect();
        assert_eq!(times, [0, 10, 40].map(Time::us), "{format}");
    }
}

#[test]
fn only_csv_keeps_a_negative_start() {
    let mut trace = pulse(Time::us(10), Time::us(20), Time::us(10));
    trace.edges.iter_mut().for_each(|edge| edge.time += Time::us(-15));
    trace.span = Span::new(Time::us(-15), Time::us(25));
    for (format, fall) in [(Format::Sigrok, 10), (Format::Vcd, 10), (Format::Csv, -5)] {
        assert_eq!(read_back(bytes(&trace, format, None)).1[1].time, Time::us(fall), "{format}");
    }
}

#[test]
fn a_failed_save_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let days = pulse(Time::us(1), Time::us(1), Time::ms(200_000_000));
    for (name, expected) in
        [("long.sr", "too many samples"), ("x.png", "no capture format"), ("no/x.csv", "cannot write")]
    {
        let message = export::save(&days, folder.path().join(name), None).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(expected), "{message}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
#[ignore = "needs sigrok-cli"]
fn sigrok_reads_a_session_edge_for_edge() {
    let (folder, trace) = (tempfile::tempdir().unwrap(), multiplexing());
    let path = folder.path().join("digits.sr");
    export::save(&trace, &path, Some(16e6)).unwrap();
    let output = Command::new("sigrok-cli").arg("-i").arg(&path).args(["-O", "vcd"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(read_back(output.stdout).1, sorted(trace.edges));
}
