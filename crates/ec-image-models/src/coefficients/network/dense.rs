//! Layers of floating-point weights that can learn.
//!
//! Each weight divides its step by the root of a decaying sum of its squared gradients, its
//! *moment*, as in RMSProp (Tieleman and Hinton, 2012).

use ec_simd::{Aligned, Floats, LANES, LaneSet, Width, transpose_square};

use super::TILE;

/// Keeps a step small where gradients have long been tiny, and keeps the sums normal.
const MOMENT_FLOOR: f32 = 1.0 / 256.0;

/// The weights of sixteen inputs for one output.
pub(in super::super) type Sixteen = Aligned<[f32; LANES]>;

/// No more layers than this take turns within a step of learning.
const TURNS: usize = 8;
/// The most that `place` spans.
const LARGEST_LAYER: usize = 128;

/// One group's share of a step of learning.
#[derive(Clone, Copy)]
pub(in super::super) struct Step {
    /// The lanes that have a gradient.
    pub(in super::super) lanes: LaneSet,
    /// Whether no group comes before it, and whether none comes after.
    pub(in super::super) is_first: bool,
    pub(in super::super) is_last: bool,
    pub(in super::super) rate: f32,
    pub(in super::super) decay: f32,
}

/// Layers of one size, picked by index. Every output is a weighted sum of every input.
#[derive(Clone)]
pub(in super::super) struct Dense {
    /// For each layer, for each sixteen inputs, for each output.
    pub(in super::super) weights: Vec<Sixteen>,
    /// The decaying sum of each weight's squared gradients.
    moments: Vec<Sixteen>,
    /// The gradients of the groups so far.
    pending: Vec<Sixteen>,
}

/// Where a layer's vectors are.
#[inline(always)]
fn place(index: usize, inputs: usize, outputs: usize) -> std::ops::Range<usize> {
    let size = inputs.div_ceil(LANES) * outputs;
    index * size..index * size + size
}

#[inline(always)]
fn accumulate<S: Width>(sums: &mut [Floats<S>; TILE], inputs: &[Floats<S>], weights: &[Sixteen]) {
    let weights: &[Sixteen; TILE] = ec_simd::window(weights, 0);
    for input in 0..inputs.len() {
        for output in 0..TILE {
            sums[output] += inputs[input] * weights[output].0[input % LANES];
        }
    }
}

impl Dense {
    pub(in super::super) fn new(weights: Vec<Sixteen>, prior: f32) -> Self {
        Self {
            moments: vec![Aligned([prior; LANES]); weights.len()],
            pending: vec![Aligned([0.0; LANES]); TURNS + LARGEST_LAYER],
            weights,
        }
    }

    #[inline(always)]
    pub(super) fn forward<S: Width>(
        &self,
        index: usize,
        inputs: &[Floats<S>],
        outputs: &mut [Floats<S>],
    ) {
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
            if !rest.is_empty() {
                accumulate(&mut sums, rest, weights);
            }
            *outputs = sums;
        }
    }

    /// Turns gradients at the outputs into gradients at the inputs.
    #[inline(always)]
    pub(super) fn backward<S: Width>(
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
                    sums[input] += gradient * weights.0[(tile * TILE + input) % LANES];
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
    pub(in super::super) fn learn<S: Width, const TILE: usize>(
        &mut self,
        index: usize,
        inputs: &[Floats<S>],
        gradients: &[Floats<S>],
        step: Step,
    ) {
        let (isa, count) = (inputs[0].isa(), gradients.len());
        let (zero, start) = (Floats::zero(isa), place(index, inputs.len(), count).start);
        let is_alone = S::LANES == LANES;
        for first in (0..inputs.len()).step_by(S::LANES) {
            let mut by_lane = [zero; LANES];
            for input in 0..S::LANES {
                by_lane[input] = inputs.get(first + input).copied().unwrap_or(zero);
            }
            transpose_square(&mut by_lane);
            let (row, within) = (first / LANES * count, first % LANES / S::LANES * S::LANES);
            let weights = self.weights[start + row..][..count]
                .as_chunks_mut::<TILE>()
                .0;
            let moments = self.moments[start + row..][..count]
                .as_chunks_mut::<TILE>()
                .0;
            let pending = self.pending[index % TURNS + row..][..count]
                .as_chunks_mut::<TILE>()
                .0;
            for (tile, gradients) in gradients.as_chunks::<TILE>().0.iter().enumerate() {
                let mut sums = [zero; TILE];
                if !(is_alone || step.is_first) {
                    for output in 0..TILE {
                        sums[output] = Floats::read(isa, &pending[tile][output].0[within..]);
                    }
                }
                for lane in step.lanes {
                    for output in 0..TILE {
                        sums[output] += by_lane[lane % S::LANES] * gradients[output].lane(lane);
                    }
                }
                for output in 0..TILE {
                    if is_alone || step.is_last {
                        let weights = &mut weights[tile][output].0[within..];
                        descend(
                            weights,
                            &mut moments[tile][output].0[within..],
                            sums[output],
                            step,
                        );
                    } else {
                        sums[output].write(&mut pending[tile][output].0[within..]);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn descend<S: Width>(weights: &mut [f32], moments: &mut [f32], gradient: Floats<S>, step: Step) {
    let isa = gradient.isa();
    let moment = Floats::read(isa, moments) * step.decay + (gradient * gradient + MOMENT_FLOOR);
    moment.write(moments);
    (Floats::read(isa, weights) + gradient * step.rate * moment.rough_reciprocal_root())
        .write(weights);
}
