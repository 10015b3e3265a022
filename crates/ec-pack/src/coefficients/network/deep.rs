//! The networks in which every weight learns: those of the top level, and all of them in training.

use super::{Dense, INPUT_CENTRE, INPUT_UNIT, Step, TILE};
use crate::coefficients::design::{Design, Learning};
use crate::coefficients::geometry::Class;
use crate::coefficients::lanes::{Floats, Ints, Isa, LaneSet};

/// The values in a hidden layer, and the gradient with respect to each.
struct Hidden<S: Isa> {
    values: Vec<Floats<S>>,
    gradients: Vec<Floats<S>>,
}

impl<S: Isa> Hidden<S> {
    fn new(isa: S, units: usize) -> Self {
        Self {
            values: vec![Floats::zero(isa); units],
            gradients: vec![Floats::zero(isa); units],
        }
    }

    #[inline(always)]
    fn rectify(&mut self) {
        for value in &mut self.values {
            *value = value.at_least(0.0);
        }
        self.values[0] = Floats::splat(self.values[0].isa(), 1.0);
    }

    /// No gradient passes a unit that is off or constant.
    #[inline(always)]
    fn rectify_gradients(&mut self) {
        for (gradient, value) in self.gradients.iter_mut().zip(&self.values) {
            *gradient = gradient.only(value.bits().above(0));
        }
        self.gradients[0] = Floats::zero(self.values[0].isa());
    }
}

pub(in super::super) struct Deep<S: Isa> {
    pub(in super::super) first: Dense<S>,
    /// None, or one for each class. Sharing it lets it learn a picture sooner.
    pub(in super::super) middle: Dense<S>,
    pub(in super::super) last: Dense<S>,
    inputs: Vec<Floats<S>>,
    lower: Hidden<S>,
    upper: Hidden<S>,
}

impl<S: Isa> Deep<S> {
    pub(in super::super) fn new(
        isa: S,
        design: &Design,
        [first, middle, last]: [Dense<S>; 3],
    ) -> Self {
        let inputs = vec![Floats::zero(isa); design.inputs()];
        Self {
            first,
            middle,
            last,
            inputs,
            lower: Hidden::new(isa, design.lower),
            upper: Hidden::new(isa, design.upper),
        }
    }

    #[inline(always)]
    pub(in super::super) fn forward(
        &mut self,
        class: Class,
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
        self.first
            .forward(index, &self.inputs, &mut self.lower.values);
        self.lower.rectify();
        let mut top = &self.lower;
        if !self.upper.values.is_empty() {
            self.middle
                .forward(class as usize, &top.values, &mut self.upper.values);
            self.upper.rectify();
            top = &self.upper;
        }
        self.last.forward(index, &top.values, outputs);
    }

    /// Follows the gradients at the outputs of the last `forward`.
    #[inline(always)]
    pub(in super::super) fn learn(
        &mut self,
        class: Class,
        index: usize,
        gradients: &[Floats<S>],
        lanes: LaneSet,
        learning: &Learning,
    ) {
        let step = |rate: f32| Step {
            lanes,
            rate,
            decay: learning.decay,
        };
        let has_middle = !self.upper.values.is_empty();
        let top = if has_middle {
            &mut self.upper
        } else {
            &mut self.lower
        };
        self.last.backward(index, gradients, &mut top.gradients);
        top.rectify_gradients();
        self.last
            .learn::<TILE>(index, &top.values, gradients, step(learning.output_rate));
        if has_middle {
            self.middle.backward(
                class as usize,
                &self.upper.gradients,
                &mut self.lower.gradients,
            );
            self.lower.rectify_gradients();
            self.middle.learn::<TILE>(
                class as usize,
                &self.lower.values,
                &self.upper.gradients,
                step(learning.middle_rate),
            );
        }
        self.first.learn::<TILE>(
            index,
            &self.inputs,
            &self.lower.gradients,
            step(learning.first_rate),
        );
    }
}
