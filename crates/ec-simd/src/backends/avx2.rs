//! A vector is two AVX2 registers.

use core::arch::x86_64::*;

use super::controls::{BACKWARDS, FIELDS, SHUFFLES};
use crate::isa::Registers;
use crate::{Avx2, Batch, Isa, LANES, Portable, Simd, cast, window, window_mut};

type Halves = [__m256i; 2];

impl Isa for Avx2 {
    const IS_SIMD: bool = true;
    const ACCUMULATORS: usize = 4;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        Avx2::run(self, body)
    }

    /// A shuffle reads a row of 16 entries. Each row of a half of the table is kept as its XOR
    /// with the one before: all rows up to the right one answer an index, and the later ones see
    /// it as negative and give zero.
    #[inline(always)]
    fn look_up<const N: usize>(
        self,
        table: &[u8; N],
        indices: impl Fn(usize) -> Batch,
        output: &mut [Batch],
    ) {
        const { assert!(N.is_power_of_two() && N >= 16 && N <= 256) };
        // SAFETY: the token proves the instructions, and none of them touches memory.
        unsafe {
            let zero = _mm256_setzero_si256();
            let mut rows = [zero; 16];
            for (row, kept) in rows[..N / 16].iter_mut().enumerate() {
                let before = if row % 8 > 0 {
                    self.twice(window(table, 16 * row - 16))
                } else {
                    zero
                };
                *kept = _mm256_xor_si256(self.twice(window(table, 16 * row)), before);
            }
            for (i, output) in output.iter_mut().enumerate() {
                let mut halves: Halves = cast(indices(i));
                for half in &mut halves {
                    let mut index = _mm256_and_si256(*half, _mm256_set1_epi8((N - 1) as i8 & 127));
                    let (mut low, mut high) = (zero, zero);
                    for row in 0..(N / 16).min(8) {
                        low = _mm256_xor_si256(low, _mm256_shuffle_epi8(rows[row], index));
                        high = _mm256_xor_si256(high, _mm256_shuffle_epi8(rows[8 + row], index));
                        index = _mm256_sub_epi8(index, _mm256_set1_epi8(16));
                    }
                    *half = if N == 256 {
                        _mm256_blendv_epi8(low, high, *half)
                    } else {
                        low
                    };
                }
                *output = cast(halves);
            }
        }
    }

    intrinsics! {
        fn simd(self) -> Simd { Simd::Avx2(self) }
        fn deposit(self, bits: u64, mask: u64) -> u64 { _pdep_u64(bits, mask) }
        fn extract(self, bits: u64, mask: u64) -> u64 { _pext_u64(bits, mask) }
        fn nth_one(self, mask: u64, n: u32) -> u64 { _pdep_u64(1 << n, mask) }

        // AVX2 has nothing that does these better than a table or a loop over the ones.
        fn places_of_ones(self, mask: u64, base: u8, places: &mut Batch) {
            Portable.places_of_ones(mask, base, places);
        }

        fn place(self, values: &mut [i16; 64], mask: u64, negative: u64, step: i16) {
            Portable.place(values, mask, negative, step);
        }

        fn pack_fields(self, bytes: Batch, width: usize, packed: &mut Batch) {
            let (halves, width): (Halves, _) = (cast(bytes), width % 8);
            let low_mask = _mm256_set1_epi64x((1 << (4 * width)) - 1);
            for (half, bytes) in halves.into_iter().enumerate() {
                let ones = _mm256_and_si256(bytes, _mm256_set1_epi8(!(-1 << width)));
                let twos = _mm256_maddubs_epi16(_mm256_set1_epi16(1 | 0x100 << width), ones);
                let fours = _mm256_madd_epi16(twos, _mm256_set1_epi32(1 | 0x1_0000 << (2 * width)));
                let high = _mm256_srlv_epi64(fours, _mm256_set1_epi64x(32 - 4 * width as i64));
                let (low, high) = (_mm256_and_si256(low_mask, fours), _mm256_andnot_si256(low_mask, high));
                let sixteens = _mm256_shuffle_epi8(_mm256_or_si256(low, high), self.twice(&FIELDS[width].join));
                *window_mut::<16, _>(packed, 4 * half * width) = cast(_mm256_castsi256_si128(sixteens));
                *window_mut::<16, _>(packed, (4 * half + 2) * width) = cast(_mm256_extracti128_si256::<1>(sixteens));
            }
        }

        fn unpack_fields(self, packed: &Batch, width: usize) -> Batch {
            let (mut halves, width) = (self.splat(0), width % 8);
            let (pairs, factors) = (self.twice(&FIELDS[width].pairs), self.twice(&FIELDS[width].factors));
            let next_pairs = _mm256_add_epi8(pairs, _mm256_set1_epi8(width as i8));
            for (half, bytes) in halves.iter_mut().enumerate() {
                let packed = _mm256_set_m128i(
                    cast(*window::<16, _>(packed, (4 * half + 2) * width)),
                    cast(*window::<16, _>(packed, 4 * half * width)),
                );
                let first = _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, pairs), factors);
                let next = _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, next_pairs), factors);
                let moved = _mm256_packus_epi16(_mm256_srli_epi16::<8>(first), _mm256_srli_epi16::<8>(next));
                *bytes = _mm256_and_si256(moved, _mm256_set1_epi8(!(-1 << width)));
            }
            cast(halves)
        }

        fn count_below(self, row: &[u16; 16], limit: u16) -> usize {
            let limit = _mm256_set1_epi16(limit as i16);
            let reached = _mm256_cmpeq_epi16(_mm256_min_epu16(cast(*row), limit), limit);
            _mm256_movemask_epi8(reached).trailing_zeros() as usize / 2
        }

        fn magnitudes_with(self, values: &[i16; 64], bits: u16) -> u64 {
            let mut lacking: [__m256i; 4] = cast(*values);
            for quarter in &mut lacking {
                let kept = _mm256_and_si256(_mm256_abs_epi16(*quarter), _mm256_set1_epi16(bits as i16));
                *quarter = _mm256_cmpeq_epi16(kept, _mm256_setzero_si256());
            }
            let [a, b, c, d] = lacking;
            let low = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(a, b));
            let high = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(c, d));
            !(u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32)
        }

        fn grow(self, values: &mut [i16; 64], mask: u64, step: i16) {
            let bits = cast([1_u16, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768]);
            let mut quarters: [__m256i; 4] = cast(*values);
            for (n, quarter) in quarters.iter_mut().enumerate() {
                let marked = _mm256_and_si256(_mm256_set1_epi16((mask >> (16 * n)) as i16), bits);
                let steps = _mm256_and_si256(_mm256_cmpeq_epi16(marked, bits), _mm256_set1_epi16(step));
                *quarter = _mm256_add_epi16(*quarter, _mm256_sign_epi16(steps, *quarter));
            }
            *values = cast(quarters);
        }
    }
}

