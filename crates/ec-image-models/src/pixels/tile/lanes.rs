//! Short arrays as vectors, without intrinsics.

use std::hint::black_box;
use std::ops::Deref;

/// An array that is built lane by lane, in a way that compiles to vector code.
///
/// Left alone, the optimiser melts a chain of such steps into scalars, or makes vectors across
/// an outer loop instead. Forcing each result into memory keeps every step one simple pattern,
/// and the alignment lets the CPU forward it to the next.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes<T, const N: usize>([T; N]);

impl<T: Copy + Default, const N: usize> Lanes<T, N> {
    #[inline(always)]
    pub(super) fn new(lane: impl Fn(usize) -> T) -> Self {
        let mut lanes = Self([T::default(); N]);
        for (index, value) in lanes.0.iter_mut().enumerate() {
            *value = lane(index);
        }
        black_box(&mut lanes);
        lanes
    }
}

impl<const N: usize> Lanes<i32, N> {
    /// Adds `other`, modulo 2^32.
    #[inline(always)]
    pub(super) fn add(&mut self, other: [i32; N]) {
        for (value, other) in self.0.iter_mut().zip(other) {
            *value = value.wrapping_add(other);
        }
        black_box(self);
    }
}

impl<T, const N: usize> Deref for Lanes<T, N> {
    type Target = [T; N];

    #[inline(always)]
    fn deref(&self) -> &[T; N] {
        &self.0
    }
}
