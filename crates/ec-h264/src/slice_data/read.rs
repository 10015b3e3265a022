//! The syntax of a macroblock (7.3.5 of ITU-T H.264), for reading.

use alloc::vec::Vec;

use super::blocks::{BlockPlace, for_each_block};
use super::neighbours::Neighbours;
use super::{Parameters, SliceType};
use crate::element::Meter;
use crate::macroblock::{Macroblock, MacroblockType, Partition, Partitions, Residual, SubType};
use crate::{Element, Error};

/// How one coder spells the elements. `None` means that the bits are no codeword.
pub(super) trait ElementReader {
    /// How far it has read, for a [`Meter`].
    fn position(&self) -> u64;
    fn is_overrun(&self) -> bool;
    fn skipped(&mut self, neighbours: &Neighbours) -> Option<bool>;
    fn macroblock_type(&mut self, neighbours: &Neighbours) -> Option<u32>;
    fn sub_type(&mut self) -> Option<u32>;
    fn pcm(&mut self, samples: &mut Vec<u8>) -> Option<()>;
    fn transform_8x8(&mut self, neighbours: &Neighbours) -> bool;
    fn intra_mode(&mut self) -> Option<u8>;
    fn chroma_mode(&mut self, neighbours: &Neighbours) -> Option<u32>;
    fn reference(&mut self, neighbours: &mut Neighbours, at: Partition, max: u8) -> Option<u8>;
    fn motion(&mut self, neighbours: &mut Neighbours, at: Partition) -> Option<[i16; 2]>;
    fn pattern(&mut self, neighbours: &Neighbours, intra: bool) -> Option<u8>;
    fn qp_delta(&mut self, neighbours: &Neighbours) -> Option<i32>;
    fn block(
        &mut self,
        neighbours: &mut Neighbours,
        at: BlockPlace,
        residual: &mut Residual,
        meter: &mut impl Meter,
    ) -> Result<(), Element>;
    /// Whether the macroblock just read was the last.
    fn end_of_slice(&mut self) -> bool;
    /// Checks what follows the last macroblock.
    fn check_end(&self) -> Result<(), Error>;
}

pub(super) struct MacroblockReader<'a, R, M> {
    pub(super) elements: &'a mut R,
    pub(super) meter: &'a mut M,
    pub(super) neighbours: &'a mut Neighbours,
    pub(super) parameters: &'a Parameters,
}

impl<R: ElementReader, M: Meter> MacroblockReader<'_, R, M> {
    /// Reads one macroblock, and returns whether it was the last.
    #[inline(always)]
    pub(super) fn read(&mut self, macroblock: &mut Macroblock) -> Result<bool, Element> {
        macroblock.clear();
        let skipped = self.parameters.slice_type != SliceType::I && {
            let skipped = self.elements.skipped(self.neighbours);
            self.accept(Element::Skip, skipped)?
        };
        if !skipped {
            self.read_layer(macroblock)?;
        }
        self.neighbours.advance(macroblock);
        let is_last = self.elements.end_of_slice();
        self.accept(Element::EndOfSlice, Some(is_last))
    }

    /// Charges the bits just read to `element`, and blames it if they made no sense.
    #[inline(always)]
    fn accept<T>(&mut self, element: Element, value: Option<T>) -> Result<T, Element> {
        self.meter.mark(element, || self.elements.position());
        value.ok_or(element)
    }

    #[inline(always)]
    fn read_layer(&mut self, macroblock: &mut Macroblock) -> Result<(), Element> {
        let number = self.elements.macroblock_type(self.neighbours);
        let number = self.accept(Element::MacroblockType, number)?;
        let known = macroblock.set_type_number(self.parameters.slice_type, number);
        known.ok_or(Element::MacroblockType)?;
        let intra = macroblock.kind.is_intra();
        if let MacroblockType::Pcm = macroblock.kind {
            let read = self.elements.pcm(&mut macroblock.pcm);
            return self.accept(Element::Pcm, read);
        } else if intra {
            self.read_intra(macroblock)?;
        } else {
            self.read_inter(macroblock)?;
        }
        if !macroblock.is_intra_16x16() {
            let pattern = self.elements.pattern(self.neighbours, intra);
            macroblock.set_pattern(self.accept(Element::Pattern, pattern)?);
            if !intra && macroblock.luma_pattern != 0 {
                self.read_transform_size(macroblock)?;
            }
        }
        if macroblock.has_residual() {
            let delta = self.elements.qp_delta(self.neighbours);
            let delta = delta.filter(|delta| (-26..=25).contains(delta));
            macroblock.qp_delta = self.accept(Element::QpDelta, delta)? as i8;
            for_each_block!(macroblock, |place| {
                let residual = &mut macroblock.residual;
                (self.elements).block(self.neighbours, place, residual, self.meter)?
            });
        }
        Ok(())
    }

    #[inline(always)]
    fn read_transform_size(&mut self, macroblock: &mut Macroblock) -> Result<(), Element> {
        if macroblock.kind.allows_transform_8x8(self.parameters) {
            let flag = self.elements.transform_8x8(self.neighbours);
            macroblock.transform_8x8 = self.accept(Element::TransformSize, Some(flag))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn read_intra(&mut self, macroblock: &mut Macroblock) -> Result<(), Element> {
        if let MacroblockType::IntraNxN = macroblock.kind {
            self.read_transform_size(macroblock)?;
            let blocks = macroblock.intra_blocks();
            for mode in &mut macroblock.intra_modes[..blocks] {
                *mode = self.elements.intra_mode();
            }
            self.accept(Element::IntraMode, Some(()))?;
        }
        let mode = self.elements.chroma_mode(self.neighbours);
        let mode = mode.filter(|&mode| mode < 4);
        macroblock.chroma_mode = self.accept(Element::ChromaMode, mode)? as u8;
        Ok(())
    }

    #[inline(always)]
    fn read_inter(&mut self, macroblock: &mut Macroblock) -> Result<(), Element> {
        use MacroblockType::{Inter8x8, Inter8x8Ref0};
        if let Inter8x8(sub_types) | Inter8x8Ref0(sub_types) = &mut macroblock.kind {
            for sub_type in sub_types {
                let (number, slice_type) = (self.elements.sub_type(), self.parameters.slice_type);
                let known = number.and_then(|number| SubType::from_number(slice_type, number));
                *sub_type = self.accept(Element::SubType, known)?;
            }
        }
        let partitions = Partitions::of(macroblock.kind);
        let lens = macroblock.kind.list_lens(self.parameters);
        for at in partitions.references(lens) {
            let index = (self.elements).reference(self.neighbours, at, lens[at.list] - 1);
            macroblock.references[at.list][at.quarter()] =
                self.accept(Element::Reference, index)?;
        }
        for at in partitions.vectors() {
            let vector = self.elements.motion(self.neighbours, at);
            macroblock.motion[at.list][at.first] = self.accept(Element::Motion, vector)?;
        }
        Ok(())
    }
}
