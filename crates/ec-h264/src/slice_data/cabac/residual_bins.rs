//! The bins of a block that has coefficients.
//!
//! They are stored in fixed-size groups, of which only some count, so the length of a run or of a
//! unary code never decides a branch.

use ec_arith::binary::cabac::{Bin, Binarization};

use super::contexts::{self, LEVEL_CUTOFF, Magnitudes};
use crate::macroblock::{Category, ones_from_top};

/// The significance map of four positions, for each mask of them, if none is the last.
type Nibble = [[Bin; 8]; 16];

const fn nibbles<const N: usize>(category: Category) -> [Nibble; N] {
    let mut table = [[[Bin::CONTINUE; 8]; 16]; N];
    let mut entry = 0;
    while entry < N * 16 {
        let (nibble, mask) = (entry / 16, entry % 16);
        let (mut offset, mut len) = (0, 0);
        while offset < 4 {
            let (significant, last) = contexts::significance(category, 4 * nibble + offset);
            let is_set = mask >> offset & 1;
            table[nibble][mask][len] = Bin::decision(significant, is_set != 0);
            table[nibble][mask][len + 1] = Bin::decision(last, false);
            len += 1 + is_set;
            offset += 1;
        }
        entry += 1;
    }
    table
}

const MAPS: [&[Nibble]; 6] = [
    &nibbles::<4>(Category::LumaDc),
    &nibbles::<4>(Category::LumaAc),
    &nibbles::<4>(Category::Luma4x4),
    &nibbles::<1>(Category::ChromaDc),
    &nibbles::<4>(Category::ChromaAc),
    &nibbles::<16>(Category::Luma8x8),
];

/// Writes the significance map at the start of `bins`, and returns its length.
#[inline(always)]
pub(super) fn put_map(bins: &mut [Bin], category: Category, mask: u64) -> usize {
    let (bins, mut len) = (&mut bins[..128], 0);
    for (index, nibble) in MAPS[category as usize].iter().enumerate() {
        let bits = (mask >> (4 * index)) as usize % 16;
        bins[len..len + 8].copy_from_slice(&nibble[bits]);
        len += 4 + bits.count_ones() as usize;
    }
    let last = (mask | 1).ilog2() as usize;
    let end = last + mask.count_ones() as usize;
    bins[end] = Bin::decision(contexts::significance(category, last).1, true);
    // A level in the final position goes without saying.
    end + 1 - 2 * usize::from(last == category.len() - 1)
}

/// The bins of each level from -16 to 15 in each state, sign included. Those of the levels beyond
/// the cutoff stop where the suffix starts.
#[repr(align(32))]
struct Spellings([[[Bin; 16]; 32]; Magnitudes::STATES]);

const fn spellings(category: Category) -> Spellings {
    let mut table = [[[Bin::CONTINUE; 16]; 32]; Magnitudes::STATES];
    let mut entry = 0;
    while entry < Magnitudes::STATES * 32 * 16 {
        let (state, column, index) = (entry / 512, entry / 16 % 32, entry % 16);
        let (first, later) = Magnitudes(state as u8).contexts(category);
        let size = column.abs_diff(16);
        table[state][column][index] = match index {
            _ if index == size => Bin::bypass(column < 16),
            0 => Bin::decision(first, size > 1),
            _ => Bin::decision(later, size > index + 1),
        };
        entry += 1;
    }
    Spellings(table)
}

const SPELLINGS: &[Spellings; 6] = &[
    spellings(Category::LumaDc),
    spellings(Category::LumaAc),
    spellings(Category::Luma4x4),
    spellings(Category::ChromaDc),
    spellings(Category::ChromaAc),
    spellings(Category::Luma8x8),
];

/// Writes the levels at the start of `bins`, and returns how many bins they take.
#[inline(always)]
pub(super) fn put_levels<const N: usize>(
    bins: &mut [Bin],
    category: Category,
    mask: u64,
    levels: &[i16; N],
) -> usize {
    let (mut magnitudes, mut len) = (Magnitudes::default(), 0);
    for index in ones_from_top(mask) {
        let level = i32::from(levels[index % N]);
        let size = level.unsigned_abs();
        let row = &SPELLINGS[category as usize].0[usize::from(magnitudes.0) % Magnitudes::STATES];
        if size <= LEVEL_CUTOFF {
            bins[len..len + 16].copy_from_slice(&row[(level + 16) as usize % 32]);
            len += size as usize + 1;
        } else {
            core::hint::cold_path();
            bins[len..len + 16].copy_from_slice(&row[0]);
            len += LEVEL_CUTOFF as usize;
            len += put_suffix(
                &mut bins[len..],
                contexts::LEVEL_SUFFIX,
                size - 1 - LEVEL_CUTOFF,
            );
            bins[len] = Bin::bypass(level < 0);
            len += 1;
        }
        magnitudes = magnitudes.next(size > 1);
    }
    len
}

/// Writes an Exp-Golomb suffix at the start of `bins`, and returns its length.
#[inline(always)]
pub(super) fn put_suffix(bins: &mut [Bin], suffix: Binarization, value: u32) -> usize {
    let mut len = 0;
    let written = suffix.encode(value as i32, |_, bit| {
        bins[len] = Bin::bypass(bit);
        len += 1;
    });
    debug_assert!(written.is_ok());
    len
}
