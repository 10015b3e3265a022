//! From counts to stored levels, and from levels to frequencies.
//!
//! A count `c` is only known to about `sqrt(c)`, so its finer digits are not worth their
//! bits. A level is the rounded square root: that loses about a quarter of a bit for each
//! symbol in the table, and is half as long.

use ec_models::SparseTable;

/// Counts are scaled down until their levels fit a byte. The squares of 256 then sum to under 2^24.
const MAX_LEVEL: u32 = 255;

/// The level of each small count.
static SMALL_LEVELS: [u8; 1024] = {
    let mut levels = [0; 1024];
    let mut count = 0;
    while count < levels.len() {
        levels[count] = rounded_root(count as u32) as u8;
        count += 1;
    }
    levels
};

/// `round(sqrt(count))`, which is half of `floor(2 * sqrt(count))`, rounded up.
const fn rounded_root(count: u32) -> u32 {
    (4 * count).isqrt().div_ceil(2)
}

#[inline(always)]
pub(super) fn counts_to_levels(table: &mut SparseTable) {
    let largest = table
        .entries()
        .iter()
        .map(|entry| entry.1)
        .max()
        .unwrap_or(0);
    let shift = u32::BITS - (largest / (MAX_LEVEL * MAX_LEVEL)).leading_zeros();
    table.map_values(
        |_, count| match SMALL_LEVELS.get((count >> shift) as usize) {
            Some(&level) => level.into(),
            None => rounded_root(count >> shift),
        },
    );
}

/// Whether [`for_each_range`] can share out `2^precision` slots by these levels.
#[inline(always)]
pub(super) fn are_usable(levels: &SparseTable, precision: u32) -> bool {
    let all = levels.entries().iter().fold(0, |all, entry| all | entry.1);
    all <= MAX_LEVEL && (1..=1 << (precision - 1)).contains(&levels.entries().len())
}

/// Calls `visit(symbol, start, frequency)` for each symbol, in order. The ranges are not
/// empty, and fill `0..2^precision`. This rule is part of the format.
///
/// A symbol's weight is the square of its level. A rare one gets one slot; the others
/// share the rest, by rounding their running sum so that no error builds up.
#[inline(always)]
pub(super) fn for_each_range(
    levels: &SparseTable,
    precision: u32,
    mut visit: impl FnMut(u8, u32, u32),
) {
    let entries = levels.entries();
    let weights = || entries.iter().map(|&(_, level)| level * level);
    let total: u32 = weights().sum();
    // Even if all others were rare, this weight would earn a whole slot. The heaviest
    // symbol reaches it, as at most half of the slots can go to rare ones.
    let common = total.div_ceil((1 << precision) - entries.len() as u32);
    let (mut shared_slots, mut shared_weight) = (1u32 << precision, total);
    for weight in weights() {
        shared_slots -= u32::from(weight < common);
        shared_weight -= if weight < common { weight } else { 0 };
    }

    // Slots in 32.32 fixed point.
    let scale = (u64::from(shared_slots) << 32).div_ceil(shared_weight.into());
    // Starting at one half makes the shift below round to the nearest slot.
    let (mut position, mut start) = (1u64 << 31, 0);
    for (&(symbol, _), weight) in entries.iter().zip(weights()) {
        position +=
            core::hint::select_unpredictable(weight < common, 1 << 32, u64::from(weight) * scale);
        let end = (position >> 32) as u32;
        visit(symbol as u8, start, end - start);
        start = end;
    }
}
