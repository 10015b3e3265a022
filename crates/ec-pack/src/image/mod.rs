//! The `image` codec: PNM and lossless JPEG files, given back byte for byte.
//!
//! A payload is a row of sections, each of which restores a stretch of the input. Those that hold
//! an image hand its samples to the pixel model, and the file's own syntax stays with the section.
//! The layout is in `docs/format/image.md`.

mod lossless_jpeg;
mod raster;
#[cfg(test)]
mod tests;
mod text;

use ec_jpeg_entropy::lossless;
use ec_lossless::pnm::{Header, Kind};

use crate::picture_codec::{Extent, Found, PictureCodec, Window};
use crate::{
    Codec, Error, Level, Limits, Options, allowance::Allowance, error::Passed, side_bytes, varint,
};

pub(crate) const CODEC: PictureCodec = PictureCodec {
    id: 9,
    name: Codec::Image,
    decode,
    sections: |payload| Ok(vec![("data", payload.len())]),
};

const MAX_PLANES: usize = 255;

// The first byte of a section.
const BYTES: u8 = 0;
const NARROW_RASTER: u8 = 1;
const WIDE_RASTER: u8 = 2;
const BIT_RASTER: u8 = 3;
const PLAIN_RASTER: u8 = 4;
const LOSSLESS_JPEG: u8 = 5;

/// After an image shorter than this, the rest goes to a byte coder: setting up a model for each
/// of many icons would take long and save nothing.
const MIN_IMAGE_IN_SERIES: usize = 1024;

pub(crate) fn find(window: Window, limits: &Limits) -> Option<Found> {
    let bytes = extent(&window.bytes[..window.piece_len.min(window.bytes.len())])?;
    let extent = match bytes > limits.max_frame_bytes as u64 {
        true => Extent::TooLarge,
        false => Extent::Ends(bytes as usize),
    };
    Some(Found { extent, bytes })
}

/// The length of the image that starts `head`, if this codec models it. Where the header does not
/// give the length, this is a generous guess.
fn extent(head: &[u8]) -> Option<u64> {
    if lossless::is_lossless(head) {
        return lossless_jpeg::extent(head);
    }
    let header = Header::parse(head).ok()?;
    let len = if header.plain {
        text::extent(&header)
    } else {
        header.raster_len()
    };
    len?.checked_add(header.raster_offset as u64)
}

/// Appends the payload for `input`, or returns false if that does not start with a whole image.
pub(crate) fn encode(
    input: &[u8],
    options: &Options,
    passed: &mut Passed,
    output: &mut Vec<u8>,
) -> bool {
    let (start, mut rest) = (output.len(), input);
    while let Some((section, len)) = encode_image(rest, options, passed) {
        output.extend(section);
        rest = &rest[len..];
        if len < MIN_IMAGE_IN_SERIES {
            break;
        }
    }
    let found = output.len() > start;
    if found && !rest.is_empty() {
        encode_bytes(rest, options.level, output);
    }
    found
}

/// The sections for the image that starts `input`, and that image's length.
fn encode_image(input: &[u8], options: &Options, passed: &mut Passed) -> Option<(Vec<u8>, usize)> {
    let mut output = Vec::new();
    if lossless::is_lossless(input) {
        output.push(LOSSLESS_JPEG);
        let len = lossless_jpeg::encode(input, options, passed, &mut output)?;
        return Some((output, len));
    }
    let header = Header::parse(input)
        .ok()
        .filter(|header| header.components <= MAX_PLANES)?;
    let (head, rest) = input.split_at(header.raster_offset);
    let level = options.level;
    encode_bytes(head, level, &mut output);
    if header.plain {
        output.push(PLAIN_RASTER);
        let len = text::encode(&header, rest, level, &mut output)?;
        return Some((output, head.len() + len));
    }
    let raster = rest.get(..usize::try_from(header.raster_len()?).ok()?)?;
    if header.kind == Kind::Pbm {
        output.push(BIT_RASTER);
        raster::encode_bits(&header, raster, level, &mut output);
    } else if header.max_value > 255 {
        output.push(WIDE_RASTER);
        raster::encode(&header, raster, u16::from_be_bytes, level, &mut output);
    } else {
        output.push(NARROW_RASTER);
        raster::encode(&header, raster, |[byte]| byte.into(), level, &mut output);
    }
    Some((output, head.len() + raster.len()))
}

fn encode_bytes(bytes: &[u8], level: Level, output: &mut Vec<u8>) {
    output.push(BYTES);
    side_bytes::encode(bytes, level, output);
}

/// Appends the bytes of `payload`, which may not be more than `len`.
fn decode(
    mut payload: &[u8],
    len: usize,
    allowance: &Allowance,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let (input, start) = (&mut payload, output.len());
    while !input.is_empty() {
        let room = len
            .checked_sub(output.len() - start)
            .ok_or_else(too_large)?;
        match varint::read_byte(input)? {
            BYTES => output.extend(side_bytes::decode(input, room)?),
            NARROW_RASTER => raster::decode(input, room, |sample| [sample as u8], output)?,
            WIDE_RASTER => raster::decode(input, room, u16::to_be_bytes, output)?,
            BIT_RASTER => raster::decode_bits(input, room, output)?,
            PLAIN_RASTER => text::decode(input, room, output)?,
            LOSSLESS_JPEG => lossless_jpeg::decode(input, room, allowance, output)?,
            _ => return Err(Error::damaged("an image has an unknown kind of section")),
        }
    }
    Ok(())
}

fn too_large() -> Error {
    Error::damaged("an image is empty or larger than its frame")
}

/// Reads `N` sizes, each at least 1, whose product may not exceed `max`.
fn read_sizes<const N: usize>(input: &mut &[u8], mut max: usize) -> Result<[usize; N], Error> {
    let mut sizes = [0; N];
    for size in &mut sizes {
        *size = varint::read_len(input, usize::MAX)?;
        max = max
            .checked_div(*size)
            .filter(|&rest| rest > 0)
            .ok_or_else(too_large)?;
    }
    Ok(sizes)
}
