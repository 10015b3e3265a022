//! The top of a file: its boxes, and the samples that they lead to.

use alloc::vec::Vec;
use std::io::{Read, Seek, SeekFrom};

use super::boxes::{self, Atom, LONG_HEADER_LEN, Name};
use super::fragments::Walk;
use super::moves::Moves;
use super::tracks::{MAX_SAMPLES, Movie, Sample, Samples};
use super::{Error, rewrite};
use crate::Limits;

/// The longest box that is held in memory. An hour of video and sound has a `moov` of 3 MB.
const MAX_BOX_BYTES: u64 = 64 << 20;

/// A box that holds sizes or offsets, or an `mdat` box.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) name: Name,
    pub(super) offset: u64,
    pub(super) header_len: usize,
    pub(super) len: u64,
}

pub(super) struct Source<R> {
    pub(super) reader: R,
    pub(super) len: u64,
}

impl<R: Read + Seek> Source<R> {
    /// Fewer bytes than `len` come only from the end of the file.
    pub(super) fn read(&mut self, offset: u64, len: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = alloc::vec![0; len.min(self.len.saturating_sub(offset)) as usize];
        self.reader
            .seek(SeekFrom::Start(offset.min(self.len)))
            .map_err(Error::Read)?;
        self.reader.read_exact(&mut bytes).map_err(Error::Read)?;
        Ok(bytes)
    }

    pub(super) fn with_box<T>(
        &mut self,
        place: &Place,
        work: impl FnOnce(Atom) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if place.len > MAX_BOX_BYTES {
            return Err(Error::TooLarge("bytes in a box of tables", MAX_BOX_BYTES));
        }
        let bytes = self.read(place.offset, place.len)?;
        work(Atom::split_off(&mut &bytes[..]).ok_or(Error::Damaged(place.name))?)
    }

    /// Whatever follows the last box, such as a phone's trailer, is left as it is.
    fn places(&mut self) -> Result<Vec<Place>, Error> {
        let (mut places, mut offset) = (Vec::new(), 0);
        while let Some((name, header_len, len)) = boxes::header(
            &self.read(offset, LONG_HEADER_LEN as u64)?,
            self.len - offset,
        ) {
            let (place, is_whole) = (
                Place {
                    name,
                    offset,
                    header_len,
                    len,
                },
                len <= self.len - offset,
            );
            match &name {
                b"ssix" => return Err(Error::Unsupported("an index of sub-segments")),
                b"meta" if is_whole && self.with_box(&place, locates_items)? => {
                    return Err(Error::Unsupported("a file with still images, as in HEIF,"));
                }
                b"moov" | b"mdat" => places.push(place),
                _ if is_whole && rewrite::NAMES.contains(&&name) => places.push(place),
                _ => {}
            }
            if places.len() > MAX_SAMPLES {
                return Err(Error::TooLarge("boxes", MAX_SAMPLES as u64));
            }
            offset = offset.saturating_add(len).min(self.len);
        }
        Ok(places)
    }
}

/// Whether a `meta` box has an `iloc` box, whose offsets into the file would not be corrected.
fn locates_items(mut meta: Atom) -> Result<bool, Error> {
    Ok(meta
        .take(4)
        .and_then(|_| meta.find(b"iloc"))
        .is_ok_and(|found| found.is_some()))
}

pub(super) struct File {
    pub(super) places: Vec<Place>,
    pub(super) movie: Movie,
    /// The H.264 samples that start in the file, in its order.
    pub(super) samples: Vec<Sample>,
    /// Whether the tables list samples beyond its end.
    pub(super) is_cut: bool,
}

impl File {
    pub(super) fn open<R: Read + Seek>(
        mut reader: R,
        limits: &Limits,
    ) -> Result<(Self, Source<R>), Error> {
        let len = reader.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let mut source = Source { reader, len };
        let (places, mut samples) = (source.places()?, Samples::in_file_of(len));
        let named = |name: &'static Name| places.iter().filter(move |place| place.name == *name);
        let movie = match named(b"moov").collect::<Vec<_>>()[..] {
            [] => return Err(Error::Missing(*b"moov")),
            [moov] => source.with_box(moov, |moov| Movie::parse(moov, &mut samples))?,
            _ => return Err(Error::Unsupported("a file with several `moov` boxes")),
        };
        for place in named(b"moof") {
            let walk = Walk {
                movie: &movie,
                moves: &Moves::default(),
                samples: &mut samples,
                output: &mut Vec::new(),
            };
            source.with_box(place, |moof| walk.fragment(moof, place.offset))?;
        }
        let mut samples = samples.list;
        let is_cut = samples
            .iter()
            .any(|sample| sample.offset.saturating_add(sample.len.into()) > len);
        samples.retain(|sample| sample.len > 0 && sample.offset < len);
        samples.sort_unstable_by_key(|sample| sample.offset);
        let (mut boxes, mut end) = (places.iter().peekable(), 0);
        for sample in &samples {
            while boxes
                .next_if(|place| place.offset.saturating_add(place.len) <= sample.offset)
                .is_some()
            {}
            let data = boxes.peek().filter(|place| &place.name == b"mdat");
            let data = data.map_or(0..0, |place| {
                place.offset + place.header_len as u64..place.offset.saturating_add(place.len)
            });
            let start = sample.offset;
            if start < end.max(data.start) || start + u64::from(sample.len) > data.end {
                return Err(Error::Misplaced(start));
            }
            if sample.len as usize > limits.max_nal_bytes {
                return Err(crate::nal::too_long(limits).into());
            }
            end = start + u64::from(sample.len);
        }
        Ok((
            Self {
                places,
                movie,
                samples,
                is_cut,
            },
            source,
        ))
    }
}
