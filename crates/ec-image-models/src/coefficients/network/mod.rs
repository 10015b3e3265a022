//! The networks: a ReLU layer and a linear one, for each position.
//!
//! There are no bias terms. One input is constant, and so is hidden unit 0.

mod deep;
mod dense;
mod shallow;

pub(super) use deep::Deep;
pub(super) use dense::{Dense, Step};
#[cfg(feature = "train")]
pub(super) use shallow::HIDDEN_UNIT;
pub(super) use shallow::Shallow;

use ec_simd::Isa;

/// An input byte `b` stands for `(b - INPUT_CENTRE) * INPUT_UNIT`.
const INPUT_CENTRE: i32 = 16;
pub(super) const INPUT_UNIT: f32 = 1.0 / 16.0;
/// Outputs that share each load of an input. Every layer has a multiple of this.
pub(super) const TILE: usize = 4;
pub(super) const MAX_OUTPUTS: usize = 32;

/// One unit of a first layer as it is stored: its weights are `scale` times these.
#[derive(Clone, Copy)]
pub(super) struct Unit<'a> {
    pub(super) scale: f32,
    /// Signed bytes, a quad at a time.
    pub(super) weights: &'a [[u8; 4]],
}

/// The networks of all positions.
pub(super) enum Network<S: Isa> {
    Shallow(Shallow<S>),
    Deep(Deep<S>),
}
