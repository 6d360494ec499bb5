//! Which of an image's code has run.

use std::ops::RangeInclusive;

/// See [`Device::coverage`](crate::Device::coverage).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// How many words the image has.
    pub words: u32,
    /// How many of them were executed.
    pub executed: u32,
    /// The others, by address as in a [`Crash`](crate::device::Crash).
    pub never_executed: Vec<RangeInclusive<u32>>,
}

impl Coverage {
    /// `words` gives the rising address of each word, and whether it ran. Neighbours are `stride` apart.
    pub(crate) fn of(words: impl Iterator<Item = (u32, bool)>, stride: u32) -> Coverage {
        let mut coverage = Coverage::default();
        for (address, has_run) in words {
            coverage.words += 1;
            coverage.executed += u32::from(has_run);
            match coverage.never_executed.last_mut() {
                _ if has_run => {}
                Some(last) if last.end() + stride == address => *last = *last.start()..=address,
                _ => coverage.never_executed.push(address..=address),
            }
        }
        coverage
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_joined_and_gaps_in_the_image_are_not() {
        let words = [(0, true), (2, false), (4, false), (8, false), (10, true)];
        let expected = Coverage { words: 5, executed: 2, never_executed: vec![2..=4, 8..=8] };
        assert_eq!(Coverage::of(words.into_iter(), 2), expected);
    }
}
