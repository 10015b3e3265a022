//! Moving data in and out of vectors.

/// A type without padding, for which any bits are valid: integers, vectors and arrays of them.
///
/// # Safety
///
/// The type must be as that says.
pub unsafe trait Plain: Copy {}

macro_rules! plain {
    ($($type:ty)*) => {$(
        // SAFETY: a number or a vector of them has no padding and no invalid value.
        unsafe impl Plain for $type {}
    )*};
}

plain!(u8 u16 u32 u64 i8 i16 i32 i64 f32);
#[cfg(target_arch = "x86_64")]
const _: () = {
    use core::arch::x86_64::*;
    plain!(__m128 __m128i __m256 __m256i __m512 __m512i);
};
#[cfg(target_arch = "aarch64")]
const _: () = {
    use core::arch::aarch64::*;
    plain!(uint8x16_t uint16x8_t uint32x4_t uint64x2_t int8x16_t int16x8_t int32x4_t float32x4_t);
};
#[cfg(target_arch = "wasm32")]
plain!(core::arch::wasm32::v128);

// SAFETY: an array has no padding between its items.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// The same bits as another type. Types of different sizes do not compile.
#[inline(always)]
pub const fn cast<From: Plain, To: Plain>(value: From) -> To {
    const { assert!(size_of::<From>() == size_of::<To>()) };
    // SAFETY: the sizes are equal, and both types are plain.
    unsafe { core::mem::transmute_copy(&value) }
}

/// The bits that `items` start with.
#[inline(always)]
pub(crate) fn read<T: Plain, To: Plain>(items: &[T]) -> To {
    assert!(size_of_val(items) >= size_of::<To>());
    // SAFETY: by the assertion there are enough bytes, and both types are plain.
    unsafe { items.as_ptr().cast::<To>().read_unaligned() }
}

/// The inverse of [`read`].
#[inline(always)]
pub(crate) fn write<T: Plain, From: Plain>(value: From, items: &mut [T]) {
    assert!(size_of_val(items) >= size_of::<From>());
    // SAFETY: as in `read`.
    unsafe { items.as_mut_ptr().cast::<From>().write_unaligned(value) }
}

/// Starts on a cache line. A vector stored across two is slow to read back.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Aligned<T>(pub T);

/// The `N` items from `start` on. In a loop this costs one comparison, where slicing costs two.
///
/// # Panics
///
/// If there are fewer.
#[inline(always)]
pub fn window<const N: usize, T>(items: &[T], start: usize) -> &[T; N] {
    assert!(start < items.len().saturating_sub(const { N - 1 }));
    // SAFETY: by the assertion, `start + N` is at most the length.
    unsafe { &*items.as_ptr().add(start).cast() }
}

/// As [`window`], to write to.
#[inline(always)]
pub fn window_mut<const N: usize, T>(items: &mut [T], start: usize) -> &mut [T; N] {
    assert!(start < items.len().saturating_sub(const { N - 1 }));
    // SAFETY: by the assertion, `start + N` is at most the length.
    unsafe { &mut *items.as_mut_ptr().add(start).cast() }
}

/// Asks the system to back `items` with huge pages where it can, which spares most page faults.
pub fn prefer_huge_pages<T>(_items: &mut [T]) {
    #[cfg(all(feature = "std", target_os = "linux", not(miri)))]
    {
        use core::ffi::{c_int, c_void};
        unsafe extern "C" {
            fn madvise(start: *mut c_void, len: usize, advice: c_int) -> c_int;
        }
        const MADV_HUGEPAGE: c_int = 14;
        const PAGE: usize = 2 << 20;
        let start = _items.as_mut_ptr().cast::<c_void>();
        let skip = start.addr().wrapping_neg() % PAGE;
        if let len @ 1.. = size_of_val(_items).saturating_sub(skip) / PAGE * PAGE {
            // SAFETY: the pages lie inside the slice, and this advice changes no contents.
            unsafe { madvise(start.byte_add(skip), len, MADV_HUGEPAGE) };
        }
    }
}

/// Starts fetching `items[index]`, which need not exist, into the nearest cache.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    fetch::<T, true>(items.as_ptr().wrapping_add(index));
}

/// As [`prefetch`], into the second cache: for more streams than the nearest can hold.
#[inline(always)]
pub fn prefetch_far<T>(items: &[T], index: usize) {
    fetch::<T, false>(items.as_ptr().wrapping_add(index));
}

#[inline(always)]
fn fetch<T, const NEAREST: bool>(_item: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    for line in 0..size_of::<T>().div_ceil(64) {
        use core::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        let address = _item.cast::<i8>().wrapping_add(64 * line);
        // SAFETY: the target has SSE, and a prefetch reads nothing and cannot fault.
        unsafe {
            match NEAREST {
                true => _mm_prefetch::<_MM_HINT_T0>(address),
                false => _mm_prefetch::<_MM_HINT_T1>(address),
            }
        }
    }
}
