//! The instructions that the 128-bit back end is made of. A number in a name is a lane's bits.
//!
//! A `Quarter` is one register: a quarter of a sixteen-lane vector.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub(crate) use core::arch::aarch64::uint8x16_t as Quarter;
#[cfg(target_arch = "wasm32")]
pub(crate) use core::arch::wasm32::v128 as Quarter;
#[cfg(target_arch = "x86_64")]
pub(crate) use core::arch::x86_64::__m128i as Quarter;

/// Compiles items only for a CPU that has none of these instruction sets.
macro_rules! elsewhere {
    ($($item:item)*) => {$(
        #[cfg(not(any(
            all(target_arch = "aarch64", target_endian = "little"),
            target_arch = "wasm32",
            target_arch = "x86_64"
        )))]
        $item
    )*};
}

/// Declares the trait. Elsewhere the token is never made, but kernels name it all the same.
macro_rules! native {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {
        pub(crate) trait Native: Copy {
            $($(#[$doc])* fn $name(self, $($argument: $type),*) -> $output;)*
        }

        elsewhere! {
            pub(crate) type Quarter = [u32; 4];

            impl Native for crate::Vec128 {
                $(fn $name(self, $(_: $type),*) -> $output { unreachable!() })*
            }
        }
    };
}

native! {
    fn and_bits(a: Quarter, b: Quarter) -> Quarter;
    fn or_bits(a: Quarter, b: Quarter) -> Quarter;
    fn xor_bits(a: Quarter, b: Quarter) -> Quarter;

    fn add_f32(a: Quarter, b: Quarter) -> Quarter;
    fn sub_f32(a: Quarter, b: Quarter) -> Quarter;
    fn mul_f32(a: Quarter, b: Quarter) -> Quarter;
    fn div_f32(a: Quarter, b: Quarter) -> Quarter;
    /// `if a < b { a } else { b }`, which few CPUs call the minimum.
    fn min_f32(a: Quarter, b: Quarter) -> Quarter;
    /// `if a > b { a } else { b }`.
    fn max_f32(a: Quarter, b: Quarter) -> Quarter;
    fn sqrt_f32(a: Quarter) -> Quarter;
    /// `i32::MIN` for a NaN or a value that does not fit.
    fn truncate_f32(a: Quarter) -> Quarter;
    fn float_32(a: Quarter) -> Quarter;

    fn add_32(a: Quarter, b: Quarter) -> Quarter;
    fn sub_32(a: Quarter, b: Quarter) -> Quarter;
    fn mul_32(a: Quarter, b: Quarter) -> Quarter;
    fn greater_32(a: Quarter, b: Quarter) -> Quarter;
    fn signs_32(a: Quarter) -> u16;
    /// For all shifts, `count` is less than the lane's bits.
    fn shift_left_32(a: Quarter, count: u32) -> Quarter;
    fn shift_right_32(a: Quarter, count: u32) -> Quarter;
    fn shift_right_u32(a: Quarter, count: u32) -> Quarter;
    fn shift_right_u64(a: Quarter, count: u32) -> Quarter;
    /// For each lane, the sum of the four products of 7-bit `bytes` and signed `weights`.
    fn dot_8(bytes: Quarter, weights: Quarter) -> Quarter;
    /// Adds the two signed products of each lane.
    fn add_dot_16(sum: Quarter, halves: Quarter, weights: u32) -> Quarter;

    fn add_16(a: Quarter, b: Quarter) -> Quarter;
    fn mul_16(a: Quarter, b: Quarter) -> Quarter;
    fn equal_16(a: Quarter, b: Quarter) -> Quarter;
    fn abs_16(a: Quarter) -> Quarter;
    /// Negates `a` where `b` is negative. Where `b` is zero, so must `a` be.
    fn times_sign_16(a: Quarter, b: Quarter) -> Quarter;

    fn add_8(a: Quarter, b: Quarter) -> Quarter;
    fn at_least_u8(a: Quarter, b: Quarter) -> Quarter;
    fn signs_8(a: Quarter) -> u16;
    fn if_negative_8(signs: Quarter, then: Quarter, otherwise: Quarter) -> Quarter;

    /// The lanes of `a` and then of `b`, clamped to half their bits.
    fn narrow_32(a: Quarter, b: Quarter) -> Quarter;
    fn narrow_32_to_u16(a: Quarter, b: Quarter) -> Quarter;
    fn narrow_16(a: Quarter, b: Quarter) -> Quarter;
    fn high_bytes_16(a: Quarter, b: Quarter) -> Quarter;
    /// The lanes of `a` and `b` in turn.
    fn zip_8(a: Quarter, b: Quarter) -> [Quarter; 2];
    fn zip_32(a: Quarter, b: Quarter) -> [Quarter; 2];
    /// The last lane of `before`, and the first three of `a`.
    fn shift_in_32(before: Quarter, a: Quarter) -> Quarter;
    /// Gives zero for a negative index. CPUs differ on one from 16 to 127.
    fn shuffle(bytes: Quarter, indices: Quarter) -> Quarter;
    /// The entries of a table of 1, 2, 4 or 8 `rows`, or on Arm 16, at `indices` that lie inside it.
    fn look_up_8(rows: &[Quarter], indices: Quarter) -> Quarter;
}
