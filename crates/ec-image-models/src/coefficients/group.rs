//! Some of the sixteen lanes, and what is done to them at each position.
//!
//! With AVX-512 a group is all sixteen, and elsewhere eight, so that its vectors fit in registers.
//! Groups meet only in the entropy coder, in learning, and where one's last row lies above the
//! next one's first. So a group rests as soon as its own blocks have ended, and while its rows lie
//! outside a narrow picture.

use ec_simd::{Floats, Ints, Width};

use super::design::Design;
use super::distribution::Distribution;
use super::features::{Features, MAX_PREDICTIONS};
use super::geometry::Position;
use super::network::{Activations, MAX_OUTPUTS, Network, Step};
use super::rans::{Round, Row};
use super::sideways::Sideways;
use super::symbols::{Escapes, Outcome, Slots};
use super::wavefront::Window;
use super::weights::Weights;

pub(super) struct Group<S: Width> {
    pub(super) window: Window<S>,
    pub(super) features: Features<S>,
    /// The blocks of this step: read before encoding, written after decoding.
    pub(super) blocks: Sideways<S>,
    /// For the encoder, each block's last position.
    pub(super) last: Ints<S>,
    /// How many positions of this step it has predicted.
    pub(super) predicted: usize,
    /// The length of its longest block so far.
    pub(super) length: usize,
    activations: Activations<S>,
    outputs: [Floats<S>; MAX_OUTPUTS],
    gradients: [Floats<S>; MAX_OUTPUTS],
}

/// What a group hands from one stage of a position to the next. Kept apart from the group, it can
/// stay in registers.
#[derive(Clone, Copy)]
pub(super) struct Turn<S: Width> {
    first_lane: usize,
    slots: Slots<S>,
    guess: Floats<S>,
    /// Until a position is coded, `coded` has the lanes whose blocks had not ended before it.
    outcome: Outcome<S>,
    escaped: Ints<S>,
}

impl<S: Width> Group<S> {
    pub(super) fn new(isa: S, first_lane: usize) -> Self {
        let (zeros, zero) = (Floats::zero(isa), Ints::zero(isa));
        Self {
            window: Window::new(isa, first_lane),
            features: Features::new(isa),
            blocks: Sideways::new(isa),
            last: zero,
            predicted: 0,
            length: 0,
            activations: Activations::new(isa),
            outputs: [zeros; MAX_OUTPUTS],
            gradients: [zeros; MAX_OUTPUTS],
        }
    }

    #[inline(always)]
    pub(super) fn first_turn(&self, design: &Design, first_lane: usize) -> Turn<S> {
        let zero = Floats::zero(self.last.isa());
        let any = Distribution::new(design, &[zero; MAX_OUTPUTS], &[zero; MAX_PREDICTIONS], zero);
        Turn {
            first_lane,
            slots: Slots::new(any, zero.bits()),
            guess: zero,
            outcome: Outcome {
                asked: zero.bits(),
                coded: self.window.active,
                values: zero.bits(),
            },
            escaped: zero.bits(),
        }
    }

    #[inline(always)]
    pub(super) fn gather(&mut self, design: &Design, weights: &Weights, position: Position) {
        (self.features).gather(design, &self.window, &weights.predictors, position);
    }

    #[inline(always)]
    pub(super) fn forward(
        &mut self,
        design: &Design,
        weights: &Weights,
        position: Position,
        turn: &mut Turn<S>,
    ) {
        let index = position.network(self.features.class());
        let quads = &self.features.quads[..design.quads];
        let outputs = &mut [Floats::zero(self.last.isa()); MAX_OUTPUTS][..design.outputs()];
        let activations = &mut self.activations;
        match &weights.network {
            Network::Deep(network) if design.deep_learning => {
                network.forward(design, index, quads, activations, outputs)
            }
            Network::Shallow(network) if !design.deep_learning => {
                network.forward(index, quads, activations, outputs)
            }
            _ => unreachable!("the network was built for the design"),
        }
        let base = self.features.base(&self.window, position);
        let distribution = Distribution::new(design, outputs, &self.features.predictions, base);
        (turn.slots).keep(design, &Slots::new(distribution, turn.outcome.asked));
        self.outputs[..design.outputs()].copy_from_slice(outputs);
    }

