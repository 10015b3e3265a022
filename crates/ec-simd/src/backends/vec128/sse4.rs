//! The 128-bit back end on x86-64: SSE4.1.

use core::arch::x86_64::*;

use super::native::{Native, Quarter};
use crate::{Vec128, cast};

impl Native for Vec128 {
    one_instruction! {
        Quarter;
        (a, b): and_bits _mm_and_si128, or_bits _mm_or_si128, xor_bits _mm_xor_si128,
            add_f32 _mm_add_ps, sub_f32 _mm_sub_ps, mul_f32 _mm_mul_ps, div_f32 _mm_div_ps,
            min_f32 _mm_min_ps, max_f32 _mm_max_ps,
            add_32 _mm_add_epi32, sub_32 _mm_sub_epi32, mul_32 _mm_mullo_epi32,
            greater_32 _mm_cmpgt_epi32,
            add_16 _mm_add_epi16, mul_16 _mm_mullo_epi16, equal_16 _mm_cmpeq_epi16,
            times_sign_16 _mm_sign_epi16, add_8 _mm_add_epi8, shuffle _mm_shuffle_epi8,
            narrow_32 _mm_packs_epi32, narrow_32_to_u16 _mm_packus_epi32, narrow_16 _mm_packs_epi16;
        (a): sqrt_f32 _mm_sqrt_ps, truncate_f32 _mm_cvttps_epi32, float_32 _mm_cvtepi32_ps,
            abs_16 _mm_abs_epi16
    }

    intrinsics! {
        fn shift_left_32(self, a: Quarter, count: u32) -> Quarter { _mm_sll_epi32(a, cast([count, 0, 0, 0])) }
        fn shift_right_32(self, a: Quarter, count: u32) -> Quarter { _mm_sra_epi32(a, cast([count, 0, 0, 0])) }
        fn shift_right_u32(self, a: Quarter, count: u32) -> Quarter { _mm_srl_epi32(a, cast([count, 0, 0, 0])) }
        fn shift_right_u64(self, a: Quarter, count: u32) -> Quarter { _mm_srl_epi64(a, cast([count, 0, 0, 0])) }

        /// Two products of a 7-bit and a signed 8-bit number fit in 16 bits, so nothing saturates.
        fn dot_8(self, bytes: Quarter, weights: Quarter) -> Quarter {
            _mm_madd_epi16(_mm_maddubs_epi16(bytes, weights), _mm_set1_epi16(1))
        }

        fn add_dot_16(self, sum: Quarter, halves: Quarter, weights: u32) -> Quarter {
            _mm_add_epi32(sum, _mm_madd_epi16(halves, cast([weights; 4])))
        }

        fn at_least_u8(self, a: Quarter, b: Quarter) -> Quarter { _mm_cmpeq_epi8(_mm_max_epu8(a, b), a) }
        fn signs_32(self, a: Quarter) -> u16 { _mm_movemask_ps(cast(a)) as u16 }
        fn signs_8(self, a: Quarter) -> u16 { _mm_movemask_epi8(a) as u16 }

        fn if_negative_8(self, signs: Quarter, then: Quarter, otherwise: Quarter) -> Quarter {
            _mm_blendv_epi8(otherwise, then, signs)
        }

        fn high_bytes_16(self, a: Quarter, b: Quarter) -> Quarter {
            _mm_packus_epi16(_mm_srli_epi16::<8>(a), _mm_srli_epi16::<8>(b))
        }

        fn zip_8(self, a: Quarter, b: Quarter) -> [Quarter; 2] { [_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)] }
        fn zip_32(self, a: Quarter, b: Quarter) -> [Quarter; 2] { [_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b)] }
        fn shift_in_32(self, before: Quarter, a: Quarter) -> Quarter { _mm_alignr_epi8::<12>(a, before) }

        /// As with AVX2, a row answers with its XOR with the one before, and later rows with zero.
        fn look_up_8(self, rows: &[Quarter], indices: Quarter) -> Quarter {
            let (mut found, mut before, mut indices) = (_mm_setzero_si128(), _mm_setzero_si128(), indices);
            for &row in rows {
                found = _mm_xor_si128(found, _mm_shuffle_epi8(_mm_xor_si128(row, before), indices));
                (indices, before) = (_mm_sub_epi8(indices, _mm_set1_epi8(16)), row);
            }
            found
        }
    }
}
