//! Arithmetic that treats every lane alike, and so works at any width.

use crate::{LANES, Plain};

/// What a [`Floats`](crate::Floats) or an [`Ints`](crate::Ints) is made with: an
/// [`Isa`](crate::Isa), for sixteen lanes, or its [`Group`](crate::Isa::Group).
pub trait Width: Lanewise {
    /// The lanes of its vectors: 4, 8 or 16.
    const LANES: usize = size_of::<Self::Register>() / 4;
}

impl<S: Lanewise> Width for S {}

/// A width whose vectors are two of another's.
#[allow(unreachable_pub)]
pub trait Doubled: Copy + Send + Sync + 'static {
    type Half: Lanewise;

    fn half(self) -> Self::Half;
}

/// Whether this is an Arm CPU with `sdot`, as nearly all since 2018 are.
#[inline(always)]
pub(crate) fn has_optional_dot4() -> bool {
    #[cfg(all(target_arch = "aarch64", feature = "std"))]
    return std::arch::is_aarch64_feature_detected!("dotprod");
    #[cfg(not(all(target_arch = "aarch64", feature = "std")))]
    cfg!(all(target_arch = "aarch64", target_feature = "dotprod"))
}

macro_rules! lanewise {
    ((a, b): $($binary:ident)*; (a): $($unary:ident)*; (a, count): $($shift:ident)*; (sum, a, weights): $($dot:ident)*) => {
        /// The operations of [`Floats`](crate::Floats) and [`Ints`](crate::Ints), which describe
        /// them. Other crates cannot name this trait, which seals [`Width`].
        #[allow(unreachable_pub)]
        pub trait Lanewise: Copy + Send + Sync + 'static {
            /// The lanes, read as floats or as integers by the operation.
            type Register: Plain + Send;

            $(fn $binary(self, a: Self::Register, b: Self::Register) -> Self::Register;)*
            $(fn $unary(self, a: Self::Register) -> Self::Register;)*
            $(fn $shift(self, a: Self::Register, count: u32) -> Self::Register;)*
            $(fn $dot(self, sum: Self::Register, a: Self::Register, weights: u32) -> Self::Register;)*
            /// `dot4`, by an instruction that not every CPU of its kind has.
            ///
            /// # Safety
            ///
            /// [`has_optional_dot4`] must be true.
            #[inline(always)]
            unsafe fn optional_dot4(self, sum: Self::Register, a: Self::Register, weights: u32) -> Self::Register {
                self.dot4(sum, a, weights)
            }
            fn splat(self, word: u32) -> Self::Register;
            fn signs(self, a: Self::Register) -> u16;
            /// The last lane of `before`, and all but the last of `a`.
            fn shift_in(self, before: Self::Register, a: Self::Register) -> Self::Register;
            /// Transposes as many of the first rows as there are lanes.
            fn transpose(self, rows: &mut [Self::Register; LANES]);
        }

        impl<S: Doubled> Lanewise for S {
            type Register = [<S::Half as Lanewise>::Register; 2];

            $(#[inline(always)]
            fn $binary(self, a: Self::Register, b: Self::Register) -> Self::Register {
                [self.half().$binary(a[0], b[0]), self.half().$binary(a[1], b[1])]
            })*

            $(#[inline(always)]
            fn $unary(self, [low, high]: Self::Register) -> Self::Register {
                [self.half().$unary(low), self.half().$unary(high)]
            })*

            $(#[inline(always)]
            fn $shift(self, [low, high]: Self::Register, count: u32) -> Self::Register {
                [self.half().$shift(low, count), self.half().$shift(high, count)]
            })*

            $(#[inline(always)]
            fn $dot(self, sum: Self::Register, a: Self::Register, weights: u32) -> Self::Register {
                [self.half().$dot(sum[0], a[0], weights), self.half().$dot(sum[1], a[1], weights)]
            })*

            #[inline(always)]
            unsafe fn optional_dot4(self, sum: Self::Register, a: Self::Register, weights: u32) -> Self::Register {
                // SAFETY: the caller's promise.
                unsafe { [self.half().optional_dot4(sum[0], a[0], weights), self.half().optional_dot4(sum[1], a[1], weights)] }
            }

            #[inline(always)]
            fn splat(self, word: u32) -> Self::Register {
                [self.half().splat(word); 2]
            }

            #[inline(always)]
            fn signs(self, [low, high]: Self::Register) -> u16 {
                self.half().signs(low) | self.half().signs(high) << S::Half::LANES
            }

            #[inline(always)]
            fn shift_in(self, before: Self::Register, [low, high]: Self::Register) -> Self::Register {
                [self.half().shift_in(before[1], low), self.half().shift_in(low, high)]
            }

            #[inline(always)]
            fn transpose(self, rows: &mut [Self::Register; LANES]) {
                let (side, from) = (S::Half::LANES, *rows);
                for corner in 0..4 {
                    let (down, across, mut square) = (corner / 2, corner % 2, [from[0][0]; LANES]);
                    for row in 0..side {
                        square[row] = from[side * down + row][across];
                    }
                    self.half().transpose(&mut square);
                    for column in 0..side {
                        rows[side * across + column][down] = square[column];
                    }
                }
            }
        }
    };
}

lanewise! {
    (a, b): add_float sub_float mul_float div_float min_float max_float
        add sub mul and or xor greater shift_left shift_right pack_halves;
    (a): sqrt truncate float;
    (a, count): shift_left_by shift_right_by shift_right_unsigned_by;
    (sum, a, weights): dot4 dot2
}
