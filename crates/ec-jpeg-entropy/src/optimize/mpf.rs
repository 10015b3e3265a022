//! The index of a multi-picture file (CIPA DC-007), which says where the later pictures are.

use crate::{Marker, Segments};

const SIGNATURE: &[u8] = b"MPF\0";
const ENTRIES_TAG: usize = 0xB002;
const FIELD_LEN: usize = 12;
const ENTRY_LEN: usize = 16;

/// Corrects the index in `new`, a rewritten first picture, so that what followed `old` can follow
/// it. Does nothing without an index, and stops where one is malformed.
pub(super) fn relocate(old: &[u8], new: &mut [u8]) -> Option<()> {
    let (old_start, index) = Index::find(old)?;
    let (new_start, _) = Index::find(new)?;
    // Offsets count from the index, so they change as its distance from the picture's end does.
    let (old_distance, new_distance) = (old.len() - old_start, new.len() - new_start);
    for (number, entry) in index.entries()?.enumerate() {
        let (size, offset) = (entry + 4, entry + 8);
        let (field, value) = match index.read(offset, 4)? {
            0 if number == 0 => (size, new.len()),
            far if far >= old_distance => (offset, (far - old_distance).checked_add(new_distance)?),
            _ => continue,
        };
        let bytes = index.to_bytes(value.try_into().ok()?);
        new[new_start + field..][..4].copy_from_slice(&bytes);
    }
    Some(())
}

/// A TIFF header and directory.
struct Index<'a>(&'a [u8]);

impl<'a> Index<'a> {
    /// The index of a picture, and where it starts.
    fn find(picture: &'a [u8]) -> Option<(usize, Self)> {
        let mut header = Segments::new(picture)
            .ok()?
            .take_while(|s| s.marker() != Marker::SOS);
        header.find_map(|segment| {
            let tiff = segment.payload().strip_prefix(SIGNATURE)?;
            let start = segment.range().end - tiff.len();
            (segment.marker() == Marker::app(2)).then_some((start, Self(tiff)))
        })
    }

    /// Where each picture's entry starts.
    fn entries(&self) -> Option<impl Iterator<Item = usize> + use<>> {
        let directory = self.read(4, 4)?;
        let mut fields = (0..self.read(directory, 2)?).map(|n| directory + 2 + n * FIELD_LEN);
        let field = fields.find(|&field| self.read(field, 2) == Some(ENTRIES_TAG))?;
        let (len, start) = (self.read(field + 4, 4)?, self.read(field + 8, 4)?);
        let entries = self.0.get(start..)?.get(..len)?;
        Some((0..entries.len() / ENTRY_LEN).map(move |n| start + n * ENTRY_LEN))
    }

    fn is_big_endian(&self) -> bool {
        self.0.starts_with(b"MM")
    }

    fn read(&self, at: usize, len: usize) -> Option<usize> {
        let bytes = self.0.get(at..)?.get(..len)?.iter();
        let append = |number: usize, &byte: &u8| number << 8 | usize::from(byte);
        Some(if self.is_big_endian() {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        })
    }

    fn to_bytes(&self, number: u32) -> [u8; 4] {
        if self.is_big_endian() {
            number.to_be_bytes()
        } else {
            number.to_le_bytes()
        }
    }
}
