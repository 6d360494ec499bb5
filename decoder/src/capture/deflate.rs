//! Deflate (RFC 1951) as its literals and matches, which no inflating crate hands out. `None` means: give up.

pub(super) trait Receiver {
    fn literal(&mut self, byte: u8) -> Option<()>;

    /// `length` bytes that repeat those from `distance` bytes back.
    fn repeat(&mut self, distance: usize, length: usize) -> Option<()>;
}

struct Bits<'a> {
    rest: &'a [u8],
    buffer: u64,
    count: u32,
}

impl Bits<'_> {
    /// The next 15 bits or more, padded with zeros at the end of the data.
    #[inline]
    fn peek(&mut self) -> usize {
        if self.count < 16 {
            let (taken, rest) = self.rest.split_at(self.rest.len().min(6));
            self.buffer |= taken.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)) << self.count;
            (self.rest, self.count) = (rest, self.count + 8 * taken.len() as u32);
        }
        self.buffer as usize
    }

    #[inline]
    fn take(&mut self, count: u32) -> Option<usize> {
        let bits = self.peek() & ((1 << count) - 1);
        (self.buffer, self.count) = (self.buffer >> count, self.count.checked_sub(count)?);
        Some(bits)
    }
}

/// A Huffman code, as the symbol and its length for every value of the next bits.
struct Code(Vec<(u16, u8)>);

impl Code {
    fn new(lengths: &[u8]) -> Option<Code> {
        let longest = lengths.iter().copied().max()?;
        let (mut table, mut next) = (vec![(0, 0); 1 << longest], 0_u32);
        for length in 1..=longest {
            next <<= 1;
            for (symbol, _) in (0..).zip(lengths).filter(|entry| *entry.1 == length) {
                let first = (next < 1 << length).then(|| next.reverse_bits() >> (32 - length))?;
                table
                    .iter_mut()
                    .skip(first as usize)
                    .step_by(1 << length)
                    .for_each(|entry| *entry = (symbol, length));
                next += 1;
            }
        }
        Some(Code(table))
    }

    #[inline]
    fn read(&self, bits: &mut Bits<'_>) -> Option<usize> {
        let (symbol, length) = self.0[bits.peek() & (self.0.len() - 1)];
        bits.take(length.into()).filter(|_| length > 0).map(|_| symbol.into())
    }
}

fn fixed_codes() -> Option<(Code, Code)> {
    Some((Code::new(&[&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat())?, Code::new(&[5; 30])?))
}

fn stated_codes(bits: &mut Bits<'_>) -> Option<(Code, Code)> {
    const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    let (symbols, distances, stated) = (bits.take(5)? + 257, bits.take(5)? + 1, bits.take(4)? + 4);
    let mut header = [0; 19];
    for &place in &ORDER[..stated] {
        header[place] = bits.take(3)? as u8;
    }
    let (header, mut lengths) = (Code::new(&header)?, Vec::new());
    while lengths.len() < symbols + distances {
        let (length, times) = match header.read(bits)? {
            16 => (*lengths.last()?, 3 + bits.take(2)?),
            17 => (0, 3 + bits.take(3)?),
            18 => (0, 11 + bits.take(7)?),
            length => (length as u8, 1),
        };
        lengths.resize(lengths.len() + times, length);
    }
    Some((Code::new(&lengths[..symbols])?, Code::new(&lengths[symbols..symbols + distances])?))
}

/// Lengths and distances come in groups of symbols, each with one more extra bit than the last.
#[inline]
fn with_extra_bits(symbol: usize, group: usize, bits: &mut Bits<'_>) -> Option<usize> {
    match symbol / group {
        0 | 1 => Some(symbol),
        groups => Some(((group + symbol % group) << (groups - 1)) + bits.take(groups as u32 - 1)?),
    }
}

/// Gives up at a stored block too, since idle samples are never stored.
pub(super) fn decode(packed: &[u8], receiver: &mut impl Receiver) -> Option<()> {
    let (mut bits, mut is_last) = (Bits { rest: packed, buffer: 0, count: 0 }, false);
    while !is_last {
        is_last = bits.take(1)? == 1;
        let (symbols, distances) = match bits.take(2)? {
            1 => fixed_codes()?,
            2 => stated_codes(&mut bits)?,
            _ => return None,
        };
        loop {
            let length = match symbols.read(&mut bits)? {
                285 => 258,
                byte @ ..256 => {
                    receiver.literal(byte as u8)?;
                    continue;
                }
                256 => break,
                symbol @ ..285 => 3 + with_extra_bits(symbol - 257, 4, &mut bits)?,
                _ => return None,
            };
            let symbol = distances.read(&mut bits).filter(|&symbol| symbol < 30)?;
            receiver.repeat(1 + with_extra_bits(symbol, 2, &mut bits)?, length)?;
        }
    }
    Some(())
}
