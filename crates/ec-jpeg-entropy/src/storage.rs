//! Memory for blocks.
//!
//! It comes from the allocator as untouched zeros, so blocks that no scan reaches cost nothing. A
//! photo's blocks take ten times the room of its file, and faulting them in 4 KiB at a time takes
//! longer than decoding them, so they ask for huge pages.

use alloc::vec::Vec;

use crate::Block;

const HUGE_PAGE: usize = 2 << 20;

pub(crate) struct Storage {
    values: Vec<i16>,
    /// Where the first block starts: on a huge page, or at least on a cache line.
    start: usize,
    len: usize,
}

impl Storage {
    pub(crate) fn zeroed(len: usize) -> Self {
        let is_large = cfg!(feature = "std") && len * size_of::<Block>() >= HUGE_PAGE / 2;
        let alignment = if is_large { HUGE_PAGE } else { 64 };
        let slack = alignment / size_of::<i16>();
        let mut values = alloc::vec![0; (64 * len).next_multiple_of(slack) + slack];
        ec_simd::prefer_huge_pages(&mut values);
        let start = values.as_ptr().align_offset(alignment).min(slack);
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
