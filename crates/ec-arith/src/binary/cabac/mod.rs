//! The CABAC engine of H.264 (ITU-T H.264, 9.3) and HEVC, by Marpe, Schwarz and Wiegand (2003).
//!
//! `src/binary/cabac/plain.rs` is the plain version, which follows the standard's flowcharts a bit
//! at a time. The tuned coders renormalise with one shift, move several bytes at once, and select
//! where the flowcharts branch, since no CPU can predict a well-coded bin.
//!
//! It never multiplies: a [`Context`] is one of 63 probability states, the range is nine bits, and
//! a table gives their product. There are three kinds of bin. A *decision* adapts its context, a
//! *bypass* bin has even odds, and a *terminate* bin is almost free until a 1 ends the codeword.
//! A [`Binarization`] turns a number into bins.
//!
//! ```
//! use ec_arith::binary::cabac::{Binarization, Context, Decoder, Encoder};
//! use ec_arith::binary::{BinaryDecoder, BinaryEncoder};
//!
//! let motion = Binarization::Ueg { k: 3, cutoff: 9, signed: true };
//! let start = [Context::new(-3, 69, 26); 5];
//!
//! let (mut encoder, mut contexts) = (Encoder::new(), start);
//! encoder.encode(&mut contexts[0], true);
//! encoder.encode_value(motion, &mut contexts[1..], -40)?;
//! let bytes = encoder.finish();
//!
//! let (mut decoder, mut contexts) = (Decoder::new(&bytes), start);
//! assert!(decoder.decode(&mut contexts[0]));
//! assert_eq!(decoder.decode_value(motion, &mut contexts[1..])?, -40);
//! assert!(decoder.decode_terminate());
//! assert!(decoder.finish()?.is_empty());
//! # Ok::<(), ec_arith::Error>(())
//! ```
//!
//! The fastest way to encode is to collect [`Bin`]s and pass them to a [`BatchEncoder`], which
//! can also choose among the three sets of starting states that a slice may have.
#![doc(
    alias = "M coder",
    alias = "H.264",
    alias = "HEVC",
    alias = "context-adaptive binary arithmetic coding"
)]

mod batch;
mod binarization;
mod context;
mod decoder;
mod encoder;
#[cfg(test)]
mod plain;
#[cfg(test)]
mod tests;

pub use batch::{BatchEncoder, Bin};
pub use binarization::{Binarization, Place};
pub use context::{Context, UNITS_PER_BIT};
pub use decoder::Decoder;
pub use encoder::Encoder;

/// The most bytes that `bins` bins take: under one each, but two for each that ends a codeword.
pub const fn max_encoded_len(bins: usize) -> usize {
    bins.saturating_add(1).saturating_mul(2)
}
