//! Arithmetic on the four lanes of one 128-bit register.

use super::native::{Native, Quarter};
use crate::width::{Doubled, Lanewise};
use crate::{LANES, Portable, Vec128, cast};

/// Four lanes, in one register.
#[derive(Clone, Copy)]
#[allow(unreachable_pub)]
pub struct Single(Vec128);

/// Eight lanes, in two.
#[derive(Clone, Copy)]
#[allow(unreachable_pub)]
pub struct Pair(Single);

impl Doubled for Vec128 {
    type Half = Pair;

    intrinsics! {
        fn half(self) -> Pair { Pair(Single(self)) }
    }
}

impl Doubled for Pair {
    type Half = Single;

    intrinsics! {
        fn half(self) -> Single { self.0 }
    }
}

macro_rules! lane_by_lane {
    ((a, b): $($binary:ident $of_two:ident),*; (a): $($unary:ident $of_one:ident),*; as portable: $($same:ident),*) => {
        intrinsics! {
            $(fn $binary(self, a: Quarter, b: Quarter) -> Quarter { self.0.$of_two(a, b) })*
            $(fn $unary(self, a: Quarter) -> Quarter { self.0.$of_one(a) })*
            $(fn $same(self, a: Quarter, b: Quarter) -> Quarter {
                cast::<_, [Quarter; 4]>(Portable.$same(cast([a; 4]), cast([b; 4])))[0]
            })*
        }
    };
}

impl Lanewise for Single {
    type Register = Quarter;

    // Only NEON can shift each lane by a count of its own, and no hot loop needs it.
    lane_by_lane! {
        (a, b): add_float add_f32, sub_float sub_f32, mul_float mul_f32, div_float div_f32,
            min_float min_f32, max_float max_f32, add add_32, sub sub_32, mul mul_32,
            and and_bits, or or_bits, xor xor_bits, greater greater_32, shift_in shift_in_32;
        (a): sqrt sqrt_f32, truncate truncate_f32, float float_32;
        as portable: shift_left, shift_right
    }

    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    #[inline(always)]
    unsafe fn optional_dot4(self, mut sum: Quarter, bytes: Quarter, weights: u32) -> Quarter {
        // SAFETY: the caller's promise. Stable Rust has no intrinsic for it.
        unsafe {
            core::arch::asm!(
                ".arch_extension dotprod",
                "sdot {0:v}.4s, {1:v}.16b, {2:v}.16b",
                inout(vreg) sum, in(vreg) bytes, in(vreg) self.splat(weights),
                options(pure, nomem, nostack, preserves_flags)
            );
        }
        sum
    }

    intrinsics! {
        fn splat(self, word: u32) -> Quarter { cast([word; 4]) }
        fn signs(self, a: Quarter) -> u16 { self.0.signs_32(a) }

        fn shift_left_by(self, a: Quarter, count: u32) -> Quarter {
            if count < 32 { self.0.shift_left_32(a, count) } else { self.splat(0) }
        }

        fn shift_right_by(self, a: Quarter, count: u32) -> Quarter { self.0.shift_right_32(a, count.min(31)) }

        fn shift_right_unsigned_by(self, a: Quarter, count: u32) -> Quarter {
            if count < 32 { self.0.shift_right_u32(a, count) } else { self.splat(0) }
        }

        fn dot4(self, sum: Quarter, bytes: Quarter, weights: u32) -> Quarter {
            self.add(sum, self.0.dot_8(bytes, self.splat(weights)))
        }

        fn dot2(self, sum: Quarter, halves: Quarter, weights: u32) -> Quarter {
            self.0.add_dot_16(sum, halves, weights)
        }

        fn pack_halves(self, low: Quarter, high: Quarter) -> Quarter {
            let order = cast([0_u8, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]);
            let packed = self.0.shuffle(self.0.narrow_32_to_u16(low, high), order);
            self.and(self.shift_right_unsigned_by(packed, 1), self.splat(0x7FFF_7FFF))
        }

        /// Zipping rows two apart, twice, transposes a square of four.
        fn transpose(self, rows: &mut [Quarter; LANES]) {
            let [a, b] = self.0.zip_32(rows[0], rows[2]);
            let [c, d] = self.0.zip_32(rows[1], rows[3]);
            [rows[0], rows[1]] = self.0.zip_32(a, c);
            [rows[2], rows[3]] = self.0.zip_32(b, d);
        }
    }
}
