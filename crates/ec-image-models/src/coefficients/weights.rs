//! The built-in weights, and the layout of their files.
//!
//! A file is little-endian and has no header. First, for each network and each
//! of its first-layer units, an `f32` scale and a signed byte for each input.
//! Then the last layers and the linear predictors, as
//! vectors of sixteen upper halves of `f32`s.

use ec_simd::{Aligned, LANES};

use super::design::Design;
use super::geometry::NETWORKS;
use super::network::{Deep, Dense, Network, Shallow, Sixteen, Unit};
use super::predictors::Predictors;
use crate::Level;

pub(super) fn file(level: Level) -> &'static [u8] {
    match level {
        Level::Fast => include_bytes!("weights/fast.bin"),
        Level::Default => include_bytes!("weights/default.bin"),
        Level::Max => include_bytes!("weights/max.bin"),
    }
}

/// All that a model starts from.
pub(super) struct Weights {
    pub(super) network: Network,
    pub(super) predictors: Predictors,
}

impl Weights {
    pub(super) fn built_in(design: &Design) -> Self {
        let (first, rest) = file(design.level)
            .as_chunks::<4>()
            .0
            .split_at(NETWORKS * design.hidden * (1 + design.quads));
        let units: Vec<Unit> = first
            .chunks_exact(1 + design.quads)
            .map(|words| Unit {
                scale: f32::from_le_bytes(words[0]),
                weights: &words[1..],
            })
            .collect();
        let dense = |weights: Vec<Sixteen>| Dense::new(weights, design.learning.prior);
        let to_float = |half: [u8; 2]| f32::from_bits(u32::from(u16::from_le_bytes(half)) << 16);
        let (halves, _) = rest.as_flattened().as_chunks();
        let mut vectors =
            halves.as_chunks().0.iter().map(|halves: &[_; LANES]| {
                Aligned(std::array::from_fn(|lane| to_float(halves[lane])))
            });
        let last = dense(
            vectors
                .by_ref()
                .take(NETWORKS * design.last_layer_size())
                .collect(),
        );
        let predictors = dense(vectors.collect());
        let network = if design.deep_learning {
            let first = units.chunks_exact(design.hidden).flat_map(widen);
            Network::Deep(Deep {
                first: dense(first.collect()),
                last,
            })
        } else {
            Network::Shallow(Shallow::new(&units, last))
        };
        Self {
            network,
            predictors: Predictors(predictors),
        }
    }
}

/// A first layer as floats, so that it can learn.
fn widen(units: &[Unit]) -> impl Iterator<Item = Sixteen> {
    let vector = move |unit: &Unit, group: usize| {
        let bytes = unit.weights.as_flattened().as_chunks::<LANES>().0[group];
        Aligned(bytes.map(|byte| f32::from(byte as i8) * unit.scale))
    };
    let groups = 0..units[0].weights.len() / (LANES / 4);
    groups.flat_map(move |group| units.iter().map(move |unit| vector(unit, group)))
}
