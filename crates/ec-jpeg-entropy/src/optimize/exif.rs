//! Reading and cutting down an Exif segment.

use alloc::vec::Vec;
use core::ops::Range;

use super::tiff::{FIELD_LEN, Field, Tiff};
use crate::{Marker, Segment, Segments};

/// `Exif` and two bytes of padding come before the TIFF header.
const SIGNATURE_LEN: usize = 6;
const ORIENTATION: usize = 0x0112;
const EXIF_DIRECTORY: usize = 0x8769;
const GPS_DIRECTORY: usize = 0x8825;
const INTEROPERABILITY_DIRECTORY: usize = 0xA005;
const MAKER_NOTE: usize = 0x927C;
/// The tags of a thumbnail's offset and length: as a JPEG, and as a strip of pixels.
const THUMBNAIL_TAGS: [(usize, usize); 2] = [(0x0201, 0x0202), (0x0111, 0x0117)];

/// The directories of `segment`, if it is Exif.
pub(super) fn tiff<'a>(segment: &Segment<'a>) -> Option<Tiff<'a>> {
    let (signature, tiff) = segment.payload().split_at_checked(SIGNATURE_LEN)?;
    let is_exif = segment.marker() == Marker::app(1) && signature.starts_with(b"Exif\0");
    is_exif.then(|| Tiff::new(tiff))
}

/// How a JPEG file is to be turned for display: its Exif orientation, 1 to 8. Without one it is 1.
pub fn orientation(file: &[u8]) -> u8 {
    let exif = Segments::new(file)
        .into_iter()
        .flatten()
        .find_map(|segment| tiff(&segment));
    let field = exif.and_then(|tiff| tiff.find(tiff.first_directory()?, ORIENTATION));
    field
        .filter(|field| (1..=8).contains(&field.value))
        .map_or(1, |field| field.value as u8)
}

/// Where the maker note lies.
pub(super) fn maker_note(tiff: Tiff<'_>) -> Option<Range<usize>> {
    let exif = tiff.find(tiff.first_directory()?, EXIF_DIRECTORY)?;
    tiff.find(exif.value, MAKER_NOTE)?.range()
}

/// A payload with only what the picture needs to look the same, unless that is nothing: its
/// orientation and, for a gain map of Apple's, the maker note, which says how bright to make it.
pub(super) fn essentials(tiff: Tiff<'_>, has_gain_map: bool) -> Option<Vec<u8>> {
    let orientation = tiff.find(tiff.first_directory()?, ORIENTATION);
    let orientation = orientation.filter(|field| (2..=8).contains(&field.value));
    // Its offsets count from its own start, so it can move.
    let note = (maker_note(tiff).and_then(|range| tiff.bytes.get(range)))
        .filter(|note| has_gain_map && note.starts_with(b"Apple iOS\0"));

    // A directory is a count, its fields and the offset of the next. The first follows the 8 bytes
    // of the TIFF header.
    let directory_len = |fields: usize| 2 + fields * FIELD_LEN + 4;
    let second = 8 + directory_len(1 + usize::from(orientation.is_some()));
    let fields = [
        orientation.map(|field| [ORIENTATION, Field::SHORT, 1, field.value << 16]),
        note.map(|_| [EXIF_DIRECTORY, Field::LONG, 1, second]),
    ];
    let fields: Vec<_> = fields.into_iter().flatten().collect();
    let mut payload = Vec::from(b"Exif\0\0MM\0\x2A\0\0\0\x08");
    write_directory(&fields, &mut payload);
    if let Some(note) = note {
        let start = second + directory_len(1);
        let field = [MAKER_NOTE, Field::UNDEFINED, note.len(), start];
        write_directory(&[field], &mut payload);
        payload.extend(note);
    }
    (!fields.is_empty()).then_some(payload)
}

fn write_directory(fields: &[[usize; 4]], payload: &mut Vec<u8>) {
    payload.extend((fields.len() as u16).to_be_bytes());
    for &[tag, kind, count, value] in fields {
        let words = [tag << 16 | kind, count, value].map(|word| (word as u32).to_be_bytes());
        payload.extend(words.as_flattened());
    }
    payload.extend([0; 4]);
}

/// The payload without its thumbnail, if it has one.
///
/// Nothing else may move, because maker notes hold offsets. So a thumbnail is cut off if it comes
/// last, as it nearly always does, and is otherwise zeroed.
pub(super) fn without_thumbnail(tiff: Tiff<'_>) -> Option<Vec<u8>> {
    let link = tiff.link(tiff.first_directory()?)?;
    let directory = tiff.read(link, 4).filter(|&offset| offset > 0)?;
    let thumbnail = THUMBNAIL_TAGS.iter().find_map(|&(start, len)| {
        let (start, len) = (tiff.find(directory, start)?, tiff.find(directory, len)?);
        let end = start.value.checked_add(len.value)?.min(tiff.bytes.len());
        (start.count == 1 && start.value <= end).then_some(start.value..end)
    });
    let mut bytes = tiff.bytes.to_vec();
    bytes[link..][..4].fill(0);
    if let Some(thumbnail) = thumbnail {
        let used = used_ranges(tiff);
        let is_padded = (bytes[thumbnail.end..].iter()).all(|byte| matches!(byte, 0 | 0xFF));
        let is_apart = |r: &Range<usize>| r.end <= thumbnail.start || r.start >= thumbnail.end;
        if is_padded && used.iter().all(|range| range.end <= thumbnail.start) {
            bytes.truncate(thumbnail.start);
        } else if used.iter().all(is_apart) {
            bytes[thumbnail].fill(0);
        }
    }
    Some([&b"Exif\0\0"[..], &bytes].concat())
}

/// What the directories of the main picture and their values take up.
fn used_ranges(tiff: Tiff<'_>) -> Vec<Range<usize>> {
    let child = |parent: Option<usize>, tag| Some(tiff.find(parent?, tag)?.value);
    let first = tiff.first_directory();
    let exif = child(first, EXIF_DIRECTORY);
    let (gps, interoperability) = (
        child(first, GPS_DIRECTORY),
        child(exif, INTEROPERABILITY_DIRECTORY),
    );
    let mut ranges = Vec::new();
    for directory in [first, exif, gps, interoperability].into_iter().flatten() {
        ranges.extend(tiff.link(directory).map(|link| directory..link + 4));
        ranges.extend(tiff.fields(directory).filter_map(|field| field.range()));
    }
    ranges
}
