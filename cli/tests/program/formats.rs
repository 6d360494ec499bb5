//! One capture in every form that people bring gives the same screen, with no flag.

use std::io::{Cursor, Write};

use crate::Desk;

/// "Hi" on `stx-pulse`, as the microsecond of each toggle, and the end.
fn toggles() -> (Vec<u32>, u32) {
    let (mut toggles, mut now) = (Vec::new(), 0);
    for frame in [0x121, 0x048, 0x069] {
        let bits = (0..12).rev().flat_map(|bit| if frame >> bit & 1 == 1 { [70, 20] } else { [20, 70] });
        for length in [1000, 200].into_iter().chain(bits) {
            now += length;
            toggles.push(now);
        }
    }
    (toggles, now + 1000)
}

/// Each change with its level, from the initial one to a last row that repeats it.
fn changes() -> Vec<(u32, u32)> {
    let (toggles, end) = toggles();
    [0].into_iter().chain(toggles).zip([1, 0].into_iter().cycle()).chain([(end, 1)]).collect()
}

/// At 1 MHz.
pub fn samples() -> Vec<u8> {
    changes().windows(2).flat_map(|pair| vec![pair[0].1 as u8; (pair[1].0 - pair[0].0) as usize]).collect()
}

fn by_change(head: &str, row: impl Fn(f64, u32) -> String) -> Vec<u8> {
    changes()
        .into_iter()
        .fold(head.to_owned(), |text, (micros, level)| text + &row(micros.into(), level))
        .into_bytes()
}

fn by_sample(head: &str, row: impl Fn(usize, u8) -> String) -> Vec<u8> {
    samples()
        .into_iter()
        .enumerate()
        .fold(head.to_owned(), |text, (index, level)| text + &row(index, level))
        .into_bytes()
}

fn volts(index: usize, level: u8) -> f32 {
    f32::from(level) * 3.3 + (index * 7919 % 41) as f32 / 200.0
}

pub fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub const METADATA: &[u8] =
    b"[device 1]\ncapturefile=logic-1\ntotal probes=1\nsamplerate=1 MHz\nprobe1=D0\nunitsize=1\n";

fn saleae(version: u32) -> Vec<u8> {
    let (toggles, end) = toggles();
    let mut file = [&b"<SALEAE>"[..], &version.to_le_bytes(), &0_u32.to_le_bytes()].concat();
    file.extend((version == 1).then_some(1_u64.to_le_bytes()).into_iter().flatten().chain(1_u32.to_le_bytes()));
    file.extend(
        (version == 1).then_some(1e6).into_iter().chain([0.0, f64::from(end) / 1e6]).flat_map(f64::to_le_bytes),
    );
    file.extend((toggles.len() as u64).to_le_bytes());
    file.into_iter().chain(toggles.iter().flat_map(|&micros| (f64::from(micros) / 1e6).to_le_bytes())).collect()
}

