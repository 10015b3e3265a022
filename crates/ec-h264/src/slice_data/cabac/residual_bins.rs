//! The bins of a block that has coefficients.
//!
//! The plain twin is `src/slice_data/cabac/plain.rs`, which makes a bin at a time. Here tables hold
//! them ready, contexts and all, for four positions of the significance map or for a whole level.
//! An entry is always copied whole, and the next one overwrites what did not count. So the length
//! of a run of zeros or of a unary code never decides a branch.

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
    // At most two flags for each of 64 positions.
    let (bins, mut len) = (&mut bins[..128], 0);
    for (index, nibble) in MAPS[category as usize].iter().enumerate() {
        let bits = (mask >> (4 * index)) as usize % 16;
        bins[len..len + 8].copy_from_slice(&nibble[bits]);
        len += 4 + bits.count_ones() as usize;
    }
    let last = (mask | 1).ilog2() as usize;
    // Where the last position's second flag is: each position has one, and each level one more.
    let end = last + mask.count_ones() as usize;
    bins[end] = Bin::decision(contexts::significance(category, last).1, true);
    // A level in the final position goes without saying.
    end + 1 - 2 * usize::from(last == category.len() - 1)
}

/// A row of the tables below is a state of [`Magnitudes`], and has a column for each level from
/// `-LEVEL_CUTOFF` up. Those from -14 to 14 take 29, rounded up so that a row and a column join
/// with an OR. The last column stands for all that need a suffix.
const COLUMNS: usize = 32;
const ENTRIES: usize = Magnitudes::STATES * COLUMNS;

const fn size_of_level(entry: usize) -> usize {
    (entry % COLUMNS).abs_diff(LEVEL_CUTOFF as usize)
}

/// The bins of each level, sign included.
#[repr(align(32))]
struct Spellings([[Bin; 16]; ENTRIES]);

const fn spellings(category: Category) -> Spellings {
    let mut table = [[Bin::CONTINUE; 16]; ENTRIES];
    let mut position = 0;
    while position < ENTRIES * 16 {
        let (entry, index) = (position / 16, position % 16);
        let (first, later) = Magnitudes((entry / COLUMNS) as u8).contexts(category);
        let size = size_of_level(entry);
        table[entry][index] = match index {
            _ if index == size => Bin::bypass(entry % COLUMNS < LEVEL_CUTOFF as usize),
            0 => Bin::decision(first, size > 1),
            _ => Bin::decision(later, size > index + 1),
        };
        position += 1;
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

/// How many bins each level has, and where the next level's row starts.
const STEPS: &[[u8; 2]; ENTRIES] = &{
    let mut steps = [[0; 2]; ENTRIES];
    let mut entry = 0;
    while entry < ENTRIES {
        let size = size_of_level(entry);
        let next = Magnitudes((entry / COLUMNS) as u8).next(size > 1);
        steps[entry] = [size as u8 + 1, next.0 * COLUMNS as u8];
        entry += 1;
    }
    steps
};

/// Writes the levels at the start of `bins`, and returns how many bins they take.
#[inline(always)]
pub(super) fn put_levels<const N: usize>(
    bins: &mut [Bin],
    category: Category,
    mask: u64,
    levels: &[i16; N],
) -> usize {
    let (spellings, room) = (&SPELLINGS[category as usize].0, bins.len());
    let (mut rest, mut row) = (bins, 0u8);
    for index in ones_from_top(mask) {
        let level = levels[index % N];
        let column = level.wrapping_add(LEVEL_CUTOFF as i16) as u16;
        let len;
        if column <= 2 * LEVEL_CUTOFF as u16 {
            let entry = usize::from(row | column as u8);
            rest[..16].copy_from_slice(&spellings[entry]);
            (len, row) = (STEPS[entry][0].into(), STEPS[entry][1]);
        } else {
            ec_simd::cold_path();
            let entry = usize::from(row) | (COLUMNS - 1);
            rest[..16].copy_from_slice(&spellings[entry]);
            let excess = u32::from(level.unsigned_abs()) - 1 - LEVEL_CUTOFF;
            let prefix = LEVEL_CUTOFF as usize;
            let sign = prefix + put_suffix(&mut rest[prefix..], contexts::LEVEL_SUFFIX, excess);
            rest[sign] = Bin::bypass(level < 0);
            (len, row) = (sign + 1, STEPS[entry][1]);
        }
        rest = &mut rest[len..];
    }
    room - rest.len()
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
