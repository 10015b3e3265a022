//! The byte distribution, kept as cumulative sums.
//!
//! A weighted mean of two cumulative distributions is a third, with the same
//! total. So learning needs neither a division nor a normalising pass: it mixes
//! the period's running counts into the table, entry by entry.

use crate::range::lanes::{LANES, ROUND};

pub(super) const PRECISION: u32 = 16;

/// The part of the total that is learned. Each byte has 1 besides.
const LEARNED: u32 = (1 << PRECISION) - 256;

/// The longest period, which keeps every running count within a byte.
const MAX_PERIOD: usize = 240;

/// How many bytes the uniform distribution counts for at the start.
const PRIOR: usize = 8;

/// How many bytes the past counts for, at most.
const MEMORY: usize = 2160;

/// Sixteen ascending points.
pub(super) type Row = [u16; 16];

/// How many points of `row` are below `point`. The last one is not.
#[inline(always)]
pub(super) fn count_below(row: &Row, point: u16) -> usize {
    row.iter()
        .map(|&last| u16::from(last < point))
        .sum::<u16>()
        .into()
}

#[repr(C, align(64))]
pub(super) struct ByteModel {
    /// The learned mass of the bytes up to and including each, with 8 bits of fraction.
    mass: [u32; 256],
    /// The last point of each byte's interval.
    lasts: [u16; 256],
    starts: [u16; 256],
    /// The last point of each 16 bytes.
    row_lasts: Row,
    /// How many bytes `mass` stands for.
    weight: usize,
}

impl ByteModel {
    #[inline(always)]
    pub(super) fn new() -> Self {
        let mass = core::array::from_fn(|byte| (byte as u32 + 1) * LEARNED);
        let mut model = Self {
            mass,
            lasts: [0; 256],
            starts: [0; 256],
            row_lasts: [0; 16],
            weight: PRIOR,
        };
        model.tabulate();
        model
    }

    /// How many bytes to code before learning: few while there is much to learn.
    #[inline(always)]
    pub(super) fn period(&self) -> usize {
        (self.weight / 4 / ROUND * ROUND).clamp(ROUND, MAX_PERIOD)
    }

    /// The start and size of a byte's interval.
    #[inline(always)]
    pub(super) fn interval(&self, byte: u8) -> (u32, u32) {
        let start = u32::from(self.starts[usize::from(byte)]);
        (start, u32::from(self.lasts[usize::from(byte)]) + 1 - start)
    }

    /// The byte at `point`, with the start and size of its interval.
    #[inline(always)]
    pub(super) fn find(
        &self,
        point: u16,
        count_below: &impl Fn(&Row, u16) -> usize,
    ) -> (u8, u32, u32) {
        let row = count_below(&self.row_lasts, point) % 16;
        let byte = (16 * row + count_below(&self.lasts.as_chunks().0[row], point)) as u8;
        let (start, size) = self.interval(byte);
        (byte, start, size)
    }

    /// Mixes in the bytes of one period.
    #[inline(always)]
    pub(super) fn learn(&mut self, period: &[u8]) {
        let weight = self.weight + period.len();
        let keep = (256 * self.weight / weight) as u32;
        let step = (256 - keep) * LEARNED / period.len() as u32;
        for (mass, count) in self.mass.iter_mut().zip(running_counts(period)) {
            *mass = ((*mass * keep) >> 8) + u32::from(count) * step;
        }
        self.weight = weight.min(MEMORY);
        self.tabulate();
    }

    #[inline(always)]
    fn tabulate(&mut self) {
        for (byte, (last, mass)) in self.lasts.iter_mut().zip(&self.mass).enumerate() {
            *last = (mass >> 8) as u16 + byte as u16;
        }
        // Rounding leaves a few points over, and the last byte gets them.
        self.lasts[255] = u16::MAX;
        for (start, last) in self.starts[1..].iter_mut().zip(&self.lasts) {
            *start = last + 1;
        }
        self.row_lasts = core::array::from_fn(|row| self.lasts[16 * row + 15]);
    }
}

/// For each byte value, how many of `period` are no greater.
#[inline(always)]
fn running_counts(period: &[u8]) -> [u8; 256] {
    // Separate tables keep a repeated byte from waiting on its own counter.
    let mut tables = [[0_u8; 256]; LANES];
    let (turns, rest) = period.as_chunks::<LANES>();
    for turn in turns {
        for (table, &byte) in tables.iter_mut().zip(turn) {
            table[usize::from(byte)] += 1;
        }
    }
    for &byte in rest {
        tables[0][usize::from(byte)] += 1;
    }
    let mut counts: [u8; 256] =
        core::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum());

    // Multiplying by this adds each byte of a word to all those above it.
    const ONES: u64 = 0x0101_0101_0101_0101;
    let mut before = 0;
    for word in counts.as_chunks_mut().0 {
        let sums = u64::from_le_bytes(*word).wrapping_mul(ONES);
        *word = (sums + before * ONES).to_le_bytes();
        before += sums >> 56;
    }
    counts
}
