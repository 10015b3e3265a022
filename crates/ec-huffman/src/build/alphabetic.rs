//! The algorithm of Hu and Tucker (1971).
//!
//! It merges the lightest pair as Huffman's does, but two nodes may pair only if no unmerged
//! symbol stands between them. The tree that results has crossing branches. Its use lies in
//! its depths: a tree without crossings has the same ones, and that tree is optimal.

use alloc::collections::{BTreeSet, BinaryHeap};
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::mem;

use ec_models::analysis::Source;

use super::{fill_from_left, possible_symbols};
use crate::Codebook;

/// The best binary code whose codewords sort as their symbols do, so that coded keys can be
/// compared without decoding them. Its average length is below the entropy plus 2.
///
/// ```
/// use ec_models::analysis::Source;
///
/// let code = ec_huffman::build::hu_tucker(&Source::from_weights([1u32, 9, 2])?);
/// assert_eq!(code.lengths(), [2, 2, 1]);
/// assert!(code.codewords().is_sorted());
/// # Ok::<(), ec_models::Error>(())
/// ```
#[doc(
    alias = "Hu-Tucker",
    alias = "alphabetic code",
    alias = "order-preserving code"
)]
pub fn hu_tucker(source: &Source) -> Codebook {
    let symbols = possible_symbols(source);
    let mut row = Row::new(symbols.iter().map(|&symbol| source.weights()[symbol]));
    let mut merges = Vec::new();
    while let Some(pair) = row.merge_lightest(symbols.len() + merges.len()) {
        merges.push(pair);
    }
    let mut depths = vec![0; symbols.len() + merges.len()];
    for (index, pair) in merges.iter().enumerate().rev() {
        for &child in pair {
            depths[child] = depths[symbols.len() + index] + 1;
        }
    }
    fill_from_left(
        source,
        symbols
            .into_iter()
            .zip(depths.into_iter().map(|depth| depth.max(1))),
    )
}

/// The order of the fields is the rule for ties: the leftmost of equal weights is lightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    weight: u128,
    place: usize,
    id: usize,
}

/// The stretch between two unmerged symbols. Its nodes and those two may all pair.
#[derive(Default)]
struct Gap {
    left: Option<Node>,
    merged: BinaryHeap<Reverse<Node>>,
    right: Option<Node>,
    previous: usize,
    offer: Option<Offer>,
}

/// A gap's lightest pair: its weight and the places of its nodes, then the gap.
type Offer = (u128, [usize; 2], usize);

impl Gap {
    fn lightest_pair(&mut self) -> Option<[Node; 2]> {
        let first = self.merged.pop();
        let second = self.merged.peek().copied();
        self.merged.extend(first);
        let mut nodes = [
            self.left,
            self.right,
            first.map(|n| n.0),
            second.map(|n| n.0),
        ];
        nodes.sort_by_key(|node| (node.is_none(), *node));
        let mut pair = [nodes[0]?, nodes[1]?];
        pair.sort_by_key(|node| node.place);
        Some(pair)
    }
}

/// The working sequence. The gap to the right of the symbol at place `i` is `gaps[i + 1]`.
struct Row {
    gaps: Vec<Gap>,
    offers: BTreeSet<Offer>,
}

impl Row {
    fn new(weights: impl Iterator<Item = u128>) -> Self {
        let mut row = Self {
            gaps: vec![Gap::default()],
            offers: BTreeSet::new(),
        };
        for (place, weight) in weights.enumerate() {
            let leaf = Some(Node {
                weight,
                place,
                id: place,
            });
            row.gaps[place].right = leaf;
            row.gaps.push(Gap {
                left: leaf,
                previous: place,
                ..Gap::default()
            });
            row.renew_offer(place);
        }
        row
    }

    /// Merges the lightest pair into the node `id`, and returns the ids of the pair.
    fn merge_lightest(&mut self, id: usize) -> Option<[usize; 2]> {
        let (weight, [place, _], mut index) = self.offers.pop_first()?;
        let pair = self.gaps[index].lightest_pair()?;
        let gap = &mut self.gaps[index];
        let takes = |end: Option<Node>| end.is_some_and(|leaf| pair.contains(&leaf));
        let (takes_left, takes_right) = (takes(gap.left), takes(gap.right));
        for _ in usize::from(takes_left) + usize::from(takes_right)..2 {
            gap.merged.pop();
        }
        gap.merged.push(Reverse(Node { weight, place, id }));
        if takes_right {
            self.absorb_next(index);
        }
        if takes_left {
            index = self.gaps[index].previous;
            self.absorb_next(index);
        }
        self.renew_offer(index);
        Some(pair.map(|node| node.id))
    }

    /// Removes the symbol at the right end of a gap, which joins it to the next.
    fn absorb_next(&mut self, index: usize) {
        let Some(leaf) = self.gaps[index].right else {
            return;
        };
        let mut next = mem::take(&mut self.gaps[leaf.place + 1]);
        if let Some(offer) = next.offer {
            self.offers.remove(&offer);
        }
        if let Some(leaf) = next.right {
            self.gaps[leaf.place + 1].previous = index;
        }
        self.gaps[index].merged.append(&mut next.merged);
        self.gaps[index].right = next.right;
    }

    fn renew_offer(&mut self, index: usize) {
        let gap = &mut self.gaps[index];
        if let Some(old) = gap.offer {
            self.offers.remove(&old);
        }
        gap.offer = gap
            .lightest_pair()
            .map(|[a, b]| (a.weight + b.weight, [a.place, b.place], index));
        self.offers.extend(gap.offer);
    }
}
