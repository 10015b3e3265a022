//! The lanes as a plain array: the definition that the SIMD versions must match.

use super::{Isa, LANES, LaneSet};

/// Any CPU.
#[derive(Clone, Copy)]
pub(in super::super) struct Portable;

/// Aligned so that the compiler can use whatever vectors the target has.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(in super::super) struct Words([u32; LANES]);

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

impl Isa for Portable {
    type Register = Words;
    const IS_SIMD: bool = false;
    const ACCUMULATORS: usize = 4;

    #[inline(never)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(always)]
    fn words(register: &Words) -> &[u32; LANES] {
        &register.0
    }

    #[inline(always)]
    fn words_mut(register: &mut Words) -> &mut [u32; LANES] {
        &mut register.0
    }

    #[inline(always)]
    fn splat(self, word: u32) -> Words {
        Words([word; LANES])
    }

    fn load_pairs(self, values: &[i16; 2 * LANES]) -> Words {
        let half = |index: usize| u32::from(values[index] as u16);
        Words(std::array::from_fn(|lane| {
            half(2 * lane) | half(2 * lane + 1) << 16
        }))
    }

    fn store_pairs(self, a: Words, values: &mut [i16; 2 * LANES]) {
        for (pair, word) in values.as_chunks_mut().0.iter_mut().zip(a.0) {
            *pair = [word as i16, (word >> 16) as i16];
        }
    }

    fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> Words {
        let mut loaded = [0; LANES];
        for (lane, &word) in LaneSet::from_bits(lanes).zip(words.as_chunks().0) {
            loaded[lane] = u32::from(u16::from_le_bytes(word));
        }
        Words(loaded)
    }

    fn store_words(self, a: Words, lanes: u16, words: &mut [u8; 2 * LANES]) {
        for (lane, word) in LaneSet::from_bits(lanes).zip(words.as_chunks_mut().0) {
            *word = (a.0[lane] as u16).to_le_bytes();
        }
    }

    #[inline(always)]
    fn sqrt(self, a: Words) -> Words {
        zip(a, a, |a, _| f32::from_bits(a).sqrt().to_bits())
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
        shift_right_unsigned: u32 |a, count| a.wrapping_shr(count);
        and: i32 |a, b| a & b;
        or: i32 |a, b| a | b;
        xor: i32 |a, b| a ^ b;
        shift_left: i32 |a, count| a.wrapping_shl(count as u32);
        shift_right: i32 |a, count| a.wrapping_shr(count as u32);
        pack_halves: i32 |low, high| (low.clamp(0, 65535) >> 1) | (high.clamp(0, 65535) >> 1) << 16;
        greater: i32 |a, b| -i32::from(a > b);
    }

    #[inline(always)]
    fn truncate(self, a: Words) -> Words {
        zip(a, a, |a, _| f32::from_bits(a) as i32 as u32)
    }

    #[inline(always)]
    fn float(self, a: Words) -> Words {
        zip(a, a, |a, _| (a as i32 as f32).to_bits())
    }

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
            sum.wrapping_add_signed(i32::from(halves as i16) * low + (halves as i32 >> 16) * high)
        })
    }

    #[inline(always)]
    fn shift_in(self, a: Words, first: u32) -> Words {
        let mut shifted = [first; LANES];
        shifted[1..].copy_from_slice(&a.0[..LANES - 1]);
        Words(shifted)
    }

    #[inline(never)]
    fn transpose(self, rows: [Words; LANES]) -> [Words; LANES] {
        std::array::from_fn(|column| Words(std::array::from_fn(|row| rows[row].0[column])))
    }
}
