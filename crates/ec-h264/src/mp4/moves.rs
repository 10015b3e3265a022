//! Where the bytes of the input are in the output.

use alloc::vec::Vec;

/// Every size and offset in a file is the distance between two of its bytes, so this one map
/// corrects them all. An empty one leaves them as they are.
#[derive(Default)]
pub(super) struct Moves {
    /// For each thing whose length has changed, its end in the input and in the output.
    ends: Vec<(u64, u64)>,
}

impl Moves {
    /// Things must be added in their order.
    pub(super) fn add(&mut self, old_end: u64, new_end: u64) {
        if self.new_offset(old_end) != new_end {
            self.ends.push((old_end, new_end));
        }
    }

    pub(super) fn new_offset(&self, offset: u64) -> u64 {
        let before = self.ends.partition_point(|&(old_end, _)| old_end <= offset);
        self.ends[..before]
            .last()
            .map_or(offset, |&(old_end, new_end)| {
                new_end.saturating_add(offset - old_end)
            })
    }

    pub(super) fn new_len(&self, offset: u64, len: u64) -> u64 {
        self.new_offset(offset.saturating_add(len))
            .saturating_sub(self.new_offset(offset))
    }
}
