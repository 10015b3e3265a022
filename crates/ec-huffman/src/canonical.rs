//! Canonical prefix codes (Schwartz and Kallick, 1964), which are fixed by their lengths alone.

use alloc::vec;
use alloc::vec::Vec;

use crate::{Error, limited_lengths};

/// A canonical prefix code for the symbols `0..alphabet_len`.
///
/// Codewords are handed out in counting order, shortest first, as in DEFLATE and JPEG.
/// A code may be incomplete: bit patterns that are left over do not decode.
///
/// ```
/// use ec_huffman::CanonicalCode;
///
/// let code = CanonicalCode::from_lengths(&[2, 1, 3, 3])?;
/// assert_eq!(code.codeword(0), Some((0b10, 2)));
/// assert_eq!(code.codeword(3), Some((0b111, 3)));
/// # Ok::<(), ec_huffman::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "canonical Huffman")]
pub struct CanonicalCode {
    lengths: Vec<u8>,
    words: Vec<u32>,
    /// The symbols that have a codeword, in the order of their codewords.
    order: Vec<u16>,
}

impl CanonicalCode {
    /// The most symbols that a code can have.
    pub const MAX_ALPHABET: usize = 1 << 16;
    /// The most bits that a codeword can have.
    pub const MAX_LENGTH: u32 = 32;

    /// Builds the best code for `counts` that has no codeword above `max_length` bits,
    /// nor above [`MAX_LENGTH`](Self::MAX_LENGTH).
    ///
    /// # Errors
    ///
    /// If the alphabet is too large, or `max_length` too short for it.
    pub fn from_counts<C: Copy + Into<u128>>(counts: &[C], max_length: u32) -> Result<Self, Error> {
        Self::from_lengths(&limited_lengths(counts, max_length.min(Self::MAX_LENGTH))?)
    }

    /// Builds the code with these lengths; 0 means that a symbol has no codeword.
    /// Among equal lengths, lower symbols get lower codewords.
    ///
    /// # Errors
    ///
    /// If the alphabet is too large, a length too long, or no prefix code has these lengths.
    pub fn from_lengths(lengths: &[u8]) -> Result<Self, Error> {
        if lengths.len() > Self::MAX_ALPHABET {
            let symbols = lengths.len();
            return Err(Error::AlphabetTooLarge { symbols });
        }
        let symbols = (0..=u16::MAX).zip(lengths);
        let mut order: Vec<u16> = symbols.filter(|s| *s.1 > 0).map(|s| s.0).collect();
        order.sort_by_key(|&symbol| lengths[usize::from(symbol)]);

        // `next` is the first free codeword, left-aligned in MAX_LENGTH bits.
        let mut next = 0u64;
        let mut words = vec![0; lengths.len()];
        for symbol in order.iter().copied().map(usize::from) {
            let length = u32::from(lengths[symbol]);
            let spare_bits = Self::MAX_LENGTH
                .checked_sub(length)
                .ok_or(Error::CodewordTooLong { length })?;
            if next >> Self::MAX_LENGTH != 0 {
                return Err(Error::Oversubscribed);
            }
            words[symbol] = (next >> spare_bits) as u32;
            next += 1 << spare_bits;
        }
        Ok(Self {
            lengths: lengths.to_vec(),
            words,
            order,
        })
    }

    /// The length of each symbol's codeword: all that a decoder needs to rebuild the code.
    pub fn lengths(&self) -> &[u8] {
        &self.lengths
    }

    /// The bits (in the low end, first bit highest) and the length of a symbol's codeword.
    #[inline]
    pub fn codeword(&self, symbol: u16) -> Option<(u32, u32)> {
        let length = *self.lengths.get(usize::from(symbol))?;
        (length > 0).then(|| (self.words[usize::from(symbol)], length.into()))
    }

    /// Each `(symbol, bits, length)`, in the order of the codewords.
    pub fn codewords(&self) -> impl ExactSizeIterator<Item = (u16, u32, u32)> {
        self.order.iter().map(|&symbol| {
            let index = usize::from(symbol);
            (symbol, self.words[index], self.lengths[index].into())
        })
    }
}
