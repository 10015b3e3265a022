//! The quick networks: one hidden layer, all in integers.
//!
//! The first layer has 8-bit weights and is fixed. The last learns in floats,
//! and runs on a 16-bit copy that is renewed after each step.

use ec_simd::{Floats, Ints, LANES, Width};

use super::{Activations, Dense, INPUT_CENTRE, Sixteen, Step, TILE, Unit};

/// Units in the hidden layer.
pub(super) const HIDDEN: usize = 8;
/// Units `j` and `j + PAIRS` share a 32-bit lane, so that one instruction multiplies both.
pub(super) const PAIRS: usize = HIDDEN / 2;
/// What the integer 1 stands for in a hidden unit, and in a weight of the last layer. A unit is its
/// weighted sum kept within 0 and 65,535, which is the ReLU, and then halved to fit an `i16`.
pub(in super::super) const HIDDEN_UNIT: f32 = 1.0 / 1024.0;
const WEIGHT_UNIT: f32 = 1.0 / 4096.0;

pub(in super::super) struct Shallow {
    /// For each network: what centres the inputs, then the weights of each quad.
    first: Vec<[u32; HIDDEN]>,
    last: Dense,
    /// For each output, its weights as pairs of `i16`.
    rounded: Vec<[u32; PAIRS]>,
}

#[inline(always)]
fn round<S: Width>(isa: S, weights: &Sixteen, rounded: &mut [u32; PAIRS]) {
    let mut whole = [0; LANES];
    for first in (0..HIDDEN).step_by(S::LANES) {
        let scaled = Floats::read(isa, &weights.0[first..]) * WEIGHT_UNIT.recip();
        (scaled.clamp(-32767.0, 32767.0).truncate()).write(&mut whole[first..]);
    }
    for pair in 0..PAIRS {
        rounded[pair] = (whole[pair] & 0xFFFF | whole[PAIRS + pair] << 16) as u32;
    }
}

impl Shallow {
    pub(in super::super) fn new(units: &[Unit], last: Dense) -> Self {
        let size = 1 + units[0].weights.len();
        let mut first = vec![[0; HIDDEN]; units.len() / HIDDEN * size];
        for (rows, units) in first.chunks_mut(size).zip(units.chunks(HIDDEN)) {
            for (column, unit) in units.iter().enumerate() {
                let bytes = unit.weights.as_flattened().iter();
                let sum: i32 = bytes.map(|&byte| i32::from(byte as i8)).sum();
                rows[0][column] = (-INPUT_CENTRE * sum) as u32;
                for (row, &quad) in rows[1..].iter_mut().zip(unit.weights) {
                    row[column] = u32::from_le_bytes(quad);
                }
            }
        }
        let mut rounded = vec![[0; PAIRS]; last.weights.len()];
        for (weights, rounded) in last.weights.iter().zip(&mut rounded) {
            round(ec_simd::Portable, weights, rounded);
        }
        Self {
            first,
            last,
            rounded,
        }
    }

    #[inline(always)]
    pub(in super::super) fn forward<S: Width>(
        &self,
        index: usize,
        quads: &[Ints<S>],
        activations: &mut Activations<S>,
        outputs: &mut [Floats<S>],
    ) {
        let (isa, size) = (quads[0].isa(), quads.len() + 1);
        let rows = &self.first[index * size..][..size];
        let mut sums = [Ints::zero(isa); HIDDEN];
        for unit in 0..HIDDEN {
            sums[unit] = Ints::splat(isa, rows[0][unit] as i32);
        }
        Ints::add_dots4(&mut sums, quads, &rows[1..]);
        // Unit 0 is the constant 1, so its products are never computed.
        sums[0] = Ints::splat(isa, (2.0 / HIDDEN_UNIT) as i32);
        let mut pairs = [sums[0]; PAIRS];
        for pair in 0..PAIRS {
            pairs[pair] = sums[pair].pack_halves(sums[PAIRS + pair]);
        }
        activations.pairs = pairs;
        let layer = &self.rounded[index * outputs.len()..][..outputs.len()];
        for (output, weights) in outputs.iter_mut().zip(layer) {
            // Two sums, so that the products do not wait for each other.
            let mut sums = [Ints::zero(isa); 2];
            for (pair, &weights) in weights.iter().enumerate() {
                sums[pair % 2] = sums[pair % 2].add_dot2(pairs[pair], weights);
            }
            *output = (sums[0] + sums[1]).float() * (HIDDEN_UNIT * WEIGHT_UNIT);
        }
    }

    /// Follows the gradients at the outputs of a `forward`.
    #[inline(always)]
    pub(in super::super) fn learn<S: Width>(
        &mut self,
        index: usize,
        activations: &Activations<S>,
        gradients: &[Floats<S>],
        step: Step,
    ) {
        let isa = gradients[0].isa();
        let mut hidden = [Floats::zero(isa); HIDDEN];
        for (pair, &both) in activations.pairs.iter().enumerate() {
            hidden[pair] = (both & 0xFFFF).float() * HIDDEN_UNIT;
            hidden[PAIRS + pair] = (both >> 16).float() * HIDDEN_UNIT;
        }
        self.last.learn::<S, TILE>(index, &hidden, gradients, step);
        if step.is_last {
            let layer = index * gradients.len()..(index + 1) * gradients.len();
            let rounded = &mut self.rounded[layer.clone()];
            for (weights, rounded) in self.last.weights[layer].iter().zip(rounded) {
                round(isa, weights, rounded);
            }
        }
    }
}
