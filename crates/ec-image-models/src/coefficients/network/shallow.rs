//! The quick networks: one hidden layer, all in integers.
//!
//! The first layer has 8-bit weights and is fixed. The last learns in floats,
//! and runs on a 16-bit copy that is renewed after each step.

use ec_simd::{Floats, Ints, Isa, LANES, LaneSet};

use super::{Dense, INPUT_CENTRE, Step, TILE, Unit};
use crate::coefficients::design::Design;

/// Units whose weights are stored together.
const GROUP: usize = 8;
/// What 1 stands for in a hidden unit, which is half the sum of its inputs, and in a last weight.
pub(in super::super) const HIDDEN_UNIT: f32 = 1.0 / 1024.0;
const WEIGHT_UNIT: f32 = 1.0 / 4096.0;

pub(in super::super) struct Shallow<S: Isa> {
    /// For each group of units: what centres the inputs, then the weights of each quad.
    first: Vec<[u32; GROUP]>,
    last: Dense<S>,
    /// For each output, its weights as little-endian `i16`.
    rounded: Vec<[u8; 2 * LANES]>,
    /// Two hidden units to a lane.
    hidden: [Ints<S>; LANES / 2],
}

#[inline(always)]
fn round<S: Isa>(weights: Floats<S>, rounded: &mut [u8; 2 * LANES]) {
    (weights * WEIGHT_UNIT.recip())
        .clamp(-32767.0, 32767.0)
        .truncate()
        .store_words(LaneSet::ALL, rounded);
}

impl<S: Isa> Shallow<S> {
    pub(in super::super) fn new(isa: S, design: &Design, units: &[Unit], last: Dense<S>) -> Self {
        let mut first = Vec::new();
        for (index, group) in units.as_chunks::<GROUP>().0.iter().enumerate() {
            let sum = |unit: Unit| {
                unit.weights
                    .as_flattened()
                    .iter()
                    .map(|&byte| i32::from(byte as i8))
                    .sum::<i32>()
            };
            let mut offsets = group.map(|unit| (-INPUT_CENTRE * sum(unit)) as u32);
            if (index * GROUP).is_multiple_of(design.hidden) {
                // Unit 0 has no weights, and is the constant 1.
                offsets[0] = (2.0 / HIDDEN_UNIT) as u32;
            }
            first.push(offsets);
            first.extend(
                (0..design.quads)
                    .map(|quad| group.map(|unit| u32::from_le_bytes(unit.weights[quad]))),
            );
        }
        let mut rounded = vec![[0; 2 * LANES]; last.weights.len()];
        isa.run(
            #[inline(always)]
            || {
                for (&weights, rounded) in last.weights.iter().zip(&mut rounded) {
                    round(weights, rounded);
                }
            },
        );
        Self {
            first,
            last,
            rounded,
            hidden: [Ints::zero(isa); LANES / 2],
        }
    }

    #[inline(always)]
    pub(in super::super) fn forward(
        &mut self,
        design: &Design,
        index: usize,
        quads: &[Ints<S>],
        outputs: &mut [Floats<S>],
    ) {
        let (isa, size, groups) = (quads[0].isa(), quads.len() + 1, design.hidden / GROUP);
        let layer = &self.first[index * groups * size..][..groups * size];
        for first in (0..design.hidden).step_by(S::ACCUMULATORS) {
            let (rows, within) = (&layer[first / GROUP * size..][..size], first % GROUP);
            let mut sums = [Ints::zero(isa); GROUP];
            for unit in 0..S::ACCUMULATORS {
                sums[unit] = Ints::splat(isa, rows[0][within + unit] as i32);
            }
            for quad in 0..quads.len() {
                for unit in 0..S::ACCUMULATORS {
                    sums[unit] = sums[unit].add_dot4(quads[quad], rows[1 + quad][within + unit]);
                }
            }
            for pair in 0..S::ACCUMULATORS / 2 {
                self.hidden[first / 2 + pair] = sums[2 * pair].pack_halves(sums[2 * pair + 1]);
            }
        }
        let layer = &self.rounded[index * outputs.len()..][..outputs.len()];
        for (outputs, weights) in outputs
            .as_chunks_mut::<TILE>()
            .0
            .iter_mut()
            .zip(layer.as_chunks::<TILE>().0)
        {
            let mut sums = [Ints::zero(isa); TILE];
            for pair in 0..design.hidden / 2 {
                for output in 0..TILE {
                    sums[output] = sums[output].add_dot2(
                        self.hidden[pair],
                        u32::from_le_bytes(weights[output].as_chunks().0[pair]),
                    );
                }
            }
            for output in 0..TILE {
                outputs[output] = sums[output].float() * (HIDDEN_UNIT * WEIGHT_UNIT);
            }
        }
    }

    /// Follows the gradients at the outputs of the last `forward`.
    #[inline(always)]
    pub(in super::super) fn learn(
        &mut self,
        design: &Design,
        index: usize,
        gradients: &[Floats<S>],
        step: Step,
    ) {
        let mut hidden = [Floats::zero(gradients[0].isa()); LANES];
        for pair in 0..design.hidden / 2 {
            hidden[2 * pair] = (self.hidden[pair] & 0xFFFF).float() * HIDDEN_UNIT;
            hidden[2 * pair + 1] = (self.hidden[pair] >> 16).float() * HIDDEN_UNIT;
        }
        self.last.learn::<TILE>(index, &hidden, gradients, step);
        let layer = index * gradients.len()..(index + 1) * gradients.len();
        for (&weights, rounded) in self.last.weights[layer.clone()]
            .iter()
            .zip(&mut self.rounded[layer])
        {
            round(weights, rounded);
        }
    }
}
