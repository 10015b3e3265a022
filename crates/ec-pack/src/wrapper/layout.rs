//! Where the samples that a file stores one after another lie in the picture.

use ec_image_models::pixels::Size;

use crate::{Error, varint};

/// Tiles in raster order, each with its own rows from the top. Strips and frames are tiles as wide
/// as the picture. The last tile of a row or column takes what is left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) components: usize,
    pub(super) across: usize,
    pub(super) tile_width: usize,
    pub(super) tile_height: usize,
    /// Whether a tile holds one component after another, and not one pixel after another.
    pub(super) is_planar: bool,
}

impl Layout {
    pub(super) fn plain(width: usize, height: usize, components: usize) -> Self {
        Self {
            width,
            height,
            components,
            across: 1,
            tile_width: width,
            tile_height: height,
            is_planar: false,
        }
    }

    /// The number of samples, if the layout is a possible one.
    pub(super) fn samples(&self) -> Option<usize> {
        let left = self.across.checked_sub(1)?.checked_mul(self.tile_width)?;
        let is_real = self.tile_width > 0
            && self.tile_height > 0
            && left < self.width
            && self.components <= 255;
        let samples = self
            .width
            .checked_mul(self.height)?
            .checked_mul(self.components)?;
        (is_real && samples > 0).then_some(samples)
    }

    pub(super) fn sizes(&self) -> Vec<Size> {
        vec![(self.width, self.height); self.components]
    }

    pub(super) fn write(&self, output: &mut Vec<u8>) {
        let Self {
            width,
            height,
            components,
            across,
            tile_width,
            tile_height,
            is_planar,
        } = *self;
        varint::write_all(
            output,
            [
                width,
                height,
                components,
                across,
                tile_width,
                tile_height,
                is_planar.into(),
            ],
        );
    }

    /// Reads a layout of at most `max_samples`, and their number.
    pub(super) fn read(input: &mut &[u8], max_samples: usize) -> Result<(Self, usize), Error> {
        let [
            width,
            height,
            components,
            across,
            tile_width,
            tile_height,
            planar,
        ] = varint::read_all(input)?;
        let layout = Self {
            width,
            height,
            components,
            across,
            tile_width,
            tile_height,
            is_planar: planar != 0,
        };
        let samples = layout.samples().filter(|&samples| samples <= max_samples);
        Ok((
            layout,
            samples.ok_or_else(|| Error::damaged("a picture has an impossible layout"))?,
        ))
    }

    /// Each stored row of a tile, in order: its components, its first pixel's index and its width.
    fn rows(self) -> impl Iterator<Item = (std::ops::Range<usize>, usize, usize)> {
        let per_pass = if self.is_planar { 1 } else { self.components };
        let tops = (0..self.height).step_by(self.tile_height);
        let tiles = tops.flat_map(move |top| (0..self.across).map(move |column| (top, column)));
        tiles.flat_map(move |(top, column)| {
            let left = column * self.tile_width;
            let width = if column + 1 < self.across {
                self.tile_width
            } else {
                self.width - left
            };
            let rows = top..top + self.tile_height.min(self.height - top);
            (0..self.components)
                .step_by(per_pass)
                .flat_map(move |first| {
                    rows.clone()
                        .map(move |y| (first..first + per_pass, y * self.width + left, width))
                })
        })
    }

    pub(super) fn to_planes(self, stored: Vec<u16>) -> Vec<Vec<u16>> {
        if (self.components, self.across) == (1, 1) {
            return vec![stored];
        }
        let mut planes: Vec<_> = (0..self.components)
            .map(|_| vec![0; self.width * self.height])
            .collect();
        let mut rest = &stored[..];
        for (components, start, width) in self.rows() {
            let (count, row) = (
                components.len(),
                rest.split_off(..width * components.len())
                    .unwrap_or_default(),
            );
            for (index, plane) in planes[components].iter_mut().enumerate() {
                for (sample, pixel) in plane[start..][..width]
                    .iter_mut()
                    .zip(row.chunks_exact(count))
                {
                    *sample = pixel[index];
                }
            }
        }
        planes
    }

    pub(super) fn to_stored(self, mut planes: Vec<Vec<u16>>) -> Vec<u16> {
        if (self.components, self.across) == (1, 1) {
            return planes.remove(0);
        }
        let mut stored = vec![0; self.width * self.height * self.components];
        let mut rest = &mut stored[..];
        for (components, start, width) in self.rows() {
            let (count, row) = (
                components.len(),
                rest.split_off_mut(..width * components.len())
                    .unwrap_or_default(),
            );
            for (index, plane) in planes[components].iter().enumerate() {
                for (&sample, pixel) in plane[start..][..width]
                    .iter()
                    .zip(row.chunks_exact_mut(count))
                {
                    pixel[index] = sample;
                }
            }
        }
        stored
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_and_planes_go_where_they_belong() {
        let slices = Layout {
            across: 2,
            tile_width: 1,
            tile_height: 2,
            ..Layout::plain(3, 3, 1)
        };
        let planar = Layout {
            tile_height: 1,
            is_planar: true,
            ..Layout::plain(2, 2, 2)
        };
        let cases = [
            (slices, vec![vec![0, 2, 3, 1, 4, 5, 6, 7, 8]]),
            (planar, vec![vec![0, 1, 4, 5], vec![2, 3, 6, 7]]),
            (
                Layout::plain(2, 1, 3),
                vec![vec![0, 3], vec![1, 4], vec![2, 5]],
            ),
        ];
        for (layout, planes) in cases {
            let stored: Vec<u16> = (0..layout.samples().unwrap() as u16).collect();
            assert_eq!(layout.to_planes(stored.clone()), planes);
            assert_eq!(layout.to_stored(planes), stored);
        }
    }
}
