//! Putting other coefficients into a file.

use alloc::vec::Vec;

use super::metadata::{self, Header};
use super::{Note, Optimized, extent, flatten_padding, mpf, offsets, with_distinct_ids};
use crate::encoder::planes_fit;
use crate::{Encoder, Error, Limits, Plane, Process, Segments, Structure};

/// Writes the picture at the start of `input` again, with `planes` for its coefficients and
/// quantisers. Its metadata, process, coder and restart interval stay, as does what follows it.
///
/// ```
/// use ec_jpeg_entropy::{Frame, Plane, decode, encode, replace_planes};
///
/// let frame = Frame::new(8, 8, &[(1, 1)]);
/// let file = [&encode(&frame, &[Plane::from_fn(&frame, 0, [4; 64], |_, _| [1; 64])])?[..], b"more"].concat();
/// let mut planes = decode(&file)?.into_planes();
/// planes[0].blocks_mut()[0][0] = 99;
///
/// let edited = replace_planes(&file, planes)?.bytes;
/// assert_eq!(decode(&edited)?.planes()[0].blocks()[0][..2], [99, 1]);
/// assert!(edited.ends_with(b"more"));
/// # Ok::<(), ec_jpeg_entropy::Error>(())
/// ```
///
/// # Errors
///
/// If the headers of `input` cannot be read, the planes are not those of its frame, or T.81 does not
/// allow their values.
pub fn replace_planes(input: &[u8], mut planes: Vec<Plane>) -> Result<Optimized, Error> {
    // The planes are in memory already.
    let limits = Limits {
        max_pixels: u64::MAX,
        ..Limits::default()
    };
    let whole = Structure::parse(input, &limits)?;
    if !planes_fit(whole.frame(), &planes) {
        return Err(Error::Illegal("the planes do not match the frame"));
    }
    let (old, trailer) = input.split_at(extent::picture_len(input, &whole, &limits)?);
    let segments: Vec<_> = Segments::new(old)?.collect();
    let mut notes = Vec::from_iter(metadata::is_signed(&segments).then_some(Note::SignatureBroken));
    let header = Header::new(&segments, trailer, &[], &mut notes)?;

    let mut frame = with_distinct_ids(whole.frame());
    let mut steps = planes.iter().filter_map(Plane::quantisers).flatten();
    if frame.process == Process::Baseline && (frame.precision > 8 || steps.any(|&step| step > 255))
    {
        frame.process = Process::Extended;
    }
    flatten_padding(&frame, 0, &mut planes);
    let restart_interval = whole.scans()[0].tables().restart_interval;
    let encoder = Encoder::rewriting(header.bytes.clone()).restart_interval(restart_interval);
    let mut bytes = encoder.encode(&frame, &planes)?;
    notes.extend(
        offsets::go_stale(input, old.len(), &bytes, &header.segments).then_some(Note::OffsetsStale),
    );
    mpf::relocate(old, &mut bytes);
    bytes.extend(trailer);
    Ok(Optimized { bytes, notes })
}
