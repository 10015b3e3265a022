//! Interleaved rANS for bytes, with one table of frequencies (order 0).
//!
//! Unlike a Huffman code it spends fractions of a bit, so it comes close to the entropy
//! even where one byte value dominates.
//!
//! ```
//! let mut sparse = vec![0; 4000];
//! sparse[1234] = 7;
//! let mut packed = Vec::new();
//! ec_arith::rans::encode(&sparse, &mut packed);
//! assert!(packed.len() < sparse.len() / 20);
//!
//! let mut unpacked = vec![0; sparse.len()];
//! ec_arith::rans::decode(&packed, &mut unpacked)?;
//! assert_eq!(unpacked, sparse);
//! # Ok::<(), ec_arith::Error>(())
//! ```

use alloc::vec::Vec;

use ec_simd::Simd;

use crate::Error;
use crate::interleaved::Coder;

type Order0 = Coder<false>;

/// The most bytes that [`encode`] appends for an input of `len` bytes.
pub const fn max_encoded_len(len: usize) -> usize {
    Order0::max_encoded_len(len)
}

/// Appends the coded form of `input`, with its tables but not its length.
pub fn encode(input: &[u8], output: &mut Vec<u8>) {
    encode_with(Simd::best(), input, output);
}

/// [`encode`] on a chosen instruction set; all write the same bytes.
pub fn encode_with(simd: Simd, input: &[u8], output: &mut Vec<u8>) {
    Order0::encode(simd, input, output);
}

/// Decodes all of `input` into `output`, which must have the length of the original.
///
/// # Errors
///
/// If `input` is cut short, too long or malformed. Most other damage is noticed too, but
/// there is no checksum.
pub fn decode(input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    decode_with(Simd::best(), input, output)
}

/// [`decode`] on a chosen instruction set; all give the same result.
///
/// # Errors
///
/// As [`decode`].
pub fn decode_with(simd: Simd, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    Order0::decode(simd, input, output)
}
