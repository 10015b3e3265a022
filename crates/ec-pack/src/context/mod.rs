//! The `context` codec: the smallest and slowest of the byte coders.
//!
//! Five contexts and a match model each predict the next bit, a mixer weighs their predictions,
//! and a binary range coder codes the bit. Tables are sized by the input, up to 5 MiB.
//!
//! ```
//! use ec_pack::context;
//!
//! let text = "a rose is a rose is a rose is a rose is a rose".as_bytes();
//! let mut stream = Vec::new();
//! context::encode(text, &mut stream);
//! assert!(stream.len() < text.len() / 2);
//!
//! let mut decoded = vec![0; text.len()];
//! context::decode(&stream, &mut decoded)?;
//! assert_eq!(decoded, text);
//! # Ok::<(), ec_pack::Error>(())
//! ```

mod matcher;
mod model;
mod table;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use ec_arith::binary::{BinaryEncoder, range};
use ec_simd::Simd;

use crate::Error;
use model::{BitCoder, Model};

/// Made-up JPEG metadata, from `cargo xtask dictionary`. It is part of the format.
const DICTIONARY: &[u8] = include_bytes!("jpeg-metadata.bin");

static JPEG_METADATA_MODEL: LazyLock<Model<'static>> = LazyLock::new(|| {
    let copied_len = u16::from_be_bytes([DICTIONARY[0], DICTIONARY[1]]);
    let (copied, learned) = DICTIONARY[2..].split_at(copied_len.into());
    Model::trained(copied, learned)
});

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
    decode_with(Model::new(output.len()), input, output)
}

/// Like [`encode`], with a model that already knows the usual tables, Exif, XMP and ICC.
pub(crate) fn encode_jpeg_metadata(input: &[u8], output: &mut Vec<u8>) {
    encode_with(JPEG_METADATA_MODEL.continued(input.len()), input, output);
}

/// Like [`decode`], for what [`encode_jpeg_metadata`] appended.
pub(crate) fn decode_jpeg_metadata(input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    decode_with(JPEG_METADATA_MODEL.continued(output.len()), input, output)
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

fn decode_with(mut model: Model<'_>, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    if input.len() == output.len() {
        output.copy_from_slice(input);
        return Ok(());
    }
    if input.len() > output.len() {
        return Err(Error::damaged(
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
                    return Err(Error::damaged("a context stream ends too soon"));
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

impl BitCoder for range::Encoder {
    #[inline(always)]
    fn code(&mut self, bit: bool, probability: u16) -> bool {
        self.encode_with_probability(probability, bit);
        bit
    }
}

impl BitCoder for range::Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, _: bool, probability: u16) -> bool {
        self.decode_with_probability(probability)
    }
}
