use core::arch::x86_64::*;

use ec_bits::cpu::Avx2;

use super::model::Row;

/// [`count_below`](super::model::count_below) in one comparison.
#[inline(always)]
pub(super) fn count_below(_: Avx2, row: &Row, point: u16) -> usize {
    // SAFETY: the token proves AVX2, and a row is 32 bytes.
    let reached = unsafe {
        let row = _mm256_loadu_si256(row.as_ptr().cast());
        let point = _mm256_set1_epi16(point as i16);
        _mm256_movemask_epi8(_mm256_cmpeq_epi16(_mm256_min_epu16(row, point), point))
    };
    reached.trailing_zeros() as usize / 2
}
