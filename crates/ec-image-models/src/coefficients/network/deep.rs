//! The networks in which every weight learns: those of the top level, and all of them in training.

use ec_simd::{Floats, Ints, Isa};

use super::{Dense, INPUT_CENTRE, INPUT_UNIT, Step, TILE};
use crate::coefficients::design::Design;

pub(in super::super) struct Deep<S: Isa> {
    pub(in super::super) first: Dense<S>,
    pub(in super::super) last: Dense<S>,
    inputs: Vec<Floats<S>>,
    hidden: Vec<Floats<S>>,
    /// With respect to each hidden unit.
    gradients: Vec<Floats<S>>,
}

impl<S: Isa> Deep<S> {
    pub(in super::super) fn new(isa: S, design: &Design, first: Dense<S>, last: Dense<S>) -> Self {
        let [inputs, hidden, gradients] = [design.inputs(), design.hidden, design.hidden]
            .map(|count| vec![Floats::zero(isa); count]);
        Self {
            first,
            last,
            inputs,
            hidden,
            gradients,
        }
    }

    #[inline(always)]
    pub(in super::super) fn forward(
        &mut self,
        index: usize,
        quads: &[Ints<S>],
        outputs: &mut [Floats<S>],
    ) {
        for (inputs, &quad) in self.inputs.as_chunks_mut::<4>().0.iter_mut().zip(quads) {
            for byte in 0..4 {
                inputs[byte] =
                    (((quad >> (8 * byte as i32)) & 127) - INPUT_CENTRE).float() * INPUT_UNIT;
            }
        }
        self.first.forward(index, &self.inputs, &mut self.hidden);
        for unit in &mut self.hidden {
            *unit = unit.at_least(0.0);
        }
        self.hidden[0] = Floats::splat(quads[0].isa(), 1.0);
        self.last.forward(index, &self.hidden, outputs);
    }

    /// Follows the gradients at the outputs of the last `forward`.
    #[inline(always)]
    pub(in super::super) fn learn(
        &mut self,
        index: usize,
        gradients: &[Floats<S>],
        step: Step,
        first_rate: f32,
    ) {
        self.last.backward(index, gradients, &mut self.gradients);
        // No gradient passes a unit that is off or constant.
        for (gradient, unit) in self.gradients.iter_mut().zip(&self.hidden) {
            *gradient = gradient.only(unit.bits().above(0));
        }
        self.gradients[0] = Floats::zero(gradients[0].isa());
        self.last
            .learn::<TILE>(index, &self.hidden, gradients, step);
        self.first.learn::<TILE>(
            index,
            &self.inputs,
            &self.gradients,
            Step {
                rate: first_rate,
                ..step
            },
        );
    }
}
