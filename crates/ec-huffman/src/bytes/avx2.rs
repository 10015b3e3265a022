//! Kernels for AVX2. One shuffle splits off both ones and zeros, and a merge computes its controls.

use core::arch::x86_64::*;

use ec_simd::{Avx2, Batch, cast, window};

use super::kernel::{BATCH, Kernel, Word};
use super::vec128::{ones_before, split, unpack};

/// The ones in each number of four bits.
const ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

#[inline(always)]
fn twice(bytes: [u8; 16]) -> __m256i {
    cast([bytes; 2])
}

/// The 16 bytes at each of two places.
#[target_feature(enable = "avx2")]
#[inline]
fn load_two(bytes: &Batch, low: usize, high: usize) -> __m256i {
    _mm256_set_m128i(
        cast(*window::<16, _>(bytes, high)),
        cast(*window::<16, _>(bytes, low)),
    )
}

/// Each half of a register merges 16 symbols. The one at place `j` comes after `p` ones and
/// `j - p` zeros, where `p` is the ones in the nibbles before its own plus those before it there.
#[target_feature(enable = "avx2,popcnt")]
fn merge<const ONE_SYMBOL: bool>(bitmap: &[Word], zeros: &[u8], ones: &[u8], output: &mut [Batch]) {
    const NONE: u8 = 0x80;
    let to_words = cast([
        [0, NONE, 1, NONE, 4, NONE, 5, NONE],
        [NONE; 8],
        [2, NONE, 3, NONE, 6, NONE, 7, NONE],
        [NONE; 8],
    ]);
    let places = twice(core::array::from_fn(|place| place as u8));
    let own_nibble = twice(core::array::from_fn(|place| place as u8 / 4));
    let (through_own_bit, before_own_bit) = (
        _mm256_set1_epi32(0x0F07_0301),
        _mm256_set1_epi32(0x0703_0100),
    );
    let mut one_count = 0;
    for (index, (output, word)) in output.iter_mut().zip(bitmap).enumerate() {
        let bytes = _mm256_shuffle_epi8(_mm256_set1_epi64x(i64::from_le_bytes(*word)), to_words);
        let nibbles = _mm256_or_si256(bytes, _mm256_slli_epi16::<4>(bytes));
        let nibbles = _mm256_and_si256(nibbles, _mm256_set1_epi8(15));
        // The product sums the bytes before each byte.
        let earlier = _mm256_mullo_epi32(
            _mm256_shuffle_epi8(twice(ONES), nibbles),
            _mm256_set1_epi32(0x0101_0100),
        );

        let zeros = window(
            zeros,
            if ONE_SYMBOL {
                0
            } else {
                index * BATCH - one_count
            },
        );
        let (ones, bits) = (window(ones, one_count), u64::from_le_bytes(*word));
        for (half, output) in output.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let spread = _mm256_add_epi8(own_nibble, _mm256_set1_epi8(4 * half as i8));
            let so_far = _mm256_and_si256(_mm256_shuffle_epi8(nibbles, spread), through_own_bit);
            let is_one = _mm256_cmpgt_epi8(so_far, before_own_bit);
            // Counting a symbol's own bit would make the index of a one too large by one.
            let within =
                _mm256_shuffle_epi8(_mm256_sub_epi8(twice(ONES), _mm256_set1_epi8(1)), so_far);
            let of_ones = _mm256_add_epi8(_mm256_shuffle_epi8(earlier, spread), within);
            let (low, high) = (ones_before(bits, 2 * half), ones_before(bits, 2 * half + 1));
            let from_zeros = if ONE_SYMBOL {
                cast(*window::<32, _>(zeros, 0))
            } else {
                let of_zeros =
                    _mm256_sub_epi8(_mm256_sub_epi8(places, _mm256_set1_epi8(1)), of_ones);
                _mm256_shuffle_epi8(
                    load_two(zeros, 32 * half - low, 32 * half + 16 - high),
                    of_zeros,
                )
            };
            let from_ones = _mm256_shuffle_epi8(load_two(ones, low, high), of_ones);
            *output = cast(_mm256_blendv_epi8(from_zeros, from_ones, is_one));
        }
        one_count += bits.count_ones() as usize;
    }
}

impl Kernel for Avx2 {
    fn split<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        pivot: u8,
        ones: &mut [u8],
        bitmap: &mut [Word],
    ) -> usize {
        // SAFETY: the token proves the instructions; none touches memory.
        let at_least = |ranks: Batch| unsafe {
            let (pivot, [low, high]) = (_mm256_set1_epi8(pivot as i8), cast(ranks));
            let low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(low, pivot), low));
            let high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(high, pivot), high));
            u64::from(low as u32) | (high as u64) << 32
        };
        self.run(
            #[inline(always)]
            || {
                split::<KEEP_ZEROS>(
                    list,
                    ones,
                    bitmap,
                    at_least,
                    #[inline(always)]
                    |ranks, first, second| {
                        // SAFETY: as above.
                        cast(unsafe {
                            _mm256_shuffle_epi8(
                                _mm256_shuffle_epi8(twice(ranks), cast(*second)),
                                cast(*first),
                            )
                        })
                    },
                )
            },
        )
    }

    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        unpack(self, packed, width, symbols, output);
    }

    fn merge<const ONE_SYMBOL: bool>(
        self,
        bitmap: &[Word],
        zeros: &[u8],
        ones: &[u8],
        output: &mut [Batch],
    ) {
        // SAFETY: the token proves the target features.
        unsafe { merge::<ONE_SYMBOL>(bitmap, zeros, ones, output) }
    }
}
