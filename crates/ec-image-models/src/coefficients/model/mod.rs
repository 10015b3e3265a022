//! The outer loops: components, bands of rows and steps of the wavefront.

mod positions;

use ec_simd::{Isa, LANES, Width};

use super::design::Design;
use super::features::GUIDES;
use super::geometry::{POSITIONS, Steps};
use super::group::Group;
use super::guide::{Guide, Scratch, Source};
use super::lattice::Lattices;
use super::rans::{Decoder, Encoder, Input};
use super::wavefront::{Band, Edge, NO_EDGE};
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
    pub(super) weights: Weights,
    components: Vec<ComponentState>,
    groups: Vec<Group<S::Group>>,
    scratch: Box<Scratch<S::Group>>,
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
    const GROUPS: usize = LANES / S::Group::LANES;

    pub(super) fn built_in(isa: S, design: Design, layout: &Layout) -> Box<Self> {
        let mut model = Self::new(isa, design, Weights::built_in(&design));
        model.start_picture(layout);
        model
    }

    pub(super) fn new(isa: S, design: Design, weights: Weights) -> Box<Self> {
        let firsts = (0..LANES).step_by(S::Group::LANES);
        Box::new(Self {
            isa,
            design,
            weights,
            components: Vec::new(),
            groups: firsts.map(|first| Group::new(isa.group(), first)).collect(),
            scratch: Scratch::new(isa.group()),
            encoder: Encoder::new(isa),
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
        let (level, state) = (self.design.level, &self.components[component]);
        for (index, group) in self.groups.iter_mut().enumerate() {
            group.features.start_band(level, component, &state.steps);
            let above = state.edges.first().filter(|_| index == 0);
            let only_dc = level != Level::Max && !group.features.is_guided();
            group.window.start_band(above.unwrap_or(&NO_EDGE), only_dc);
        }
        for step in 0..band.steps() {
            let busy = self.isa.run(
                #[inline(always)]
                || self.start_step(stripe, component, band, step),
            );
            let (age, learning) = (self.components[component].age, &self.design.learning);
            let learns = age.is_multiple_of(
                learning
                    .longest_period
                    .min(1 + age / learning.steps_per_period),
            );
            match stripe {
                Stripe::Encode(_) => {
                    self.dispatch(busy, None, learns);
                    self.encoder.pause();
                }
                Stripe::Decode(input, _) => {
                    let mut decoder = Decoder::resume(self.isa, input)?;
                    self.dispatch(busy, Some(&mut decoder), learns);
                    decoder.pause(input)?;
                }
            }
            self.isa.run(
                #[inline(always)]
                || self.end_step(stripe, component, band, step),
            );
        }
        Ok(())
    }

    /// Moves the wavefront on and loads its blocks. Returns a bit for each group that has any.
    #[inline(always)]
    fn start_step(&mut self, stripe: &Stripe, component: usize, band: Band, step: usize) -> u32 {
        let (level, state) = (self.design.level, &self.components[component]);
        let mut busy = 0;
        for index in 0..Self::GROUPS {
            let (before, rest) = self.groups.split_at_mut(index);
            let group = &mut rest[0];
            match before.last() {
                Some(before) => group.window.advance(&*before.window.left),
                None => (group.window).advance(state.edges.get(step + 1).unwrap_or(&NO_EDGE)),
            }
            (group.predicted, group.length) = (0, 0);
        }
        for (index, group) in self.groups[..Self::GROUPS].iter_mut().enumerate() {
            group.window.start_step(band, step);
            busy |= u32::from(!group.window.active.lanes().is_empty()) << index;
        }
        // A plane one block wide has steps without a block, which take a round all the same.
        let busy = busy.max(1);
        for (index, group) in self.groups[..Self::GROUPS].iter_mut().enumerate() {
            if busy >> index & 1 == 0 {
                continue;
            }
            let addresses = group.window.addresses(band, step, (1, 1));
            addresses.prefetch::<S::Group>(stripe.plane(component), 1);
            match stripe {
                Stripe::Encode(planes) => {
                    let length = group.blocks.load(planes[component], addresses, 64);
                    group.last = group.blocks.last(length);
                }
                Stripe::Decode(..) => group.blocks.clear(),
            }
            let guides = if group.features.is_guided() {
                GUIDES
            } else {
                0
            };
            let mut lengths = [0; GUIDES];
            for index in 0..guides {
                let blocks = &mut group.features.guides[index];
                blocks.clear();
                if let Some(guide) = &state.guides[index] {
                    let source = Source {
                        guide,
                        plane: stripe.plane(guide.component),
                        steps: &self.components[guide.component].steps,
                        width: self.components[guide.component].width,
                        addresses: group.window.addresses(band, step, guide.ratios()),
                    };
                    lengths[index] = source.read(&mut self.scratch, blocks);
                }
            }
            group.features.start_block(level, &mut group.window);
            for index in 0..guides {
                group.features.guides[index].summarise(lengths[index], &state.steps, false);
            }
        }
        busy
    }

    #[inline(always)]
    fn end_step(&mut self, stripe: &mut Stripe, component: usize, band: Band, step: usize) {
        let (state, groups) = (
            &mut self.components[component],
            &mut self.groups[..Self::GROUPS],
        );
        let predicted = groups
            .iter()
            .map(|group| group.predicted)
            .max()
            .unwrap_or(0);
        for group in &mut *groups {
            for &position in &POSITIONS[group.predicted..predicted] {
                group.features.widen(&group.window, position);
            }
            let brief = self.design.level == Level::Fast;
            (group.window.own).summarise(group.length, &state.steps, brief);
            if let Stripe::Decode(_, planes) = stripe {
                let addresses = group.window.addresses(band, step, (1, 1));
                (group.blocks).store(planes[component], addresses, group.length);
            }
        }
        groups[Self::GROUPS - 1]
            .window
            .keep_edge(step, &mut state.edges);
        state.age += 1;
    }
}
