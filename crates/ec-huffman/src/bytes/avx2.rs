//! Kernels for AVX2: byte shuffles, with their controls looked up by bitmap bytes.

use core::arch::x86_64::*;

use ec_simd::{Avx2, Batch, cast, window, window_mut};

use super::kernel::{BATCH, Kernel, Word, unpack_within};

#[inline(always)]
fn load_half(bytes: &[u8; 16]) -> __m128i {
    cast(*bytes)
}

/// Two bytes of a bitmap word. Loading them is cheaper than shifting them out of a
/// register, which the compiler would do if the reads were not volatile.
#[inline(always)]
fn byte_pair(word: &Word, pair: usize) -> [usize; 2] {
    // SAFETY: a reference is valid to read.
    [0, 1].map(|i| usize::from(unsafe { core::ptr::read_volatile(&word[2 * pair + i]) }))
}

/// The bits that are set before a quarter of a word.
#[inline(always)]
fn ones_before(bits: u64, quarter: usize) -> usize {
    (bits & ((1 << (16 * quarter)) - 1)).count_ones() as usize
}

/// Shuffle controls for each bitmap byte.
#[repr(align(32))]
struct Controls {
    /// Splitting 16 bytes takes two shuffles, each for the ones in the low half of a vector
    /// and for the zeros in the high half. One closes up the second eight bytes; the other
    /// closes up the first eight, and moves the second down to follow them.
    split_second: [[u8; 32]; 256],
    split_first: [[u8; 32]; 256],
    /// A merge control has `n` for the `n`th one and `!n` for the `n`th zero. A shuffle
    /// gives 0 for a negative index, so the control picks the ones and its complement the
    /// zeros. The control for 16 bits is the sum of an entry for each byte: the first
    /// adds its count of ones to the high half, which corrects both kinds of index.
    merge_first: [[u8; 16]; 256],
    merge_second: [[u8; 16]; 256],
}

static CONTROLS: Controls = {
    let mut controls = Controls {
        split_second: [[0; 32]; 256],
        split_first: [[0; 32]; 256],
        merge_first: [[0; 16]; 256],
        merge_second: [[0; 16]; 256],
    };
    let mut i = 0;
    while i < 8 * 256 {
        let (bits, place): (usize, usize) = (i / 8, i % 8);
        let ones = (bits & ((1 << place) - 1)).count_ones() as usize;
        let zeros = place - ones;
        let (closed_up, first, second) = match bits >> place & 1 {
            1 => (ones, ones, ones),
            _ => (16 + zeros, !zeros, !(zeros + 8)),
        };
        let all_ones = bits.count_ones() as usize;
        controls.split_second[bits][place] = place as u8;
        controls.split_second[bits][16 + place] = place as u8;
        controls.split_second[bits][8 + closed_up] = 8 + place as u8;
        controls.split_first[bits][closed_up] = place as u8;
        controls.split_first[bits][all_ones + place] = 8 + place as u8;
        controls.split_first[bits][24 - all_ones + place] = 8 + place as u8;
        controls.merge_first[bits][place] = first as u8;
        controls.merge_first[bits][8 + place] = all_ones as u8;
        controls.merge_second[bits][8 + place] = second as u8;
        i += 1;
    }
    controls
};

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
            let ranks = _mm256_broadcastsi128_si256(load_half(ranks));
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

/// With `ONE_SYMBOL`, `zeros` is a batch of one symbol, and is not consumed.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn merge<const ONE_SYMBOL: bool>(bitmap: &[Word], zeros: &[u8], ones: &[u8], output: &mut [Batch]) {
    let (mut one_count, mut zero_count) = (0, 0);
    for (output, word) in output.iter_mut().zip(bitmap) {
        let bits = u64::from_le_bytes(*word);
        let zeros = window::<BATCH, _>(zeros, if ONE_SYMBOL { 0 } else { zero_count });
        let ones = window::<BATCH, _>(ones, one_count);
        for (quarter, output) in output.as_chunks_mut().0.iter_mut().enumerate() {
            let [first, second] = byte_pair(word, quarter);
            let control = _mm_add_epi8(
                load_half(&CONTROLS.merge_first[first]),
                load_half(&CONTROLS.merge_second[second]),
            );
            let from_ones =
                _mm_shuffle_epi8(load_half(window(ones, ones_before(bits, quarter))), control);
            *output = cast::<_, [u8; 16]>(if ONE_SYMBOL {
                _mm_blendv_epi8(from_ones, load_half(window(zeros, 0)), control)
            } else {
                let zeros = load_half(window(zeros, ones_before(!bits, quarter)));
                let complement = _mm_xor_si128(control, _mm_set1_epi8(-1));
                _mm_or_si128(from_ones, _mm_shuffle_epi8(zeros, complement))
            });
        }
        one_count += bits.count_ones() as usize;
        zero_count += bits.count_zeros() as usize;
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
        // SAFETY: the token proves the target features.
        unsafe { split::<KEEP_ZEROS>(list, pivot, ones, bitmap) }
    }

    /// A look-up takes a shuffle for each 16 symbols.
    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        self.run(
            #[inline(always)]
            || match width {
                ..=4 => unpack_within::<16>(self, packed, width, symbols, output),
                5 => unpack_within::<32>(self, packed, width, symbols, output),
                6 => unpack_within::<64>(self, packed, width, symbols, output),
                _ => unpack_within::<128>(self, packed, width, symbols, output),
            },
        );
    }

    fn merge(self, bitmap: &[Word], zeros: &[u8], ones: &[u8], output: &mut [Batch]) {
        // SAFETY: the token proves the target features.
        unsafe { merge::<false>(bitmap, zeros, ones, output) }
    }

    fn merge_symbol(self, bitmap: &[Word], symbol: u8, ones: &[u8], output: &mut [Batch]) {
        // SAFETY: the token proves the target features.
        unsafe { merge::<true>(bitmap, &[symbol; BATCH], ones, output) }
    }
}
