//! Interleaved rANS for bytes, with a table for each value of the byte before (order 1).
//!
//! It is the coder of [`rans`](crate::rans), and has the same plain version,
//! `src/interleaved/plain.rs`.
//!
//! The tables take room, so this pays on inputs of some tens of kilobytes and more.
//!
//! ```
//! let ramp: Vec<u8> = (0..100).cycle().take(50_000).collect();
//! let mut packed = Vec::new();
//! ec_arith::rans1::encode(&ramp, &mut packed);
//! assert!(packed.len() < ramp.len() / 50);
//!
//! let mut unpacked = vec![0; ramp.len()];
//! ec_arith::rans1::decode(&packed, &mut unpacked)?;
//! assert_eq!(unpacked, ramp);
//! # Ok::<(), ec_arith::Error>(())
//! ```
#![doc(alias = "order-1 rANS")]

use alloc::vec::Vec;

use ec_simd::Simd;

use crate::Error;
use crate::interleaved::{Coder, Memory};

type Order1 = Coder<true>;

/// The most bytes that [`encode`] appends for an input of `len` bytes.
pub const fn max_encoded_len(len: usize) -> usize {
    Order1::max_encoded_len(len)
}

/// Appends the coded form of `input`, with its tables but not its length.
pub fn encode(input: &[u8], output: &mut Vec<u8>) {
    encode_with(Simd::best(), input, output);
}

/// [`encode`] on a chosen instruction set; all write the same bytes.
pub fn encode_with(simd: Simd, input: &[u8], output: &mut Vec<u8>) {
    Order1::encode(simd, None, input, output);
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
    Order1::decode(simd, &mut Memory::default(), None, input, output)
}

/// Decodes without allocating.
#[derive(Clone, Debug)]
pub struct Decoder(Memory);

impl Decoder {
    /// Takes all the memory that any input needs, about 4 MB.
    pub fn new() -> Self {
        Self(Memory::allocated(256))
    }

    /// As [`decode`].
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        Order1::decode(Simd::best(), &mut self.0, None, input, output)
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
