//! The operations that every back end has. None falls back to scalar code in silence.

use crate::{Simd, Width};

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

    /// The width to work at when a loop needs more vectors than fit in registers, or when some
    /// lanes finish long before others: take the sixteen lanes a group at a time.
    type Group: Width;

    /// What makes vectors of one group of lanes.
    fn group(self) -> Self::Group;

    /// The same instruction set, as a value to keep and choose by.
    fn simd(self) -> Simd;

    /// Calls `body` out of line, compiled for this instruction set.
    fn run<R>(self, body: impl FnOnce() -> R) -> R;

    /// Calls `body`, a stage of a long inner loop. The portable path keeps it out of line, as lane by
    /// lane such a loop is too much for the optimiser. So does a debug build, which gives everything
    /// that it inlines a place of its own on the stack, and would overflow a thread's 2 MiB.
    #[inline(always)]
    fn apart<R>(self, body: impl FnOnce() -> R) -> R {
        if const { Self::IS_SIMD && !cfg!(debug_assertions) } {
            body()
        } else {
            self.run(body)
        }
    }

    /// Spreads the low bits of `bits` over the ones of `mask`.
    #[doc(alias = "pdep")]
    fn deposit(self, bits: u64, mask: u64) -> u64;
    /// Gathers the bits of `bits` under the ones of `mask`.
    #[doc(alias = "pext")]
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

    /// Fills `output` with the entries of `table` at as many `indices`, modulo its length, which
    /// is a power of two. AVX-512 is faster on a short table and thousands of indices.
    #[inline(always)]
    fn look_up_words(self, table: &[u16], indices: &[u16], output: &mut [u16]) {
        crate::backends::portable::look_up_words(table, indices, output);
    }

    /// How many values of `row`, which never falls, are below `limit`.
    fn count_below(self, row: &[u16; 16], limit: u16) -> usize;
    /// The mask of the values whose magnitude has any of the ones of `bits`.
    fn magnitudes_with(self, values: &[i16; 64], bits: u16) -> u64;
    /// Moves the values of `mask`, which are not zero, `step` further from zero. It wraps.
    fn grow(self, values: &mut [i16; 64], mask: u64, step: i16);
    /// Sets the values of `mask`, which are zero, to `step`, or to `-step` if they are in `negative`.
    fn place(self, values: &mut [i16; 64], mask: u64, negative: u64, step: i16);
}

/// The operations of [`Ints`](crate::Ints) that need all sixteen lanes. Other crates cannot name
/// this trait, which seals [`Isa`].
#[allow(unreachable_pub)]
pub trait Registers: Width {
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
}
