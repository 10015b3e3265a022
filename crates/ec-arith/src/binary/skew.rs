//! The skew coder (Langdon and Rissanen, 1981): arithmetic coding by shifts and additions.
//!
//! The probability of the less probable symbol is rounded to `2^-k`, where `k` is the *skew*. The
//! interval's width stays between 1 and 2 and is taken for 1, so that symbol gets a width of
//! exactly `2^-k` and costs `k` bits. The rounding costs a few percent of size. Carries are
//! stopped by bit stuffing, as in the [Q-coder](super::q).
#![doc(alias = "skew coder")]

use alloc::vec::Vec;

pub use super::estimator::Context;
pub use super::stuffed::max_encoded_len;
use super::stuffed::{MIN_WIDTH, Reader, Writer};
use super::{BinaryDecoder, BinaryEncoder};

/// The more probable symbol, and the width `2^-k` of the other.
#[inline]
fn estimate(context: Context) -> (bool, u32) {
    let one = context.probability();
    let mps = one > 0x8000;
    let less_probable = if mps { one.wrapping_neg() } else { one };
    (mps, MIN_WIDTH >> less_probable.leading_zeros().max(1))
}

/// The skew encoder.
#[derive(Clone, Debug, Default)]
pub struct Encoder(Writer);

impl Encoder {
    /// Starts a stream.
    pub fn new() -> Self {
        Self::default()
    }
}

impl BinaryEncoder for Encoder {
    type Context = Context;

    #[inline]
    fn encode(&mut self, context: &mut Context, bit: bool) {
        let (mps, split) = estimate(*context);
        self.0.narrow(split, bit == mps);
        context.update(bit);
    }

    fn finish(self) -> Vec<u8> {
        self.0.finish()
    }
}

/// The skew decoder.
#[derive(Clone, Debug)]
pub struct Decoder<'a>(Reader<'a>);

impl<'a> Decoder<'a> {
    /// Starts decoding `input`.
    pub fn new(input: &'a [u8]) -> Self {
        Self(Reader::new(input))
    }
}

impl BinaryDecoder for Decoder<'_> {
    type Context = Context;

    #[inline]
    fn decode(&mut self, context: &mut Context) -> bool {
        let (mps, split) = estimate(*context);
        let upper = self.0.is_above(split);
        self.0.narrow(split, upper);
        let bit = upper == mps;
        context.update(bit);
        bit
    }
}
