//! The model of samples of up to 16 bits, in any number of planes.
//!
//! Planes are cut into tiles, which are coded in parallel. Up to four neighbouring planes of one
//! size predict each other; three or more are taken for red, green and blue.
//!
//! ```
//! use ec_image_models::{Level, pixels};
//!
//! let (planes, sizes) = (vec![(0..6000).map(|i| i % 100 + i / 100).collect()], [(100, 60)]);
//! let coded = pixels::encode(Level::Default, planes.clone(), &sizes)?;
//! assert!(coded.len() < 600);
//! assert_eq!(pixels::decode(&coded, &sizes)?, planes);
//! # Ok::<(), ec_image_models::Error>(())
//! ```

// Every constant of the models belongs to the format, so a better model needs a new tile method.

mod tile;
mod values;

use ec_bits::varint;
use ec_lossless::{Bitmap, Image};

use crate::grid::{Area, Grid};
use crate::{Error, Level, bilevel, require};
use tile::Shape;
use values::{VALUES, Values};

/// The model keeps state for each column, and this much of it stays in the cache.
const MAX_TILE_WIDTH: usize = 1024;
const MAX_TILE_AREA: usize = 1 << 20;

/// A width and a height.
pub type Size = (usize, usize);

fn areas(sizes: &[Size]) -> Result<impl Iterator<Item = usize>, Error> {
    let areas = || {
        sizes
            .iter()
            .map(|&(width, height)| width.checked_mul(height).unwrap_or(0))
    };
    let are_real = !sizes.is_empty() && areas().all(|area| area > 0);
    require(
        are_real,
        "an image needs planes, each with at least one sample",
    )
    .map(|()| areas())
}

/// The size and number of the planes in each group: up to four in a row that have the same size.
fn groups(sizes: &[Size]) -> impl Iterator<Item = (Size, usize)> {
    let groups = sizes
        .chunk_by(|a, b| a == b)
        .flat_map(|equal| equal.chunks(4));
    groups.map(|group| (group[0], group.len()))
}

fn shape(area: &Area, planes: usize, values: &Values) -> Shape {
    Shape {
        width: area.columns.len(),
        height: area.rows.len(),
        planes,
        max_value: values.last(),
        is_mosaic: false,
    }
}

/// Codes `planes`, each of which has its rows from the top.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if a plane is empty or does not have its size.
pub fn encode(level: Level, planes: Vec<Vec<u16>>, sizes: &[Size]) -> Result<Vec<u8>, Error> {
    let ((table, tiles), mut output) = (encode_apart(level, planes, sizes)?, Vec::new());
    varint::write_bytes(&table, &mut output);
    Ok([output, tiles].concat())
}

/// Restores the planes that [`encode`] was given.
///
/// # Errors
///
/// If a size is zero, or `input` is cut short, too long or visibly damaged.
pub fn decode(mut input: &[u8], sizes: &[Size]) -> Result<Vec<Vec<u16>>, Error> {
    let planes = decode_apart(varint::read_bytes(&mut input)?, &mut input, sizes)?;
    input
        .is_empty()
        .then_some(planes)
        .ok_or(Error::Damaged("bytes follow the last tile"))
}

/// The longest table that [`encode_apart`] gives for so many samples.
pub fn max_table_len(samples: u64) -> usize {
    // A run of values has a sample of its own, and two varints of at most three bytes.
    samples.saturating_mul(6).min(2 * VALUES as u64) as usize
}

/// As [`encode`], in two parts: the table of the values that occur, which a byte coder may
/// shrink, and the tiles.
///
/// # Errors
///
/// As [`encode`].
pub fn encode_apart(
    level: Level,
    planes: Vec<Vec<u16>>,
    sizes: &[Size],
) -> Result<(Vec<u8>, Vec<u8>), Error> {
    encode_planes(level, planes, sizes, false)
}

