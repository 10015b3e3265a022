#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate self as ec_lossless;
#[cfg(any(feature = "std", test))]
extern crate std;

mod bitmap;
mod error;
mod format;
mod image;
#[doc(alias("JBIG1", "T.82", "T.85", "bi-level", "fax"))]
pub mod jbig;
#[doc(alias(
    "JPEG-LS",
    "JLS",
    "LOCO-I",
    "T.87",
    "MED",
    "median edge detector",
    "SOF55",
    "CharLS"
))]
pub mod jpeg_ls;
#[doc(alias("Netpbm", "PBM", "PGM", "PPM", "PAM"))]
pub mod pnm;

pub use bitmap::Bitmap;
pub use ec_bits::{ErrorKind, Limit};
pub use error::{Error, Limits};
pub use format::Format;
pub use image::{Image, Plane};
