//! Counting a block, and choosing its shape. Nothing here is part of the format.

use alloc::vec;
use alloc::vec::Vec;

use super::{MAX_LANES, PRECISIONS, Shape};

/// How often each byte occurs in one context.
pub(super) type Row = [u32; 256];

/// Counts each byte by the one before it, the first by 0. The number of rows is a power
/// of two above every byte.
#[inline(always)]
pub(super) fn count_pairs(block: &[u8]) -> Vec<Row> {
    let all = block.iter().fold(0, |all, &byte| all | byte);
    let mut rows = vec![[0; 256]; (usize::from(all) + 1).next_power_of_two()];
    let counts = rows.as_flattened_mut();
    let last = counts.len() - 1;
    let mut add = |pair: &[u8], n: u32| {
        counts[usize::from(u16::from_be_bytes([pair[0], pair[1]])) & last] += n
    };
    add(&[0, block[0]], 1);
    let mut rest = block;
    while let Some(group) = rest.first_chunk::<17>() {
        // In a run, each increment would wait for the one before.
        if group[1..] == group[..16] {
            add(group, 16);
        } else {
            group.windows(2).for_each(|pair| add(pair, 1));
        }
        rest = &rest[16..];
    }
    rest.windows(2).for_each(|pair| add(pair, 1));
    rows
}

/// Moves the first byte of each lane to context 0, where the coder will have it.
pub(super) fn restart_lanes(rows: &mut [Row], block: &[u8], lanes: usize) {
    for start in (1..lanes).map(|lane| lane * (block.len() / lanes)) {
        let symbol = usize::from(block[start]);
        rows[usize::from(block[start - 1])][symbol] -= 1;
        rows[0][symbol] += 1;
    }
}

/// Picks the smallest tables and the most lanes that cost next to nothing in size.
#[inline(always)]
pub(super) fn choose_shape(rows: &[Row], len: usize) -> Shape {
    let mut estimate = Estimate::default();
    for row in rows {
        estimate.add(row);
    }
    // More lanes are faster, but each costs nearly three bytes, so their number follows the length
    // of the block and its coded size in bytes.
    let lanes = match (len, estimate.bits / 8) {
        (..1024, _) => 2,
        (..65_536, ..10_000) | (_, ..4096) => MAX_LANES / 4,
        (_, ..131_072) => MAX_LANES / 2,
        _ => MAX_LANES,
    };
    // Context 0 may gain a symbol for each lane.
    let symbols = (estimate.most_symbols + lanes as u32).min(256);
    // A coarser table may cost a 1024th of the size. At order 1 it may cost a 256th, since small
    // tables matter more when up to 256 compete for the cache.
    let tolerance = estimate.bits / if rows.len() == 1 { 1024 } else { 256 };
    let finest_waste = estimate.waste[estimate.waste.len() - 1];
    let precision = PRECISIONS
        .zip(estimate.waste)
        .find(|&(precision, waste)| {
            2 * symbols <= 1 << precision && waste <= finest_waste + tolerance
        })
        .map_or(*PRECISIONS.end(), |(precision, _)| precision);
    Shape {
        precision,
        lanes,
        is_given: false,
    }
}

#[derive(Default)]
struct Estimate {
    /// The coded size, to about a tenth.
    bits: u64,
    /// The bits lost to rounding at each of the [`PRECISIONS`].
    waste: [u64; 5],
    most_symbols: u32,
}

impl Estimate {
    #[inline(always)]
    fn add(&mut self, row: &Row) {
        let total: u32 = row.iter().sum();
        if total == 0 {
            return;
        }
        // The bits of a float are its logarithm, interpolated linearly.
        let log = |count: u32| (count as i32 as f32).to_bits();
        let cost = |&count: &u32| u64::from(count) * u64::from(log(total) - log(count));
        self.bits += row.iter().map(cost).sum::<u64>() >> (f32::MANTISSA_DIGITS - 1);
        let symbols: u32 = row.iter().map(|&count| u32::from(count > 0)).sum();
        self.most_symbols = self.most_symbols.max(symbols);

        for (precision, waste) in PRECISIONS.zip(&mut self.waste) {
            // A symbol too rare for its slot wastes about a bit for each count it lacks.
            let slot = total >> precision;
            if slot > 0 {
                let lacking = |&count: &u32| {
                    if count > 0 {
                        slot.saturating_sub(count)
                    } else {
                        0
                    }
                };
                *waste += u64::from(row.iter().map(lacking).sum::<u32>() + symbols * slot / 16);
            }
        }
    }
}
