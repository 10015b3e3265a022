//! The index: where each picture's bytes go, and how it is cut into parts.

use std::ops::Range;

use super::model::Part;
use crate::{Error, varint};

/// One picture.
pub(super) struct Entry<'a> {
    /// The offset in the output of its first byte.
    pub(super) start: usize,
    /// Where other bytes interrupt it: the length of its piece before them, and theirs.
    pub(super) breaks: Vec<(usize, usize)>,
    pub(super) parts: Vec<PartEntry<'a>>,
    /// If it has no parts, the number of the earlier picture whose scans it repeats.
    pub(super) original: Option<usize>,
}

pub(super) struct PartEntry<'a> {
    pub(super) rows: Range<usize>,
    pub(super) side_data: &'a [u8],
    pub(super) coefficients: &'a [u8],
}

impl<'a> Entry<'a> {
    pub(super) fn new(pieces: &[Range<usize>], parts: &'a [Part], original: Option<usize>) -> Self {
        let mut row = 0;
        let entry = |part: &'a Part| {
            row += part.rows;
            PartEntry {
                rows: row - part.rows..row,
                side_data: &part.side_data,
                coefficients: &part.coefficients,
            }
        };
        let interruption = |pair: &[Range<usize>]| (pair[0].len(), pair[1].start - pair[0].end);
        Self {
            start: pieces[0].start,
            breaks: pieces.windows(2).map(interruption).collect(),
            parts: parts.iter().map(entry).collect(),
            original,
        }
    }
}

/// More than the index for `len` bytes can be: side data takes at most a few bytes for each bit.
pub(crate) fn max_len(len: usize) -> usize {
    len.saturating_mul(64).saturating_add(1 << 16)
}

pub(super) fn write(entries: &[Entry<'_>]) -> Vec<u8> {
    let (mut output, mut previous) = (Vec::new(), 0);
    let put = |output: &mut Vec<u8>, number: usize| varint::write(output, number as u64);
    for entry in entries {
        put(&mut output, entry.start - previous);
        previous = entry.start;
        put(&mut output, entry.breaks.len());
        for &(piece, gap) in &entry.breaks {
            put(&mut output, piece);
            put(&mut output, gap);
        }
        put(&mut output, entry.parts.len());
        if let Some(original) = entry.original {
            put(&mut output, original);
        }
        for part in &entry.parts {
            put(&mut output, part.rows.len());
            put(&mut output, part.coefficients.len());
            varint::write_bytes(&mut output, part.side_data);
        }
    }
    output
}

/// Shares `coefficients` out among the parts. No offset is past `len`.
pub(super) fn read<'a>(
    mut input: &'a [u8],
    mut coefficients: &'a [u8],
    len: usize,
) -> Result<Vec<Entry<'a>>, Error> {
    let (mut entries, mut start, mut items) = (Vec::new(), 0, 0);
    while !input.is_empty() {
        start += varint::read_len(&mut input, len - start)?;
        let breaks = read_breaks(&mut input, len - start)?;
        let parts = read_parts(&mut input, &mut coefficients)?;
        let original = parts
            .is_empty()
            .then(|| read_original(&mut input, &entries))
            .transpose()?;
        // An index may be far longer than the output, but all that it lists takes up a byte of
        // the output or of the payload, which is shorter.
        items += 1 + breaks.len() + parts.len();
        if items / 2 > len {
            return Err(Error::damaged(
                "an index lists more than its frame can hold",
            ));
        }
        entries.push(Entry {
            start,
            breaks,
            parts,
            original,
        });
    }
    match coefficients {
        [] => Ok(entries),
        _ => Err(Error::damaged("coefficients belong to no picture")),
    }
}

fn read_breaks(input: &mut &[u8], mut room: usize) -> Result<Vec<(usize, usize)>, Error> {
    let count = varint::read_len(input, room / 3)?;
    let mut next = || varint::read_len(input, room).inspect(|len| room -= len);
    (0..count).map(|_| Ok((next()?, next()?))).collect()
}

fn read_parts<'a>(
    input: &mut &'a [u8],
    coefficients: &mut &'a [u8],
) -> Result<Vec<PartEntry<'a>>, Error> {
    /// The rows of MCUs in the tallest frame.
    const MAX_ROWS: usize = 8192;
    let (mut parts, mut row) = (Vec::new(), 0);
    for _ in 0..varint::read_len(input, MAX_ROWS)? {
        let rows = row..row + varint::read_len(input, MAX_ROWS - row)?;
        let len = varint::read_len(input, coefficients.len())?;
        if rows.is_empty() {
            return Err(Error::damaged("a part has no rows"));
        }
        row = rows.end;
        parts.push(PartEntry {
            rows,
            coefficients: varint::take(coefficients, len)?,
            side_data: varint::read_bytes(input)?,
        });
    }
    Ok(parts)
}

fn read_original(input: &mut &[u8], earlier: &[Entry<'_>]) -> Result<usize, Error> {
    let number = varint::read_len(input, earlier.len())?;
    match earlier.get(number) {
        Some(entry) if !entry.parts.is_empty() => Ok(number),
        _ => Err(Error::damaged("a picture repeats one that is not there")),
    }
}
