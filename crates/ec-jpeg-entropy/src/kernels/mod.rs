//! What the scan coders need of an instruction set beyond [`Isa`].
//!
//! A *mask* has bit `k` set for zig-zag position `k`.

#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(test)]
mod tests;

use ec_simd::{Isa, Portable};

use crate::Block;
use crate::scan::{Band, token};

pub(crate) trait Kernels: Isa {
    /// The coefficients whose magnitude is at least `least`, a power of two.
    #[inline(always)]
    fn at_least(self, block: &Block, least: u16) -> u64 {
        self.magnitudes_with(block, least.wrapping_neg())
    }

    /// As [`token::of_coefficients`], but the rest of `room` may be overwritten.
    #[inline(always)]
    fn tokenise(
        self,
        block: &Block,
        mask: u64,
        band: Band,
        base: usize,
        room: &mut token::Room,
    ) -> usize {
        token::of_coefficients(block, mask, band, base, room)
    }
}

// Without an instruction that packs the marked coefficients, tokens are made one at a time.
impl Kernels for Portable {}
impl Kernels for ec_simd::Vec128 {}
#[cfg(target_arch = "x86_64")]
impl Kernels for ec_simd::Avx2 {}
