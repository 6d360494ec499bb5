//! Ends a long run when the user interrupts it.

use std::sync::atomic::{AtomicBool, Ordering};

use lcdscope_decoder::{Error, ErrorKind, Result};

pub(crate) fn check_stop(stop: &AtomicBool) -> Result<()> {
    if stop.load(Ordering::Relaxed) {
        return Err(Error::new("interrupted", "Run it again for a result.").of_kind(ErrorKind::Inconclusive));
    }
    Ok(())
}
