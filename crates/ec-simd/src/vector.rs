//! Operators on vectors of floats and integers.

use core::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use crate::memory::{read, write};
use crate::width::has_optional_dot4;
use crate::{Isa, LANES, LaneSet, Plain, Width, cast};

/// A register as its lanes, in place: a copy would cost a whole store for each lane that is read.
#[inline(always)]
fn words<R: Plain>(register: &R) -> &[u32] {
    const { assert!(align_of::<R>() >= 4) };
    // SAFETY: the register is plain, and by the assertion aligned enough.
    unsafe { core::slice::from_raw_parts(core::ptr::from_ref(register).cast(), size_of::<R>() / 4) }
}

/// Sixteen `f32`, or a [group](Isa::Group) of them, with `+`, `-`, `*` and `/` by a vector or a number.
#[derive(Clone, Copy)]
pub struct Floats<S: Width>(S::Register, S);

/// Sixteen wrapping `i32`, or a [group](Isa::Group) of them, with `+`, `-`, `*`, `&`, `|`, `^`, `<<`
/// and `>>` by a vector or a number.
///
/// A shift count is unsigned, and 32 or more shifts every bit out. As a mask, each lane is all
/// ones or all zeros.
#[derive(Clone, Copy)]
pub struct Ints<S: Width>(S::Register, S);

macro_rules! operators {
    ($vector:ident, $scalar:ty; $($trait:ident $method:ident $operation:ident),*) => {$(
        impl<S: Width> $trait for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.1.$operation(self.0, other.0), self.1)
            }
        }

        impl<S: Width> $trait<$scalar> for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: $scalar) -> Self {
                self.$method(Self::splat(self.1, other))
            }
        }
    )*};
}

operators!(Floats, f32; Add add add_float, Sub sub sub_float, Mul mul mul_float, Div div div_float);
operators!(Ints, i32; Add add add, Sub sub sub, Mul mul mul, BitAnd bitand and, BitOr bitor or, BitXor bitxor xor);

/// Some instruction sets can only shift every lane by the same count, so that is a case of its own.
macro_rules! shifts {
    ($($trait:ident $method:ident $each:ident $all:ident),*) => {$(
        impl<S: Width> $trait for Ints<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, counts: Self) -> Self {
                Self(self.1.$each(self.0, counts.0), self.1)
            }
        }

        impl<S: Width> $trait<i32> for Ints<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, count: i32) -> Self {
                Self(self.1.$all(self.0, count as u32), self.1)
            }
        }
    )*};
}

shifts!(Shl shl shift_left shift_left_by, Shr shr shift_right shift_right_by);

macro_rules! slices {
    ($($vector:ident $scalar:ty),*) => {$(
        impl<S: Width> $vector<S> {
            /// The first of `values`, one to a lane. It panics if there are too few.
            #[inline(always)]
            pub fn read(isa: S, values: &[$scalar]) -> Self {
                Self(read(values), isa)
            }

            /// The inverse of [`read`](Self::read).
            #[inline(always)]
            pub fn write(self, values: &mut [$scalar]) {
                write(self.0, values);
            }
        }
    )*};
}

slices!(Floats f32, Ints i32);

impl<S: Width> AddAssign for Floats<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Width> Floats<S> {
    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(isa: S, value: f32) -> Self {
        Self(isa.splat(value.to_bits()), isa)
    }

    /// Zero in every lane.
    #[inline(always)]
    pub fn zero(isa: S) -> Self {
        Self::splat(isa, 0.0)
    }

    /// The token that it was made with.
    #[inline(always)]
    pub fn isa(self) -> S {
        self.1
    }

    /// The value in a lane, which is taken modulo their number.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f32 {
        f32::from_bits(words(&self.0)[lane % S::LANES])
    }

    /// The square root, correctly rounded.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.1.sqrt(self.0), self.1)
    }

    /// The same bits as integers.
    #[inline(always)]
    pub fn bits(self) -> Ints<S> {
        Ints(self.0, self.1)
    }

    /// Rounds towards zero. A NaN, or a value that does not fit, becomes `i32::MIN`.
    #[inline(always)]
    pub fn truncate(self) -> Ints<S> {
        Ints(self.1.truncate(self.0), self.1)
    }

    /// Clears the sign bit.
    #[inline(always)]
    pub fn abs(self) -> Self {
        (self.bits() & i32::MAX).as_float_bits()
    }

    /// Negates the lanes in which `other` has its sign bit set.
    #[inline(always)]
    pub fn times_sign_of(self, other: Self) -> Self {
        (self.bits() ^ (other.bits() & i32::MIN)).as_float_bits()
    }

    /// Zero outside the mask.
    #[inline(always)]
    pub fn only(self, mask: Ints<S>) -> Self {
        (self.bits() & mask).as_float_bits()
    }

    /// `if self < limit { self } else { limit }`, so a NaN becomes `limit`.
    #[inline(always)]
    pub fn at_most(self, limit: f32) -> Self {
        let limit = self.1.splat(limit.to_bits());
        Self(self.1.min_float(self.0, limit), self.1)
    }

    /// `if self > limit { self } else { limit }`, so a NaN becomes `limit`.
    #[inline(always)]
    pub fn at_least(self, limit: f32) -> Self {
        let limit = self.1.splat(limit.to_bits());
        Self(self.1.max_float(self.0, limit), self.1)
    }

    /// `if self > other { self } else { other }`.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.1.max_float(self.0, other.0), self.1)
    }

    /// A NaN becomes `low`.
    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.at_least(low).at_most(high)
    }

    /// Moves every lane up by one and puts `first` in lane 0.
    #[inline(always)]
    pub fn shift_in(self, first: f32) -> Self {
        Self(
            self.1.shift_in(self.1.splat(first.to_bits()), self.0),
            self.1,
        )
    }
}

