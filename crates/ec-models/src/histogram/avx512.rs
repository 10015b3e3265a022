//! A byte histogram without increments in memory, after an idea of Harold Aptroot's.
//!
//! A value below 64 can be turned into a word with that one bit set. The histogram is
//! then the number of times that each bit position is set, and carry-save adders count
//! that for eight words at once. Bytes are first sorted into four bins by their top bits.

use core::arch::x86_64::*;

use ec_simd::{Avx512, Batch, cast};

use super::Kernel;

const VECTOR: usize = 64;
/// Bytes that go through the adders at once: 16 vectors of eight words.
const GROUP: usize = 2 * VECTOR;
/// Bytes that are sorted into bins at once.
const PIECE: usize = 2048;

impl Kernel for Avx512 {
    fn count(self, input: &[u8]) -> [u32; 256] {
        // Too short to repay the bins.
        if input.len() < 1024 {
            return self.avx2().run(
                #[inline(always)]
                || self.avx2().count(input),
            );
        }
        // SAFETY: the token proves the target features.
        unsafe { count_in_bins(input) }
    }
}

#[repr(align(64))]
struct Bins([[u8; PIECE + 2 * GROUP]; 4]);

#[target_feature(enable = "avx512bw,avx512dq,avx512vbmi,avx512vbmi2,avx512bitalg,gfni,popcnt")]
fn count_in_bins(input: &[u8]) -> [u32; 256] {
    let mut bins = Bins([[0; _]; 4]);
    let mut lens = [0; 4];
    let mut counters = [Counter::new(); 4];
    let (vectors, rest) = input.as_chunks();
    for piece in vectors.chunks(PIECE / VECTOR) {
        sort_into_bins(piece, &mut bins, &mut lens);
        for ((bin, len), counter) in bins.0.iter_mut().zip(&mut lens).zip(&mut counters) {
            let (groups, _) = bin[..*len].as_chunks();
            counter.add(groups);
            let done = groups.len() * GROUP;
            bin.copy_within(done..done + GROUP, 0);
            *len -= done;
        }
    }

    let mut counts = [0; 256];
    for (index, counts) in counts.as_chunks_mut().0.iter_mut().enumerate() {
        // The last group is filled up with zeros, which are then taken off again.
        let (bin, len) = (&mut bins.0[index], lens[index]);
        bin[len..][..GROUP].fill(0);
        counters[index].add(&bin.as_chunks().0[..1]);
        *counts = counters[index].finish();
        counts[0] -= (GROUP - len) as u32;
    }
    for &byte in rest {
        counts[usize::from(byte)] += 1;
    }
    counts
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
fn sort_into_bins(piece: &[[u8; VECTOR]], bins: &mut Bins, lens: &mut [usize; 4]) {
    let all = piece.iter().fold(_mm512_setzero_si512(), |all, bytes| {
        _mm512_or_si512(all, cast(*bytes))
    });
    let mut ends = *lens;
    let mut append = |bin: usize, members: u64, bytes: __m512i| {
        let packed = _mm512_mask_compress_epi8(bytes, members, bytes);
        bins.0[bin][ends[bin]..ends[bin] + VECTOR].copy_from_slice(&cast::<_, Batch>(packed));
        ends[bin] += members.count_ones() as usize;
    };
    if _mm512_movepi8_mask(all) == 0 {
        for bytes in piece.iter().map(|&bytes| cast(bytes)) {
            let bit_6 = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8(64));
            append(0, !bit_6, bytes);
            append(1, bit_6, bytes);
        }
    } else {
        for bytes in piece.iter().map(|&bytes| cast(bytes)) {
            let bit_6 = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8(64));
            let bit_7 = _mm512_movepi8_mask(bytes);
            append(0, !bit_7 & !bit_6, bytes);
            append(1, !bit_7 & bit_6, bytes);
            append(2, bit_7 & !bit_6, bytes);
            append(3, bit_7 & bit_6, bytes);
        }
    }
    *lens = ends;
}

