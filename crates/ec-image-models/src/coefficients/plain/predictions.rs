//! The signed guesses at a coefficient, among which the network chooses.

use super::arithmetic::place;
use super::file::File;
use super::{Block, Pass};
use crate::Level;

impl Pass {
    /// "Predictions": `p0` to `p6`, and `slanted`.
    pub(super) fn predictions(&self, k: usize) -> ([f32; 7], f32) {
        let ((v, u), unit, own) = (place(k), self.unit(k), &self.own);
        let [left, up, up_left, up_right] = &self.neighbours;
        let column = |block: &Block, u| [0, 1, 2, 3, 4, 5, 6, 7].map(|v| block.values.at(v, u));
        let row = |block: &Block, v| [0, 1, 2, 3, 4, 5, 6, 7].map(|u| block.values.at(v, u));
        let linear = |predictor: usize, taps: [[f32; 8]; 2]| {
            let w = File::of(&self.design).predictor(self.component > 0, k, predictor);
            let mut even_and_odd = [0.0; 2];
            for (i, tap) in taps.as_flattened().iter().enumerate() {
                even_and_odd[i % 2] += tap * w[i];
            }
            (even_and_odd[0] + even_and_odd[1]) * unit
        };
        let (mut p, mut slanted) = ([0.0; 7], 0.0);
        if self.design.level != Level::Fast || v < 2 {
            p[0] = linear(0, [column(up, u), column(own, u)]);
        }
        if self.design.level != Level::Fast || u < 2 {
            p[1] = linear(1, [row(left, v), row(own, v)]);
        }
        for g in 0..2 {
            // The least-squares slope of this component against the guide, nearby.
            let slope = own.products[g] / (own.squares[g] + 64.0);
            p[2 + g] = match &self.guides {
                Some(guides) => guides[g].values.at(v, u) * unit * slope,
                None => [up_left, up_right][g].values.at(v, u) * unit,
            };
        }
        if self.design.level == Level::Max {
            let slants = [
                linear(2, [column(up, u - 1), column(up, u + 1)]),
                linear(3, [row(left, v - 1), row(left, v + 1)]),
                linear(4, [column(own, u - 1), column(own, u + 1)]),
            ];
            let tilt = own.lean / (own.lean.abs() + 1.0);
            p[4..].copy_from_slice(&slants.map(|slant| slant * tilt));
            slanted = slants[0] + slants[1] + slants[2];
        }
        (p, slanted)
    }
}
