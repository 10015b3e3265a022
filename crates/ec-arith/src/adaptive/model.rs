//! The byte distribution, kept as cumulative sums.
//!
//! `plain.rs` is the plain version. It counts a period once for each byte value, and works out an
//! interval when asked. Here every loop runs over whole arrays, which compiles to vector code, and
//! a decoder finds a byte with two vector comparisons: one for its row of 16, and one inside the
//! row.
//!
//! A weighted mean of two cumulative distributions is a third, with the same
//! total. So learning needs neither a division nor a normalising pass: it mixes
//! the period's running counts into the table, entry by entry.

use ec_simd::Isa;

use crate::range::lanes::{LANES, ROUND};

/// The frequencies sum to `2^PRECISION`.
pub(super) const PRECISION: u32 = 16;

/// The part of the total that is learned. Each byte has 1 besides.
const LEARNED: u32 = (1 << PRECISION) - 256;

/// The longest period, in bytes between two updates: 20 rounds of the coder. It must be below 256,
/// so that a running count fits a byte.
const MAX_PERIOD: usize = 240;

/// At first, a period is this fraction of the bytes before it.
const WARM_UP: usize = 8;

/// How many bytes the uniform distribution counts for at the start. This and the two below are
/// choices that trade fast learning against noise, and are part of the format.
const PRIOR: usize = 18;

/// How many bytes the past counts for, at most.
const MEMORY: usize = 1920;

/// The same while one byte has half the probability. Such data comes in bursts.
const SKEWED_MEMORY: usize = 720;

#[repr(C, align(64))]
pub(super) struct ByteModel {
    /// The learned mass of the bytes up to and including each, with 8 bits of fraction.
    mass: [u32; 256],
    /// The last point of each byte's interval.
    lasts: [u16; 256],
    starts: [u16; 256],
    sizes: [u16; 256],
    /// The last point of each 16 bytes.
    row_lasts: [u16; 16],
    /// How many bytes `mass` stands for.
    weight: usize,
    /// How many bytes have been learned from, until the period is at its longest.
    seen: usize,
}

impl ByteModel {
    #[inline(always)]
    pub(super) fn new() -> Self {
        let mass = core::array::from_fn(|byte| (byte as u32 + 1) * LEARNED);
        let mut model = Self {
            mass,
            lasts: [0; 256],
            starts: [0; 256],
            sizes: [0; 256],
            row_lasts: [0; 16],
            weight: PRIOR,
            seen: 0,
        };
        model.tabulate();
        model
    }

    /// How many bytes to code before learning: few while there is much to learn.
    #[inline(always)]
    pub(super) fn period(&self) -> usize {
        (self.seen / WARM_UP / ROUND).max(1) * ROUND
    }

    /// The start and size of a byte's interval.
    #[inline(always)]
    pub(super) fn interval(&self, byte: u8) -> (u32, u32) {
        let byte = usize::from(byte);
        (self.starts[byte].into(), self.sizes[byte].into())
    }

    /// The byte at `point`, with the start and size of its interval.
    #[inline(always)]
    pub(super) fn find(&self, isa: impl Isa, point: u16) -> (u8, u32, u32) {
        let row = isa.count_below(&self.row_lasts, point) % 16;
        let byte = (16 * row + isa.count_below(&self.lasts.as_chunks().0[row], point)) as u8;
        let (start, size) = self.interval(byte);
        (byte, start, size)
    }

    /// Mixes in the bytes of one period.
    #[inline(always)]
    pub(super) fn learn(&mut self, period: &[u8]) {
        let weight = self.weight + period.len();
        // In 256ths, the past keeps `keep`. Each byte of the period brings an equal `step` of the
        // rest.
        let keep = (256 * self.weight / weight) as u32;
        let step = (256 - keep) * LEARNED / period.len() as u32;
        for (mass, count) in self.mass.iter_mut().zip(running_counts(period)) {
            *mass = ((*mass * keep) >> 8) + u32::from(count) * step;
        }
        self.tabulate();
        // No size reaches the total, so the OR has its top bit exactly if one size is half of it.
        let is_skewed = self.sizes.iter().fold(0, |all, size| all | size) >= 1 << (PRECISION - 1);
        self.weight = weight.min(if is_skewed { SKEWED_MEMORY } else { MEMORY });
        self.seen = (self.seen + period.len()).min(WARM_UP * MAX_PERIOD);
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
        for ((size, last), start) in self.sizes.iter_mut().zip(&self.lasts).zip(&self.starts) {
            *size = last - start + 1;
        }
        self.row_lasts = core::array::from_fn(|row| self.lasts[16 * row + 15]);
    }
}

/// For each byte value, how many of `period` are no greater.
#[inline(always)]
fn running_counts(period: &[u8]) -> [u8; 256] {
    // Separate tables keep a repeated byte from waiting on its own counter.
    let mut tables = [[0_u8; 256]; LANES];
    let (rounds, rest) = period.as_chunks::<ROUND>();
    for round in rounds {
        // A round that repeats itself, as a run does, is counted in one turn.
        if round[..ROUND - LANES] == round[LANES..] {
            for (table, &byte) in tables.iter_mut().zip(round) {
                table[usize::from(byte)] += (ROUND / LANES) as u8;
            }
            continue;
        }
        for (index, &byte) in round.iter().enumerate() {
            tables[index % LANES][usize::from(byte)] += 1;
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
