//! A vector is two AVX2 registers.

use core::arch::x86_64::*;

use super::controls::{BACKWARDS, FIELDS, SHUFFLES};
use crate::isa::Registers;
use crate::width::{Doubled, Lanewise};
use crate::{Avx2, Batch, Isa, LANES, Portable, Simd, cast, window, window_mut};

type Halves = [__m256i; 2];

impl Isa for Avx2 {
    const IS_SIMD: bool = true;
    const ACCUMULATORS: usize = 4;
    type Group = Half;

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
        fn group(self) -> Half { self.half() }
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

impl Registers for Avx2 {
    intrinsics! {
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
            for (half, mask) in shifted.iter_mut().zip(cast::<_, [__m256; 2]>(mask)) {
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
    }
}

impl Avx2 {
    intrinsics! {
        fn twice(self, bytes: &[u8; 16]) -> __m256i { _mm256_broadcastsi128_si256(cast(*bytes)) }
    }
}

/// Eight lanes, in one register.
#[derive(Clone, Copy)]
#[allow(unreachable_pub)]
pub struct Half(Avx2);

impl Doubled for Avx2 {
    type Half = Half;

    intrinsics! {
        fn half(self) -> Half { Half(self) }
    }
}

impl Lanewise for Half {
    type Register = __m256i;

    one_instruction! {
        __m256i;
        (a, b): add_float _mm256_add_ps, sub_float _mm256_sub_ps, mul_float _mm256_mul_ps,
            div_float _mm256_div_ps, min_float _mm256_min_ps, max_float _mm256_max_ps,
            add _mm256_add_epi32, sub _mm256_sub_epi32, mul _mm256_mullo_epi32,
            and _mm256_and_si256, or _mm256_or_si256, xor _mm256_xor_si256,
            shift_left _mm256_sllv_epi32, shift_right _mm256_srav_epi32, greater _mm256_cmpgt_epi32;
        (a): sqrt _mm256_sqrt_ps, truncate _mm256_cvttps_epi32, float _mm256_cvtepi32_ps
    }

    intrinsics! {
        fn splat(self, word: u32) -> __m256i { _mm256_set1_epi32(word as i32) }
        fn signs(self, a: __m256i) -> u16 { _mm256_movemask_ps(cast(a)) as u16 }
        fn shift_left_by(self, a: __m256i, count: u32) -> __m256i { self.shift_left(a, self.splat(count)) }
        fn shift_right_by(self, a: __m256i, count: u32) -> __m256i { self.shift_right(a, self.splat(count)) }
        fn shift_right_unsigned_by(self, a: __m256i, count: u32) -> __m256i { _mm256_srlv_epi32(a, self.splat(count)) }

        /// Two products of a 7-bit and a signed 8-bit number fit in 16 bits, so
        /// the saturation in `maddubs` never acts.
        fn dot4(self, sum: __m256i, bytes: __m256i, weights: u32) -> __m256i {
            self.dot2(sum, _mm256_maddubs_epi16(bytes, self.splat(weights)), 0x1_0001)
        }

        fn dot2(self, sum: __m256i, halves: __m256i, weights: u32) -> __m256i {
            self.add(sum, _mm256_madd_epi16(halves, self.splat(weights)))
        }

        fn pack_halves(self, low: __m256i, high: __m256i) -> __m256i {
            let order = self.0.twice(&[0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]);
            _mm256_shuffle_epi8(_mm256_srli_epi16::<1>(_mm256_packus_epi32(low, high)), order)
        }

        fn shift_in(self, before: __m256i, a: __m256i) -> __m256i {
            let rotation = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
            _mm256_permutevar8x32_epi32(_mm256_blend_epi32::<0x80>(a, before), rotation)
        }

        /// 32-bit pairs, then 64-bit pairs, then 128-bit halves.
        fn transpose(self, rows: &mut [__m256i; LANES]) {
            let mut fours = [rows[0]; 8];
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
                rows[at] = _mm256_permute2x128_si256::<0x20>(fours[at], fours[at + 4]);
                rows[at + 4] = _mm256_permute2x128_si256::<0x31>(fours[at], fours[at + 4]);
            }
        }
    }
}
