//! Black-and-white images, as rows of packed bits.
//!
//! JBIG predicts a pixel from ten neighbours. More would say more, but take longer to learn, so
//! this model keeps six neighbourhoods, from 4 pixels to 52, and mixes their predictions. That is
//! logistic mixing, as in Mahoney's PAQ7 (2005).

use ec_arith::binary::BinaryEncoder;
use ec_arith::binary::range::{BitCoder, Context, Decoder, Encoder};
use ec_lossless::{Bitmap, Limits, jbig};
use ec_models::mixing::{Counter, Mixer, stretch};

use crate::grid::Grid;
use crate::{Error, Level, require};

// The first byte of a coded tile.
const JBIG: u8 = 0;
const MIXING: u8 = 1;

// In bytes.
const MAX_TILE_WIDTH: usize = 1024;
const MAX_TILE_AREA: usize = 1 << 20;

const NO_ROWS: &str = "an image needs whole rows, and at least one pixel";

/// Appends the code of rows of `stride` bytes, whose highest bit is the leftmost pixel.
///
/// # Errors
///
/// [`Error::InvalidArgument`] unless there are whole rows, and at least one.
pub fn encode(
    level: Level,
    bytes: &[u8],
    stride: usize,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    require(
        !bytes.is_empty() && bytes.len().is_multiple_of(stride),
        NO_ROWS,
    )?;
    Grid::new(
        (stride, bytes.len() / stride),
        MAX_TILE_WIDTH,
        MAX_TILE_AREA,
    )
    .encode(output, |area| {
        let (mut tile, stride) = (area.cut(bytes, stride), area.columns.len());
        if level == Level::Fast {
            let mut options = jbig::Options::default();
            options.stripe_height = area.rows.len() as u32;
            options.moves_adaptive_pixel = false;
            let file = Bitmap::new(8 * stride, area.rows.len(), tile)
                .and_then(|bitmap| jbig::encode(&bitmap, &options));
            return [vec![JBIG], file.expect("JBIG holds any tile")].concat();
        }
        let mut encoder = Encoder::new();
        code(&mut encoder, &mut tile, stride);
        [vec![MIXING], encoder.finish()].concat()
    });
    Ok(())
}

/// Takes what [`encode`] wrote for `height` rows from the front of `input`.
///
/// # Errors
///
/// If a size is zero, or `input` is cut short or visibly damaged.
pub fn decode(input: &mut &[u8], stride: usize, height: usize) -> Result<Vec<u8>, Error> {
    require(
        stride.checked_mul(height).is_some_and(|len| len > 0),
        NO_ROWS,
    )?;
    let grid = Grid::new((stride, height), MAX_TILE_WIDTH, MAX_TILE_AREA);
    let tiles = grid.decode(input, 1, |area, code| {
        Ok(vec![decode_tile(
            code,
            area.columns.len(),
            area.rows.len(),
        )?])
    });
    Ok(tiles?.remove(0))
}

fn decode_tile(mut input: &[u8], stride: usize, height: usize) -> Result<Vec<u8>, Error> {
    let tile = match *input
        .split_off_first()
        .ok_or(ec_bits::Error::UnexpectedEnd)?
    {
        JBIG => {
            let mut limits = Limits::default();
            limits.max_samples = (8 * stride * height) as u64;
            let bitmap = jbig::decode(input, &limits)?;
            ((bitmap.width(), bitmap.height()) == (8 * stride, height))
                .then(|| bitmap.as_bytes().to_vec())
        }
        MIXING => {
            let (mut decoder, mut tile) = (Decoder::new(input), vec![0; stride * height]);
            code(&mut decoder, &mut tile, stride);
            (!decoder.is_overrun()).then_some(tile)
        }
        _ => None,
    };
    tile.ok_or(Error::Damaged("the pixels of an image do not decode"))
}

/// A pixel's surroundings are one word: 12 pixels on the left in the low bits, then 13 of each of
/// the four rows above, from six on the right to six on the left. This masks those within a
/// squared distance.
const fn disc(limit: i32) -> u64 {
    let (mut mask, mut bit) = (0, 0);
    while bit < 64 {
        let (dx, dy) = if bit < 12 {
            (bit + 1, 0)
        } else {
            ((bit - 12) % 13 - 6, (bit + 1) / 13)
        };
        mask |= ((dx * dx + dy * dy <= limit) as u64) << bit;
        bit += 1;
    }
    mask
}

