//! Saying the same thing in the other coder's words.

use super::{Macroblock, MacroblockType};
use crate::Coder;
use crate::slice_data::{Parameters, SliceType};

impl Macroblock {
    /// Rewrites the macroblock for the coder of `parameters`, without changing how it decodes.
    ///
    /// For CABAC, P_8x8ref0 becomes P_8x8, and an 8x8 block without coefficients leaves the
    /// pattern. If that would leave a QP delta uncoded, empty chroma DC blocks carry it. For CAVLC,
    /// P_8x8 becomes P_8x8ref0 where that saves bits.
    #[inline]
    pub fn adapt(&mut self, parameters: &Parameters) {
        match (parameters.coder, self.kind) {
            (Coder::Cabac, MacroblockType::Inter8x8Ref0(sub_types)) => {
                self.kind = MacroblockType::Inter8x8(sub_types);
                self.references = Default::default();
            }
            (Coder::Cavlc, MacroblockType::Inter8x8(sub_types))
                if parameters.slice_type == SliceType::P
                    && parameters.references[0] > 1
                    && self.references[0] == [0; 4] =>
            {
                self.kind = MacroblockType::Inter8x8Ref0(sub_types);
            }
            _ => {}
        }
        if parameters.coder == Coder::Cabac && self.transform_8x8 {
            self.drop_empty_8x8_blocks();
        }
    }

    /// CABAC has no `coded_block_flag` for an 8x8 block: one in the pattern has a coefficient.
    #[inline]
    fn drop_empty_8x8_blocks(&mut self) {
        let filled = self.filled_quarters();
        if self.luma_pattern & !filled == 0 {
            return;
        }
        self.luma_pattern &= filled;
        // Without luma an inter macroblock has no transform flag. Deblocking then visits its 4x4
        // edges, but finds neither coefficients nor a change of motion there.
        self.transform_8x8 = self.luma_pattern != 0 || self.kind.is_intra();
        // The delta sets this macroblock's deblocking and the QP of all that follow. Chroma
        // coefficients have no say in deblocking, so empty chroma blocks carry it unnoticed.
        if self.pattern() == 0 && self.qp_delta != 0 {
            self.chroma_pattern = 1;
        }
    }

    /// A bit for each luma quarter that has a coefficient.
    #[inline]
    pub(super) fn filled_quarters(&self) -> u8 {
        let is_filled = |quarter: usize| u8::from(self.residual.mask_8x8(4 * quarter) != 0);
        (0..4).fold(0, |filled, quarter| filled | is_filled(quarter) << quarter)
    }
}
