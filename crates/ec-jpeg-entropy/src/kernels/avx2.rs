use core::arch::x86_64::*;
use core::mem::transmute;

use ec_bits::cpu::Avx2;

use super::Kernels;
use crate::Block;

#[inline(always)]
fn load(block: &Block) -> [__m256i; 4] {
    // SAFETY: both types are 128 bytes of plain integers.
    unsafe { transmute(*block) }
}

#[inline(always)]
fn store(vectors: [__m256i; 4]) -> Block {
    // SAFETY: both types are 128 bytes of plain integers.
    unsafe { transmute(vectors) }
}

/// The coefficients whose magnitude has none of the bits of `bits`.
#[inline]
#[target_feature(enable = "avx2")]
fn lacking(block: &Block, bits: u16) -> u64 {
    let test = |v| {
        let kept = _mm256_and_si256(_mm256_abs_epi16(v), _mm256_set1_epi16(bits as i16));
        _mm256_cmpeq_epi16(kept, _mm256_setzero_si256())
    };
    let half = |low, high| {
        let bytes =
            _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(test(low), test(high)));
        u64::from(_mm256_movemask_epi8(bytes) as u32)
    };
    let [a, b, c, d] = load(block);
    half(a, b) | half(c, d) << 32
}

/// `step` in the lanes of quarter `n` of the block that `mask` marks, and zero elsewhere.
#[inline]
#[target_feature(enable = "avx2")]
fn spread(mask: u64, n: usize, step: i16) -> __m256i {
    let bits = load(&const { lane_bits() })[0];
    let marked = _mm256_and_si256(_mm256_set1_epi16((mask >> (16 * n)) as i16), bits);
    _mm256_and_si256(_mm256_cmpeq_epi16(marked, bits), _mm256_set1_epi16(step))
}

const fn lane_bits() -> Block {
    let (mut bits, mut lane) = ([0; 64], 0);
    while lane < 16 {
        bits[lane] = 1 << lane;
        lane += 1;
    }
    bits
}

#[inline]
#[target_feature(enable = "avx2")]
fn grow(block: &mut Block, mask: u64, step: i16) {
    let mut vectors = load(block);
    for (n, v) in vectors.iter_mut().enumerate() {
        *v = _mm256_add_epi16(*v, _mm256_sign_epi16(spread(mask, n, step), *v));
    }
    *block = store(vectors);
}

impl Kernels for Avx2 {
    #[inline(always)]
    fn prefetch(self, blocks: &[Block], index: usize) {
        let start = blocks.as_ptr().wrapping_add(index).cast::<i8>();
        for line in [start, start.wrapping_add(64)] {
            // SAFETY: a prefetch reads nothing and cannot fault.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(line) }
        }
    }

    #[inline(always)]
    fn at_least(self, block: &Block, least: u16) -> u64 {
        // SAFETY: the token proves AVX2.
        !unsafe { lacking(block, least.wrapping_neg()) }
    }

    #[inline(always)]
    fn has_bit(self, block: &Block, bit: u16) -> u64 {
        // SAFETY: the token proves AVX2.
        !unsafe { lacking(block, bit) }
    }

    #[inline(always)]
    fn grow(self, block: &mut Block, mask: u64, step: i16) {
        // SAFETY: the token proves AVX2.
        unsafe { grow(block, mask, step) }
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        // SAFETY: the token proves BMI2.
        unsafe { _pdep_u64(bits, mask) }
    }

    #[inline(always)]
    fn extract(self, bits: u64, mask: u64) -> u64 {
        // SAFETY: the token proves BMI2.
        unsafe { _pext_u64(bits, mask) }
    }
}
