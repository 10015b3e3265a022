//! A vector is four 128-bit registers. This is written once, over the instructions that `native`
//! lists and that `sse4`, `neon` and `wasm` each supply.

mod lanewise;
pub(crate) mod native;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg(target_arch = "x86_64")]
mod sse4;
#[cfg(target_arch = "wasm32")]
mod wasm;

use lanewise::Pair;
use native::{Native, Quarter};

use super::controls::{BACKWARDS, FIELDS, SHUFFLES};
use super::portable::PAIRINGS;
use crate::isa::Registers;
use crate::width::{Doubled, Lanewise};
use crate::{Batch, Isa, LANES, Portable, Simd, Vec128, cast, window, window_mut};

type Quarters = [Quarter; 4];
type Halves = [[Quarter; 2]; 2];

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
    type Group = Pair;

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
        // Sixteen shuffles take longer than sixteen loads.
        if N == 256 && cfg!(not(target_arch = "aarch64")) {
            return Portable.look_up(table, indices, output);
        }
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
        fn group(self) -> Pair { self.half() }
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

impl Registers for Vec128 {
    intrinsics! {
        fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Halves {
            let [low, high] = lanes.to_le_bytes();
            let rest = window::<16, _>(words, 2 * low.count_ones() as usize);
            let halves = [
                self.shuffle(cast(*window::<16, _>(words, 0)), cast(SHUFFLES[usize::from(low)][0])),
                self.shuffle(cast(*rest), cast(SHUFFLES[usize::from(high)][0])),
            ];
            cast(each!(|k| {
                let widening = cast([0x8080_0100_u32, 0x8080_0302, 0x8080_0504, 0x8080_0706]);
                self.shuffle(halves[k / 2], self.add_8(widening, cast([k as u8 % 2 * 8; 16])))
            }))
        }

        fn store_words(self, a: Halves, lanes: u16, words: &mut [u8; 2 * LANES]) {
            let (a, mut at) = (self.and(a, self.splat(0xFFFF)), 0);
            for ([low, high], lanes) in a.into_iter().zip(lanes.to_le_bytes()) {
                let gather = cast(SHUFFLES[usize::from(lanes)][1]);
                *window_mut::<16, _>(words, at) = cast(self.shuffle(self.narrow_32_to_u16(low, high), gather));
                at += 2 * lanes.count_ones() as usize;
            }
        }

        fn append_words_backwards(self, a: Halves, mask: Halves, words: &[u8; 2 * LANES]) -> (Halves, usize) {
            let (a, mask): (Quarters, Quarters) = (cast(a), cast(mask));
            let lanes = self.signs_8(self.narrow_16(self.narrow_32(mask[0], mask[1]), self.narrow_32(mask[2], mask[3])));
            let starts = [16, 16 - 2 * (lanes as u8).count_ones() as usize];
            let appended = each!(|k| {
                let orders: [Quarter; 2] = cast(BACKWARDS.0[usize::from(lanes.to_le_bytes()[k / 2])]);
                let words = self.shuffle(cast(*window::<16, _>(words, starts[k / 2])), orders[k % 2]);
                self.or_bits(self.if_negative_8(mask[k], self.shift_left_32(a[k], 16), a[k]), words)
            });
            (cast(appended), lanes.count_ones() as usize)
        }

        fn widen_bytes(self, bytes: &[u8; LANES]) -> Halves {
            cast(each!(|k| {
                let widening = cast([0x8080_8000_u32, 0x8080_8001, 0x8080_8002, 0x8080_8003]);
                self.shuffle(cast(*bytes), self.add_8(widening, cast([4 * k as u8; 16])))
            }))
        }

        fn low_bytes_backwards(self, a: Halves) -> [u8; LANES] {
            let [a, b, c, d] = each!(|k| {
                let mut order = [[NONE; 4]; 4];
                order[3 - k] = [12, 8, 4, 0];
                self.shuffle(a[k / 2][k % 2], cast(order))
            });
            cast(self.or_bits(self.or_bits(a, b), self.or_bits(c, d)))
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
