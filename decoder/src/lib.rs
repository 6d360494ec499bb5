//! Decoder.
mod capture;
mod error;
mod keyword;
mod quantity;
mod time;
mod vocabulary;
pub use capture::{Capture, Channel, Edge, Format, Header, Level, ReadOptions};
pub use error::{Error, ErrorKind, Result, printable};
pub use quantity::{format_si, parse_percent, parse_rate, parse_volts};
pub use time::{Span, Time};
pub use vocabulary::{Backpack, Common, I2cSpeed, Protocol, Role, Rom, Supply};

/// Property tests give the same cases on every run.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(44780), failure_persistence: None, ..Config::default() }
}
