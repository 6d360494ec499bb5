//! Results go to standard output, remarks to standard error, and files are written whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use lcdscope_decoder::{Error, Result};
use lcdscope_harness::export::write_whole;
use same_file::Handle;

use crate::progress;

/// Standard output, buffered. Colours are dropped from `styled` text where they are not wanted.
pub fn stdout(styled: bool) -> BufWriter<AutoStream<io::Stdout>> {
    let choice = if styled { ColorChoice::Auto } else { ColorChoice::Always };
    BufWriter::with_capacity(1 << 16, AutoStream::new(io::stdout(), choice))
}

/// A reader that went away is no error.
pub fn written(outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write the result: {error}"), "Check where the output goes."))
        }
        _ => Ok(()),
    }
}

pub fn try_print(text: &str) -> io::Result<()> {
    progress::suspended(|| {
        let mut out = anstream::stdout();
        out.write_all(text.as_bytes()).and_then(|()| out.flush())
    })
}

pub fn print(text: &str) -> Result<()> {
    progress::clear();
    written(try_print(text))
}

pub fn remark(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = progress::suspended(|| anstream::stderr().write_all(text.as_bytes()));
}

/// A file to write, checked before any long work begins.
#[derive(Debug)]
pub struct Target {
    path: PathBuf,
}

impl Target {
    /// `inputs` must survive. `-` among them stands for standard input.
    pub fn new<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Target> {
        let refuse = |cause: &str, remedy: &str| Err(Error::new(cause, remedy).in_file(path.display()));
        // Opening a pipe only to compare it would block.
        let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
        let mut inputs = inputs
            .into_iter()
            .map(|input| if input == Path::new("-") { Handle::stdin().ok() } else { handle(input) });
        if handle(path).is_some_and(|target| inputs.any(|input| input.as_ref() == Some(&target))) {
            return refuse("the output would overwrite an input", "Choose another name for the output.");
        }
        if path.is_dir() || path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return refuse(
                "that is not a file in an existing folder",
                "Create the folder, or choose another name.",
            );
        }
        Ok(Target { path: path.to_owned() })
    }

    /// Which of some extensions the name has.
    pub fn kind(&self, extensions: &[&'static str]) -> Result<&'static str> {
        let has = |extension: &&str| self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
        extensions.iter().copied().find(has).ok_or_else(|| {
            let remedy = format!("End it in .{}.", extensions.join(" or ."));
            Error::new("the name does not tell which format to write", remedy).in_file(self.path.display())
        })
    }

    pub fn failure(&self, error: io::Error) -> Error {
        error.downcast().unwrap_or_else(|error| {
            Error::new(format!("cannot write it: {error}"), "Check the folder's permissions and free space.")
                .in_file(self.path.display())
        })
    }

    pub fn write(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write_with(|file| file.write_all(bytes.as_ref()).map_err(|error| self.failure(error)))
    }

    /// `fill` writes to a nameless file, so that an interruption leaves nothing behind.
    pub fn write_with(&self, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
        let mut draft = tempfile::tempfile().map_err(|error| self.failure(error))?;
        fill(&mut draft)?;
        let mut copy = |file: &mut File| {
            draft.rewind().and_then(|()| io::copy(&mut draft, file)).map(drop).map_err(|error| self.failure(error))
        };
        if self.path.exists() && !self.path.is_file() {
            // A device or a pipe must stay what it is.
            return copy(&mut File::create(&self.path).map_err(|error| self.failure(error))?);
        }
        write_whole(&self.path, copy)
    }
}
