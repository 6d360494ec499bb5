//! Small text files that users write: scripts, profiles and firmware images.

use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

const LARGEST: u64 = 64 << 20;

/// Reads a text file as an editor may have saved it: UTF-8, UTF-16 with its mark, or Windows-1252.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let (path, mut bytes) = (path.as_ref(), Vec::new());
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::reading(error).in_file(path.display()))?;
    if bytes.len() as u64 > LARGEST {
        return Err(
            Error::new("it is larger than 64 MiB", "Check that this is the right file.").in_file(path.display())
        );
    }
    let encoding = if str::from_utf8(&bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    Ok(encoding.decode(&bytes).0.into_owned())
}
