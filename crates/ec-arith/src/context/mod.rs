//! Context mixing: the smallest and slowest of the byte coders.
//!
//! The design follows Mahoney's PAQ and lpaq compressors.
//!
//! Five contexts and a match model each predict the next bit, a mixer weighs their predictions,
//! and a binary range coder codes the bit. Tables are sized by the input, up to 5 MiB.
//!
//! ```
//! use ec_arith::context;
//!
//! let text = "a rose is a rose is a rose is a rose is a rose".as_bytes();
//! let mut stream = Vec::new();
//! context::encode(text, &mut stream);
//! assert!(stream.len() < text.len() / 2);
//!
//! let mut decoded = vec![0; text.len()];
//! context::decode(&stream, &mut decoded)?;
//! assert_eq!(decoded, text);
//! # Ok::<(), ec_arith::Error>(())
//! ```
#![doc(alias = "context mixing", alias = "CM", alias = "PAQ", alias = "lpaq")]

mod matcher;
mod model;
mod table;

use alloc::vec::Vec;

use ec_simd::Simd;

use crate::Error;
use crate::binary::{BinaryEncoder, range};
use model::Model;

/// The most bytes that [`encode`] appends for `len` bytes. What does not shrink is stored.
pub const fn max_encoded_len(len: usize) -> usize {
    len
}

/// Appends the coded form of `input` to `output`.
pub fn encode(input: &[u8], output: &mut Vec<u8>) {
    encode_with(Model::new(input.len()), input, output);
}

/// Fills `output` from `input`, which must be exactly what [`encode`] appended.
///
/// # Errors
///
/// [`Error::Damaged`] if `input` is too long or too short. Other damage gives wrong bytes.
pub fn decode(input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    decode_with(&mut Model::new(output.len()), input, output)
}

/// Decodes without allocating.
pub struct Decoder(Model<'static>);

impl Decoder {
    /// Takes the memory for outputs of up to `max_len` bytes: that many, and at most 6 MB more. A
    /// longer output makes it grow.
    pub fn new(max_len: usize) -> Self {
        Self(Model::new(max_len))
    }

    /// As [`decode`].
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        self.0.restart(output.len());
        decode_with(&mut self.0, input, output)
    }
}

/// A model that has read typical data already, which suits short inputs of a known kind.
///
/// Making one takes as long as encoding its text, so keep it for many inputs.
pub struct Dictionary(Model<'static>);

impl Dictionary {
    /// Matches may copy from both texts, and the contexts have the statistics of `learned`.
    pub fn new(copied: &[u8], learned: &[u8]) -> Self {
        Self(Model::trained(copied, learned))
    }

    /// As [`encode`].
    pub fn encode(&self, input: &[u8], output: &mut Vec<u8>) {
        encode_with(self.0.continued(input.len()), input, output);
    }

    /// As [`decode`], for what an equal dictionary appended.
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        decode_with(&mut self.0.continued(output.len()), input, output)
    }
}

fn encode_with(mut model: Model<'_>, input: &[u8], output: &mut Vec<u8>) {
    let mut encoder = range::Encoder::new();
    Simd::best().run_scalar(
        #[inline(always)]
        || {
            for &byte in input {
                model.code(&mut encoder, byte);
            }
        },
    );
    let stream = encoder.finish();
    output.extend(if stream.len() < input.len() {
        &stream
    } else {
        input
    });
}

fn decode_with(model: &mut Model<'_>, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    if input.len() == output.len() {
        output.copy_from_slice(input);
        return Ok(());
    }
    if input.len() > output.len() {
        return Err(Error::Damaged(
            "a context stream is longer than its contents",
        ));
    }
    let mut decoder = range::Decoder::new(input);
    Simd::best().run_scalar(
        #[inline(always)]
        || {
            for byte in output {
                *byte = model.code(&mut decoder, 0);
                if decoder.is_overrun() {
                    return Err(Error::Damaged("a context stream ends too soon"));
                }
            }
            Ok(())
        },
    )
}

/// Multiplies by 2^64 over the golden ratio, which mixes every bit into the high ones.
fn hash(value: u64) -> u64 {
    value.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
