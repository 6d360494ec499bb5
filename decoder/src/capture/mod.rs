//! Capture files, read as a stream of edges.

mod analog;
mod archive;
mod bounds;
mod csv;
mod deflate;
mod dsview;
mod grid;
mod inventory;
mod memory;
mod merge;
mod raw;
mod saleae;
mod samples;
mod scan;
mod sigrok;
mod sniff;
mod sparse;
mod store;
mod tail;
mod text;
mod vcd;
mod workers;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::base::keyword::keywords;
use crate::{Error, Result, Span, Time};
pub use inventory::Inventory;
use samples::LogicSource;
pub(crate) use samples::{SampleSink, Samples};
use store::Store;

/// About how many edges a reader hands over at once.
const BATCH: usize = 4096;

keywords! {
    /// The kind of file that a capture came from.
    Format, "format" {
        Sigrok = "sr",
        Csv = "csv",
        Vcd = "vcd",
        SaleaeBinary = "saleae-binary",
        DsView = "dsl",
        Raw = "raw",
        Memory = "memory",
    }
}

/// The state of a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Logic 0.
    Low,
    /// Logic 1.
    High,
    /// Not driven: `z` in a simulation.
    Floating,
    /// No data: `x` in a simulation.
    Unknown,
}

impl From<bool> for Level {
    fn from(high: bool) -> Level {
        if high { Level::High } else { Level::Low }
    }
}

/// A channel taking a level. A channel's first one gives its initial state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// When, on the file's own axis.
    pub time: Time,
    /// An index into [`Header::channels`].
    pub channel: u32,
    /// The level from then on.
    pub level: Level,
}

impl Edge {
    /// `channel` takes `level` at `time`.
    pub fn new(time: Time, channel: u32, level: impl Into<Level>) -> Edge {
        Edge { time, channel, level: level.into() }
    }
}

/// One signal of a capture.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel {
    /// The name as the file gives it. It may hold any character.
    pub name: String,
    /// Further names of the same signal, such as its path in a simulation.
    pub aliases: Vec<String>,
}

impl Channel {
    pub(crate) fn named(name: impl Into<String>) -> Channel {
        Channel { name: name.into(), aliases: Vec::new() }
    }
}

/// What a capture says about itself before its first edge.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// The kind of file.
    pub format: Format,
    /// Samples per second, where the file or the user states it.
    pub samplerate: Option<f64>,
    /// The signals.
    pub channels: Vec<Channel>,
    /// Where the time axis begins.
    pub start: Time,
    /// What a user should know about the file: that it is cut off, or that its times are coarse.
    pub notes: Vec<String>,
    /// The step that the times lie on, where that is coarser than the stated rate or none is stated.
    pub(crate) grid: Time,
    /// The file gives its times no unit.
    pub(crate) unit_assumed: bool,
}

impl Header {
    pub(crate) fn new(format: Format, samplerate: Option<f64>, channels: Vec<Channel>) -> Header {
        Header {
            format,
            samplerate,
            channels,
            start: Time::ZERO,
            notes: Vec::new(),
            grid: Time::ZERO,
            unit_assumed: false,
        }
    }

    /// How uncertain a measurement is: the sample period, or else the grid that the times lie on. It is zero for the
    /// exact times of a simulation.
    pub fn resolution(&self) -> Time {
        self.sample_period().max(self.grid)
    }

    /// The stated sample period, or zero. A grid may be as coarse as a bit, so only this tells of slow sampling.
    pub(crate) fn sample_period(&self) -> Time {
        self.samplerate.map_or(Time::ZERO, |rate| Time::from_seconds(1.0 / rate))
    }
}

/// What the user knows that a file may not say.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Samples per second. It replaces the file's own rate.
    pub samplerate: Option<f64>,
    /// Volts between low and high, for analog channels. Found per channel when absent.
    pub threshold: Option<f64>,
    /// What 1 means in a time column or VCD that names no unit.
    pub time_unit: Option<Time>,
    /// Read the input as raw samples of this many bytes.
    pub unitsize: Option<usize>,
    /// The stream is arriving as it happens: hand over whatever is there without waiting for more.
    pub live: bool,
}

