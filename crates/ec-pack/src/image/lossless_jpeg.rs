//! The section for a lossless JPEG picture.

use ec_jpeg_entropy::{Frame, Segments};

use crate::lossless_scans::{self, Apart, Skeleton};
use crate::planes::{self, samples};
use crate::{Error, Options, allowance::Allowance, error::Passed, side_bytes};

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
    Some(
        samples(&lossless_scans::sizes(&frame)) * u64::from(frame.precision + 3) / 8
            + head.len() as u64,
    )
}

/// Appends the section, and returns the picture's length.
pub(super) fn encode(
    input: &[u8],
    options: &Options,
    passed: &mut Passed,
    output: &mut Vec<u8>,
) -> Option<usize> {
    let Apart {
        skeleton,
        sizes,
        planes,
        endings,
        len,
    } = Apart::new(input, &options.limits, passed)?;
    side_bytes::encode(&skeleton, options.level, output);
    planes::encode(planes, &sizes, options.level, output);
    output.extend(endings);
    Some(len)
}

pub(super) fn decode(
    input: &mut &[u8],
    room: usize,
    allowance: &Allowance,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let bytes = side_bytes::decode(input, room)?;
    let skeleton = Skeleton::parse(&bytes, &allowance.limits)?;
    allowance.spend(samples(&skeleton.sizes))?;
    let planes = planes::decode(input, &skeleton.sizes)?;
    let endings = skeleton.read_endings(input)?;
    skeleton.restore(planes, &endings, room, output)
}
