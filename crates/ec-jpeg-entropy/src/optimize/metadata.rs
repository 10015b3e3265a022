//! Which APPn and COM segments go into the new file.

use alloc::{borrow::Cow, vec::Vec};

use super::{Note, contains, exif, mpf};
use crate::write::is_metadata;
use crate::{Error, Marker, Segment};

/// A kind of metadata that an [`Optimizer`](super::Optimizer) can drop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metadata {
    /// Exif, with its thumbnail. The orientation stays.
    Exif,
    /// The thumbnails in Exif, JFIF and Photoshop segments.
    Thumbnail,
    /// The ICC colour profile.
    Icc,
    /// XMP, unless it leads to a gain map or a video after the picture.
    Xmp,
    /// IPTC, with the Photoshop segment that holds it.
    Iptc,
    /// COM segments.
    Comment,
    /// Every other segment that decoding does not need.
    Other,
}

impl Metadata {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Exif,
        Self::Thumbnail,
        Self::Icc,
        Self::Xmp,
        Self::Iptc,
        Self::Comment,
        Self::Other,
    ];

    fn of(segment: &Segment<'_>) -> Self {
        let is = |n, signature| is_app(segment, n, signature);
        match segment.marker() {
            Marker::COM => Self::Comment,
            _ if is(1, b"Exif\0") => Self::Exif,
            _ if is(0, b"JFXX\0") => Self::Thumbnail,
            _ if is(2, b"ICC_PROFILE\0") => Self::Icc,
            _ if is(1, b"http://ns.adobe.com/x") => Self::Xmp,
            _ if is(13, PHOTOSHOP) => Self::Iptc,
            _ => Self::Other,
        }
    }
}

const PHOTOSHOP: &[u8] = b"Photoshop 3.0\0";
/// What XMP says when it describes data after the picture.
const XMP_LINKS: [&[u8]; 6] = [
    b"hdr-gain-map",
    b"HDRGainMap",
    b"hdrgm:",
    b"Container:Directory",
    b"MotionPhoto",
    b"MicroVideo",
];

pub(super) fn is_app(segment: &Segment<'_>, n: u8, signature: &[u8]) -> bool {
    segment.marker() == Marker::app(n) && segment.payload().starts_with(signature)
}

/// Whether a C2PA manifest, in the file or named by its XMP, holds a hash of the file's bytes.
pub(super) fn is_signed(segments: &[Segment<'_>]) -> bool {
    segments.iter().any(|segment| {
        let has = |text| contains(segment.payload(), text);
        is_app(segment, 11, b"JP") && has(b"c2pa")
            || Metadata::of(segment) == Metadata::Xmp && has(b"dcterms:provenance")
    })
}

/// What comes between SOI and the tables of the new file.
#[derive(Default)]
pub(super) struct Header<'a> {
    pub(super) bytes: Vec<u8>,
    /// The old file's segments that are in it, whole or but for a thumbnail.
    pub(super) segments: Vec<Segment<'a>>,
}

impl<'a> Header<'a> {
    /// The metadata of `segments` less the kinds to `strip`, in order, with any junk among it.
    pub(super) fn new(
        segments: &[Segment<'a>],
        trailer: &[u8],
        strip: &[Metadata],
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let has_trailer = !trailer.is_empty();
        let is_link = |segment: &Segment<'_>| {
            let has = |text: &&[u8]| contains(segment.payload(), text);
            Metadata::of(segment) == Metadata::Xmp && XMP_LINKS.iter().any(has)
        };
        let keeps_xmp =
            has_trailer && strip.contains(&Metadata::Xmp) && segments.iter().any(is_link);
        notes.extend(keeps_xmp.then_some(Note::XmpKept));
        let has_gain_map = strip.contains(&Metadata::Exif) && contains(trailer, b"HDRGainMap");

        let mut header = Self::default();
        for segment in segments {
            header.bytes.extend(super::without_fill(segment.gap()));
            if !is_metadata(segment.marker()) {
                continue;
            }
            let kind = Metadata::of(segment);
            let is_needed = names_colours(segment)
                || has_trailer && serves_trailer(segment)
                || keeps_xmp && kind == Metadata::Xmp;
            let payload = if is_needed || !strip.contains(&kind) {
                header.segments.push(*segment);
                let cut = (strip.contains(&Metadata::Thumbnail))
                    .then(|| without_thumbnail(segment))
                    .flatten();
                Some(cut.map_or(Cow::Borrowed(segment.payload()), Cow::Owned))
            } else {
                let essentials = |tiff| exif::essentials(tiff, has_gain_map);
                exif::tiff(segment).and_then(essentials).map(Cow::Owned)
            };
            if let Some(payload) = payload {
                Segment::new(segment.marker(), &payload)?.write(&mut header.bytes);
            }
        }
        Ok(header)
    }
}

/// Decoders tell YCbCr from RGB, and YCCK from CMYK, by these two segments.
fn names_colours(segment: &Segment<'_>) -> bool {
    is_app(segment, 0, b"JFIF\0") || is_app(segment, 14, b"Adobe")
}

/// The index of later pictures, and the ISO 21496-1 and Apple segments that go with a gain map.
fn serves_trailer(segment: &Segment<'_>) -> bool {
    mpf::index(segment).is_some()
        || is_app(segment, 2, b"urn:iso:std:iso:ts:21496")
        || is_app(segment, 10, b"AROT")
}

/// The segment's payload without its thumbnail, if it can have one.
fn without_thumbnail(segment: &Segment<'_>) -> Option<Vec<u8>> {
    let payload = segment.payload();
    if is_app(segment, 0, b"JFIF\0") {
        // The thumbnail's width and height end the fixed part.
        return Some([payload.get(..12)?, &[0, 0]].concat());
    } else if !is_app(segment, 13, PHOTOSHOP) {
        return exif::without_thumbnail(exif::tiff(segment)?);
    }
    let (mut kept, mut rest) = (PHOTOSHOP.to_vec(), &payload[PHOTOSHOP.len()..]);
    // A resource is a signature, an id, a name and data; the last two are padded to even lengths.
    while let [b'8', b'B', b'I', b'M', high, low, name_len, ..] = *rest {
        let size_at = 6 + (usize::from(name_len) + 1).next_multiple_of(2);
        let size = u32::from_be_bytes(*rest.get(size_at..)?.first_chunk()?);
        let len = size_at + 4 + usize::from(u16::try_from(size).ok()?);
        let resource = rest.get(..len).map(|_| len.next_multiple_of(2))?;
        let resource = rest.split_off(..resource.min(rest.len()))?;
        // Resources 0x0409 and 0x040C are Photoshop's old and new thumbnail.
        if !matches!([high, low], [4, 0x09 | 0x0C]) {
            kept.extend(resource);
        }
    }
    kept.extend(rest);
    Some(kept)
}
