//! The samples of an image, whatever file they came from.

use ec_lossless::{Bitmap, Image};

use super::bilevel;
use super::grid::{Area, Grid};
use super::tile::{self, Shape};
use super::values::Values;
use crate::{Error, Level};

pub(super) const MAX_PLANES: usize = 255;

/// The model keeps state for each column, and this much of it stays in the cache.
const MAX_TILE_WIDTH: usize = 1024;
const MAX_TILE_AREA: usize = 1 << 20;

/// A width and a height.
pub(super) type Size = (usize, usize);

pub(super) fn samples(sizes: &[Size]) -> u64 {
    let area = |&(width, height): &Size| width as u64 * height as u64;
    sizes.iter().map(area).sum()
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
    }
}

/// Appends the code of `planes`, none of which is empty.
pub(super) fn encode(
    mut planes: Vec<Vec<u16>>,
    sizes: &[Size],
    level: Level,
    output: &mut Vec<u8>,
) {
    let values = Values::of(&planes);
    values.write(level, output);
    values.number(&mut planes);
    if let (&[(width, height)], ..=1) = (sizes, values.last()) {
        let bitmap = Image::from_planes(width, height, 1, planes)
            .and_then(|image| Bitmap::from_image(&image));
        let bitmap = bitmap.expect("the plane has only 0 and 1");
        return bilevel::encode(bitmap.as_bytes(), width.div_ceil(8), level, output);
    }
    let mut rest = &planes[..];
    for (size, count) in groups(sizes) {
        let group;
        (group, rest) = rest.split_at(count);
        Grid::new(size, MAX_TILE_WIDTH, MAX_TILE_AREA).encode(output, |area| {
            let planes = group.iter().map(|plane| area.cut(plane, size.0)).collect();
            tile::encode(shape(&area, count, &values), planes, level)
        });
    }
}

pub(super) fn decode(input: &mut &[u8], sizes: &[Size]) -> Result<Vec<Vec<u16>>, Error> {
    let values = Values::read(input, samples(sizes).try_into().unwrap_or(usize::MAX))?;
    let mut planes = Vec::new();
    if let (&[(width, height)], ..=1) = (sizes, values.last()) {
        let bitmap = Bitmap::new(
            width,
            height,
            bilevel::decode(input, width.div_ceil(8), height)?,
        );
        planes = bitmap.map_err(Error::damaged)?.to_image().into_planes();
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