/// How far a reader has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Every edge before this time has been handed over.
    Until(Time),
    End(End),
}

/// How a capture ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End {
    pub(crate) time: Time,
    /// The file stops at its last change, so the last levels hold for an unknown while.
    pub(crate) open: bool,
}

impl Reach {
    fn closed(time: Time) -> Reach {
        Reach::End(End { time, open: false })
    }

    pub(crate) fn time(self) -> Time {
        match self {
            Reach::Until(time) | Reach::End(End { time, .. }) => time,
        }
    }
}

/// The body of a capture.
trait Source: Send {
    /// Appends a bounded number of edges, in order of time.
    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach>;

    /// The share of the input that is read, where its size is known.
    fn progress(&self) -> Option<f64>;

    /// Itself, where all channels are bits of packed samples.
    fn as_logic(&mut self) -> Option<&mut LogicSource> {
        None
    }
}

type Opened = (Header, Box<dyn Source>);
type Opener = Arc<dyn Fn() -> Result<Opened> + Send + Sync>;

/// An open capture of any supported format. Memory does not grow with its length.
///
/// ```
/// use lcdscope_decoder::{Capture, ReadOptions};
///
/// let csv = "Time [us],TX\n0,1\n100,0\n204,1\n";
/// let mut capture = Capture::from_bytes("typed.csv", csv.as_bytes(), &ReadOptions::default())?;
/// let mut edges = Vec::new();
/// while capture.read(&mut edges)? {}
/// assert_eq!(capture.header().channels[0].name, "TX");
/// assert_eq!(edges.len(), 3);
/// # Ok::<(), lcdscope_decoder::Error>(())
/// ```
pub struct Capture {
    name: String,
    header: Header,
    source: Box<dyn Source>,
    reach: Reach,
    opener: Option<Opener>,
    live: bool,
    watcher: Option<Arc<dyn Fn(f64) + Send + Sync>>,
}

