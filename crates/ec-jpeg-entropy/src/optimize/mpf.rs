//! The index of a multi-picture file (CIPA DC-007), which says where the later pictures are.

use super::tiff::Tiff;
use crate::{Marker, Segment, Segments};

const ENTRIES_TAG: usize = 0xB002;
/// An entry is a picture's attributes, size and offset, of 4 bytes each, and two 2-byte numbers of
/// pictures that depend on it. The first picture's offset is 0.
const ENTRY_LEN: usize = 16;

/// Corrects the index in `new`, a rewritten first picture, so that what followed `old` can follow
/// it. Does nothing without an index, and stops where one is malformed.
pub(super) fn relocate(old: &[u8], new: &mut [u8]) -> Option<()> {
    let (old_start, index) = find(old)?;
    let (new_start, _) = find(new).filter(|(_, copy)| copy.bytes == index.bytes)?;
    // Offsets count from the index, so they change as its distance from the picture's end does.
    let (old_distance, new_distance) = (old.len() - old_start, new.len() - new_start);
    for (number, entry) in entries(index)?.enumerate() {
        let (size, offset) = (entry + 4, entry + 8);
        let (field, value) = match index.read(offset, 4)? {
            0 if number == 0 => (size, new.len()),
            far if far >= old_distance => (offset, (far - old_distance).checked_add(new_distance)?),
            _ => continue,
        };
        let bytes = index.encode(value.try_into().ok()?);
        new[new_start + field..][..4].copy_from_slice(&bytes);
    }
    Some(())
}

/// The index, if `segment` is one.
pub(super) fn index<'a>(segment: &Segment<'a>) -> Option<Tiff<'a>> {
    let tiff = segment.payload().strip_prefix(b"MPF\0")?;
    (segment.marker() == Marker::app(2)).then(|| Tiff::new(tiff))
}

/// The index of a picture, and where it starts.
fn find(picture: &[u8]) -> Option<(usize, Tiff<'_>)> {
    Segments::new(picture).ok()?.find_map(|segment| {
        index(&segment).map(|index| (segment.range().end - index.bytes.len(), index))
    })
}

/// Where each picture's entry starts.
fn entries(index: Tiff<'_>) -> Option<impl Iterator<Item = usize> + use<>> {
    let field = index.find(index.first_directory()?, ENTRIES_TAG)?;
    let entries = index.bytes.get(field.value..)?.get(..field.count)?;
    Some((0..entries.len() / ENTRY_LEN).map(move |n| field.value + n * ENTRY_LEN))
}
