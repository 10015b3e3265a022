//! The code tree, and the table of weights that it is built from.
//!
//! A symbol of weight `w` has a share of `2^(w - 1)` in the code space, so the rarest
//! symbols, which are the most numerous, have the cheapest number to store.

use ec_models::SparseTable;
use ec_simd::{window, window_mut};

use crate::Error;

/// A Huffman code of depth `d` needs counts that sum to at least Fibonacci(d + 2). A span has 2^17
/// bytes and Fibonacci(27) is 196,418, so a depth of 25 cannot occur.
pub(super) const MAX_LENGTH: u32 = 24;
/// Symbols that are copied at once.
const COPY: usize = 16;

/// `2^width` symbols of one code length: a leaf of the tree, followed by `width` plain bits.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Group {
    /// The way from the root, first step in the top bit.
    path: u32,
    /// The rank of its first symbol. Ranks number the symbols from left to right.
    pub(super) first: u8,
    pub(super) width: u8,
}

/// A subtree: its groups from left to right, and the depth of its root.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    groups: &'a [Group],
    depth: u32,
}

pub(super) enum Shape<'a> {
    Leaf(Group),
    Fork { zeros: Node<'a>, ones: Node<'a> },
}

impl<'a> Node<'a> {
    #[inline(always)]
    pub(super) fn shape(self) -> Shape<'a> {
        if let [group] = self.groups {
            return Shape::Leaf(*group);
        }
        let goes_left = |group: &&Group| (group.path << self.depth) >> 31 == 0;
        let (zeros, ones) = self
            .groups
            .split_at(self.groups.iter().take_while(goes_left).count());
        let depth = self.depth + 1;
        let [zeros, ones] = [zeros, ones].map(|groups| Node { groups, depth });
        Shape::Fork { zeros, ones }
    }

    #[inline(always)]
    pub(super) fn first_rank(self) -> u8 {
        self.groups[0].first
    }

    /// Whether this is one symbol, which needs no further bits.
    #[inline(always)]
    pub(super) fn is_symbol(self) -> bool {
        matches!(self.groups, [Group { width: 0, .. }])
    }
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    /// The `n` symbols of one length make a group for each bit set in `n`. Four bits need an `n` of
    /// 15 and five of 31, so that is at most `3 + n / 15` groups.
    groups: [Group; 3 * MAX_LENGTH as usize + 256 / 15],
    group_count: usize,
    /// The symbols in the order of their ranks, with room to read a whole look-up table.
    symbols: [u8; 256 + 128],
    symbol_count: usize,
}

impl Tree {
    pub(super) fn new() -> Self {
        Self {
            groups: [Group::default(); _],
            group_count: 0,
            symbols: [0; _],
            symbol_count: 0,
        }
    }

    /// Becomes the tree for `weights`, whose symbols are bytes.
    #[inline(always)]
    pub(super) fn build(&mut self, weights: &SparseTable) -> Result<(), Error> {
        let counts =
            count_weights(weights).ok_or(Error::Damaged("the weights are not those of a code"))?;
        // A counting sort by weight. Each entry of `ends` moves from the start of its weight to the
        // end.
        let mut ends = counts;
        let mut sum = 0;
        for end in &mut ends {
            sum += core::mem::replace(end, sum);
        }
        let mut sorted = [0; 256 + COPY];
        for &(symbol, weight) in weights.entries() {
            let end = &mut ends[weight as usize];
            sorted[*end % 256] = symbol as u8;
            *end += 1;
        }

        // A group's share is 2^(weight - 1 + width). The largest shares come first.
        let mut widths_of_share = [0u8; MAX_LENGTH as usize + 1];
        for (weight, &count) in counts.iter().enumerate() {
            for width in set_bits(count as u8) {
                widths_of_share[weight - 1 + width] |= 1 << width;
            }
        }
        (self.group_count, self.symbol_count) = (0, 0);
        let longest = code_space(&counts).ilog2() as usize;
        let mut path = 0u64;
        for share in (0..=longest).rev() {
            for width in set_bits(widths_of_share[share]) {
                // The wider groups of this weight have the symbols before this one's.
                let weight = share + 1 - width;
                let start = ends[weight] - counts[weight] % (2 << width);
                self.push(path as u32, width, &sorted[start..]);
                path += 1 << (32 - longest + share);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, path: u32, width: usize, symbols: &[u8]) {
        self.groups[self.group_count] = Group {
            path,
            first: self.symbol_count as u8,
            width: width as u8,
        };
        self.group_count += 1;
        // Copying a few too many needs no call.
        for start in (0..1 << width).step_by(COPY) {
            *window_mut::<COPY, _>(&mut self.symbols, self.symbol_count + start) =
                *window(symbols, start);
        }
        self.symbol_count += 1 << width;
    }

    /// The whole tree, once one has been built.
    pub(super) fn root(&self) -> Option<Node<'_>> {
        let groups = &self.groups[..self.group_count];
        (!groups.is_empty()).then_some(Node { groups, depth: 0 })
    }

    /// The symbols from a rank on.
    #[inline(always)]
    pub(super) fn symbols_from(&self, rank: u8) -> &[u8; 128] {
        window(&self.symbols, rank.into())
    }

    /// Whether all its symbols are below 128, which halves the table of their ranks.
    pub(super) fn is_ascii(&self) -> bool {
        self.symbols[..self.symbol_count].is_ascii()
    }

    /// The rank of each symbol; 0 for those that are not in the tree.
    pub(super) fn ranks(&self) -> [u8; 256] {
        let mut ranks = [0; 256];
        for (rank, &symbol) in self.symbols[..self.symbol_count].iter().enumerate() {
            ranks[usize::from(symbol)] = rank as u8;
        }
        ranks
    }
}

/// The number of symbols of each weight.
type Counts = [usize; MAX_LENGTH as usize + 1];

/// The counts, if the weights make a complete code that the format allows.
#[inline(always)]
fn count_weights(weights: &SparseTable) -> Option<Counts> {
    let mut counts: Counts = [0; _];
    for &(_, weight) in weights.entries() {
        *counts.get_mut(weight as usize)? += 1;
    }
    let space = code_space(&counts);
    let complete = space.is_power_of_two() && space <= 1 << MAX_LENGTH;
    (complete && weights.entries().len() > 1 && !counts.contains(&256)).then_some(counts)
}

/// The sum of `2^(weight - 1)`: the Kraft sum, times 2 to the longest length that the weights
/// allow.
#[inline(always)]
fn code_space(counts: &Counts) -> u32 {
    (0..)
        .zip(&counts[1..])
        .map(|(shift, &count)| (count as u32) << shift)
        .sum()
}

#[inline(always)]
fn set_bits(mut bits: u8) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
