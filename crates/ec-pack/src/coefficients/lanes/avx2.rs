//! The lanes as two AVX2 registers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use ec_bits::cpu::Avx2;

use super::{Isa, LANES};

type Halves = [__m256i; 2];

/// For each set of eight lanes, the byte shuffles that spread words to those lanes and gather them back.
static SHUFFLES: [[[u8; 16]; 2]; 256] = {
    let mut shuffles = [[[0x80; 16]; 2]; 256];
    let mut lanes = 0;
    while lanes < 256 {
        let (mut byte, mut packed) = (0, 0);
        while byte < 16 {
            if lanes >> (byte / 2) & 1 == 1 {
                shuffles[lanes][0][byte] = packed as u8;
                shuffles[lanes][1][packed] = byte as u8;
                packed += 1;
            }
            byte += 1;
        }
        lanes += 1;
    }
    shuffles
};

macro_rules! on_floats {
    ($($name:ident: $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Halves, b: Halves) -> Halves {
            // SAFETY: the token proves AVX2.
            unsafe {
                let low = $intrinsic(_mm256_castsi256_ps(a[0]), _mm256_castsi256_ps(b[0]));
                let high = $intrinsic(_mm256_castsi256_ps(a[1]), _mm256_castsi256_ps(b[1]));
                [_mm256_castps_si256(low), _mm256_castps_si256(high)]
            }
        }
    )*};
}

macro_rules! on_integers {
    ($($name:ident: $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Halves, b: Halves) -> Halves {
            // SAFETY: the token proves AVX2.
            unsafe { [$intrinsic(a[0], b[0]), $intrinsic(a[1], b[1])] }
        }
    )*};
}

