//! Training: the model's own learning, run over many pictures from random weights.

use ec_bits::cpu::Simd;

use super::design::{Design, Learning};
use super::distribution::LEAST_LOG_SCALE;
use super::geometry::{NETWORKS, POSITIONS};
use super::guide::basis;
use super::lanes::{Floats, Isa, LANES, Portable};
use super::model::{Model, Stripe, StripeModel};
use super::network::{Dense, First, Layers};
use super::predictors::{LINEAR, Predictors};
use super::symbols::CENTRE;
use super::tables::{BUCKETS_PER_OCTAVE, MEAN_BUCKETS, SCALE_BUCKETS, Tables};
use super::weights::{Shape, Weights};
use super::{Component, Layout, STRIPE_MCU_ROWS, rans};
use crate::Level;

/// The first step size. It falls to zero by the last sample.
const TRAINING_RATE: f32 = 0.03;

/// One component of a training picture.
pub struct Plane {
    /// Blocks across and down in an MCU.
    pub sampling: (usize, usize),
    /// In zig-zag order.
    pub quantisers: [u16; 64],
    /// Up to 16 MCU rows of quantised blocks, each in zig-zag order.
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
    let design = Design::of(level);
    match Simd::best() {
        #[cfg(target_arch = "x86_64")]
        Simd::Avx512(isa) => train_on(isa, design, count, seed, next),
        #[cfg(target_arch = "x86_64")]
        Simd::Avx2(isa) => train_on(isa, design, count, seed, next),
        _ => train_on(Portable, design, count, seed, next),
    }
}

fn train_on<S: Isa>(
    isa: S,
    design: Design,
    count: usize,
    seed: u64,
    next: &mut dyn FnMut() -> Sample,
) -> Vec<u8> {
    let mut model = Model::new(isa, design, initial_weights(isa, &design, seed));
    model.tables.least_rate = 1.0 / 50_000.0;
    for number in 0..count {
        let left = 1.0 - number as f32 / count as f32;
        let rate = TRAINING_RATE * (left * left).max(left / 16.0);
        model.design.learning = Learning {
            hidden_rate: rate,
            output_rate: rate * 0.5,
            taps_rate: rate * 0.25,
            decay: 0.995,
            period: 1,
            ..design.learning
        };
        let sample = next();
        let components = sample.planes.iter().map(|plane| {
            assert!(
                plane.blocks.len()
                    <= sample.mcus_wide * plane.sampling.0 * plane.sampling.1 * STRIPE_MCU_ROWS
            );
            Component {
                h: plane.sampling.0,
                v: plane.sampling.1,
                quantisers: plane.quantisers,
            }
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
        let mut coder = rans::Encoder::default();
        model
            .code(&mut Stripe::Encode(&mut coder, &planes))
            .expect("only decoding can fail");
    }
    write(&model)
}

fn initial_weights<S: Isa>(isa: S, design: &Design, seed: u64) -> Weights<S> {
    let mut state = seed;
    let mut random = |size: usize, spread: f32| {
        let mut uniform = |_| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 32) as i32 as f32 / 2_147_483_648.0 * spread
        };
        Dense::new(
            (0..size)
                .map(|_| Floats::from_array(isa, std::array::from_fn(&mut uniform)))
                .collect(),
            10.0,
        )
    };
    let shape = Shape::of(design);
    // Every network starts alike, so that a shared layer finds the same meaning in each.
    let first = random(
        design.quads.div_ceil(4) * design.hidden[0],
        0.8 / (design.quads as f32).sqrt(),
    );
    let middle = random(shape.middle.1, 0.25);
    let mut last = random(shape.last.1, 0.03);
    for part in 0..design.parts {
        let scale = 1 + part * (1 + design.predictions);
        for (output, bias) in [
            (scale, part as f32 - 0.5),
            (scale + 1, 0.7),
            (scale + 2, 0.7),
        ] {
            let old = last.weights[output];
            last.weights[output] = Floats::from_array(
                isa,
                std::array::from_fn(|lane| if lane == 0 { bias } else { old.lane(lane) }),
            );
        }
    }
    let layers = Layers {
        first: First::Learning(vec![first; NETWORKS]),
        middle: vec![middle; shape.middle.0],
        last: vec![last; shape.last.0],
    };
    let predictors = (0..Predictors::<S>::COUNT)
        .map(|index| Dense::new(vec![Floats::from_array(isa, continuity(index))], 10.0));
    let tables = (0..shape.tables).map(|index| logistic_table(isa, index));
    Weights {
        layers,
        predictors: Predictors(predictors.collect()),
        tables: Tables::new(tables.collect()),
    }
}

/// Taps that close part of the gap between the pixels on either side of an edge.
fn continuity(index: usize) -> [f32; LANES] {
    let position = POSITIONS[index / LINEAR % 64];
    let frequency = if index.is_multiple_of(LINEAR) {
        position.row()
    } else {
        position.column()
    };
    let share = 1.6 / (1 + frequency) as f32;
    std::array::from_fn(|tap| match tap.checked_sub(8) {
        None => share * basis(tap, 7),
        Some(own) if own < frequency => -share * basis(own, 0),
        Some(_) => 0.0,
    })
}

fn logistic_table<S: Isa>(isa: S, index: usize) -> Floats<S> {
    let (scale, mean) = (
        index / MEAN_BUCKETS % SCALE_BUCKETS,
        (index % MEAN_BUCKETS) as f32 + 0.5,
    );
    let octaves = (scale as f32 + 0.5) / BUCKETS_PER_OCTAVE as f32;
    let shift = (octaves - 4.0).max(0.0).floor();
    let mean = if shift > 0.0 {
        0.0
    } else if mean < 6.0 {
        mean / 12.0
    } else {
        (mean - 9.0) / 6.0
    };
    let edges = Floats::from_array(
        isa,
        std::array::from_fn(|symbol| (symbol as i32 - CENTRE) as f32 - 0.5 - mean),
    );
    let below = (edges * Floats::splat(isa, shift - octaves - LEAST_LOG_SCALE).exp2()).sigmoid();
    below - below.spread(0)
}

/// The inverse of [`Weights::read`].
fn write<S: Isa>(model: &Model<S>) -> Vec<u8> {
    let (design, layers) = (&model.design, &model.network.layers);
    let First::Learning(first) = &layers.first else {
        unreachable!("training starts from floats")
    };
    let lanes =
        |vector: &Floats<S>| -> [f32; LANES] { std::array::from_fn(|lane| vector.lane(lane)) };
    let mut bytes = Vec::new();
    for layer in first {
        for unit in 0..design.hidden[0] {
            let vectors = layer.weights[unit..].iter().step_by(design.hidden[0]);
            let weights: Vec<f32> = vectors.flat_map(lanes).take(4 * design.quads).collect();
            let scale = weights
                .iter()
                .fold(1e-6, |largest, weight| weight.abs().max(largest))
                / 127.0;
            bytes.extend(scale.to_le_bytes());
            bytes.extend(
                weights
                    .iter()
                    .map(|weight| (weight / scale).round() as i8 as u8),
            );
        }
    }
    let floats = layers
        .middle
        .iter()
        .chain(&layers.last)
        .chain(&model.predictors.0)
        .flat_map(|layer| &layer.weights);
    let halves = floats
        .flat_map(lanes)
        .map(|weight| ((weight.to_bits() + 0x8000) >> 16) as u16);
    let fractions = model
        .tables
        .cumulative
        .iter()
        .flat_map(lanes)
        .map(|share| (share * 65535.0).round() as u16);
    bytes.extend(halves.chain(fractions).flat_map(u16::to_le_bytes));
    bytes
}
