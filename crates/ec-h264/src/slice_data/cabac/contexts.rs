//! Which context each bin uses (9.3.3.1 of ITU-T H.264). The numbers are the standard's `ctxIdx`.

use ec_arith::binary::cabac::{Binarization, Context};

use super::initial::{COMMON, TRANSFORM_8X8};
use crate::macroblock::{Category, Partition};
use crate::slice_data::SliceType;
use crate::slice_data::blocks::BlockPlace;
use crate::slice_data::neighbours::Neighbours;

/// Above every number in use, and a power of two, which spares bounds checks.
pub(super) const COUNT: usize = 512;

// `ctxIdxOffset`, the first context of an element (Table 9-34). Most numbers below are others.
pub(super) const P_TYPE: usize = 14;
pub(super) const P_SUB_TYPE: usize = 21;
pub(super) const B_TYPE: usize = 27;
pub(super) const B_SUB_TYPE: usize = 36;
pub(super) const INTRA_MODE_FLAG: usize = 68;
pub(super) const INTRA_MODE: usize = 69;
const TRANSFORM_SIZE: usize = 399;

// UEGk (9.3.2.3): a value is unary up to a cut-off, `uCoff`, and the excess is Exp-Golomb.
pub(super) const MOTION_CUTOFF: u32 = 9;
pub(super) const MOTION_SUFFIX: Binarization = Binarization::ExpGolomb { k: 3 };
pub(super) const LEVEL_CUTOFF: u32 = 14;
pub(super) const LEVEL_SUFFIX: Binarization = Binarization::ExpGolomb { k: 0 };

/// The contexts at the start of a slice; I slices have no `init_idc`.
pub(super) fn initial(init_idc: Option<u8>, qp: u8) -> [Context; COUNT] {
    let row = init_idc.map_or(3, usize::from);
    let mut contexts = [Context::default(); COUNT];
    for (first, pairs) in [(0, &COMMON[row][..]), (TRANSFORM_SIZE, &TRANSFORM_8X8[row])] {
        for (context, &(m, n)) in contexts[first..].iter_mut().zip(pairs) {
            *context = Context::new(m, n, qp.into());
        }
    }
    contexts
}

/// The contexts of a unary code: for its first bin, its second, and the rest.
pub(super) type Unary = [usize; 3];

#[inline(always)]
pub(super) fn skip(slice_type: SliceType, neighbours: &Neighbours) -> usize {
    let first = if slice_type == SliceType::B { 24 } else { 11 };
    first + neighbours.count(|summary| summary.not_skipped)
}

#[inline(always)]
pub(super) fn b_type(neighbours: &Neighbours) -> usize {
    B_TYPE + neighbours.count(|summary| summary.not_first_type)
}

/// The contexts of an intra `mb_type`.
pub(super) struct IntraType {
    pub(super) not_nxn: usize,
    pub(super) luma: usize,
    pub(super) chroma: [usize; 2],
    pub(super) mode: [usize; 2],
}

#[inline(always)]
pub(super) fn intra_type(slice_type: SliceType, neighbours: &Neighbours) -> IntraType {
    let after_prefix = |first: usize| IntraType {
        not_nxn: first,
        luma: first + 1,
        chroma: [first + 2; 2],
        mode: [first + 3; 2],
    };
    match slice_type {
        SliceType::P => after_prefix(17),
        SliceType::B => after_prefix(32),
        SliceType::I => IntraType {
            not_nxn: 3 + neighbours.count(|summary| summary.not_first_type),
            luma: 6,
            chroma: [7, 8],
            mode: [9, 10],
        },
    }
}

#[inline(always)]
pub(super) fn transform_size(neighbours: &Neighbours) -> usize {
    TRANSFORM_SIZE + neighbours.count(|summary| summary.transform_8x8)
}

#[inline(always)]
pub(super) fn chroma_mode(neighbours: &Neighbours) -> Unary {
    [64 + neighbours.count(|summary| summary.chroma_mode), 67, 67]
}

#[inline(always)]
pub(super) fn qp_delta(neighbours: &Neighbours) -> Unary {
    [60 + usize::from(neighbours.qp_changed), 62, 63]
}

#[inline(always)]
pub(super) fn reference(neighbours: &Neighbours, at: Partition) -> Unary {
    let (left, above) = neighbours.beside(at.first, |summary, block| {
        usize::from(summary.references[at.list] >> (block % 16) & 1)
    });
    [54 + left + 2 * above, 58, 59]
}

#[inline(always)]
pub(super) fn remember_reference(neighbours: &mut Neighbours, at: Partition, index: u8) {
    neighbours.current().references[at.list] |= at.blocks * u16::from(index > 0);
}

/// For one component of a vector: the context of the first bin, and the first of four for the
/// bins after it.
#[inline(always)]
pub(super) fn motion(neighbours: &Neighbours, at: Partition, axis: usize) -> (usize, usize) {
    let (left, above) = neighbours.beside(at.first, |summary, block| {
        usize::from(summary.motion[at.list][block % 16][axis])
    });
    let (first, sum) = (40 + 7 * axis, left + above);
    (
        first + usize::from(sum > 2) + usize::from(sum > 32),
        first + 3,
    )
}

