//! A vector is four 128-bit registers. This is written once, over the instructions that `native`
//! lists and that `sse4`, `neon` and `wasm` each supply.

/// Defines methods of `Native` that are one intrinsic, whatever types it gives the lanes.
#[allow(unused_macros)]
macro_rules! one_instruction {
    ((a, b): $($binary:ident $of_two:ident),*; (a): $($unary:ident $of_one:ident),*) => {
        intrinsics! {
            $(fn $binary(self, a: Quarter, b: Quarter) -> Quarter { cast($of_two(cast(a), cast(b))) })*
            $(fn $unary(self, a: Quarter) -> Quarter { cast($of_one(cast(a))) })*
        }
    };
}

pub(crate) mod native;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg(target_arch = "x86_64")]
mod sse4;
#[cfg(target_arch = "wasm32")]
mod wasm;

use native::{Native, Quarter};

use super::controls::{BACKWARDS, FIELDS, SHUFFLES};
use super::portable::PAIRINGS;
use crate::isa::Registers;
use crate::{Batch, Isa, LANES, Portable, Simd, Vec128, cast, window, window_mut};

type Quarters = [Quarter; 4];

/// The four values of an expression. A loop or a closure might not be unrolled or inlined.
macro_rules! each {
    (|$index:ident| $value:expr) => {
        [each!(@ $index 0 $value), each!(@ $index 1 $value), each!(@ $index 2 $value), each!(@ $index 3 $value)]
    };
    (@ $index:ident $number:literal $value:expr) => {{
        let $index: usize = $number;
        $value
    }};
}

/// A shuffle's index for zero.
const NONE: u8 = 0x80;

impl Isa for Vec128 {
    const IS_SIMD: bool = true;
    const ACCUMULATORS: usize = 4;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        Vec128::run(self, body)
    }

    #[inline(always)]
    fn look_up<const N: usize>(
        self,
        table: &[u8; N],
        indices: impl Fn(usize) -> Batch,
        output: &mut [Batch],
    ) {
        const { assert!(N.is_power_of_two() && N >= 16 && N <= 256) };
        let last = cast([(N - 1) as u8; 16]);
        let mut rows = [last; 16];
        for (row, bytes) in rows.iter_mut().zip(table.as_chunks::<16>().0) {
            *row = cast(*bytes);
        }
        for (i, output) in output.iter_mut().enumerate() {
            let indices: Quarters = cast(indices(i));
            *output = cast(each!(
                |k| self.look_up_8(&rows[..N / 16], self.and_bits(indices[k], last))
            ));
        }
    }

    intrinsics! {
        fn simd(self) -> Simd { Simd::Vec128(self) }

        // No instruction does these, or the compiler finds it.
        fn deposit(self, bits: u64, mask: u64) -> u64 { Portable.deposit(bits, mask) }
        fn extract(self, bits: u64, mask: u64) -> u64 { Portable.extract(bits, mask) }
        fn nth_one(self, mask: u64, n: u32) -> u64 { Portable.nth_one(mask, n) }
        fn count_below(self, row: &[u16; 16], limit: u16) -> usize { Portable.count_below(row, limit) }

        fn places_of_ones(self, mask: u64, base: u8, places: &mut Batch) {
            Portable.places_of_ones(mask, base, places);
        }

        fn place(self, values: &mut [i16; 64], mask: u64, negative: u64, step: i16) {
            Portable.place(values, mask, negative, step);
        }

        fn pack_fields(self, bytes: Batch, width: usize, packed: &mut Batch) {
            let width = width % 8;
            for (k, bytes) in cast::<_, Quarters>(bytes).into_iter().enumerate() {
                let mut words = self.and_bits(bytes, cast([!(u8::MAX << width); 16]));
                for (fields, pairs) in PAIRINGS {
                    let low = self.and_bits(words, cast([(pairs << (8 * fields)) - pairs; 2]));
                    let high = self.shift_right_u64(self.xor_bits(words, low), (fields * (8 - width)) as u32);
                    words = self.or_bits(low, high);
                }
                *window_mut::<16, _>(packed, 2 * k * width) = cast(self.shuffle(words, cast(FIELDS[width].join)));
            }
        }

        fn unpack_fields(self, packed: &Batch, width: usize) -> Batch {
            let width = width % 8;
            let (pairs, factors) = (cast(FIELDS[width].pairs), cast(FIELDS[width].factors));
            let next_pairs = self.add_8(pairs, cast([width as u8; 16]));
            cast(each!(|k| {
                let packed = cast(*window::<16, _>(packed, 2 * k * width));
                let first = self.mul_16(self.shuffle(packed, pairs), factors);
                let next = self.mul_16(self.shuffle(packed, next_pairs), factors);
                self.and_bits(self.high_bytes_16(first, next), cast([!(u8::MAX << width); 16]))
            }))
        }

        fn magnitudes_with(self, values: &[i16; 64], bits: u16) -> u64 {
            let (pairs, bits, zero): ([[Quarter; 2]; 4], _, _) = (cast(*values), cast([bits; 8]), cast([0_u8; 16]));
            !self.signs_of_batch(each!(|k| self.narrow_16(
                self.equal_16(self.and_bits(self.abs_16(pairs[k][0]), bits), zero),
                self.equal_16(self.and_bits(self.abs_16(pairs[k][1]), bits), zero),
            )))
        }

        fn grow(self, values: &mut [i16; 64], mask: u64, step: i16) {
            let bits = cast([1_u16, 2, 4, 8, 16, 32, 64, 128]);
            for (eight, mask) in values.as_chunks_mut::<8>().0.iter_mut().zip(mask.to_le_bytes()) {
                let marked = self.equal_16(self.and_bits(cast([mask; 16]), bits), bits);
                let steps = self.times_sign_16(self.and_bits(marked, cast([step; 8])), cast(*eight));
                *eight = cast(self.add_16(cast(*eight), steps));
            }
        }
    }
}

