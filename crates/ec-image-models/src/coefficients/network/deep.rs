//! The networks in which every weight learns: those of the top level, and all of them in training.
//!
//! They have one hidden layer like the others. What is *deep* is the learning, which
//! back-propagates through both layers.

use ec_simd::{Floats, Ints, Width};

use super::{Activations, Dense, INPUT_CENTRE, INPUT_UNIT, MAX_HIDDEN, Step, TILE};
use crate::coefficients::design::Design;

pub(in super::super) struct Deep {
    pub(in super::super) first: Dense,
    pub(in super::super) last: Dense,
}

impl Deep {
    #[inline(always)]
    pub(in super::super) fn forward<S: Width>(
        &self,
        design: &Design,
        index: usize,
        quads: &[Ints<S>],
        activations: &mut Activations<S>,
        outputs: &mut [Floats<S>],
    ) {
        let inputs = &mut activations.inputs[..design.inputs()];
        let hidden = &mut activations.hidden[..design.hidden];
        for (inputs, &quad) in inputs.as_chunks_mut::<4>().0.iter_mut().zip(quads) {
            for byte in 0..4 {
                inputs[byte] =
                    (((quad >> (8 * byte as i32)) & 127) - INPUT_CENTRE).float() * INPUT_UNIT;
            }
        }
        self.first.forward(index, inputs, hidden);
        for unit in &mut *hidden {
            *unit = unit.at_least(0.0);
        }
        hidden[0] = Floats::splat(quads[0].isa(), 1.0);
        self.last.forward(index, hidden, outputs);
    }

    /// Follows the gradients at the outputs of a `forward`.
    #[inline(always)]
    pub(in super::super) fn learn<S: Width>(
        &mut self,
        design: &Design,
        index: usize,
        activations: &Activations<S>,
        gradients: &[Floats<S>],
        step: Step,
    ) {
        let (zero, hidden) = (
            Floats::zero(gradients[0].isa()),
            &activations.hidden[..design.hidden],
        );
        let at_hidden = &mut [zero; MAX_HIDDEN][..design.hidden];
        self.last.backward(index, gradients, at_hidden);
        // No gradient passes a unit that is off or constant.
        for (gradient, unit) in at_hidden.iter_mut().zip(hidden) {
            *gradient = gradient.only(unit.bits().above(0));
        }
        at_hidden[0] = zero;
        self.last.learn::<S, TILE>(index, hidden, gradients, step);
        let step = Step {
            rate: design.learning.first_rate,
            ..step
        };
        (self.first).learn::<S, TILE>(
            index,
            &activations.inputs[..design.inputs()],
            at_hidden,
            step,
        );
    }
}
