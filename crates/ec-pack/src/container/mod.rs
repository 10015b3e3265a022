//! The `.ec` container: cutting an input into frames, and joining them again.
//!
//! `cut` decides where pieces of the input end, `frame` knows the layout, and `pipeline` runs
//! frames on several threads and keeps them in order. `stream` and `adapters` are the two public
//! faces.

mod adapters;
mod buffer;
mod cut;
mod frame;
mod pack;
mod pipeline;
mod stream;
mod summary;
mod unpack;

pub use adapters::{Decoder, Encoder};
pub use stream::{compress_stream, decompress_stream};
pub use summary::Summary;
pub use unpack::{Frame, Frames};

use crate::{Error, Options};

/// Compresses `input` with the default [`Options`].
pub fn compress(input: &[u8]) -> Vec<u8> {
    compress_with(input, &Options::default())
}

/// Compresses `input`. The result is never longer than [`max_encoded_len`].
///
/// # Panics
///
/// If memory runs out.
pub fn compress_with(input: &[u8], options: &Options) -> Vec<u8> {
    let mut output = Vec::new();
    compress_stream(input, &mut output, options).expect("only memory can run out");
    output
}

/// Decompresses one `.ec` file, or several joined, with the default [`Options`].
///
/// These put no limit on the output: for untrusted input, set one and call
/// [`decompress_with`].
///
/// # Errors
///
/// If `input` is damaged, cut short or from a newer version.
pub fn decompress(input: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_with(input, &Options::default())
}

/// Decompresses one `.ec` file, or several joined.
///
/// # Errors
///
/// If `input` is damaged, cut short, from a newer version or past a limit.
pub fn decompress_with(input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    decompress_stream(input, &mut output, options)?;
    Ok(output)
}

/// The most bytes that compressing `len` bytes can give.
pub fn max_encoded_len(len: usize) -> usize {
    // Incompressible data is stored, and all frames but the last are long.
    let frames = len / cut::PIECE_BYTES + 1;
    len.saturating_add(frame::STREAM_HEADER.len() + frames * frame::MAX_OVERHEAD)
}
