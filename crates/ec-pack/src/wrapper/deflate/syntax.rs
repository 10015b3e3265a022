//! The headers and alphabets of Deflate (RFC 1951).

use ec_bits::LsbReader;
use ec_huffman::{CanonicalCode, DecodeTable};

/// The farthest that a match reaches back.
pub(super) const WINDOW: usize = 1 << 15;
pub(super) const MIN_MATCH: usize = 3;
pub(super) const MAX_MATCH: usize = 258;
pub(super) const END_OF_BLOCK: usize = 256;

/// The bits of a block up to its first byte of data, exactly as the stream has them.
#[derive(Clone, Default)]
pub(super) struct Header {
    pub(super) bit_len: usize,
    pub(super) bits: Vec<u8>,
}

#[derive(Clone)]
pub(super) struct Block {
    pub(super) header: Header,
    /// Where its plain bytes end.
    pub(super) end: usize,
}

/// "Copy `len` bytes from `distance` back", at the plain byte `at`. All other bytes are literals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Match {
    pub(super) at: u32,
    /// One more than [`MAX_MATCH`] stands for that length written the long way: symbol 284, then 31.
    pub(super) len: u16,
    pub(super) distance: u16,
}

impl Match {
    pub(super) fn end(self) -> usize {
        self.at as usize + MAX_MATCH.min(self.len.into())
    }
}

/// The Huffman codes of a block.
pub(super) struct Codes {
    /// For the literals, the end of the block and the lengths.
    pub(super) literals: CanonicalCode,
    pub(super) distances: CanonicalCode,
}

pub(super) enum Body {
    Stored,
    Coded(Codes),
}

/// Reads whether a block is the last, its type, and its codes. `None` if they are invalid.
pub(super) fn read_start(reader: &mut LsbReader) -> Option<(bool, Body)> {
    let is_last = reader.read_bit();
    let (lengths, literals) = match reader.read_bits(2) {
        0 => return Some((is_last, Body::Stored)),
        1 => (
            [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8], &[5; 30]].concat(),
            288,
        ),
        2 => read_lengths(reader)?,
        _ => return None,
    };
    let codes = Codes {
        literals: CanonicalCode::from_lengths(&lengths[..literals]).ok()?,
        distances: CanonicalCode::from_lengths(&lengths[literals..]).ok()?,
    };
    Some((is_last, Body::Coded(codes)))
}

/// The lengths of both codes, and how many belong to the first (3.2.7).
fn read_lengths(reader: &mut LsbReader) -> Option<(Vec<u8>, usize)> {
    const ORDER: [usize; 19] = [
        16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
    ];
    let literals = 257 + reader.read_bits(5) as usize;
    let total = literals + 1 + reader.read_bits(5) as usize;
    let mut of_lengths = [0; 19];
    for &symbol in &ORDER[..4 + reader.read_bits(4) as usize] {
        of_lengths[symbol] = reader.read_bits(3) as u8;
    }
    let table = DecodeTable::lsb_first(&CanonicalCode::from_lengths(&of_lengths).ok()?);
    let mut lengths = Vec::with_capacity(total);
    while lengths.len() < total {
        let (length, times) = match table.read_symbol(reader).ok()? {
            16 => (*lengths.last()?, 3 + reader.read_bits(2)),
            17 => (0, 3 + reader.read_bits(3)),
            18 => (0, 11 + reader.read_bits(7)),
            length => (length as u8, 1),
        };
        lengths.resize(lengths.len() + times as usize, length);
    }
    (lengths.len() == total).then_some((lengths, literals))
}

/// A length or a distance as it is written: a symbol, then `extra` plain bits (3.2.5).
///
/// Both are floating-point numbers. The symbol holds the exponent and the first `kept` bits after
/// the leading one: two for a length, one for a distance.
pub(super) struct Split {
    pub(super) symbol: usize,
    pub(super) extra: u32,
    pub(super) low_bits: u64,
}

impl Split {
    fn new(number: usize, kept: u32, first_symbol: usize) -> Self {
        let extra = (number | 1).ilog2().saturating_sub(kept);
        Self {
            symbol: first_symbol + ((extra as usize) << kept) + (number >> extra),
            extra,
            low_bits: number as u64 & ((1 << extra) - 1),
        }
    }

    pub(super) fn of_len(len: usize) -> Self {
        match len {
            MAX_MATCH => Self::new(0, 2, 285),
            _ => Self::new(len.min(MAX_MATCH) - MIN_MATCH, 2, 257),
        }
    }

    pub(super) fn of_distance(distance: usize) -> Self {
        Self::new(distance - 1, 1, 0)
    }

    /// The number for a symbol that counts from 0. Its extra bits must be buffered.
    #[inline(always)]
    pub(super) fn read(reader: &mut LsbReader, symbol: u16, kept: u32) -> usize {
        let extra = (u32::from(symbol) >> kept).saturating_sub(1);
        let high_bits = u32::from(symbol) - (extra << kept);
        (high_bits << extra) as usize + reader.read_buffered(extra) as usize
    }
}
