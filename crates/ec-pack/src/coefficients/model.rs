//! The loops: components, bands of rows, steps of the wavefront, positions.

use super::design::Design;
use super::distribution::{Distribution, END_OUTPUT, end_gradient};
use super::features::{Features, GUIDES};
use super::geometry::{Class, POSITIONS, Position, Steps};
use super::guide::{Guide, Source};
use super::lanes::{Floats, Ints, Isa, LANES, LaneSet};
use super::network::Network;
use super::predictors::Predictors;
use super::rans::{self, Coder};
use super::symbols::{Bins, code_ends};
use super::tables::Tables;
use super::wavefront::{Addresses, Band, Edge, LAG, Sideways, Window};
use super::weights::Weights;
use super::{Block, Layout};
use crate::Error;

/// A coder, and the blocks of each component that go into it or come out.
pub(super) enum Stripe<'a, 'b, 'c> {
    Encode(&'a mut rans::Encoder, &'a [&'b [Block]]),
    Decode(&'a mut rans::Decoder<'c>, &'a mut [&'b mut [Block]]),
}

impl Stripe<'_, '_, '_> {
    fn plane(&self, component: usize) -> &[Block] {
        match self {
            Self::Encode(_, planes) => planes[component],
            Self::Decode(_, planes) => planes[component],
        }
    }
}

/// A [`Model`] on any instruction set.
pub(super) trait StripeModel: Send {
    fn code(&mut self, stripe: &mut Stripe) -> Result<(), Error>;
}

struct ComponentState {
    width: usize,
    steps: Steps,
    guides: [Option<Guide>; GUIDES],
    /// The last row of the band before.
    edges: Vec<Edge>,
    /// Steps of the wavefront so far.
    age: usize,
}

/// The lanes in which a position had an end flag, and a coefficient.
#[derive(Clone, Copy)]
struct Outcome<S: Isa> {
    asked: LaneSet,
    coded: LaneSet,
    end_probability: Floats<S>,
    values: Ints<S>,
}

pub(super) struct Model<S: Isa> {
    isa: S,
    pub(super) design: Design,
    pub(super) network: Network<S>,
    pub(super) predictors: Predictors<S>,
    pub(super) tables: Tables<S>,
    components: Vec<ComponentState>,
    window: Window<S>,
    features: Features<S>,
    distribution: Distribution<S>,
    /// The blocks of this step: read before encoding, written after decoding.
    blocks: Sideways<S>,
}

impl<S: Isa> StripeModel for Model<S> {
    fn code(&mut self, stripe: &mut Stripe) -> Result<(), Error> {
        for component in 0..self.components.len() {
            let width = self.components[component].width;
            let rows = stripe
                .plane(component)
                .len()
                .checked_div(width)
                .unwrap_or(0);
            for top in (0..rows).step_by(LANES) {
                let is_first = self.components[component].age == 0;
                let band = Band {
                    top,
                    rows: (rows - top).min(LANES),
                    width,
                    is_first,
                };
                self.isa.run(
                    #[inline(always)]
                    || self.code_band(stripe, component, band),
                )?;
            }
        }
        Ok(())
    }
}

impl<S: Isa> Model<S> {
    pub(super) fn built_in(isa: S, design: Design, layout: &Layout) -> Self {
        let mut model = Self::new(isa, design, Weights::read(isa, &design, design.weights));
        model.start_picture(layout);
        model
    }

    pub(super) fn new(isa: S, design: Design, weights: Weights<S>) -> Self {
        Self {
            isa,
            design,
            network: Network::new(isa, &design, weights.layers),
            predictors: weights.predictors,
            tables: weights.tables,
            components: Vec::new(),
            window: Window::new(isa),
            features: Features::new(isa, design.level),
            distribution: Distribution::new(isa, &design),
            blocks: Sideways::new(isa),
        }
    }

    pub(super) fn start_picture(&mut self, layout: &Layout) {
        let all = &layout.components;
        let states = all
            .iter()
            .enumerate()
            .map(|(index, component)| ComponentState {
                width: layout.mcus_wide * component.h,
                steps: Steps::new(component.quantisers.map(f32::from)),
                guides: [
                    (index >= 1).then(|| Guide::new(all, 0, index)).flatten(),
                    (index >= 2)
                        .then(|| Guide::new(all, index - 1, index))
                        .flatten(),
                ],
                edges: Vec::new(),
                age: 0,
            });
        self.components = states.collect();
    }

