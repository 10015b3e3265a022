//! The layout of a layer: which parts it has, and where their bytes go.

use std::ops::Range;

use super::MAX_DEPTH;
use crate::{Error, picture_codec::Sections, side_bytes, varint};

/// How a part is coded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Samples,
    Lossless,
    Tiles,
    Deflate,
    /// The same bytes as elsewhere in the layer.
    Copy,
}

const METHODS: [(Method, &str); 5] = [
    (Method::Samples, "samples"),
    (Method::Lossless, "lossless JPEG or JPEG-LS"),
    (Method::Tiles, "JPEG tiles"),
    (Method::Deflate, "Deflate"),
    (Method::Copy, "repeated frame"),
];

/// Where a part was found. Only reports use it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Bare,
    Pnm,
    Dicom,
    Tiff,
    Zip,
    Gzip,
    Pdf,
}

const SOURCES: [&str; 7] = ["", "PNM", "DICOM", "TIFF", "ZIP", "gzip", "PDF"];

/// The first byte of the rest.
pub(super) const BYTES: u8 = 0;
pub(super) const JPEG: u8 = 1;

/// Tiles may share their bytes, so the parts of a layer can add up to more than it.
pub(super) const MAX_COVER: usize = 2;

/// An extent takes 16 bytes of memory, so this keeps an index smaller than its layer of `len` bytes.
pub(super) fn max_extents(len: usize) -> usize {
    1024 + len / 64
}

/// One part, with a payload that is owned or borrowed.
pub(super) struct Entry<P> {
    pub(super) method: Method,
    pub(super) source: u8,
    /// The places that its bytes fill, in their order.
    pub(super) extents: Vec<Range<usize>>,
    pub(super) payload: P,
}

impl<P: AsRef<[u8]>> Entry<P> {
    pub(super) fn len(&self) -> usize {
        self.extents.iter().map(Range::len).sum()
    }

    /// `position` is where the extent before ended.
    pub(super) fn write(&self, position: &mut usize, index: &mut Vec<u8>) {
        index.extend([self.method as u8, self.source]);
        varint::write_all(index, [self.payload.as_ref().len(), self.extents.len()]);
        for extent in &self.extents {
            // The lowest bit is the sign.
            let step = 2 * extent.start.abs_diff(*position) + usize::from(extent.start < *position);
            varint::write_all(index, [step, extent.len()]);
            *position = extent.end;
        }
    }
}

pub(super) struct Layer<'a> {
    pub(super) entries: Vec<Entry<&'a [u8]>>,
    pub(super) rest: &'a [u8],
}

impl<'a> Layer<'a> {
    /// Reads the layer for `len` bytes.
    pub(super) fn parse(mut input: &'a [u8], len: usize) -> Result<Self, Error> {
        let mut room = len.saturating_mul(MAX_COVER);
        let index = side_bytes::decode(&mut input, room)?;
        let rest = varint::read_bytes(&mut input)?;
        let (index, mut entries, mut position) = (&mut &index[..], Vec::new(), 0_usize);
        let mut spare_extents = max_extents(len);
        let misplaced = || Error::damaged("a part lies outside its frame");
        while !index.is_empty() {
            let method = METHODS.get(usize::from(varint::read_byte(index)?));
            let (method, source) = (
                method
                    .ok_or_else(|| Error::damaged("unknown kind of part"))?
                    .0,
                varint::read_byte(index)?,
            );
            let [payload_len, count] = varint::read_all(index)?;
            let mut extents = Vec::new();
            spare_extents = (spare_extents
                .checked_sub(count)
                .filter(|_| count > 0 && payload_len > 0))
            .ok_or_else(|| Error::damaged("a part is empty or in too many places"))?;
            for _ in 0..count {
                let [step, extent_len] = varint::read_all(index)?;
                let start = if step % 2 == 0 {
                    position.checked_add(step / 2)
                } else {
                    position.checked_sub(step / 2)
                };
                let start = start.filter(|&start| {
                    start < len && (1..=room.min(len - start)).contains(&extent_len)
                });
                position = start.ok_or_else(misplaced)? + extent_len;
                extents.push(position - extent_len..position);
                room -= extent_len;
            }
            entries.push(Entry {
                method,
                source,
                extents,
                payload: varint::take(&mut input, payload_len)?,
            });
        }
        match input {
            [] => Ok(Self { entries, rest }),
            _ => Err(Error::damaged("bytes belong to no part")),
        }
    }
}

