//! Kernels for AVX2: byte shuffles, with their controls looked up by bitmap bytes.

use core::arch::x86_64::*;
use core::array;
use core::mem::transmute;

use ec_bits::cpu::{Avx2, Simd};

use super::kernel::{BATCH, Batch, Kernel, Word, window, window_mut};

#[inline(always)]
fn load_half(bytes: &[u8; 16]) -> __m128i {
    // SAFETY: both are 16 bytes, and any bits are valid in either.
    unsafe { transmute(*bytes) }
}

#[inline(always)]
fn half_bytes(vector: __m128i) -> [u8; 16] {
    // SAFETY: as in `load_half`.
    unsafe { transmute(vector) }
}

#[inline(always)]
fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: both are 32 bytes, and any bits are valid in either.
    unsafe { transmute(*bytes) }
}

#[inline(always)]
fn bytes(vector: __m256i) -> [u8; 32] {
    // SAFETY: as in `load`.
    unsafe { transmute(vector) }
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

/// Controls for fields of one width. Eight fields are `width` bytes when packed.
#[derive(Clone, Copy)]
struct Fields {
    /// Closes up the packed bytes of two 64-bit lanes.
    join: [u8; 16],
    /// The two bytes that each of eight packed fields lies in.
    pairs: [u8; 16],
    /// What moves a field to the upper byte of its pair. A multiplication can differ
    /// between 16-bit lanes, as a shift cannot.
    factors: [u8; 16],
}

static FIELDS: [Fields; 8] = {
    let mut table = [Fields {
        join: [0; 16],
        pairs: [0; 16],
        factors: [0; 16],
    }; 8];
    let mut i = 16;
    while i < 8 * 16 {
        let (width, byte) = (i / 16, i % 16);
        let first_bit = byte / 2 * width;
        table[width].join[byte] = (byte / width * 8 + byte % width) as u8;
        table[width].pairs[byte] = (first_bit / 8 + byte % 2) as u8;
        table[width].factors[byte] = (256u16 >> (first_bit % 8)).to_le_bytes()[byte % 2];
        i += 1;
    }
    table
};

/// A table of `16 * ROWS` bytes, at most 128, to be read by shuffles of 16. Each row is
/// stored as its XOR with the one before: all rows up to the right one answer an index,
/// and the later ones see it as negative.
struct Lookup<const ROWS: usize>([__m256i; ROWS]);

impl<const ROWS: usize> Lookup<ROWS> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(table: &[u8; 128]) -> Self {
        let row = |row: usize| _mm256_broadcastsi128_si256(load_half(window(table, 16 * row)));
        Self(array::from_fn(|i| match i {
            0 => row(0),
            _ => _mm256_xor_si256(row(i), row(i - 1)),
        }))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn get(&self, mut index: __m256i) -> __m256i {
        let mut found = _mm256_setzero_si256();
        for row in self.0 {
            found = _mm256_xor_si256(found, _mm256_shuffle_epi8(row, index));
            index = _mm256_sub_epi8(index, _mm256_set1_epi8(16));
        }
        found
    }
}

#[target_feature(enable = "avx2")]
fn translate(input: &[Batch], table: &[u8; 256], output: &mut [Batch]) {
    let (low, high) = (
        Lookup::<8>::new(window(table, 0)),
        Lookup::<8>::new(window(table, 128)),
    );
    let only_low = table[128..] == [0; 128];
    for (output, input) in output.iter_mut().zip(input) {
        for start in [0, 32] {
            let input = load(window(input, start));
            // Both halves of the table see the same index, so they share its steps.
            let index = _mm256_and_si256(input, _mm256_set1_epi8(127));
            *window_mut(output, start) = bytes(if only_low {
                low.get(index)
            } else {
                _mm256_blendv_epi8(low.get(index), high.get(index), input)
            });
        }
    }
}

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
            [0, 32].map(|start| u64::from(at_least(load(window(&ranks, start))) as u32));
        let bits = low | high << 32;
        *word = bits.to_le_bytes();
        let zeros = window_mut::<BATCH>(list, zero_count);
        let ones = window_mut::<BATCH>(ones, one_count);
        for (quarter, ranks) in ranks.as_chunks().0.iter().enumerate() {
            let [first, second] = byte_pair(word, quarter);
            let ranks = _mm256_broadcastsi128_si256(load_half(ranks));
            let ranks = _mm256_shuffle_epi8(ranks, load(&CONTROLS.split_second[second]));
            let ranks = _mm256_shuffle_epi8(ranks, load(&CONTROLS.split_first[first]));
            *window_mut(ones, ones_before(bits, quarter)) =
                half_bytes(_mm256_castsi256_si128(ranks));
            if KEEP_ZEROS {
                *window_mut(zeros, ones_before(!bits, quarter)) =
                    half_bytes(_mm256_extracti128_si256::<1>(ranks));
            }
        }
        one_count += bits.count_ones() as usize;
        zero_count += bits.count_zeros() as usize;
    }
    one_count
}

