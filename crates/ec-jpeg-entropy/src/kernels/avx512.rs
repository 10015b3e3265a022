use core::arch::x86_64::*;
use core::mem::transmute;

use ec_bits::cpu::Avx512;

use super::Kernels;
use crate::Block;
use crate::scan::{Band, token};

/// Byte `k` is `k`.
const POSITIONS: __m512i = {
    let (mut bytes, mut k) = ([0u8; 64], 0);
    while k < 64 {
        bytes[k] = k as u8;
        k += 1;
    }
    // SAFETY: both types are 64 bytes of plain integers.
    unsafe { transmute(bytes) }
};

#[inline(always)]
fn load(block: &Block) -> [__m512i; 2] {
    // SAFETY: both types are 128 bytes of plain integers.
    unsafe { transmute(*block) }
}

#[inline(always)]
fn store(vectors: [__m512i; 2]) -> Block {
    // SAFETY: both types are 128 bytes of plain integers.
    unsafe { transmute(vectors) }
}

#[inline(always)]
fn lanes(vector: __m512i) -> [u32; 16] {
    // SAFETY: both types are 64 bytes of plain integers.
    unsafe { transmute(vector) }
}

/// The coefficients whose magnitude has any of the bits of `bits`.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn having(block: &Block, bits: u16) -> u64 {
    let half = |v| _mm512_test_epi16_mask(_mm512_abs_epi16(v), _mm512_set1_epi16(bits as i16));
    let [low, high] = load(block);
    u64::from(half(low)) | u64::from(half(high)) << 32
}

/// Adds `step` to the coefficients that `mask` marks, or subtracts it where `negative` does.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn add_signed(v: __m512i, mask: u32, negative: u32, step: i16) -> __m512i {
    let signed = _mm512_mask_mov_epi16(_mm512_set1_epi16(step), negative, _mm512_set1_epi16(-step));
    _mm512_mask_add_epi16(v, mask, v, signed)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn grow(block: &mut Block, mask: u64, step: i16) {
    let half = |v, mask| add_signed(v, mask as u32, _mm512_movepi16_mask(v), step);
    let [low, high] = load(block);
    *block = store([half(low, mask), half(high, mask >> 32)]);
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn place(block: &mut Block, mask: u64, negative: u64, step: i16) {
    let half =
        |v, shift: u32| add_signed(v, (mask >> shift) as u32, (negative >> shift) as u32, step);
    let [low, high] = load(block);
    *block = store([half(low, 0), half(high, 32)]);
}

/// Packs the marked coefficients together and makes sixteen tokens at a time.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn tokenise(block: &Block, mask: u64, band: Band, base: usize, room: &mut token::Room) -> usize {
    let [low, high] = load(block);
    let mask = with_zrl(mask, band);
    let count = mask.count_ones() as usize;
    let mut positions = _mm512_maskz_compress_epi8(mask, POSITIONS);
    let starts = _mm512_maskz_compress_epi8(mask << 1 | 1 << band.first, POSITIONS);
    let mut runs = _mm512_subs_epu8(positions, starts);
    for (group, tokens) in room.as_chunks_mut().0.iter_mut().enumerate() {
        let widen = |bytes| _mm512_cvtepu8_epi32(_mm512_castsi512_si128(bytes));
        // Only the low half of each lane is picked, so the high half is zero.
        let values = _mm512_maskz_permutex2var_epi16(0x5555_5555, low, widen(positions), high);
        let magnitudes = _mm512_srl_epi32(
            _mm512_abs_epi16(values),
            _mm_cvtsi32_si128(band.shift as i32),
        );
        let leading = _mm512_lzcnt_epi32(magnitudes);
        let flips = _mm512_srlv_epi32(
            _mm512_slli_epi32::<16>(_mm512_srai_epi16::<15>(values)),
            leading,
        );
        let base_and_size = _mm512_sub_epi32(_mm512_set1_epi32(base as i32 + 32), leading);
        let indices = _mm512_add_epi32(base_and_size, _mm512_slli_epi32::<4>(widen(runs)));
        let made = _mm512_or_si512(
            _mm512_slli_epi32::<16>(indices),
            _mm512_xor_si512(magnitudes, flips),
        );
        let too_large = _mm512_cmpeq_epi32_mask(leading, _mm512_set1_epi32(16));
        *tokens = lanes(_mm512_mask_set1_epi32(
            made,
            too_large,
            (token::TOO_LARGE << 16) as i32,
        ));
        if 16 * (group + 1) >= count {
            break;
        }
        positions = _mm512_alignr_epi32::<4>(positions, positions);
        runs = _mm512_alignr_epi32::<4>(runs, runs);
    }
    count
}

/// Also marks each sixteenth zero of a run. As a value of size 0 after 15 zeros, it is a ZRL.
#[inline(always)]
fn with_zrl(mut mask: u64, band: Band) -> u64 {
    let before_last = (u64::MAX >> (mask | 1).leading_zeros()) & band.mask;
    loop {
        let zeros = !mask & before_last;
        let sixteenth = [1, 2, 4, 8]
            .iter()
            .fold(zeros, |ends, len| ends & ends << len);
        if sixteenth == 0 {
            return mask;
        }
        mask |= sixteenth & sixteenth.wrapping_neg();
    }
}

impl Kernels for Avx512 {
    #[inline(always)]
    fn prefetch(self, blocks: &[Block], index: usize) {
        self.avx2().prefetch(blocks, index);
    }

    #[inline(always)]
    fn at_least(self, block: &Block, least: u16) -> u64 {
        // SAFETY: the token proves AVX-512.
        unsafe { having(block, least.wrapping_neg()) }
    }

    #[inline(always)]
    fn has_bit(self, block: &Block, bit: u16) -> u64 {
        // SAFETY: the token proves AVX-512.
        unsafe { having(block, bit) }
    }

    #[inline(always)]
    fn grow(self, block: &mut Block, mask: u64, step: i16) {
        // SAFETY: the token proves AVX-512.
        unsafe { grow(block, mask, step) }
    }

    #[inline(always)]
    fn place(self, block: &mut Block, mask: u64, negative: u64, step: i16) {
        // SAFETY: the token proves AVX-512.
        unsafe { place(block, mask, negative, step) }
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        self.avx2().deposit(bits, mask)
    }

    #[inline(always)]
    fn extract(self, bits: u64, mask: u64) -> u64 {
        self.avx2().extract(bits, mask)
    }

    #[inline(always)]
    fn tokenise(
        self,
        block: &Block,
        mask: u64,
        band: Band,
        base: usize,
        room: &mut token::Room,
    ) -> usize {
        // SAFETY: the token proves AVX-512.
        unsafe { tokenise(block, mask, band, base, room) }
    }
}
