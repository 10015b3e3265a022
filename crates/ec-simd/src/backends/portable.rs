//! A vector is a plain array. This is the definition of every operation.

use crate::isa::Registers;
use crate::width::Lanewise;
use crate::{Batch, Isa, LANES, LaneSet, Plain, Portable, Simd, window, window_mut};

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// For each byte, the places of its ones, a byte each.
static PLACES: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1_usize;
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// For fields that merge in pairs: how many are already together, and a 1 at the bottom of each pair.
pub(super) const PAIRINGS: [(usize, u64); 3] = [
    (1, 0x0001_0001_0001_0001),
    (2, 0x0000_0001_0000_0001),
    (4, 1),
];

/// The places of the ones of `mask`, lowest first.
#[inline(always)]
fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(place)
    })
}

/// Out of line and without vector features: a compiler would gather, which is slower than loads.
#[inline(never)]
pub(crate) fn look_up_words(table: &[u16], indices: &[u16], output: &mut [u16]) {
    let mask = table.len() - 1;
    let (table, indices) = (&table[..=mask], &indices[..output.len()]);
    for (entry, &index) in output.iter_mut().zip(indices) {
        *entry = table[usize::from(index) & mask];
    }
}

impl Isa for Portable {
    const IS_SIMD: bool = false;
    const ACCUMULATORS: usize = 4;
    type Group = Self;

    #[inline(always)]
    fn group(self) -> Self {
        self
    }

    #[inline(always)]
    fn simd(self) -> Simd {
        Simd::Portable
    }

    #[inline(never)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        (ones(mask).enumerate()).fold(0, |spread, (n, k)| spread | ((bits >> n) & 1) << k)
    }

    #[inline(always)]
    fn extract(self, bits: u64, mask: u64) -> u64 {
        (ones(mask).enumerate()).fold(0, |gathered, (n, k)| gathered | ((bits >> k) & 1) << n)
    }

    #[inline(always)]
    fn nth_one(self, mask: u64, n: u32) -> u64 {
        let rest = (0..n).fold(mask, |rest, _| rest & rest.wrapping_sub(1));
        rest & rest.wrapping_neg()
    }

    #[inline(always)]
    fn places_of_ones(self, mask: u64, base: u8, places: &mut Batch) {
        let mut found = 0;
        for (index, byte) in (0..).zip(mask.to_le_bytes()) {
            let next = PLACES[usize::from(byte)] + (u64::from(base) + 8 * index) * EACH_BYTE;
            *window_mut(places, found) = next.to_le_bytes();
            found += byte.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn pack_fields(self, bytes: Batch, width: usize, packed: &mut Batch) {
        // Each store's spare bytes are overwritten by the next.
        for (index, &eight) in bytes.as_chunks().0.iter().enumerate() {
            let mut word = u64::from_le_bytes(eight) & (((1 << width) - 1) * EACH_BYTE);
            for (fields, pairs) in PAIRINGS {
                let low = word & ((pairs << (8 * fields)) - pairs);
                word = low | (word ^ low) >> (fields * (8 - width));
            }
            *window_mut(packed, index * (width % 8)) = word.to_le_bytes();
        }
    }

    #[inline(always)]
    fn unpack_fields(self, packed: &Batch, width: usize) -> Batch {
        let mut bytes = [0; _];
        for (index, eight) in bytes.as_chunks_mut().0.iter_mut().enumerate() {
            let mut word = u64::from_le_bytes(*window(packed, index * (width % 8)));
            for (fields, pairs) in PAIRINGS.into_iter().rev() {
                let mask = (pairs << (fields * width)) - pairs;
                word = word & mask | (word >> (fields * width) & mask) << (fields * 8);
            }
            *eight = word.to_le_bytes();
        }
        bytes
    }

    #[inline(always)]
    fn look_up<const N: usize>(
        self,
        table: &[u8; N],
        indices: impl Fn(usize) -> Batch,
        output: &mut [Batch],
    ) {
        for (i, output) in output.iter_mut().enumerate() {
            for (entry, index) in output.iter_mut().zip(&indices(i)) {
                *entry = table[usize::from(*index) % N];
            }
        }
    }

    #[inline(always)]
    fn count_below(self, row: &[u16; 16], limit: u16) -> usize {
        row.iter()
            .map(|&value| u16::from(value < limit))
            .sum::<u16>()
            .into()
    }

    /// Tests to bytes, which compiles to vector code; a multiplication then packs eight at a time.
    #[inline(always)]
    fn magnitudes_with(self, values: &[i16; 64], bits: u16) -> u64 {
        let flags: Batch = core::array::from_fn(|k| (values[k].unsigned_abs() & bits != 0).into());
        flags.as_chunks().0.iter().rfold(0, |mask, &eight| {
            // The factor moves the flag of byte `k`, at bit `8k`, to bit `56 + k`.
            mask << 8 | u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
        })
    }

    #[inline(always)]
    fn grow(self, values: &mut [i16; 64], mask: u64, step: i16) {
        for k in ones(mask) {
            values[k] = values[k].wrapping_add(if values[k] < 0 {
                step.wrapping_neg()
            } else {
                step
            });
        }
    }

    #[inline(always)]
    fn place(self, values: &mut [i16; 64], mask: u64, negative: u64, step: i16) {
        for k in ones(mask) {
            values[k] = if (negative >> k) & 1 != 0 {
                step.wrapping_neg()
            } else {
                step
            };
        }
    }
}

/// Aligned so that the compiler can use whatever vectors the target has.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
#[allow(unreachable_pub)]
pub struct Words([u32; LANES]);

// SAFETY: the array fills the whole type.
unsafe impl Plain for Words {}

#[inline(always)]
fn zip(mut a: Words, b: Words, operation: impl Fn(u32, u32) -> u32) -> Words {
    for lane in 0..LANES {
        a.0[lane] = operation(a.0[lane], b.0[lane]);
    }
    a
}

// Inlining these in a debug build multiplies its compile time.
macro_rules! lane_by_lane {
    ($($name:ident: $type:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline)]
        #[cfg_attr(debug_assertions, inline(never))]
        fn $name(self, a: Words, b: Words) -> Words {
            zip(a, b, |a, b| {
                let ($a, $b) = ($type::from_ne_bytes(a.to_ne_bytes()), $type::from_ne_bytes(b.to_ne_bytes()));
                u32::from_ne_bytes($result.to_ne_bytes())
            })
        }
    )*};
}

