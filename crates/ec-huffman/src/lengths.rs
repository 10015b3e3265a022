//! Code lengths of least total cost, with and without a limit on the longest.
//!
//! The first is Huffman's algorithm (1952), with van Leeuwen's two queues (1976), kept in place
//! much as Moffat and Katajainen do (1995). The second is Larmore and Hirschberg's package-merge
//! (1990).

use alloc::vec;
use alloc::vec::Vec;

use crate::Error;

/// The lengths of a Huffman code for `counts`: no prefix code gives a shorter message.
///
/// A symbol with count 0 gets length 0, which means "no codeword". A lone symbol gets
/// length 1. Of all optimal codes this is one whose longest codeword is shortest. The
/// counts should sum to less than 2^120; beyond that the code is valid but may not be best.
///
/// ```
/// assert_eq!(ec_huffman::optimal_lengths(&[8u32, 1, 0, 1, 3]), [1, 3, 0, 3, 2]);
/// ```
#[doc(alias = "Huffman code lengths", alias = "Moffat-Katajainen")]
pub fn optimal_lengths<C: Copy + Into<u128>>(counts: &[C]) -> Vec<u8> {
    let leaves = Leaves::new(counts);
    leaves.spread(&huffman(&leaves.weights))
}

/// The lengths of the best prefix code for `counts` with no codeword above `max_length`.
///
/// The result is exactly optimal (package-merge), and otherwise as [`optimal_lengths`].
///
/// ```
/// assert_eq!(ec_huffman::limited_lengths(&[1u32, 1, 2, 4, 8], 3)?, [3, 3, 3, 3, 1]);
/// # Ok::<(), ec_huffman::Error>(())
/// ```
///
/// # Errors
///
/// If `max_length` bits cannot tell apart the symbols that occur.
#[doc(
    alias = "package-merge",
    alias = "length-limited Huffman",
    alias = "Larmore-Hirschberg"
)]
pub fn limited_lengths<C: Copy + Into<u128>>(
    counts: &[C],
    max_length: u32,
) -> Result<Vec<u8>, Error> {
    let leaves = Leaves::new(counts);
    let symbols = leaves.weights.len();
    if symbols > 0 && symbols.max(2).next_power_of_two().ilog2() > max_length {
        return Err(Error::LimitTooShort {
            symbols,
            max_length,
        });
    }
    let mut lengths = huffman(&leaves.weights);
    if lengths.first().is_some_and(|&l| u32::from(l) > max_length) {
        lengths = package_merge(&leaves.weights, max_length);
    }
    Ok(leaves.spread(&lengths))
}

/// The symbols that occur, lightest first. Of equal weights the later symbol comes
/// first, so that it is the one to get a longer codeword.
struct Leaves {
    alphabet: usize,
    symbols: Vec<usize>,
    weights: Vec<u128>,
}

impl Leaves {
    fn new<C: Copy + Into<u128>>(counts: &[C]) -> Self {
        let count = |symbol: usize| -> u128 { counts[symbol].into() };
        let mut symbols: Vec<usize> = (0..counts.len()).rev().filter(|&s| count(s) > 0).collect();
        symbols.sort_by_key(|&symbol| count(symbol));
        Self {
            alphabet: counts.len(),
            weights: symbols.iter().map(|&s| count(s)).collect(),
            symbols,
        }
    }

    /// Puts lengths that are in the order of the leaves back in the order of the symbols.
    fn spread(&self, sorted_lengths: &[u8]) -> Vec<u8> {
        let mut lengths = vec![0; self.alphabet];
        for (&symbol, &length) in self.symbols.iter().zip(sorted_lengths) {
            lengths[symbol] = length;
        }
        lengths
    }
}

/// The Huffman code lengths of ascending weights.
fn huffman(leaves: &[u128]) -> Vec<u8> {
    let mut lengths = vec![0; leaves.len()];
    let mut queue = leaves.to_vec();
    huffman_in_place(
        &mut queue,
        &mut vec![0; leaves.len()],
        &mut lengths,
        u128::saturating_add,
    );
    lengths
}

/// Huffman's algorithm on ascending `weights`, without allocating; all three slices are
/// equally long.
///
/// Merged nodes appear in ascending order too, so two queues do the work of a heap, and
/// the second fits in the part of `weights` that the first has used up.
#[inline(always)]
pub(crate) fn huffman_in_place<W: Copy + Ord>(
    weights: &mut [W],
    parents: &mut [u32],
    lengths: &mut [u8],
    add: impl Fn(W, W) -> W,
) {
    let n = weights.len();
    if n < 2 {
        return lengths.fill(1);
    }
    let (mut leaf, mut merged) = (0, 0);
    for node in 0..n - 1 {
        let mut take_lightest = || {
            let (next_leaf, next_merged) = (weights[leaf.min(n - 1)], weights[merged]);
            let take_leaf = (leaf < n) & ((merged == node) | (next_leaf <= next_merged));
            // Overwritten later unless the merged node is taken now.
            parents[merged] = node as u32;
            leaf += usize::from(take_leaf);
            merged += usize::from(!take_leaf);
            core::hint::select_unpredictable(take_leaf, next_leaf, next_merged)
        };
        weights[node] = add(take_lightest(), take_lightest());
    }

    // Walk down from the root. The merged nodes of one depth are neighbours, and the
    // places at that depth that they leave free go to the heaviest leaves left.
    let (mut level_start, mut level_len, mut leaves_left, mut depth) = (n - 2, 1, n, 0u8);
    while level_len > 0 {
        let earlier = parents[..level_start].iter().rev();
        let merged_below = earlier
            .take_while(|&&parent| parent as usize >= level_start)
            .count();
        let leaves_below = 2 * level_len - merged_below;
        depth = depth.saturating_add(1);
        lengths[leaves_left - leaves_below..leaves_left].fill(depth);
        leaves_left -= leaves_below;
        (level_start, level_len) = (level_start - merged_below, merged_below);
    }
}

/// Larmore and Hirschberg's package-merge on two or more ascending weights.
///
/// Each level lists the leaves merged with pairs ("packages") of the level below. The
/// cheapest `2n - 2` items of the top level are the solution, and a leaf's length is
/// the number of levels at which it is used.
fn package_merge(leaves: &[u128], max_length: u32) -> Vec<u8> {
    let mut levels: Vec<Vec<bool>> = Vec::new();
    let mut items: Vec<u128> = Vec::new();
    for _ in 0..max_length {
        let (merged, is_leaf) = merge_with_packages(leaves, &items);
        items = merged;
        levels.push(is_leaf);
    }

    let mut lengths = vec![0; leaves.len()];
    let mut used = 2 * leaves.len() - 2;
    for is_leaf in levels.iter().rev() {
        let used_leaves = is_leaf[..used].iter().filter(|&&leaf| leaf).count();
        for length in &mut lengths[..used_leaves] {
            *length += 1;
        }
        used = 2 * (used - used_leaves);
    }
    lengths
}

/// One level of package-merge: its weights, and which of them are leaves.
fn merge_with_packages(leaves: &[u128], below: &[u128]) -> (Vec<u128>, Vec<bool>) {
    let mut leaves = leaves.iter().copied().peekable();
    let mut packages = below
        .chunks_exact(2)
        .map(|p| p[0].saturating_add(p[1]))
        .peekable();
    core::iter::from_fn(|| {
        let leaf = leaves.next_if(|leaf| packages.peek().is_none_or(|package| leaf <= package));
        let leaf = leaf.map(|weight| (weight, true));
        leaf.or_else(|| packages.next().map(|weight| (weight, false)))
    })
    .unzip()
}