    /// Adds the group's share to a step of learning, which the last group takes.
    #[inline(always)]
    pub(super) fn learn(
        &mut self,
        design: &Design,
        weights: &mut Weights,
        position: Position,
        turn: &Turn<S>,
        step: Step,
    ) {
        let by_predictions = turn.slots.distribution.gradient(
            design,
            &turn.outcome,
            &self.features.predictions,
            &self.outputs,
            &mut self.gradients,
        );
        let (index, gradients) = (
            position.network(self.features.class()),
            &self.gradients[..design.outputs()],
        );
        let lanes = (turn.outcome.asked | turn.outcome.coded).lanes();
        let (step, activations) = (Step { lanes, ..step }, &mut self.activations);
        match &mut weights.network {
            Network::Deep(network) if design.deep_learning => {
                network.learn(design, index, activations, gradients, step);
                let step = Step {
                    rate: design.learning.taps_rate,
                    ..step
                };
                let predictors = &mut weights.predictors;
                (self.features).teach(
                    design,
                    &self.window,
                    predictors,
                    position,
                    &by_predictions,
                    step,
                );
            }
            Network::Shallow(network) if !design.deep_learning => {
                network.learn(index, activations, gradients, step)
            }
            _ => unreachable!("the network was built for the design"),
        }
    }

    /// Takes in what was coded, and returns whether any block goes on.
    #[inline(always)]
    pub(super) fn record(
        &mut self,
        design: &Design,
        position: Position,
        turn: &mut Turn<S>,
        decodes: bool,
    ) -> bool {
        let zigzag = position.zigzag();
        self.predicted = zigzag + 1;
        if turn.outcome.coded.lanes().is_empty() {
            return false;
        }
        self.length = zigzag + 1;
        if decodes {
            self.blocks.set(zigzag, turn.outcome.values);
        }
        (self.features).record(
            design,
            &mut self.window,
            position,
            &turn.outcome,
            turn.slots.distribution.mean,
        );
        turn.outcome.asked = turn.outcome.asked_next(zigzag);
        true
    }
}

impl<S: Width> Turn<S> {
    #[inline(always)]
    fn own(&self, row: &Row) -> Ints<S> {
        Ints::read(self.guess.isa(), &row.0[self.first_lane..])
    }

    #[inline(always)]
    pub(super) fn guess(&mut self, design: &Design, slots: &Row) {
        self.guess = self.slots.guess(design, self.own(slots));
    }

    /// Fills the group's lanes of `round` with what the decoder's `slots` stand for, or else with
    /// what its blocks hold. Returns whether any value escapes.
    #[inline(always)]
    pub(super) fn code(
        &mut self,
        design: &Design,
        group: &Group<S>,
        position: Position,
        slots: Option<&Row>,
        round: &mut Round,
    ) -> bool {
        let (open, zigzag) = (self.outcome.coded, position.zigzag());
        let (interval, escaped) = match slots {
            Some(slots) => {
                (self.slots).decode(design, self.own(slots), self.guess, &mut self.outcome)
            }
            None => {
                self.outcome.coded = group.last.above(zigzag as i32 - 1) & open;
                self.outcome.values = group.blocks.get(zigzag);
                self.slots.encode(design, open, &self.outcome)
            }
        };
        interval.write(&mut round.0[self.first_lane..]);
        self.escaped = escaped;
        !escaped.lanes().is_empty()
    }

    #[inline(always)]
    pub(super) fn write_escapes(&self, escapes: &mut Escapes) {
        let first = self.first_lane;
        self.escaped.write(&mut escapes.mask[first..]);
        (self.slots.distribution.mean.round().truncate()).write(&mut escapes.centres[first..]);
        self.outcome.values.write(&mut escapes.values[first..]);
    }

    #[inline(always)]
    pub(super) fn read_escapes(&mut self, escapes: &Escapes) {
        self.outcome.values = Ints::read(self.guess.isa(), &escapes.values[self.first_lane..]);
    }
}
