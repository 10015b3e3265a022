#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// A module uses only those in its own group or above. First, what callers choose and get:
mod allowance;
mod error;
mod options;
mod progress;
mod resources;
mod varint;

// Coding any bytes:
mod byte_choice;
mod byte_coder;
#[doc(hidden)]
pub mod context;
mod side_bytes;

// Finding pictures, and taking their files apart for the models:
mod image;
pub mod jpeg;
mod lossless_scans;
mod picture_codec;
mod planes;
pub mod wrapper;

// The table of all codecs, and the frames that hold their output:
mod codec_id;
mod container;

// Beside the container, for the bindings:
pub mod image_file;

/// The released path of what `ec_image_models` trains with.
#[cfg(feature = "train")]
#[doc(hidden)]
pub mod train {
    use ec_image_models::coefficients::train as moved;
    pub use moved::{Plane, Sample};

    pub fn train(
        level: crate::Level,
        count: usize,
        seed: u64,
        next: &mut dyn FnMut() -> Sample,
    ) -> Vec<u8> {
        moved::train(level.into(), count, seed, next)
    }
}

pub use container::{
    Decoder, Encoder, Frame, Frames, Summary, compress, compress_stream, compress_with, decompress,
    decompress_stream, decompress_with, max_encoded_len,
};
pub use ec_bits::{ErrorKind, Limit};
pub use error::Error;
pub use options::{Codec, Level, Limits, Options};