impl Isa for Avx2 {
    type Register = Halves;
    const IS_SIMD: bool = true;
    const ACCUMULATORS: usize = 4;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        Avx2::run(self, body)
    }

    #[inline(always)]
    fn words(register: &Halves) -> &[u32; LANES] {
        // SAFETY: both types are 64 plain bytes, and the register is the more aligned.
        unsafe { &*std::ptr::from_ref(register).cast() }
    }

    #[inline(always)]
    fn words_mut(register: &mut Halves) -> &mut [u32; LANES] {
        // SAFETY: both types are 64 plain bytes, and the register is the more aligned.
        unsafe { &mut *std::ptr::from_mut(register).cast() }
    }

    #[inline(always)]
    fn splat(self, word: u32) -> Halves {
        // SAFETY: the token proves AVX2.
        [unsafe { _mm256_set1_epi32(word as i32) }; 2]
    }

    #[inline(always)]
    fn load_pairs(self, values: &[i16; 2 * LANES]) -> Halves {
        // SAFETY: both types are 64 plain bytes.
        unsafe { std::mem::transmute(*values) }
    }

    #[inline(always)]
    fn store_pairs(self, a: Halves, values: &mut [i16; 2 * LANES]) {
        // SAFETY: both types are 64 plain bytes.
        *values = unsafe { std::mem::transmute::<Halves, [i16; 2 * LANES]>(a) };
    }

    #[inline(always)]
    fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Halves {
        let (mut loaded, mut at) = (self.splat(0), 0);
        for (half, lanes) in loaded.iter_mut().zip(lanes.to_le_bytes()) {
            // SAFETY: the token proves AVX2, and `at` is at most 16, so 16 bytes remain.
            unsafe {
                let spread = _mm_loadu_si128(SHUFFLES[usize::from(lanes)][0].as_ptr().cast());
                *half = _mm256_cvtepu16_epi32(_mm_shuffle_epi8(
                    _mm_loadu_si128(words.as_ptr().add(at).cast()),
                    spread,
                ));
            }
            at += 2 * lanes.count_ones() as usize;
        }
        loaded
    }

    #[inline(always)]
    fn store_words(self, a: Halves, lanes: u16, words: &mut [u8; 2 * LANES]) {
        let mut at = 0;
        for (half, lanes) in self
            .and(a, self.splat(0xFFFF))
            .into_iter()
            .zip(lanes.to_le_bytes())
        {
            // SAFETY: the token proves AVX2, and `at` is at most 16, so 16 bytes remain.
            unsafe {
                let narrow = _mm_packus_epi32(
                    _mm256_castsi256_si128(half),
                    _mm256_extracti128_si256::<1>(half),
                );
                let gather = _mm_loadu_si128(SHUFFLES[usize::from(lanes)][1].as_ptr().cast());
                _mm_storeu_si128(
                    words.as_mut_ptr().add(at).cast(),
                    _mm_shuffle_epi8(narrow, gather),
                );
            }
            at += 2 * lanes.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn sqrt(self, [low, high]: Halves) -> Halves {
        // SAFETY: the token proves AVX2.
        unsafe {
            let (low, high) = (_mm256_castsi256_ps(low), _mm256_castsi256_ps(high));
            [
                _mm256_castps_si256(_mm256_sqrt_ps(low)),
                _mm256_castps_si256(_mm256_sqrt_ps(high)),
            ]
        }
    }

    on_floats! {
        add_float: _mm256_add_ps;
        sub_float: _mm256_sub_ps;
        mul_float: _mm256_mul_ps;
        div_float: _mm256_div_ps;
        min_float: _mm256_min_ps;
        max_float: _mm256_max_ps;
    }

    on_integers! {
        add: _mm256_add_epi32;
        sub: _mm256_sub_epi32;
        mul: _mm256_mullo_epi32;
        shift_right_unsigned: _mm256_srlv_epi32;
        and: _mm256_and_si256;
        or: _mm256_or_si256;
        xor: _mm256_xor_si256;
        shift_left: _mm256_sllv_epi32;
        shift_right: _mm256_srav_epi32;
        greater: _mm256_cmpgt_epi32;
    }

    #[inline(always)]
    fn truncate(self, [low, high]: Halves) -> Halves {
        // SAFETY: the token proves AVX2.
        unsafe {
            [
                _mm256_cvttps_epi32(_mm256_castsi256_ps(low)),
                _mm256_cvttps_epi32(_mm256_castsi256_ps(high)),
            ]
        }
    }

    #[inline(always)]
    fn float(self, [low, high]: Halves) -> Halves {
        // SAFETY: the token proves AVX2.
        unsafe {
            [
                _mm256_castps_si256(_mm256_cvtepi32_ps(low)),
                _mm256_castps_si256(_mm256_cvtepi32_ps(high)),
            ]
        }
    }

    #[inline(always)]
    fn signs(self, [low, high]: Halves) -> u16 {
        // SAFETY: the token proves AVX2.
        unsafe {
            (_mm256_movemask_ps(_mm256_castsi256_ps(low))
                | _mm256_movemask_ps(_mm256_castsi256_ps(high)) << 8) as u16
        }
    }

    /// Two products of a 7-bit and a signed 8-bit number fit in 16 bits, so
    /// the saturation in `maddubs` never acts.
    #[inline(always)]
    fn dot4(self, sum: Halves, [low, high]: Halves, weights: u32) -> Halves {
        // SAFETY: the token proves AVX2.
        unsafe {
            let (weights, ones) = (_mm256_set1_epi32(weights as i32), _mm256_set1_epi16(1));
            let low = _mm256_madd_epi16(_mm256_maddubs_epi16(low, weights), ones);
            let high = _mm256_madd_epi16(_mm256_maddubs_epi16(high, weights), ones);
            self.add(sum, [low, high])
        }
    }

    #[inline(always)]
    fn dot2(self, sum: Halves, [low, high]: Halves, weights: u32) -> Halves {
        let [weights, _] = self.splat(weights);
        // SAFETY: the token proves AVX2.
        self.add(sum, unsafe {
            [
                _mm256_madd_epi16(low, weights),
                _mm256_madd_epi16(high, weights),
            ]
        })
    }

    #[inline(always)]
    fn pack_halves(self, mut low: Halves, high: Halves) -> Halves {
        for (low, high) in low.iter_mut().zip(high) {
            // SAFETY: the token proves AVX2.
            unsafe {
                let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(
                    0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15,
                ));
                *low = _mm256_shuffle_epi8(
                    _mm256_srli_epi16::<1>(_mm256_packus_epi32(*low, high)),
                    order,
                );
            }
        }
        low
    }

    #[inline(always)]
    fn shift_in(self, [low, high]: Halves, first: u32) -> Halves {
        // SAFETY: the token proves AVX2.
        unsafe {
            let rotation = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
            let low = _mm256_permutevar8x32_epi32(low, rotation);
            let high = _mm256_permutevar8x32_epi32(high, rotation);
            [
                _mm256_blend_epi32::<1>(low, _mm256_set1_epi32(first as i32)),
                _mm256_blend_epi32::<1>(high, low),
            ]
        }
    }

    #[inline(always)]
    fn transpose(self, rows: [Halves; LANES]) -> [Halves; LANES] {
        let mut columns = rows;
        for down in 0..2 {
            for across in 0..2 {
                let mut quarter = [rows[0][0]; 8];
                for row in 0..8 {
                    quarter[row] = rows[8 * down + row][across];
                }
                let quarter = transpose_quarter(self, quarter);
                for column in 0..8 {
                    columns[8 * across + column][down] = quarter[column];
                }
            }
        }
        columns
    }
}

/// An 8 x 8 transpose: 32-bit pairs, then 64-bit pairs, then 128-bit halves.
#[inline(always)]
fn transpose_quarter(_: Avx2, mut rows: [__m256i; 8]) -> [__m256i; 8] {
    let mut fours = rows;
    // SAFETY: the token proves AVX2.
    unsafe {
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
    rows
}
