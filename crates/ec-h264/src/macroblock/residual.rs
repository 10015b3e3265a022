//! Coefficient levels, with a mask of the non-zero ones: both coders walk that, not the levels.

use crate::Error;

/// Where blocks are kept. A slot holds 16 levels; an 8x8 block takes four in a row. Slots 0 to 15
/// are the luma blocks.
pub(crate) mod slot {
    use core::ops::Range;

    pub(crate) const CHROMA_DC: Range<usize> = 16..18;
    pub(crate) const CHROMA_AC: Range<usize> = 18..26;
    pub(crate) const LUMA_DC: usize = 26;
    pub(crate) const COUNT: usize = 27;
}

/// `ctxBlockCat`: the kinds of block, in the standard's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    LumaDc,
    LumaAc,
    Luma4x4,
    ChromaDc,
    ChromaAc,
    Luma8x8,
}

impl Category {
    #[inline(always)]
    pub(crate) const fn len(self) -> usize {
        [16, 15, 16, 4, 15, 64][self as usize]
    }
}

/// One block of a macroblock's residual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Block {
    /// The 16 DC levels of an Intra 16x16 macroblock.
    LumaDc,
    /// The other 15 levels of block 0 to 15 of an Intra 16x16 macroblock.
    LumaAc(usize),
    /// The 16 levels of block 0 to 15.
    Luma4x4(usize),
    /// The 64 levels of quarter 0 to 3, with the 8x8 transform.
    Luma8x8(usize),
    /// The 4 DC levels of Cb (0) or Cr (1).
    ChromaDc(usize),
    /// The other 15 levels of block 0 to 3 of Cb, or 4 to 7 for Cr.
    ChromaAc(usize),
}

impl Block {
    fn locate(self) -> Option<(usize, Category)> {
        Some(match self {
            Self::LumaDc => (slot::LUMA_DC, Category::LumaDc),
            Self::LumaAc(index @ ..16) => (index, Category::LumaAc),
            Self::Luma4x4(index @ ..16) => (index, Category::Luma4x4),
            Self::Luma8x8(index @ ..4) => (4 * index, Category::Luma8x8),
            Self::ChromaDc(index @ ..2) => (slot::CHROMA_DC.start + index, Category::ChromaDc),
            Self::ChromaAc(index @ ..8) => (slot::CHROMA_AC.start + index, Category::ChromaAc),
            _ => return None,
        })
    }
}

/// The levels of a macroblock, each block in its scan order.
///
/// The three kinds of luma block share their storage; the macroblock says which kind it has.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Residual {
    pub(crate) levels: [[i16; 16]; slot::COUNT],
    /// Bit `i` is set if and only if level `i` of the slot is not zero.
    pub(crate) masks: [u16; slot::COUNT],
}

impl Residual {
    /// The levels of `block`, or `None` if its number is out of range.
    pub fn levels(&self, block: Block) -> Option<&[i16]> {
        let (slot, category) = block.locate()?;
        Some(&self.levels[slot..].as_flattened()[..category.len()])
    }

    /// Sets the first levels of `block` to `levels` and the rest to zero.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the block's number is out of range or it has fewer levels.
    pub fn set_levels(&mut self, block: Block, levels: &[i16]) -> Result<(), Error> {
        let (first, category) = block.locate().ok_or(Error::Invalid("block number"))?;
        if levels.len() > category.len() {
            return Err(Error::Invalid("number of levels"));
        }
        let slots = first..first + category.len().div_ceil(16);
        let stored = self.levels[slots.clone()].as_flattened_mut();
        stored.fill(0);
        stored[..levels.len()].copy_from_slice(levels);
        for slot in slots {
            self.masks[slot] = crate::cavlc::nonzero_mask(&self.levels[slot]);
        }
        Ok(())
    }

    /// How many levels are not zero.
    pub fn nonzero_count(&self) -> u32 {
        self.masks.iter().map(|mask| mask.count_ones()).sum()
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        if self.masks.iter().fold(0, |any, mask| any | mask) != 0 {
            *self = Self::default();
        }
    }

    /// The mask of the 8x8 block that starts at `slot`.
    #[inline(always)]
    pub(crate) fn mask_8x8(&self, slot: usize) -> u64 {
        let masks = &self.masks[slot & 12..][..4];
        (0..4).fold(0, |mask, i| mask | u64::from(masks[i]) << (16 * i))
    }

    #[inline(always)]
    pub(crate) fn set_mask_8x8(&mut self, slot: usize, mask: u64) {
        let masks = [0, 16, 32, 48].map(|shift| (mask >> shift) as u16);
        self.masks[slot & 12..][..4].copy_from_slice(&masks);
    }

    #[inline(always)]
    pub(crate) fn levels_8x8(&self, slot: usize) -> &[i16; 64] {
        &self.levels.as_flattened().as_chunks().0[slot / 4 % 4]
    }

    #[inline(always)]
    pub(crate) fn levels_8x8_mut(&mut self, slot: usize) -> &mut [i16; 64] {
        &mut self.levels.as_flattened_mut().as_chunks_mut().0[slot / 4 % 4]
    }
}
