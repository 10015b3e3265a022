//! The coder of [`rans`], for 16-bit symbols: quantised weights, residuals, sensor data.
//!
//! Any values will do, but small ones are fastest, so fold signed values with
//! `ec_golomb::zigzag` first. [`ec_models::wide`] has the method.
//!
//! ```
//! let readings: Vec<u16> = (0..10_000).map(|time| 1000 + time % 37 * (time % 11)).collect();
//! let mut packed = Vec::new();
//! ec_arith::rans::wide::encode(&readings, &mut packed);
//! assert!(packed.len() < readings.len());
//!
//! let mut unpacked = vec![0; readings.len()];
//! ec_arith::rans::wide::decode(&packed, &mut unpacked)?;
//! assert_eq!(unpacked, readings);
//! # Ok::<(), ec_arith::Error>(())
//! ```

use alloc::vec::Vec;

use ec_models::wide;
use ec_simd::Simd;

use crate::{Error, rans};

/// The most bytes that [`encode`] appends for `len` symbols.
pub const fn max_encoded_len(len: usize) -> usize {
    wide::max_encoded_len(len)
}

/// Appends the coded form of `symbols`, with their tables but not their number.
pub fn encode(symbols: &[u16], output: &mut Vec<u8>) {
    encode_with(Simd::best(), symbols, output);
}

/// [`encode`] on a chosen instruction set; all write the same bytes.
pub fn encode_with(simd: Simd, symbols: &[u16], output: &mut Vec<u8>) {
    wide::encode(simd, symbols, output, |classes, output| {
        rans::encode_with(simd, classes, output);
    });
}

/// Fills `symbols` from `input`, which is exactly what [`encode`] appended.
///
/// # Errors
///
/// If `input` is cut short, too long or malformed. There is no checksum, so other damage may give
/// wrong symbols.
pub fn decode(input: &[u8], symbols: &mut [u16]) -> Result<(), Error> {
    decode_with(Simd::best(), input, symbols)
}

/// [`decode`] on a chosen instruction set; all give the same result.
///
/// # Errors
///
/// As [`decode`].
pub fn decode_with(simd: Simd, input: &[u8], symbols: &mut [u16]) -> Result<(), Error> {
    let mut classes = rans::Decoder::lazy(simd);
    wide::Decoder::default().decode(simd, input, symbols, |coded, output| {
        classes.decode(coded, output)
    })
}

/// Decodes without allocating.
#[derive(Clone, Debug)]
pub struct Decoder(wide::Decoder, rans::Decoder);

impl Decoder {
    /// Takes all the memory that any valid input needs, about 450 KB.
    pub fn new() -> Self {
        Self(wide::Decoder::allocated(), rans::Decoder::new())
    }

    /// As [`decode`].
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode(&mut self, input: &[u8], symbols: &mut [u16]) -> Result<(), Error> {
        (self.0).decode(Simd::best(), input, symbols, |coded, output| {
            self.1.decode(coded, output)
        })
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