/// As [`encode_apart`], for a camera's Bayer mosaic, with a plane of `size` for each place in its
/// cells of 2 by 2: the green at the top left, the green at the bottom right, the top right and the
/// bottom left. [`decode_apart`] restores them.
///
/// # Errors
///
/// As [`encode`].
pub fn encode_mosaic(
    level: Level,
    planes: [Vec<u16>; 4],
    size: Size,
) -> Result<(Vec<u8>, Vec<u8>), Error> {
    encode_planes(level, planes.into(), &[size; 4], true)
}

fn encode_planes(
    level: Level,
    mut planes: Vec<Vec<u16>>,
    sizes: &[Size],
    is_mosaic: bool,
) -> Result<(Vec<u8>, Vec<u8>), Error> {
    require(
        areas(sizes)?.eq(planes.iter().map(Vec::len)),
        "a plane does not have its size",
    )?;
    let (values, mut output) = (Values::of(&planes), Vec::new());
    values.number(&mut planes);
    if let (&[(width, height)], ..=1) = (sizes, values.last()) {
        let bitmap = Bitmap::from_image(&Image::from_planes(width, height, 1, planes)?)?;
        bilevel::encode(level, bitmap.as_bytes(), width.div_ceil(8), &mut output)?;
        return Ok((values.write(), output));
    }
    let mut rest = &planes[..];
    for (size, count) in groups(sizes) {
        let group;
        (group, rest) = rest.split_at(count);
        Grid::new(size, MAX_TILE_WIDTH, MAX_TILE_AREA).encode(&mut output, |area| {
            let planes = group.iter().map(|plane| area.cut(plane, size.0)).collect();
            let shape = Shape {
                is_mosaic,
                ..shape(&area, count, &values)
            };
            tile::encode(shape, planes, level)
        });
    }
    Ok((values.write(), output))
}

/// As [`decode`], for the parts that [`encode_apart`] gave. Takes the tiles from the front of `input`.
///
/// # Errors
///
/// If a size is zero, or a part is cut short or visibly damaged.
pub fn decode_apart(
    table: &[u8],
    input: &mut &[u8],
    sizes: &[Size],
) -> Result<Vec<Vec<u16>>, Error> {
    let (_, values) = (areas(sizes)?, Values::read(table)?);
    let mut planes = Vec::new();
    if let (&[(width, height)], ..=1) = (sizes, values.last()) {
        let bitmap = Bitmap::new(
            width,
            height,
            bilevel::decode(input, width.div_ceil(8), height)?,
        );
        planes = bitmap?.to_image().into_planes();
    } else {
        for (size, count) in groups(sizes) {
            let grid = Grid::new(size, MAX_TILE_WIDTH, MAX_TILE_AREA);
            planes.extend(grid.decode(input, count, |area, code| {
                tile::decode(shape(&area, count, &values), code)
            })?);
        }
    }
    values.restore(&mut planes);
    Ok(planes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrong_sizes_and_wrong_lengths_are_errors() {
        let planes = vec![vec![3, 9, 700, 3, 9, 4]];
        for sizes in [
            &[][..],
            &[(0, 6)],
            &[(2, 2)],
            &[(3, 2); 2],
            &[(usize::MAX, 2)],
        ] {
            assert!(encode(Level::Max, planes.clone(), sizes).is_err());
        }
        let coded = encode(Level::Max, planes.clone(), &[(3, 2)]).unwrap();
        assert_eq!(decode(&coded, &[(3, 2)]), Ok(planes));
        assert!((0..coded.len()).all(|len| decode(&coded[..len], &[(3, 2)]).is_err()));
        assert!(decode(&[&coded[..], &[0]].concat(), &[(3, 2)]).is_err());
        assert!(
            decode(&coded, &[(3, 0)]).is_err() && bilevel::decode(&mut &coded[..], 0, 1).is_err()
        );
        assert!(bilevel::encode(Level::Max, &[1], 0, &mut Vec::new()).is_err());
    }
}
