//! The syntax of a macroblock (7.3.5 of ITU-T H.264), for writing.

use super::blocks::{BlockPlace, for_each_block};
use super::neighbours::Neighbours;
use super::{Parameters, SliceType};
use crate::macroblock::{Macroblock, MacroblockType, Partition, Partitions, Residual};

/// How one coder spells the elements. The values are in range.
pub(super) trait ElementWriter {
    /// Comes before every macroblock.
    fn start_macroblock(&mut self);
    fn skipped(&mut self, neighbours: &Neighbours, skipped: bool);
    fn macroblock_type(&mut self, neighbours: &Neighbours, number: u32);
    fn sub_type(&mut self, number: u32);
    fn pcm(&mut self, samples: &[u8]);
    fn transform_8x8(&mut self, neighbours: &Neighbours, flag: bool);
    fn intra_mode(&mut self, mode: Option<u8>);
    fn chroma_mode(&mut self, neighbours: &Neighbours, mode: u8);
    fn reference(&mut self, neighbours: &mut Neighbours, at: Partition, max: u8, index: u8);
    fn motion(&mut self, neighbours: &mut Neighbours, at: Partition, vector: [i16; 2]);
    fn pattern(&mut self, neighbours: &Neighbours, intra: bool, pattern: u8);
    fn qp_delta(&mut self, neighbours: &Neighbours, delta: i8);
    fn block(&mut self, neighbours: &mut Neighbours, at: BlockPlace, residual: &Residual);
}

pub(super) struct MacroblockWriter<'a, W> {
    pub(super) elements: &'a mut W,
    pub(super) neighbours: &'a mut Neighbours,
    pub(super) parameters: &'a Parameters,
}

impl<W: ElementWriter> MacroblockWriter<'_, W> {
    /// Writes a macroblock that would pass [`Macroblock::check`].
    #[inline(always)]
    pub(super) fn write(&mut self, macroblock: &Macroblock) {
        self.elements.start_macroblock();
        // Of the types that pass, only a skip has no number.
        let number = macroblock.type_number(self.parameters.slice_type);
        if self.parameters.slice_type != SliceType::I {
            self.elements.skipped(self.neighbours, number.is_none());
        }
        if let Some(number) = number {
            self.elements.macroblock_type(self.neighbours, number);
            self.write_layer(macroblock);
        }
        self.neighbours.advance(macroblock);
    }

    #[inline(always)]
    fn write_layer(&mut self, macroblock: &Macroblock) {
        let intra = macroblock.kind.is_intra();
        if let MacroblockType::Pcm = macroblock.kind {
            return self.elements.pcm(&macroblock.pcm);
        } else if intra {
            self.write_intra(macroblock);
        } else {
            self.write_inter(macroblock);
        }
        if !macroblock.is_intra_16x16() {
            (self.elements).pattern(self.neighbours, intra, macroblock.pattern());
            if !intra && macroblock.luma_pattern != 0 {
                self.write_transform_size(macroblock);
            }
        }
        if macroblock.has_residual() {
            self.elements.qp_delta(self.neighbours, macroblock.qp_delta);
            for_each_block!(macroblock, |place| {
                (self.elements).block(self.neighbours, place, &macroblock.residual)
            });
        }
    }

    #[inline(always)]
    fn write_transform_size(&mut self, macroblock: &Macroblock) {
        if macroblock.kind.allows_transform_8x8(self.parameters) {
            (self.elements).transform_8x8(self.neighbours, macroblock.transform_8x8);
        }
    }

    #[inline(always)]
    fn write_intra(&mut self, macroblock: &Macroblock) {
        if let MacroblockType::IntraNxN = macroblock.kind {
            self.write_transform_size(macroblock);
            for &mode in &macroblock.intra_modes[..macroblock.intra_blocks()] {
                self.elements.intra_mode(mode);
            }
        }
        (self.elements).chroma_mode(self.neighbours, macroblock.chroma_mode);
    }

    #[inline(always)]
    fn write_inter(&mut self, macroblock: &Macroblock) {
        use MacroblockType::{Inter8x8, Inter8x8Ref0};
        if let Inter8x8(sub_types) | Inter8x8Ref0(sub_types) = macroblock.kind {
            for sub_type in sub_types {
                let number = sub_type.number(self.parameters.slice_type);
                self.elements.sub_type(number.unwrap_or_default());
            }
        }
        let partitions = Partitions::of(macroblock.kind);
        let lens = macroblock.kind.list_lens(self.parameters);
        for at in partitions.references(lens) {
            let index = macroblock.references[at.list][at.quarter()];
            (self.elements).reference(self.neighbours, at, lens[at.list] - 1, index);
        }
        for at in partitions.vectors() {
            (self.elements).motion(self.neighbours, at, macroblock.motion[at.list][at.first]);
        }
    }
}