#[target_feature(enable = "avx2")]
fn pack(list: &[Batch], first: u8, width: usize, packed: &mut [u8]) {
    let (first, field) = (load(&[first; 32]), load(&[(1 << width) - 1; 32]));
    let join = _mm256_broadcastsi128_si256(load_half(&FIELDS[width].join));
    let low_mask = _mm256_set1_epi64x((1 << (4 * width)) - 1);
    for (index, ranks) in list.as_flattened().as_chunks().0.iter().enumerate() {
        let ones = _mm256_and_si256(_mm256_sub_epi8(load(ranks), first), field);
        let twos = _mm256_maddubs_epi16(_mm256_set1_epi16(1 | 0x100 << width), ones);
        let fours = _mm256_madd_epi16(twos, _mm256_set1_epi32(1 | 0x1_0000 << (2 * width)));
        let high = _mm256_srlv_epi64(fours, _mm256_set1_epi64x(32 - 4 * width as i64));
        let eights = _mm256_or_si256(
            _mm256_and_si256(low_mask, fours),
            _mm256_andnot_si256(low_mask, high),
        );
        let sixteens = bytes(_mm256_shuffle_epi8(eights, join));
        let packed = window_mut::<32>(packed, index * 4 * width);
        *window_mut::<16>(packed, 0) = *window(&sixteens, 0);
        *window_mut::<16>(packed, 2 * (width % 8)) = *window(&sixteens, 16);
    }
}

#[target_feature(enable = "avx2")]
fn unpack<const ROWS: usize>(
    packed: &[u8],
    width: usize,
    symbols: &[u8; 128],
    output: &mut [Batch],
) {
    let lookup = Lookup::<ROWS>::new(symbols);
    let Fields { pairs, factors, .. } = &FIELDS[width];
    let first_pairs = _mm256_broadcastsi128_si256(load_half(pairs));
    let second_pairs = _mm256_add_epi8(first_pairs, _mm256_set1_epi8(width as i8));
    let factors = _mm256_broadcastsi128_si256(load_half(factors));
    let field = load(&[(1 << width) - 1; 32]);
    for (index, output) in output
        .as_flattened_mut()
        .as_chunks_mut()
        .0
        .iter_mut()
        .enumerate()
    {
        let packed = window::<32>(packed, index * 4 * width);
        let packed = _mm256_set_m128i(
            load_half(window(packed, 2 * (width % 8))),
            load_half(window(packed, 0)),
        );
        let [first, second] = [first_pairs, second_pairs].map(|pairs| {
            _mm256_srli_epi16::<8>(_mm256_mullo_epi16(
                _mm256_shuffle_epi8(packed, pairs),
                factors,
            ))
        });
        *output = bytes(lookup.get(_mm256_and_si256(_mm256_packus_epi16(first, second), field)));
    }
}

/// With `ONE_SYMBOL`, `zeros` is a batch of one symbol, and is not consumed.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn merge<const ONE_SYMBOL: bool>(bitmap: &[Word], zeros: &[u8], ones: &[u8], output: &mut [Batch]) {
    let (mut one_count, mut zero_count) = (0, 0);
    for (output, word) in output.iter_mut().zip(bitmap) {
        let bits = u64::from_le_bytes(*word);
        let zeros = window::<BATCH>(zeros, if ONE_SYMBOL { 0 } else { zero_count });
        let ones = window::<BATCH>(ones, one_count);
        for (quarter, output) in output.as_chunks_mut().0.iter_mut().enumerate() {
            let [first, second] = byte_pair(word, quarter);
            let control = _mm_add_epi8(
                load_half(&CONTROLS.merge_first[first]),
                load_half(&CONTROLS.merge_second[second]),
            );
            let from_ones =
                _mm_shuffle_epi8(load_half(window(ones, ones_before(bits, quarter))), control);
            *output = half_bytes(if ONE_SYMBOL {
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
    #[inline(always)]
    fn simd(self) -> Simd {
        Simd::Avx2(self)
    }

    fn translate(self, input: &[Batch], table: &[u8; 256], output: &mut [Batch]) {
        // SAFETY: the token proves the target features.
        unsafe { translate(input, table, output) }
    }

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

    fn pack(self, list: &[Batch], first: u8, width: usize, packed: &mut [u8]) {
        // SAFETY: the token proves the target features.
        unsafe { pack(list, first, width, packed) }
    }

    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        let unpack = match width {
            ..=4 => unpack::<1>,
            5 => unpack::<2>,
            6 => unpack::<4>,
            _ => unpack::<8>,
        };
        // SAFETY: the token proves the target features.
        unsafe { unpack(packed, width, symbols, output) }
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
