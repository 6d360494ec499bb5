//! What a sender puts on the data wire.

use lcdscope_decoder::Time;

/// The levels of one wire that idles high, from time zero.
///
/// ```
/// use lcdscope_decoder::Time;
/// use lcdscope_harness::Waveform;
///
/// let mut wire = Waveform::new();
/// wire.hold(false, Time::us(200)).hold(true, Time::us(70)).hold(true, Time::us(30));
/// assert_eq!(wire.toggles(), [Time::ZERO, Time::us(200)]);
/// assert_eq!(wire.length(), Time::us(300));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Waveform {
    toggles: Vec<Time>,
    length: Time,
}

impl Waveform {
    /// A waveform of no length.
    pub fn new() -> Waveform {
        Waveform::default()
    }

    /// Keeps the wire at a level for a while. A duration of zero or less does nothing.
    pub fn hold(&mut self, high: bool, duration: Time) -> &mut Waveform {
        if duration > Time::ZERO {
            if high != self.ends_high() {
                self.toggles.push(self.length);
            }
            self.length += duration;
        }
        self
    }

    /// Adds another waveform at the end.
    pub fn append(&mut self, other: &Waveform) -> &mut Waveform {
        let mut start = Time::ZERO;
        for (high, end) in other.stretches() {
            self.hold(high, end - start);
            start = end;
        }
        self
    }

    /// How long it lasts.
    pub fn length(&self) -> Time {
        self.length
    }

    /// When the level changes. The first change is a fall.
    pub fn toggles(&self) -> &[Time] {
        &self.toggles
    }

    pub(crate) fn ends_high(&self) -> bool {
        self.toggles.len().is_multiple_of(2)
    }

    /// Each level with the time at which it ends. The first is high and may be empty.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = (bool, Time)> {
        let ends = self.toggles.iter().copied().chain([self.length]);
        ends.enumerate().map(|(index, end)| (index.is_multiple_of(2), end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appending_joins_equal_levels() {
        let (mut first, mut second) = (Waveform::new(), Waveform::new());
        first.hold(true, Time::us(5)).hold(false, Time::us(10));
        second.hold(false, Time::us(1)).hold(true, Time::ZERO).hold(false, Time::us(2)).hold(true, Time::us(4));
        first.append(&second);
        assert_eq!(first.toggles(), [Time::us(5), Time::us(18)]);
        assert_eq!(first.length(), Time::us(22));
    }
}