macro_rules! lane_by_lane {
    (floats: $($float:ident $on_floats:ident),*; integers: $($integer:ident $on_integers:ident),*) => {
        intrinsics! {
            $(fn $float(self, a: Halves, b: Halves) -> Halves {
                let (a, b) = (self.as_floats(a), self.as_floats(b));
                self.as_bits([$on_floats(a[0], b[0]), $on_floats(a[1], b[1])])
            })*
            $(fn $integer(self, a: Halves, b: Halves) -> Halves {
                [$on_integers(a[0], b[0]), $on_integers(a[1], b[1])]
            })*
        }
    };
}

impl Registers for Avx2 {
    type Register = Halves;

    lane_by_lane! {
        floats: add_float _mm256_add_ps, sub_float _mm256_sub_ps, mul_float _mm256_mul_ps,
            div_float _mm256_div_ps, min_float _mm256_min_ps, max_float _mm256_max_ps;
        integers: add _mm256_add_epi32, sub _mm256_sub_epi32, mul _mm256_mullo_epi32,
            and _mm256_and_si256, or _mm256_or_si256, xor _mm256_xor_si256,
            shift_left _mm256_sllv_epi32, shift_right _mm256_srav_epi32,
            shift_right_unsigned _mm256_srlv_epi32, greater _mm256_cmpgt_epi32
    }

