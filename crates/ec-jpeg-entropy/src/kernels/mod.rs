//! What the scan coders need of an instruction set beyond [`Isa`]: ways to make the
//! [tokens](token) of a block. All give what [`token::of_coefficients`] does, and so the symbols of
//! the plain twin, `src/scan/plain.rs` with `src/block.rs`, but without a branch for each
//! coefficient.
//!
//! A *mask* has bit `k` set for zig-zag position `k`.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod drafts;
#[cfg(test)]
mod tests;

use ec_simd::{Isa, Portable, Vec128};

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

    /// The instruction set for [`drafts`], if a sequential scan is made in those two passes.
    #[inline(always)]
    fn drafter(self) -> Option<Vec128> {
        None
    }

    /// The token or the draft of a DC difference, or with a value of 0 of an end of block.
    #[inline(always)]
    fn draft_value(self, base: usize, value: i16) -> u32 {
        match self.drafter() {
            Some(_) => drafts::of_value(base, value),
            None => token::of_value(base, value),
        }
    }

    /// As [`tokenise`](Self::tokenise) on the whole band, but they may be drafts.
    #[inline(always)]
    fn draft_block(self, block: &Block, mask: u64, base: usize, room: &mut token::Room) -> usize {
        match self.drafter() {
            Some(isa) => drafts::of_coefficients(isa, block, mask, base, room),
            None => self.tokenise(block, mask, Band::FULL, base, room),
        }
    }

    /// Makes tokens of the first `count` drafts, which have room after them.
    #[inline(always)]
    fn finish_drafts(self, drafts: &mut [u32], count: usize) {
        if self.drafter().is_some() {
            drafts::finish(self.group(), drafts, count);
        }
    }
}

impl Kernels for Portable {}

impl Kernels for Vec128 {
    #[inline(always)]
    fn drafter(self) -> Option<Vec128> {
        Some(self)
    }
}

#[cfg(target_arch = "x86_64")]
impl Kernels for ec_simd::Avx2 {
    #[inline(always)]
    fn drafter(self) -> Option<Vec128> {
        Some(self.vec128())
    }
}

/// Also marks each sixteenth zero of a run. As a value of size 0 after 15 zeros, it is a ZRL.
#[inline(always)]
fn with_zrl(mut mask: u64, band: Band) -> u64 {
    let before_last = (u64::MAX >> (mask | 1).leading_zeros()) & band.mask;
    loop {
        let zeros = !mask & before_last;
        // Doubling four times leaves the bits at which sixteen zeros in a row end.
        let sixteenth = [1, 2, 4, 8]
            .iter()
            .fold(zeros, |ends, len| ends & ends << len);
        if sixteenth == 0 {
            return mask;
        }
        mask |= sixteenth & sixteenth.wrapping_neg();
    }
}
