//! Kernels for AVX-512: a batch is one vector, and a bitmap word is one mask.

use core::arch::x86_64::*;

use ec_simd::{Avx512, Batch, cast, window, window_mut};

use super::kernel::{BATCH, Kernel, Word, unpack_within};

#[inline(always)]
fn load(bytes: &Batch) -> __m512i {
    cast(*bytes)
}

impl Kernel for Avx512 {
    #[inline(always)]
    fn split<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        pivot: u8,
        ones: &mut [u8],
        bitmap: &mut [Word],
    ) -> usize {
        let pivot = load(&[pivot; BATCH]);
        let mut one_count = 0;
        for (index, word) in bitmap.iter_mut().enumerate() {
            let ranks = load(window(list, index * BATCH));
            // SAFETY: the token proves the instructions; none touches memory.
            let (bits, high, low) = unsafe {
                let bits = _mm512_cmpge_epu8_mask(ranks, pivot);
                // The zeroing forms wait for their destination register on Zen 4.
                let high = _mm512_mask_compress_epi8(ranks, bits, ranks);
                (bits, high, _mm512_mask_compress_epi8(ranks, !bits, ranks))
            };
            *word = bits.to_le_bytes();
            *window_mut(ones, one_count) = cast::<_, Batch>(high);
            if KEEP_ZEROS {
                *window_mut(list, index * BATCH - one_count) = cast::<_, Batch>(low);
            }
            one_count += bits.count_ones() as usize;
        }
        one_count
    }

    #[inline(always)]
    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        unpack_within::<128>(self, packed, width, symbols, output);
    }

    #[inline(always)]
    fn count_ones(self, bitmap: &[Word], len: usize) -> usize {
        let vectors = bitmap.as_flattened().as_chunks().0;
        let whole = (len - 1) / (8 * BATCH);
        // SAFETY: the token proves the instructions; none touches memory.
        unsafe {
            let word_ends = _mm512_setr_epi64(64, 128, 192, 256, 320, 384, 448, 512);
            let past_end = _mm512_subs_epu16(
                word_ends,
                _mm512_set1_epi64((len - whole * 8 * BATCH) as i64),
            );
            let mut counts =
                _mm512_popcnt_epi64(_mm512_sllv_epi64(load(&vectors[whole]), past_end));
            for vector in &vectors[..whole] {
                counts = _mm512_add_epi64(counts, _mm512_popcnt_epi64(load(vector)));
            }
            _mm512_reduce_add_epi64(counts) as usize
        }
    }

    #[inline(always)]
    fn merge<const ONE_SYMBOL: bool>(
        self,
        bitmap: &[Word],
        zeros: &[u8],
        ones: &[u8],
        output: &mut [Batch],
    ) {
        let mut one_count = 0;
        for (index, (output, &word)) in output.iter_mut().zip(bitmap).enumerate() {
            let bits = u64::from_le_bytes(word);
            let zeros = load(window(
                zeros,
                if ONE_SYMBOL {
                    0
                } else {
                    index * BATCH - one_count
                },
            ));
            let ones = load(window(ones, one_count));
            // SAFETY: the token proves the instructions; none touches memory.
            *output = cast(unsafe {
                let zeros = if ONE_SYMBOL {
                    zeros
                } else {
                    _mm512_mask_expand_epi8(zeros, !bits, zeros)
                };
                _mm512_mask_expand_epi8(zeros, bits, ones)
            });
            one_count += bits.count_ones() as usize;
        }
    }
}
