//! The adaptive tree, and coding with it.
//!
//! Nodes lie in one array from the root down, by falling weight, with siblings side by side.
//! Gallager showed that a tree can be listed so exactly if it is a Huffman tree. A parent belongs
//! to a place in the array, and children to the node, so a node that moves takes its subtree.
//!
//! That is the *sibling property*. A node's *place* is its index in the array: the papers' node
//! number, counted from the other end.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::{BitReader, BitWriter, Msb, Sink, Source};

use crate::{Codeword, Error, message};

/// How a [`Tree`] is kept optimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Faller, Gallager and Knuth: a node swaps with the first of its weight before it grows.
    #[doc(alias = "Faller-Gallager-Knuth")]
    Fgk,
    /// Vitter: inner nodes also stay ahead of leaves of their weight. That gives the shallowest
    /// Huffman tree, and under one bit a symbol more than a two-pass code.
    #[doc(alias = "Algorithm Lambda")]
    Vitter,
}

/// What a node of a [`Tree`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// The leaf of weight zero that stands for all symbols not yet seen.
    #[doc(alias = "NYT", alias = "not yet transmitted", alias = "0-node")]
    Escape,
    /// The leaf of a symbol.
    Symbol(usize),
    /// The places of the children on the branches 0 and 1.
    Inner([usize; 2]),
}

/// A node as stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// Twice the weight, plus 1 for an inner node: the order that Vitter's algorithm keeps.
    pub(super) key: u32,
    /// The place of the first child, or the symbol. The escape counts as one more symbol.
    pub(super) link: u32,
}

impl Entry {
    pub(super) fn leaf(weight: u32, symbol: usize) -> Self {
        Self {
            key: 2 * weight,
            link: symbol as u32,
        }
    }

    pub(super) fn inner(weight: u32, first_child: usize) -> Self {
        Self {
            key: 2 * weight + 1,
            link: first_child as u32,
        }
    }

    pub(super) fn weight(self) -> u32 {
        self.key / 2
    }

    pub(super) fn is_inner(self) -> bool {
        self.key % 2 == 1
    }
}

/// A Huffman tree for the symbols seen so far. Each side of a channel keeps its own.
///
/// A new symbol is sent as the escape's codeword and then its number in
/// [`raw_length`](Self::raw_length) bits. When the weights add up to a limit they are halved,
/// so a stream may have any length. An update takes time in proportion to the codeword's length
/// plus the number of nodes of equal weight.
///
/// ```
/// use ec_bits::{MsbReader, MsbWriter};
/// use ec_huffman::adaptive::{Algorithm, Tree};
///
/// let mut sender = Tree::new(4, Algorithm::Fgk)?;
/// let mut receiver = sender.clone();
/// let mut writer = MsbWriter::new();
/// for symbol in [3, 3, 2] {
///     sender.write_symbol(&mut writer, symbol)?;
/// }
/// let bytes = writer.finish();
/// assert_eq!(bytes, [0b11_1_010_00]);
/// assert_eq!(receiver.read_symbol(&mut MsbReader::new(&bytes))?, 3);
/// # Ok::<(), ec_huffman::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub(super) algorithm: Algorithm,
    pub(super) weight_limit: u32,
    /// The root is first and the escape last. Odd places are on branch 1.
    pub(super) entries: Vec<Entry>,
    /// The parent of each place.
    pub(super) parents: Vec<u32>,
    /// The place of each symbol's leaf; 0 until it has one.
    pub(super) leaves: Vec<u32>,
}

impl Tree {
    /// The most symbols that an alphabet can have.
    pub const MAX_ALPHABET: usize = 1 << 16;

    /// The default and largest weight limit. Depth d takes a weight of Fibonacci(d), so this
    /// keeps every codeword below 46 bits.
    pub const MAX_WEIGHT_LIMIT: u32 = 1 << 30;

    /// Starts a tree that has seen nothing, for the symbols `0..alphabet_size`.
    ///
    /// # Errors
    ///
    /// If the alphabet is above [`MAX_ALPHABET`](Self::MAX_ALPHABET).
    pub fn new(alphabet_size: usize, algorithm: Algorithm) -> Result<Self, Error> {
        if alphabet_size > Self::MAX_ALPHABET {
            return Err(Error::AlphabetTooLarge {
                symbols: alphabet_size,
            });
        }
        Ok(Self::start(
            alphabet_size,
            algorithm,
            Self::MAX_WEIGHT_LIMIT,
        ))
    }

