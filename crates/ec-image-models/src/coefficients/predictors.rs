//! Linear predictions of a coefficient from rows and columns of coefficients.
//!
//! The plain twin is `Pass::predictions` in `src/coefficients/plain/`. Here the *taps*, the
//! values that are weighted, are left out where they are known to be still zero.
//!
//! Pixels are continuous across the top edge of a block. That ties each column
//! of its coefficients to the same column of the block above, so what is known
//! of the two columns predicts the next entry. Rows do the same across the left edge.
//! Lepton (Horn and others, 2017) predicts from the same continuity; here the weights are learnt.
//!
//! A slanted line also ties each column to the columns beside it, with a sign that
//! depends on which way it leans. The top level predicts from those too.

use ec_simd::{Floats, LANES, Width};

use super::design::Design;
use super::geometry::{Class, Position, ROW_CELLS, cell};
use super::network::{Dense, Step};
use super::wavefront::Window;

/// Across the top edge, then across the left edge.
pub(super) const EDGES: usize = 2;
/// Along a slant: from above, from the left, and within the block.
pub(super) const SLANTS: usize = 3;

/// Sixteen weights for each class, position and predictor.
pub(super) struct Predictors(pub(super) Dense);

/// The frequency of `position` across the edge of a predictor.
#[inline(always)]
pub(super) fn depth(position: Position, edge: usize) -> usize {
    if edge == 0 {
        position.row()
    } else {
        position.column()
    }
}

/// Two lines of eight coefficients; a line outside its block is zero.
#[inline(always)]
fn taps<S: Width>(window: &Window<S>, position: Position, predictor: usize) -> [Floats<S>; LANES] {
    let (column, row) = (cell(0, position.column()), cell(position.row(), 0));
    let (lines, stride) = match predictor {
        0 => ([(&window.up, column), (&window.own, column)], ROW_CELLS),
        1 => ([(&window.left, row), (&window.own, row)], 1),
        2 => (
            [(&window.up, column - 1), (&window.up, column + 1)],
            ROW_CELLS,
        ),
        3 => (
            [
                (&window.left, row - ROW_CELLS),
                (&window.left, row + ROW_CELLS),
            ],
            1,
        ),
        _ => (
            [(&window.own, column - 1), (&window.own, column + 1)],
            ROW_CELLS,
        ),
    };
    let mut taps = [Floats::zero(window.at_border.isa()); LANES];
    for along in 0..8 {
        taps[along] = lines[0].0.values[lines[0].1 + stride * along];
        taps[8 + along] = lines[1].0.values[lines[1].1 + stride * along];
    }
    taps
}

#[inline(always)]
fn index(design: &Design, (class, position): (Class, Position), predictor: usize) -> usize {
    (64 * class as usize + position.zigzag()) * design.predictors() + predictor
}

impl Predictors {
    /// The dequantised prediction.
    #[inline(always)]
    pub(super) fn predict<S: Width>(
        &self,
        design: &Design,
        window: &Window<S>,
        place: (Class, Position),
        predictor: usize,
    ) -> Floats<S> {
        if depth(place.1, predictor) >= design.edge_depth {
            return Floats::zero(window.at_border.isa());
        }
        let weights = &self.0.weights[index(design, place, predictor)].0;
        let taps = taps(window, place.1, predictor);
        // Two sums, so that the additions do not wait for each other.
        let mut sums = [taps[0] * weights[0], taps[1] * weights[1]];
        for tap in 2..8 {
            sums[tap % 2] += taps[tap] * weights[tap];
        }
        // An edge's second line is the block's own, which is still zero from this position on.
        let known = if predictor < EDGES {
            depth(place.1, predictor)
        } else {
            8
        };
        for pair in 0..4 {
            if 2 * pair < known {
                sums[0] += taps[8 + 2 * pair] * weights[8 + 2 * pair];
                sums[1] += taps[9 + 2 * pair] * weights[9 + 2 * pair];
            }
        }
        sums[0] + sums[1]
    }

    /// Follows the `gradient` with respect to a dequantised prediction.
    #[inline(always)]
    pub(super) fn learn<S: Width>(
        &mut self,
        design: &Design,
        window: &Window<S>,
        place: (Class, Position),
        predictor: usize,
        gradient: Floats<S>,
        step: Step,
    ) {
        if depth(place.1, predictor) < design.edge_depth {
            self.0.learn::<S, 1>(
                index(design, place, predictor),
                &taps(window, place.1, predictor),
                &[gradient],
                step,
            );
        }
    }
}