fn forms() -> Vec<(&'static str, Vec<u8>)> {
    let samples = samples();
    let plain =
        String::from_utf8(by_change("Time [s],Data\n", |t, level| format!("{:.6},{level}\n", t / 1e6))).unwrap();
    let wide: Vec<u8> = samples.iter().flat_map(|level| [0, 0, 0, 0, level << 1]).collect();
    let analog: Vec<u8> =
        samples.iter().enumerate().flat_map(|(index, &level)| volts(index, level).to_le_bytes()).collect();
    let packed: Vec<u8> =
        samples.chunks_exact(8).map(|eight| eight.iter().rev().fold(0, |byte, level| byte << 1 | level)).collect();
    let dsl = format!(
        "[version]\nversion = 2\n[header]\ndevice mode = 0\ntotal samples = {}\ntotal probes = 1\ntotal blocks = 1\nsamplerate = 1 MHz\nprobe3 = W\n",
        samples.len()
    );
    let names: Vec<String> = (1..=11).map(|number| format!("logic-1-{number}")).collect();
    let mut chunked: Vec<(&str, &[u8])> =
        names.iter().map(String::as_str).zip(samples.chunks(samples.len().div_ceil(11))).rev().collect();
    chunked.extend([("metadata", METADATA), ("version", b"2")]);
    let vcd_head = "$timescale 10 ns $end $scope module top $end $var reg 4 # port [3:0] $end $upscope $end $enddefinitions $end $dumpvars bx # $end\n";
    vec![
        ("sr version 1", archive(&[("version", b"1"), ("metadata", METADATA), ("logic-1", &samples)])),
        ("sr in chunks out of order", archive(&chunked)),
        (
            "sr with five bytes a sample",
            archive(&[
                ("version", b"2"),
                ("logic-1-1", &wide),
                (
                    "metadata",
                    b"[device 1]\ncapturefile = logic-1\n samplerate = 1 mHz\nprobe34 = w\nunitsize = 5\n",
                ),
            ]),
        ),
        (
            "sr analog",
            archive(&[
                ("version", b"2"),
                ("analog-1-1-1", &analog),
                ("metadata", b"[device 1]\nsamplerate=1MHz\ntotal analog=1\nanalog1=CH1\n"),
            ]),
        ),
        ("dsl", archive(&[("header", dsl.as_bytes()), ("L-3/0", &packed)])),
        ("saleae binary 0", saleae(0)),
        ("saleae binary 1", saleae(1)),
        ("vcd with a vector", by_change(vcd_head, |t, level| format!("#{}\nb{level}0 #\n", t * 100.0))),
        (
            "sigrok csv",
            by_sample("; Channels (1/8): D3\n; Samplerate: 1 MHz\nlogic\n", |_, level| format!("{level}\n")),
        ),
        (
            "sigrok csv with wrong times",
            by_change(
                "; CSV generated by libsigrok 0.5.2\n; Samplerate: 625 kHz\nmicroseconds,logic\n",
                |t, level| format!("{},{level}\n", (t * 0.625) as u32 + 1),
            ),
        ),
        (
            "logic 1 packed",
            by_change("Time[s], Data[Hex]\n", |t, level| format!("{:.15}, {:X}\n", t / 1e6, level * 0x10 + 0xA)),
        ),
        (
            "logic 2 iso times",
            by_change("Time [s],SER\n", |t, level| {
                format!("2026-01-30T14:06:09.{:09}+00:00,{level}\n", t as u32 * 1000)
            }),
        ),
        (
            "waveforms",
            by_sample("#Sample rate: 1e+06Hz\n\nTime (s),Bus,DIO 0\n", |index, level| {
                format!("{:e},h{index:X},{level}\n", index as f64 / 1e6 - 0.002)
            }),
        ),
        (
            "rigol",
            by_sample("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.2e-03,1.0e-06\n", |index, level| {
                format!("{index},{:e},{:e},\n", volts(index, level), volts(index, 0) / 10.0)
            }),
        ),
        ("byte-order mark and CR LF", format!("\u{feff}{}", plain.replace('\n', "\r\n")).into_bytes()),
        ("old Mac line ends", plain.replace('\n', "\r").into_bytes()),
        (
            "utf-16 with tabs",
            format!("\u{feff}{}", plain.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        ("semicolons and decimal commas", plain.replace(',', ";").replace('.', ",").into_bytes()),
        (
            "quotes, a title and empty rows",
            by_change("My capture,\n,\n\"TIME (ms)\",\"a, b\"\n", |t, level| {
                format!("\"{}\",\"{level}\"\n,\n", t / 1e3)
            }),
        ),
        (
            "a legacy micro sign",
            [&b"Zeit in \xB5s;Dr\xE4hte\n"[..], &by_change("", |t, level| format!("{t};{level}\n"))].concat(),
        ),
    ]
}

#[test]
fn every_form_gives_the_same_screen_from_a_file_and_from_a_pipe() {
    let desk = Desk::new();
    for (form, bytes) in forms() {
        for ran in [desk.write("capture.dat", &bytes).run("screen capture.dat"), desk.pipe("screen -", &bytes)] {
            assert!(ran.out.contains("│Hi              │") && ran.err.starts_with("stx-pulse"), "{form}: {ran:?}");
        }
    }
}

#[test]
fn a_folder_of_saleae_exports_is_one_capture() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("export")).unwrap();
    desk.write("export/digital_2.bin", saleae(0)).write("export/digital_10.bin", saleae(0));
    assert_eq!(desk.json("info export")["channels"].as_array().unwrap().len(), 2);
    assert_eq!(desk.rows("export"), ["Hi", ""]);
}

#[test]
fn times_without_a_unit_get_a_hint() {
    let desk = Desk::new();
    desk.write("typed.csv", by_change("time,data\n", |t, level| format!("{t},{level}\n")));
    for line in ["screen typed.csv", "screen typed.csv --protocol stx-pulse"] {
        desk.run(line).says(2, &["--time-unit us"]);
    }
    assert_eq!(desk.rows("typed.csv --time-unit us"), ["Hi", ""]);
}

#[test]
fn raw_samples_are_decoded_as_they_come() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let mut child = Desk::new()
        .command("screen - --samplerate 1MHz --follow")
        .current_dir(".")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&[samples(), vec![1; 30_000]].concat()).unwrap();
    // Standard input stays open, so the screen cannot have waited for its end.
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line == "│Hi              │"));
    drop(input);
    assert!(child.wait().unwrap().success());
}
