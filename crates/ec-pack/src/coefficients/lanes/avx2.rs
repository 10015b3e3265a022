//! The lanes as two AVX2 registers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use ec_bits::cpu::Avx2;

use super::{Isa, LANES};

type Halves = [__m256i; 2];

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
