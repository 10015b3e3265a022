//! Training: the model's own learning, run over many pictures from random weights.
//!
//! The step sizes, their schedule and the starting weights are choices, not derived values.

use ec_simd::{Aligned, Isa, LANES, Simd, dispatch};

use super::design::{Design, Learning};
use super::features::FIRST_SLANT;
use super::geometry::{NETWORKS, POSITIONS, Position};
use super::guide::basis;
use super::model::{Model, StripeModel};
use super::network::{Deep, Dense, HIDDEN_UNIT, INPUT_UNIT, Network};
use super::predictors::{EDGES, Predictors, SLANTS, depth};
use super::weights::Weights;
use super::{Component, Layout};
use crate::Level;

/// The first step size. It falls to zero by the last sample.
const TRAINING_RATE: f32 = 0.06;

/// One component of a training picture.
pub struct Plane {
    /// Blocks across and down in an MCU.
    pub sampling: (usize, usize),
    /// In zig-zag order.
    pub quantisers: [u16; 64],
    /// Rows of quantised blocks, each in zig-zag order.
    pub blocks: Vec<[i16; 64]>,
}

/// A strip of a picture.
pub struct Sample {
    /// Its width in MCUs.
    pub mcus_wide: usize,
    /// Luma first.
    pub planes: Vec<Plane>,
}

/// Trains the model of `level` on `count` samples and returns its weights file.
///
/// The result depends on the samples and `seed` only.
pub fn train(level: Level, count: usize, seed: u64, next: &mut dyn FnMut() -> Sample) -> Vec<u8> {
    let design = Design {
        deep_learning: true,
        ..Design::of(level)
    };
    dispatch!(Simd::best(), |isa| train_on(isa, design, count, seed, next))
}

fn train_on<S: Isa>(
    isa: S,
    design: Design,
    count: usize,
    seed: u64,
    next: &mut dyn FnMut() -> Sample,
) -> Vec<u8> {
    let mut model = Model::new(isa, design, initial_weights(&design, seed));

    for number in 0..count {
        let left = 1.0 - number as f32 / count as f32;
        let rate = TRAINING_RATE * (left * left).max(left / 16.0);
        model.design.learning = Learning {
            first_rate: rate,
            output_rate: rate * 0.5,
            taps_rate: rate * 0.25,
            decay: 0.995,
            longest_period: 1,
            ..design.learning
        };
        let sample = next();
        let components = sample.planes.iter().map(|plane| Component {
            h: plane.sampling.0,
            v: plane.sampling.1,
            quantisers: plane.quantisers,
        });
        model.start_picture(&Layout {
            components: components.collect(),
            mcus_wide: sample.mcus_wide,
        });
        let planes: Vec<_> = sample
            .planes
            .iter()
            .map(|plane| plane.blocks.as_slice())
            .collect();

        model.encode(&planes);
        model.finish();
    }
    write(&model)
}

fn initial_weights(design: &Design, seed: u64) -> Weights {
    let mut state = seed;
    let mut random = |size: usize, spread: f32| -> Vec<[f32; LANES]> {
        let mut uniform = |_| {
            state = state
                // Knuth's linear congruential generator for MMIX.
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 32) as i32 as f32 / 2_147_483_648.0 * spread
        };
        (0..size)
            .map(|_| std::array::from_fn(&mut uniform))
            .collect()
    };

    let first = random(
        design.inputs() / LANES * design.hidden,
        0.8 / (design.quads as f32).sqrt(),
    );
    let mut last = random(design.last_layer_size(), 0.03);
    for part in 0..design.parts {
        let scale = design.scale_output(part);
        (last[scale][0], last[scale + 1][0], last[scale + 2][0]) = (part as f32, 0.7, 0.7);
        for gate in FIRST_SLANT..design.predictions {
            last[scale + 1 + gate][0] = 0.7;
        }
    }
    let dense =
        |vectors: Vec<[f32; LANES]>| Dense::new(vectors.into_iter().map(Aligned).collect(), 10.0);

    let [first, last] = [first.repeat(NETWORKS), last.repeat(NETWORKS)].map(dense);
    let taps = POSITIONS.iter().flat_map(|&position| {
        (0..design.predictors()).map(move |predictor| initial_taps(position, predictor))
    });
    let predictors = Predictors(dense(taps.collect::<Vec<_>>().repeat(2)));
    Weights {
        network: Network::Deep(Deep { first, last }),
        predictors,
    }
}

/// An edge's taps close part of the gap between the pixels on either side of it.
/// A slant starts from the neighbours along the block's own anti-diagonal.
fn initial_taps(position: Position, predictor: usize) -> [f32; LANES] {
    if predictor >= EDGES {
        let is_neighbour = |tap: usize| {
            if tap < 8 {
                tap == position.row() + 1
            } else {
                tap == position.row() + 7
            }
        };
        return std::array::from_fn(|tap| {
            if predictor == EDGES + SLANTS - 1 && is_neighbour(tap) {
                0.4
            } else {
                0.0
            }
        });
    }
    let frequency = depth(position, predictor);
    let share = 1.6 / (1 + frequency) as f32;
    std::array::from_fn(|tap| match tap.checked_sub(8) {
        None => share * basis(tap, 7),
        Some(own) if own < frequency => -share * basis(own, 0),
        Some(_) => 0.0,
    })
}

/// The inverse of [`Weights::built_in`].
fn write<S: Isa>(model: &Model<S>) -> Vec<u8> {
    let Network::Deep(network) = &model.weights.network else {
        unreachable!("training uses floats")
    };
    let design = Design::of(model.design.level);
    let arrays = |layers: &Dense| -> Vec<[f32; LANES]> {
        layers.weights.iter().map(|vector| vector.0).collect()
    };
    let (mut bytes, mut last) = (Vec::new(), arrays(&network.last));
    for (index, layer) in arrays(&network.first)
        .chunks(design.inputs() / LANES * design.hidden)
        .enumerate()
    {
        // Unit 0 is a constant.
        bytes.resize(bytes.len() + 4 * (1 + design.quads), 0);
        for unit in 1..design.hidden {
            let weights = layer[unit..]
                .iter()
                .step_by(design.hidden)
                .flatten()
                .take(4 * design.quads);
            let mut scale = weights
                .clone()
                .fold(1e-6, |largest, weight| weight.abs().max(largest))
                / 127.0;
            let rounded: Vec<u8> = weights
                .map(|weight| (weight / scale).round() as i8 as u8)
                .collect();
            if !design.deep_learning {
                // A ReLU commutes with scaling, so the last layer can take the scale over.
                let common = HIDDEN_UNIT / 2.0 / INPUT_UNIT;
                for output in &mut last[index * design.outputs()..][..design.outputs()] {
                    output[unit] *= scale / common;
                }
                scale = common;
            }
            bytes.extend(scale.to_le_bytes());
            bytes.extend(rounded);
        }
    }
    let weights = [last, arrays(&model.weights.predictors.0)].concat();
    bytes.extend(
        weights
            .as_flattened()
            .iter()
            // Rounded to the top half of the float, which is the bfloat16 format.
            .flat_map(|weight| (((weight.to_bits() + 0x8000) >> 16) as u16).to_le_bytes()),
    );
    bytes
}
