//! Linear predictions of a coefficient from rows and columns of coefficients.
//!
//! Pixels are continuous across the top edge of a block. That ties each column
//! of its coefficients to the same column of the block above, so what is known
//! of the two columns predicts the next entry. Rows do the same across the left edge.

use super::design::Learning;
use super::geometry::{Class, Position};
use super::lanes::{Floats, Isa, LANES, LaneSet};
use super::network::Dense;
use super::wavefront::Window;

/// Across the top edge, then across the left edge.
pub(super) const LINEAR: usize = 2;

/// Sixteen weights for each class, position and prediction.
pub(super) struct Predictors<S: Isa>(pub(super) Vec<Dense<S>>);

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
    pub(super) const COUNT: usize = 2 * 64 * LINEAR;

    /// The dequantised prediction.
    #[inline(always)]
    pub(super) fn predict(
        &self,
        window: &Window<S>,
        class: Class,
        position: Position,
        prediction: usize,
    ) -> Floats<S> {
        let weights = &self.0[index(class, position, prediction)].weights[0];
        let taps = taps(window, position, prediction);
        // Four sums, so that the additions do not wait for each other.
        let mut sums = [taps[0]; 4];
        for at in 0..4 {
            sums[at] = (taps[at] * weights.lane(at) + taps[at + 4] * weights.lane(at + 4))
                + (taps[at + 12] * weights.lane(at + 12) + taps[at + 8] * weights.lane(at + 8));
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// Follows `gradients`, which are with respect to the dequantised predictions.
    #[inline(always)]
    pub(super) fn learn(
        &mut self,
        window: &Window<S>,
        (class, position): (Class, Position),
        gradients: &[Floats<S>; LINEAR],
        lanes: LaneSet,
        learning: &Learning,
    ) {
        for prediction in 0..LINEAR {
            let taps = taps(window, position, prediction);
            let layer = &mut self.0[index(class, position, prediction)];
            layer.learn_tiles::<1>(
                &taps,
                &gradients[prediction..=prediction],
                lanes,
                learning.taps_rate,
                learning.decay,
            );
        }
    }
}
