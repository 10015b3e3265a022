//! An `.ec` file, from its frame headers.

use std::fs::File;
use std::io::{Read, Seek};

use ec_pack::{Codec, Error, Frames, Limits, Options, wrapper::Part};

use super::{MAX_ROWS, Shares};
use crate::lesson::sheet::{Cell, Sheet};

/// The frames of one codec.
struct Group {
    codec: Codec,
    id: u8,
    frames: u64,
    original_bytes: u64,
    compressed_bytes: u64,
}

fn part_row(part: &Part, frame_offset: u64) -> Vec<Cell> {
    let offset = part.offset as u64 + if part.depth == 0 { frame_offset } else { 0 };
    vec![
        Cell::text(part.content),
        Cell::text(part.source),
        Cell::count(part.depth),
        Cell::Integer(offset.into()),
        Cell::count(part.original_len),
        Cell::count(part.compressed_len),
        Cell::Share(1.0 - part.compressed_len as f64 / part.original_len as f64),
    ]
}

/// Compresses a file that is not an `.ec` file, to see what is in it. `None` if no wrapper is.
pub(super) fn try_out(source: impl Read + Send, limits: &Limits) -> Result<Option<File>, Error> {
    let options = Options::default().limits(limits.clone()).verify(false);
    let mut spool = tempfile::tempfile().map_err(Error::Write)?;
    ec_pack::compress_stream(source, &spool, &options)?;
    spool.rewind().map_err(Error::Read)?;
    let has_parts = Frames::new(&spool, limits)
        .flatten()
        .any(|frame| frame.codec() == Codec::Wrapper);
    spool.rewind().map_err(Error::Read)?;
    Ok(has_parts.then_some(spool))
}

/// `is_original` says that the frames are those of [`try_out`].
pub(super) fn describe(
    source: impl Read,
    is_original: bool,
    limits: &Limits,
    sheet: &mut Sheet,
) -> Result<(), Error> {
    let (mut groups, mut shares, mut streams) = (Vec::<Group>::new(), Shares::default(), 0);
    let (mut parts, mut part_count, mut offset) = (Vec::new(), 0, 0);
    for frame in Frames::new(source, limits) {
        let frame = frame?;
        let found = frame.parts()?;
        part_count += found.len();
        let shown = found.iter().take(MAX_ROWS - parts.len());
        parts.extend(shown.map(|part| part_row(part, offset)));
        offset += frame.original_len() as u64;
        let index = groups.iter().position(|group| group.id == frame.codec_id());
        let index = index.unwrap_or_else(|| {
            groups.push(Group {
                codec: frame.codec(),
                id: frame.codec_id(),
                frames: 0,
                original_bytes: 0,
                compressed_bytes: 0,
            });
            groups.len() - 1
        });
        let group = &mut groups[index];
        group.frames += 1;
        group.original_bytes += frame.original_len() as u64;
        group.compressed_bytes += frame.compressed_len() as u64;
        streams += usize::from(frame.is_last());
        for (name, len) in frame.sections()? {
            shares.add(name, len as u64);
        }
    }

    let original: u64 = groups.iter().map(|group| group.original_bytes).sum();
    let saved = 1.0 - shares.total() as f64 / original as f64;
    match is_original {
        true => sheet.fact_with(
            "format",
            Cell::text("wrapper"),
            "(as `ec-cli compress` would code it)",
        ),
        false => sheet.fact_with(
            "format",
            Cell::text("ec"),
            "(not decoded; `ec-cli test` checks it)",
        ),
    }
    sheet.fact("streams", Cell::count(streams));
    sheet.fact("original bytes", Cell::Integer(original.into()));
    sheet.fact("compressed bytes", Cell::Integer(shares.total().into()));
    sheet.fact(
        "saved",
        if original > 0 {
            Cell::Share(saved)
        } else {
            Cell::Empty
        },
    );
    let row = |group: &Group| {
        let numbers = [
            group.id.into(),
            group.frames,
            group.original_bytes,
            group.compressed_bytes,
        ];
        let numbers = numbers.map(|number| Cell::Integer(number.into()));
        [&[Cell::text(group.codec)], &numbers[..]].concat()
    };
    let columns = &[
        "codec",
        "id",
        "frames",
        "original bytes",
        "compressed bytes",
    ];
    sheet.table("codecs", columns, groups.iter().map(row));
    let columns = &[
        "part",
        "found in",
        "depth",
        "offset",
        "original bytes",
        "compressed bytes",
        "saved",
    ];
    let left_out = std::iter::repeat_n(Vec::new(), part_count - parts.len());
    super::limited_table(sheet, "parts", columns, parts.into_iter().chain(left_out));
    shares.show(sheet);
    Ok(())
}
