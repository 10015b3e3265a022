//! Cutting a plane into tiles, which are coded on their own and so in parallel.

use std::ops::Range;

use ec_bits::varint;
use rayon::prelude::*;

use crate::Error;

/// The columns and rows of a tile.
pub(crate) struct Area {
    pub(crate) columns: Range<usize>,
    pub(crate) rows: Range<usize>,
}

impl Area {
    /// The tile's part of `plane`, whose rows are `width` long.
    pub(crate) fn cut<T: Copy>(&self, plane: &[T], width: usize) -> Vec<T> {
        let rows = self
            .rows
            .clone()
            .map(|y| &plane[y * width..][self.columns.clone()]);
        rows.collect::<Vec<_>>().concat()
    }
}

/// Tiles of nearly equal size, in raster order.
pub(crate) struct Grid {
    width: usize,
    height: usize,
    tile_width: usize,
    tile_height: usize,
}

impl Grid {
    pub(crate) fn new((width, height): (usize, usize), max_width: usize, max_area: usize) -> Self {
        let even = |len: usize, max: usize| len.div_ceil(len.div_ceil(max));
        let tile_width = even(width, max_width);
        Self {
            width,
            height,
            tile_width,
            tile_height: even(height, max_area / tile_width),
        }
    }

    fn across(&self) -> usize {
        self.width.div_ceil(self.tile_width)
    }

    fn len(&self) -> usize {
        self.across() * self.height.div_ceil(self.tile_height)
    }

    fn area(&self, index: usize) -> Area {
        let (x, y) = (
            index % self.across() * self.tile_width,
            index / self.across() * self.tile_height,
        );
        Area {
            columns: x..self.width.min(x + self.tile_width),
            rows: y..self.height.min(y + self.tile_height),
        }
    }

    /// Appends each tile's code after its length.
    pub(crate) fn encode(&self, output: &mut Vec<u8>, encode: impl Fn(Area) -> Vec<u8> + Sync) {
        let tiles: Vec<_> = (0..self.len())
            .into_par_iter()
            .map(|index| encode(self.area(index)))
            .collect();
        tiles
            .iter()
            .for_each(|tile| varint::write_bytes(tile, output));
    }

    /// Decodes each tile to its `count` planes, and joins them.
    pub(crate) fn decode<T: Copy + Send>(
        &self,
        input: &mut &[u8],
        count: usize,
        decode: impl Fn(Area, &[u8]) -> Result<Vec<Vec<T>>, Error> + Sync,
    ) -> Result<Vec<Vec<T>>, Error> {
        let codes = (0..self.len())
            .map(|_| varint::read_bytes(input))
            .collect::<Result<Vec<_>, _>>()?;
        let tiles = codes
            .into_par_iter()
            .enumerate()
            .map(|(index, code)| decode(self.area(index), code));
        let mut tiles = tiles.collect::<Result<Vec<_>, _>>()?;
        if tiles.len() == 1 {
            return Ok(tiles.remove(0));
        }
        let join = |plane: usize| {
            let mut joined = Vec::with_capacity(self.width * self.height);
            for y in 0..self.height {
                for index in (0..self.across()).map(|x| y / self.tile_height * self.across() + x) {
                    let width = self.area(index).columns.len();
                    joined.extend_from_slice(
                        &tiles[index][plane][y % self.tile_height * width..][..width],
                    );
                }
            }
            tiles.iter_mut().for_each(|tile| tile[plane] = Vec::new());
            joined
        };
        Ok((0..count).map(join).collect())
    }
}
