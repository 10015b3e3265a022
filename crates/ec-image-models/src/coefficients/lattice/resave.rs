//! What a block's coefficients become if its indices are decoded to pixels and saved again.

use super::Lattice;
use crate::coefficients::Block;
use crate::coefficients::geometry::POSITIONS;
use crate::coefficients::guide::basis;

type Matrix = [[f32; 8]; 8];

#[inline(always)]
fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let mut product = [[0.0; 8]; 8];
    for (sums, left) in product.iter_mut().zip(left) {
        for inner in 0..8 {
            for column in 0..8 {
                sums[column] += left[inner] * right[inner][column];
            }
        }
        // Or the optimiser makes vectors across the rows, out of shuffles.
        std::hint::black_box(sums);
    }
    product
}

/// `f32::from(value as u8)`, in a way that compiles to vector code.
#[inline(always)]
fn to_sample(value: f32) -> f32 {
    // From 2^23 on, floats are whole numbers.
    const ROUNDER: f32 = 8_388_608.0;
    let value = value.clamp(0.0, 255.0);
    let nearest = (value + ROUNDER) - ROUNDER;
    nearest - if nearest > value { 1.0 } else { 0.0 }
}

/// For each zig-zag position: its lattice point, and two estimates of the offset from that.
pub(super) struct Forecast {
    pub(super) points: Block,
    /// Where the point lies before rounding.
    pub(super) exact: [f32; 64],
    /// Where the pixels put the value.
    pub(super) predicted: [f32; 64],
}

/// The DCT's matrix, `[frequency][sample]`, and its transpose.
pub(super) struct Transform([Matrix; 2]);

impl Transform {
    pub(super) fn new() -> Self {
        let matrix = |at: fn(usize, usize) -> f32| {
            std::array::from_fn(|row| std::array::from_fn(|column| at(row, column)))
        };
        Self([
            matrix(basis),
            matrix(|sample, frequency| basis(frequency, sample)),
        ])
    }

    #[inline(always)]
    pub(super) fn forecast(&self, lattice: &Lattice, indices: &Block) -> Forecast {
        let (mut values, [forward, inverse]) = ([[0.0; 8]; 8], &self.0);
        let (mut points, mut exact, mut predicted) = ([0; 64], [0.0; 64], [0.0; 64]);
        for zigzag in 0..64 {
            exact[zigzag] = f32::from(indices[zigzag]) * f32::from(lattice.step(zigzag));
        }
        for (zigzag, position) in POSITIONS.iter().enumerate() {
            values[position.row()][position.column()] = exact[zigzag];
            points[zigzag] = lattice.point(zigzag, indices[zigzag]);
        }
        let mut pixels = product(&product(inverse, &values), forward);
        for pixel in pixels.as_flattened_mut() {
            // Slightly more than a half, so that a flat block rounds up as in an integer transform.
            *pixel = to_sample(*pixel + 128.501) - 128.0;
        }
        let saved = product(&product(forward, &pixels), inverse);
        for (predicted, position) in predicted.iter_mut().zip(&POSITIONS) {
            *predicted = saved[position.row()][position.column()];
        }
        for zigzag in 0..64 {
            let (present, point) = (
                f32::from(lattice.present[zigzag]),
                f32::from(points[zigzag]),
            );
            exact[zigzag] = exact[zigzag] / present - point;
            predicted[zigzag] = predicted[zigzag] / present - point;
        }
        Forecast {
            points,
            exact,
            predicted,
        }
    }
}
