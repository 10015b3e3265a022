//! The `wrapper` codec: pictures inside DICOM, TIFF, raw, ZIP, gzip, tar and PDF files.
//!
//! The folder `find` knows those formats, and says which bytes hold what. The payload records
//! just that: *parts*, each with the places that its bytes go to, and the *rest*. So restoring
//! needs no parser of any wrapper, and finding can improve without a new format. The plain bytes
//! of a Deflate part are coded in the same way again, as a deeper *layer*.
//!
//! ```
//! use ec_pack::{Frames, Limits};
//!
//! // A member of a tar file starts 255 bytes after this word.
//! let tar = [&[0; 257][..], b"ustar", &[0; 250], b"P5 64 64 255\n"].concat();
//! let pixels = (0..4096_u32).map(|i| (i % 64 * 2 + i / 64 + i * i / 7 % 3) as u8);
//! let packed = ec_pack::compress(&tar.into_iter().chain(pixels).collect::<Vec<_>>());
//! let frame = Frames::new(&packed[..], &Limits::default()).next().unwrap()?;
//! let part = &frame.parts()?[0];
//! assert_eq!((part.source, part.content, part.original_len), ("PNM", "samples", 4096));
//! # Ok::<(), ec_pack::Error>(())
//! ```

mod decode;
mod deflate;
mod encode;
mod find;
mod index;
mod layout;
mod lossless;
mod picture;
mod samples;
mod tiles;

pub(crate) use encode::encode;
pub use find::has_signature;
pub(crate) use find::{Find, Scout};
pub use index::Part;
pub(crate) use index::parts;

use crate::picture_codec::PictureCodec;
use crate::{Codec, Error, Limits, error::Excess, varint};

pub(crate) const CODEC: PictureCodec = PictureCodec {
    id: 10,
    name: Codec::Wrapper,
    decode: decode::decode,
    sections: index::sections,
};

/// How many Deflate streams may lie inside each other: a PDF in a ZIP file in a `.tar.gz`.
const MAX_DEPTH: usize = 3;

/// The payload of a part, and which of the streams that it was offered it holds.
struct Taken {
    payload: Vec<u8>,
    is_taken: Vec<bool>,
}

/// A sample is held in two bytes.
fn check_memory(samples: u64, limits: &Limits) -> Result<(), Excess> {
    let limit = limits.jpeg.max_memory_bytes;
    (samples <= limit / 2)
        .then_some(())
        .ok_or(Excess::memory(limit))
}

/// Appends a string, or an empty one if it repeats the one before, as the headers of tiles do.
fn write_repeated<'a>(output: &mut Vec<u8>, bytes: &'a [u8], previous: &mut &'a [u8]) {
    let is_repeat = std::mem::replace(previous, bytes) == bytes;
    varint::write_bytes(output, if is_repeat { &[] } else { bytes });
}

fn read_repeated<'a>(input: &mut &'a [u8], previous: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    if let bytes @ [_, ..] = varint::read_bytes(input)? {
        *previous = bytes;
    }
    Ok(previous)
}
