//! Text as character codes, with the string escapes of the author's senders.

use lcdscope_decoder::{Error, Result};

/// What `%` and this character stand for: `%0` to `%7` a glyph slot, `%%` itself, `%a` a double quote.
pub(crate) fn escaped(character: char) -> Option<u8> {
    match character {
        '0'..='7' => Some(character as u8 - b'0'),
        '%' => Some(b'%'),
        'a' => Some(b'"'),
        _ => None,
    }
}

pub(crate) fn code(character: char) -> Result<u8> {
    u8::try_from(character).ok().filter(u8::is_ascii).ok_or_else(|| {
        let remedy = "Load a glyph into a slot, and print the slot as %0 to %7.";
        Error::new(format!("the adapters take only ASCII, and '{character}' is not"), remedy)
    })
}

/// A `%` that begins no escape stands for itself.
pub(crate) fn codes(text: &str) -> Result<Vec<u8>> {
    let (mut codes, mut characters) = (Vec::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        let escape = characters.next_if(|&next| character == '%' && escaped(next).is_some());
        codes.push(escape.and_then(escaped).map_or_else(|| code(character), Ok)?);
    }
    Ok(codes)
}
