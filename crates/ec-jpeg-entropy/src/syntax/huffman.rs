use alloc::vec::Vec;
use core::fmt;

use crate::{Error, Marker};

/// Which symbols a table codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// The size categories of DC or lossless differences.
    Dc = 0,
    /// The run/size symbols of AC coefficients.
    Ac = 1,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["DC", "AC"][*self as usize])
    }
}

/// A Huffman table as a DHT segment gives it: symbols in order of their canonical codewords.
// Not an `ec_huffman::CanonicalCode`: real files list a symbol twice, and Annex K's tables must be
// constants.
#[doc(alias = "DHT")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HuffmanTable {
    counts: [u8; 16],
    symbols: [u8; 256],
}

impl HuffmanTable {
    /// The table with `counts[n]` codewords of `n + 1` bits, given to `symbols` in order.
    ///
    /// # Errors
    ///
    /// If the counts do not add up to the symbols, or ask for more codewords than there are.
    pub fn new(counts: [u8; 16], symbols: &[u8]) -> Result<Self, Error> {
        let bad = |cause| Err(Error::segment(Marker::DHT, cause));
        if symbols.len() != symbol_count(&counts) || symbols.len() > 256 {
            return bad("the counts do not match the symbols");
        }
        // Kraft's sum, in units of 2^-16.
        let space = (counts.iter()).fold(0, |space, &count| 2 * space + u32::from(count));
        if space > 1 << 16 {
            return bad("the codewords are not a prefix code");
        }
        Ok(Self::from_valid(counts, symbols))
    }

    pub(crate) const fn from_valid(counts: [u8; 16], used: &[u8]) -> Self {
        let mut symbols = [0; 256];
        symbols.split_at_mut(used.len()).0.copy_from_slice(used);
        Self { counts, symbols }
    }

    /// The legal table that codes the symbols in the fewest bits; `counts` is indexed by symbol.
    ///
    /// Codewords have at most 16 bits and none is all ones. Counts past the 256th are ignored.
    pub fn optimal<C: Copy + Into<u64>>(counts: &[C]) -> Self {
        // A symbol lighter than all others takes the all-ones codeword, and is then dropped.
        // Counts are scaled up to be heavier than it, and capped so that sums cannot overflow.
        let mut weights = [0u64; 257];
        for (weight, &count) in weights[..256].iter_mut().zip(counts) {
            *weight = count.into().min(1 << 44) << 5;
        }
        weights[256] = 1;
        let lengths = ec_huffman::limited_lengths(&weights, 16).expect("257 symbols fit 16 bits");
        let mut symbols: Vec<u8> = (0..=255).filter(|&s| weights[usize::from(s)] > 0).collect();
        // Within a length, rarer symbols get more one bits, so that fewer bytes need stuffing.
        symbols.sort_by_key(|&s| (lengths[usize::from(s)], !weights[usize::from(s)]));
        let mut counts = [0; 16];
        for &symbol in &symbols {
            counts[usize::from(lengths[usize::from(symbol)]) - 1] += 1;
        }
        Self::from_valid(counts, &symbols)
    }

    /// How many codewords have 1, 2, ... 16 bits.
    #[doc(alias = "BITS")]
    pub fn counts(&self) -> &[u8; 16] {
        &self.counts
    }

    /// The symbols, shortest codeword first.
    #[doc(alias = "HUFFVAL")]
    pub fn symbols(&self) -> &[u8] {
        &self.symbols[..symbol_count(&self.counts)]
    }

    /// Every `(symbol, codeword, length)`, in order (T.81 Annex C).
    pub fn codewords(&self) -> impl Iterator<Item = (u8, u16, u8)> + '_ {
        let lengths = (1..=16).zip(self.counts);
        let lengths = lengths.flat_map(|(len, count)| core::iter::repeat_n(len, count.into()));
        let mut next = 0u32;
        self.symbols.iter().zip(lengths).map(move |(&symbol, len)| {
            let codeword = (next >> (16 - len)) as u16;
            next += 1 << (16 - len);
            (symbol, codeword, len)
        })
    }

    /// The `(codeword, length)` of `symbol`: the first, should the table list it twice.
    pub fn codeword(&self, symbol: u8) -> Option<(u16, u8)> {
        let found = self.codewords().find(|entry| entry.0 == symbol);
        found.map(|(_, codeword, len)| (codeword, len))
    }

    /// Appends this table to the payload of a DHT segment.
    pub fn write(&self, class: Class, slot: u8, payload: &mut Vec<u8>) {
        payload.push((class as u8) << 4 | slot);
        payload.extend(self.counts);
        payload.extend(self.symbols());
    }
}

pub(super) fn symbol_count(counts: &[u8; 16]) -> usize {
    counts.iter().map(|&count| usize::from(count)).sum()
}
