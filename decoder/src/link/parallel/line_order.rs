//! Searches for the order of a parallel bus's lines in which the bytes are most usual for a controller.

use std::collections::BTreeMap;

use crate::base::Halves;

/// A byte counts only so often, or a fill of one colour would decide everything.
const MOST_REPEATS: u32 = 4;
/// The search looks at so many different bytes, the commands first.
const MOST_BYTES: usize = 96;
/// A control line moves less than the data, so it is among the few that move least.
const MOST_CONTROL_LINES: usize = 4;
/// Up to so many lines, each is tried as a control line.
const NARROW_BUS: usize = 7;
/// What an order loses for each busy line that it leaves out.
const BUSY_LINE_LEFT_OUT: f32 = 12.0;
/// Swapping pairs can get stuck, so on eight lines it starts from this many further orders.
const SHUFFLES: u32 = 10;
/// Scores that differ by less are equal.
const TIE: f32 = 0.01;

/// By command or data, and by byte.
pub(super) struct Usualness([[f32; 256]; 2]);

impl Usualness {
    pub(super) fn of(usualness: &dyn Fn(bool, u8) -> f64) -> Usualness {
        Usualness([false, true].map(|data| std::array::from_fn(|byte| usualness(data, byte as u8) as f32)))
    }
}

/// How often a line has another level than at the strobe before.
pub(super) fn moves(words: &[u16], place: usize) -> usize {
    words.windows(2).filter(|pair| (pair[0] ^ pair[1]) >> place & 1 == 1).count()
}

/// A line that moves with one strobe in ten most likely belongs to the bus.
pub(super) fn is_busy(words: &[u16], place: usize) -> bool {
    moves(words, place) * 10 > words.len()
}

/// Lines are named by their place: the bit that they have in a word.
pub(super) struct Search<'a> {
    /// The levels of the lines at each strobe.
    pub(super) words: &'a [u16],
    /// How many lines there are, and how many of them move. One that does not is low.
    pub(super) lines: usize,
    pub(super) moving_lines: usize,
    /// For each data line from the lowest up, the place that the user gives it. There are four or eight.
    pub(super) fixed: Vec<Option<usize>>,
    /// The places that the user gives the control lines.
    pub(super) select: Option<usize>,
    pub(super) read: Option<usize>,
    pub(super) may_read: bool,
    /// The different bytes must be this usual in all, since some order makes a little sense of anything.
    pub(super) least_score: f32,
    pub(super) table: &'a Usualness,
}

#[derive(Clone, Debug)]
pub(super) struct Order {
    pub(super) select: usize,
    pub(super) read: Option<usize>,
    /// From the lowest data line up.
    pub(super) data: Vec<usize>,
    score: f32,
}

/// The words of one written byte, the high half first, and how much it counts.
#[derive(Clone, Copy)]
struct Byte {
    is_data: bool,
    words: [u16; 2],
    weight: f32,
}

