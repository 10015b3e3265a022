//! Keeping the tree a Huffman tree as weights grow. Streams depend on every choice made here.

use smallvec::SmallVec;

use super::tree::{Algorithm, Entry, Tree};

/// What one more occurrence adds to a key, which is twice the weight plus a flag.
const ONE: u32 = 2;

impl Tree {
    /// Adds one to the weight of `symbol`, which must be in the alphabet.
    #[inline]
    pub(super) fn count(&mut self, symbol: usize) {
        if self.leaves[symbol] == 0 {
            self.split_escape(symbol);
        }
        let leaf = self.leaves[symbol] as usize;
        match self.algorithm {
            Algorithm::Fgk => self.update_fgk(leaf),
            Algorithm::Vitter => self.update_vitter(leaf),
        }
        if self.entries[0].weight() >= self.weight_limit {
            self.halve();
        }
    }

    /// Turns the escape into the parent of a leaf for `symbol` and a new escape.
    #[cold]
    fn split_escape(&mut self, symbol: usize) {
        let place = self.entries.len() - 1;
        let escape = self.entries[place];
        self.entries.extend([escape; 2]);
        self.parents.extend([0; 2]);
        self.put(place, Entry::inner(0, place + 1));
        self.put(place + 1, Entry::leaf(0, symbol));
        self.put(place + 2, escape);
    }

    /// Stores a node, and tells its children or its symbol where it is.
    #[inline]
    fn put(&mut self, place: usize, entry: Entry) {
        self.entries[place] = entry;
        let link = entry.link as usize;
        if entry.is_inner() {
            self.parents[link..link + 2].fill(place as u32);
        } else {
            self.leaves[link] = place as u32;
        }
    }

    /// Swaps a node with the *leader* of its *block*, in Vitter's terms: the first of the run of
    /// `alike` nodes before it. Returns its new place.
    #[inline]
    fn swap_with_leader(&mut self, place: usize, alike: impl Fn(Entry, Entry) -> bool) -> usize {
        let entry = self.entries[place];
        let run = self.entries[..place]
            .iter()
            .rev()
            .take_while(|&&other| alike(entry, other));
        let leader = place - run.count();
        // Only the escape's sibling weighs as much as its parent, which is then just before it.
        if leader == place || leader == self.parents[place] as usize {
            return place;
        }
        self.put(place, self.entries[leader]);
        self.put(leader, entry);
        leader
    }

    fn update_fgk(&mut self, mut place: usize) {
        while place != 0 {
            place = self.swap_with_leader(place, |a, b| a.weight() == b.weight());
            self.entries[place].key += ONE;
            place = self.parents[place] as usize;
        }
        self.entries[0].key += ONE;
    }

    #[inline]
    fn update_vitter(&mut self, leaf: usize) {
        let leaf = self.swap_with_leader(leaf, |a, b| a.key == b.key);
        // The escape's sibling would slide past its own parent, so it waits until that has grown.
        let waits = leaf + 2 == self.entries.len();
        let mut place = if waits {
            self.parents[leaf] as usize
        } else {
            leaf
        };
        while place != 0 {
            place = self.slide_and_increment(place);
        }
        self.entries[0].key += ONE;
        if waits {
            self.slide_and_increment(leaf);
        }
    }

    /// Adds one to a node that is the first with its key, and moves it past the nodes that it now
    /// outranks. Returns the parent whose children have become heavier.
    #[inline(always)]
    fn slide_and_increment(&mut self, from: usize) -> usize {
        self.entries[from].key += ONE;
        let entry = self.entries[from];
        if self.entries[from - 1].key >= entry.key {
            return self.parents[from] as usize;
        }
        let mut to = from;
        while self.entries[to - 1].key < entry.key {
            self.put(to, self.entries[to - 1]);
            to -= 1;
        }
        self.put(to, entry);
        // A leaf passes nodes of its old weight, an inner node leaves of its new one.
        self.parents[if entry.is_inner() { from } else { to }] as usize
    }

    /// Halves the weights, rounding up so that none becomes zero, and builds their Huffman tree
    /// from the last place to the first.
    #[cold]
    fn halve(&mut self) {
        let leaves = self.entries.iter().rev().filter(|entry| !entry.is_inner());
        let halved = leaves.map(|leaf| Entry::leaf(leaf.weight().div_ceil(2), leaf.link as usize));
        // A tree of bytes needs no allocation.
        type Queue = SmallVec<[Entry; 257]>;
        let mut leaves = halved.collect::<Queue>().into_iter().peekable();
        let (mut merged, mut taken) = (Queue::new(), 0);
        let algorithm = self.algorithm;
        for place in (0..self.entries.len()).rev() {
            let leaf = leaves.next_if(|leaf| {
                merged.get(taken).is_none_or(|inner| match algorithm {
                    // This keeps the escape's parent just before its children.
                    Algorithm::Fgk => leaf.weight() < inner.weight(),
                    Algorithm::Vitter => leaf.key < inner.key,
                })
            });
            let entry = leaf.unwrap_or_else(|| {
                taken += 1;
                merged[taken - 1]
            });
            self.put(place, entry);
            if place % 2 == 1 {
                let weight = entry.weight() + self.entries[place + 1].weight();
                merged.push(Entry::inner(weight, place));
            }
        }
    }
}
