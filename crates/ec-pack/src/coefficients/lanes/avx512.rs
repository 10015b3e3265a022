//! The lanes as one AVX-512 register.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use ec_bits::cpu::Avx512;

use super::{Isa, LANES};

macro_rules! on_floats {
    ($($name:ident: $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: __m512i, b: __m512i) -> __m512i {
            // SAFETY: the token proves AVX-512.
            unsafe { _mm512_castps_si512($intrinsic(_mm512_castsi512_ps(a), _mm512_castsi512_ps(b))) }
        }
    )*};
}

macro_rules! on_integers {
    ($($name:ident: $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: __m512i, b: __m512i) -> __m512i {
            // SAFETY: the token proves AVX-512.
            unsafe { $intrinsic(a, b) }
        }
    )*};
}

impl Isa for Avx512 {
    type Register = __m512i;
    const IS_SIMD: bool = true;
    const ACCUMULATORS: usize = 8;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        Avx512::run(self, body)
    }

    #[inline(always)]
    fn words(register: &__m512i) -> &[u32; LANES] {
        // SAFETY: both types are 64 plain bytes, and the register is the more aligned.
        unsafe { &*std::ptr::from_ref(register).cast() }
    }

    #[inline(always)]
    fn words_mut(register: &mut __m512i) -> &mut [u32; LANES] {
        // SAFETY: both types are 64 plain bytes, and the register is the more aligned.
        unsafe { &mut *std::ptr::from_mut(register).cast() }
    }

    #[inline(always)]
    fn splat(self, word: u32) -> __m512i {
        // SAFETY: the token proves AVX-512.
        unsafe { _mm512_set1_epi32(word as i32) }
    }

    #[inline(always)]
    fn load_pairs(self, values: &[i16; 2 * LANES]) -> __m512i {
        // SAFETY: the token proves AVX-512, and the array is 64 bytes long.
        unsafe { _mm512_loadu_si512(values.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store_pairs(self, a: __m512i, values: &mut [i16; 2 * LANES]) {
        // SAFETY: the token proves AVX-512, and the array is 64 bytes long.
        unsafe { _mm512_storeu_si512(values.as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> __m512i {
        // SAFETY: the token proves AVX-512, and the array is 32 bytes long.
        unsafe {
            _mm512_maskz_expand_epi32(
                lanes,
                _mm512_cvtepu16_epi32(_mm256_loadu_si256(words.as_ptr().cast())),
            )
        }
    }

    #[inline(always)]
    fn store_words(self, a: __m512i, lanes: u16, words: &mut [u8; 2 * LANES]) {
        // SAFETY: the token proves AVX-512, and the array is 32 bytes long.
        unsafe {
            _mm256_storeu_si256(
                words.as_mut_ptr().cast(),
                _mm512_cvtepi32_epi16(_mm512_mask_compress_epi32(a, lanes, a)),
            )
        }
    }

    #[inline(always)]
    fn sqrt(self, a: __m512i) -> __m512i {
        // SAFETY: the token proves AVX-512.
        unsafe { _mm512_castps_si512(_mm512_sqrt_ps(_mm512_castsi512_ps(a))) }
    }

    on_floats! {
        add_float: _mm512_add_ps;
        sub_float: _mm512_sub_ps;
        mul_float: _mm512_mul_ps;
        div_float: _mm512_div_ps;
        min_float: _mm512_min_ps;
        max_float: _mm512_max_ps;
    }

    on_integers! {
        add: _mm512_add_epi32;
        sub: _mm512_sub_epi32;
        mul: _mm512_mullo_epi32;
        shift_right_unsigned: _mm512_srlv_epi32;
        and: _mm512_and_si512;
        or: _mm512_or_si512;
        xor: _mm512_xor_si512;
        shift_left: _mm512_sllv_epi32;
        shift_right: _mm512_srav_epi32;
    }

    #[inline(always)]
    fn truncate(self, a: __m512i) -> __m512i {
        // SAFETY: the token proves AVX-512.
        unsafe { _mm512_cvttps_epi32(_mm512_castsi512_ps(a)) }
    }

    #[inline(always)]
    fn float(self, a: __m512i) -> __m512i {
        // SAFETY: the token proves AVX-512.
        unsafe { _mm512_castps_si512(_mm512_cvtepi32_ps(a)) }
    }

    #[inline(always)]
    fn greater(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: the token proves AVX-512.
        unsafe { _mm512_movm_epi32(_mm512_cmpgt_epi32_mask(a, b)) }
    }

    #[inline(always)]
    fn signs(self, a: __m512i) -> u16 {
        // SAFETY: the token proves AVX-512.
        unsafe { _mm512_movepi32_mask(a) }
    }

    #[inline(always)]
    fn dot4(self, sum: __m512i, bytes: __m512i, weights: u32) -> __m512i {
        // SAFETY: the token proves VNNI.
        unsafe { _mm512_dpbusd_epi32(sum, bytes, self.splat(weights)) }
    }

    #[inline(always)]
    fn dot2(self, sum: __m512i, halves: __m512i, weights: u32) -> __m512i {
        // SAFETY: the token proves VNNI.
        unsafe { _mm512_dpwssd_epi32(sum, halves, self.splat(weights)) }
    }

    #[inline(always)]
    fn pack_halves(self, low: __m512i, high: __m512i) -> __m512i {
        // SAFETY: the token proves AVX-512.
        unsafe {
            let order = _mm512_broadcast_i32x4(_mm_setr_epi8(
                0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15,
            ));
            _mm512_shuffle_epi8(
                _mm512_srli_epi16::<1>(_mm512_packus_epi32(low, high)),
                order,
            )
        }
    }

    #[inline(always)]
    fn shift_in(self, a: __m512i, first: u32) -> __m512i {
        // SAFETY: the token proves AVX-512.
        unsafe { _mm512_alignr_epi32::<15>(a, self.splat(first)) }
    }

    /// Interleaving the two halves of a matrix rotates the bits of every
    /// element's index by one, so four rounds swap row and column.
    #[inline(always)]
    fn transpose(self, rows: [__m512i; LANES]) -> [__m512i; LANES] {
        interleave(
            self,
            interleave(self, interleave(self, interleave(self, rows))),
        )
    }
}

#[inline(always)]
fn interleave(_: Avx512, rows: [__m512i; LANES]) -> [__m512i; LANES] {
    let mut mixed = rows;
    // SAFETY: the token proves AVX-512.
    unsafe {
        let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        let high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
        for row in 0..LANES / 2 {
            mixed[2 * row] = _mm512_permutex2var_epi32(rows[row], low, rows[row + 8]);
            mixed[2 * row + 1] = _mm512_permutex2var_epi32(rows[row], high, rows[row + 8]);
        }
    }
    mixed
}
