//! Preparing the planes of a picture for the pixel model: signed samples, and Bayer mosaics.

use ec_image_models::pixels::Size;

use crate::{Error, Level, planes, varint};

/// What the wrapper says about the samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hints {
    /// The sign bit of two's complement samples, or 0.
    pub(super) sign_bit: u16,
    pub(super) may_be_mosaic: bool,
}

pub(super) fn encode(
    mut planes: Vec<Vec<u16>>,
    sizes: &[Size],
    hints: Hints,
    level: Level,
    output: &mut Vec<u8>,
) {
    // The model finds the sign of samples that have been extended to 16 bits by itself.
    let all_bits = || {
        planes
            .iter()
            .flatten()
            .fold(0, |bits, sample| bits | sample)
    };
    let sign_bit =
        Some(hints.sign_bit).filter(|&bit| (1..1 << 15).contains(&bit) && all_bits() < 2 * bit);
    flip(&mut planes, sign_bit.unwrap_or(0));
    let mosaic = match (&planes[..], sizes) {
        ([plane], &[size]) if hints.may_be_mosaic => Mosaic::try_out(plane, size),
        _ => None,
    };
    varint::write_all(
        output,
        [
            sign_bit.unwrap_or(0).into(),
            mosaic.map_or(0, |mosaic| 1 + mosaic.shift),
        ],
    );
    match mosaic {
        Some(mosaic) => {
            let cells = mosaic.split(&planes.remove(0));
            planes::encode_mosaic(cells, mosaic.cells(), level, output);
        }
        None => planes::encode(planes, sizes, level, output),
    }
}

pub(super) fn decode(input: &mut &[u8], sizes: &[Size]) -> Result<Vec<Vec<u16>>, Error> {
    let sign_bit = varint::read_len(input, u16::MAX.into())? as u16;
    let mut planes = match (varint::read_len(input, 2)?.checked_sub(1), sizes) {
        (None, _) => planes::decode(input, sizes)?,
        (Some(shift), &[size @ (2.., 2..)]) => {
            let mosaic = Mosaic { size, shift };
            vec![mosaic.join(&planes::decode(input, &[mosaic.cells(); 4])?)]
        }
        _ => return Err(Error::damaged("a mosaic has the wrong shape")),
    };
    flip(&mut planes, sign_bit);
    Ok(planes)
}

/// Flipping the sign bit puts -1 next to 0.
fn flip(planes: &mut [Vec<u16>], bit: u16) {
    if bit != 0 {
        planes
            .iter_mut()
            .flatten()
            .for_each(|sample| *sample ^= bit);
    }
}

/// A sensor's samples, in cells of 2 by 2 that have green at the top left and the bottom right.
#[derive(Clone, Copy)]
struct Mosaic {
    size: Size,
    /// How many columns the first cell starts before the picture: 1 if green is on the other
    /// diagonal.
    shift: usize,
}

impl Mosaic {
    /// The column and row in a cell of each plane.
    const PLACES: [(usize, usize); 4] = [(0, 0), (1, 1), (1, 0), (0, 1)];

    /// Codes a small piece from the middle as plain rows and as either mosaic. Trying is simpler
    /// and surer than reading each maker's tags.
    fn try_out(plane: &[u16], (width, height): Size) -> Option<Self> {
        let size = ((width / 4).min(256) & !1, (height / 8).min(128) & !1);
        if size.0.min(size.1) < 4 {
            return None;
        }
        let (left, top) = (((width - size.0) / 2) & !1, ((height - size.1) / 2) & !1);
        let rows = plane.chunks_exact(width).skip(top).take(size.1);
        let piece: Vec<u16> = rows
            .flat_map(|row| &row[left..][..size.0])
            .copied()
            .collect();
        // Two greens differ less than red and blue do.
        let spread = |shift: usize| {
            let pairs = piece
                .chunks_exact(2 * size.0)
                .map(|rows| rows.split_at(size.0));
            let cells =
                pairs.flat_map(|(upper, lower)| upper.chunks_exact(2).zip(lower.chunks_exact(2)));
            cells
                .map(|(upper, lower)| u64::from(upper[shift].abs_diff(lower[1 - shift])))
                .sum::<u64>()
        };
        let shift = usize::from(spread(1) < spread(0));
        let (mosaic, mut as_cells, mut as_rows) = (Self { size, shift }, Vec::new(), Vec::new());
        planes::encode_mosaic(
            mosaic.split(&piece),
            mosaic.cells(),
            Level::Default,
            &mut as_cells,
        );
        planes::encode(vec![piece], &[size], Level::Default, &mut as_rows);
        // Four planes learn more slowly than one, which counts against them in so small a piece.
        (as_cells.len() < as_rows.len() + as_rows.len() / 32).then_some(Self {
            size: (width, height),
            shift,
        })
    }

    fn cells(self) -> Size {
        (
            (self.size.0 + self.shift).div_ceil(2),
            self.size.1.div_ceil(2),
        )
    }

    /// For the plane at `column` of a cell: how many of a row's samples lie left of the picture,
    /// and the picture's column of the first one that does not.
    fn first_column(self, column: usize) -> (usize, usize) {
        (usize::from(column < self.shift), column ^ self.shift)
    }

    /// Where a cell reaches beyond the picture, it repeats the nearest sample of that colour.
    fn split(self, plane: &[u16]) -> [Vec<u16>; 4] {
        let ((width, height), (across, down)) = (self.size, self.cells());
        Self::PLACES.map(|(column, row)| {
            let ((before, first), mut samples) =
                (self.first_column(column), Vec::with_capacity(across * down));
            for cell in 0..down {
                let y = if 2 * cell + row < height {
                    2 * cell + row
                } else {
                    height - 2
                };
                let line = &plane[y * width..][first..width];
                samples.extend(&line[..before]);
                samples.extend(line.chunks(2).map(|pair| pair[0]));
                samples.resize((cell + 1) * across, samples[samples.len() - 1]);
            }
            samples
        })
    }

    fn join(self, planes: &[Vec<u16>]) -> Vec<u16> {
        let (width, height) = self.size;
        let mut joined = vec![0; width * height];
        for (plane, (column, row)) in planes.iter().zip(Self::PLACES) {
            let (before, first) = self.first_column(column);
            let lines = joined.chunks_exact_mut(width).skip(row).step_by(2);
            for (line, cells) in lines.zip(plane.chunks_exact(self.cells().0)) {
                for (pair, &sample) in line[first..].chunks_mut(2).zip(&cells[before..]) {
                    pair[0] = sample;
                }
            }
        }
        joined
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mosaic_splits_by_colour_at_any_size() {
        let plane: Vec<u16> = (0..30).collect();
        let shifted = Mosaic {
            size: (4, 2),
            shift: 1,
        }
        .split(&plane[..8]);
        assert_eq!(shifted, [[1, 1, 3], [4, 6, 6], [0, 2, 2], [5, 5, 7]]);
        for size in (2..7).flat_map(|width| (2..6).map(move |height| (width, height))) {
            for mosaic in [0, 1].map(|shift| Mosaic { size, shift }) {
                let plane = &plane[..size.0 * size.1];
                assert_eq!(mosaic.join(&mosaic.split(plane)), plane);
            }
        }
    }
}