    intrinsics! {
        fn splat(self, word: u32) -> Halves { [_mm256_set1_epi32(word as i32); 2] }

        fn sqrt(self, a: Halves) -> Halves {
            let [low, high] = self.as_floats(a);
            self.as_bits([_mm256_sqrt_ps(low), _mm256_sqrt_ps(high)])
        }

        fn truncate(self, a: Halves) -> Halves {
            let [low, high] = self.as_floats(a);
            [_mm256_cvttps_epi32(low), _mm256_cvttps_epi32(high)]
        }

        fn float(self, [low, high]: Halves) -> Halves {
            self.as_bits([_mm256_cvtepi32_ps(low), _mm256_cvtepi32_ps(high)])
        }

        fn signs(self, a: Halves) -> u16 {
            let [low, high] = self.as_floats(a);
            (_mm256_movemask_ps(low) | _mm256_movemask_ps(high) << 8) as u16
        }

        fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Halves {
            let (mut loaded, mut at) = (self.splat(0), 0);
            for (half, lanes) in loaded.iter_mut().zip(lanes.to_le_bytes()) {
                let spread = cast(SHUFFLES[usize::from(lanes)][0]);
                *half = _mm256_cvtepu16_epi32(_mm_shuffle_epi8(cast(*window::<16, _>(words, at)), spread));
                at += 2 * lanes.count_ones() as usize;
            }
            loaded
        }

        fn store_words(self, a: Halves, lanes: u16, words: &mut [u8; 2 * LANES]) {
            let mut at = 0;
            for (half, lanes) in self.and(a, self.splat(0xFFFF)).into_iter().zip(lanes.to_le_bytes()) {
                let narrow = _mm_packus_epi32(_mm256_castsi256_si128(half), _mm256_extracti128_si256::<1>(half));
                let gather = cast(SHUFFLES[usize::from(lanes)][1]);
                *window_mut::<16, _>(words, at) = cast(_mm_shuffle_epi8(narrow, gather));
                at += 2 * lanes.count_ones() as usize;
            }
        }

        fn append_words_backwards(self, a: Halves, mask: Halves, words: &[u8; 2 * LANES]) -> (Halves, usize) {
            let (mut shifted, mut taken) = (self.shift_left(a, self.and(mask, self.splat(16))), 0);
            for (half, mask) in shifted.iter_mut().zip(self.as_floats(mask)) {
                let lanes = _mm256_movemask_ps(mask) as u8;
                let (last, order) = (self.twice(window(words, 16 - 2 * taken)), cast(BACKWARDS.0[usize::from(lanes)]));
                *half = _mm256_or_si256(*half, _mm256_shuffle_epi8(last, order));
                taken += lanes.count_ones() as usize;
            }
            (shifted, taken)
        }

        fn widen_bytes(self, bytes: &[u8; LANES]) -> Halves {
            let [low, high]: [i64; 2] = cast(*bytes);
            [_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(low)), _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(high))]
        }

        fn low_bytes_backwards(self, [low, high]: Halves) -> [u8; LANES] {
            let both = _mm256_blend_epi16::<0xAA>(low, _mm256_slli_epi32::<16>(high));
            let fours = _mm256_shuffle_epi8(both, self.twice(&[14, 10, 6, 2, 12, 8, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0]));
            cast(_mm_unpacklo_epi32(_mm256_extracti128_si256::<1>(fours), _mm256_castsi256_si128(fours)))
        }

        /// Two products of a 7-bit and a signed 8-bit number fit in 16 bits, so
        /// the saturation in `maddubs` never acts.
        fn dot4(self, sum: Halves, [low, high]: Halves, weights: u32) -> Halves {
            let (weights, ones) = (_mm256_set1_epi32(weights as i32), _mm256_set1_epi16(1));
            let low = _mm256_madd_epi16(_mm256_maddubs_epi16(low, weights), ones);
            let high = _mm256_madd_epi16(_mm256_maddubs_epi16(high, weights), ones);
            self.add(sum, [low, high])
        }

        fn dot2(self, sum: Halves, [low, high]: Halves, weights: u32) -> Halves {
            let [weights, _] = self.splat(weights);
            self.add(sum, [_mm256_madd_epi16(low, weights), _mm256_madd_epi16(high, weights)])
        }

        fn pack_halves(self, low: Halves, high: Halves) -> Halves {
            let (order, mut packed) = (self.twice(&[0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]), low);
            for (low, high) in packed.iter_mut().zip(high) {
                *low = _mm256_shuffle_epi8(_mm256_srli_epi16::<1>(_mm256_packus_epi32(*low, high)), order);
            }
            packed
        }

        fn shift_in(self, [low, high]: Halves, first: u32) -> Halves {
            let rotation = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
            let low = _mm256_permutevar8x32_epi32(low, rotation);
            let high = _mm256_permutevar8x32_epi32(high, rotation);
            [_mm256_blend_epi32::<1>(low, _mm256_set1_epi32(first as i32)), _mm256_blend_epi32::<1>(high, low)]
        }

        fn transpose(self, rows: [Halves; LANES]) -> [Halves; LANES] {
            let mut columns = rows;
            for down in 0..2 {
                for across in 0..2 {
                    let mut quarter = [rows[0][0]; 8];
                    for row in 0..8 {
                        quarter[row] = rows[8 * down + row][across];
                    }
                    let quarter = self.transpose_quarter(quarter);
                    for column in 0..8 {
                        columns[8 * across + column][down] = quarter[column];
                    }
                }
            }
            columns
        }
    }
}

