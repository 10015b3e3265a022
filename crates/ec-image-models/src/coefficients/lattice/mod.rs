//! Photos that were saved twice, the second time with finer quantisers.
//!
//! Their coefficients cluster round the multiples of the *earlier* step, and a
//! smooth distribution pays dearly for the gaps. So each is split in two: the
//! index of the nearest multiple, which is the coefficient of the first JPEG and
//! goes to the usual model, and a small offset from it, which is coded here.
//! The multiples are the *lattice*, and each is a *point* of it.

mod detect;
mod offsets;
mod resave;

pub(super) use detect::Detector;

use ec_arith::binary::range::{self, BitCoder};

use super::{Block, Layout};
use offsets::OffsetModel;

/// One component's earlier quantiser steps beside its present ones, in zig-zag order.
#[derive(Clone, PartialEq)]
pub(super) struct Lattice {
    /// 0 where there is none.
    earlier: [u8; 64],
    present: [u16; 64],
}

/// `value * numerator / denominator`, with halves rounded away from zero.
#[inline(always)]
fn rescale(value: i16, numerator: u16, denominator: u16) -> i16 {
    let (numerator, denominator) = (u32::from(numerator), u32::from(denominator));
    let size = (u32::from(value.unsigned_abs()) * numerator + denominator / 2) / denominator;
    (size as i16).wrapping_mul(value.signum())
}

impl Lattice {
    fn is_empty(&self) -> bool {
        self.earlier == [0; 64]
    }

    /// The step that an index is in units of.
    #[inline(always)]
    fn step(&self, zigzag: usize) -> u16 {
        match self.earlier[zigzag] {
            0 => self.present[zigzag],
            earlier => u16::from(earlier),
        }
    }

    pub(super) fn steps(&self) -> [u16; 64] {
        std::array::from_fn(|zigzag| self.step(zigzag))
    }

    fn index(&self, zigzag: usize, value: i16) -> i16 {
        rescale(value, self.present[zigzag], self.step(zigzag))
    }

    #[inline(always)]
    fn point(&self, zigzag: usize, index: i16) -> i16 {
        rescale(index, self.step(zigzag), self.present[zigzag])
    }
}

fn in_use(lattices: &[Lattice]) -> impl Iterator<Item = (usize, &Lattice)> {
    (lattices.iter().enumerate()).filter(|(_, lattice)| !lattice.is_empty())
}

/// The lattices of all components, from the stripe in which the first one shows.
pub(super) struct Lattices {
    pub(super) components: Vec<Lattice>,
    /// In blocks.
    widths: Vec<usize>,
    offsets: OffsetModel,
}

impl Lattices {
    pub(super) fn new(layout: &Layout) -> Self {
        let empty = |quantisers: [u16; 64]| Lattice {
            earlier: [0; 64],
            present: quantisers.map(|step| step.max(1)),
        };
        Self {
            components: layout
                .components
                .iter()
                .map(|component| empty(component.quantisers))
                .collect(),
            widths: layout
                .components
                .iter()
                .map(|component| component.h * layout.mcus_wide)
                .collect(),
            offsets: OffsetModel::new(),
        }
    }

    /// Codes the changes to the earlier steps; a component that `found` lacks has none.
    pub(super) fn code_steps(&mut self, coder: &mut impl BitCoder, found: &[[u8; 64]]) {
        // A probability of a quarter, in units of 2^-16.
        const CHANGE: u16 = 1 << 14;
        for (index, lattice) in self.components.iter_mut().enumerate() {
            let found = found.get(index).copied().unwrap_or([0; 64]);
            if coder.code(CHANGE, found != lattice.earlier) {
                for (step, found) in lattice.earlier.iter_mut().zip(found) {
                    if coder.code(2 * CHANGE, found != *step) {
                        *step = coder.code_raw(8, u32::from(found)) as u8;
                    }
                }
            }
        }
    }

    /// Encodes the offsets of a stripe, and returns its indices.
    pub(super) fn split(
        &mut self,
        coder: &mut range::Encoder,
        planes: &[&[Block]],
    ) -> Vec<Vec<Block>> {
        let mut indices: Vec<Vec<Block>> = planes.iter().map(|plane| plane.to_vec()).collect();
        for (component, lattice) in in_use(&self.components) {
            self.offsets.start_plane(component, self.widths[component]);
            for block in &mut indices[component] {
                let values = *block;
                *block = std::array::from_fn(|zigzag| lattice.index(zigzag, values[zigzag]));
                self.offsets.code_block(coder, lattice, block, &values);
            }
        }
        indices
    }

    /// Turns a stripe of indices back into coefficients.
    pub(super) fn join(&mut self, coder: &mut range::Decoder, planes: &mut [&mut [Block]]) {
        for (component, lattice) in in_use(&self.components) {
            self.offsets.start_plane(component, self.widths[component]);
            for block in planes[component].iter_mut() {
                *block = self.offsets.code_block(coder, lattice, block, &[0; 64]);
            }
        }
    }
}
