#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod allowance;
mod bytes;
mod coefficients;
mod container;
pub mod context;
mod error;
mod general;
mod image;
pub mod jpeg;
mod method;
mod options;
mod varint;

#[cfg(feature = "train")]
#[doc(hidden)]
pub use coefficients::train;
pub use container::{
    Decoder, Encoder, Frame, Frames, Summary, compress, compress_stream, compress_with, decompress,
    decompress_stream, decompress_with, max_encoded_len,
};
pub use error::Error;
pub use options::{Codec, Level, Limits, Options};
