//! Vectors of sixteen 32-bit lanes, so that the model is written once.
//!
//! Every operation here gives the same bits on every instruction set. That is
//! why there is no fused multiply-add and no hardware reciprocal estimate.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod math;
mod portable;
mod vector;

pub(super) use portable::Portable;
pub(super) use vector::{Floats, Ints, LaneSet, transpose};

/// The number of lanes. It is part of the format.
pub(super) const LANES: usize = 16;

/// An instruction set. A value of the type proves that the CPU has it.
pub(super) trait Isa: Copy + Send + 'static {
    /// Sixteen lanes, read as floats or as integers by the operation.
    type Register: Copy + Send;
    /// Whether it is worth compiling specialised loops for.
    const IS_SIMD: bool;
    /// How many sums fit in registers beside their operands: 4 or 8.
    const ACCUMULATORS: usize;

    /// Calls `body`, compiled for this instruction set.
    fn run<R>(self, body: impl FnOnce() -> R) -> R;

    /// Calls `body`, which only the portable path keeps out of line: lane by lane,
    /// the whole inner loop is too much for the optimiser.
    #[inline(always)]
    fn apart<R>(self, body: impl FnOnce() -> R) -> R {
        if Self::IS_SIMD {
            body()
        } else {
            self.run(body)
        }
    }

    fn words(register: &Self::Register) -> &[u32; LANES];
    fn words_mut(register: &mut Self::Register) -> &mut [u32; LANES];
    fn splat(self, word: u32) -> Self::Register;
    /// Two values to a lane, the first in its low half.
    fn load_pairs(self, values: &[i16; 2 * LANES]) -> Self::Register;
    fn store_pairs(self, a: Self::Register, values: &mut [i16; 2 * LANES]);

    /// Gives each of `lanes`, from the lowest, the next little-endian word, and the others zero.
    fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Self::Register;
    /// Writes the low halves of `lanes`, from the lowest, and anything after them.
    fn store_words(self, a: Self::Register, lanes: u16, words: &mut [u8; 2 * LANES]);

    fn add_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn div_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `if a < b { a } else { b }`
    fn min_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `if a > b { a } else { b }`
    fn max_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sqrt(self, a: Self::Register) -> Self::Register;
    /// Rounds towards zero. The value must fit in an `i32`.
    fn truncate(self, a: Self::Register) -> Self::Register;
    fn float(self, a: Self::Register) -> Self::Register;

    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn and(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn or(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn xor(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// Each lane by its own count, which must be below 32.
    fn shift_left(self, a: Self::Register, counts: Self::Register) -> Self::Register;
    /// As [`Isa::shift_left`]; keeps the sign.
    fn shift_right(self, a: Self::Register, counts: Self::Register) -> Self::Register;
    fn shift_right_unsigned(self, a: Self::Register, counts: Self::Register) -> Self::Register;
    /// All ones where `a > b` as signed integers.
    fn greater(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The sign bits, lane 0 lowest.
    fn signs(self, a: Self::Register) -> u16;

    /// `sum` plus the dot product of each lane's four bytes, all below 128,
    /// with the four signed bytes of `weights`.
    fn dot4(self, sum: Self::Register, bytes: Self::Register, weights: u32) -> Self::Register;
    /// `sum` plus the dot product of each lane's two halves, both below 2^15, with the two signed halves of `weights`.
    fn dot2(self, sum: Self::Register, halves: Self::Register, weights: u32) -> Self::Register;
    /// Clamps both to `0..=65535` and halves them; `low` goes in the low half of each lane.
    fn pack_halves(self, low: Self::Register, high: Self::Register) -> Self::Register;
    /// Moves every lane up by one and puts `first` in lane 0.
    fn shift_in(self, a: Self::Register, first: u32) -> Self::Register;
    fn transpose(self, rows: [Self::Register; LANES]) -> [Self::Register; LANES];
}
