//! A lossless JPEG picture: its samples, and the file with its coded data cut out.
//!
//! The scans are written again from the samples and the file's own tables. Where a scan ends
//! differently, in its padding for example, that ending is stored.

use ec_image_models::pixels::Size;
use ec_jpeg_entropy::lossless::Structure;
use ec_jpeg_entropy::{Frame, Segments};

use super::{decode_planes, encode_planes, samples, too_large};
use crate::{
    Error, Limits, Options,
    allowance::Allowance,
    error::{Excess, Passed},
    side_bytes, varint,
};

/// A scan may have this many bytes that its samples do not explain.
const MAX_ENDING: usize = 4096;

/// Room for the samples at three bits more than their precision, and for metadata.
pub(super) fn extent(head: &[u8]) -> Option<u64> {
    let segment = Segments::new(head)
        .ok()?
        .find(|segment| segment.marker().is_sof())?;
    let mut frame = Frame::parse(&segment).ok()?;
    if frame.height == 0 {
        // It is given at the end, so take the picture for a tall one.
        frame.height = frame.width.saturating_mul(2);
    }
    Some(samples(&sizes(&frame)) * u64::from(frame.precision + 3) / 8 + head.len() as u64)
}

fn sizes(frame: &Frame) -> Vec<Size> {
    (0..frame.components.len())
        .map(|index| frame.samples(index))
        .collect()
}

/// Enlarges the frame of a single scan to whole MCUs, so that the samples that fill them are kept.
fn parse(file: &[u8], limits: &Limits) -> Result<Structure, ec_jpeg_entropy::Error> {
    let mut structure = Structure::parse(file, &limits.jpeg)?;
    let frame = &mut structure.frame;
    if structure.scans.len() == 1 && frame.components.len() > 1 {
        let (h, v) = frame
            .components
            .iter()
            .fold((1, 1), |(h, v), c| (c.h.max(h), c.v.max(v)));
        let whole = |len: u16, unit: u8| len.checked_next_multiple_of(unit.into()).unwrap_or(len);
        (frame.width, frame.height) = (whole(frame.width, h), whole(frame.height, v));
    }
    Ok(structure)
}

/// Appends the section, and returns the picture's length.
pub(super) fn encode(
    input: &[u8],
    options: &Options,
    passed: &mut Passed,
    output: &mut Vec<u8>,
) -> Option<usize> {
    let mut note = |error| passed.extend(Excess::of_jpeg(&error));
    let mut structure = parse(input, &options.limits).map_err(&mut note).ok()?;
    let planes = structure.decode_planes(input).map_err(note).ok()?;
    let (mut skeleton, mut endings, mut position) = (Vec::new(), Vec::new(), 0);
    for scan in &mut structure.scans {
        skeleton.extend_from_slice(&input[position..scan.data.start]);
        position = scan.data.end;
        let original = &input[scan.data.clone()];
        let kept = [false, true].into_iter().find_map(|wraps_early| {
            let mut written = Vec::new();
            scan.wraps_early = wraps_early;
            scan.encode(&structure.frame, &planes, &mut written).ok()?;
            let kept = written
                .iter()
                .zip(original)
                .take_while(|(a, b)| a == b)
                .count();
            (original.len() - kept <= MAX_ENDING.min(original.len() / 8 + 8)).then_some(kept)
        })?;
        endings.push(u8::from(scan.wraps_early));
        varint::write(&mut endings, kept as u64);
        varint::write_bytes(&mut endings, &original[kept..]);
    }
    skeleton.extend_from_slice(&input[position..structure.end]);
    side_bytes::encode(&skeleton, options.level, output);
    encode_planes(planes, &sizes(&structure.frame), options.level, output);
    output.extend(endings);
    Some(structure.end)
}

pub(super) fn decode(
    input: &mut &[u8],
    room: usize,
    allowance: &Allowance,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let skeleton = side_bytes::decode(input, room)?;
    let Structure { frame, scans, .. } =
        parse(&skeleton, &allowance.limits).map_err(Error::from_jpeg)?;
    let sizes = sizes(&frame);
    allowance.spend(samples(&sizes))?;
    let planes = decode_planes(input, &sizes)?;
    let (start, mut position) = (output.len(), 0);
    for mut scan in scans {
        output.extend_from_slice(&skeleton[position..scan.data.start]);
        position = scan.data.start;
        scan.wraps_early = varint::read_byte(input)? != 0;
        let before = output.len();
        scan.encode(&frame, &planes, output)
            .map_err(Error::damaged)?;
        output.truncate(before + varint::read_len(input, output.len() - before)?);
        output.extend_from_slice(varint::read_bytes(input)?);
        if output.len() - start > room {
            return Err(too_large());
        }
    }
    output.extend_from_slice(&skeleton[position..]);
    Ok(())
}
