//! The operations that every back end has. None falls back to scalar code in silence.

use crate::Simd;

/// The number of 32-bit lanes in a vector, whatever the width of the CPU's registers.
pub const LANES: usize = 16;

/// The same vector, as bytes.
pub type Batch = [u8; 4 * LANES];

/// An instruction set. A value of the type proves that the CPU has it.
///
/// Arithmetic is on [`Floats`](crate::Floats) and [`Ints`](crate::Ints). In a *mask*, bit `k`
/// stands for item `k`. An argument outside its stated range gives an unspecified result or a
/// panic, never undefined behaviour.
pub trait Isa: Registers {
    /// Whether it has vector instructions, so that specialised loops are worth compiling.
    const IS_SIMD: bool;
    /// How many vectors of sums fit in registers beside their operands: 4 or 8.
    const ACCUMULATORS: usize;

    /// The same instruction set, as a value to keep and choose by.
    fn simd(self) -> Simd;

    /// Calls `body` out of line, compiled for this instruction set.
    fn run<R>(self, body: impl FnOnce() -> R) -> R;

    /// Calls `body`, which only the portable path keeps out of line: lane by lane,
    /// a long inner loop is too much for the optimiser.
    #[inline(always)]
    fn apart<R>(self, body: impl FnOnce() -> R) -> R {
        if Self::IS_SIMD {
            body()
        } else {
            self.run(body)
        }
    }

    /// Spreads the low bits of `bits` over the ones of `mask`.
    fn deposit(self, bits: u64, mask: u64) -> u64;
    /// Gathers the bits of `bits` under the ones of `mask`.
    fn extract(self, bits: u64, mask: u64) -> u64;
    /// The one of `mask` that has `n < 64` ones below it, or zero.
    fn nth_one(self, mask: u64, n: u32) -> u64;
    /// Starts `places` with `base`, at most 192, plus the place of each one of `mask`, and
    /// leaves anything after them.
    fn places_of_ones(self, mask: u64, base: u8, places: &mut Batch);

    /// Packs the low `width` bits, 1 to 7, of each byte into the first `8 * width` bytes of
    /// `packed`, lowest first, and leaves anything after them.
    fn pack_fields(self, bytes: Batch, width: usize, packed: &mut Batch);
    /// The inverse of [`pack_fields`](Self::pack_fields).
    fn unpack_fields(self, packed: &Batch, width: usize) -> Batch;
    /// Fills batch `i` of `output` with the entries of `table` at `indices(i)` modulo `N`, which
    /// is a power of two from 16 to 256. A shorter table is faster.
    fn look_up<const N: usize>(
        self,
        table: &[u8; N],
        indices: impl Fn(usize) -> Batch,
        output: &mut [Batch],
    );

    /// How many values of `row`, which never falls, are below `limit`.
    fn count_below(self, row: &[u16; 16], limit: u16) -> usize;
    /// The mask of the values whose magnitude has any of the ones of `bits`.
    fn magnitudes_with(self, values: &[i16; 64], bits: u16) -> u64;
    /// Moves the values of `mask`, which are not zero, `step` further from zero. It wraps.
    fn grow(self, values: &mut [i16; 64], mask: u64, step: i16);
    /// Sets the values of `mask`, which are zero, to `step`, or to `-step` if they are in `negative`.
    fn place(self, values: &mut [i16; 64], mask: u64, negative: u64, step: i16);
}

/// What [`Floats`](crate::Floats) and [`Ints`](crate::Ints) are made of, and where they are
/// described. Other crates cannot name this trait, which seals [`Isa`].
#[allow(unreachable_pub)]
pub trait Registers: Copy + Send + Sync + 'static {
    /// Sixteen lanes, read as floats or as integers by the operation.
    type Register: crate::Plain + Send;

    fn splat(self, word: u32) -> Self::Register;
    fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Self::Register;
    fn store_words(self, a: Self::Register, lanes: u16, words: &mut [u8; 2 * LANES]);
    fn append_words_backwards(
        self,
        a: Self::Register,
        mask: Self::Register,
        words: &[u8; 2 * LANES],
    ) -> (Self::Register, usize);
    fn widen_bytes(self, bytes: &[u8; LANES]) -> Self::Register;
    fn low_bytes_backwards(self, a: Self::Register) -> [u8; LANES];

    fn add_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn div_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn min_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn max_float(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sqrt(self, a: Self::Register) -> Self::Register;
    fn truncate(self, a: Self::Register) -> Self::Register;
    fn float(self, a: Self::Register) -> Self::Register;

    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn and(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn or(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn xor(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn shift_left(self, a: Self::Register, counts: Self::Register) -> Self::Register;
    fn shift_right(self, a: Self::Register, counts: Self::Register) -> Self::Register;
    fn shift_right_unsigned(self, a: Self::Register, counts: Self::Register) -> Self::Register;
    #[inline(always)]
    fn shift_left_by(self, a: Self::Register, count: u32) -> Self::Register {
        self.shift_left(a, self.splat(count))
    }
    #[inline(always)]
    fn shift_right_by(self, a: Self::Register, count: u32) -> Self::Register {
        self.shift_right(a, self.splat(count))
    }
    #[inline(always)]
    fn shift_right_unsigned_by(self, a: Self::Register, count: u32) -> Self::Register {
        self.shift_right_unsigned(a, self.splat(count))
    }
    fn greater(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn signs(self, a: Self::Register) -> u16;

    fn dot4(self, sum: Self::Register, bytes: Self::Register, weights: u32) -> Self::Register;
    fn dot2(self, sum: Self::Register, halves: Self::Register, weights: u32) -> Self::Register;
    fn pack_halves(self, low: Self::Register, high: Self::Register) -> Self::Register;
    fn shift_in(self, a: Self::Register, first: u32) -> Self::Register;
    fn transpose(self, rows: [Self::Register; LANES]) -> [Self::Register; LANES];
}