impl Search<'_> {
    /// The best order for each select line, the best first. There is none with too few lines, or where none makes sense.
    pub(super) fn best(&self) -> Vec<Order> {
        let mut controls: Vec<usize> =
            (0..self.moving_lines).filter(|place| !self.fixed.contains(&Some(*place))).collect();
        controls.sort_by_cached_key(|&place| moves(self.words, place));
        // Any number of pins may be set up once while the bus runs.
        let set_once = controls.iter().take_while(|&&place| moves(self.words, place) < 2).count().saturating_sub(1);
        // A driver that polls the busy flag moves both control lines for every byte, more than most data lines.
        let (most, busiest) = if self.moving_lines <= NARROW_BUS {
            (NARROW_BUS, 0)
        } else {
            (MOST_CONTROL_LINES + set_once, if self.may_read { 2 } else { 0 })
        };
        let count = controls.len();
        controls.drain(most.min(count)..count.saturating_sub(busiest).max(most.min(count)));
        let selects = self.select.map_or(controls.clone(), |select| vec![select]);
        let reads: Vec<Option<usize>> = match self.read {
            Some(read) => vec![Some(read)],
            None => {
                [None].into_iter().chain(controls.iter().filter(|_| self.may_read).copied().map(Some)).collect()
            }
        };
        // Each of four lines carries two bits of a byte, so none of them stays still.
        let may_be_data = |&place: &usize| {
            self.fixed.len() == 8 || self.fixed.contains(&Some(place)) || moves(self.words, place) > 1
        };
        let (data_lines, mut best) =
            ((0..self.lines).filter(may_be_data).collect::<Vec<usize>>(), Vec::<Order>::new());
        for (select, read) in selects.iter().flat_map(|&select| reads.iter().map(move |&read| (select, read))) {
            let places: Vec<usize> =
                data_lines.iter().copied().filter(|&it| it != select && Some(it) != read).collect();
            if Some(select) == read || places.len() < self.fixed.len() {
                continue;
            }
            for skipped in 0..if self.fixed.len() == 4 { 2 } else { 1 } {
                let mut bytes = self.bytes(select, read, skipped);
                let (data, score) = self.best_order(&bytes, &places);
                let left_out = places.iter().filter(|place| !data.contains(place) && is_busy(self.words, **place));
                let score = score - BUSY_LINE_LEFT_OUT * left_out.count() as f32;
                bytes.iter_mut().for_each(|byte| byte.weight = 1.0);
                if score > 0.0 && self.score(&bytes, &data) >= self.least_score {
                    best.push(Order { select, read, data, score });
                }
            }
        }
        // The lines that are set once all say much the same, so they count as one.
        let kind = |order: &Order| Some(order.select).filter(|&select| moves(self.words, select) > 1);
        best.sort_by(|a, b| kind(a).cmp(&kind(b)).then(b.score.total_cmp(&a.score)));
        best.dedup_by_key(|order| kind(order));
        best.sort_by(|a, b| b.score.total_cmp(&a.score));
        best
    }

    /// The different bytes that are written. On four lines, a change of a control line begins a new byte.
    fn bytes(&self, select: usize, read: Option<usize>, skipped: usize) -> Vec<Byte> {
        let (controls, is_read) = (1 << select | read.map_or(0, |read| 1 << read), |word: u16| {
            read.is_some_and(|read| word >> read & 1 == 1)
        });
        let (mut counts, mut halves) = (BTreeMap::new(), Halves::new());
        for &word in self.words.iter().skip(skipped) {
            let pair = if self.fixed.len() == 8 {
                Some([0, word])
            } else {
                halves.push_matching(word, |word| word & controls)
            };
            let Some([high, _]) = pair else { continue };
            if !is_read(word) {
                *counts.entry((word >> select & 1 == 1, [high, word])).or_insert(0) += 1;
            }
        }
        let bytes = counts.into_iter().map(|((is_data, words), count): (_, u32)| Byte {
            is_data,
            words,
            weight: count.min(MOST_REPEATS) as f32,
        });
        bytes.take(MOST_BYTES).collect()
    }

    fn score(&self, bytes: &[Byte], order: &[usize]) -> f32 {
        let gather = |word: u16| {
            order[..self.fixed.len()]
                .iter()
                .rev()
                .fold(0, |value, &place| value << 1 | usize::from(word >> place & 1))
        };
        let value = |byte: &Byte| if self.fixed.len() == 4 { gather(byte.words[0]) << 4 } else { 0 } | gather(byte.words[1]);
        bytes.iter().map(|byte| byte.weight * self.table.0[usize::from(byte.is_data)][value(byte)]).sum()
    }

    /// The channels' own order and its reverse are tried first, and keep their place where the traffic cannot tell.
    fn best_order(&self, bytes: &[Byte], places: &[usize]) -> (Vec<usize>, f32) {
        let shuffled = |seed: u32| {
            let mut order = places.to_vec();
            order.sort_by_key(|&place| {
                (place as u32 + 1)
                    .wrapping_mul(seed.wrapping_mul(0x9E37_79B9) | 1)
                    .rotate_left(seed)
                    .wrapping_mul(0x85EB_CA6B)
            });
            order
        };
        let starts = [places.to_vec(), places.iter().rev().copied().collect()].into_iter();
        let climbed = starts
            .chain((1..=if self.fixed.len() == 8 { SHUFFLES } else { 2 }).map(shuffled))
            .map(|order| self.climb(bytes, order));
        let (mut order, score) =
            climbed.reduce(|best, next| if next.1 > best.1 + TIE { next } else { best }).unwrap_or_default();
        order.truncate(self.fixed.len());
        (order, score)
    }

    /// Swaps pairs of lines while that helps. Places past the data lines hold the lines that are left out.
    fn climb(&self, bytes: &[Byte], mut order: Vec<usize>) -> (Vec<usize>, f32) {
        for (line, place) in self.fixed.iter().enumerate() {
            if let Some(now) = order.iter().position(|other| Some(*other) == *place) {
                order.swap(line, now);
            }
        }
        let free: Vec<usize> =
            (0..order.len()).filter(|&line| self.fixed.get(line).is_none_or(Option::is_none)).collect();
        let (mut score, mut has_improved) = (self.score(bytes, &order), true);
        while std::mem::take(&mut has_improved) {
            for (index, &one) in free.iter().enumerate().take_while(|(_, one)| **one < self.fixed.len()) {
                for &other in &free[index + 1..] {
                    order.swap(one, other);
                    match self.score(bytes, &order) {
                        better if better > score + TIE => (score, has_improved) = (better, true),
                        _ => order.swap(one, other),
                    }
                }
            }
        }
        (order, score)
    }
}
