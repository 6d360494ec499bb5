//! The checks that every chip of the family shares. Most bytes are some command to these chips, so what counts is
//! order: an address before each run of data, and a set-up that the chip's table explains.

use super::{Chip, Survey};
use crate::base::tally::share;
use crate::base::{Criterion, Evidence, criteria};

criteria! {
    ADDRESSES = 4.0, "an address before the data", "one code in 32 is an address";
    PIXELS = 8.0, "addresses followed by pixels", "other devices have short runs of data, after any code";
    SET_UP = 5.0, "a set-up", "its codes are few, and come among few others";
    LONG_SET_UP = 2.5, up to 4, "further commands of a set-up", "each is one code in 256, but drivers send them together";
    FIRST_PICTURE = 4.0, "a picture follows the set-up", "a driver that writes all of the RAM needs no address";
    NO_ADDRESSES = -15.0, "most runs of data follow no address", "drivers set one for each page or window";
    UNKNOWN_CODES = -4.0, up to 6, "codes that the chip does not have", "a cut capture or a careless driver gives one or two";
    DATA_AS_ARGUMENTS = -10.0, up to 3, "data comes where a command's arguments are due", "this chip takes those as commands";
    OTHER_COMMANDS = Criterion::RULES_OUT, "its table explains too few of the commands", "they are another device's";
    OTHER_SET_UP = Criterion::RULES_OUT, "the set-up has a command or a value that the chip lacks",
        "relatives differ in just that, unless a command of its own shows the chip";
    NO_SIGN = Criterion::RULES_OUT, "there is no set-up and no address", "any bytes parse as its commands";
}
/// The family's RAM has this many rows. A driver may send that number where it means the last of them.
const ROWS: u8 = 64;
/// The greatest share of unknown commands.
const MOST_UNKNOWN: f64 = 0.2;
/// Fewer different commands of a set-up than this may be chance.
const LEAST_SET_UP: usize = 3;
/// A set-up has at least one of its telling commands among so many, or among that many if it is short.
const SET_UP_AMONG: usize = 12;
const SHORT_SET_UP_AMONG: usize = 8;
/// The page may be followed by two halves of a column and a start line, or, in a set-up, by a few more commands.
const REACH: usize = 4;
const REACH_IN_SET_UP: usize = 8;
/// A glyph's worth of bytes, and so many that they are a picture whatever comes before them.
const GLYPH: usize = 5;
const PICTURE: usize = 64;
/// The smallest panels take this many bytes, and sensors and radios far fewer.
const WHOLE_FRAME: usize = 1024;
/// So many runs of data show a habit.
const SEVERAL_RUNS: usize = 3;

/// What a command says about the chip that it is meant for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Address,
    SetUp,
    /// It is part of a set-up, and no relative has it.
    OwnSetUp,
    Unknown,
    Other,
}

impl<C: Chip> Survey<C> {
    /// The evidence that the traffic is this chip's. `family` names its relatives, for a set-up that is not its own.
    pub(crate) fn evidence(&self, kind_of: impl Fn(C::Command) -> Kind, family: &'static str) -> Evidence {
        let codes =
            |kinds: &[Kind]| self.by_code.iter().flatten().filter(|&&it| kinds.contains(&kind_of(it))).count();
        let (all, unknown) = (self.by_code.iter().flatten().count(), codes(&[Kind::Unknown]));
        // Another device's traffic is often mostly zeros, which are a command here, so different codes count too.
        let unknown_share =
            share(self.count(|it| kind_of(it) == Kind::Unknown), self.commands.len()).max(share(unknown, all));
        let (of_set_up, others) = (codes(&[Kind::SetUp, Kind::OwnSetUp]), all - codes(&[Kind::Address]));
        let is_long = of_set_up >= LEAST_SET_UP;
        let is_set_up = match is_long {
            true => others <= SET_UP_AMONG * of_set_up,
            false => of_set_up > 0 && unknown == 0 && others <= SHORT_SET_UP_AMONG * of_set_up,
        };
        let is_unexplained = unknown_share > MOST_UNKNOWN;
        let is_foreign = C::ROW_COMMANDS.iter().any(|&code| self.arguments[usize::from(code)] > ROWS)
            || of_set_up > 0 && unknown > 0 && codes(&[Kind::OwnSetUp]) == 0;

        let (mut runs, mut orderly, mut addressed, mut addressed_bytes, mut first) = (0, 0, 0, 0, 0);
        for &(end, bytes) in self.runs.iter().filter(|run| run.0 > 0) {
            let commands = self.commands[std::mem::replace(&mut first, end)..end].iter().rev();
            let has_address = commands
                .take(if is_set_up { REACH_IN_SET_UP } else { REACH })
                .any(|&it| kind_of(it) == Kind::Address);
            let has_address = has_address && self.columns().is_some();
            (runs, orderly) = (runs + 1, orderly + usize::from(has_address || bytes >= PICTURE));
            if has_address {
                (addressed, addressed_bytes) = (addressed + 1, addressed_bytes + bytes);
            }
        }
        let lengths = || self.runs.iter().filter(|run| run.0 > 0).map(|run| run.1);
        let (longest_run, has_picture) = (lengths().max().unwrap_or(0), lengths().sum::<usize>() >= 2 * PICTURE);
        let is_orderly = 2 * orderly >= runs;
        let is_addressed = addressed > 0 && is_orderly;
        Evidence::default()
            .check(ADDRESSES, is_addressed)
            .check(PIXELS, is_addressed && (addressed >= SEVERAL_RUNS || addressed_bytes >= GLYPH * addressed))
            .check(SET_UP, is_set_up)
            .count(LONG_SET_UP, if is_set_up { (of_set_up + 1).saturating_sub(LEAST_SET_UP) } else { 0 })
            .check(FIRST_PICTURE, is_set_up && is_long && longest_run >= PICTURE && !is_addressed)
            .check(NO_ADDRESSES, !is_orderly && runs > SEVERAL_RUNS && !(is_set_up && unknown == 0))
            .count(UNKNOWN_CODES, unknown)
            .count(DATA_AS_ARGUMENTS, self.interruptions)
            .check(OTHER_COMMANDS, is_unexplained)
            .check(OTHER_SET_UP, is_foreign)
            .check(NO_SIGN, !is_addressed && !is_set_up)
            .suggesting(is_set_up && is_long && is_orderly && has_picture && (is_foreign || is_unexplained), family)
            .suggesting(
                is_unexplained && unknown >= LEAST_SET_UP && longest_run >= WHOLE_FRAME,
                "a graphic display",
            )
    }
}
