//! Elementary functions from basic operations, so that they never depend on a libm.
//!
//! Most lean on one fact: the bits of a positive float, read as an integer,
//! are a piecewise linear approximation of its logarithm.

use crate::{Floats, Ints, Width};

/// `1.5 * 2^23`. Floats from 2^23 to 2^24 are one apart, and adding this takes any magnitude below
/// 2^22 there, so the sum is rounded to an integer.
const ROUNDER: f32 = 12_582_912.0;
/// The bits of 1.0. Those of `x` are about `ONE_BITS + 2^23 * log2(x)`, and 2^23 is 8,388,608.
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
        // Negating the logarithm gives `2 * ONE_BITS - bits`, which is never too small. The
        // constant is a little below that `0x7F00_0000`, to centre the error.
        (Ints::splat(self.isa(), 0x7EF3_11C7) - self.bits()).as_float_bits()
    }

    /// `1 / sqrt(self)` within 4%, for positive values.
    #[inline(always)]
    pub fn rough_reciprocal_root(self) -> Self {
        // Halving and negating the logarithm gives `1.5 * ONE_BITS - bits / 2`. The constant is a
        // little below that `0x5F40_0000`, to centre the error (Lomont, 2003).
        (Ints::splat(self.isa(), 0x5F37_642F) - (self.bits() >> 1)).as_float_bits()
    }
}
