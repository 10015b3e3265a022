//! From headers, side data and coded coefficients back to the bytes of the file.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ec_image_models::coefficients::{self, STRIPE_MCU_ROWS};
use ec_jpeg_entropy::{Limits, Segments, Structure, Tables, exact};
use rayon::prelude::*;

use super::index::{Entry, PartEntry};
use super::{budget, model};
use crate::{Error, Level, allowance::Allowance, error::Excess};

/// A picture whose bytes are not joined yet.
pub(super) struct Restored<'a> {
    headers: &'a [u8],
    /// Where in `headers` each scan's data goes.
    scan_offsets: Vec<usize>,
    /// For each part, its bytes of each scan.
    parts: Vec<Vec<Vec<u8>>>,
}

impl Restored<'_> {
    /// Its bytes, in order, with the scans of `source`, which has as many.
    fn slices<'a>(&'a self, source: &'a Restored<'_>) -> Vec<&'a [u8]> {
        let (mut slices, mut start) = (Vec::new(), 0);
        for (scan, &offset) in self.scan_offsets.iter().enumerate() {
            slices.push(&self.headers[start..offset]);
            slices.extend(source.parts.iter().map(|part| &part[scan][..]));
            start = offset;
        }
        slices.push(&self.headers[start..]);
        slices
    }
}

pub(super) struct Restorer<'r> {
    level: Level,
    len: usize,
    limits: Limits,
    allowance: &'r Allowance,
    /// The scan bytes written by all parts, so that together they cannot pass `len` by much.
    written: AtomicUsize,
}

impl<'r> Restorer<'r> {
    /// Memory does not grow with a picture's height, so pixels are not limited here.
    pub(super) fn new(level: Level, len: usize, allowance: &'r Allowance) -> Self {
        let mut limits = allowance.limits.jpeg.clone();
        limits.max_pixels = u64::MAX;
        let written = AtomicUsize::new(0);
        Self {
            level,
            len,
            limits,
            allowance,
            written,
        }
    }

    pub(super) fn pictures<'a>(
        &self,
        mut headers: &'a [u8],
        entries: &[Entry<'_>],
    ) -> Result<Vec<Restored<'a>>, Error> {
        let mut jobs = Vec::new();
        for entry in entries {
            let last = Segments::without_data(headers)
                .map_err(Error::from_jpeg)?
                .last();
            let (own, rest) = headers.split_at(last.map_or(0, |segment| segment.range().end));
            jobs.push((own, entry));
            headers = rest;
        }
        if !headers.is_empty() {
            return Err(Error::damaged("headers belong to no picture"));
        }
        (jobs.into_par_iter())
            .map(|(headers, entry)| self.picture(headers, entry))
            .collect()
    }

    fn picture<'a>(&self, headers: &'a [u8], entry: &Entry<'_>) -> Result<Restored<'a>, Error> {
        let segments = Segments::without_data(headers).map_err(Error::from_jpeg)?;
        let structure = Structure::from_segments(segments, Tables::default(), &self.limits)
            .map_err(Error::from_jpeg)?;
        if let Some(limit) = budget::stripe_limit_passed(structure.frame(), &self.limits) {
            return Err(Excess::memory(limit).into());
        }
        let max_rows = budget::max_rows(&structure, self.len);
        if entry.parts.iter().any(|part| part.rows.end > max_rows) {
            return Err(Error::damaged("a picture has too many rows"));
        }
        budget::pay(&structure, &entry.parts, self.allowance)?;
        let parts = entry
            .parts
            .par_iter()
            .map(|part| self.part(&structure, part));
        Ok(Restored {
            headers,
            scan_offsets: structure
                .scans()
                .iter()
                .map(|scan| scan.range().start)
                .collect(),
            parts: parts.collect::<Result<_, _>>()?,
        })
    }

    fn part(&self, structure: &Structure<'_>, part: &PartEntry<'_>) -> Result<Vec<Vec<u8>>, Error> {
        let (frame, layout) = (structure.frame(), model::layout(structure));
        let mut encoder = exact::Encoder::new(structure, part.rows.start, part.side_data)
            .map_err(Error::from_jpeg)?;
        let mut decoder = coefficients::Decoder::new(self.level.into(), &layout, part.coefficients)
            .map_err(Error::damaged)?;
        let mut planes = budget::planes(frame, part.rows.len().min(STRIPE_MCU_ROWS));
        for top in part.rows.clone().step_by(STRIPE_MCU_ROWS) {
            let rows = STRIPE_MCU_ROWS.min(part.rows.end - top);
            let mut stripe: Vec<_> = (planes.iter_mut().enumerate())
                .map(|(index, plane)| {
                    &mut plane.blocks_mut()[..model::stripe_len(frame, index, rows)]
                })
                .collect();
            decoder.decode_stripe(&mut stripe).map_err(Error::damaged)?;
            let before = encoder.bytes_written();
            encoder
                .encode_rows(&planes, rows)
                .map_err(Error::from_jpeg)?;
            let added = encoder.bytes_written() - before;
            self.allowance.progress.add(added);
            if self.written.fetch_add(added, Relaxed) + added > self.len {
                return Err(Error::damaged("a frame decodes to the wrong length"));
            }
        }
        decoder.finish().map_err(Error::damaged)?;
        encoder.finish().map_err(Error::from_jpeg)
    }
}

/// Appends the pictures at their offsets, with `others` in the gaps.
pub(super) fn assemble(
    entries: &[Entry<'_>],
    pictures: &[Restored<'_>],
    mut others: &[u8],
    len: usize,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let (mut placed, mut total) = (Vec::new(), others.len());
    for (entry, picture) in entries.iter().zip(pictures) {
        let source = entry.original.map_or(picture, |number| &pictures[number]);
        if source.scan_offsets.len() != picture.scan_offsets.len() {
            return Err(Error::damaged("a picture repeats one with other scans"));
        }
        let slices = picture.slices(source);
        total += slices.iter().map(|slice| slice.len()).sum::<usize>();
        if total > len {
            return Err(Error::damaged("a frame decodes to the wrong length"));
        }
        place(entry, slices, &mut placed);
    }
    placed.sort_by_key(|(range, _)| range.start);
    output.reserve(total);
    let mut end = 0;
    for (range, bytes) in placed {
        let gap = range
            .start
            .checked_sub(end)
            .and_then(|len| others.split_off(..len));
        output.extend_from_slice(gap.ok_or_else(|| Error::damaged("a picture is out of place"))?);
        output.extend_from_slice(bytes);
        end = range.end;
    }
    output.extend_from_slice(others);
    Ok(())
}

/// Gives each of a picture's slices its range in the output, and splits those that a break is in.
fn place<'a>(entry: &Entry<'_>, slices: Vec<&'a [u8]>, placed: &mut Vec<(Range<usize>, &'a [u8])>) {
    let mut breaks = entry.breaks.iter().copied();
    let mut next_piece = || breaks.next().unwrap_or((usize::MAX, 0));
    let (mut offset, (mut room, mut gap)) = (entry.start, next_piece());
    for mut rest in slices {
        while !rest.is_empty() {
            let (head, tail) = rest.split_at(rest.len().min(room));
            placed.push((offset..offset + head.len(), head));
            (offset, room, rest) = (offset + head.len(), room - head.len(), tail);
            if room == 0 {
                offset += gap;
                (room, gap) = next_piece();
            }
        }
    }
}
