//! Saleae Logic 2 binary exports: a file for each channel, holding the times of its edges.

use std::io::{BufReader, Read};
use std::path::Path;

use super::archive::damaged;
use super::store::{self, Reader, Store};
use super::{BATCH, Channel, Edge, Format, Header, Level, Opened, Reach, ReadOptions, Source, bounds, merge};
use crate::{Error, Result, Time};

pub(super) const MAGIC: &[u8] = b"<SALEAE>";
const EXPORT: &str = "In Logic 2 choose File > Export Data, and export the raw digital channels as CSV or binary.";

pub(super) fn refuse_project() -> Error {
    Error::new("this is a Saleae .sal project, or part of one, and its layout is not published", EXPORT)
}

pub(super) fn open_file(name: &str, store: &Store, options: &ReadOptions) -> Result<Opened> {
    join(vec![(channel_number(Path::new(name)).unwrap_or(0), EdgeList::open(store, 0)?)], options)
}

pub(super) fn open_folder(folder: &Path, options: &ReadOptions) -> Result<Opened> {
    let entries = std::fs::read_dir(folder).map_err(Error::reading)?.filter_map(|entry| Some(entry.ok()?.path()));
    let mut files: Vec<_> = entries.filter_map(|path| Some((channel_number(&path)?, path))).collect();
    files.sort();
    if files.is_empty() {
        return Err(Error::new(
            "this folder holds no digital_N.bin of a Saleae export",
            "Give the capture file itself.",
        ));
    }
    bounds::check(files.len(), bounds::STREAMS, "channels")?;
    let lists = (0..).zip(files).map(|(channel, (number, path))| {
        let store = std::fs::File::open(&path).map_err(Error::reading).and_then(Store::from_file);
        let list = store.and_then(|store| EdgeList::open(&store, channel));
        Ok((number, list.map_err(|error| error.in_file(path.display()))?))
    });
    join(lists.collect::<Result<_>>()?, options)
}

fn channel_number(path: &Path) -> Option<u32> {
    path.file_name()?.to_str()?.strip_prefix("digital_")?.strip_suffix(".bin")?.parse().ok()
}

fn join(lists: Vec<(u32, EdgeList)>, options: &ReadOptions) -> Result<Opened> {
    let channel =
        |number: u32| Channel { name: format!("Channel {number}"), aliases: vec![format!("digital_{number}")] };
    let rate = options.samplerate.or(lists.iter().filter_map(|list| list.1.rate).reduce(f64::min));
    let mut header = Header::new(Format::SaleaeBinary, rate, lists.iter().map(|list| channel(list.0)).collect());
    header.start = lists.iter().map(|list| list.1.now).min().unwrap_or_default();
    let sources = lists.into_iter().map(|list| Box::new(list.1) as Box<dyn Source>).collect();
    let source = merge::merge(sources, header.start);
    Ok((header, source))
}

struct EdgeList {
    reader: BufReader<Reader>,
    channel: u32,
    version: u32,
    rate: Option<f64>,
    chunks_left: u64,
    edges_left: u64,
    high: bool,
    /// The chunk's initial level has been handed over.
    begun: bool,
    now: Time,
    chunk_end: Time,
}

impl EdgeList {
    fn open(store: &Store, channel: u32) -> Result<EdgeList> {
        let mut list = EdgeList {
            reader: BufReader::new(store.reader_at(0)),
            channel,
            version: 0,
            rate: None,
            chunks_left: 1,
            edges_left: 0,
            high: false,
            begun: false,
            now: -Time::MAX,
            chunk_end: -Time::MAX,
        };
        if list.bytes::<8>()? != MAGIC {
            return Err(Error::new("this is no Saleae binary export", EXPORT));
        }
        list.version = u32::from_le_bytes(list.bytes()?);
        match (list.version, u32::from_le_bytes(list.bytes()?)) {
            (0, 0) => {}
            (1, 0) => list.chunks_left = u64::from_le_bytes(list.bytes()?),
            (0 | 1, 1) => return Err(Error::new("this is an analog channel of a Saleae export", EXPORT)),
            _ => return Err(refuse_project()),
        }
        if list.chunks_left == 0 {
            return Err(Error::new("the export is empty", EXPORT));
        }
        list.begin_chunk()?;
        Ok(list)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        if store::fill(self.reader.by_ref(), &mut bytes)? < N {
            return Err(damaged("the export is truncated"));
        }
        Ok(bytes)
    }

    /// Reads a time that must not lie before the last one.
    fn later_time(&mut self) -> Result<Time> {
        let time = bounds::time(f64::from_le_bytes(self.bytes()?))?;
        if time < self.now {
            return Err(damaged(format!("time runs backwards, from {} to {}", self.now.stamp(), time.stamp())));
        }
        Ok(time)
    }

    fn begin_chunk(&mut self) -> Result<()> {
        self.chunks_left -= 1;
        self.begun = false;
        self.high = u32::from_le_bytes(self.bytes()?) != 0;
        if self.version == 1 {
            self.rate = Some(f64::from_le_bytes(self.bytes()?)).filter(|rate| (1.0..=1e12).contains(rate));
        }
        self.now = self.later_time()?;
        self.chunk_end = self.later_time()?;
        self.edges_left = u64::from_le_bytes(self.bytes()?);
        Ok(())
    }
}

impl Source for EdgeList {
    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach> {
        if !std::mem::replace(&mut self.begun, true) {
            edges.push(Edge::new(self.now, self.channel, self.high));
        }
        for _ in 0..self.edges_left.min(BATCH as u64) {
            (self.now, self.high) = (self.later_time()?, !self.high);
            self.edges_left -= 1;
            edges.push(Edge::new(self.now, self.channel, self.high));
        }
        if self.edges_left == 0 {
            self.now = self.now.max(self.chunk_end);
            if self.chunks_left == 0 {
                return match self.bytes::<1>() {
                    Ok(_) => Err(damaged("the export holds more edges than its header counts")),
                    Err(_) => Ok(Reach::closed(self.now)),
                };
            }
            let gap = self.now;
            self.begin_chunk()?;
            if self.now > gap {
                edges.push(Edge::new(gap, self.channel, Level::Unknown));
            }
        }
        Ok(Reach::Until(self.now))
    }

    fn progress(&self) -> Option<f64> {
        Some(self.reader.get_ref().position.share())
    }
}
