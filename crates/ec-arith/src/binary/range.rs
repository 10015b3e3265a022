//! An adaptive binary range coder: one multiplication a decision, and no approximation to speak of.
//!
//! The interval is 64 bits wide and is renormalised 32 bits at a time, so the coder seldom
//! branches. A 1 takes the lower part. A model with probabilities of its own can skip the
//! contexts and call [`Encoder::encode_with_probability`].
#![doc(alias = "binary arithmetic coder")]

use alloc::vec::Vec;
use core::hint::select_unpredictable;

pub use super::estimator::Context;
use super::{BinaryDecoder, BinaryEncoder, carry};

/// The least width of a normalised interval.
const MIN_WIDTH: u64 = 1 << 32;

/// The most bytes that `decisions` decisions can take: a hair over 16 bits each.
pub const fn max_encoded_len(decisions: usize) -> usize {
    decisions
        .saturating_mul(2)
        .saturating_add(decisions / 1024 + 4)
}

/// The width of the part that stands for a 1.
#[inline(always)]
fn split(width: u64, probability: u16) -> u64 {
    (width >> 16) * u64::from(probability.max(1))
}

/// The [`Encoder`] or the [`Decoder`], so that a model is written once for both directions.
///
/// Each method is given what to code, which the decoder ignores, and returns what was coded.
pub trait BitCoder {
    /// Codes a bit that is 1 with `probability` out of 65,536.
    fn code(&mut self, probability: u16, bit: bool) -> bool;

    /// Whether a decoder has needed more bytes than its input has.
    fn is_overrun(&self) -> bool {
        false
    }

    /// Codes a bit by `context`, which learns from it.
    #[inline]
    fn code_in(&mut self, context: &mut Context, bit: bool) -> bool {
        let bit = self.code(context.probability(), bit);
        context.update(bit);
        bit
    }

    /// Codes the low `count` bits of `value`, at most 32, as equally likely, the highest first.
    fn code_raw(&mut self, count: u32, value: u32) -> u32 {
        (0..count.min(32)).rev().fold(0, |coded, place| {
            coded << 1 | u32::from(self.code(1 << 15, value >> place & 1 == 1))
        })
    }
}

impl BitCoder for Encoder {
    #[inline(always)]
    fn code(&mut self, probability: u16, bit: bool) -> bool {
        self.encode_with_probability(probability, bit);
        bit
    }
}

impl BitCoder for Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, probability: u16, _: bool) -> bool {
        self.decode_with_probability(probability)
    }

    fn is_overrun(&self) -> bool {
        Decoder::is_overrun(self)
    }
}

/// The binary range encoder.
#[derive(Clone, Debug)]
pub struct Encoder {
    low: u64,
    width: u64,
    bytes: Vec<u8>,
}

impl Encoder {
    /// Starts a stream.
    pub fn new() -> Self {
        Self {
            low: 0,
            width: u64::MAX,
            bytes: Vec::new(),
        }
    }

    /// Codes `bit`, given the probability of a 1 out of 65,536. A probability of 0 counts as 1.
    #[inline(always)]
    pub fn encode_with_probability(&mut self, probability: u16, bit: bool) {
        let split = split(self.width, probability);
        self.raise(select_unpredictable(bit, 0, split));
        self.width = select_unpredictable(bit, split, self.width - split);
        if self.width < MIN_WIDTH {
            self.write_word();
        }
    }

    #[inline(always)]
    fn raise(&mut self, step: u64) {
        let carries;
        (self.low, carries) = self.low.overflowing_add(step);
        if carries {
            carry::propagate(&mut self.bytes);
        }
    }

    #[inline(always)]
    fn write_word(&mut self) {
        self.bytes.extend_from_slice(&self.low.to_be_bytes()[..4]);
        self.low <<= 32;
        self.width <<= 32;
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl BinaryEncoder for Encoder {
    type Context = Context;

    #[inline]
    fn encode(&mut self, context: &mut Context, bit: bool) {
        self.code_in(context, bit);
    }

    fn finish(mut self) -> Vec<u8> {
        // The interval holds a multiple of 2^32, whose zeros the decoder supplies.
        self.raise(MIN_WIDTH - 1);
        self.write_word();
        self.bytes
    }
}

/// The binary range decoder.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    /// The code value less the interval's lower end.
    offset: u64,
    width: u64,
    input: &'a [u8],
    missing_words: u8,
}

impl<'a> Decoder<'a> {
    /// Starts decoding `input`, which must end where the stream ends.
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self {
            offset: 0,
            width: u64::MAX,
            input,
            missing_words: 0,
        };
        decoder.read_word();
        decoder.read_word();
        decoder
    }

    /// Returns the next decision, given the probability that the encoder was given.
    #[inline(always)]
    pub fn decode_with_probability(&mut self, probability: u16) -> bool {
        let split = split(self.width, probability);
        let bit = self.offset < split;
        self.offset -= select_unpredictable(bit, 0, split);
        self.width = select_unpredictable(bit, split, self.width - split);
        if self.width < MIN_WIDTH {
            self.width <<= 32;
            self.read_word();
        }
        bit
    }

    /// Tells whether the decisions so far needed more bytes than the input has.
    pub fn is_overrun(&self) -> bool {
        self.missing_words > 1
    }

    #[inline(always)]
    fn read_word(&mut self) {
        self.offset <<= 32;
        if let Some((word, rest)) = self.input.split_first_chunk() {
            self.offset |= u64::from(u32::from_be_bytes(*word));
            self.input = rest;
        } else {
            self.missing_words = self.missing_words.saturating_add(1);
        }
    }
}

impl BinaryDecoder for Decoder<'_> {
    type Context = Context;

    #[inline]
    fn decode(&mut self, context: &mut Context) -> bool {
        self.code_in(context, false)
    }
}
