//! The loops: components, bands of rows, steps of the wavefront, positions.

use ec_simd::{Floats, Ints, Isa, LANES};

use super::design::{DEFAULT, Design, FAST};
use super::distribution::Distribution;
use super::features::{Features, GUIDES, MAX_PREDICTIONS};
use super::geometry::{POSITIONS, Position, Steps};
use super::guide::{Guide, Scratch, Source};
use super::lattice::Lattices;
use super::network::{MAX_OUTPUTS, Network, Step};
use super::predictors::Predictors;
use super::rans::{Decoder, Encoder, Input};
use super::symbols::{Outcome, Slots};
use super::wavefront::{Addresses, Band, Edge, LAG, Sideways, Window};
use super::weights::Weights;
use super::{Block, Layout};
use crate::{Error, Level};

/// The blocks of each component, to be encoded or to be decoded from an input.
enum Stripe<'a, 'b, 'c> {
    Encode(&'a [&'b [Block]]),
    Decode(&'a mut Input<'c>, &'a mut [&'b mut [Block]]),
}

impl Stripe<'_, '_, '_> {
    fn plane(&self, component: usize) -> &[Block] {
        match self {
            Self::Encode(planes) => planes[component],
            Self::Decode(_, planes) => planes[component],
        }
    }
}

/// A [`Model`] on any instruction set.
pub(super) trait StripeModel: Send {
    fn encode(&mut self, planes: &[&[Block]]);
    fn decode(&mut self, input: &mut Input, planes: &mut [&mut [Block]]) -> Result<(), Error>;
    /// From now on the blocks hold indices into these lattices.
    fn set_steps(&mut self, lattices: &Lattices);
    /// The bytes of all stripes encoded.
    fn finish(&mut self) -> Vec<u8>;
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

pub(super) struct Model<S: Isa> {
    isa: S,
    pub(super) design: Design,
    pub(super) network: Network<S>,
    pub(super) predictors: Predictors<S>,
    outputs: [Floats<S>; MAX_OUTPUTS],
    gradients: [Floats<S>; MAX_OUTPUTS],
    components: Vec<ComponentState>,
    window: Window<S>,
    features: Features<S>,
    /// The blocks of this step: read before encoding, written after decoding.
    blocks: Sideways<S>,
    scratch: Box<Scratch<S>>,
    /// What the encoder has predicted for each position of this step.
    distributions: Vec<Distribution<S>>,
    encoder: Encoder<S>,
}

impl<S: Isa> StripeModel for Model<S> {
    fn encode(&mut self, planes: &[&[Block]]) {
        let coded = self.code(&mut Stripe::Encode(planes));
        debug_assert!(coded.is_ok(), "only decoding can fail");
    }

    fn decode(&mut self, input: &mut Input, planes: &mut [&mut [Block]]) -> Result<(), Error> {
        self.code(&mut Stripe::Decode(input, planes))
    }

    fn set_steps(&mut self, lattices: &Lattices) {
        for (component, lattice) in self.components.iter_mut().zip(&lattices.components) {
            component.steps = Steps::new(lattice.steps());
        }
    }

    fn finish(&mut self) -> Vec<u8> {
        self.encoder.finish()
    }
}

impl<S: Isa> Model<S> {
    pub(super) fn built_in(isa: S, design: Design, layout: &Layout) -> Box<Self> {
        let mut model = Self::new(isa, design, Weights::built_in(isa, &design));
        model.start_picture(layout);
        model
    }

    pub(super) fn new(isa: S, design: Design, weights: Weights<S>) -> Box<Self> {
        let zero = Floats::zero(isa);
        Box::new(Self {
            isa,
            design,
            network: weights.network,
            outputs: [zero; MAX_OUTPUTS],
            gradients: [zero; MAX_OUTPUTS],
            predictors: weights.predictors,
            components: Vec::new(),
            window: Window::new(isa),
            features: Features::new(isa),
            blocks: Sideways::new(isa),
            scratch: Scratch::new(isa),
            distributions: vec![
                Distribution::new(
                    &design,
                    &[zero; MAX_OUTPUTS],
                    &[zero; MAX_PREDICTIONS],
                    zero
                );
                POSITIONS.len()
            ],
            encoder: Encoder::new(),
        })
    }

