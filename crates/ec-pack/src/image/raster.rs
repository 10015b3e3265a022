//! The pixels of a raw PNM file.

use ec_image_models::bilevel;
use ec_lossless::Image;
use ec_lossless::pnm::Header;

use super::{MAX_PLANES, read_sizes};
use crate::{Error, Level, varint};

/// Codes samples of `N` bytes. They need not respect the header's maximum value.
pub(super) fn encode<const N: usize>(
    header: &Header,
    raster: &[u8],
    read: impl Fn([u8; N]) -> u16,
    level: Level,
    output: &mut Vec<u8>,
) {
    let plane = |index| {
        let pixels = raster.as_chunks().0.chunks_exact(header.components);
        pixels.map(|pixel| read(pixel[index])).collect()
    };
    encode_planes(
        header,
        (0..header.components).map(plane).collect(),
        level,
        output,
    );
}

pub(super) fn encode_planes(
    header: &Header,
    planes: Vec<Vec<u16>>,
    level: Level,
    output: &mut Vec<u8>,
) {
    varint::write_all(output, [header.width, header.height, header.components]);
    crate::planes::encode(
        planes,
        &vec![(header.width, header.height); header.components],
        level,
        output,
    );
}

pub(super) fn decode<const N: usize>(
    input: &mut &[u8],
    room: usize,
    write: impl Fn(u16) -> [u8; N],
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let samples = decode_image(input, room / N)?
        .to_interleaved(write)
        .map_err(Error::damaged)?;
    output.extend_from_slice(samples.as_flattened());
    Ok(())
}

/// Reads what [`encode_planes`] wrote.
pub(super) fn decode_image(input: &mut &[u8], max_samples: usize) -> Result<Image, Error> {
    let [width, height, components] = read_sizes(input, max_samples)?;
    if components > MAX_PLANES {
        return Err(Error::damaged("an image has too many components"));
    }
    let planes = crate::planes::decode(input, &vec![(width, height); components])?;
    Image::from_planes(width, height, u16::MAX, planes).map_err(Error::damaged)
}

/// The bits that fill each row's last byte count as pixels, so that they come back too.
pub(super) fn encode_bits(header: &Header, raster: &[u8], level: Level, output: &mut Vec<u8>) {
    let stride = raster.len() / header.height;
    varint::write_all(output, [stride, header.height]);
    bilevel::encode(level.into(), raster, stride, output).expect("a PBM file has whole rows");
}

pub(super) fn decode_bits(
    input: &mut &[u8],
    room: usize,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let [stride, height] = read_sizes(input, room)?;
    output.extend(bilevel::decode(input, stride, height).map_err(Error::damaged)?);
    Ok(())
}
