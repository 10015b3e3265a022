//! What sets the three levels apart. They share all their code.

use crate::Level;

/// The size and habits of one level's model.
#[derive(Clone, Copy)]
pub(super) struct Design {
    pub(super) level: Level,
    /// The network's inputs, in groups of four.
    pub(super) quads: usize,
    /// The signed predictions that the network blends into a mean.
    pub(super) predictions: usize,
    /// Units in each hidden layer.
    pub(super) hidden: &'static [usize],
    /// Logistic distributions in the mixture. A single one is refined by adaptive tables.
    pub(super) parts: usize,
    pub(super) learning: Learning,
    /// The least bytes of scan in a part of a split picture.
    pub(super) part_bytes: usize,
    pub(super) weights: &'static [u8],
}

/// How the weights follow the picture.
#[derive(Clone, Copy)]
pub(super) struct Learning {
    /// Step sizes. Zero leaves the weights alone.
    pub(super) hidden_rate: f32,
    pub(super) output_rate: f32,
    pub(super) taps_rate: f32,
    /// Each weight divides its step by the root of a decaying sum of its squared
    /// gradients. The sum starts at `prior`, so early steps are the largest.
    pub(super) prior: f32,
    pub(super) decay: f32,
    /// Learn at every step of the wavefront for this long, then at one in `period`.
    pub(super) eager_steps: usize,
    pub(super) period: usize,
}

impl Design {
    pub(super) fn of(level: Level) -> Self {
        match level {
            Level::Fast => FAST,
            Level::Default => DEFAULT,
            Level::Max => MAX,
        }
    }

    /// Outputs: the end of the block; for each part a scale and the gates; and
    /// for a mixture, the width of the zero bin and each part's share.
    #[inline(always)]
    pub(super) fn outputs(&self) -> usize {
        let mixing = if self.parts > 1 { 1 + self.parts } else { 0 };
        (1 + self.parts * (1 + self.predictions) + mixing).next_multiple_of(2)
    }
}

const FAST: Design = Design {
    level: Level::Fast,
    quads: 5,
    predictions: 2,
    hidden: &[16],
    parts: 1,
    learning: Learning {
        hidden_rate: 0.0,
        output_rate: 0.03,
        taps_rate: 0.0,
        prior: 100.0,
        decay: 0.998,
        eager_steps: 64,
        period: 16,
    },
    part_bytes: 400_000,
    weights: include_bytes!("weights/fast.bin"),
};

const DEFAULT: Design = Design {
    level: Level::Default,
    quads: 12,
    predictions: 4,
    hidden: &[16],
    parts: 1,
    learning: Learning {
        hidden_rate: 0.0,
        output_rate: 0.03,
        taps_rate: 0.0,
        prior: 100.0,
        decay: 0.998,
        eager_steps: 512,
        period: 2,
    },
    part_bytes: 900_000,
    weights: include_bytes!("weights/default.bin"),
};

const MAX: Design = Design {
    level: Level::Max,
    quads: 16,
    predictions: 4,
    hidden: &[48, 32],
    parts: 2,
    learning: Learning {
        hidden_rate: 0.02,
        output_rate: 0.02,
        taps_rate: 0.01,
        prior: 100.0,
        decay: 0.999,
        eager_steps: 0,
        period: 1,
    },
    part_bytes: 1_400_000,
    weights: include_bytes!("weights/max.bin"),
};
