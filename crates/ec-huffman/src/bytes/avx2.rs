//! Kernels for AVX2: those for 128-bit vectors, but one shuffle splits off both ones and zeros.

use core::arch::x86_64::*;

use ec_simd::{Avx2, Batch, cast, window, window_mut};

use super::kernel::{BATCH, Kernel, Word};
use super::vec128::{CONTROLS, byte_pair, merge, ones_before, unpack};

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn split<const KEEP_ZEROS: bool>(
    list: &mut [u8],
    pivot: u8,
    ones: &mut [u8],
    bitmap: &mut [Word],
) -> usize {
    let pivot = _mm256_set1_epi8(pivot as i8);
    let at_least =
        |ranks| _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(ranks, pivot), ranks));
    let (mut one_count, mut zero_count) = (0, 0);
    for (index, word) in bitmap.iter_mut().enumerate() {
        let ranks: Batch = *window(list, index * BATCH);
        let [low, high] =
            cast::<_, [__m256i; 2]>(ranks).map(|half| u64::from(at_least(half) as u32));
        let bits = low | high << 32;
        *word = bits.to_le_bytes();
        let zeros = window_mut::<BATCH, _>(list, zero_count);
        let ones = window_mut::<BATCH, _>(ones, one_count);
        for (quarter, ranks) in ranks.as_chunks().0.iter().enumerate() {
            let [first, second] = byte_pair(word, quarter);
            let ranks = _mm256_broadcastsi128_si256(cast::<[u8; 16], _>(*ranks));
            let ranks = _mm256_shuffle_epi8(ranks, cast(CONTROLS.split_second[second]));
            let ranks = _mm256_shuffle_epi8(ranks, cast(CONTROLS.split_first[first]));
            *window_mut(ones, ones_before(bits, quarter)) =
                cast::<_, [u8; 16]>(_mm256_castsi256_si128(ranks));
            if KEEP_ZEROS {
                *window_mut(zeros, ones_before(!bits, quarter)) =
                    cast::<_, [u8; 16]>(_mm256_extracti128_si256::<1>(ranks));
            }
        }
        one_count += bits.count_ones() as usize;
        zero_count += bits.count_zeros() as usize;
    }
    one_count
}

impl Kernel for Avx2 {
    fn split<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        pivot: u8,
        ones: &mut [u8],
        bitmap: &mut [Word],
    ) -> usize {
        // SAFETY: the token proves the target features.
        unsafe { split::<KEEP_ZEROS>(list, pivot, ones, bitmap) }
    }

    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        unpack(self, packed, width, symbols, output);
    }

    fn merge(self, bitmap: &[Word], zeros: &[u8], ones: &[u8], output: &mut [Batch]) {
        self.run(
            #[inline(always)]
            || merge::<false>(self.vec128(), bitmap, zeros, ones, output),
        );
    }

    fn merge_symbol(self, bitmap: &[Word], symbol: u8, ones: &[u8], output: &mut [Batch]) {
        self.run(
            #[inline(always)]
            || merge::<true>(self.vec128(), bitmap, &[symbol; BATCH], ones, output),
        );
    }
}
