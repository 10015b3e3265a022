//! The networks: one or two ReLU layers and a linear one, for each position.
//!
//! There are no bias terms. One input is constant, and so is each layer's unit 0.

mod dense;
mod fixed;

pub(super) use dense::Dense;
pub(super) use fixed::{Fixed, Unit};

use super::design::{Design, Learning};
use super::geometry::{Class, Position};
use super::lanes::{Floats, Ints, Isa, LANES, LaneSet};

/// An input byte `b` stands for `(b - INPUT_CENTRE) * INPUT_UNIT`.
const INPUT_CENTRE: i32 = 16;
const INPUT_UNIT: f32 = 1.0 / 16.0;

/// The first layer of every network.
pub(super) enum First<S: Isa> {
    Fixed(Vec<Fixed>),
    Learning(Vec<Dense<S>>),
}

/// The weights of all networks.
pub(super) struct Layers<S: Isa> {
    pub(super) first: First<S>,
    /// Empty, or one for each class. Sharing it lets it learn a picture sooner.
    pub(super) middle: Vec<Dense<S>>,
    pub(super) last: Vec<Dense<S>>,
}

/// The values in a layer, and the gradient with respect to each.
pub(super) struct Activations<S: Isa> {
    pub(super) values: Vec<Floats<S>>,
    pub(super) gradients: Vec<Floats<S>>,
}

impl<S: Isa> Activations<S> {
    fn new(isa: S, count: usize) -> Self {
        Self {
            values: vec![Floats::zero(isa); count],
            gradients: vec![Floats::zero(isa); count],
        }
    }

    #[inline(always)]
    fn rectify(&mut self) {
        for value in &mut self.values {
            *value = value.at_least(0.0);
        }
        self.set_constant();
    }

    #[inline(always)]
    fn set_constant(&mut self) {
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

pub(super) struct Network<S: Isa> {
    pub(super) layers: Layers<S>,
    inputs: Vec<Floats<S>>,
    lower: Activations<S>,
    /// Empty unless there are two hidden layers.
    upper: Activations<S>,
    pub(super) outputs: Activations<S>,
}

impl<S: Isa> Network<S> {
    pub(super) fn new(isa: S, design: &Design, layers: Layers<S>) -> Self {
        Self {
            layers,
            inputs: vec![Floats::zero(isa); (4 * design.quads).next_multiple_of(LANES)],
            lower: Activations::new(isa, design.hidden[0]),
            upper: Activations::new(isa, design.hidden.get(1).copied().unwrap_or(0)),
            outputs: Activations::new(isa, design.outputs()),
        }
    }

    /// Fills `outputs.values`.
    #[inline(always)]
    pub(super) fn forward(&mut self, class: Class, position: Position, quads: &[Ints<S>]) {
        let index = position.network(class);
        match &self.layers.first {
            First::Fixed(layers) => {
                layers[index].forward(quads, &mut self.lower.values);
                self.lower.set_constant();
            }
            First::Learning(layers) => {
                for (inputs, &quad) in self.inputs.as_chunks_mut::<4>().0.iter_mut().zip(quads) {
                    for byte in 0..4 {
                        inputs[byte] = (((quad >> (8 * byte as i32)) & 127) - INPUT_CENTRE).float()
                            * INPUT_UNIT;
                    }
                }
                layers[index].forward(&self.inputs, &mut self.lower.values);
                self.lower.rectify();
            }
        }
        let mut top = &self.lower;
        if let Some(middle) = self.layers.middle.get(class as usize) {
            middle.forward(&self.lower.values, &mut self.upper.values);
            self.upper.rectify();
            top = &self.upper;
        }
        self.layers.last[index].forward(&top.values, &mut self.outputs.values);
    }

    /// Follows `outputs.gradients` back from the last `forward`.
    #[inline(always)]
    pub(super) fn learn(
        &mut self,
        class: Class,
        position: Position,
        lanes: LaneSet,
        learning: &Learning,
    ) {
        let Learning {
            hidden_rate,
            output_rate,
            decay,
            ..
        } = *learning;
        let index = position.network(class);
        let middle = self.layers.middle.get_mut(class as usize);
        let top = if middle.is_some() {
            &mut self.upper
        } else {
            &mut self.lower
        };
        if hidden_rate > 0.0 {
            self.layers.last[index].backward(&self.outputs.gradients, &mut top.gradients);
            top.rectify_gradients();
        }
        self.layers.last[index].learn(
            &top.values,
            &self.outputs.gradients,
            lanes,
            output_rate,
            decay,
        );
        if hidden_rate == 0.0 {
            return;
        }
        if let Some(middle) = middle {
            middle.backward(&self.upper.gradients, &mut self.lower.gradients);
            self.lower.rectify_gradients();
            // It takes a step at every position, so each is smaller.
            middle.learn(
                &self.lower.values,
                &self.upper.gradients,
                lanes,
                hidden_rate * 0.25,
                decay,
            );
        }
        if let First::Learning(layers) = &mut self.layers.first {
            layers[index].learn(
                &self.inputs,
                &self.lower.gradients,
                lanes,
                hidden_rate,
                decay,
            );
        }
    }
}
