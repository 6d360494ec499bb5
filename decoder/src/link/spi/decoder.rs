//! SPI words, most significant bit first.

use crate::base::tally::most_frequent;
use crate::base::words::count;
use crate::base::{Change, Finding, Frame, Notice, Role, Rule, Span, Time};
use crate::link::listener::{Link, Listener, measure, report_cut};
use crate::signal::{Rhythm, Sample};

/// An SPI bus on [`Role::Sck`] and [`Role::Mosi`]. Without a chip select, leave [`Role::Cs`] low.
#[derive(Clone, Debug, Default)]
pub struct Spi {
    samples_on_rise: bool,
    word_bits: u8,
    pub(crate) has_miso: bool,
    /// It shifts whatever chip select does, and a part word is no fault, as in a shift register with a latch.
    pub(crate) always_shifts: bool,
    /// So many clocks at the beginning belong to a word that began before the capture.
    clocks_to_skip: u8,
    /// Chip select has moved, so it is what marks the words.
    is_framed: bool,
    /// D/C has changed between two words, so the count of bits is known to be right.
    is_aligned: bool,
    word: Word,
    /// When D/C changed inside the current word.
    cd_moved_inside: Option<Time>,
    edges: LastEdges,
}

#[derive(Clone, Copy, Debug, Default)]
struct Word {
    start: Time,
    last_clock: Time,
    mosi: u16,
    miso: u16,
    bits: u8,
}

/// The edges that intervals are measured from.
#[derive(Clone, Copy, Debug, Default)]
struct LastEdges {
    clock: Option<Time>,
    sampled: Option<Time>,
    mosi: Option<Time>,
    mosi_held_from: Option<Time>,
    cd: Option<Time>,
    cd_held_from: Option<Time>,
    selected: Option<Time>,
    deselected: Option<Time>,
    /// The end of chip select, until the next clock.
    latched: Option<Time>,
}

impl Spi {
    /// A bus in `mode` 0 to 3, with words of 1 to 16 `bits`.
    pub fn new(mode: u8, bits: u8) -> Spi {
        Spi { samples_on_rise: matches!(mode % 4, 0 | 3), word_bits: bits.clamp(1, 16), ..Spi::default() }
    }

    #[inline(always)]
    fn sample(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if self.clocks_to_skip > 0 {
            return self.skip_clock(now, listener);
        }
        if self.cd_moved_inside.is_some() {
            self.judge_cd_inside_word(now, listener);
        }
        if listener.measures() {
            let edges = &mut self.edges;
            measure(Rule::SckCycle, edges.sampled.replace(now), now, listener);
            measure(Rule::MosiSetup, edges.mosi.take(), now, listener);
            measure(Rule::CsSetup, edges.selected.take(), now, listener);
            measure(Rule::CsToClock, edges.latched.take(), now, listener);
            edges.mosi_held_from = Some(now);
            listener.bit(Span::new(now, now), change.is_high(Role::Mosi));
        }
        let word = &mut self.word;
        word.start = if word.bits == 0 { now } else { word.start };
        word.mosi = word.mosi << 1 | u16::from(change.is_high(Role::Mosi));
        word.miso = word.miso << 1 | u16::from(change.is_high(Role::Miso));
        (word.bits, word.last_clock) = (word.bits + 1, now);
        if word.bits == self.word_bits {
            let Word { start, mosi, miso, .. } = std::mem::take(word);
            if listener.measures() {
                measure(Rule::CdSetup, self.edges.cd.take(), now, listener);
                self.edges.cd_held_from = Some(now);
            }
            // D/C that moves in the sample of the last clock is taken to move after it.
            let data = change.before().is_high(Role::Cd);
            listener.frame(Span::new(start, now), Frame::Word { mosi, miso: self.has_miso.then_some(miso), data });
        }
    }

    #[cold]
    fn skip_clock(&mut self, now: Time, listener: &mut impl Listener) {
        let first = *self.edges.sampled.get_or_insert(now);
        self.clocks_to_skip -= 1;
        if self.clocks_to_skip == 0 {
            self.edges.sampled = None;
            report_cut(Span::new(first, now), "begins", listener);
        }
    }

    /// D/C changed after some bits of a word, and the next clock comes `now`. Without a chip select that marks the
    /// start of a word, unless the clock simply runs on in a word whose place is known.
    #[cold]
    fn judge_cd_inside_word(&mut self, now: Time, listener: &mut impl Listener) {
        let (Some(moved), word) = (self.cd_moved_inside.take(), self.word) else { return };
        let period = (word.last_clock - word.start) / i64::from(word.bits.max(2) - 1);
        let follows_a_pause = now - word.last_clock > period.scaled(1.5);
        let span = Span::new(word.start, moved);
        if self.is_framed || self.is_aligned && !follows_a_pause {
            let message = format!(
                "D/C changes after {} of a byte, so a command may be taken for data or the reverse; wait until the \
                 last bit is out",
                count(word.bits.into(), "bit")
            );
            return listener.finding(span, Finding::warning("early-cd", message).grouped_by(0));
        }
        self.word = Word::default();
        if std::mem::replace(&mut self.is_aligned, true) {
            listener.frame(span, Frame::Broken { bits: word.bits, partial: word.mosi });
            let message = format!(
                "D/C changes after {} of a byte, so a clock was lost or is extra; the count begins anew here",
                count(word.bits.into(), "bit")
            );
            listener.finding(span, Finding::doubt("half-byte", message).grouped_by(1));
        } else {
            report_cut(span, "begins", listener);
        }
    }

