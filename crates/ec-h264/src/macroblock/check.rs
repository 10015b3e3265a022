//! Checking a macroblock that a caller has built, so that nothing in it is silently lost.

use super::{Macroblock, MacroblockType, PCM_SAMPLES, Partitions, slot};
use crate::slice_data::{Parameters, SliceType};
use crate::{Coder, Element, Error};

fn require(holds: bool, element: Element) -> Result<(), Element> {
    if holds { Ok(()) } else { Err(element) }
}

impl Macroblock {
    pub(crate) fn check(&self, parameters: &Parameters) -> Result<(), Error> {
        self.check_pattern()?;
        self.check_type(parameters)?;
        self.check_prediction(parameters)?;
        if parameters.coder == Coder::Cabac {
            if let MacroblockType::Inter8x8Ref0(_) = self.kind {
                return Err(Error::NotInCabac("P_8x8ref0"));
            }
            if self.transform_8x8 && self.luma_pattern != self.filled_quarters() {
                return Err(Error::NotInCabac("a coded 8x8 block without coefficients"));
            }
        }
        Ok(())
    }

    fn check_pattern(&self) -> Result<(), Element> {
        let in_range = match self.kind {
            MacroblockType::Skip | MacroblockType::Pcm => self.pattern() == 0,
            MacroblockType::Intra16x16 { .. } => matches!(self.luma_pattern, 0 | 15),
            _ => self.luma_pattern < 16,
        };
        require(in_range && self.chroma_pattern < 3, Element::Pattern)?;
        let luma = if self.is_intra_16x16() {
            0x7FFF
        } else {
            0xFFFF
        };
        for (slot, mask) in self.residual.masks.into_iter().enumerate() {
            let coded = match slot {
                ..16 => self.luma_pattern >> (slot / 4) & 1 != 0 && mask <= luma,
                slot::LUMA_DC => self.is_intra_16x16(),
                _ => self.chroma_pattern > u8::from(slot::CHROMA_AC.contains(&slot)),
            };
            require(coded || mask == 0, Element::Pattern)?;
        }
        let deltas = if self.has_residual() { -26..=25 } else { 0..=0 };
        require(deltas.contains(&self.qp_delta), Element::QpDelta)
    }

    fn check_type(&self, parameters: &Parameters) -> Result<(), Element> {
        let slice_type = parameters.slice_type;
        let exists = match self.kind {
            MacroblockType::Skip => slice_type != SliceType::I,
            _ => self.type_number(slice_type).is_some(),
        };
        require(exists, Element::MacroblockType)?;
        if let MacroblockType::Inter8x8(subs) | MacroblockType::Inter8x8Ref0(subs) = self.kind {
            let exist = subs.iter().all(|sub| sub.number(slice_type).is_some());
            require(exist, Element::SubType)?;
        }
        let has_flag = self.kind.allows_transform_8x8(parameters)
            && (self.kind.is_intra() || self.luma_pattern != 0);
        require(has_flag || !self.transform_8x8, Element::TransformSize)?;
        let samples = PCM_SAMPLES * usize::from(self.kind == MacroblockType::Pcm);
        require(self.pcm.len() == samples, Element::Pcm)
    }

    fn check_prediction(&self, parameters: &Parameters) -> Result<(), Element> {
        let (modes, max_chroma_mode) = match self.kind {
            MacroblockType::IntraNxN => (self.intra_blocks(), 3),
            MacroblockType::Intra16x16 { .. } => (0, 3),
            _ => (0, 0),
        };
        let mut intra_modes = self.intra_modes.iter().enumerate();
        let fit = intra_modes.all(|(i, mode)| mode.is_none_or(|mode| mode < 8 && i < modes));
        require(fit, Element::IntraMode)?;
        require(self.chroma_mode <= max_chroma_mode, Element::ChromaMode)?;

        // Strike out what will be coded; nothing may remain.
        let (mut references, mut motion) = (self.references, self.motion);
        let (partitions, lens) = (Partitions::of(self.kind), self.kind.list_lens(parameters));
        for at in partitions.references(lens) {
            let index = core::mem::take(&mut references[at.list][at.quarter()]);
            require(index < lens[at.list], Element::Reference)?;
        }
        for at in partitions.vectors() {
            motion[at.list][at.first] = [0; 2];
        }
        require(references == [[0; 4]; 2], Element::Reference)?;
        require(motion == [[[0; 2]; 16]; 2], Element::Motion)
    }
}
