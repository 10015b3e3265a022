//! Decoding two AC symbols with one look-up.
//!
//! Each look-up waits for the one before it, so their number sets the speed. A pair fits if the
//! table's bits hold the whole first symbol, and the codeword and sign of the second.

use alloc::boxed::Box;

use ec_bits::MsbReader;

use super::lookup::{AC_BITS, AcLookup, Entry};
use crate::Block;
use crate::scan::Band;

/// Two symbols. Where only one fits, the first is a zero that the second steps over or replaces.
#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
struct Pair {
    /// The bits of both.
    len: u8,
    /// The zig-zag positions that both advance, and that the first does.
    step: u8,
    first_step: u8,
    first_value: i16,
    /// Added to all `len` bits, read as one number, this gives the second value.
    constant: i16,
}

impl Pair {
    fn single(entry: Entry) -> Self {
        Self {
            len: entry.len() as u8,
            step: entry.step() as u8,
            first_step: 1,
            first_value: 0,
            constant: entry.constant(),
        }
    }

    /// `bits` are those of the first symbol.
    fn new(first: Entry, bits: u32, second: Entry) -> Self {
        Self {
            len: (first.len() + second.len()) as u8,
            step: (first.step() + second.step()) as u8,
            first_step: first.step() as u8,
            first_value: first.constant().wrapping_add(bits as i16),
            constant: second
                .constant()
                .wrapping_sub((bits << second.len()) as i16),
        }
    }

    /// Stores the first value, which follows position `k`, and returns the second.
    #[inline(always)]
    fn read(&self, reader: &mut MsbReader<'_>, k: usize, shift: u32, block: &mut Block) -> i16 {
        block[(k + usize::from(self.first_step)) % 64] = self.first_value << shift;
        let bits = reader
            .buffer()
            .wrapping_shr(u32::from(self.len).wrapping_neg());
        reader.consume(self.len.into());
        (bits as i16).wrapping_add(self.constant)
    }
}

/// How the symbols of a band ended.
pub(super) struct BandEnd {
    /// The last position that a coefficient or ZRL reached. A ZRL may reach past the band.
    pub(super) last: usize,
    /// The length of the end-of-band run, or 0 if the band ended without one.
    pub(super) run: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Pairs {
    pairs: [Pair; 1 << AC_BITS],
    pub(super) singles: AcLookup,
}

impl Pairs {
    /// Pairing takes some microseconds, which a short scan would not win back.
    pub(super) fn new(singles: AcLookup, is_worth_pairing: bool) -> Box<Self> {
        let at = |index: usize| (index as u64) << (64 - AC_BITS);
        let mut pairs = core::array::from_fn(|index| Pair::single(singles.short(at(index))));
        for (index, pair) in pairs
            .iter_mut()
            .enumerate()
            .take_while(|_| is_worth_pairing)
        {
            let first = singles.short(at(index));
            let rest = at(index) << first.len();
            if first.step() < Entry::END && first.len() + singles.bits_needed(rest) <= AC_BITS {
                *pair = Pair::new(
                    first,
                    index as u32 >> (AC_BITS - first.len()),
                    singles.short(rest),
                );
            }
        }
        Box::new(Self { pairs, singles })
    }

    #[inline(always)]
    fn get(&self, reader: &MsbReader<'_>) -> &Pair {
        &self.pairs[(reader.buffer() >> (64 - AC_BITS)) as usize]
    }

    /// Reads run/size symbols to the end of the band, which must be zero. At most 31 bits may have
    /// been consumed since a refill.
    #[inline(always)]
    pub(super) fn read_band(
        &self,
        reader: &mut MsbReader<'_>,
        band: Band,
        block: &mut Block,
    ) -> Option<BandEnd> {
        let mut k = band.first - 1;
        loop {
            // A refill loads 64 true bits and two pairs take at most 50, so the look-up need not
            // wait for the next refill.
            let mut pair = self.get(reader);
            reader.refill();
            // One test catches the last position, the end-of-band symbol and long codewords.
            if k + usize::from(pair.step) < band.last {
                k = Self::store(pair, reader, k, band.shift, block);
                pair = self.get(reader);
                if k + usize::from(pair.step) < band.last {
                    k = Self::store(pair, reader, k, band.shift, block);
                    continue;
                }
            }
            let last = (k + usize::from(pair.step)).wrapping_sub(Entry::END);
            if last < band.last {
                let run = pair.read(reader, k, band.shift, block) as u32;
                return Some(BandEnd { last, run });
            }
            reader.refill();
            let entry = self.singles.any(reader.buffer())?;
            let value = entry.read(reader);
            if entry.step() == Entry::END {
                return Some(BandEnd {
                    last: k,
                    run: value as u32,
                });
            }
            k += entry.step();
            if k > band.last {
                return (value == 0).then_some(BandEnd { last: k, run: 0 });
            }
            block[k % 64] = value << band.shift;
            if k == band.last {
                return Some(BandEnd { last: k, run: 0 });
            }
        }
    }

    /// Stores both values of `pair` after position `k`, and returns the position of the second.
    #[inline(always)]
    fn store(
        pair: &Pair,
        reader: &mut MsbReader<'_>,
        k: usize,
        shift: u32,
        block: &mut Block,
    ) -> usize {
        let next = k + usize::from(pair.step);
        block[next % 64] = pair.read(reader, k, shift, block) << shift;
        next
    }
}
