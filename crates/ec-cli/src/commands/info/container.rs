//! An `.ec` file, from its frame headers.

use std::io::Read;

use ec_pack::{Codec, Error, Frames, Limits};

use super::Shares;
use crate::lesson::sheet::{Cell, Sheet};

/// The frames of one codec.
struct Group {
    codec: Codec,
    id: u8,
    frames: u64,
    original_bytes: u64,
    compressed_bytes: u64,
}

pub(super) fn describe(source: impl Read, limits: &Limits, sheet: &mut Sheet) -> Result<(), Error> {
    let (mut groups, mut shares, mut streams) = (Vec::<Group>::new(), Shares::default(), 0);
    for frame in Frames::new(source, limits) {
        let frame = frame?;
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
    sheet.fact_with(
        "format",
        Cell::text("ec"),
        "(not decoded; `ec-cli test` checks it)",
    );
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
    shares.show(sheet);
    Ok(())
}
