//! Macroblock types, their numbers (Tables 7-11 to 7-18 of ITU-T H.264) and their partitions.

use super::Macroblock;
use crate::slice_data::{Parameters, SliceType};
use Lists::{Both, L0, L1};
use MacroblockType::{Direct, Inter8x8, Inter8x8Ref0, Inter8x16, Inter16x8, Inter16x16};
use Shape::{Halves4x8, Halves8x4, Quarters, Whole};

/// How a macroblock is predicted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MacroblockType {
    /// P_Skip or B_Skip: nothing is coded.
    #[default]
    Skip,
    /// B_Direct_16x16: inferred motion, and a residual.
    Direct,
    /// Intra 4x4, or Intra 8x8 with [`Macroblock::transform_8x8`].
    IntraNxN,
    /// Intra 16x16.
    Intra16x16 {
        /// The direction, 0 to 3.
        mode: u8,
    },
    /// I_PCM: raw samples.
    Pcm,
    /// One partition.
    Inter16x16(Lists),
    /// An upper and a lower partition.
    Inter16x8([Lists; 2]),
    /// A left and a right partition.
    Inter8x16([Lists; 2]),
    /// Four quarters, each with a type of its own.
    Inter8x8([SubType; 4]),
    /// P_8x8ref0: four quarters that all use reference 0. Only CAVLC has it.
    Inter8x8Ref0([SubType; 4]),
}

/// The reference lists that a partition is predicted from. P slices have only `L0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lists {
    /// List 0.
    L0 = 1,
    /// List 1.
    L1 = 2,
    /// Both.
    Both = 3,
}

/// How an 8x8 quarter is predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubType {
    /// With inferred motion; B slices only.
    Direct,
    /// With a motion vector for each piece and list.
    Inter(Shape, Lists),
}

/// How an 8x8 quarter is divided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Not at all.
    Whole,
    /// Into an upper and a lower half.
    Halves8x4,
    /// Into a left and a right half.
    Halves4x8,
    /// Into 4x4 blocks.
    Quarters,
}

/// Numbers that the two coders' binarisations single out.
pub(crate) mod type_number {
    /// Among the intra types, which follow a slice's inter types.
    pub(crate) const PCM: u32 = 25;
    pub(crate) const FIRST_INTRA_IN_P: u32 = super::P_TYPES.len() as u32;
    pub(crate) const FIRST_INTRA_IN_B: u32 = super::B_TYPES.len() as u32;
}

/// Stands for the sub-types, which are read later.
const UNREAD: [SubType; 4] = [SubType::Direct; 4];

const P_TYPES: [MacroblockType; 5] = [
    Inter16x16(L0),
    Inter16x8([L0, L0]),
    Inter8x16([L0, L0]),
    Inter8x8(UNREAD),
    Inter8x8Ref0(UNREAD),
];

#[rustfmt::skip]
const B_TYPES: [MacroblockType; 23] = [
    Direct, Inter16x16(L0), Inter16x16(L1), Inter16x16(Both),
    Inter16x8([L0, L0]), Inter8x16([L0, L0]), Inter16x8([L1, L1]), Inter8x16([L1, L1]),
    Inter16x8([L0, L1]), Inter8x16([L0, L1]), Inter16x8([L1, L0]), Inter8x16([L1, L0]),
    Inter16x8([L0, Both]), Inter8x16([L0, Both]), Inter16x8([L1, Both]), Inter8x16([L1, Both]),
    Inter16x8([Both, L0]), Inter8x16([Both, L0]), Inter16x8([Both, L1]), Inter8x16([Both, L1]),
    Inter16x8([Both, Both]), Inter8x16([Both, Both]), Inter8x8(UNREAD),
];

/// The number in [`B_TYPES`] of the 16x8 type, by the lists of its two partitions.
const B_PAIR_NUMBERS: [[u32; 3]; 3] = [[4, 8, 12], [10, 6, 14], [16, 18, 20]];

const P_SUB_TYPES: [SubType; 4] = [
    SubType::Inter(Whole, L0),
    SubType::Inter(Halves8x4, L0),
    SubType::Inter(Halves4x8, L0),
    SubType::Inter(Quarters, L0),
];

