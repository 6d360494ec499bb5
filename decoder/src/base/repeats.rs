//! A fast clock gives the same few intervals millions of times. Each is judged once, and after that only counted.
//!
//! The meter fills the table, and a link's loop looks into it directly, since a call for each interval costs a tenth of a
//! check. They run on one thread: the atomics only let the two share it, and are plain loads and stores.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};

use super::{Rule, Span, Time};

/// A power of two. Rounding to picoseconds makes up to three lengths of each interval.
const ENTRIES: usize = 32;
/// No length, or no end of a slot.
const NONE: i64 = i64::MIN;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeated {
    pub(crate) length: Time,
    /// How often it has come again since it was judged.
    pub(crate) count: u64,
    pub(crate) fails: bool,
}

#[derive(Debug, Default)]
struct Entry {
    length: AtomicI64,
    count: AtomicU64,
    fails: AtomicBool,
}

impl Entry {
    /// Returns what it held, if that has come again.
    fn replace(&self, length: i64, fails: bool) -> Option<Repeated> {
        let old = Repeated {
            length: Time::ps(self.length.load(Relaxed)),
            count: self.count.load(Relaxed),
            fails: self.fails.load(Relaxed),
        };
        self.length.store(length, Relaxed);
        self.count.store(0, Relaxed);
        self.fails.store(fails, Relaxed);
        (old.count > 0).then_some(old)
    }
}

/// The lengths of one rule that have been judged within the current slot of its plot over time.
#[derive(Debug)]
struct Lengths {
    slot_end: AtomicI64,
    entries: [Entry; ENTRIES],
}

impl Lengths {
    fn forget(&self, settle: impl FnMut(Repeated)) {
        self.entries.iter().filter_map(|entry| entry.replace(NONE, false)).for_each(settle);
    }
}

#[derive(Debug)]
pub(crate) struct Repeats {
    /// A bit for each rule that has a limit.
    limited: AtomicU64,
    by_rule: [Lengths; Rule::ALL.len()],
}

#[inline]
fn place(length: i64) -> usize {
    // Fibonacci hashing: the top bits of the product depend on all bits of the length.
    ((length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - ENTRIES.ilog2())) as usize
}

impl Repeats {
    /// No rule has a limit yet.
    pub(crate) fn new() -> Repeats {
        let by_rule = std::array::from_fn(|_| Lengths { slot_end: NONE.into(), entries: Default::default() });
        Repeats { limited: 0.into(), by_rule }
    }

    pub(crate) fn set_limited(&self, rules: u64) {
        self.limited.store(rules, Relaxed);
    }

    /// Deals with an interval at once if it has no limit or its like has been judged. Returns whether it did.
    #[inline]
    pub(crate) fn dismiss(&self, rule: Rule, span: Span) -> bool {
        if self.limited.load(Relaxed) >> rule as u32 & 1 == 0 {
            return true;
        }
        let (lengths, length) = (&self.by_rule[rule as usize], span.end.picos().wrapping_sub(span.start.picos()));
        let entry = &lengths.entries[place(length)];
        let is_known = entry.length.load(Relaxed) == length && span.end.picos() < lengths.slot_end.load(Relaxed);
        entry.count.store(entry.count.load(Relaxed) + u64::from(is_known), Relaxed);
        is_known
    }

    /// Remembers a judged length until `slot_end`. `settle` gets the counts that this pushes out.
    pub(crate) fn remember(
        &self,
        rule: Rule,
        length: Time,
        fails: bool,
        slot_end: Time,
        mut settle: impl FnMut(Repeated),
    ) {
        let lengths = &self.by_rule[rule as usize];
        if slot_end.picos() != lengths.slot_end.load(Relaxed) {
            lengths.forget(&mut settle);
            lengths.slot_end.store(slot_end.picos(), Relaxed);
        }
        lengths.entries[place(length.picos())].replace(length.picos(), fails).into_iter().for_each(settle);
    }

    /// Hands over all counts of a rule, and forgets its lengths.
    pub(crate) fn drain(&self, rule: Rule, settle: impl FnMut(Repeated)) {
        let lengths = &self.by_rule[rule as usize];
        if lengths.slot_end.load(Relaxed) != NONE {
            lengths.forget(settle);
            lengths.slot_end.store(NONE, Relaxed);
        }
    }
}
