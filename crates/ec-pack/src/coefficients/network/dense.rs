//! A layer of floating-point weights that can learn.

use crate::coefficients::lanes::{Floats, Isa, LANES, LaneSet, transpose};

/// Keeps a step small where gradients have long been tiny, and keeps the sums normal.
const MOMENT_FLOOR: f32 = 1.0 / 256.0;

/// Every output is a weighted sum of every input. Inputs come in sixteens.
#[derive(Clone)]
pub(in super::super) struct Dense<S: Isa> {
    /// For each sixteen inputs, for each output, a vector of their weights.
    pub(in super::super) weights: Vec<Floats<S>>,
    /// The decaying sum of each weight's squared gradients.
    moments: Vec<Floats<S>>,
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
    pub(super) fn forward(&self, inputs: &[Floats<S>], outputs: &mut [Floats<S>]) {
        // Several outputs at once share each load of an input. The result is the same.
        match outputs.len() {
            count if count % 4 == 0 => self.forward_tiles::<4>(inputs, outputs),
            count if count % 6 == 0 => self.forward_tiles::<6>(inputs, outputs),
            _ => self.forward_tiles::<2>(inputs, outputs),
        }
    }

    #[inline(always)]
    fn forward_tiles<const TILE: usize>(&self, inputs: &[Floats<S>], outputs: &mut [Floats<S>]) {
        let count = outputs.len();
        for (tile, outputs) in outputs.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
            let mut sums = [Floats::zero(inputs[0].isa()); TILE];
            for (group, inputs) in inputs.as_chunks::<LANES>().0.iter().enumerate() {
                let weights = &self.weights[group * count + tile * TILE..][..TILE];
                for input in 0..LANES {
                    for output in 0..TILE {
                        sums[output] += inputs[input] * weights[output].lane(input);
                    }
                }
            }
            *outputs = sums;
        }
    }

    /// Turns gradients at the outputs into gradients at the inputs.
    #[inline(always)]
    pub(super) fn backward(&self, at_outputs: &[Floats<S>], at_inputs: &mut [Floats<S>]) {
        const TILE: usize = 4;
        let groups = self.weights.chunks_exact(at_outputs.len());
        for (weights, at_inputs) in groups.zip(at_inputs.as_chunks_mut::<LANES>().0) {
            for (tile, at_inputs) in at_inputs.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                let mut sums = [Floats::zero(at_outputs[0].isa()); TILE];
                for (weights, &gradient) in weights.iter().zip(at_outputs) {
                    for input in 0..TILE {
                        sums[input] += gradient * weights.lane(tile * TILE + input);
                    }
                }
                *at_inputs = sums;
            }
        }
    }

    /// Moves the weights along the gradient, summed over `lanes`.
    #[inline(always)]
    pub(super) fn learn(
        &mut self,
        inputs: &[Floats<S>],
        gradients: &[Floats<S>],
        lanes: LaneSet,
        rate: f32,
        decay: f32,
    ) {
        match gradients.len() {
            count if count % 4 == 0 => self.learn_tiles::<4>(inputs, gradients, lanes, rate, decay),
            count if count % 6 == 0 => self.learn_tiles::<6>(inputs, gradients, lanes, rate, decay),
            _ => self.learn_tiles::<2>(inputs, gradients, lanes, rate, decay),
        }
    }

    /// Transposing the inputs puts weights in the lanes, so that summing over
    /// blocks needs no horizontal addition and skips the finished ones.
    #[inline(always)]
    pub(in super::super) fn learn_tiles<const TILE: usize>(
        &mut self,
        inputs: &[Floats<S>],
        gradients: &[Floats<S>],
        lanes: LaneSet,
        rate: f32,
        decay: f32,
    ) {
        let mut tiles = self
            .weights
            .as_chunks_mut::<TILE>()
            .0
            .iter_mut()
            .zip(self.moments.as_chunks_mut::<TILE>().0);
        for group in inputs.as_chunks::<LANES>().0 {
            let mut by_lane = *group;
            transpose(&mut by_lane);
            for (gradients, (weights, moments)) in
                gradients.as_chunks::<TILE>().0.iter().zip(&mut tiles)
            {
                let mut sums = [Floats::zero(by_lane[0].isa()); TILE];
                for lane in lanes {
                    for output in 0..TILE {
                        sums[output] += by_lane[lane] * gradients[output].lane(lane);
                    }
                }
                for output in 0..TILE {
                    let sum = sums[output];
                    moments[output] = moments[output] * decay + (sum * sum + MOMENT_FLOOR);
                    weights[output] += sum * rate * moments[output].rough_reciprocal_root();
                }
            }
        }
    }
}
