//! A hash table from contexts to counters.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use ec_models::mixing::Counter;

/// The counters that code one nibble in one context, so that four bits cost one cache miss.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Slot {
    /// Tells this context from most others with the same bucket.
    check: u16,
    /// A binary tree: node `n` has the children `2n + 1` and `2n + 2`.
    pub(super) tree: [Counter; 15],
}

impl Slot {
    pub(super) const EMPTY: Self = Self {
        check: 0,
        tree: [Counter::NEW; 15],
    };

    /// How many nibbles it has coded, up to 15.
    pub(super) fn uses(&self) -> u8 {
        self.tree[0].count()
    }
}

/// One cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket([Slot; 2]);

/// Where a slot goes back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Of the slot, counting two to a bucket.
    index: u32,
    check: u16,
}

#[derive(Default)]
pub(super) struct Table(Vec<Bucket>);

impl Table {
    /// An empty table in this one's memory. `buckets` must be a power of two.
    pub(super) fn emptied(mut self, buckets: usize) -> Self {
        self.0.clear();
        self.0.resize(buckets, Bucket([Slot::EMPTY; 2]));
        self
    }

    /// A context's slot, or else `absent` and the place of its bucket's less used slot.
    ///
    /// Nothing here branches on the table, so the cache misses of several calls overlap.
    #[inline(always)]
    pub(super) fn load<'a>(&'a self, hash: u64, absent: &'a Slot) -> (&'a Slot, Place) {
        // The top 20 bits of the hash choose the bucket, and the next 16 are the check.
        let bucket = (hash >> 44) as usize & (self.0.len() - 1);
        let check = (hash >> 28) as u16;
        let slots = &self.0[bucket].0;
        let (in_first, in_second) = (slots[0].check == check, slots[1].check == check);
        let second = !in_first & (in_second | (slots[1].uses() < slots[0].uses()));
        let slot = select_unpredictable(in_first | in_second, &slots[usize::from(second)], absent);
        (
            slot,
            Place {
                index: 2 * bucket as u32 + u32::from(second),
                check,
            },
        )
    }

    #[inline(always)]
    pub(super) fn store(&mut self, place: Place, slot: &Slot) {
        let stored = &mut self.0[place.index as usize / 2].0[place.index as usize % 2];
        *stored = *slot;
        stored.check = place.check;
    }
}