    pub(super) fn start_picture(&mut self, layout: &Layout) {
        let (all, level) = (&layout.components, self.design.level);
        let states = all
            .iter()
            .enumerate()
            .map(|(index, component)| ComponentState {
                width: layout.mcus_wide * component.h,
                steps: Steps::new(component.quantisers),
                guides: [
                    // Shrinking luma a second time is not worth its time below the top level.
                    (index >= 1)
                        .then(|| Guide::new(all, 0, index))
                        .flatten()
                        .filter(|luma| index == 1 || level == Level::Max || !luma.shrinks()),
                    (index >= 2)
                        .then(|| Guide::new(all, index - 1, index))
                        .flatten(),
                ],
                edges: Vec::new(),
                age: 0,
            });
        self.components = states.collect();
    }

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
                self.code_band(stripe, component, band)?;
            }
        }
        Ok(())
    }

    fn code_band(
        &mut self,
        stripe: &mut Stripe,
        component: usize,
        band: Band,
    ) -> Result<(), Error> {
        self.features.start_band(
            self.design.level,
            component,
            &self.components[component].steps,
        );
        self.window.start_band(
            &self.components[component].edges,
            self.design.level != Level::Max && !self.features.is_guided(),
        );
        for step in 0..band.steps() {
            let first = band.top * band.width + step;
            let addresses = self.isa.run(
                #[inline(always)]
                || {
                    self.start_step(stripe, component, band, step);
                    let addresses = Addresses {
                        first,
                        stride: band.width.wrapping_sub(LAG),
                        lanes: self.window.active,
                    };
                    match stripe {
                        Stripe::Encode(planes) => {
                            _ = self.blocks.load(planes[component], addresses)
                        }
                        Stripe::Decode(..) => self.blocks.clear(),
                    }
                    addresses
                },
            );
            let (age, learning) = (self.components[component].age, &self.design.learning);
            let learns = age.is_multiple_of(
                learning
                    .longest_period
                    .min(1 + age / learning.steps_per_period),
            );
            let length = match stripe {
                Stripe::Encode(_) => {
                    let length = self.dispatch(None, learns);
                    self.encoder.pause();
                    length
                }
                Stripe::Decode(input, _) => {
                    let mut decoder = Decoder::resume(self.isa, input)?;
                    let length = self.dispatch(Some(&mut decoder), learns);
                    decoder.pause(input)?;
                    length
                }
            };
            self.isa.run(
                #[inline(always)]
                || {
                    let state = &mut self.components[component];
                    self.window.own.summarise(
                        length,
                        &state.steps,
                        self.design.level == Level::Fast,
                    );
                    self.window.keep_edge(step, &mut state.edges);
                    state.age += 1;
                    if let Stripe::Decode(_, planes) = stripe {
                        self.blocks.store(planes[component], addresses, length);
                    }
                },
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn start_step(&mut self, stripe: &Stripe, component: usize, band: Band, step: usize) {
        let state = &self.components[component];
        self.window.start_step(band, step, &state.edges);
        if !self.features.is_guided() {
            return self
                .features
                .start_block(self.design.level, &mut self.window);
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
                lengths[index] = source.read(&mut self.scratch, blocks);
            }
        }
        self.features
            .start_block(self.design.level, &mut self.window);
        for index in 0..GUIDES {
            self.features.guides[index].summarise(lengths[index], &state.steps, false);
        }
    }

    /// Picks a copy of the inner loop. In the two quick ones the design is a
    /// constant, so that the compiler unrolls them.
    #[inline(never)]
    fn dispatch(&mut self, decoder: Option<&mut Decoder<S>>, learns: bool) -> usize {
        let (isa, design) = (self.isa, self.design);
        if const { S::IS_SIMD && !cfg!(debug_assertions) } {
            match (design.level, design.deep_learning) {
                (Level::Fast, false) => {
                    return isa.run(
                        #[inline(always)]
                        || self.code_blocks(&FAST, decoder, learns),
                    );
                }
                (Level::Default, false) => {
                    return isa.run(
                        #[inline(always)]
                        || self.code_blocks(&DEFAULT, decoder, learns),
                    );
                }
                _ => {}
            }
        }
        isa.run(
            #[inline(always)]
            || self.code_blocks(&design, decoder, learns),
        )
    }

    /// Decodes, or else encodes, one block in each active lane. Returns the length of the longest.
    #[inline(always)]
    fn code_blocks(
        &mut self,
        design: &Design,
        mut decoder: Option<&mut Decoder<S>>,
        learns: bool,
    ) -> usize {
        let (mut open, mut asked) = (self.window.active.mask(self.isa), Ints::zero(self.isa));
        let mut length = POSITIONS.len();
        for &position in &POSITIONS {
            let zigzag = position.zigzag();
            self.isa.apart(
                #[inline(always)]
                || {
                    self.features
                        .gather(design, &self.window, &self.predictors, position)
                },
            );
            self.isa.apart(
                #[inline(always)]
                || self.forward(design, position),
            );
            let base = self.features.base(&self.window, position);
            let distribution =
                Distribution::new(design, &self.outputs, &self.features.predictions, base);
            let outcome = match &mut decoder {
                Some(decoder) => {
                    let slots = Slots::new(design, &distribution, open, asked);
                    let outcome = self.isa.apart(
                        #[inline(always)]
                        || slots.decode(decoder),
                    );
                    self.blocks.set(zigzag, outcome.values);
                    outcome
                }
                None => {
                    self.distributions[zigzag].keep(design, &distribution);
                    self.known(zigzag, open, asked)
                }
            };
            if learns {
                self.isa.apart(
                    #[inline(always)]
                    || self.learn(design, position, &distribution, &outcome),
                );
            }
            open = outcome.coded;
            if open.lanes().is_empty() {
                length = zigzag;
                break;
            }
            self.isa.apart(
                #[inline(always)]
                || {
                    self.features.record(
                        design,
                        &mut self.window,
                        position,
                        &outcome,
                        distribution.mean,
                    )
                },
            );
            asked = outcome.asked_next(zigzag);
        }
        if decoder.is_none() {
            self.isa.apart(
                #[inline(always)]
                || self.encode_blocks(design, length),
            );
        }
        length
    }

    /// What the encoder knows that a position holds.
    #[inline(always)]
    fn known(&self, zigzag: usize, open: Ints<S>, asked: Ints<S>) -> Outcome<S> {
        Outcome {
            asked,
            coded: self.blocks.last.above(zigzag as i32 - 1) & open,
            values: self.blocks.get(zigzag),
        }
    }

    /// Encodes with the distributions that `code_blocks` kept. As two short loops,
    /// the work of one position overlaps with that of the next.
    #[inline(always)]
    fn encode_blocks(&mut self, design: &Design, length: usize) {
        let (mut open, mut asked) = (self.window.active.mask(self.isa), Ints::zero(self.isa));
        for zigzag in 0..POSITIONS.len().min(length + 1) {
            let outcome = self.known(zigzag, open, asked);
            Slots::new(design, &self.distributions[zigzag], open, asked)
                .encode(&mut self.encoder, &outcome);
            (open, asked) = (outcome.coded, outcome.asked_next(zigzag));
        }
    }

    #[inline(always)]
    fn forward(&mut self, design: &Design, position: Position) {
        let class = self.features.class();
        let (quads, outputs) = (
            &self.features.quads[..design.quads],
            &mut self.outputs[..design.outputs()],
        );
        match &mut self.network {
            Network::Deep(network) if design.deep_learning => {
                network.forward(position.network(class), quads, outputs)
            }
            Network::Shallow(network) if !design.deep_learning => {
                network.forward(design, position.network(class), quads, outputs)
            }
            _ => unreachable!("the network was built for the design"),
        }
    }

    #[inline(always)]
    fn learn(
        &mut self,
        design: &Design,
        position: Position,
        distribution: &Distribution<S>,
        outcome: &Outcome<S>,
    ) {
        let (class, learning) = (self.features.class(), &self.design.learning);
        let by_predictions = distribution.gradient(
            design,
            outcome,
            &self.features.predictions,
            &self.outputs,
            &mut self.gradients,
        );
        let (index, gradients) = (position.network(class), &self.gradients[..design.outputs()]);
        let step = Step {
            lanes: (outcome.asked | outcome.coded).lanes(),
            rate: learning.output_rate,
            decay: learning.decay,
        };
        match &mut self.network {
            Network::Deep(network) if design.deep_learning => {
                network.learn(index, gradients, step, learning.first_rate);
                let step = Step {
                    rate: learning.taps_rate,
                    ..step
                };
                self.features.teach(
                    design,
                    &self.window,
                    &mut self.predictors,
                    position,
                    &by_predictions,
                    step,
                );
            }
            Network::Shallow(network) if !design.deep_learning => {
                network.learn(design, index, gradients, step)
            }
            _ => unreachable!("the network was built for the design"),
        }
    }
}