const B_SUB_TYPES: [SubType; 13] = [
    SubType::Direct,
    SubType::Inter(Whole, L0),
    SubType::Inter(Whole, L1),
    SubType::Inter(Whole, Both),
    SubType::Inter(Halves8x4, L0),
    SubType::Inter(Halves4x8, L0),
    SubType::Inter(Halves8x4, L1),
    SubType::Inter(Halves4x8, L1),
    SubType::Inter(Halves8x4, Both),
    SubType::Inter(Halves4x8, Both),
    SubType::Inter(Quarters, L0),
    SubType::Inter(Quarters, L1),
    SubType::Inter(Quarters, Both),
];

fn inter_types(slice_type: SliceType) -> &'static [MacroblockType] {
    match slice_type {
        SliceType::I => &[],
        SliceType::P => &P_TYPES,
        SliceType::B => &B_TYPES,
    }
}

impl MacroblockType {
    /// Whether the macroblock is predicted from its own picture, or is raw.
    #[inline(always)]
    pub fn is_intra(self) -> bool {
        matches!(self, Self::IntraNxN | Self::Intra16x16 { .. } | Self::Pcm)
    }

    /// How many references of each list the macroblock can choose from.
    #[inline(always)]
    pub(crate) fn list_lens(self, parameters: &Parameters) -> [u8; 2] {
        match self {
            Inter8x8Ref0(_) => [1; 2],
            _ => parameters.references,
        }
    }

    /// Whether nothing is predicted in pieces smaller than 8x8, which that transform requires.
    #[inline(always)]
    pub(crate) fn allows_transform_8x8(self, parameters: &Parameters) -> bool {
        let is_whole = |sub_type: &SubType| match sub_type {
            SubType::Direct => parameters.direct_8x8_inference,
            SubType::Inter(shape, _) => *shape == Whole,
        };
        parameters.transform_8x8
            && match self {
                Self::Skip | Self::Intra16x16 { .. } | Self::Pcm => false,
                Direct => parameters.direct_8x8_inference,
                Inter8x8(sub_types) | Inter8x8Ref0(sub_types) => sub_types.iter().all(is_whole),
                _ => true,
            }
    }
}

impl Macroblock {
    /// Sets the type from `mb_type`, and for Intra 16x16 the patterns that it includes.
    #[inline(always)]
    pub(crate) fn set_type_number(&mut self, slice_type: SliceType, number: u32) -> Option<()> {
        let inter = inter_types(slice_type);
        self.kind = match number.checked_sub(inter.len() as u32) {
            None => inter[number as usize],
            Some(0) => MacroblockType::IntraNxN,
            Some(intra @ 1..type_number::PCM) => {
                // The index is `mode + 4 * chroma pattern`, plus 12 if all luma quarters are coded.
                let index = intra as u8 - 1;
                (self.luma_pattern, self.chroma_pattern) = (index / 12 * 15, index / 4 % 3);
                MacroblockType::Intra16x16 { mode: index % 4 }
            }
            Some(type_number::PCM) => MacroblockType::Pcm,
            Some(_) => return None,
        };
        Some(())
    }

    /// `mb_type`, if such a slice has the type.
    #[inline(always)]
    pub(crate) fn type_number(&self, slice_type: SliceType) -> Option<u32> {
        let first_intra = inter_types(slice_type).len() as u32;
        let pair =
            |[first, second]: [Lists; 2]| B_PAIR_NUMBERS[first as usize - 1][second as usize - 1];
        Some(match (slice_type, self.kind) {
            (_, MacroblockType::IntraNxN) => first_intra,
            (_, MacroblockType::Intra16x16 { mode: mode @ 0..4 }) => {
                let index = mode + 4 * self.chroma_pattern + 12 * (self.luma_pattern & 1);
                first_intra + 1 + u32::from(index)
            }
            (_, MacroblockType::Pcm) => first_intra + type_number::PCM,
            (SliceType::P, Inter16x16(L0)) | (SliceType::B, Direct) => 0,
            (SliceType::P, Inter16x8([L0, L0])) => 1,
            (SliceType::P, Inter8x16([L0, L0])) => 2,
            (SliceType::P, Inter8x8(_)) => 3,
            (SliceType::P, Inter8x8Ref0(_)) => 4,
            (SliceType::B, Inter16x16(lists)) => lists as u32,
            (SliceType::B, Inter16x8(lists)) => pair(lists),
            (SliceType::B, Inter8x16(lists)) => pair(lists) + 1,
            (SliceType::B, Inter8x8(_)) => 22,
            _ => return None,
        })
    }
}