const NEIGHBOURHOODS: [u64; 6] = [disc(2), disc(5), disc(9), disc(13), disc(20), disc(40)];

struct Model {
    /// The counters of all neighbourhoods, at hashed places.
    counters: Vec<Counter>,
    table_bits: u32,
    mixer: Mixer<6>,
}

impl Model {
    fn new(bytes: usize) -> Self {
        let table_bits = (bytes.ilog2() + 4).clamp(12, 22);
        Self {
            counters: vec![Counter::NEW; 1 << table_bits],
            table_bits,
            mixer: Mixer::new(),
        }
    }

    /// `above` has three bytes of each row above, with this byte's column in the middle.
    fn code_byte(&mut self, coder: &mut impl BitCoder, above: [u32; 4], left: u32, byte: u8) -> u8 {
        let mut left = u64::from(left);
        for bit in (0..8).rev() {
            let rows = above.iter().rev().fold(0, |rows, row| {
                rows << 13 | u64::from(row >> (bit + 2) & 0x1FFF)
            });
            let around = rows << 12 | left & 0xFFF;
            let places: [usize; 6] = std::array::from_fn(|index| {
                let key = (around & NEIGHBOURHOODS[index])
                    .wrapping_mul(8)
                    .wrapping_add(index as u64);
                // Fibonacci hashing: the factor is 2^64 divided by the golden ratio.
                ((key ^ key >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - self.table_bits))
                    as usize
            });
            let counters = places.map(|place| self.counters[place]);
            // The pixel on the left and the three above choose among the mixer's weights.
            let selector = (around & 1 | around >> 16 & 0xE) as u8;
            let mix = self.mixer.mix(
                counters.map(|counter| stretch(counter.probability())),
                counters.map(|counter| counter.count() << 4 | selector),
            );
            let pixel = coder.code(mix.probability(), byte >> bit & 1 == 1);
            mix.update(pixel);
            places
                .iter()
                .for_each(|&place| self.counters[place].update(pixel));
            left = left << 1 | u64::from(pixel);
        }
        left as u8
    }
}

/// Codes `tile` in place.
fn code(coder: &mut impl BitCoder, tile: &mut [u8], stride: usize) {
    let mut model = Model::new(tile.len());
    let mut uniform_contexts = [Context::default(); 4];
    let blank = vec![0; stride];
    for start in (0..tile.len()).step_by(stride) {
        if coder.is_overrun() {
            return;
        }
        let (done, rest) = tile.split_at_mut(start);
        let rows = [1, 2, 3, 4].map(|up| {
            start
                .checked_sub(up * stride)
                .map_or(&blank[..], |at| &done[at..][..stride])
        });
        let (mut above, mut left) = (rows.map(|row| u32::from(row[0])), 0);
        for (x, byte) in rest[..stride].iter_mut().enumerate() {
            for (window, row) in above.iter_mut().zip(rows) {
                *window = *window << 8 | u32::from(row.get(x + 1).copied().unwrap_or(0));
            }
            // Amid one colour, a single decision says whether the whole byte has it too.
            let colour = (left & 1u32).wrapping_neg();
            // "Amid" is the two rows above, two pixels past each end, and four pixels on the left.
            let is_uniform =
                ((above[0] ^ colour) | (above[1] ^ colour)) & 0x03_FFC0 | (left ^ colour) & 15 == 0;
            // That is likelier still if the colour goes on further up and to the left.
            let is_far =
                ((above[2] ^ colour) | (above[3] ^ colour) | (left ^ colour)) & 0xFF_FFFF == 0;
            let context = &mut uniform_contexts[(colour & 2) as usize + usize::from(is_far)];
            *byte = match is_uniform && coder.code_in(context, *byte == colour as u8) {
                true => colour as u8,
                false => model.code_byte(coder, above, left, *byte),
            };
            left = left << 8 | u32::from(*byte);
        }
    }
}
