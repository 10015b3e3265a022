//! Linear predictions of a coefficient from rows and columns of coefficients.
//!
//! Pixels are continuous across the top edge of a block. That ties each column
//! of its coefficients to the same column of the block above, so what is known
//! of the two columns predicts the next entry. Rows do the same across the left edge.

use super::design::Design;
use super::geometry::{Class, Position};
use super::lanes::{Floats, Isa, LANES};
use super::network::{Dense, Step};
use super::wavefront::Window;

/// Across the top edge, then across the left edge.
pub(super) const LINEAR: usize = 2;
pub(super) const PREDICTORS: usize = 2 * 64 * LINEAR;

/// Sixteen weights for each class, position and prediction.
pub(super) struct Predictors<S: Isa>(pub(super) Dense<S>);

/// The frequency of `position` across the edge of a prediction.
#[inline(always)]
pub(super) fn depth(position: Position, prediction: usize) -> usize {
    if prediction == 0 {
        position.row()
    } else {
        position.column()
    }
}

/// The neighbour's line through `position`, then the block's own.
#[inline(always)]
fn taps<S: Isa>(window: &Window<S>, position: Position, prediction: usize) -> [Floats<S>; LANES] {
    let (neighbour, first, stride) = match prediction {
        0 => (&window.up, position.column(), 8),
        _ => (&window.left, 8 * position.row(), 1),
    };
    let mut taps = [window.own.values[0]; LANES];
    for index in 0..8 {
        taps[index] = neighbour.values[first + stride * index];
        taps[8 + index] = window.own.values[first + stride * index];
    }
    taps
}

#[inline(always)]
fn index(class: Class, position: Position, prediction: usize) -> usize {
    (64 * class as usize + position.zigzag()) * LINEAR + prediction
}

impl<S: Isa> Predictors<S> {
    /// The dequantised prediction.
    #[inline(always)]
    pub(super) fn predict(
        &self,
        design: &Design,
        window: &Window<S>,
        (class, position): (Class, Position),
        prediction: usize,
    ) -> Floats<S> {
        if depth(position, prediction) >= design.edge_depth {
            return Floats::zero(window.at_border.isa());
        }
        let weights = &self.0.weights[index(class, position, prediction)];
        let taps = taps(window, position, prediction);
        // Two sums, so that the additions do not wait for each other. The own
        // block's values come last, as they are the last to be known.
        let mut sums = [taps[0] * weights.lane(0), taps[1] * weights.lane(1)];
        for tap in 2..8 + design.edge_depth - 1 {
            sums[tap % 2] += taps[tap] * weights.lane(tap);
        }
        sums[0] + sums[1]
    }

    /// Follows `gradients`, which are with respect to the predictions times `unit`.
    #[inline(always)]
    pub(super) fn learn(
        &mut self,
        design: &Design,
        window: &Window<S>,
        (class, position): (Class, Position),
        (gradients, unit): (&[Floats<S>; LINEAR], f32),
        step: Step,
    ) {
        for prediction in 0..LINEAR {
            if depth(position, prediction) < design.edge_depth {
                let taps = taps(window, position, prediction);
                self.0.learn::<1>(
                    index(class, position, prediction),
                    &taps,
                    &[gradients[prediction] * unit],
                    step,
                );
            }
        }
    }
}
