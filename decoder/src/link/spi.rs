//! SPI words, most significant bit first.

use super::{Change, Link, Listener, measure, report_cut};
use crate::event::count;
use crate::timing::Rule;
use crate::{Finding, Frame, Role, Span, Time};

/// An SPI bus on [`Role::Sck`] and [`Role::Mosi`]. Without a chip select, leave [`Role::Cs`] low.
#[derive(Clone, Debug, Default)]
pub struct Spi {
    samples_on_rise: bool,
    word_bits: u8,
    pub(crate) has_miso: bool,
    /// So many clocks at the beginning belong to a word that began before the capture.
    pub(crate) clocks_to_skip: u8,
    word_start: Option<Time>,
    mosi: u16,
    miso: u16,
    bits: u8,
    clock_moved: Option<Time>,
    mosi_moved: Option<Time>,
}

impl Spi {
    /// A bus in `mode` 0 to 3, with words of 1 to 16 `bits`.
    pub fn new(mode: u8, bits: u8) -> Spi {
        Spi { samples_on_rise: matches!(mode % 4, 0 | 3), word_bits: bits.clamp(1, 16), ..Spi::default() }
    }

    fn take_word(&mut self, end: Time) -> Span {
        (self.mosi, self.miso, self.bits) = (0, 0, 0);
        Span::new(self.word_start.take().unwrap_or(end), end)
    }

    fn sample(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        self.word_start.get_or_insert(now);
        if self.clocks_to_skip > 0 {
            self.clocks_to_skip -= 1;
            if self.clocks_to_skip == 0 {
                report_cut(self.take_word(now), "begins", listener);
            }
            return;
        }
        measure(Rule::MosiSetup, self.mosi_moved.take(), now, listener);
        listener.bit(Span::new(now, now), change.is_high(Role::Mosi));
        self.mosi = self.mosi << 1 | u16::from(change.is_high(Role::Mosi));
        self.miso = self.miso << 1 | u16::from(change.is_high(Role::Miso));
        self.bits += 1;
        if self.bits == self.word_bits {
            let (mosi, miso) = (self.mosi, self.has_miso.then_some(self.miso));
            let data = if change.moves(Role::Cd) { change.before() } else { change }.is_high(Role::Cd);
            listener.frame(self.take_word(now), Frame::Word { mosi, miso, data });
        }
    }

    fn deselect(&mut self, now: Time, listener: &mut impl Listener) {
        let bits = self.bits;
        let span = self.take_word(now);
        (self.clock_moved, self.clocks_to_skip) = (None, 0);
        if bits > 0 {
            listener.frame(span, Frame::Broken { bits });
            let message = format!("chip select ends after {} of a word", count(bits.into(), "bit"));
            listener.finding(span, Finding::warning("half-byte", message));
        }
    }
}

impl Link for Spi {
    fn feed(&mut self, change: Change, listener: &mut impl Listener) {
        let now = change.time;
        if change.moves(Role::Mosi) {
            self.mosi_moved = Some(now);
        }
        // A last clock may share its sample with the end of chip select.
        let selected = !change.is_high(Role::Cs) || change.moves(Role::Cs) && self.bits + 1 == self.word_bits;
        if selected && change.moves(Role::Sck) {
            let rises = change.is_high(Role::Sck);
            measure(if rises { Rule::SckLow } else { Rule::SckHigh }, self.clock_moved.replace(now), now, listener);
            if rises == self.samples_on_rise {
                self.sample(change, listener);
            }
        }
        if change.rises(Role::Cs) {
            self.deselect(now, listener);
        }
    }

    fn finish(&mut self, end: Time, listener: &mut impl Listener) {
        if self.bits > 0 {
            report_cut(self.take_word(end), "ends", listener);
        }
    }
}
