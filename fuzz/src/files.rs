//! The file readers.

use std::io::{Cursor, Read, Write};

use lcdscope_decoder::{Capture, Edge, Options, ReadOptions, Result};

use crate::pipeline;

/// Separates the members of an archive, which a fuzzer could not make with right checksums.
pub const SEPARATOR: u8 = 0xF5;
const MOST_EDGES: usize = 50_000;

/// The edges, if the file is sound and of a modest size.
fn edges(capture: Result<Capture>) -> Option<Vec<Edge>> {
    let (mut capture, mut edges) = (capture.ok()?, Vec::new());
    let mut has_more = true;
    while has_more && edges.len() < MOST_EDGES {
        let (reached, known) = (capture.span().end, edges.len());
        has_more = capture.read(&mut edges).ok()?;
        assert!(
            edges[known..].iter().all(|edge| (reached..=capture.span().end).contains(&edge.time)),
            "an edge lies outside its batch"
        );
    }
    assert!(edges.is_sorted_by_key(|edge| edge.time), "time goes back");
    assert!(edges.iter().all(|edge| (edge.channel as usize) < capture.header().channels.len()));
    (!has_more).then_some(edges)
}

fn file(bytes: &[u8]) -> Option<Vec<Edge>> {
    let open = || Capture::from_bytes("fuzz", bytes, &ReadOptions::default());
    let edges = edges(open())?;
    if edges.len() < 500 {
        pipeline::analyse(open().expect("it opened before"), &Options::default());
    }
    Some(edges)
}

fn archive<'a>(members: impl IntoIterator<Item = (String, &'a [u8])>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
        zip.start_file(name, options).and_then(|()| Ok(zip.write_all(bytes)?)).expect("memory takes anything");
    }
    zip.finish().expect("memory takes anything").into_inner()
}

/// A whole file, or else metadata and samples.
pub fn sigrok(data: &[u8]) {
    let mut parts = data.splitn(2, |&byte| byte == SEPARATOR);
    let (Some(metadata), Some(samples @ [_, ..]), false) = (parts.next(), parts.next(), data.starts_with(b"PK"))
    else {
        return drop(file(data));
    };
    let in_chunks_of = |size: usize| {
        let chunks = |stem: &'static str| {
            (1..).zip(samples.chunks(size)).map(move |(number, chunk)| (format!("{stem}{number}"), chunk))
        };
        let head = [("version".to_owned(), &b"2"[..]), ("metadata".to_owned(), metadata)];
        file(&archive(head.into_iter().chain(chunks("logic-1-")).chain(chunks("analog-1-1-"))))
    };
    assert_eq!(in_chunks_of(samples.len()), in_chunks_of(samples.len().div_ceil(3)), "the chunks matter");
}

/// A header, and then each channel's bits.
pub fn dsview(data: &[u8]) {
    let names = ["header", "L-0/0", "L-1/0", "L-0/1", "L-1/1"].map(str::to_owned);
    file(&archive(names.into_iter().zip(data.split(|&byte| byte == SEPARATOR))));
}

pub fn saleae(data: &[u8]) {
    file(&[b"<SALEAE>", data].concat());
}

pub fn csv(data: &[u8]) {
    file(data);
}

pub fn vcd(data: &[u8]) {
    // Blanks in front move the buffer's boundaries, and must change nothing.
    let padded = [&b"$comment "[..], &b"pad ".repeat(data.len() % 97), b"$end\n", data].concat();
    if let (true, Some(plain), Some(moved)) = (data.starts_with(b"$") && data.is_ascii(), file(data), file(&padded))
    {
        assert_eq!(plain, moved);
    }
}

struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let size = self.1.min(buffer.len());
        self.0.read(&mut buffer[..size])
    }
}

/// The bytes per sample, the size of a live stream's pieces, and samples.
pub fn raw(data: &[u8]) {
    let [unitsize, piece, samples @ ..] = data else { return };
    let mut options = ReadOptions::default();
    (options.samplerate, options.unitsize) = (Some(1e6), Some(usize::from(unitsize % 10)));
    let whole = edges(Capture::from_bytes("fuzz", samples, &options));
    options.live = true;
    let live = edges(Capture::from_reader(
        "fuzz",
        Trickle(Cursor::new(samples.to_vec()), usize::from(*piece) + 1),
        &options,
    ));
    if let (Some(whole), Some(live)) = (whole, live) {
        assert_eq!(whole, live, "the pieces matter");
    }
}
