//! The `jpeg` codec: which bytes of a file go through the coefficient model, and why not the rest.
//!
//! Every picture in the input, be it the main one, a thumbnail or a frame of Motion JPEG, is taken
//! apart into headers, coefficients and side data. The other bytes are coded as bytes.

pub(crate) mod budget;
pub(crate) mod extent;
mod index;
mod inspect;
pub(crate) mod model;
mod restore;
mod salvage;
mod search;
pub(crate) mod stream;
#[cfg(test)]
mod tests;

use ec_image_models::coefficients;
use rayon::prelude::*;

pub use inspect::{Modelled, Picture, inspect};

use self::index::Entry;
pub(crate) use self::index::max_len as max_index_len;
use crate::picture_codec::{PictureCodec, Sections};
use crate::{Codec, Error, Level, Options, allowance::Allowance, error::Passed, varint};

pub(crate) const CODEC: PictureCodec = PictureCodec {
    id: 8,
    name: Codec::Jpeg,
    decode,
    sections,
};

/// The levels by their number in a payload.
const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Max];

pub(crate) fn level_number(level: Level) -> u8 {
    LEVELS.iter().take_while(|&&other| other != level).count() as u8
}

pub(crate) fn read_level(input: &mut &[u8]) -> Result<Level, Error> {
    let level = LEVELS.get(usize::from(varint::read_byte(input)?));
    level
        .copied()
        .ok_or_else(|| Error::damaged("unknown JPEG model"))
}

/// Appends the payload for `input`, unless it holds no picture that can be modelled.
pub(crate) fn encode(
    input: &[u8],
    options: &Options,
    passed: &mut Passed,
    output: &mut Vec<u8>,
) -> bool {
    let part_count = |scan_bytes| {
        (options.jpeg_parts)
            .unwrap_or_else(|| coefficients::part_count(options.level.into(), scan_bytes))
    };
    let search = search::find(input, &options.limits.jpeg);
    passed.extend(search.passed);
    let pictures = search.pictures;
    if pictures.is_empty() {
        return false;
    }
    let (start, _busy) = (output.len(), model::Busy::new());
    write_payload(input, &pictures, options, &part_count, output);
    // A test pattern may repeat in a way that the model does not see, and is quick to try as bytes.
    if options.level > Level::Fast && stream::is_repetitive(input) {
        let mut as_bytes = Vec::new();
        write_payload(input, &[], options, &part_count, &mut as_bytes);
        if 2 * as_bytes.len() < output.len() - start {
            output.splice(start.., as_bytes);
        }
    }
    true
}

fn write_payload(
    input: &[u8],
    pictures: &[search::Found<'_>],
    options: &Options,
    part_count: &(impl Fn(usize) -> usize + Sync),
    output: &mut Vec<u8>,
) {
    let (level, originals) = (options.level, search::originals(input, pictures));
    let (parts, (headers, others)) = rayon::join(
        || -> Vec<_> {
            let encode = |(picture, original): (_, &Option<usize>)| match original {
                Some(_) => Vec::new(),
                None => model::encode(picture, options, part_count),
            };
            pictures.par_iter().zip(&originals).map(encode).collect()
        },
        || {
            let headers: Vec<u8> = pictures.iter().flat_map(|p| p.headers(input)).collect();
            let others = search::other_bytes(input, pictures);
            (
                stream::encode(&headers, level),
                stream::encode(&others, level),
            )
        },
    );
    let entries: Vec<Entry> = (pictures.iter().zip(&parts).zip(originals))
        .map(|((picture, parts), original)| Entry::new(&picture.pieces, parts, original))
        .collect();
    output.push(level_number(level));
    output.extend(headers);
    output.extend(stream::encode(&index::write(&entries), level));
    output.extend(others);
    for part in parts.iter().flatten() {
        output.extend(&part.coefficients);
    }
}

/// A payload cut into its sections, none of them decoded.
struct Payload<'a> {
    level: Level,
    headers: stream::Coded<'a>,
    index: stream::Coded<'a>,
    others: stream::Coded<'a>,
    coefficients: &'a [u8],
}

impl<'a> Payload<'a> {
    fn parse(mut input: &'a [u8]) -> Result<Self, Error> {
        Ok(Self {
            level: read_level(&mut input)?,
            headers: stream::Coded::parse(&mut input)?,
            index: stream::Coded::parse(&mut input)?,
            others: stream::Coded::parse(&mut input)?,
            coefficients: input,
        })
    }
}

/// Appends the `len` bytes that `payload` stands for.
pub(crate) fn decode(
    payload: &[u8],
    len: usize,
    allowance: &Allowance,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let payload = Payload::parse(payload)?;
    let headers = payload.headers.decode(len)?;
    let index = payload.index.decode(index::max_len(len))?;
    let entries = index::read(&index, payload.coefficients, len)?;
    let restorer = restore::Restorer::new(payload.level, len, allowance);
    let (pictures, others) = rayon::join(
        || restorer.pictures(&headers, &entries),
        || payload.others.decode(len),
    );
    restore::assemble(&entries, &pictures?, &others?, len, output)
}

/// Where the bytes of `payload` go.
fn sections(payload: &[u8]) -> Result<Sections, Error> {
    let parts = Payload::parse(payload)?;
    Ok(vec![
        ("JPEG headers", 1 + parts.headers.coded_len()),
        ("index and side data", parts.index.coded_len()),
        ("metadata and other bytes", parts.others.coded_len()),
        ("coefficients", parts.coefficients.len()),
    ])
}
