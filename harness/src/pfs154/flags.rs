//! Arithmetic, and the flags that it leaves.

const ZERO: u8 = 1;
const CARRY: u8 = 2;
const HALF_CARRY: u8 = 4;
const OVERFLOW: u8 = 8;

/// The FLAG register.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flags(pub(super) u8);

// Forced inlining keeps the flags in a machine register, also in the lightly optimised builds that tests use.
impl Flags {
    #[inline(always)]
    pub(super) fn carry(self) -> u8 {
        self.0 >> 1 & 1
    }

    #[inline(always)]
    pub(super) fn set_carry(&mut self, carry: bool) {
        self.0 = self.0 & !CARRY | u8::from(carry) << 1;
    }

    /// Passes a result through, noting whether it is zero.
    #[inline(always)]
    pub(super) fn test(&mut self, value: u8) -> u8 {
        self.0 = self.0 & !ZERO | u8::from(value == 0);
        value
    }

    #[inline(always)]
    pub(super) fn add(&mut self, left: u8, right: u8, carry: u8) -> u8 {
        let wide = u16::from(left).wrapping_add(u16::from(right)).wrapping_add(u16::from(carry));
        self.note(left, right, wide)
    }

    /// Both carries mean borrow afterwards.
    #[inline(always)]
    pub(super) fn subtract(&mut self, left: u8, right: u8, borrow: u8) -> u8 {
        let wide = u16::from(left).wrapping_sub(u16::from(right)).wrapping_sub(u16::from(borrow));
        self.note(left, right, wide)
    }

    #[inline(always)]
    pub(super) fn shift_right(&mut self, value: u8, incoming: u8) -> u8 {
        self.set_carry(value & 1 != 0);
        value >> 1 | incoming << 7
    }

    #[inline(always)]
    pub(super) fn shift_left(&mut self, value: u8, incoming: u8) -> u8 {
        self.set_carry(value & 0x80 != 0);
        value << 1 | incoming
    }

    #[inline(always)]
    fn note(&mut self, left: u8, right: u8, wide: u16) -> u8 {
        // Bit n is the carry or borrow that went into bit n.
        let carries = u16::from(left ^ right) ^ wide;
        self.0 = u8::from(wide as u8 == 0)
            | (carries >> 7) as u8 & CARRY
            | (carries >> 2) as u8 & HALF_CARRY
            | (carries >> 4 ^ carries >> 5) as u8 & OVERFLOW;
        wide as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sum_and_difference_sets_the_flags_by_their_definitions() {
        for case in 0..1 << 18 {
            let (left, right, carry, adds) =
                (case as u8, (case >> 8) as u8, (case >> 16) as u8 & 1, case >> 17 == 0);
            let exact = |left: i32, right: i32| left + (right + i32::from(carry)) * if adds { 1 } else { -1 };
            let unsigned = exact(left.into(), right.into());
            let expected = [
                (ZERO, unsigned as u8 == 0),
                (CARRY, !(0..256).contains(&unsigned)),
                (HALF_CARRY, !(0..16).contains(&exact((left & 15).into(), (right & 15).into()))),
                (OVERFLOW, !(-128..128).contains(&exact((left as i8).into(), (right as i8).into()))),
            ];
            let mut flags = Flags::default();
            let result = if adds { flags.add(left, right, carry) } else { flags.subtract(left, right, carry) };
            let expected: u8 = expected.iter().map(|(flag, set)| flag * u8::from(*set)).sum();
            assert_eq!((result, flags.0), (unsigned as u8, expected), "case {case:#x}");
        }
    }
}
