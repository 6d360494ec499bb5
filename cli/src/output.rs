//! Results go to standard output, and remarks to standard error.

mod target;

use std::io::{self, BufWriter, Write};

use anstream::{AutoStream, ColorChoice};
use lcdscope_decoder::{Analysis, Endpoint, Error, Result};
use lcdscope_reports::text;
pub use target::Target;

use crate::progress;

/// Standard output, buffered. Colours are dropped from `styled` text where they are not wanted.
pub fn stdout(styled: bool) -> BufWriter<AutoStream<io::Stdout>> {
    let choice = if styled { ColorChoice::Auto } else { ColorChoice::Always };
    BufWriter::with_capacity(1 << 16, AutoStream::new(io::stdout(), choice))
}

/// Whether standard output takes 24-bit colour, which terminals announce in `COLORTERM`.
pub fn has_true_colour() -> bool {
    let is_announced = std::env::var("COLORTERM").is_ok_and(|kind| matches!(kind.as_str(), "truecolor" | "24bit"));
    is_announced && AutoStream::choice(&io::stdout()) != ColorChoice::Never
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

/// Tells how each display is decoded.
pub fn remark_on_setups(analysis: &Analysis) {
    remark(&text::setups(analysis.displays().iter().map(Endpoint::setup)));
}

/// Tells that again if there are more revisions than have been `told`. Returns whether there are.
pub fn remark_on_revision(analysis: &Analysis, told: &mut usize) -> bool {
    let is_revised = std::mem::replace(told, analysis.revisions()) < *told;
    if is_revised {
        remark("Further traffic revises that to:\n");
        remark_on_setups(analysis);
    }
    is_revised
}

pub fn try_print(text: &str) -> io::Result<()> {
    progress::suspended(|| {
        let mut out = anstream::stdout();
        out.write_all(text.as_bytes()).and_then(|()| out.flush())
    })
}

/// Prints a result, on standard error if a file goes to standard output.
pub fn print(text: &str) -> Result<()> {
    progress::clear();
    if target::has_stdout() {
        remark(text);
        return Ok(());
    }
    written(try_print(text))
}

pub fn remark(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = progress::suspended(|| anstream::stderr().write_all(text.as_bytes()));
}
