//! Layers of floating-point weights that can learn.

use ec_simd::{Floats, Isa, LANES, LaneSet, transpose};

use super::TILE;

/// Keeps a step small where gradients have long been tiny, and keeps the sums normal.
const MOMENT_FLOOR: f32 = 1.0 / 256.0;

/// One step of learning.
#[derive(Clone, Copy)]
pub(in super::super) struct Step {
    /// The lanes that have a gradient.
    pub(in super::super) lanes: LaneSet,
    pub(in super::super) rate: f32,
    pub(in super::super) decay: f32,
}

/// Layers of one size, picked by index. Every output is a weighted sum of every input.
#[derive(Clone)]
pub(in super::super) struct Dense<S: Isa> {
    /// For each layer, for each sixteen inputs, for each output, a vector of their weights.
    pub(in super::super) weights: Vec<Floats<S>>,
    /// The decaying sum of each weight's squared gradients.
    moments: Vec<Floats<S>>,
}

/// Where a layer's vectors are.
#[inline(always)]
fn place(index: usize, inputs: usize, outputs: usize) -> std::ops::Range<usize> {
    let size = inputs.div_ceil(LANES) * outputs;
    index * size..index * size + size
}

#[inline(always)]
fn accumulate<S: Isa>(sums: &mut [Floats<S>; TILE], inputs: &[Floats<S>], weights: &[Floats<S>]) {
    for input in 0..inputs.len() {
        for output in 0..TILE {
            sums[output] += inputs[input] * weights[output].lane(input);
        }
    }
}

impl<S: Isa> Dense<S> {
    pub(in super::super) fn new(weights: Vec<Floats<S>>, prior: f32) -> Self {
        let moments = weights
            .iter()
            .map(|weights| Floats::splat(weights.isa(), prior))
            .collect();
        Self { weights, moments }
    }

    #[inline(always)]
    pub(super) fn forward(&self, index: usize, inputs: &[Floats<S>], outputs: &mut [Floats<S>]) {
        let count = outputs.len();
        let layer = &self.weights[place(index, inputs.len(), count)];
        for (tile, outputs) in outputs.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
            let mut sums = [Floats::zero(inputs[0].isa()); TILE];
            let mut weights = &layer[tile * TILE..];
            let (groups, rest) = inputs.as_chunks::<LANES>();
            for inputs in groups {
                accumulate(&mut sums, inputs, &weights[..TILE]);
                weights = weights.get(count..).unwrap_or_default();
            }
            accumulate(&mut sums, rest, weights);
            *outputs = sums;
        }
    }

    /// Turns gradients at the outputs into gradients at the inputs.
    #[inline(always)]
    pub(super) fn backward(
        &self,
        index: usize,
        at_outputs: &[Floats<S>],
        at_inputs: &mut [Floats<S>],
    ) {
        let count = at_outputs.len();
        let layer = &self.weights[place(index, at_inputs.len(), count)];
        for (tile, at_inputs) in at_inputs.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
            let mut sums = [Floats::zero(at_outputs[0].isa()); TILE];
            for (weights, &gradient) in layer[tile * TILE / LANES * count..][..count]
                .iter()
                .zip(at_outputs)
            {
                for input in 0..TILE {
                    sums[input] += gradient * weights.lane(tile * TILE + input);
                }
            }
            *at_inputs = sums;
        }
    }

    /// Moves the weights along the gradient.
    ///
    /// Transposing the inputs puts weights in the lanes, so that summing over
    /// blocks needs no horizontal addition and skips the finished ones.
    #[inline(always)]
    pub(in super::super) fn learn<const TILE: usize>(
        &mut self,
        index: usize,
        inputs: &[Floats<S>],
        gradients: &[Floats<S>],
        step: Step,
    ) {
        let (zero, layer) = (
            Floats::zero(inputs[0].isa()),
            place(index, inputs.len(), gradients.len()),
        );
        let moments = self.moments[layer.clone()].as_chunks_mut::<TILE>().0;
        let mut tiles = self.weights[layer]
            .as_chunks_mut::<TILE>()
            .0
            .iter_mut()
            .zip(moments);
        for group in inputs.chunks(LANES) {
            let mut by_lane = [zero; LANES];
            for input in 0..LANES {
                by_lane[input] = group.get(input).copied().unwrap_or(zero);
            }
            transpose(&mut by_lane);
            for (gradients, (weights, moments)) in
                gradients.as_chunks::<TILE>().0.iter().zip(&mut tiles)
            {
                let mut sums = [zero; TILE];
                for lane in step.lanes {
                    for output in 0..TILE {
                        sums[output] += by_lane[lane] * gradients[output].lane(lane);
                    }
                }
                for output in 0..TILE {
                    let sum = sums[output];
                    moments[output] = moments[output] * step.decay + (sum * sum + MOMENT_FLOOR);
                    weights[output] += sum * step.rate * moments[output].rough_reciprocal_root();
                }
            }
        }
    }
}