    pub(super) fn start(alphabet_size: usize, algorithm: Algorithm, weight_limit: u32) -> Self {
        Self {
            algorithm,
            weight_limit,
            entries: vec![Entry::leaf(0, alphabet_size)],
            parents: vec![0],
            leaves: vec![0; alphabet_size + 1],
        }
    }

    /// Forgets every symbol, and makes room for a full tree.
    pub(super) fn restart(&mut self) {
        let alphabet_size = self.alphabet_size();
        self.entries.clear();
        self.entries.reserve(2 * alphabet_size + 1);
        self.entries.push(Entry::leaf(0, alphabet_size));
        self.parents.truncate(1);
        self.parents.reserve(2 * alphabet_size);
        self.leaves.fill(0);
    }

    /// Halves the weights whenever they add up to `limit`; a low limit forgets sooner. It is
    /// kept between twice the alphabet's size and [`MAX_WEIGHT_LIMIT`](Self::MAX_WEIGHT_LIMIT).
    #[must_use]
    pub fn with_weight_limit(mut self, limit: u32) -> Self {
        self.weight_limit = limit.clamp(2 * self.alphabet_size() as u32, Self::MAX_WEIGHT_LIMIT);
        self
    }

    pub(super) fn alphabet_size(&self) -> usize {
        self.leaves.len() - 1
    }

    /// The bits that name a new symbol.
    pub fn raw_length(&self) -> u32 {
        message::fixed_length(self.alphabet_size())
    }

    /// Each node with its weight, by place: the root first, then by falling weight.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (Node, u32)> {
        self.entries.iter().map(|&entry| {
            let node = match entry.link as usize {
                child if entry.is_inner() => Node::Inner([child + 1, child]),
                symbol if symbol < self.alphabet_size() => Node::Symbol(symbol),
                _ => Node::Escape,
            };
            (node, entry.weight())
        })
    }

    /// Whether `symbol` has a leaf.
    pub fn has_seen(&self, symbol: usize) -> bool {
        symbol < self.alphabet_size() && self.leaves[symbol] != 0
    }

    /// What would be sent for `symbol` now, or `None` if it is outside the alphabet.
    pub fn codeword(&self, symbol: usize) -> Option<Codeword> {
        let (bits, length) = self.bits(symbol)?;
        let mut codeword = Codeword::default();
        codeword.push_bits(bits, length);
        Some(codeword)
    }

    #[inline]
    fn bits(&self, symbol: usize) -> Option<(u64, u32)> {
        let (mut place, mut bits, mut length) = match *self.leaves.get(symbol)? {
            _ if symbol == self.alphabet_size() => return None,
            0 => (self.entries.len() - 1, symbol as u64, self.raw_length()),
            leaf => (leaf as usize, 0, 0),
        };
        while place != 0 {
            bits |= (place as u64 & 1) << length;
            length += 1;
            place = self.parents[place] as usize;
        }
        Some((bits, length))
    }

    /// Writes one symbol, and counts it.
    ///
    /// # Errors
    ///
    /// If the symbol is outside the alphabet.
    #[inline]
    pub fn write_symbol(
        &mut self,
        writer: &mut BitWriter<Msb, impl Sink>,
        symbol: usize,
    ) -> Result<(), Error> {
        let (bits, length) = self.bits(symbol).ok_or(Error::NoCodeword { symbol })?;
        writer.write_bits(bits, length);
        self.count(symbol);
        Ok(())
    }

    /// Reads one symbol, and counts it.
    ///
    /// # Errors
    ///
    /// If the input ends, or the escape is followed by a symbol that is not new.
    #[inline]
    pub fn read_symbol(
        &mut self,
        reader: &mut BitReader<Msb, impl Source>,
    ) -> Result<usize, Error> {
        reader.refill();
        let mut entry = self.entries[0];
        while entry.is_inner() {
            entry = self.entries[entry.link as usize + 1 - reader.read_buffered(1) as usize];
        }
        let escaped = entry.link as usize == self.alphabet_size();
        let symbol = if escaped {
            reader.read_bits(self.raw_length())
        } else {
            entry.link.into()
        };
        let symbol = symbol as usize;
        reader.check()?;
        if escaped && (symbol >= self.alphabet_size() || self.has_seen(symbol)) {
            return Err(Error::InvalidCodeword);
        }
        self.count(symbol);
        Ok(symbol)
    }
}
