//! Huffman's algorithm (1952) as it is done on paper, with every step kept.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use ec_models::analysis::Source;

use super::possible_symbols;
use crate::codeword::check_radix;
use crate::{Codebook, Codeword, Error};

/// Where a merged node goes in the ranked list when others have the same weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ties {
    /// Below them, so it is merged again first: the basic algorithm.
    MergedBelow,
    /// Above them, which keeps the tree shallow: minimum variance.
    MergedAbove,
}

/// The merges that make a Huffman code.
///
/// Nodes are ranked by falling weight, equal symbols in their own order. Each merge joins the
/// last `radix` nodes, and the upper one gets digit 0. Above radix 2 the first merge may join
/// fewer, so that the root is full; this equals padding with symbols of weight zero.
///
/// The symbols are the nodes `0..alphabet_size`, and each merge adds the next number.
///
/// ```
/// use ec_huffman::build::{MergeTree, Ties};
/// use ec_models::analysis::Source;
///
/// let tree = MergeTree::new(&Source::from_weights([1u32, 5, 2])?, 2, Ties::MergedBelow)?;
/// assert_eq!(tree.merged_nodes(), 3..5);
/// assert_eq!((tree.children(3), tree.weight(3)), (&[2, 0][..], 3));
/// assert_eq!(tree.ranking(1), [1, 3]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct MergeTree {
    radix: u32,
    ties: Ties,
    alphabet_size: usize,
    weights: Vec<u128>,
    merges: Vec<Vec<usize>>,
}

impl MergeTree {
    /// Runs the algorithm.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`] unless `radix` is from 2 to 36.
    pub fn new(source: &Source, radix: u32, ties: Ties) -> Result<Self, Error> {
        check_radix(radix)?;
        let mut tree = Self {
            radix,
            ties,
            alphabet_size: source.alphabet_size(),
            weights: source.weights().to_vec(),
            merges: Vec::new(),
        };
        let leaves = possible_symbols(source).into_iter();
        let mut list: BinaryHeap<_> = leaves.map(|leaf| (tree.rank(leaf), leaf)).collect();
        // A full merge shortens the list by `radix - 1`. The first takes from 2 to `radix` nodes,
        // so that full ones then end at exactly one.
        let mut group = 2 + list.len().saturating_sub(2) % (radix as usize - 1);
        loop {
            let mut children: Vec<usize> = (0..group).filter_map(|_| Some(list.pop()?.1)).collect();
            children.reverse();
            let node = tree.weights.len();
            tree.weights
                .push(children.iter().map(|&child| tree.weights[child]).sum());
            tree.merges.push(children);
            if list.is_empty() {
                return Ok(tree);
            }
            list.push((tree.rank(node), node));
            group = radix as usize;
        }
    }

    /// A key that grows down the ranked list.
    fn rank(&self, node: usize) -> (Reverse<u128>, isize) {
        let rises = self.ties == Ties::MergedAbove && node >= self.alphabet_size;
        let place = node.cast_signed();
        (
            Reverse(self.weights[node]),
            if rises { -place } else { place },
        )
    }

    /// The nodes that merges made, in order. The last is the root.
    pub fn merged_nodes(&self) -> Range<usize> {
        self.alphabet_size..self.weights.len()
    }

    /// The nodes that were merged into `node`, by digit. A symbol has none.
    pub fn children(&self, node: usize) -> &[usize] {
        let merge = node
            .checked_sub(self.alphabet_size)
            .and_then(|index| self.merges.get(index));
        merge.map_or(&[], Vec::as_slice)
    }

    /// The weight of `node`; zero if there is no such node.
    pub fn weight(&self, node: usize) -> u128 {
        self.weights.get(node).copied().unwrap_or(0)
    }

    /// The ranked list after the first `merges` merges.
    pub fn ranking(&self, merges: usize) -> Vec<usize> {
        let done = &self.merges[..merges.min(self.merges.len())];
        let weights = &self.weights[..self.alphabet_size + done.len()];
        let mut listed: Vec<bool> = weights.iter().map(|&weight| weight > 0).collect();
        for &child in done.iter().flatten() {
            listed[child] = false;
        }
        let mut nodes: Vec<usize> = (0..listed.len()).filter(|&node| listed[node]).collect();
        nodes.sort_by_key(|&node| self.rank(node));
        nodes
    }

    /// The code: each symbol's path from the root.
    pub fn codebook(&self) -> Codebook {
        let mut paths = vec![Codeword::default(); self.weights.len()];
        for node in self.merged_nodes().rev() {
            for (digit, &child) in (0..).zip(self.children(node)) {
                paths[child] = paths[node].followed_by(digit);
            }
        }
        paths.truncate(self.alphabet_size);
        Codebook::built(paths, self.radix)
    }
}
