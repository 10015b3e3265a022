//! The built-in weights, and the layout of their files.
//!
//! A file is little-endian and has no header. First, for each network and each
//! of its first-layer units, an `f32` scale and a signed byte for each input.
//! Then vectors of sixteen 16-bit numbers: the middle layers, the last layers
//! and the linear predictors as the upper halves of `f32`s, and the tables as
//! fractions of 65,535.

use super::design::Design;
use super::geometry::NETWORKS;
use super::lanes::{Floats, Isa, LANES};
use super::network::{Dense, First, Fixed, Layers, Unit};
use super::predictors::Predictors;
use super::tables::{TABLES, Tables};

/// All that a model starts from.
pub(super) struct Weights<S: Isa> {
    pub(super) layers: Layers<S>,
    pub(super) predictors: Predictors<S>,
    pub(super) tables: Tables<S>,
}

/// How many of each thing a design has, and how many vectors of weights each holds.
pub(super) struct Shape {
    pub(super) middle: (usize, usize),
    pub(super) last: (usize, usize),
    pub(super) tables: usize,
}

impl Shape {
    pub(super) fn of(design: &Design) -> Self {
        let top = design.hidden[design.hidden.len() - 1];
        Self {
            middle: (
                2 * (design.hidden.len() - 1),
                design.hidden[0] * top / LANES,
            ),
            last: (NETWORKS, top * design.outputs() / LANES),
            tables: if design.parts == 1 { TABLES } else { 0 },
        }
    }
}

impl<S: Isa> Weights<S> {
    /// `bytes` must have been written for `design`.
    pub(super) fn read(isa: S, design: &Design, bytes: &[u8]) -> Self {
        let (words, _) = bytes.as_chunks::<4>();
        let (first, rest) = words.split_at(NETWORKS * design.hidden[0] * (1 + design.quads));
        let units: Vec<Unit> = first
            .chunks_exact(1 + design.quads)
            .map(|words| Unit {
                scale: f32::from_le_bytes(words[0]),
                weights: &words[1..],
            })
            .collect();
        let networks = units.chunks_exact(design.hidden[0]);
        let first = if design.learning.hidden_rate > 0.0 {
            First::Learning(
                networks
                    .map(|units| widen(isa, units, design.learning.prior))
                    .collect(),
            )
        } else {
            First::Fixed(networks.map(Fixed::new).collect())
        };

        let mut vectors = rest
            .as_flattened()
            .as_chunks()
            .0
            .as_chunks::<LANES>()
            .0
            .iter()
            .map(|vector| vector.map(u16::from_le_bytes));
        let mut layers = |(count, size): (usize, usize)| -> Vec<Dense<S>> {
            let to_floats = |halves: [u16; LANES]| {
                Floats::from_array(
                    isa,
                    halves.map(|half| f32::from_bits(u32::from(half) << 16)),
                )
            };
            (0..count)
                .map(|_| {
                    Dense::new(
                        vectors.by_ref().take(size).map(to_floats).collect(),
                        design.learning.prior,
                    )
                })
                .collect()
        };
        let shape = Shape::of(design);
        let (middle, last) = (layers(shape.middle), layers(shape.last));
        let predictors = Predictors(layers((Predictors::<S>::COUNT, 1)));
        let tables = vectors.map(|parts| {
            Floats::from_array(isa, parts.map(|part| f32::from(part) * (1.0 / 65535.0)))
        });
        Self {
            layers: Layers {
                first,
                middle,
                last,
            },
            predictors,
            tables: Tables::new(tables.collect()),
        }
    }
}

/// A first layer as floats, so that it can learn.
fn widen<S: Isa>(isa: S, units: &[Unit], prior: f32) -> Dense<S> {
    let vector = |unit: &Unit, group: usize| {
        let mut weights = [0.0; LANES];
        for (weight, &byte) in weights
            .iter_mut()
            .zip(&unit.weights.as_flattened()[LANES * group..])
        {
            *weight = f32::from(byte as i8) * unit.scale;
        }
        Floats::from_array(isa, weights)
    };
    let groups = 0..units[0].weights.len().div_ceil(LANES / 4);
    Dense::new(
        groups
            .flat_map(|group| units.iter().map(move |unit| vector(unit, group)))
            .collect(),
        prior,
    )
}
