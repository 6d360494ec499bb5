//! Integer time, so that long captures gather no rounding error.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};
use std::str::FromStr;

use super::quantity;
use super::{Error, Result};

/// A moment on a capture's axis, or a duration, in picoseconds. Arithmetic saturates.
///
/// ```
/// use lcdscope_decoder::Time;
/// assert_eq!("8.9ms".parse::<Time>()?, Time::us(8900));
/// assert_eq!(Time::us(8900).to_string(), "8.9 ms");
/// # Ok::<(), lcdscope_decoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// No time at all.
    pub const ZERO: Time = Time(0);
    /// The furthest from zero that a capture may reach: about 26 days.
    pub const MAX: Time = Time(1 << 61);

    /// From picoseconds.
    #[inline]
    pub const fn ps(count: i64) -> Time {
        Time(count)
    }

    /// From nanoseconds.
    pub const fn ns(count: i64) -> Time {
        Time(count.saturating_mul(1_000))
    }

    /// From microseconds.
    pub const fn us(count: i64) -> Time {
        Time(count.saturating_mul(1_000_000))
    }

    /// From milliseconds.
    pub const fn ms(count: i64) -> Time {
        Time(count.saturating_mul(1_000_000_000))
    }

    /// From seconds, to the nearest picosecond.
    pub fn from_seconds(seconds: f64) -> Time {
        Time((seconds * 1e12).round() as i64)
    }

    /// In picoseconds.
    #[inline]
    pub const fn picos(self) -> i64 {
        self.0
    }

    /// In seconds.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e12
    }

    /// This duration times a factor.
    pub fn scaled(self, factor: f64) -> Time {
        Time((self.0 as f64 * factor).round() as i64)
    }

    /// The distance from zero.
    pub fn abs(self) -> Time {
        Time(self.0.saturating_abs())
    }

    /// As a position on the axis, to the microsecond: `1.234567 s`.
    pub fn stamp(self) -> String {
        format!("{:.6} s", self.seconds())
    }

    /// As scripts, profiles and flags spell it, without loss: `8.9ms`.
    pub fn literal(self) -> String {
        let units = [(1_000_000_000_000, 12, "s"), (1_000_000_000, 9, "ms"), (1_000_000, 6, "us")];
        let size = self.0.unsigned_abs();
        let (scale, places, unit) = units.into_iter().find(|unit| size >= unit.0).unwrap_or((1_000, 3, "ns"));
        let digits = format!("{}.{:0places$}", size / scale, size % scale);
        let sign = if self.0 < 0 { "-" } else { "" };
        format!("{sign}{}{unit}", digits.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&quantity::format_si(self.seconds(), "s"))
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Time> {
        let time = Time::from_seconds(quantity::parse_seconds(text)?);
        if time.abs() > Time::MAX {
            return Err(Error::new(format!("{text} is more than 26 days"), "Give a shorter time."));
        }
        Ok(time)
    }
}

impl Add for Time {
    type Output = Time;

    #[inline]
    fn add(self, other: Time) -> Time {
        Time(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Time) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Time;

    #[inline]
    fn sub(self, other: Time) -> Time {
        Time(self.0.saturating_sub(other.0))
    }
}

impl Neg for Time {
    type Output = Time;

    #[inline]
    fn neg(self) -> Time {
        Time(self.0.saturating_neg())
    }
}

impl Mul<i64> for Time {
    type Output = Time;

    #[inline]
    fn mul(self, factor: i64) -> Time {
        Time(self.0.saturating_mul(factor))
    }
}

impl Div<i64> for Time {
    type Output = Time;

    #[inline]
    fn div(self, divisor: i64) -> Time {
        Time(self.0 / divisor)
    }
}

/// A stretch of a capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// When it begins.
    pub start: Time,
    /// When it ends.
    pub end: Time,
}

impl Span {
    /// From `start` to `end`.
    #[inline]
    pub const fn new(start: Time, end: Time) -> Span {
        Span { start, end }
    }

    /// How long it lasts.
    #[inline]
    pub fn length(self) -> Time {
        self.end - self.start
    }

    /// Whether the two share a moment.
    pub fn touches(self, other: Span) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

/// The middle one of some durations.
pub(crate) fn median<T: Ord + Copy>(durations: impl Iterator<Item = T>) -> Option<T> {
    let mut durations: Vec<T> = durations.collect();
    let middle = durations.len() / 2;
    (!durations.is_empty()).then(|| *durations.select_nth_unstable(middle).1)
}