/// The stretches of `len` bytes that no part covers.
pub(super) fn gaps<P>(entries: &[Entry<P>], len: usize) -> Vec<Range<usize>> {
    let mut extents: Vec<_> = entries
        .iter()
        .flat_map(|entry| entry.extents.iter().cloned())
        .collect();
    extents.sort_by_key(|extent| extent.start);
    let (mut gaps, mut covered) = (Vec::new(), 0);
    for extent in extents.into_iter().chain(std::iter::once(len..len)) {
        gaps.extend((covered < extent.start).then_some(covered..extent.start));
        covered = extent.end.max(covered);
    }
    gaps
}

/// The length of a Deflate part's plain bytes, its tokens, and the layer of those bytes.
pub(super) fn open_deflate(
    mut payload: &[u8],
    depth: usize,
) -> Result<(usize, &[u8], &[u8]), Error> {
    if depth >= MAX_DEPTH {
        return Err(Error::damaged("Deflate streams are nested too deeply"));
    }
    Ok((
        varint::read_len(&mut payload, u32::MAX as usize / 2)?,
        varint::read_bytes(&mut payload)?,
        payload,
    ))
}

pub(super) fn sections(payload: &[u8]) -> Result<Sections, Error> {
    let mut input = payload;
    side_bytes::skip(&mut input)?;
    let index_len = payload.len() - input.len();
    varint::read_bytes(&mut input)?;
    Ok(vec![
        ("index of parts", index_len),
        ("around the parts", payload.len() - index_len - input.len()),
        ("parts", input.len()),
    ])
}

/// Something that was found inside a file, or what was left around such things.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// How many Deflate streams it lies inside. It follows the innermost of them in the list.
    pub depth: usize,
    /// The format that led to it, such as `"DICOM"`, or `""` if none did.
    pub source: &'static str,
    /// What it is, such as `"samples"`.
    pub content: &'static str,
    /// Where its first byte is, in its frame or in the plain bytes of its stream.
    pub offset: usize,
    /// Its bytes in the original.
    pub original_len: usize,
    /// Its bytes in the frame, with those of the parts inside it.
    pub compressed_len: usize,
}

/// Lists the parts of a payload for `len` bytes. Inner layers may have `room` bytes together.
pub(crate) fn parts(payload: &[u8], len: usize, mut room: usize) -> Result<Vec<Part>, Error> {
    let mut parts = Vec::new();
    list(payload, len, 0, &mut room, &mut parts).map(|()| parts)
}

fn list(
    payload: &[u8],
    len: usize,
    depth: usize,
    room: &mut usize,
    parts: &mut Vec<Part>,
) -> Result<(), Error> {
    let layer = Layer::parse(payload, len)?;
    for entry in &layer.entries {
        parts.push(Part {
            depth,
            source: SOURCES.get(usize::from(entry.source)).unwrap_or(&""),
            content: METHODS[entry.method as usize].1,
            offset: entry.extents[0].start,
            original_len: entry.len(),
            compressed_len: entry.payload.len(),
        });
        if entry.method == Method::Deflate {
            let (plain_len, _, inner) = open_deflate(entry.payload, depth)?;
            *room = room
                .checked_sub(plain_len)
                .ok_or_else(|| Error::damaged("Deflate streams hold more than a frame may"))?;
            list(inner, plain_len, depth + 1, room, parts)?;
        }
    }
    let gaps = gaps(&layer.entries, len);
    parts.extend(gaps.first().map(|first| Part {
        depth,
        source: "",
        content: if layer.rest.first() == Some(&JPEG) {
            "JPEG"
        } else {
            "other bytes"
        },
        offset: first.start,
        original_len: gaps.iter().map(Range::len).sum(),
        compressed_len: layer.rest.len(),
    }));
    Ok(())
}
