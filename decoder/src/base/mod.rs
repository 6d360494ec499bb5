//! The plain types that every stage shares. Nothing here imports from a stage.

mod change;
mod command;
pub(crate) mod error;
mod event;
mod evidence;
mod finding;
mod frame;
mod framing;
mod halves;
mod hint;
pub(crate) mod keyword;
mod limits;
mod notice;
mod output;
mod protocol_id;
pub(crate) mod quantity;
pub(crate) mod repeats;
mod role;
mod screen;
mod settings;
mod size;
pub(crate) mod tally;
pub(crate) mod text_file;
pub(crate) mod time;
mod vocabulary;
pub(crate) mod words;

pub use change::Change;
pub use command::{Command, Field, GenericCommand, GraphicCommand, Instruction, Series, TextCommand};
pub use error::{Error, ErrorKind, Result, printable};
pub use event::{Content, Event, Sink, Wants};
pub(crate) use evidence::criteria;
pub use evidence::{Criterion, Evidence, Outcome};
pub use finding::{Cause, Causes, Finding, Severity};
pub use frame::Frame;
pub use framing::Framing;
pub(crate) use halves::Halves;
pub use hint::{Hint, Note, Setting};
pub use limits::{Limit, Profile, Rule, RuleId, Verdict, Work};
pub use notice::Notice;
pub use output::Output;
pub use protocol_id::ProtocolId;
pub use quantity::{format_si, parse_percent, parse_rate, parse_volts};
pub use role::{Role, RoleId};
pub use screen::{
    BUILT_IN_GLYPHS, ColourScreen, Cursor, Glyph, GraphicScreen, Look, Refresh, Scan, Screen, ScreenView,
    SegmentScreen, TextScreen,
};
pub use settings::Settings;
pub use size::{Dimensions, Size};
pub use text_file::{as_utf8, decode_text, read_text};
pub use time::{Span, Time};
pub use vocabulary::{Backpack, Common, I2cSpeed, Module, Rom, Supply};

/// Property tests give the same cases on every run.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(44780), failure_persistence: None, ..Config::default() }
}