    #[inline(always)]
    fn code_band(
        &mut self,
        stripe: &mut Stripe,
        component: usize,
        band: Band,
    ) -> Result<(), Error> {
        let class = if component == 0 {
            Class::Luma
        } else {
            Class::Chroma
        };
        self.features
            .start_band(component, &self.components[component].steps);
        self.window.start_band(&self.components[component].edges);
        for step in 0..band.steps() {
            self.start_step(stripe, component, band, step);
            let first = band.top * band.width + step;
            let addresses = Addresses {
                first,
                stride: band.width.wrapping_sub(LAG),
                lanes: self.window.active,
            };
            match stripe {
                Stripe::Encode(_, planes) => _ = self.blocks.load(planes[component], addresses),
                Stripe::Decode(..) => self.blocks.clear(),
            }

            let (age, learning) = (self.components[component].age, &self.design.learning);
            let learns = age < learning.eager_steps || age.is_multiple_of(learning.period);
            let length = self.code_blocks(stripe, class, learns);

            let state = &mut self.components[component];
            self.window.own.summarise(length, &state.steps);
            self.window.keep_edge(step, &mut state.edges);
            state.age += 1;
            match stripe {
                Stripe::Encode(coder, _) => coder.pause()?,
                Stripe::Decode(coder, planes) => {
                    self.blocks.store(planes[component], addresses, length);
                    coder.pause()?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn start_step(&mut self, stripe: &Stripe, component: usize, band: Band, step: usize) {
        let state = &self.components[component];
        self.window.start_step(band, step, &state.edges);
        if !self.features.is_guided() {
            return self.features.start_block(&mut self.window);
        }
        let mut lengths = [0; GUIDES];
        for index in 0..GUIDES {
            let blocks = &mut self.features.guides[index];
            blocks.clear();
            if let Some(guide) = &state.guides[index] {
                let (plane, steps) = (
                    stripe.plane(guide.component),
                    &self.components[guide.component].steps,
                );
                let source = Source {
                    guide,
                    plane,
                    steps,
                    band,
                    step,
                    lanes: self.window.active,
                };
                lengths[index] = source.read(&mut self.blocks, blocks);
            }
        }
        self.features.start_block(&mut self.window);
        for index in 0..GUIDES {
            self.features.guides[index].summarise(lengths[index], &state.steps);
        }
    }

    /// Codes one block in each active lane, and returns the length of the longest.
    #[inline(always)]
    fn code_blocks(&mut self, stripe: &mut Stripe, class: Class, learns: bool) -> usize {
        let (mut open, mut asked) = (self.window.active, LaneSet::default());
        for position in POSITIONS {
            if open.is_empty() {
                return position.zigzag();
            }
            self.features
                .gather(&self.window, &self.predictors, position);
            self.network
                .forward(class, position, &self.features.quads[..self.design.quads]);
            let predictions = &self.features.predictions[..self.design.predictions];
            self.distribution.set(
                &self.network.outputs.values,
                predictions,
                self.features.base(&self.window, position),
            );

            let outcome = match stripe {
                Stripe::Encode(coder, _) => {
                    self.code_position(*coder, (class, position), open, asked)
                }
                Stripe::Decode(coder, _) => {
                    // A local copy stays in registers.
                    let mut local = **coder;
                    let outcome = self.code_position(&mut local, (class, position), open, asked);
                    **coder = local;
                    self.blocks.set(position.zigzag(), outcome.values);
                    outcome
                }
            };
            if learns {
                self.learn(class, position, outcome);
            }
            open = outcome.coded;
            self.features.record(
                &mut self.window,
                position,
                outcome.values,
                self.distribution.mean,
                open.mask(self.isa),
            );
            // A block can end only after DC or after a value other than zero.
            asked = if position.zigzag() == 0 {
                open
            } else {
                outcome.values.nonzero().lanes()
            };
        }
        POSITIONS.len()
    }

    #[inline(always)]
    fn code_position(
        &mut self,
        coder: &mut impl Coder,
        place: (Class, Position),
        open: LaneSet,
        asked: LaneSet,
    ) -> Outcome<S> {
        let zigzag = place.1.zigzag();
        let end_probability = self.network.outputs.values[END_OUTPUT].sigmoid();
        let coded = open.without(code_ends(
            coder,
            end_probability,
            asked,
            self.blocks.last.below(zigzag as i32).lanes(),
        ));
        let model = (&self.distribution, &mut self.tables);
        let values =
            Bins::new(&self.distribution).code(coder, model, place, coded, self.blocks.get(zigzag));
        Outcome {
            asked,
            coded,
            end_probability,
            values: values & coded.mask(self.isa),
        }
    }

    #[inline(always)]
    fn learn(&mut self, class: Class, position: Position, outcome: Outcome<S>) {
        let (learning, outputs) = (&self.design.learning, &mut self.network.outputs);
        let one = Floats::splat(self.isa, 1.0);
        let (asked, coded) = (
            one.only(outcome.asked.mask(self.isa)),
            one.only(outcome.coded.mask(self.isa)),
        );
        outputs.gradients[END_OUTPUT] = end_gradient(outcome.end_probability, one - coded, asked);
        let predictions = &self.features.predictions[..self.design.predictions];
        let mut by_linear = self.distribution.gradient(
            (outcome.values.float(), coded),
            predictions,
            &outputs.values,
            &mut outputs.gradients,
        );
        self.network
            .learn(class, position, outcome.asked | outcome.coded, learning);
        if learning.taps_rate > 0.0 {
            for gradient in &mut by_linear {
                *gradient = *gradient * self.features.unit(position);
            }
            self.predictors.learn(
                &self.window,
                (class, position),
                &by_linear,
                outcome.coded,
                learning,
            );
        }
    }
}