impl Registers for Portable {
    #[inline]
    fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Words {
        let mut loaded = [0; LANES];
        for (lane, &word) in LaneSet::from_bits(lanes).zip(words.as_chunks().0) {
            loaded[lane] = u32::from(u16::from_le_bytes(word));
        }
        Words(loaded)
    }

    #[inline]
    fn store_words(self, a: Words, lanes: u16, words: &mut [u8; 2 * LANES]) {
        for (lane, word) in LaneSet::from_bits(lanes).zip(words.as_chunks_mut().0) {
            *word = (a.0[lane] as u16).to_le_bytes();
        }
    }

    fn append_words_backwards(
        self,
        mut a: Words,
        mask: Words,
        words: &[u8; 2 * LANES],
    ) -> (Words, usize) {
        let lanes = LaneSet::from_bits(self.signs(mask));
        for (lane, &word) in lanes.zip(words.as_chunks().0.iter().rev()) {
            a.0[lane] = a.0[lane] << 16 | u32::from(u16::from_le_bytes(word));
        }
        (a, lanes.len())
    }

    fn widen_bytes(self, bytes: &[u8; LANES]) -> Words {
        Words(bytes.map(u32::from))
    }

    fn low_bytes_backwards(self, a: Words) -> [u8; LANES] {
        core::array::from_fn(|index| a.0[LANES - 1 - index] as u8)
    }
}

impl Lanewise for Portable {
    type Register = Words;

    #[inline(always)]
    fn splat(self, word: u32) -> Words {
        Words([word; LANES])
    }

    #[inline(always)]
    fn sqrt(self, a: Words) -> Words {
        zip(a, a, |a, _| square_root(f32::from_bits(a)).to_bits())
    }