impl<S: Width> Ints<S> {
    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(isa: S, value: i32) -> Self {
        Self(isa.splat(value as u32), isa)
    }

    /// Zero in every lane.
    #[inline(always)]
    pub fn zero(isa: S) -> Self {
        Self::splat(isa, 0)
    }

    /// The mask of the lanes above those of `other`.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> Self {
        Self(self.1.greater(self.0, other.0), self.1)
    }

    /// Shifts zeros in from the top.
    #[inline(always)]
    pub fn unsigned_shr(self, count: i32) -> Self {
        Self(self.1.shift_right_unsigned_by(self.0, count as u32), self.1)
    }

    /// As [`read`](Self::read), for the same bits without a sign.
    #[inline(always)]
    pub fn read_unsigned(isa: S, values: &[u32]) -> Self {
        Self(read(values), isa)
    }

    /// The inverse of [`read_unsigned`](Self::read_unsigned).
    #[inline(always)]
    pub fn write_unsigned(self, values: &mut [u32]) {
        write(self.0, values);
    }

    /// The first of `values`, two to a lane from its low half. It panics if there are too few.
    #[inline(always)]
    pub fn read_pairs(isa: S, values: &[i16]) -> Self {
        Self(read(values), isa).in_memory_order()
    }

    /// The inverse of [`read_pairs`](Self::read_pairs).
    #[inline(always)]
    pub fn write_pairs(self, values: &mut [i16]) {
        write(self.in_memory_order().0, values);
    }

    /// Swaps the halves of each lane if the CPU keeps the high one first.
    #[inline(always)]
    fn in_memory_order(self) -> Self {
        if cfg!(target_endian = "big") {
            self << 16 | self.unsigned_shr(16)
        } else {
            self
        }
    }

    /// The low 16 bits, as a signed number.
    #[inline(always)]
    pub fn wrap_16(self) -> Self {
        (self << 16) >> 16
    }

    /// The token that it was made with.
    #[inline(always)]
    pub fn isa(self) -> S {
        self.1
    }

    /// The value in a lane, which is taken modulo their number.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> i32 {
        words(&self.0)[lane % S::LANES] as i32
    }

    /// Replaces the value in a lane, which is taken modulo their number.
    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, value: i32) {
        let mut values = [0; LANES];
        self.write(&mut values);
        values[lane % S::LANES] = value;
        *self = Self::read(self.1, &values);
    }

    /// The nearest floats.
    #[inline(always)]
    pub fn float(self) -> Floats<S> {
        Floats(self.1.float(self.0), self.1)
    }

    /// The same bits as floats.
    #[inline(always)]
    pub fn as_float_bits(self) -> Floats<S> {
        Floats(self.0, self.1)
    }

    /// The mask of the lanes above `limit`.
    #[inline(always)]
    pub fn above(self, limit: i32) -> Self {
        self.exceeds(Self::splat(self.1, limit))
    }

    /// The mask of the lanes below `limit`.
    #[inline(always)]
    pub fn below(self, limit: i32) -> Self {
        Self::splat(self.1, limit).exceeds(self)
    }

    /// The mask of the lanes that are not zero.
    #[inline(always)]
    pub fn nonzero(self) -> Self {
        self.above(0) | self.below(0)
    }

    /// With `self` as a mask: `inside` where it is set, `outside` elsewhere.
    #[inline(always)]
    pub fn select(self, inside: Floats<S>, outside: Floats<S>) -> Floats<S> {
        self.select_ints(inside.bits(), outside.bits())
            .as_float_bits()
    }

    /// As [`select`](Self::select), for integers.
    #[inline(always)]
    pub fn select_ints(self, inside: Self, outside: Self) -> Self {
        (inside & self) | (outside & (self ^ -1))
    }

    /// The lanes whose sign bit is set.
    #[inline(always)]
    #[doc(alias = "movemask")]
    pub fn lanes(self) -> LaneSet {
        LaneSet(u32::from(self.1.signs(self.0)))
    }

    /// Adds the dot product of each lane's four 7-bit numbers with four signed bytes.
    #[inline(always)]
    pub fn add_dot4(self, bytes: Self, weights: u32) -> Self {
        Self(self.1.dot4(self.0, bytes.0, weights), self.1)
    }

    /// To sum `k`, adds [`add_dot4`](Self::add_dot4) of each of `bytes` with entry `k` of its row of
    /// `weights`. On Arm this is faster than a call for each.
    #[inline(always)]
    pub fn add_dots4<const N: usize>(sums: &mut [Self; N], bytes: &[Self], weights: &[[u32; N]]) {
        if has_optional_dot4() {
            for (bytes, weights) in bytes.iter().zip(weights) {
                for (sum, &weights) in sums.iter_mut().zip(weights) {
                    // SAFETY: just checked.
                    sum.0 = unsafe { sum.1.optional_dot4(sum.0, bytes.0, weights) };
                }
            }
            return;
        }
        for row in 0..bytes.len().min(weights.len()) {
            for k in 0..N {
                sums[k] = sums[k].add_dot4(bytes[row], weights[row][k]);
            }
        }
    }

    /// Adds the dot product of each lane's two 15-bit numbers with two signed 16-bit ones.
    #[inline(always)]
    pub fn add_dot2(self, halves: Self, weights: u32) -> Self {
        Self(self.1.dot2(self.0, halves.0, weights), self.1)
    }

    /// Clamps both to `0..=65535` and halves them; `self` goes in the low half of each lane.
    #[inline(always)]
    pub fn pack_halves(self, high: Self) -> Self {
        Self(self.1.pack_halves(self.0, high.0), self.1)
    }

    /// Moves every lane up by one and puts `first` in lane 0.
    #[inline(always)]
    pub fn shift_in(self, first: i32) -> Self {
        Self(self.1.shift_in(self.1.splat(first as u32), self.0), self.1)
    }
}

