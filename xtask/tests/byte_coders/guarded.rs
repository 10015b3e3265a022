//! Memory between two pages that fault when touched.

use std::{ptr, slice};

/// A multiple of every page size in use.
const GUARD: usize = 1 << 16;

/// At least `len` bytes, with a guard page on both sides. They are never freed.
pub(crate) fn guarded(len: usize) -> &'static mut [u8] {
    let len = len.next_multiple_of(GUARD);
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the mapping is new, both calls are checked, and only its open part is returned.
    unsafe {
        let all = libc::mmap(
            ptr::null_mut(),
            len + 2 * GUARD,
            libc::PROT_NONE,
            flags,
            -1,
            0,
        );
        assert_ne!(all, libc::MAP_FAILED);
        let open = all.byte_add(GUARD);
        assert_eq!(
            libc::mprotect(open, len, libc::PROT_READ | libc::PROT_WRITE),
            0
        );
        slice::from_raw_parts_mut(open.cast(), len)
    }
}

/// A copy of `bytes` that touches the upper guard, or else the lower.
pub(crate) fn place<'a>(memory: &'a mut [u8], bytes: &[u8], at_end: bool) -> &'a mut [u8] {
    let start = if at_end {
        memory.len() - bytes.len()
    } else {
        0
    };
    let copy = &mut memory[start..][..bytes.len()];
    copy.copy_from_slice(bytes);
    copy
}
