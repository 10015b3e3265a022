//! What sets the three levels apart. They share all their code.

use ec_simd::LANES;

use super::features::{FIRST_SLANT, MAX_PREDICTIONS};
use super::network::TILE;
use super::predictors::{EDGES, SLANTS};
use crate::Level;

/// The size and habits of one level's model.
#[derive(Clone, Copy)]
pub(super) struct Design {
    pub(super) level: Level,
    /// The network's inputs, in groups of four.
    pub(super) quads: usize,
    /// Units in the hidden layer.
    pub(super) hidden: usize,
    /// The signed predictions that the network blends into a mean.
    pub(super) predictions: usize,
    /// The block above predicts only this many rows, and the block on the left this many columns.
    pub(super) edge_depth: usize,
    /// Distributions in the mixture.
    pub(super) parts: usize,
    /// Whether the network also gives the shape and the dead zone.
    pub(super) shaped: bool,
    /// Whether all weights learn, or only the last layer's.
    pub(super) deep_learning: bool,
    pub(super) learning: Learning,
    /// The least bytes of scan in a part of a split picture.
    pub(super) part_bytes: usize,
}

/// How the weights follow the picture. The values are tuned.
#[derive(Clone, Copy)]
pub(super) struct Learning {
    /// Step sizes.
    pub(super) first_rate: f32,
    pub(super) output_rate: f32,
    pub(super) taps_rate: f32,
    /// Each weight divides its step by the root of a decaying sum of its squared
    /// gradients. The sum starts at `prior`, so early steps are the largest.
    pub(super) prior: f32,
    pub(super) decay: f32,
    /// To save time, the model learns at only one step of the wavefront in each period. The period
    /// starts at 1, and grows by one every `steps_per_period` steps up to `longest_period`.
    pub(super) steps_per_period: usize,
    pub(super) longest_period: usize,
}

impl Design {
    pub(super) const END_OUTPUT: usize = 0;

    pub(super) fn of(level: Level) -> Self {
        match level {
            Level::Fast => FAST,
            Level::Default => DEFAULT,
            Level::Max => MAX,
        }
    }

    /// The inputs of a floating-point first layer, which come in whole vectors.
    #[inline(always)]
    pub(super) fn inputs(&self) -> usize {
        (4 * self.quads).next_multiple_of(LANES)
    }

    /// The linear predictors of each position. Every prediction but those from other blocks has one.
    #[inline(always)]
    pub(super) fn predictors(&self) -> usize {
        if self.predictions > FIRST_SLANT {
            EDGES + SLANTS
        } else {
            EDGES
        }
    }

    /// The vectors of weights in one last layer.
    pub(super) fn last_layer_size(&self) -> usize {
        self.hidden.div_ceil(LANES) * self.outputs()
    }

    /// A part's log scale. The gates of its predictions follow.
    #[inline(always)]
    pub(super) fn scale_output(&self, part: usize) -> usize {
        1 + part * (1 + self.predictions)
    }

    /// The dead zone and the shape.
    #[inline(always)]
    pub(super) fn shape_outputs(&self) -> Option<(usize, usize)> {
        let first = self.scale_output(self.parts);
        self.shaped.then_some((first, first + 1))
    }

    /// The logit of a part's share in a mixture.
    #[inline(always)]
    pub(super) fn share_output(&self, part: usize) -> usize {
        self.scale_output(self.parts) + 2 * usize::from(self.shaped) + part
    }

    #[inline(always)]
    pub(super) fn outputs(&self) -> usize {
        self.share_output(if self.parts > 1 { self.parts } else { 0 })
            .next_multiple_of(TILE)
    }
}

const LAST_LAYER_ONLY: Learning = Learning {
    first_rate: 0.0,
    output_rate: 0.024,
    taps_rate: 0.0,
    prior: 100.0,
    decay: 0.998,
    steps_per_period: 160,
    longest_period: 24,
};

pub(super) const FAST: Design = Design {
    level: Level::Fast,
    quads: 3,
    hidden: 8,
    predictions: 2,
    edge_depth: 2,
    parts: 1,
    shaped: false,
    deep_learning: false,
    learning: Learning {
        steps_per_period: 8,
        longest_period: 64,
        ..LAST_LAYER_ONLY
    },
    part_bytes: 400_000,
};

pub(super) const DEFAULT: Design = Design {
    level: Level::Default,
    quads: 10,
    predictions: 4,
    edge_depth: 8,
    shaped: true,
    learning: LAST_LAYER_ONLY,
    part_bytes: 600_000,
    ..FAST
};

pub(super) const MAX: Design = Design {
    level: Level::Max,
    quads: 16,
    hidden: 32,
    parts: 2,
    predictions: MAX_PREDICTIONS,
    deep_learning: true,
    learning: Learning {
        first_rate: 0.009,
        output_rate: 0.011,
        taps_rate: 0.012,
        prior: 100.0,
        decay: 0.999,
        steps_per_period: 768,
        longest_period: 2,
    },
    part_bytes: 800_000,
    ..DEFAULT
};
