//! The part for uncompressed samples.

use ec_bits::{MsbReader, MsbWriter};

use super::layout::Layout;
use super::picture::{self, Hints};
use crate::{Error, Level, byte_choice, byte_coder::ByteCoder, side_bytes, varint};

/// Samples of 1 to 16 bits, packed from the highest bit down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Raster {
    pub(super) layout: Layout,
    pub(super) bits: usize,
    /// Whether the bytes of each pair change places first, as in little-endian files.
    pub(super) is_swapped: bool,
    pub(super) hints: Hints,
}

impl Raster {
    /// The bytes that it takes, if it is possible and they are whole.
    pub(super) fn len(&self) -> Option<usize> {
        let bits = self.layout.samples()?.checked_mul(self.bits)?;
        ((1..=16).contains(&self.bits) && bits.is_multiple_of(8)).then_some(bits / 8)
    }

    fn unpack(&self, bytes: &[u8]) -> Vec<u16> {
        match (self.bits, self.is_swapped) {
            (16, true) => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| u16::from_le_bytes(pair))
                .collect(),
            (16, false) => bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| u16::from_be_bytes(pair))
                .collect(),
            (_, true) => Self {
                is_swapped: false,
                ..*self
            }
            .unpack(&swapped(bytes.to_vec())),
            (8, false) => bytes.iter().map(|&byte| byte.into()).collect(),
            (bits, false) => {
                let mut reader = MsbReader::new(bytes);
                (0..bytes.len() * 8 / bits)
                    .map(|_| reader.read_bits(bits as u32) as u16)
                    .collect()
            }
        }
    }

    fn pack(&self, samples: &[u16]) -> Vec<u8> {
        let each = samples.iter();
        match (self.bits, self.is_swapped) {
            (16, true) => each.flat_map(|sample| sample.to_le_bytes()).collect(),
            (16, false) => each.flat_map(|sample| sample.to_be_bytes()).collect(),
            (_, true) => swapped(
                Self {
                    is_swapped: false,
                    ..*self
                }
                .pack(samples),
            ),
            (8, false) => each.map(|&sample| sample as u8).collect(),
            (bits, false) => {
                let mut writer = MsbWriter::new();
                each.for_each(|&sample| writer.write_bits(sample.into(), bits as u32));
                writer.finish()
            }
        }
    }
}

fn swapped(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes
        .as_chunks_mut::<2>()
        .0
        .iter_mut()
        .for_each(|pair| pair.reverse());
    bytes
}

/// Declines if a byte coder does better.
pub(super) fn encode(raster: &Raster, bytes: &[u8], level: Level) -> Option<Vec<u8>> {
    let output = model(raster, bytes, level);
    // Test patterns and repeated frames have so few different stretches that copying them wins.
    let is_in_doubt =
        || byte_choice::has_little_new(bytes, output.len()) || seems_drawn(raster, bytes);
    if level > Level::Fast && is_in_doubt() {
        let mut as_bytes = Vec::new();
        side_bytes::encode_thoroughly(bytes, level, &mut as_bytes);
        return (output.len() < as_bytes.len()).then_some(output);
    }
    Some(output)
}

fn model(raster: &Raster, bytes: &[u8], level: Level) -> Vec<u8> {
    let mut output = vec![raster.bits as u8, raster.is_swapped.into()];
    raster.layout.write(&mut output);
    let planes = raster.layout.to_planes(raster.unpack(bytes));
    picture::encode(
        planes,
        &raster.layout.sizes(),
        raster.hints,
        level,
        &mut output,
    );
    output
}

/// Screens and palettes have a few values in patterns, which are not smooth but do come again.
/// This tries both coders on some rows from the middle.
fn seems_drawn(raster: &Raster, bytes: &[u8]) -> bool {
    const MAX_TRIED_BYTES: usize = 32 << 10;
    let Layout {
        tile_width,
        components,
        is_planar,
        ..
    } = raster.layout;
    let components = if is_planar { 1 } else { components };
    let row_len = tile_width * components;
    let rows = (bytes.len() / 16).min(MAX_TRIED_BYTES) / row_len;
    let tried = &bytes[bytes.len() / row_len / 2 * row_len..][..rows * row_len];
    if raster.bits != 8 || byte_choice::repeats(tried) <= tried.len() / 3 {
        return false;
    }
    let (band, mut mixed) = (
        Raster {
            layout: Layout::plain(tile_width, rows, components),
            ..*raster
        },
        Vec::new(),
    );
    ByteCoder::Context.encode(tried, &mut mixed);
    mixed.len() < model(&band, tried, Level::Default).len()
}

pub(super) fn decode(
    mut input: &[u8],
    len: usize,
    pay: impl Fn(u64) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let input = &mut input;
    let (bits, is_swapped) = (
        varint::read_byte(input)?.into(),
        varint::read_byte(input)? != 0,
    );
    let (layout, samples) = Layout::read(input, usize::MAX)?;
    let raster = Raster {
        layout,
        bits,
        is_swapped,
        hints: Hints::default(),
    };
    if raster.len() != Some(len) {
        return Err(Error::damaged("samples do not fill their part"));
    }
    pay(samples as u64)?;
    Ok(raster.pack(&layout.to_stored(picture::decode(input, &layout.sizes())?)))
}
