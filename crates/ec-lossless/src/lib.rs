#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod bitmap;
mod error;
mod format;
mod image;
pub mod jbig;
pub mod jpeg_ls;
pub mod pnm;

pub use bitmap::Bitmap;
pub use ec_bits::{ErrorKind, Limit};
pub use error::{Error, Limits};
pub use format::Format;
pub use image::{Image, Plane};
