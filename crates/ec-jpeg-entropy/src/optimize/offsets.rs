//! Finding private offsets that a rewrite would leave pointing at the wrong bytes.
//!
//! Maker notes follow no standard, and each maker counts from another place. So they are not
//! parsed: every position is tried, in both byte orders and from every usual base. A false alarm
//! only leaves a file as it was.

use alloc::vec::Vec;
use core::ops::Range;

use super::exif;
use super::tiff::{Field, Tiff};
use crate::Segment;

/// Tags whose value is the offset of a picture or of edits: TIFF's strips, tiles, directories and
/// JPEG; the previews of Pentax and Casio, Minolta, and Olympus; Canon's VRD and original decision.
const OFFSET_TAGS: [usize; 10] = [
    0x0111, 0x0144, 0x014A, 0x0201, 0x0004, 0x0088, 0x0101, 0x1036, 0x00D0, 0x0083,
];
/// How far into a maker note its offsets may count from.
const NOTE_BASES: [usize; 4] = [0, 8, 10, 12];
/// Shorter values are not worth a place outside their segment.
const MIN_VALUE_LEN: usize = 64;

/// Trailers that hold offsets from the start of the file: a signature, how far after it the offset
/// stands, and what is found how far after that offset.
const SELF_REFERENCES: [(&[u8; 4], usize, &[u8; 4], usize); 4] = [
    // AFCP, in each byte order.
    (b"AXS!", 4, b"AXS!", 0),
    (b"AXS*", 4, b"AXS*", 0),
    // Samsung's motion photo.
    (b"mpv2", 4, b"ftyp", 4),
    // A ZIP archive.
    (b"PK\x05\x06", 16, b"PK\x01\x02", 0),
];

/// Whether an offset goes stale if the first `picture_len` bytes of `file` become `new`, which
/// keeps these `segments` of them.
pub(super) fn go_stale(
    file: &[u8],
    picture_len: usize,
    new: &[u8],
    segments: &[Segment<'_>],
) -> bool {
    let has_content = file[picture_len..].iter().any(|b| !matches!(b, 0 | 0xFF));
    let moves = has_content && new.len() != picture_len;
    let trailer = if moves { picture_len } else { file.len() }..file.len();
    let unmoved = file.iter().zip(new).take_while(|(a, b)| a == b).count();
    let mut exif = segments.iter().filter_map(|s| Some((s, exif::tiff(s)?)));
    refers_to_itself(file, trailer.clone())
        || exif.next().is_some_and(|(segment, tiff)| {
            let end = segment.range().end;
            let later = segments.iter().map(Segment::range);
            let moved = later.filter(|range| range.start >= end && range.end > unmoved);
            let mut targets: Vec<_> = (moved.chain([trailer.clone()]))
                .flat_map(|range| picture_starts(file, range))
                .chain(moves.then_some(picture_len))
                .collect();
            targets.sort_unstable();
            !targets.is_empty() && points_at(tiff, end - tiff.bytes.len(), &targets, &trailer)
        })
}

/// Where JPEGs start in a part of `file`. Minolta and Sony spoil the first byte of theirs.
fn picture_starts(file: &[u8], part: Range<usize>) -> impl Iterator<Item = usize> {
    let is_start = |bytes: &[u8]| matches!(bytes, [_, 0xD8, 0xFF, 0xC4 | 0xDB | 0xE0..=0xEF]);
    (part.start..)
        .zip(file[part].windows(4))
        .filter_map(move |(at, bytes)| is_start(bytes).then_some(at))
}

/// Whether `tiff`, which stands at `start`, has a number that leads to one of the sorted `targets`,
/// or a directory entry that leads into `trailer`.
fn points_at(tiff: Tiff<'_>, start: usize, targets: &[usize], trailer: &Range<usize>) -> bool {
    let note = exif::maker_note(tiff).filter(|note| note.start < tiff.bytes.len());
    let mut bases = Vec::from([0, start]);
    bases.extend((note.iter()).flat_map(|note| NOTE_BASES.map(|skip| start + note.start + skip)));
    let places = |offset: usize| bases.iter().map(move |base| base.saturating_add(offset));
    let leads_into_trailer = |field: Field| {
        let len = match (field.kind, field.range()) {
            (Field::LONG, None) if OFFSET_TAGS.contains(&field.tag) => 1,
            (_, Some(range)) if range.len() >= MIN_VALUE_LEN => range.len(),
            _ => return false,
        };
        places(field.value).any(|at| trailer.contains(&at) && len <= trailer.end - at)
    };
    let is_target = |offset| places(offset).any(|at| targets.binary_search(&at).is_ok());
    in_both_orders(tiff.bytes).into_iter().any(|tiff| {
        (0..tiff.bytes.len()).any(|at| {
            tiff.read(at, 4).is_some_and(is_target)
                || tiff.field_at(at).is_some_and(leads_into_trailer)
        })
    })
}

fn refers_to_itself(file: &[u8], trailer: Range<usize>) -> bool {
    let holds = |at: usize, bytes: &[u8; 4]| file.get(at..).is_some_and(|f| f.starts_with(bytes));
    trailer.into_iter().any(|at| {
        (SELF_REFERENCES.iter()).any(|&(signature, distance, found, skip)| {
            let leads_there = |numbers: Tiff<'_>| {
                let offset = numbers.read(at + distance, 4);
                offset.is_some_and(|offset| holds(offset.saturating_add(skip), found))
            };
            holds(at, signature) && in_both_orders(file).into_iter().any(leads_there)
        })
    })
}

fn in_both_orders(bytes: &[u8]) -> [Tiff<'_>; 2] {
    [false, true].map(|is_big_endian| Tiff {
        bytes,
        is_big_endian,
    })
}