    lane_by_lane! {
        add_float: f32 |a, b| a + b;
        sub_float: f32 |a, b| a - b;
        mul_float: f32 |a, b| a * b;
        div_float: f32 |a, b| a / b;
        min_float: f32 |a, b| if a < b { a } else { b };
        max_float: f32 |a, b| if a > b { a } else { b };
        add: i32 |a, b| a.wrapping_add(b);
        sub: i32 |a, b| a.wrapping_sub(b);
        mul: i32 |a, b| a.wrapping_mul(b);
        and: i32 |a, b| a & b;
        or: i32 |a, b| a | b;
        xor: i32 |a, b| a ^ b;
        shift_left: i32 |a, count| a.unbounded_shl(count as u32);
        shift_right: i32 |a, count| a.unbounded_shr(count as u32);
        pack_halves: i32 |low, high| (low.clamp(0, 65535) >> 1) | (high.clamp(0, 65535) >> 1) << 16;
        greater: i32 |a, b| -i32::from(a > b);
    }

    #[inline(always)]
    fn shift_left_by(self, a: Words, count: u32) -> Words {
        self.shift_left(a, self.splat(count))
    }

    #[inline(always)]
    fn shift_right_by(self, a: Words, count: u32) -> Words {
        self.shift_right(a, self.splat(count))
    }

    #[inline(always)]
    fn shift_right_unsigned_by(self, a: Words, count: u32) -> Words {
        zip(a, self.splat(count), u32::unbounded_shr)
    }

    #[inline(always)]
    fn truncate(self, a: Words) -> Words {
        zip(a, a, |a, _| {
            let value = f32::from_bits(a);
            let in_range = if value.abs() < 2_147_483_648.0 {
                value
            } else {
                -2_147_483_648.0
            };
            // SAFETY: it is finite and fits. `as` would check that again, a lane at a time.
            unsafe { in_range.to_int_unchecked::<i32>() as u32 }
        })
    }

    #[inline(always)]
    fn float(self, a: Words) -> Words {
        zip(a, a, |a, _| (a as i32 as f32).to_bits())
    }

    #[inline]
    fn signs(self, a: Words) -> u16 {
        (0..LANES).fold(0, |signs, lane| signs | ((a.0[lane] >> 31) as u16) << lane)
    }

    #[inline(always)]
    fn dot4(self, sum: Words, bytes: Words, weights: u32) -> Words {
        let weights = weights.to_le_bytes().map(|weight| i32::from(weight as i8));
        zip(sum, bytes, |sum, bytes| {
            let product = |index: usize| ((bytes >> (8 * index)) & 127) as i32 * weights[index];
            sum.wrapping_add_signed(product(0) + product(1) + product(2) + product(3))
        })
    }

    #[inline(always)]
    fn dot2(self, sum: Words, halves: Words, weights: u32) -> Words {
        let (low, high) = (i32::from(weights as i16), weights as i32 >> 16);
        zip(sum, halves, |sum, halves| {
            sum.wrapping_add_signed(
                (i32::from(halves as i16) * low).wrapping_add((halves as i32 >> 16) * high),
            )
        })
    }

    #[inline(always)]
    fn shift_in(self, before: Words, a: Words) -> Words {
        let mut shifted = [before.0[LANES - 1]; LANES];
        shifted[1..].copy_from_slice(&a.0[..LANES - 1]);
        Words(shifted)
    }

    #[inline(never)]
    fn transpose(self, rows: &mut [Words; LANES]) {
        *rows =
            core::array::from_fn(|column| Words(core::array::from_fn(|row| rows[row].0[column])));
    }
}

#[inline(always)]
fn square_root(value: f32) -> f32 {
    #[cfg(feature = "std")]
    return value.sqrt();
    #[cfg(not(feature = "std"))]
    square_root_by_integers(value)
}

/// IEEE 754's square root, which `core` lacks.
#[cfg(any(test, not(feature = "std")))]
pub(crate) fn square_root_by_integers(value: f32) -> f32 {
    if !(value > 0.0 && value.is_finite()) {
        return if value < 0.0 { f32::NAN } else { value };
    }
    // The value is `square * 2^exponent`, with an even exponent and 53 or 54 bits in `square`.
    let bits = f64::from(value).to_bits();
    // 1075 is the bias of 1023, and 52 for reading the mantissa as a whole number.
    let exponent = (bits >> 52) as i64 - 1075;
    let square = (bits & ((1 << 52) - 1) | 1 << 52) << (exponent & 1);
    // One more bit, set if the root is inexact, makes the conversion round correctly.
    let root = 2 * square.isqrt() + u64::from(square.isqrt().pow(2) != square);
    (root as f64 * f64::from_bits((((exponent >> 1) - 1 + 1023) as u64) << 52)) as f32
}