#[inline(always)]
pub(super) fn remember_motion(neighbours: &mut Neighbours, at: Partition, vector: [i16; 2]) {
    let size = |axis: usize| vector[axis].unsigned_abs().min(u8::MAX.into()) as u8;
    let sizes = u16::from_ne_bytes([size(0), size(1)]);
    for (block, stored) in neighbours.current().motion[at.list].iter_mut().enumerate() {
        let covered = u16::from(at.blocks & 1 << block != 0).wrapping_neg();
        *stored = (u16::from_ne_bytes(*stored) | sizes & covered).to_ne_bytes();
    }
}

/// For one bit of the luma pattern, given the bits of the earlier quarters.
#[inline(always)]
pub(super) fn luma_pattern(neighbours: &Neighbours, quarter: usize, earlier: u8) -> usize {
    // Quarters are numbered 0 1 over 2 3, so `^ 1` is the one beside and `^ 2` the one above or
    // below. At the macroblock's edge that one is taken from the neighbour.
    let left = [neighbours.left().pattern, earlier][quarter % 2] >> (quarter ^ 1);
    let above = [neighbours.above().pattern, earlier][quarter / 2] >> (quarter ^ 2);
    73 + usize::from(!left & 1) + 2 * usize::from(!above & 1)
}

/// For the bin that says whether the chroma pattern is above `bin`.
#[inline(always)]
pub(super) fn chroma_pattern(neighbours: &Neighbours, bin: u8) -> usize {
    let exceeds = |pattern: u8| usize::from(pattern >> 4 > bin);
    let (left, above) = (neighbours.left().pattern, neighbours.above().pattern);
    77 + 4 * usize::from(bin) + exceeds(left) + 2 * exceeds(above)
}

#[inline(always)]
pub(super) fn coded_block(neighbours: &Neighbours, at: BlockPlace) -> usize {
    85 + 4 * at.category as usize + neighbours.coded_blocks(at.slot, at.intra)
}

/// Notes that a block has coefficients. An 8x8 one has them in all four of its slots.
#[inline(always)]
pub(super) fn remember_block(neighbours: &mut Neighbours, at: BlockPlace) {
    let slots = at.category.len().div_ceil(16);
    neighbours.current().counts[at.slot..][..slots].fill(1);
}

/// Table 9-43: the 63 flags of an 8x8 block share 15 and 9 contexts.
#[rustfmt::skip]
pub(super) const SIGNIFICANT_8X8: [u8; 64] = [
     0,  1,  2,  3,  4,  5,  5,  4,  4,  3,  3,  4,  4,  4,  5,  5,
     4,  4,  4,  4,  3,  3,  6,  7,  7,  7,  8,  9, 10,  9,  8,  7,
     7,  6, 11, 12, 13, 11,  6,  7,  8,  9, 14, 10,  9,  8,  6, 11,
    12, 13, 11,  6,  9, 14, 10,  9, 11, 12, 13, 11, 14, 10, 12,  0,
];
#[rustfmt::skip]
pub(super) const LAST_8X8: [u8; 64] = [
    0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
    3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7, 8, 8, 8, 0,
];

/// For `significant_coeff_flag` and `last_significant_coeff_flag` at `index`.
#[inline(always)]
pub(super) const fn significance(category: Category, index: usize) -> (usize, usize) {
    if let Category::Luma8x8 = category {
        let (significant, last) = (SIGNIFICANT_8X8[index % 64], LAST_8X8[index % 64]);
        return (402 + significant as usize, 417 + last as usize);
    }
    // `ctxBlockCatOffset`: each category has a context for all its positions but the final one.
    let offset = [0, 15, 29, 44, 47][category as usize] + index;
    (105 + offset, 166 + offset)
}

/// What the contexts of `coeff_abs_level_minus1` depend on: the levels so far in the block. States
/// 0 to 3 count ones, and from the first larger level on, 4 to 7 count those.
#[derive(Clone, Copy, Default)]
pub(super) struct Magnitudes(pub(super) u8);

impl Magnitudes {
    pub(super) const STATES: usize = 8;

    /// The contexts of the first bin and of the later ones. The standard stops the second at 8 for
    /// chroma DC, which with four levels is as far as it gets.
    #[inline(always)]
    pub(super) const fn contexts(self, category: Category) -> (usize, usize) {
        // By state: `1 + ones` until there is a larger level and then 0, and `5 + larger levels`.
        const OFFSETS: [[u8; 2]; 8] = [
            [1, 5],
            [2, 5],
            [3, 5],
            [4, 5],
            [0, 6],
            [0, 7],
            [0, 8],
            [0, 9],
        ];
        let base = [227, 237, 247, 257, 266, 426][category as usize];
        let [first, later] = OFFSETS[self.0 as usize % Self::STATES];
        (base + first as usize, base + later as usize)
    }

    #[inline(always)]
    pub(super) const fn next(self, is_larger: bool) -> Self {
        // A hexadecimal digit for each state, from the right: a shift is quicker than a load.
        let next: u32 = if is_larger { 0x7765_4444 } else { 0x7654_3321 };
        Self((next >> (4 * self.0)) as u8 % Self::STATES as u8)
    }
}
