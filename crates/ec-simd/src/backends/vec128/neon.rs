//! The 128-bit back end on Arm: NEON. Its own minimum, maximum and conversion treat NaN otherwise.

use core::arch::aarch64::*;

use super::native::{Native, Quarter};
use crate::{Vec128, cast};

impl Native for Vec128 {
    one_instruction! {
        Quarter;
        (a, b): and_bits vandq_u8, or_bits vorrq_u8, xor_bits veorq_u8,
            add_f32 vaddq_f32, sub_f32 vsubq_f32, mul_f32 vmulq_f32, div_f32 vdivq_f32,
            add_32 vaddq_s32, sub_32 vsubq_s32, mul_32 vmulq_s32, greater_32 vcgtq_s32,
            add_16 vaddq_s16, mul_16 vmulq_s16, equal_16 vceqq_s16,
            add_8 vaddq_u8, at_least_u8 vcgeq_u8, high_bytes_16 vuzp2q_u8, shuffle vqtbl1q_u8;
        (a): sqrt_f32 vsqrtq_f32, float_32 vcvtq_f32_s32, abs_16 vabsq_s16
    }

    intrinsics! {
        fn min_f32(self, a: Quarter, b: Quarter) -> Quarter { vbslq_u8(cast(vcltq_f32(cast(a), cast(b))), a, b) }
        fn max_f32(self, a: Quarter, b: Quarter) -> Quarter { vbslq_u8(cast(vcgtq_f32(cast(a), cast(b))), a, b) }

        fn truncate_f32(self, a: Quarter) -> Quarter {
            let fits = vcltq_f32(cast(a), vdupq_n_f32(2_147_483_648.0));
            cast(vbslq_s32(fits, vcvtq_s32_f32(cast(a)), vdupq_n_s32(i32::MIN)))
        }

        fn shift_left_32(self, a: Quarter, count: u32) -> Quarter { cast(vshlq_s32(cast(a), vdupq_n_s32(count as i32))) }
        fn shift_right_32(self, a: Quarter, count: u32) -> Quarter { cast(vshlq_s32(cast(a), vdupq_n_s32(-(count as i32)))) }
        fn shift_right_u32(self, a: Quarter, count: u32) -> Quarter { cast(vshlq_u32(cast(a), vdupq_n_s32(-(count as i32)))) }
        fn shift_right_u64(self, a: Quarter, count: u32) -> Quarter { cast(vshlq_u64(cast(a), vdupq_n_s64(-i64::from(count)))) }

        /// Two products of a 7-bit and a signed 8-bit number fit in 16 bits.
        fn dot_8(self, bytes: Quarter, weights: Quarter) -> Quarter {
            let low = vmull_s8(vget_low_s8(cast(bytes)), vget_low_s8(cast(weights)));
            cast(vpaddlq_s16(vpaddq_s16(low, vmull_high_s8(cast(bytes), cast(weights)))))
        }

        /// Sums that share `halves` also share the work of taking them apart.
        fn add_dot_16(self, sum: Quarter, halves: Quarter, weights: u32) -> Quarter {
            let (low, high) = (vmovn_s32(cast(halves)), vshrn_n_s32::<16>(cast(halves)));
            let weights = vreinterpret_s16_u32(vdup_n_u32(weights));
            cast(vmlal_lane_s16::<1>(vmlal_lane_s16::<0>(cast(sum), low, weights), high, weights))
        }

        fn times_sign_16(self, a: Quarter, b: Quarter) -> Quarter {
            cast(vbslq_s16(vcltzq_s16(cast(b)), vnegq_s16(cast(a)), cast(a)))
        }

        fn signs_32(self, a: Quarter) -> u16 { vaddvq_u32(vandq_u32(vcltzq_s32(cast(a)), cast([1_u32, 2, 4, 8]))) as u16 }

        /// Each byte keeps the bit of its place, and the two halves are summed side by side.
        fn signs_8(self, a: Quarter) -> u16 {
            let bits = vandq_u8(vcltzq_s8(cast(a)), cast([0x8040_2010_0804_0201_u64; 2]));
            vaddvq_u16(cast(vzip1q_u8(bits, vextq_u8::<8>(bits, bits))))
        }

        fn if_negative_8(self, signs: Quarter, then: Quarter, otherwise: Quarter) -> Quarter {
            vbslq_u8(vcltzq_s8(cast(signs)), then, otherwise)
        }

        fn narrow_32(self, a: Quarter, b: Quarter) -> Quarter { cast(vqmovn_high_s32(vqmovn_s32(cast(a)), cast(b))) }
        fn narrow_32_to_u16(self, a: Quarter, b: Quarter) -> Quarter { cast(vqmovun_high_s32(vqmovun_s32(cast(a)), cast(b))) }
        fn narrow_16(self, a: Quarter, b: Quarter) -> Quarter { cast(vqmovn_high_s16(vqmovn_s16(cast(a)), cast(b))) }
        fn zip_8(self, a: Quarter, b: Quarter) -> [Quarter; 2] { [vzip1q_u8(a, b), vzip2q_u8(a, b)] }

        fn zip_32(self, a: Quarter, b: Quarter) -> [Quarter; 2] {
            [cast(vzip1q_s32(cast(a), cast(b))), cast(vzip2q_s32(cast(a), cast(b)))]
        }

        fn shift_in_32(self, before: Quarter, a: Quarter) -> Quarter { vextq_u8::<12>(before, a) }

        /// One instruction reads four rows, and leaves alone a byte whose index is outside them.
        fn look_up_8(self, rows: &[Quarter], indices: Quarter) -> Quarter {
            match *rows {
                [row] => return vqtbl1q_u8(row, indices),
                [a, b] => return vqtbl2q_u8(uint8x16x2_t(a, b), indices),
                _ => {}
            }
            let (mut found, mut indices) = (vdupq_n_u8(0), indices);
            for &[a, b, c, d] in rows.as_chunks().0 {
                found = vqtbx4q_u8(found, uint8x16x4_t(a, b, c, d), indices);
                indices = vsubq_u8(indices, vdupq_n_u8(64));
            }
            found
        }
    }
}
