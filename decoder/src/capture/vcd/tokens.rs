//! A VCD file as words between white space.

use crate::capture::store::Store;
use crate::capture::text::Window;
use crate::{Error, Result};

pub(super) struct Tokens {
    pub(super) window: Window,
    /// The line of the last token.
    pub(super) line: u64,
}

impl Tokens {
    pub(super) fn open(store: &Store) -> Result<Tokens> {
        Ok(Tokens { window: Window::open(store)?, line: 1 })
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<&[u8]>> {
        let length = loop {
            let unread = self.window.unread();
            let mut blank = 0;
            while let Some(byte @ ..=b' ') = unread.get(blank) {
                self.line += u64::from(*byte == b'\n');
                blank += 1;
            }
            let length = unread[blank..].iter().position(|byte| *byte <= b' ');
            self.window.take(0, blank);
            match length {
                Some(length) => break length,
                None if self.window.extend()? => {}
                None => break self.window.unread().len(),
            }
        };
        Ok((length > 0).then(|| self.window.take(length, length)))
    }

    /// The next token, which must be there.
    pub(super) fn expect(&mut self, what: &str) -> Result<&[u8]> {
        self.next()?.ok_or_else(|| {
            Error::new(format!("the file is truncated: it ends before {what}"), "Save or export the capture again.")
        })
    }
}
