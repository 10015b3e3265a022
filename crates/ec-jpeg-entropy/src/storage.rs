//! Memory for blocks.
//!
//! It comes from the allocator as untouched zeros, so blocks that no scan reaches cost nothing. A
//! photo's blocks take ten times the room of its file, and faulting them in 4 KiB at a time takes
//! longer than decoding them, so they ask for huge pages.

use alloc::vec::Vec;

use crate::Block;

pub(crate) struct Storage {
    values: Vec<i16>,
    /// Where the first block starts: on a cache line, so that no vector load spans two.
    start: usize,
    len: usize,
}

impl Storage {
    pub(crate) fn zeroed(len: usize) -> Self {
        let slack = 64 / size_of::<i16>();
        let mut values = alloc::vec![0; 64 * len + slack];
        ec_simd::prefer_huge_pages(&mut values);
        let start = values.as_ptr().align_offset(64).min(slack);
        Self { values, start, len }
    }

    #[inline]
    pub(crate) fn get(&self) -> &[Block] {
        &self.values[self.start..].as_chunks().0[..self.len]
    }

    #[inline]
    pub(crate) fn get_mut(&mut self) -> &mut [Block] {
        &mut self.values[self.start..].as_chunks_mut().0[..self.len]
    }
}

impl Clone for Storage {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len);
        copy.get_mut().copy_from_slice(self.get());
        copy
    }
}
