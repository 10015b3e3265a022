use core::arch::x86_64::*;

use ec_bits::cpu::Avx512;

use super::model::Row;

/// [`count_below`](super::model::count_below) in one comparison.
#[inline(always)]
pub(super) fn count_below(_: Avx512, row: &Row, point: u16) -> usize {
    // SAFETY: the token proves AVX-512 BW and VL, and a row is 32 bytes.
    let below = unsafe {
        _mm256_cmpgt_epu16_mask(
            _mm256_set1_epi16(point as i16),
            _mm256_loadu_si256(row.as_ptr().cast()),
        )
    };
    below.count_ones() as usize
}
