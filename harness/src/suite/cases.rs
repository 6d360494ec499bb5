//! The named cases that show one behaviour each. Recordings of the first edition hold just these, so they must not
//! change: new cases go to [`exhaustive`](super::exhaustive).

use lcdscope_decoder::display::BUILT_IN_GLYPHS;
use lcdscope_decoder::{ProtocolId, Result};

use crate::bench::Beginning;
use crate::script::{Script, Step};

/// A case, which passes if all its scripts do.
pub(super) struct NamedCase {
    pub(super) name: String,
    pub(super) beginning: Beginning,
    pub(super) scripts: Vec<Vec<Step>>,
}

impl NamedCase {
    pub(super) fn new(name: &str, scripts: impl IntoIterator<Item = impl AsRef<str>>) -> Result<NamedCase> {
        let scripts = scripts.into_iter().map(|text| steps(text.as_ref())).collect::<Result<_>>()?;
        Ok(NamedCase { name: name.to_owned(), beginning: Beginning::Cleared, scripts })
    }
}

/// Parses a script whose commands are separated by `;`.
pub(crate) fn steps(text: &str) -> Result<Vec<Step>> {
    Script::parse("a built-in script", &text.replace(';', "\n")).map(Script::into_steps)
}

const TEXT: &[(&str, &str)] = &[
    ("blank", ""),
    ("characters-20-3f", r##"print " !\"#$%%&'()*+,-./\n\r0123456789:\x3B<=>?""##),
    ("characters-40-5f", r#"print "@ABCDEFGHIJKLMNO\n\rPQRSTUVWXYZ[\\]^_""#),
    ("characters-60-7e", r#"print "`abcdefghijklmno\n\rpqrstuvwxyz{|}~""#),
    ("characters-10-1f", r#"print "\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1A\x1B\x1C\x1D\x1E\x1F""#),
    ("no-wrap", r#"print "a row that is longer than 16"; shift left 12"#),
    ("goto", r#"goto 16 1; print "a"; goto 1 2; print "b"; goto 16 2; print "c"; goto 7 1; print "d""#),
    ("goto-past-the-window", r#"goto 31 1; print "ab"; shift left 20"#),
    ("clear", r#"print "old\n\rtext"; clear; goto 3 1; print "new""#),
    ("clear-then-print", r#"goto 5 2; print "old"; clear; print "new""#),
    ("clear-then-return", r#"goto 5 2; print "old"; clear; print "\rnew""#),
    ("clear-undoes-shift", r#"print "old"; shift left 3; init; print "new""#),
    ("clear-blanks-the-copy", r#"goto 1 2; print "old"; clear; goto 1 2; print "\nnew""#),
    ("clear-and-cursor", r#"print "a"; cursor on; init"#),
    ("backspace", r#"print "abc\b\bx""#),
    ("backspace-on-row-2", r#"goto 1 2; print "abc\b\bx""#),
    ("tab", r#"print "\ta\tb\tc\td""#),
    ("tab-from-each-side-of-a-stop", r#"goto 4 1; print "\ta"; goto 5 2; print "\tb"; goto 12 2; print "\tc""#),
    ("return", r#"print "abc\rx"; goto 9 2; print "def\ry""#),
    ("line-feed", r#"print "ab\ncd""#),
    ("scroll", r#"print "first\n\r0123456789ABCDEF\r\nthird""#),
    ("scroll-keeps-the-column", r#"print "a\nb\nc\nd""#),
    ("scroll-twice", r#"print "a\n\rb\n\n""#),
    ("cursor-on", r#"goto 4 2; cursor on; print "a""#),
    ("cursor-off", r#"cursor on; print "a"; cursor off"#),
    ("shift-left", r#"print "0123456789\n\rabcdefghij"; shift left 3"#),
    ("shift-right", r#"print "0123456789\n\rabcdefghij"; shift right 5"#),
    ("shift-by-none", r#"print "abc"; shift left 0; shift right 0"#),
    ("shift-all-round", r#"print "abc"; shift left 39"#),
    ("user-glyph", r#"define 0 7 8 30 8 30 8 7 0; print "%0""#),
    ("user-glyph-rows", r#"define 7 0x81 0x42 0x24 0xE8 0x10 0xFF 0x0A 0x15; print "%7""#),
    (
        "glyph-keeps-the-place",
        r#"goto 3 2; print "a"; glyph 1 9; print "%1"; define 2 1 2 3 4 5 6 7 8; print "%2b""#,
    ),
    ("glyph-changes-on-screen", r#"glyph 3 0; print "%3"; glyph 3 1"#),
    ("glyph-codes-0b-0c", r#"glyph 3 4; glyph 4 5; print "\x0B\x0C""#),
    ("glyph-scrolls", r#"glyph 0 13; goto 1 2; print "%0a\n""#),
];

const CONTRAST: &[(&str, &str)] =
    &[("contrast", "contrast 77"), ("contrast-darkest", "contrast 0"), ("contrast-faintest", "contrast 255")];

const PULSE: &[(&str, &str)] = &[
    (
        "ignored-commands",
        r#"raw 0x841; raw 0x941; raw 0xA00; raw 0xB01; raw 0xC02; raw 0xD03; raw 0xE04; raw 0xFFF; print "a""#,
    ),
    ("ignored-characters", r#"raw 0x07F; raw 0x080; raw 0x0FF; print "a""#),
    ("clear-with-an-operand", r#"print "old"; raw 0x2A5; goto 2 1; print "new""#),
    ("broken-frame", r#"print "a"; raw 0x10 7; wait 5ms; print "b""#),
];

const UART: &[(&str, &str)] = &[
    ("character-7f", r#"print "\x7F""#),
    ("command-80", r#"raw 0x80; print "a""#),
    ("unknown-command", r#"raw 0x88; raw 0x41; raw 0xFF; raw 0x82; print "b""#),
];

const DIGITS: &[(&str, &str)] = &[
    ("blank", "hex 0x8888; clear"),
    ("digits-0123", "hex 0x0123"),
    ("digits-4567", "hex 0x4567"),
    ("digits-89ab", "hex 0x89AB"),
    ("digits-cdef", "hex 0xCDEF"),
    ("segments-a-to-d", "segments 1 2 4 8"),
    ("segments-e-to-point", "segments 16 32 64 128"),
    ("all-segments", "segments 255 255 255 255"),
    ("point", "number 1234 1"),
    ("minus-and-degree", r#"show "-12°""#),
    ("last-frame-wins", "number 1111; number 2222; digits 83 2"),
    ("broken-frame", "number 1234; raw 0x5A5A5 20; wait 10ms"),
    ("after-a-broken-frame", "raw 0x5A5A5 20; wait 10ms; number 1234"),
];

pub(super) fn named(protocol: ProtocolId) -> Result<Vec<NamedCase>> {
    let tables: &[&[(&str, &str)]] = match protocol {
        ProtocolId::STX_PULSE => &[TEXT, CONTRAST, PULSE],
        ProtocolId::STX_UART => &[TEXT, CONTRAST, UART],
        ProtocolId::STX_ARDUINO => &[TEXT, UART],
        _ => &[DIGITS],
    };
    let listed = tables.iter().copied().flatten().map(|(name, text)| ((*name).to_owned(), (*text).to_owned()));
    let glyphs = (0..BUILT_IN_GLYPHS.len()).filter(|_| protocol.is_text_adapter());
    let glyphs = glyphs.map(|number| {
        (format!("built-in-glyph-{number}"), format!("glyph {0} {number}; print \"%{0}\"", number % 8))
    });
    listed.chain(glyphs).map(|(name, text)| NamedCase::new(&name, [text])).collect()
}