    #[cold]
    fn cd_moves(&mut self, now: Time, listener: &mut impl Listener) {
        measure(Rule::CdHold, self.edges.cd_held_from.take(), now, listener);
        self.edges.cd = Some(now);
        if self.word.bits > 0 {
            self.cd_moved_inside = Some(now);
        } else {
            self.is_aligned = true;
        }
    }

    #[cold]
    fn select_moves(&mut self, now: Time, ends: bool, listener: &mut impl Listener) {
        let Word { start, mosi, bits, .. } = std::mem::take(&mut self.word);
        if bits > 0 {
            let span = Span::new(start, now);
            listener.frame(span, Frame::Broken { bits, partial: mosi });
            if !self.always_shifts {
                let message = format!(
                    "chip select ends after {} of a word, so the device drops it; wait until the last bit is out",
                    count(bits.into(), "bit")
                );
                listener.finding(span, Finding::error("half-byte", message).grouped_by(0));
            }
        }
        (self.is_framed, self.cd_moved_inside) = (true, None);
        let edges = &mut self.edges;
        if ends {
            measure(Rule::CsHold, edges.sampled.filter(|_| self.clocks_to_skip == 0), now, listener);
            (edges.deselected, edges.latched, edges.selected) = (Some(now), Some(now), None);
            self.clocks_to_skip = 0;
        } else {
            measure(Rule::CsHigh, edges.deselected.take(), now, listener);
            edges.selected = Some(now);
        }
        (edges.clock, edges.sampled) = (None, None);
        listener.notice(Span::new(now, now), if ends { Notice::End } else { Notice::Begin });
    }

    #[inline(always)]
    fn clock_moves(&mut self, change: Change, listener: &mut impl Listener) {
        let rises = change.is_high(Role::Sck);
        if listener.measures() {
            let rule = if rises { Rule::SckLow } else { Rule::SckHigh };
            measure(rule, self.edges.clock.replace(change.time), change.time, listener);
        }
        if rises == self.samples_on_rise {
            self.sample(change, listener);
        }
    }

    /// Chip select or D/C moves, perhaps in one sample with the clock.
    #[inline(never)]
    fn control_moves(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if change.falls(Role::Cs) {
            self.select_moves(now, false, listener);
        }
        let is_sampling_edge = change.moves(Role::Sck) && change.is_high(Role::Sck) == self.samples_on_rise;
        let ends_word = is_sampling_edge && self.word.bits + 1 == self.word_bits;
        if change.moves(Role::Cd) && !ends_word {
            self.cd_moves(now, listener);
        }
        // A last clock may share its sample with the end of chip select.
        let listens = self.always_shifts || !change.is_high(Role::Cs) || change.moves(Role::Cs) && ends_word;
        if listens && change.moves(Role::Sck) {
            self.clock_moves(change, listener);
        }
        if change.moves(Role::Cd) && ends_word {
            self.cd_moves(now, listener);
        }
        if change.rises(Role::Cs) {
            self.select_moves(now, true, listener);
        }
    }
}

impl Link for Spi {
    /// Works out how many of the first clocks belong to a word that began before the capture.
    fn align(&mut self, head: &Sample) {
        /// A longer time between two clocks, in periods, is the pause between two words.
        const PAUSE: f64 = 1.6;

        let (bits, clocks) = (usize::from(self.word_bits), head.edges_to(Role::Sck, self.samples_on_rise));
        let by_pauses = || {
            let pause = Rhythm::of(&clocks, head.resolution).period.scaled(PAUSE);
            let pauses = (1..).zip(clocks.windows(2)).filter(|(_, pair)| pair[1] - pair[0] > pause);
            most_frequent(pauses.map(|(index, _)| index % bits)).map(|phase| phase.0)
        };
        let by_cd =
            || head.edges(Role::Cd).map(|edge| clocks.partition_point(|&time| time < edge.time)).find(|&it| it > 0);
        self.clocks_to_skip = (match head.edges(Role::Cs).next() {
            _ if head.starts_high(Role::Cs) => 0,
            Some(end) => clocks.partition_point(|&time| time <= end.time),
            None => by_pauses().or_else(by_cd).unwrap_or(0),
        } % bits) as u8;
    }

    #[inline]
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        if listener.measures() && change.moves(Role::Mosi) {
            measure(Rule::MosiHold, self.edges.mosi_held_from.take(), change.time, listener);
            self.edges.mosi = Some(change.time);
        }
        if change.moved & (Role::Cs.bit() | Role::Cd.bit()) != 0 {
            self.control_moves(change, listener);
        } else if change.moves(Role::Sck) && (self.always_shifts || !change.is_high(Role::Cs)) {
            self.clock_moves(change, listener);
        }
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        let word = std::mem::take(&mut self.word);
        if word.bits > 0 {
            report_cut(Span::new(word.start, end), "ends", listener);
        }
    }
}
