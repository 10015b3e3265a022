//! Elementary functions from basic operations, so that they never depend on a libm.
//!
//! Most lean on one fact: the bits of a positive float, read as an integer,
//! are a piecewise linear approximation of its logarithm.

use crate::{Floats, Ints, Width};

/// Adding this leaves no bits for a fraction, so the sum is rounded to an integer.
const ROUNDER: f32 = 12_582_912.0;
const ONE_BITS: i32 = 0x3F80_0000;

impl<S: Width> Floats<S> {
    /// The nearest integer, ties to even, for magnitudes below 2^22.
    #[inline(always)]
    pub fn round(self) -> Self {
        (self + ROUNDER) - ROUNDER
    }

    /// `self * self`.
    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    /// `2^self`, exact at integers and up to 6% more between, for magnitudes below 126.
    #[inline(always)]
    pub fn rough_exp2(self) -> Self {
        ((self * 8_388_608.0).truncate() + ONE_BITS).as_float_bits()
    }

    /// The inverse of [`Self::rough_exp2`].
    #[inline(always)]
    pub fn rough_log2(self) -> Self {
        (self.bits() - ONE_BITS).float() * (1.0 / 8_388_608.0)
    }

    /// `1 / self` within 6%, for positive values.
    #[inline(always)]
    pub fn rough_reciprocal(self) -> Self {
        (Ints::splat(self.isa(), 0x7EF3_11C7) - self.bits()).as_float_bits()
    }

    /// `1 / sqrt(self)` within 4%, for positive values.
    #[inline(always)]
    pub fn rough_reciprocal_root(self) -> Self {
        (Ints::splat(self.isa(), 0x5F37_642F) - (self.bits() >> 1)).as_float_bits()
    }
}
