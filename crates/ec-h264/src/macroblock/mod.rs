//! A macroblock as syntax: what either coder says, with nothing predicted or reconstructed.
//!
//! Luma blocks are numbered in coding order, so each 8x8 quarter holds four in a row:
//!
//! ```text
//!  0  1 |  4  5
//!  2  3 |  6  7
//! ------+------
//!  8  9 | 12 13
//! 10 11 | 14 15
//! ```

mod adapt;
mod check;
mod residual;
mod types;

use alloc::vec::Vec;

pub use residual::{Block, Residual};
pub(crate) use residual::{Category, slot};
pub use types::{Lists, MacroblockType, Shape, SubType};
pub(crate) use types::{Partition, Partitions, type_number};

/// The samples of an I_PCM macroblock: 256 of luma and twice 64 of chroma.
pub const PCM_SAMPLES: usize = 384;

/// The syntax elements of one macroblock. Those that its type lacks are read as their defaults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Macroblock {
    /// `mb_type`, with the `sub_mb_type`s.
    pub kind: MacroblockType,
    /// `transform_size_8x8_flag`.
    pub transform_8x8: bool,
    /// For each intra 4x4 block, or in the first four places each 8x8 one: `None` for the
    /// predicted direction, or else `rem_intra_pred_mode`, 0 to 7.
    pub intra_modes: [Option<u8>; 16],
    /// `intra_chroma_pred_mode`, 0 to 3.
    pub chroma_mode: u8,
    /// `ref_idx` by list and by the first quarter of the partition.
    pub references: [[u8; 4]; 2],
    /// `mvd`, horizontal then vertical, by list and by the first block of the partition.
    pub motion: [[[i16; 2]; 16]; 2],
    /// A bit for each luma quarter that is coded. An Intra 16x16 macroblock has all or none.
    pub luma_pattern: u8,
    /// 0 if no chroma is coded, 1 for DC only, 2 for DC and AC.
    pub chroma_pattern: u8,
    /// `mb_qp_delta`, -26 to 25. It is only coded along with a residual.
    pub qp_delta: i8,
    /// The transform coefficient levels.
    pub residual: Residual,
    /// The [`PCM_SAMPLES`] samples of an I_PCM macroblock.
    pub pcm: Vec<u8>,
}

impl Macroblock {
    /// A macroblock of the given type, with everything else zero.
    pub fn new(kind: MacroblockType) -> Self {
        Self {
            kind,
            ..Self::default()
        }
    }

    /// As assigning the default, but quicker.
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.kind = MacroblockType::Skip;
        self.transform_8x8 = false;
        self.intra_modes = [None; 16];
        self.references = Default::default();
        self.motion = Default::default();
        (self.luma_pattern, self.chroma_pattern) = (0, 0);
        (self.chroma_mode, self.qp_delta) = (0, 0);
        self.residual.clear();
        self.pcm.clear();
    }

    /// `coded_block_pattern`.
    #[inline(always)]
    pub(crate) fn pattern(&self) -> u8 {
        self.chroma_pattern << 4 | self.luma_pattern
    }

    #[inline(always)]
    pub(crate) fn set_pattern(&mut self, pattern: u8) {
        (self.luma_pattern, self.chroma_pattern) = (pattern & 15, pattern >> 4);
    }

    #[inline(always)]
    pub(crate) fn is_intra_16x16(&self) -> bool {
        matches!(self.kind, MacroblockType::Intra16x16 { .. })
    }

    /// Whether `mb_qp_delta` and a residual are coded.
    #[inline(always)]
    pub(crate) fn has_residual(&self) -> bool {
        self.pattern() != 0 || self.is_intra_16x16()
    }

    /// How many of `intra_modes` an Intra NxN macroblock uses.
    #[inline(always)]
    pub(crate) fn intra_blocks(&self) -> usize {
        if self.transform_8x8 { 4 } else { 16 }
    }

    /// A bit for each luma block whose quarter is coded.
    #[inline(always)]
    pub(crate) fn coded_luma_blocks(&self) -> u32 {
        let pattern = u32::from(self.luma_pattern);
        // Moves bit `i` to bit `4 * i`; times 15 then fills each group of four.
        let spread = (pattern | pattern << 6) & 0x0303;
        ((spread | spread << 3) & 0x1111) * 15
    }
}

/// The indices of the 1 bits of `bits`, from the lowest.
#[inline(always)]
pub(crate) fn ones(mut bits: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(
        #[inline(always)]
        move || {
            let index = (bits != 0).then_some(bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            index
        },
    )
}

/// The indices of the 1 bits of `bits`, from the highest. It walks by leading zeros, because
/// `ilog2` compiles to an instruction that is slow on AMD processors.
#[inline(always)]
pub(crate) fn ones_from_top(mut bits: u64) -> impl Iterator<Item = usize> {
    let mut index = 63;
    core::iter::from_fn(
        #[inline(always)]
        move || {
            let zeros = core::num::NonZero::new(bits)?.leading_zeros();
            (bits, index) = (bits << zeros & u64::MAX >> 1, index - zeros as usize);
            Some(index)
        },
    )
}
