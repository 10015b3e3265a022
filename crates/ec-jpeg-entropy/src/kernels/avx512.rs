//! [Tokens](token) sixteen at a time.
//!
//! One instruction packs the positions of the marked coefficients together, and a second the
//! positions just after them, where the runs of zeros start. The differences are the runs. A size
//! is 32 less a count of leading zeros.

use core::arch::x86_64::*;

use ec_simd::{Avx512, cast};

use super::{Kernels, with_zrl};
use crate::Block;
use crate::scan::{Band, token};

/// Byte `k` is `k`.
const POSITIONS: __m512i = {
    let (mut bytes, mut k) = ([0u8; 64], 0);
    while k < 64 {
        bytes[k] = k as u8;
        k += 1;
    }
    cast(bytes)
};

/// Packs the marked coefficients together and makes sixteen tokens at a time.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn tokenise(block: &Block, mask: u64, band: Band, base: usize, room: &mut token::Room) -> usize {
    let [low, high] = cast::<_, [__m512i; 2]>(*block);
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
        // For a negative value, `size` ones, which invert its magnitude.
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
        *tokens = cast::<_, [u32; 16]>(_mm512_mask_set1_epi32(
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

impl Kernels for Avx512 {
    #[inline(always)]
    fn tokenise(
        self,
        block: &Block,
        mask: u64,
        band: Band,
        base: usize,
        room: &mut token::Room,
    ) -> usize {
        // SAFETY: an `Avx512` exists only on a CPU that has it.
        unsafe { tokenise(block, mask, band, base, room) }
    }
}
