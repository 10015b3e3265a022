//! Adaptive order-0 arithmetic coding of bytes.
//!
//! `src/adaptive/plain.rs` is the plain version of the model, and `src/range/plain.rs` of the
//! coder.
//!
//! No table is stored: both sides learn the distribution from the bytes so far,
//! and follow it as it drifts. They do not learn after every byte, though. They
//! count for a short period and then rebuild the whole table with vector
//! instructions, so that within a period several range coders can work at once.
//!
//! ```
//! use ec_arith::adaptive;
//!
//! let text = b"abracadabra".repeat(100);
//! let mut bytes = Vec::new();
//! adaptive::encode(&text, &mut bytes);
//! assert!(bytes.len() < text.len() / 3);
//!
//! let mut decoded = vec![0; text.len()];
//! adaptive::decode(&bytes, &mut decoded)?;
//! assert_eq!(decoded, text);
//! # Ok::<(), ec_arith::Error>(())
//! ```
#![doc(alias = "adaptive arithmetic coding")]

mod model;
#[cfg(test)]
mod plain;

use alloc::vec::Vec;

use ec_simd::{Isa, Simd, dispatch};

use crate::Error;
use crate::range::lanes::{self, BLOCK, LaneDecoder, LaneEncoder};
use model::{ByteModel, PRECISION};

/// The most bytes that [`encode`] appends for `len` bytes of input. Noise grows
/// by about 1%; only input built to surprise the model comes near this bound.
pub const fn max_encoded_len(len: usize) -> usize {
    lanes::max_encoded_len(len)
}

/// Appends the code of `input`. Its length is not stored.
pub fn encode(input: &[u8], output: &mut Vec<u8>) {
    encode_with(Simd::best(), input, output);
}

/// Fills `output` from `input`, which is exactly what [`encode`] appended.
///
/// # Errors
///
/// [`Error::UnexpectedEnd`] or [`Error::Damaged`] for damage that shows.
pub fn decode(input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    decode_with(Simd::best(), input, output)
}

/// [`encode`] with a chosen instruction set. All write the same bytes.
pub fn encode_with(simd: Simd, input: &[u8], output: &mut Vec<u8>) {
    // One repeated byte follows a zero, which no lane has for a length.
    if let [first, rest @ ..] = input
        && *rest == input[..rest.len()]
    {
        return output.extend([0, *first]);
    }
    simd.run(
        #[inline(always)]
        || encode_blocks(input, output),
    );
}

/// [`decode`] with a chosen instruction set.
///
/// # Errors
///
/// As [`decode`].
pub fn decode_with(simd: Simd, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    if let (&[0, byte], false) = (input, output.is_empty()) {
        output.fill(byte);
        return Ok(());
    }
    dispatch!(simd, |isa| decode_blocks(isa, input, output))
}

#[inline(always)]
fn encode_blocks(input: &[u8], output: &mut Vec<u8>) {
    let mut model = ByteModel::new();
    let mut encoder = LaneEncoder::new(input.len());
    for mut block in input.chunks(BLOCK) {
        while !block.is_empty() {
            let period;
            (period, block) = block.split_at(model.period().min(block.len()));
            encoder.encode(
                period,
                PRECISION,
                #[inline(always)]
                |byte| model.interval(byte),
            );
            model.learn(period);
        }
        encoder.finish_block(output);
    }
}

#[inline(always)]
fn decode_blocks(isa: impl Isa, mut input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    let mut model = ByteModel::new();
    for mut block in output.chunks_mut(BLOCK) {
        let mut decoder = LaneDecoder::new(input)?;
        while !block.is_empty() {
            let period;
            (period, block) = block.split_at_mut(model.period().min(block.len()));
            decoder.decode(
                period,
                PRECISION,
                #[inline(always)]
                |point| model.find(isa, point as u16),
            );
            model.learn(period);
        }
        input = decoder.finish_block()?;
    }
    lanes::expect_end(input)
}
