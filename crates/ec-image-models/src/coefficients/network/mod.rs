//! The networks: a ReLU layer and a linear one, for each position.
//!
//! The plain twin is `Pass::network` in `src/coefficients/plain/`. Here each lane is another
//! block at the same position, so all lanes want the same weight. It is broadcast, and no sum has
//! to cross lanes. [`shallow`] also takes four products of bytes, or two of 16 bits, at once.
//!
//! There are no bias terms. One input is constant, and so is hidden unit 0.

mod deep;
mod dense;
mod shallow;

pub(super) use deep::Deep;
pub(super) use dense::{Dense, Sixteen, Step};
#[cfg(feature = "train")]
pub(super) use shallow::HIDDEN_UNIT;
pub(super) use shallow::Shallow;

use ec_simd::{Floats, Ints, Width};

use super::features::MAX_QUADS;

/// An input byte `b` stands for `(b - INPUT_CENTRE) * INPUT_UNIT`.
const INPUT_CENTRE: i32 = 16;
pub(super) const INPUT_UNIT: f32 = 1.0 / 16.0;
/// Outputs that share each load of an input. Every layer has a multiple of this.
pub(super) const TILE: usize = 4;
pub(super) const MAX_OUTPUTS: usize = 32;
const MAX_HIDDEN: usize = 32;

/// One unit of a first layer as it is stored: its weights are `scale` times these.
#[derive(Clone, Copy)]
pub(super) struct Unit<'a> {
    pub(super) scale: f32,
    /// Signed bytes, a quad at a time.
    pub(super) weights: &'a [[u8; 4]],
}

/// The networks of all positions.
pub(super) enum Network {
    Shallow(Shallow),
    Deep(Deep),
}

/// What learning needs of the last forward pass.
pub(super) struct Activations<S: Width> {
    /// Of a shallow network, two hidden units to a lane.
    pairs: [Ints<S>; shallow::PAIRS],
    inputs: [Floats<S>; 4 * MAX_QUADS],
    hidden: [Floats<S>; MAX_HIDDEN],
}

impl<S: Width> Activations<S> {
    pub(super) fn new(isa: S) -> Self {
        Self {
            pairs: [Ints::zero(isa); _],
            inputs: [Floats::zero(isa); _],
            hidden: [Floats::zero(isa); _],
        }
    }
}
