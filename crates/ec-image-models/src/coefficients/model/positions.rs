//! The inner loop: the positions of one step's blocks.

use ec_simd::{Aligned, Isa, LANES, LaneSet, Width};

use super::Model;
use crate::Level;
use crate::coefficients::design::{DEFAULT, Design, FAST, MAX};
use crate::coefficients::geometry::POSITIONS;
use crate::coefficients::group::{Group, Turn};
use crate::coefficients::network::Step;
use crate::coefficients::rans::{Decoder, SILENCE};
use crate::coefficients::symbols::Escapes;

const MAX_GROUPS: usize = 2;

impl<S: Isa> Model<S> {
    /// Picks a copy of the inner loop. Where the design is a constant, the compiler unrolls it.
    #[inline(never)]
    pub(super) fn dispatch(&mut self, busy: u32, decoder: Option<&mut Decoder<S>>, learns: bool) {
        let (isa, design) = (self.isa, self.design);
        macro_rules! run {
            ($design:expr) => {
                isa.run(
                    #[inline(always)]
                    || self.code_blocks($design, busy, decoder, learns),
                )
            };
        }
        // Training changes the design as it goes.
        if const { !S::IS_SIMD || cfg!(debug_assertions) }
            || cfg!(feature = "train") && design.deep_learning
        {
            return run!(&design);
        }
        match design.level {
            Level::Fast => run!(&FAST),
            Level::Default => run!(&DEFAULT),
            Level::Max => run!(&MAX),
        }
    }

    /// Decodes, or else encodes, one block in each active lane of the `busy` groups.
    #[inline(always)]
    fn code_blocks(
        &mut self,
        design: &Design,
        mut busy: u32,
        mut decoder: Option<&mut Decoder<S>>,
        learns: bool,
    ) {
        let (isa, groups) = (self.isa, &mut self.groups[..Self::GROUPS]);
        let turns = &mut [groups[0].first_turn(design, 0); MAX_GROUPS][..Self::GROUPS];
        for index in 1..Self::GROUPS {
            turns[index] = groups[index].first_turn(design, index * S::Group::LANES);
        }
        // The decoder takes a round as late as it can, as the next prediction need not wait for it.
        let (mut round, mut is_taken) = (SILENCE, true);
        for &position in &POSITIONS {
            for (_, group, turn) in each(groups, turns, busy) {
                isa.apart(
                    #[inline(always)]
                    || group.gather(design, &self.weights, position),
                );
                isa.apart(
                    #[inline(always)]
                    || group.forward(design, &self.weights, position, turn),
                );
            }
            let (mut slots, mut has_escapes) = (SILENCE, false);
            if let Some(decoder) = &mut decoder {
                if !is_taken {
                    decoder.take(&round);
                }
                slots = Aligned(decoder.slots().to_array());
            }
            (round, is_taken) = (SILENCE, false);
            // In each of the next two stages, every operation waits for the one before. With a
            // short loop for each stage, the CPU can work on both groups at once.
            if decoder.is_some() && design.parts == 1 {
                for (_, _, turn) in each(groups, turns, busy) {
                    isa.apart(
                        #[inline(always)]
                        || turn.guess(design, &slots),
                    );
                }
            }
            for (_, group, turn) in each(groups, turns, busy) {
                has_escapes |= isa.apart(
                    #[inline(always)]
                    || {
                        turn.code(
                            design,
                            group,
                            position,
                            decoder.is_some().then_some(&slots),
                            &mut round,
                        )
                    },
                );
            }
            if decoder.is_none() {
                self.encoder.put(round);
            }
            if has_escapes {
                ec_simd::cold_path();
                let mut escapes = Escapes::default();
                for (_, _, turn) in each(groups, turns, busy) {
                    turn.write_escapes(&mut escapes);
                }
                match &mut decoder {
                    Some(decoder) => {
                        decoder.take(&round);
                        is_taken = true;
                        escapes.decode(isa, decoder)
                    }
                    None => escapes.encode(isa, &mut self.encoder),
                }
                for (_, _, turn) in each(groups, turns, busy) {
                    turn.read_escapes(&escapes);
                }
            }
            if learns {
                for (index, group, turn) in each(groups, turns, busy) {
                    let step = Step {
                        lanes: LaneSet::default(),
                        is_first: busy.trailing_zeros() as usize == index,
                        is_last: busy >> index == 1,
                        rate: design.learning.output_rate,
                        decay: design.learning.decay,
                    };
                    isa.apart(
                        #[inline(always)]
                        || group.learn(design, &mut self.weights, position, turn, step),
                    );
                }
            }
            for (index, group, turn) in each(groups, turns, busy) {
                let goes_on = isa.apart(
                    #[inline(always)]
                    || group.record(design, position, turn, decoder.is_some()),
                );
                if !goes_on {
                    busy ^= 1 << index;
                }
            }
            if busy == 0 {
                break;
            }
        }
        if let (Some(decoder), false) = (decoder, is_taken) {
            decoder.take(&round);
        }
    }
}

/// The groups whose bits are set, with their numbers and their turns.
#[inline(always)]
fn each<'a, S: Width>(
    groups: &'a mut [Group<S>],
    turns: &'a mut [Turn<S>],
    bits: u32,
) -> impl Iterator<Item = (usize, &'a mut Group<S>, &'a mut Turn<S>)> {
    let all = groups.iter_mut().zip(turns).enumerate();
    all.map(|(index, (group, turn))| (index, group, turn))
        .filter(move |(index, ..)| S::LANES == LANES || bits >> index & 1 == 1)
}