impl Avx2 {
    intrinsics! {
        fn twice(self, bytes: &[u8; 16]) -> __m256i { _mm256_broadcastsi128_si256(cast(*bytes)) }

        fn as_floats(self, [low, high]: Halves) -> [__m256; 2] {
            [_mm256_castsi256_ps(low), _mm256_castsi256_ps(high)]
        }

        fn as_bits(self, [low, high]: [__m256; 2]) -> Halves {
            [_mm256_castps_si256(low), _mm256_castps_si256(high)]
        }

        /// An 8 x 8 transpose: 32-bit pairs, then 64-bit pairs, then 128-bit halves.
        fn transpose_quarter(self, rows: [__m256i; 8]) -> [__m256i; 8] {
            let (mut fours, mut columns) = (rows, rows);
            for at in [0, 4] {
                let first_low = _mm256_unpacklo_epi32(rows[at], rows[at + 1]);
                let first_high = _mm256_unpackhi_epi32(rows[at], rows[at + 1]);
                let second_low = _mm256_unpacklo_epi32(rows[at + 2], rows[at + 3]);
                let second_high = _mm256_unpackhi_epi32(rows[at + 2], rows[at + 3]);
                fours[at] = _mm256_unpacklo_epi64(first_low, second_low);
                fours[at + 1] = _mm256_unpackhi_epi64(first_low, second_low);
                fours[at + 2] = _mm256_unpacklo_epi64(first_high, second_high);
                fours[at + 3] = _mm256_unpackhi_epi64(first_high, second_high);
            }
            for at in 0..4 {
                columns[at] = _mm256_permute2x128_si256::<0x20>(fours[at], fours[at + 4]);
                columns[at + 4] = _mm256_permute2x128_si256::<0x31>(fours[at], fours[at + 4]);
            }
            columns
        }
    }
}
