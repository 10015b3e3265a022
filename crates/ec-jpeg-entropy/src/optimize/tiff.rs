//! Reading the TIFF directories that Exif and MPF segments are made of.

use core::ops::Range;

/// A tag and a type of 2 bytes each, then a count and a value of 4 bytes each.
pub(super) const FIELD_LEN: usize = 12;

/// Bytes from a TIFF header on. Offsets count from that header.
#[derive(Clone, Copy)]
pub(super) struct Tiff<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) is_big_endian: bool,
}

/// One entry of a directory.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) tag: usize,
    pub(super) kind: usize,
    pub(super) count: usize,
    /// The value if it is one number, and otherwise its offset.
    pub(super) value: usize,
}

impl Field {
    pub(super) const SHORT: usize = 3;
    pub(super) const LONG: usize = 4;
    pub(super) const UNDEFINED: usize = 7;

    /// Where the value lies, if it is too long to stand in the entry.
    pub(super) fn range(&self) -> Option<Range<usize>> {
        // The bytes in one value of each TIFF type, from BYTE (1) to IFD (13).
        let unit = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4].get(self.kind)?;
        let len = self.count.checked_mul(*unit).filter(|&len| len > 4)?;
        Some(self.value..self.value.checked_add(len)?)
    }
}

impl<'a> Tiff<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            is_big_endian: bytes.starts_with(b"MM"),
        }
    }

    pub(super) fn first_directory(self) -> Option<usize> {
        self.read(4, 4)
    }

    /// Where the offset of the directory after this one stands.
    pub(super) fn link(self, directory: usize) -> Option<usize> {
        Some(self.read(directory, 2)? * FIELD_LEN + directory + 2)
    }

    pub(super) fn fields(self, directory: usize) -> impl Iterator<Item = Field> + use<'a> {
        let count = self.read(directory, 2).unwrap_or(0);
        (0..count).map_while(move |n| self.field_at(directory + 2 + n * FIELD_LEN))
    }

    pub(super) fn find(self, directory: usize, tag: usize) -> Option<Field> {
        self.fields(directory).find(|field| field.tag == tag)
    }

    pub(super) fn field_at(self, at: usize) -> Option<Field> {
        let (kind, count) = (self.read(at + 2, 2)?, self.read(at + 4, 4)?);
        let is_short = (kind, count) == (Field::SHORT, 1);
        Some(Field {
            tag: self.read(at, 2)?,
            kind,
            count,
            value: self.read(at + 8, if is_short { 2 } else { 4 })?,
        })
    }

    pub(super) fn read(self, at: usize, len: usize) -> Option<usize> {
        let bytes = self.bytes.get(at..)?.get(..len)?.iter();
        let append = |number: usize, &byte: &u8| number << 8 | usize::from(byte);
        Some(if self.is_big_endian {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        })
    }

    pub(super) fn encode(self, number: u32) -> [u8; 4] {
        if self.is_big_endian {
            number.to_be_bytes()
        } else {
            number.to_le_bytes()
        }
    }
}