macro_rules! lane_by_lane {
    ((a, b): $($binary:ident $of_two:ident),*; (a): $($unary:ident $of_one:ident),*; as portable: $($same:ident),*) => {
        intrinsics! {
            $(fn $binary(self, a: Quarters, b: Quarters) -> Quarters { each!(|k| self.$of_two(a[k], b[k])) })*
            $(fn $unary(self, a: Quarters) -> Quarters { each!(|k| self.$of_one(a[k])) })*
            $(fn $same(self, a: Quarters, b: Quarters) -> Quarters { cast(Portable.$same(cast(a), cast(b))) })*
        }
    };
}

impl Registers for Vec128 {
    type Register = Quarters;

    // Only NEON can shift each lane by a count of its own, and no hot loop needs it.
    lane_by_lane! {
        (a, b): add_float add_f32, sub_float sub_f32, mul_float mul_f32, div_float div_f32,
            min_float min_f32, max_float max_f32, add add_32, sub sub_32, mul mul_32,
            and and_bits, or or_bits, xor xor_bits, greater greater_32;
        (a): sqrt sqrt_f32, truncate truncate_f32, float float_32;
        as portable: shift_left, shift_right, shift_right_unsigned
    }

    intrinsics! {
        fn splat(self, word: u32) -> Quarters { [cast([word; 4]); 4] }

        fn shift_left_by(self, a: Quarters, count: u32) -> Quarters {
            if count < 32 { each!(|k| self.shift_left_32(a[k], count)) } else { self.splat(0) }
        }

        fn shift_right_by(self, a: Quarters, count: u32) -> Quarters {
            each!(|k| self.shift_right_32(a[k], count.min(31)))
        }

        fn shift_right_unsigned_by(self, a: Quarters, count: u32) -> Quarters {
            if count < 32 { each!(|k| self.shift_right_u32(a[k], count)) } else { self.splat(0) }
        }

        fn signs(self, [a, b, c, d]: Quarters) -> u16 {
            self.signs_8(self.narrow_16(self.narrow_32(a, b), self.narrow_32(c, d)))
        }

        fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Quarters {
            let [low, high] = lanes.to_le_bytes();
            let rest = window::<16, _>(words, 2 * low.count_ones() as usize);
            let halves = [
                self.shuffle(cast(*window::<16, _>(words, 0)), cast(SHUFFLES[usize::from(low)][0])),
                self.shuffle(cast(*rest), cast(SHUFFLES[usize::from(high)][0])),
            ];
            each!(|k| {
                let widening = cast([0x8080_0100_u32, 0x8080_0302, 0x8080_0504, 0x8080_0706]);
                self.shuffle(halves[k / 2], self.add_8(widening, cast([k as u8 % 2 * 8; 16])))
            })
        }

        fn store_words(self, a: Quarters, lanes: u16, words: &mut [u8; 2 * LANES]) {
            let (a, mut at) = (self.and(a, self.splat(0xFFFF)), 0);
            for (&[low, high], lanes) in a.as_chunks().0.iter().zip(lanes.to_le_bytes()) {
                let gather = cast(SHUFFLES[usize::from(lanes)][1]);
                *window_mut::<16, _>(words, at) = cast(self.shuffle(self.narrow_32_to_u16(low, high), gather));
                at += 2 * lanes.count_ones() as usize;
            }
        }

        fn append_words_backwards(self, a: Quarters, mask: Quarters, words: &[u8; 2 * LANES]) -> (Quarters, usize) {
            let lanes = self.signs(mask);
            let starts = [16, 16 - 2 * (lanes as u8).count_ones() as usize];
            let appended = each!(|k| {
                let orders: [Quarter; 2] = cast(BACKWARDS.0[usize::from(lanes.to_le_bytes()[k / 2])]);
                let words = self.shuffle(cast(*window::<16, _>(words, starts[k / 2])), orders[k % 2]);
                self.or_bits(self.if_negative_8(mask[k], self.shift_left_32(a[k], 16), a[k]), words)
            });
            (appended, lanes.count_ones() as usize)
        }

        fn widen_bytes(self, bytes: &[u8; LANES]) -> Quarters {
            each!(|k| {
                let widening = cast([0x8080_8000_u32, 0x8080_8001, 0x8080_8002, 0x8080_8003]);
                self.shuffle(cast(*bytes), self.add_8(widening, cast([4 * k as u8; 16])))
            })
        }

        fn low_bytes_backwards(self, a: Quarters) -> [u8; LANES] {
            let [a, b, c, d] = each!(|k| {
                let mut order = [[NONE; 4]; 4];
                order[3 - k] = [12, 8, 4, 0];
                self.shuffle(a[k], cast(order))
            });
            cast(self.or_bits(self.or_bits(a, b), self.or_bits(c, d)))
        }

        fn dot4(self, sum: Quarters, bytes: Quarters, weights: u32) -> Quarters {
            self.add(sum, each!(|k| self.dot_8(bytes[k], cast([weights; 4]))))
        }

        fn dot2(self, sum: Quarters, halves: Quarters, weights: u32) -> Quarters {
            self.add(sum, each!(|k| self.dot_16(halves[k], cast([weights; 4]))))
        }

        fn pack_halves(self, low: Quarters, high: Quarters) -> Quarters {
            let order = cast([0_u8, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]);
            let packed = each!(|k| self.shuffle(self.narrow_32_to_u16(low[k], high[k]), order));
            self.and(self.shift_right_unsigned_by(packed, 1), self.splat(0x7FFF_7FFF))
        }

        fn shift_in(self, a: Quarters, first: u32) -> Quarters {
            let before = [cast([first; 4]), a[0], a[1], a[2]];
            each!(|k| self.shift_in_32(before[k], a[k]))
        }

        /// Zipping rows two apart, twice, transposes a square of four.
        fn transpose(self, rows: [Quarters; LANES]) -> [Quarters; LANES] {
            let mut columns = rows;
            for (down, rows) in rows.as_chunks::<4>().0.iter().enumerate() {
                for (across, columns) in columns.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    let [a, b] = self.zip_32(rows[0][across], rows[2][across]);
                    let [c, d] = self.zip_32(rows[1][across], rows[3][across]);
                    [columns[0][down], columns[1][down]] = self.zip_32(a, c);
                    [columns[2][down], columns[3][down]] = self.zip_32(b, d);
                }
            }
            columns
        }
    }
}

impl Vec128 {
    /// The mask of the bytes that are at least `least`.
    #[inline(always)]
    pub fn bytes_at_least(self, bytes: Batch, least: u8) -> u64 {
        let bytes: Quarters = cast(bytes);
        self.signs_of_batch(each!(|k| self.at_least_u8(bytes[k], cast([least; 16]))))
    }

    #[inline(always)]
    fn signs_of_batch(self, bytes: Quarters) -> u64 {
        let [a, b, c, d] = each!(|k| u64::from(self.signs_8(bytes[k])) << (16 * k));
        a | b | c | d
    }
}