impl<S: Isa> Floats<S> {
    /// The first value goes in lane 0.
    #[inline(always)]
    pub fn from_array(isa: S, values: [f32; LANES]) -> Self {
        Self(cast(values), isa)
    }
}

impl<S: Isa> Ints<S> {
    /// The first value goes in lane 0.
    #[inline(always)]
    pub fn from_array(isa: S, values: [i32; LANES]) -> Self {
        Self(cast(values), isa)
    }

    /// Lane 0 comes first.
    #[inline(always)]
    pub fn to_array(self) -> [i32; LANES] {
        cast(self.0)
    }

    /// A byte to a lane.
    #[inline(always)]
    pub fn from_bytes(isa: S, bytes: &[u8; LANES]) -> Self {
        Self(isa.widen_bytes(bytes), isa)
    }

    /// The low byte of each lane, from the highest lane.
    #[inline(always)]
    pub fn low_bytes_backwards(self) -> [u8; LANES] {
        self.1.low_bytes_backwards(self.0)
    }

    /// Shifts a 16-bit word into each lane of `mask`: the last of `words` into the lowest, and so on.
    /// Also returns how many it took.
    #[inline(always)]
    pub fn append_words_backwards(self, mask: Self, words: &[u8; 2 * LANES]) -> (Self, usize) {
        let (register, taken) = self.1.append_words_backwards(self.0, mask.0, words);
        (Self(register, self.1), taken)
    }

    /// Each lane holds its own number.
    #[inline(always)]
    pub fn indices(isa: S) -> Self {
        Self::from_array(isa, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// Gives each of `lanes`, from the lowest, the next 16-bit word, and the others zero.
    #[inline(always)]
    pub fn load_words(isa: S, lanes: LaneSet, words: &[u8; 2 * LANES]) -> Self {
        Self(isa.load_words(lanes.0 as u16, words), isa)
    }

    /// Writes the low halves of `lanes`, from the lowest, and anything after them.
    #[inline(always)]
    pub fn store_words(self, lanes: LaneSet, words: &mut [u8; 2 * LANES]) {
        self.1.store_words(self.0, lanes.0 as u16, words);
    }

    /// Two values to a lane, the first in its low half.
    #[inline(always)]
    pub fn load_pairs(isa: S, values: &[i16; 2 * LANES]) -> Self {
        Self::read_pairs(isa, values)
    }

    /// The inverse of [`load_pairs`](Self::load_pairs).
    #[inline(always)]
    pub fn store_pairs(self, values: &mut [i16; 2 * LANES]) {
        self.write_pairs(values);
    }
}

/// Swaps rows and lanes.
#[inline(always)]
pub fn transpose<S: Isa>(rows: &mut [Floats<S>; LANES]) {
    transpose_square(rows);
}

/// Swaps rows and lanes, at any width.
///
/// # Panics
///
/// If there are fewer rows than lanes. More are left alone.
#[inline(always)]
pub fn transpose_square<S: Width>(rows: &mut [Floats<S>]) {
    let (isa, mut registers) = (rows[0].1, [rows[0].0; LANES]);
    for row in 0..S::LANES {
        registers[row] = rows[row].0;
    }
    isa.transpose(&mut registers);
    for row in 0..S::LANES {
        rows[row].0 = registers[row];
    }
}
