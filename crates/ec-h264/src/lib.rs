#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate self as ec_h264;
#[cfg(feature = "std")]
extern crate std;

#[doc(alias(
    "residual_block_cavlc",
    "coeff_token",
    "total_zeros",
    "run_before",
    "trailing ones"
))]
pub mod cavlc;
mod damage;
#[doc(alias("Exp-Golomb", "exponential Golomb"))]
pub mod descriptor;
mod element;
mod error;
pub mod headers;
pub mod macroblock;
#[cfg(feature = "std")]
pub mod mp4;
#[doc(alias("NALU", "Annex B", "start code", "byte stream"))]
pub mod nal;
#[doc(alias("CABAC", "residual_block_cabac", "macroblock_layer"))]
pub mod slice_data;
pub mod stats;
mod stream;
#[cfg(any(test, feature = "test-streams"))]
#[doc(hidden)]
pub mod test_streams;
#[cfg(test)]
mod tests;
mod transcode;

pub use damage::{Tolerance, Warning};
pub use ec_bits::{ErrorKind, Limit};
pub use element::Element;
pub use error::{Error, Feature};
pub use transcode::{InitIdc, Options, Summary, Transcoder, transcode};

/// One of H.264's two entropy coders.
#[doc(alias = "entropy_coding_mode_flag")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coder {
    /// Context-adaptive variable-length codes, which every profile has.
    Cavlc,
    /// Context-adaptive binary arithmetic coding, from the Main profile up.
    Cabac,
}

/// Bounds on the memory and time that one piece of a stream can claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The longest NAL unit, with the zeros that follow it. The default is 128 MiB.
    pub max_nal_bytes: usize,
    /// The most macroblocks in a picture. The default is 139,264, as in level 6.2.
    pub max_macroblocks: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_nal_bytes: 128 << 20,
            max_macroblocks: 139_264,
        }
    }
}
