//! The 128-bit back end in WebAssembly. Nothing here is from relaxed SIMD, whose results vary.

use core::arch::wasm32::*;

use super::native::{Native, Quarter};
use crate::{Vec128, cast};

impl Native for Vec128 {
    one_instruction! {
        Quarter;
        (a, b): and_bits v128_and, or_bits v128_or, xor_bits v128_xor,
            add_f32 f32x4_add, sub_f32 f32x4_sub, mul_f32 f32x4_mul, div_f32 f32x4_div,
            add_32 i32x4_add, sub_32 i32x4_sub, mul_32 i32x4_mul, greater_32 i32x4_gt,
            add_16 i16x8_add, mul_16 i16x8_mul, equal_16 i16x8_eq,
            add_8 i8x16_add, at_least_u8 u8x16_ge, shuffle i8x16_swizzle,
            narrow_32 i16x8_narrow_i32x4, narrow_32_to_u16 u16x8_narrow_i32x4,
            narrow_16 i8x16_narrow_i16x8;
        (a): sqrt_f32 f32x4_sqrt, float_32 f32x4_convert_i32x4, abs_16 i16x8_abs
    }

    intrinsics! {
        // These give their first operand if the comparison fails.
        fn min_f32(self, a: Quarter, b: Quarter) -> Quarter { f32x4_pmin(b, a) }
        fn max_f32(self, a: Quarter, b: Quarter) -> Quarter { f32x4_pmax(b, a) }

        fn truncate_f32(self, a: Quarter) -> Quarter {
            let fits = f32x4_lt(a, f32x4_splat(2_147_483_648.0));
            v128_bitselect(i32x4_trunc_sat_f32x4(a), i32x4_splat(i32::MIN), fits)
        }

        fn shift_left_32(self, a: Quarter, count: u32) -> Quarter { i32x4_shl(a, count) }
        fn shift_right_32(self, a: Quarter, count: u32) -> Quarter { i32x4_shr(a, count) }
        fn shift_right_u32(self, a: Quarter, count: u32) -> Quarter { u32x4_shr(a, count) }
        fn shift_right_u64(self, a: Quarter, count: u32) -> Quarter { u64x2_shr(a, count) }

        fn dot_8(self, bytes: Quarter, weights: Quarter) -> Quarter {
            let even = i32x4_dot_i16x8(v128_and(bytes, i16x8_splat(255)), i16x8_shr(i16x8_shl(weights, 8), 8));
            i32x4_add(even, i32x4_dot_i16x8(u16x8_shr(bytes, 8), i16x8_shr(weights, 8)))
        }

        fn add_dot_16(self, sum: Quarter, halves: Quarter, weights: u32) -> Quarter {
            i32x4_add(sum, i32x4_dot_i16x8(halves, u32x4_splat(weights)))
        }

        fn times_sign_16(self, a: Quarter, b: Quarter) -> Quarter { v128_bitselect(i16x8_neg(a), a, i16x8_shr(b, 15)) }
        fn signs_32(self, a: Quarter) -> u16 { i32x4_bitmask(a).into() }
        fn signs_8(self, a: Quarter) -> u16 { i8x16_bitmask(a) }

        fn if_negative_8(self, signs: Quarter, then: Quarter, otherwise: Quarter) -> Quarter {
            v128_bitselect(then, otherwise, i8x16_lt(signs, i8x16_splat(0)))
        }

        fn high_bytes_16(self, a: Quarter, b: Quarter) -> Quarter { u8x16_narrow_i16x8(u16x8_shr(a, 8), u16x8_shr(b, 8)) }

        fn zip_8(self, a: Quarter, b: Quarter) -> [Quarter; 2] {
            [
                i8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b),
                i8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b),
            ]
        }

        fn zip_32(self, a: Quarter, b: Quarter) -> [Quarter; 2] {
            [i32x4_shuffle::<0, 4, 1, 5>(a, b), i32x4_shuffle::<2, 6, 3, 7>(a, b)]
        }

        fn shift_in_32(self, before: Quarter, a: Quarter) -> Quarter { i32x4_shuffle::<3, 4, 5, 6>(before, a) }

        /// A row gives zero for an index outside it.
        fn look_up_8(self, rows: &[Quarter], indices: Quarter) -> Quarter {
            let (mut found, mut indices) = (u8x16_splat(0), indices);
            for &row in rows {
                found = v128_or(found, i8x16_swizzle(row, indices));
                indices = u8x16_sub(indices, u8x16_splat(16));
            }
            found
        }
    }
}
