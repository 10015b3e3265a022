//! Operations on a whole block, with a version for each instruction set.
//!
//! A *mask* has bit `k` set for zig-zag position `k`.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
#[cfg(test)]
mod tests;

pub(crate) use portable::Portable;

use crate::Block;
use crate::scan::{Band, token};

pub(crate) trait Kernels: Copy {
    /// Starts loading a block, which need not exist.
    #[inline(always)]
    fn prefetch(self, _blocks: &[Block], _index: usize) {}

    /// The coefficients whose magnitude is at least `least`, a power of two.
    fn at_least(self, block: &Block, least: u16) -> u64;

    /// The coefficients whose magnitude has the one bit of `bit`.
    fn has_bit(self, block: &Block, bit: u16) -> u64;

    /// Moves the marked coefficients, which are not zero, `step` further from zero.
    fn grow(self, block: &mut Block, mask: u64, step: i16);

    /// Sets the marked coefficients, which are zero, to `step`, or to `-step` where `negative` marks them too.
    #[inline(always)]
    fn place(self, block: &mut Block, mask: u64, negative: u64, step: i16) {
        for k in portable::positions(mask) {
            block[k] = if (negative >> k) & 1 != 0 {
                -step
            } else {
                step
            };
        }
    }

    /// Spreads the low bits of `bits` over the ones of `mask`.
    fn deposit(self, bits: u64, mask: u64) -> u64;

    /// Gathers the bits of `bits` under the ones of `mask`.
    fn extract(self, bits: u64, mask: u64) -> u64;

    /// The one of `mask` that has `n` ones below it, or zero.
    #[inline(always)]
    fn select(self, mask: u64, n: u32) -> u64 {
        self.deposit(1 << n, mask)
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

/// Evaluates `$body` with `$kernels` bound to those of `$simd`, compiled for that target.
macro_rules! with_kernels {
    ($simd:expr, |$kernels:ident| $body:expr) => {
        match $simd {
            #[cfg(target_arch = "x86_64")]
            ec_bits::cpu::Simd::Avx512($kernels) => $kernels.run(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            ec_bits::cpu::Simd::Avx2($kernels) => $kernels.run(
                #[inline(always)]
                || $body,
            ),
            _ => {
                let $kernels = $crate::kernels::Portable;
                $body
            }
        }
    };
}
pub(crate) use with_kernels;
