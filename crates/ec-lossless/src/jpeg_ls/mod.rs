//! JPEG-LS (ITU-T T.87), lossless and near-lossless. The method is LOCO-I, by Weinberger, Seroussi
//! and Sapiro (1996).
//!
//! Each sample is predicted from three neighbours by the median edge detector (MED). The gradients
//! around it choose one of 365 contexts, which corrects the prediction's bias and picks a
//! Golomb-Rice code for the error. That costs at least a bit a sample, so where all gradients are
//! flat, the coder counts a run instead.
//!
//! To learn the method, read `src/jpeg_ls/plain.rs`, which follows Annex A step by step.
//!
//! ```
//! use ec_lossless::{Image, Limits, jpeg_ls};
//!
//! let ramp: Vec<u16> = (0..4096).collect();
//! let image = Image::from_interleaved(64, 64, 1, 4095, &ramp)?;
//! let mut options = jpeg_ls::Options::default();
//! options.near = 2;
//! let file = jpeg_ls::encode(&image, &options)?;
//!
//! let decoded = jpeg_ls::decode(&file, &Limits::default())?;
//! assert!(decoded.planes()[0].samples().iter().zip(&ramp).all(|(a, b)| a.abs_diff(*b) <= 2));
//! # Ok::<(), ec_lossless::Error>(())
//! ```

mod color;
mod context;
mod decoder;
mod encoder;
mod lines;
mod parameters;
#[cfg(test)]
mod plain;
mod reader;
mod structure;
#[cfg(test)]
mod tests;
mod writer;

pub use color::ColorTransform;
pub use parameters::{Interleave, Preset};
pub use reader::{MaxValueReading, Note, ReadOptions, decode, read};
pub(crate) use structure::has_signature;
pub use structure::{Scan, Structure};
pub use writer::{Options, encode, max_encoded_len};

/// Starts a comment that gives, in decimal, a maximum value below the range that was coded.
const MAX_VALUE_TAG: &str = "MAXVAL=";

/// The second bytes of the markers.
mod marker {
    pub(super) const RST0: u8 = 0xD0;
    pub(super) const SOI: u8 = 0xD8;
    pub(super) const EOI: u8 = 0xD9;
    pub(super) const SOS: u8 = 0xDA;
    pub(super) const DNL: u8 = 0xDC;
    pub(super) const DRI: u8 = 0xDD;
    pub(super) const APP8: u8 = 0xE8;
    pub(super) const SOF55: u8 = 0xF7;
    pub(super) const LSE: u8 = 0xF8;
    pub(super) const SOF57: u8 = 0xF9;
    pub(super) const COM: u8 = 0xFE;

    /// The marker that ends restart interval number `index`.
    pub(super) fn restart(index: usize) -> [u8; 2] {
        [0xFF, RST0 + (index % 8) as u8]
    }
}
