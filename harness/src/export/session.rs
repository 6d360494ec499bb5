//! sigrok's `.sr`: a ZIP of a version, some metadata and raw samples in numbered chunks.

use std::io::{Seek, Write};

use lcdscope_decoder::{Result, printable};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use crate::whole_file::cannot_write;

/// As in sigrok's own files.
const CHUNK_BYTES: usize = 4 << 20;

/// Takes samples as they come, and holds one chunk of them at most.
pub(crate) struct SessionWriter<W: Write + Seek> {
    zip: ZipWriter<W>,
    unitsize: usize,
    chunk: Vec<u8>,
    chunks_written: u64,
}

impl<W: Write + Seek> SessionWriter<W> {
    /// Channel n is bit n of a sample. There may be 1 to 64.
    pub(crate) fn new(out: W, channels: &[String], hertz: u64) -> Result<SessionWriter<W>> {
        let unitsize = channels.len().div_ceil(8);
        let mut metadata = format!(
            "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes={}\n\
             samplerate={hertz} Hz\ntotal analog=0\n",
            channels.len()
        );
        for (name, number) in channels.iter().zip(1..) {
            metadata += &format!("probe{number}={}\n", printable(name).replace('\\', r"\\"));
        }
        metadata += &format!("unitsize={unitsize}\n");
        let mut zip = ZipWriter::new(out);
        add(&mut zip, "version", b"2")?;
        add(&mut zip, "metadata", metadata.as_bytes())?;
        Ok(SessionWriter { zip, unitsize, chunk: Vec::new(), chunks_written: 0 })
    }

    /// Adds `count` samples of one value.
    pub(crate) fn repeat(&mut self, levels: u64, mut count: u64) -> Result<()> {
        let sample = &levels.to_le_bytes()[..self.unitsize];
        while count > 0 {
            let room = (CHUNK_BYTES - self.chunk.len()) / self.unitsize;
            let taken = count.min(room as u64) as usize;
            match (taken, sample) {
                (0, _) => self.write_chunk()?,
                (_, [byte]) => self.chunk.resize(self.chunk.len() + taken, *byte),
                _ => self.chunk.extend_from_slice(&sample.repeat(taken)),
            }
            count -= taken as u64;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.write_chunk()?;
        self.zip.finish().map(drop).map_err(cannot_write)
    }

    fn write_chunk(&mut self) -> Result<()> {
        self.chunks_written += 1;
        add(&mut self.zip, &format!("logic-1-{}", self.chunks_written), &self.chunk)?;
        self.chunk.clear();
        Ok(())
    }
}

fn add(zip: &mut ZipWriter<impl Write + Seek>, name: &str, bytes: &[u8]) -> Result<()> {
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(DateTime::DEFAULT);
    zip.start_file(name, options).map_err(cannot_write)?;
    zip.write_all(bytes).map_err(cannot_write)
}
