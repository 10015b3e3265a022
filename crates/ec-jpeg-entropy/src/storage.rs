//! Memory for blocks.
//!
//! It comes from the system as untouched zeros, so blocks that no scan reaches cost nothing. A
//! photo's blocks take ten times the room of its file, and faulting them in 4 KiB at a time takes
//! longer than decoding them; where Linux offers huge pages, large planes ask for those.

use alloc::vec;
use alloc::vec::Vec;

use crate::Block;

/// Blocks start on a cache line, so that no vector load spans two.
const ALIGNMENT: usize = 64;

pub(crate) struct Storage {
    memory: Memory,
    len: usize,
}

enum Memory {
    /// The values, and the index at which the first block starts.
    Heap(Vec<i16>, usize),
    #[cfg(all(feature = "std", target_os = "linux"))]
    Mapped(memmap2::MmapMut),
}

impl Memory {
    fn heap(blocks: usize) -> Self {
        let slack = ALIGNMENT / size_of::<i16>();
        let values = vec![0; blocks * 64 + slack];
        let start = values.as_ptr().align_offset(ALIGNMENT).min(slack);
        Self::Heap(values, start)
    }

    #[cfg(all(feature = "std", target_os = "linux"))]
    fn huge_pages(blocks: usize) -> Option<Self> {
        const PAGE_BYTES: usize = 2 << 20;
        let bytes = blocks
            .checked_mul(size_of::<Block>())
            .filter(|&bytes| bytes >= PAGE_BYTES / 2)?;
        let map = memmap2::MmapMut::map_anon(bytes.checked_next_multiple_of(PAGE_BYTES)?).ok()?;
        map.advise(memmap2::Advice::HugePage).ok()?;
        Some(Self::Mapped(map))
    }

    #[cfg(not(all(feature = "std", target_os = "linux")))]
    fn huge_pages(_: usize) -> Option<Self> {
        None
    }
}

impl Storage {
    pub(crate) fn zeroed(len: usize) -> Self {
        let memory = Memory::huge_pages(len).unwrap_or_else(|| Memory::heap(len));
        Self { memory, len }
    }

    #[inline]
    pub(crate) fn get(&self) -> &[Block] {
        let values: &[i16] = match &self.memory {
            Memory::Heap(values, start) => &values[*start..],
            #[cfg(all(feature = "std", target_os = "linux"))]
            Memory::Mapped(map) => bytemuck::cast_slice(map),
        };
        &values.as_chunks().0[..self.len]
    }

    #[inline]
    pub(crate) fn get_mut(&mut self) -> &mut [Block] {
        let values: &mut [i16] = match &mut self.memory {
            Memory::Heap(values, start) => &mut values[*start..],
            #[cfg(all(feature = "std", target_os = "linux"))]
            Memory::Mapped(map) => bytemuck::cast_slice_mut(map),
        };
        &mut values.as_chunks_mut().0[..self.len]
    }
}

impl Clone for Storage {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len);
        copy.get_mut().copy_from_slice(self.get());
        copy
    }
}
