//! The order of the symbols. It is stored as a *level* for each, a rough logarithm of its count,
//! which takes a quarter of the bits that the order itself would.

use alloc::vec::Vec;

use super::classes::MAX_RANKS;
use super::sample::Sample;
use crate::{Error, SparseTable};

const LEVELS: usize = 64;

/// The levels of the commonest symbols.
pub(super) fn levels(
    Sample {
        used,
        mut counts,
        stride,
    }: Sample,
) -> SparseTable {
    // What a sample misses may occur all the same.
    counts[used]
        .iter_mut()
        .for_each(|count| *count += u32::from(stride > 1));
    // Two levels to an octave: the exponent of a float, and the first bit of its mantissa. For a
    // count of 1 those make `2 * 127`, so taking off 253 gives it level 1, and 0 stays 0.
    let level = |&count: &u32| ((count as i32 as f32).to_bits() >> 22).saturating_sub(253) as u8;
    let mut levels: Vec<u8> = counts.iter().map(level).collect();
    let table = |levels: &[u8]| SparseTable::from_dense(levels).expect("symbols have 16 bits");
    let all = table(&levels);
    if all.entries().len() <= MAX_RANKS {
        return all;
    }
    for (symbol, _) in ranks(&all).filter(|&(_, rank)| rank >= MAX_RANKS) {
        levels[usize::from(symbol)] = 0;
    }
    table(&levels)
}

pub(super) fn check(levels: &SparseTable) -> Result<(), Error> {
    let are_low = levels.entries().iter().all(|entry| entry.1 < LEVELS as u32);
    (are_low && (1..=MAX_RANKS).contains(&levels.entries().len()))
        .then_some(())
        .ok_or(Error::DamagedTable)
}

/// Each symbol with its rank: higher levels come first, and within a level lower symbols.
pub(super) fn ranks(levels: &SparseTable) -> impl Iterator<Item = (u16, usize)> {
    let (mut next, mut above) = ([0; LEVELS], 0);
    for &(_, level) in levels.entries() {
        next[level as usize] += 1;
    }
    for next in next.iter_mut().rev() {
        above += core::mem::replace(next, above);
    }
    levels.entries().iter().map(move |&(symbol, level)| {
        next[level as usize] += 1;
        (symbol, next[level as usize] - 1)
    })
}
