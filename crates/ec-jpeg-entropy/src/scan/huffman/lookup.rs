//! Decoding a codeword and the bits after it with one look-up.
//!
//! Read as one number, a codeword and its amplitude are the coefficient plus a constant, and the
//! constant depends only on the codeword and the sign. The table is indexed by enough bits to see
//! both, so it need not see the rest of the amplitude. `ec_huffman::DecodeTable` gives only the
//! symbol, and would leave the amplitude to a second step.

use ec_bits::MsbReader;

use super::ZRL;
use crate::scan::{Pass, Purpose};
use crate::{Class, HuffmanTable};

/// The bits that index an AC table. More would pair more symbols, but take longer to fill and more
/// of the cache: at 11, the 8-byte pairs of a table are 16 KiB.
pub(super) const AC_BITS: u32 = 11;

pub(super) type DcLookup = Lookup<{ 1 << 9 }>;
pub(super) type AcLookup = Lookup<{ 1 << AC_BITS }>;

/// Bits to consume, positions to advance and the constant, from the low byte up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry(u32);

impl Entry {
    /// The step of an end-of-band symbol, whose value is its run length.
    pub(super) const END: usize = 128;
    /// The codeword is long or not regular here. This consumes nothing and steps out of any band.
    const ESCAPE: Self = Self(0xFF00);

    #[inline(always)]
    pub(super) fn step(self) -> usize {
        usize::from((self.0 >> 8) as u8)
    }

    #[inline(always)]
    pub(super) fn len(self) -> u32 {
        u32::from(self.0 as u8)
    }

    #[inline(always)]
    pub(super) fn constant(self) -> i16 {
        (self.0 >> 16) as i16
    }

    /// Consumes the codeword and its extra bits, which must be buffered, and returns their value.
    #[inline(always)]
    pub(super) fn read(self, reader: &mut MsbReader<'_>) -> i16 {
        let bits = reader.buffer().wrapping_shr(self.0.wrapping_neg());
        reader.consume(self.len());
        (bits as i16).wrapping_add(self.constant())
    }
}

/// A codeword found the long way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Code {
    pub(super) symbol: u8,
    pub(super) len: u32,
    /// Whether the table lists the symbol earlier too, so that a writer would not choose this.
    pub(super) is_repeat: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Lookup<const N: usize> {
    entries: [Entry; N],
    /// How many bits of its index decide each entry.
    needed: [u8; N],
    /// For each length, the end of its codewords as 16-bit prefixes. This and `offsets` do the work
    /// of `MAXCODE` and `VALPTR` (T.81 F.2.2.3) for codewords too long for the table.
    ends: [u32; 16],
    /// For each length, what turns a codeword into an index of `symbols`.
    offsets: [u32; 16],
    symbols: [(u8, bool); 256],
    class: Class,
    pass: Pass,
    max_size: u8,
    allows_repeats: bool,
}

impl<const N: usize> Lookup<N> {
    const BITS: u32 = N.ilog2();

    pub(super) fn new(
        table: &HuffmanTable,
        class: Class,
        pass: Pass,
        shift: u32,
        purpose: Purpose,
    ) -> Self {
        let mut lookup = Self {
            entries: [Entry::ESCAPE; N],
            needed: [u8::MAX; N],
            ends: [0; 16],
            offsets: [0; 16],
            symbols: [(0, false); 256],
            class,
            pass,
            max_size: match pass {
                Pass::AcRefine => 1,
                Pass::AcFirst => 15 - shift as u8,
                _ => 15,
            },
            allows_repeats: purpose == Purpose::Coefficients && pass != Pass::Sequential,
        };
        let mut seen = [false; 256];
        for (index, (symbol, codeword, len)) in table.codewords().enumerate() {
            let (codeword, len) = (u32::from(codeword), u32::from(len));
            let is_repeat = core::mem::replace(&mut seen[usize::from(symbol)], true);
            lookup.symbols[index] = (symbol, is_repeat);
            lookup.ends[len as usize - 1] = (codeword + 1) << (16 - len);
            lookup.offsets[len as usize - 1] = (index as u32).wrapping_sub(codeword);
            let code = Code {
                symbol,
                len,
                is_repeat,
            };
            if len < Self::BITS {
                lookup.add(code, 2 * codeword);
                lookup.add(code, 2 * codeword + 1);
            }
        }
        lookup
    }

    fn add(&mut self, code: Code, prefix: u32) {
        let (spare, prefix) = (Self::BITS - code.len - 1, prefix as usize);
        let indices = prefix << spare..(prefix + 1) << spare;
        if let Some(entry) = self.entry(code, prefix as u32) {
            self.entries[indices.clone()].fill(entry);
            self.needed[indices].fill(code.len as u8 + u8::from(code.symbol & 15 > 0));
        }
    }

    /// `prefix` is the codeword and the bit after it.
    #[inline]
    fn entry(&self, code: Code, prefix: u32) -> Option<Entry> {
        let (run, size) = (code.symbol >> 4, code.symbol & 15);
        // `EXTEND`: an amplitude that starts with 0 stands for itself less `2^size - 1`.
        let negative = if prefix & 1 == 0 { 1 - (1 << size) } else { 0 };
        let (step, extra, offset) = match (self.class, size) {
            _ if (code.is_repeat && !self.allows_repeats) || size > self.max_size => return None,
            (Class::Dc, _) if run > 0 => return None,
            (Class::Ac, 0) if code.symbol == ZRL => (16, 0, 0),
            (Class::Ac, 0) if run > 0 && self.pass == Pass::Sequential => return None,
            (Class::Ac, 0) => (Entry::END as u32, run, 1 << run),
            _ => (u32::from(run) + 1, size, negative),
        };
        let constant = (offset as u32).wrapping_sub((prefix >> 1) << extra);
        Some(Entry(
            constant << 16 | step << 8 | (code.len + u32::from(extra)),
        ))
    }

    /// The entry for the bits at the top of `buffer`, which takes at most 25 of them: a codeword
    /// of `AC_BITS - 1`, and 15 more.
    #[inline(always)]
    pub(super) fn short(&self, buffer: u64) -> Entry {
        self.entries[(buffer >> (64 - Self::BITS)) as usize]
    }

    /// How many of the bits at the top of `buffer` decide their [`short`](Self::short) entry.
    pub(super) fn bits_needed(&self, buffer: u64) -> u32 {
        self.needed[(buffer >> (64 - Self::BITS)) as usize].into()
    }

    /// What to do after [`Entry::ESCAPE`]. The entry takes at most 31 bits.
    #[cold]
    #[inline(never)]
    fn long(&self, buffer: u64) -> Option<Entry> {
        let code = self.code(buffer)?;
        self.entry(code, (buffer >> (63 - code.len)) as u32)
    }

    /// The entry for any regular codeword.
    #[inline(always)]
    pub(super) fn any(&self, buffer: u64) -> Option<Entry> {
        match self.short(buffer) {
            Entry::ESCAPE => self.long(buffer),
            entry => Some(entry),
        }
    }

    #[inline]
    pub(super) fn code(&self, buffer: u64) -> Option<Code> {
        let prefix = (buffer >> 48) as u32;
        let shorter = self.ends.iter().position(|&end| prefix < end)?;
        let index = (prefix >> (15 - shorter)).wrapping_add(self.offsets[shorter]);
        let (symbol, is_repeat) = self.symbols[index as usize % 256];
        Some(Code {
            symbol,
            len: shorter as u32 + 1,
            is_repeat,
        })
    }
}
