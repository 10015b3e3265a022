//! Planes of samples, as the payloads hold them: the table of values as side bytes, then the tiles.

use ec_image_models::pixels::{self, Size};

use crate::{Error, Level, side_bytes};

pub(crate) fn samples(sizes: &[Size]) -> u64 {
    let area = |&(width, height): &Size| (width as u64).saturating_mul(height as u64);
    sizes.iter().map(area).fold(0, u64::saturating_add)
}

pub(crate) fn encode(planes: Vec<Vec<u16>>, sizes: &[Size], level: Level, output: &mut Vec<u8>) {
    write(
        pixels::encode_apart(level.into(), planes, sizes),
        level,
        output,
    );
}

pub(crate) fn encode_mosaic(planes: [Vec<u16>; 4], size: Size, level: Level, output: &mut Vec<u8>) {
    write(
        pixels::encode_mosaic(level.into(), planes, size),
        level,
        output,
    );
}

fn write(
    coded: Result<(Vec<u8>, Vec<u8>), ec_image_models::Error>,
    level: Level,
    output: &mut Vec<u8>,
) {
    let (table, tiles) = coded.expect("a file that parses has samples in each plane");
    side_bytes::encode(&table, level, output);
    output.extend(tiles);
}

pub(crate) fn decode(input: &mut &[u8], sizes: &[Size]) -> Result<Vec<Vec<u16>>, Error> {
    let table = side_bytes::decode(input, pixels::max_table_len(samples(sizes)))?;
    pixels::decode_apart(&table, input, sizes).map_err(Error::damaged)
}
