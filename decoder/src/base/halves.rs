//! On a 4-bit bus, two strobes make one byte.

/// Pairs strobes. `T` is whatever holds one, such as an access or the levels of some lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halves<T> {
    first: Option<T>,
}

impl<T: Copy> Halves<T> {
    /// The next strobe begins a byte.
    pub(crate) const fn new() -> Halves<T> {
        Halves { first: None }
    }

    /// Takes a strobe, and gives the two halves of the byte that it completes, in the order that they came.
    pub(crate) fn push(&mut self, strobe: T) -> Option<[T; 2]> {
        self.push_matching(strobe, |_| ())
    }

    /// The same, but a strobe whose `controls` differ from the first half's begins a new byte. A controller does not
    /// do that, but it finds the sender's bytes again after a lost strobe.
    pub(crate) fn push_matching<C: PartialEq>(&mut self, strobe: T, controls: impl Fn(T) -> C) -> Option<[T; 2]> {
        let first = self.first.filter(|&first| controls(first) == controls(strobe));
        self.first = first.is_none().then_some(strobe);
        Some([first?, strobe])
    }

    /// The first half of a byte whose second half is due.
    pub(crate) fn pending(&self) -> Option<T> {
        self.first
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strobes_pair_up_in_order_and_an_odd_one_waits() {
        let mut halves = Halves::new();
        let bytes: Vec<_> = (1..=5).filter_map(|strobe| halves.push(strobe)).collect();
        assert_eq!((bytes, halves.pending()), (vec![[1, 2], [3, 4]], Some(5)));
    }

    #[test]
    fn a_change_of_the_control_lines_begins_a_new_byte() {
        let mut halves = Halves::new();
        let bytes = [0x01, 0x12, 0x13].map(|word: u16| halves.push_matching(word, |word| word & 0x10));
        assert_eq!(bytes, [None, None, Some([0x12, 0x13])]);
    }
}