/// Counts of 64 values.
#[derive(Clone, Copy)]
struct Counter {
    /// The low four bits of a count for each of eight words and 64 positions.
    digits: [__m512i; 4],
    /// The carries out of those, for each position.
    sixteens: [u32; 64],
}

impl Counter {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn new() -> Self {
        Self {
            digits: [_mm512_setzero_si512(); 4],
            sixteens: [0; 64],
        }
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,avx512bitalg,gfni")]
    fn add(&mut self, groups: &[[u8; GROUP]]) {
        let [mut ones, mut twos, mut fours, mut eights] = self.digits;
        // A group adds at most 8 to a byte of carries.
        for groups in groups.chunks(255 / 8) {
            let mut carries = _mm512_setzero_si512();
            for group in groups {
                let mut add_vector = |bytes: &[u8; VECTOR]| {
                    let [a, b, c, d, e, f, g, h] = one_hot(cast(*bytes));
                    let first = add_bits(
                        &mut twos,
                        add_bits(&mut ones, a, b),
                        add_bits(&mut ones, c, d),
                    );
                    let second = add_bits(
                        &mut twos,
                        add_bits(&mut ones, e, f),
                        add_bits(&mut ones, g, h),
                    );
                    add_bits(&mut fours, first, second)
                };
                let halves = group.as_chunks().0;
                let carry = add_bits(&mut eights, add_vector(&halves[0]), add_vector(&halves[1]));
                carries = _mm512_add_epi8(carries, count_positions(carry));
            }
            for (sum, carries) in self.sixteens.iter_mut().zip(cast::<_, Batch>(carries)) {
                *sum += u32::from(carries);
            }
        }
        self.digits = [ones, twos, fours, eights];
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,avx512bitalg,gfni")]
    fn finish(&self) -> [u32; 64] {
        let mut low = _mm512_setzero_si512();
        for &digit in self.digits.iter().rev() {
            low = _mm512_add_epi8(_mm512_add_epi8(low, low), count_positions(digit));
        }
        let low = cast::<_, Batch>(low);
        core::array::from_fn(|i| 16 * self.sixteens[i] + u32::from(low[i]))
    }
}

/// A word with one bit set for each byte. A rotation reads only six bits of its count.
#[inline]
#[target_feature(enable = "avx512bw")]
fn one_hot(bytes: __m512i) -> [__m512i; 8] {
    let bit = |counts| _mm512_rolv_epi64(_mm512_set1_epi64(1), counts);
    [
        bit(bytes),
        bit(_mm512_bsrli_epi128::<1>(bytes)),
        bit(_mm512_bsrli_epi128::<2>(bytes)),
        bit(_mm512_bsrli_epi128::<3>(bytes)),
        bit(_mm512_bsrli_epi128::<4>(bytes)),
        bit(_mm512_bsrli_epi128::<5>(bytes)),
        bit(_mm512_bsrli_epi128::<6>(bytes)),
        bit(_mm512_bsrli_epi128::<7>(bytes)),
    ]
}

/// A full adder for each bit: adds `a` and `b` to `sum`, and returns the carry.
#[inline]
#[target_feature(enable = "avx512f")]
fn add_bits(sum: &mut __m512i, a: __m512i, b: __m512i) -> __m512i {
    // 0xE8 is the truth table of the majority of three bits, and 0x96 that of their XOR.
    let carry = _mm512_ternarylogic_epi64::<0xE8>(a, b, *sum);
    *sum = _mm512_ternarylogic_epi64::<0x96>(*sum, a, b);
    carry
}

/// For each bit position, a byte with the number of words that have it set.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512bitalg,gfni")]
fn count_positions(words: __m512i) -> __m512i {
    // Transposing the bytes, and then the bits of each word, makes a position one byte.
    let columns = cast(core::array::from_fn::<_, VECTOR, _>(|i| {
        (i % 8 * 8 + i / 8) as u8
    }));
    let each_bit = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
    let by_byte = _mm512_permutexvar_epi8(columns, words);
    _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(each_bit, by_byte))
}