impl Capture {
    /// Opens a file, whose content tells its format, or a folder of Saleae binary exports.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Capture> {
        let path = path.as_ref();
        let name = path.display().to_string();
        if path.is_dir() {
            let (folder, options) = (path.to_owned(), options.clone());
            return Capture::repeatable(
                &name,
                Arc::new(move || grid::with_grid(|| saleae::open_folder(&folder, &options))),
            );
        }
        let file = std::fs::File::open(path).map_err(|error| Error::reading(error).in_file(&name))?;
        if !path.is_file() {
            return Capture::from_reader(&name, file, options);
        }
        let store = Store::from_file(file).map_err(|error| error.in_file(&name))?;
        Capture::from_store(&name, store, options)
    }

    /// Reads a file that is in memory. `name` stands in messages.
    pub fn from_bytes(name: &str, bytes: impl Into<Arc<[u8]>>, options: &ReadOptions) -> Result<Capture> {
        Capture::from_store(name, Store::Memory(bytes.into()), options)
    }

    /// Reads a pipe. Live samples are decoded as they come; anything else goes through a temporary file.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static, options: &ReadOptions) -> Result<Capture> {
        if options.live {
            let opened = raw::open(Box::new(reader), None, options).map_err(|error| error.in_file(name))?;
            return Ok(Capture { live: true, ..Capture::new(name, opened, None) });
        }
        let store = Store::spool(reader).map_err(|error| error.in_file(name))?;
        let mut options = options.clone();
        if options.unitsize.is_none() && sniff::is_raw(&store, &options) {
            options.unitsize = Some(1);
        }
        Capture::from_store(name, store, &options)
    }

    /// Wraps edges that a program made. They must be in order of time and within `span`.
    pub fn from_edges(channels: &[&str], samplerate: Option<f64>, span: Span, edges: Vec<Edge>) -> Result<Capture> {
        let mut header =
            Header::new(Format::Memory, samplerate, channels.iter().copied().map(Channel::named).collect());
        header.start = span.start;
        Capture::repeatable("capture", memory::opener(header, edges, span.end)?)
    }

    /// A capture with the same header, which holds only some edges of this one. It can be read again and again.
    pub(crate) fn excerpt(&self, span: Span, edges: Vec<Edge>) -> Result<Capture> {
        Capture::repeatable(
            &self.name,
            memory::opener(Header { start: span.start, ..self.header.clone() }, edges, span.end)?,
        )
    }

    fn from_store(name: &str, store: Store, options: &ReadOptions) -> Result<Capture> {
        let (label, options) = (name.to_owned(), options.clone());
        Capture::repeatable(name, Arc::new(move || sniff::open(&label, &store, &options)))
    }

    fn repeatable(name: &str, opener: Opener) -> Result<Capture> {
        let opened = opener().map_err(|error| error.in_file(name))?;
        Ok(Capture::new(name, opened, Some(opener)))
    }

    fn new(name: &str, (header, source): Opened, opener: Option<Opener>) -> Capture {
        let reach = Reach::Until(header.start);
        Capture { name: name.to_owned(), header, source, reach, opener, live: false, watcher: None }
    }

    /// A second reader of the same capture, at its beginning. A live stream has none.
    pub fn reopen(&self) -> Result<Capture> {
        let opener = self.opener.clone().ok_or_else(|| {
            Error::new("a live stream can be read only once", "Save it to a file first.").in_file(&self.name)
        })?;
        Ok(Capture { watcher: self.watcher.clone(), ..Capture::repeatable(&self.name, opener)? })
    }

    /// Has `watcher` called, after each batch, with the share of the input that is read.
    pub fn on_progress(&mut self, watcher: impl Fn(f64) + Send + Sync + 'static) {
        self.watcher = Some(Arc::new(watcher));
    }

    /// The path, or the name given for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format, the rate and the channels.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The stretch that is read so far.
    pub fn span(&self) -> Span {
        Span::new(self.header.start, self.reach.time())
    }

    /// Appends the next batch of edges, in order of time. Returns whether more may follow.
    pub fn read(&mut self, edges: &mut Vec<Edge>) -> Result<bool> {
        if self.end().is_none() {
            self.reach = self.source.read(edges).map_err(|error| error.in_file(&self.name))?;
            self.report_progress();
        }
        Ok(self.end().is_none())
    }

    /// Each channel's bit, where the capture holds packed samples.
    pub(crate) fn sample_bits(&mut self) -> Option<&[usize]> {
        self.source.as_logic().map(|source| source.bit_of_channel())
    }

    /// Reads the next batch as samples in place of edges. It does nothing for a capture without [`Self::sample_bits`].
    pub(crate) fn read_samples(&mut self, sink: &mut impl SampleSink) -> Result<()> {
        if let (None, Some(source)) = (self.end(), self.source.as_logic()) {
            self.reach = source.read_samples(sink).map_err(|error| error.in_file(&self.name))?;
            self.report_progress();
        }
        Ok(())
    }

    fn report_progress(&self) {
        if let (Some(watcher), Some(share)) = (&self.watcher, self.source.progress()) {
            watcher(share);
        }
    }

    pub(crate) fn end(&self) -> Option<End> {
        match self.reach {
            Reach::End(end) => Some(end),
            Reach::Until(_) => None,
        }
    }

    /// The time before which every edge has been read.
    pub(crate) fn horizon(&self) -> Time {
        if self.end().is_some() { Time::ps(i64::MAX) } else { self.reach.time() }
    }

    pub(crate) fn is_live(&self) -> bool {
        self.live
    }
}

impl std::fmt::Debug for Capture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Capture").field("name", &self.name).field("header", &self.header).finish_non_exhaustive()
    }
}