impl SubType {
    fn all(slice_type: SliceType) -> &'static [Self] {
        match slice_type {
            SliceType::B => &B_SUB_TYPES,
            _ => &P_SUB_TYPES,
        }
    }

    pub(crate) fn from_number(slice_type: SliceType, number: u32) -> Option<Self> {
        Self::all(slice_type).get(number as usize).copied()
    }

    pub(crate) fn number(self, slice_type: SliceType) -> Option<u32> {
        let index = Self::all(slice_type).iter().position(|&each| each == self);
        index.map(|index| index as u32)
    }
}

/// The luma blocks that share a motion vector or a reference index in one list.
#[derive(Clone, Copy)]
pub(crate) struct Partition {
    pub(crate) list: usize,
    pub(crate) first: usize,
    pub(crate) blocks: u16,
}

impl Partition {
    #[inline(always)]
    pub(crate) fn quarter(self) -> usize {
        self.first / 4
    }
}

/// Where a macroblock's motion vectors are. Sets of luma blocks are bit masks.
#[derive(Clone, Copy, Default)]
pub(crate) struct Partitions {
    /// The first block of each partition: list 0 in the low half, list 1 in the high one.
    starts: u32,
    /// By quarter, the blocks that a partition would cover if it started at block 0.
    shapes: [u16; 4],
}

impl Partitions {
    #[inline(always)]
    pub(crate) fn of(kind: MacroblockType) -> Self {
        let in_lists = |lists: Lists| (lists as u32 & 1) | (lists as u32 & 2) << 15;
        let (starts, shape) = match kind {
            Inter16x16(lists) => (in_lists(lists), 0xFFFF),
            Inter16x8([upper, lower]) => (in_lists(upper) | in_lists(lower) << 8, 0x00FF),
            Inter8x16([left, right]) => (in_lists(left) | in_lists(right) << 4, 0x0F0F),
            Inter8x8(sub_types) | Inter8x8Ref0(sub_types) => {
                let mut partitions = Self::default();
                for (quarter, sub_type) in sub_types.into_iter().enumerate() {
                    if let SubType::Inter(shape, lists) = sub_type {
                        // By shape: which of the quarter's four blocks start a piece, and then
                        // which blocks the first piece covers.
                        let starts = [0b0001, 0b0101, 0b0011, 0b1111][shape as usize];
                        partitions.starts |= (in_lists(lists) * starts) << (4 * quarter);
                        partitions.shapes[quarter] = [0b1111, 0b0011, 0b0101, 1][shape as usize];
                    }
                }
                return partitions;
            }
            _ => (0, 0),
        };
        let shapes = [shape; 4];
        Self { starts, shapes }
    }

    /// The partition of each motion vector, in coding order.
    #[inline(always)]
    pub(crate) fn vectors(self) -> impl Iterator<Item = Partition> {
        super::ones(self.starts).map(
            #[inline(always)]
            move |start| Partition {
                list: start / 16 % 2,
                first: start % 16,
                blocks: self.shapes[start / 4 % 4] << (start % 16),
            },
        )
    }

    /// The same for each reference index that is coded, given the lengths of the lists.
    #[inline(always)]
    pub(crate) fn references(self, lens: [u8; 2]) -> impl Iterator<Item = Partition> {
        // A reference index belongs to a whole quarter, so only blocks 0, 4, 8 and 12 can start
        // one. A list of one picture needs none.
        let coded = lens.map(|len| if len > 1 { 0x1111 } else { 0 });
        let whole_quarters = Self {
            starts: self.starts & (coded[1] << 16 | coded[0]),
            shapes: self.shapes.map(|shape| shape | 0b1111),
        };
        whole_quarters.vectors()
    }
}
