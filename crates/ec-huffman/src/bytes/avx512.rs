//! Kernels for AVX-512: a batch is one vector, and a bitmap word is one mask.

use core::arch::x86_64::*;
use core::mem::transmute;

use ec_bits::cpu::{Avx512, Simd};

use super::kernel::{BATCH, Batch, Kernel, Word, window, window_mut};

#[inline(always)]
fn load(bytes: &Batch) -> __m512i {
    // SAFETY: both are 64 bytes, and any bits are valid in either.
    unsafe { transmute(*bytes) }
}

#[inline(always)]
fn bytes(vector: __m512i) -> Batch {
    // SAFETY: as in `load`.
    unsafe { transmute(vector) }
}

/// Byte permutations and bit offsets for fields of one width. Eight fields are `width`
/// bytes when packed, and lie in one 64-bit lane when not.
struct Fields {
    lanes_to_packed: Batch,
    packed_to_lanes: Batch,
    offsets: Batch,
}

static FIELDS: [Fields; 8] = {
    let mut table = [const {
        Fields {
            lanes_to_packed: [0; BATCH],
            packed_to_lanes: [0; BATCH],
            offsets: [0; BATCH],
        }
    }; 8];
    let mut i = BATCH;
    while i < 8 * BATCH {
        let (width, byte) = (i / BATCH, i % BATCH);
        table[width].lanes_to_packed[byte] = (byte / width * 8 + byte % width) as u8;
        table[width].packed_to_lanes[byte] = (byte / 8 * width + byte % 8) as u8;
        table[width].offsets[byte] = (byte % 8 * width) as u8;
        i += 1;
    }
    table
};

impl Kernel for Avx512 {
    #[inline(always)]
    fn simd(self) -> Simd {
        Simd::Avx512(self)
    }

    #[inline(always)]
    fn translate(self, input: &[Batch], table: &[u8; 256], output: &mut [Batch]) {
        let [a, b, c, d] = [0, 64, 128, 192].map(|start| load(window(table, start)));
        for (output, input) in output.iter_mut().zip(input) {
            let index = load(input);
            // SAFETY: the token proves the instructions; none touches memory.
            *output = bytes(unsafe {
                let low = _mm512_permutex2var_epi8(a, index, b);
                let high = _mm512_permutex2var_epi8(c, index, d);
                _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), low, high)
            });
        }
    }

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
            *window_mut(ones, one_count) = bytes(high);
            if KEEP_ZEROS {
                *window_mut(list, index * BATCH - one_count) = bytes(low);
            }
            one_count += bits.count_ones() as usize;
        }
        one_count
    }

    #[inline(always)]
    fn pack(self, list: &[Batch], first: u8, width: usize, packed: &mut [u8]) {
        let (first, field) = (load(&[first; BATCH]), load(&[(1 << width) - 1; BATCH]));
        let order = load(&FIELDS[width].lanes_to_packed);
        for (index, ranks) in list.iter().enumerate() {
            // SAFETY: the token proves the instructions; none touches memory.
            *window_mut(packed, index * 8 * width) = bytes(unsafe {
                let ones = _mm512_and_si512(_mm512_sub_epi8(load(ranks), first), field);
                let twos = _mm512_maddubs_epi16(_mm512_set1_epi16(1 | 0x100 << width), ones);
                let fours = _mm512_madd_epi16(twos, _mm512_set1_epi32(1 | 0x1_0000 << (2 * width)));
                let high = _mm512_srlv_epi64(fours, _mm512_set1_epi64(32 - 4 * width as i64));
                let low_mask = _mm512_set1_epi64((1 << (4 * width)) - 1);
                let eights = _mm512_ternarylogic_epi64::<0xCA>(low_mask, fours, high);
                _mm512_permutexvar_epi8(order, eights)
            });
        }
    }

    #[inline(always)]
    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        let [low, high] = [0, 64].map(|start| load(window(symbols, start)));
        let (order, offsets) = (
            load(&FIELDS[width].packed_to_lanes),
            load(&FIELDS[width].offsets),
        );
        let field = load(&[(1 << width) - 1; BATCH]);
        for (index, output) in output.iter_mut().enumerate() {
            let packed = load(window(packed, index * 8 * width));
            // SAFETY: the token proves the instructions; none touches memory.
            *output = bytes(unsafe {
                let lanes = _mm512_permutexvar_epi8(order, packed);
                let numbers = _mm512_and_si512(_mm512_multishift_epi64_epi8(offsets, lanes), field);
                _mm512_permutex2var_epi8(low, numbers, high)
            });
        }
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
    fn merge(self, bitmap: &[Word], zeros: &[u8], ones: &[u8], output: &mut [Batch]) {
        let mut one_count = 0;
        for (index, (output, &word)) in output.iter_mut().zip(bitmap).enumerate() {
            let bits = u64::from_le_bytes(word);
            let zeros = load(window(zeros, index * BATCH - one_count));
            let ones = load(window(ones, one_count));
            // SAFETY: the token proves the instructions; none touches memory.
            *output = bytes(unsafe {
                _mm512_mask_expand_epi8(_mm512_mask_expand_epi8(zeros, !bits, zeros), bits, ones)
            });
            one_count += bits.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn merge_symbol(self, bitmap: &[Word], symbol: u8, ones: &[u8], output: &mut [Batch]) {
        let zeros = load(&[symbol; BATCH]);
        let mut one_count = 0;
        for (output, &word) in output.iter_mut().zip(bitmap) {
            let bits = u64::from_le_bytes(word);
            let ones = load(window(ones, one_count));
            // SAFETY: the token proves the instruction; it does not touch memory.
            *output = bytes(unsafe { _mm512_mask_expand_epi8(zeros, bits, ones) });
            one_count += bits.count_ones() as usize;
        }
    }
}
