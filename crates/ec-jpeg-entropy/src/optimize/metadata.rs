//! Which APPn and COM segments go into the new file.

use alloc::vec::Vec;

use crate::write::is_metadata;
use crate::{Error, Marker, Segment, Segments};

/// The metadata of `picture` that is kept, in order.
pub(super) fn segments(
    picture: &[u8],
    strip: bool,
) -> Result<impl Iterator<Item = Segment<'_>>, Error> {
    let is_kept = move |segment: &Segment<'_>| {
        is_metadata(segment.marker()) && (!strip || names_colours(segment))
    };
    Ok(Segments::new(picture)?.filter(is_kept))
}

/// `picture` with its own tables and scans, less the metadata that can go.
pub(super) fn stripped(picture: &[u8]) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    for segment in Segments::new(picture)?.filter(|segment| segment.marker() != Marker::EOI) {
        if !is_metadata(segment.marker()) || names_colours(&segment) {
            segment.write(&mut output);
        }
    }
    output.extend(Marker::EOI.to_bytes());
    Ok(output)
}

/// Decoders tell YCbCr from RGB, and YCCK from CMYK, by these two segments.
fn names_colours(segment: &Segment<'_>) -> bool {
    let is = |n, signature| {
        segment.marker() == Marker::app(n) && segment.payload().starts_with(signature)
    };
    is(0, b"JFIF\0") || is(14, b"Adobe")
}
