//! Elementary functions from basic operations, so that they never depend on a libm.
//!
//! Most lean on one fact: the bits of a positive float, read as an integer,
//! are a piecewise linear approximation of its logarithm.

use super::{Floats, Ints, Isa};

/// Adding this leaves no bits for a fraction, so the sum is rounded to an integer.
const ROUNDER: f32 = 12_582_912.0;

impl<S: Isa> Floats<S> {
    /// The nearest integer, ties to even, for magnitudes below 2^22.
    #[inline(always)]
    pub(crate) fn round(self) -> Self {
        (self + ROUNDER) - ROUNDER
    }

    /// `2^self` within 0.02%, for magnitudes below 126. The cubic meets 1 and 2
    /// with the right slopes, so the pieces join smoothly.
    #[inline(always)]
    pub(crate) fn exp2(self) -> Self {
        let shifted = (self - 0.5) + ROUNDER;
        let fraction = self - (shifted - ROUNDER);
        let cubic =
            ((fraction * 0.078_125 + 0.226_562_5) * fraction + 0.695_312_5) * fraction + 1.0;
        (cubic.bits() + (shifted.bits() << 23)).as_float_bits()
    }

    /// `1 / (1 + 2^-self)`
    #[inline(always)]
    pub(crate) fn sigmoid(self) -> Self {
        let power = self.clamp(-28.0, 28.0).exp2();
        power / (power + 1.0)
    }

    /// `1 / self` within 6%, for positive values.
    #[inline(always)]
    pub(crate) fn rough_reciprocal(self) -> Self {
        (Ints::splat(self.isa(), 0x7EF3_11C7) - self.bits()).as_float_bits()
    }

    /// `1 / sqrt(self)` within 4%, for positive values.
    #[inline(always)]
    pub(crate) fn rough_reciprocal_root(self) -> Self {
        (Ints::splat(self.isa(), 0x5F37_642F) - (self.bits() >> 1)).as_float_bits()
    }

    /// About `8 log2(1 + self / 2)`, from 0 to 127, as byte `BYTE` of each lane.
    /// The value must not be negative.
    #[inline(always)]
    pub(crate) fn log_byte<const BYTE: i32>(self) -> Ints<S> {
        let bits = (self + 2.0).at_most(131_071.0).bits();
        let moved = if BYTE == 3 {
            bits << 4
        } else {
            bits >> (20 - 8 * BYTE)
        };
        moved & (127 << (8 * BYTE))
    }
}
