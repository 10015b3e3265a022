//! The symbol counts of every candidate AC scan of a component, from one pass over its blocks.
//!
//! A coefficient's symbol depends on the band only if it is the first in the band. So each symbol
//! is counted once under the zones of itself and of the coefficient before it, and once more for
//! each zone that starts between the two. Any band's counts are then sums of those.

use alloc::{vec, vec::Vec};
use core::{iter, ops::Range};

use ec_simd::{Simd, dispatch};

use crate::block::category;
use crate::kernels::Kernels;
use crate::{Block, ScanHeader};

/// Where a band may start or end. They are the starts of diagonals, and the middles of short ones.
pub(super) const CUTS: [u8; ZONES + 1] = [1, 2, 3, 4, 6, 8, 10, 13, 15, 18, 21, 28, 36, 45, 54, 64];
/// A zone is the positions from one cut to the next; a band is a range of zones.
pub(super) const ZONES: usize = 15;
/// Scans may have a `low_bit` below this.
pub(super) const BITS: usize = 5;

/// The symbol for a run of sixteen zeros.
const ZRL: usize = 0xF0;
/// The most blocks that one end-of-band symbol covers: EOB14 and its 14 extra bits (T.81 G.1.2.2).
const MAX_EOB_RUN: u32 = 0x7FFF;

/// The zone of each AC position.
const ZONE_OF: [u8; 64] = {
    let mut zones = [0; 64];
    let mut k = 2;
    while k < 64 {
        let zone = zones[k - 1];
        zones[k] = zone + (CUTS[zone as usize + 1] as usize == k) as u8;
        k += 1;
    }
    zones
};

/// Counts for the scans of one component, by `low_bit`.
pub(super) struct Census {
    pub(super) first: [Scans; BITS],
    pub(super) refinement: [Scans; BITS - 1],
}

impl Census {
    pub(super) fn new<'a>(rows: impl Iterator<Item = &'a [Block]>) -> Self {
        let mut census = Self {
            first: core::array::from_fn(|_| Scans::new()),
            refinement: core::array::from_fn(|_| Scans::new()),
        };
        let simd = Simd::best();
        for batch in rows.flat_map(|row| row.chunks(64)) {
            dispatch!(simd, |kernels| census.add_batch(kernels, batch));
        }
        census
    }

    /// How often `scan` has each symbol. Its band must start and end at cuts.
    pub(super) fn counts(&self, scan: &ScanHeader) -> [u32; 256] {
        let zone = |position: u8| usize::from(ZONE_OF[usize::from(position)]);
        let scans = if scan.high_bit == 0 {
            &self.first[..]
        } else {
            &self.refinement
        };
        scans[usize::from(scan.low_bit)].counts(zone(scan.start)..zone(scan.end) + 1)
    }

    /// Counts one block. `lane` is its place in the batch of 64, and so its bit in the masks.
    #[inline(always)]
    fn add(&mut self, kernels: impl Kernels, block: &Block, lane: u32) {
        // `non_zero[bit]` marks the coefficients that a shift by `bit` leaves non-zero.
        let mut non_zero = [0; BITS];
        for (bit, mask) in non_zero.iter_mut().enumerate() {
            *mask = kernels.at_least(block, 1 << bit) & !1;
        }
        let size = |k: usize| usize::from(category(block[k]));
        for bit in (0..BITS).take_while(|&bit| non_zero[bit] != 0) {
            self.first[bit].add(non_zero[bit], lane, |from, k| {
                (k - from, (size(k) - bit).min(15))
            });
            if let Some(scans) = self.refinement.get_mut(bit) {
                // A refinement's runs pass over the coefficients that are already non-zero.
                let zeros = |from: usize, k: usize| {
                    (!non_zero[bit] & ((1 << k) - (1 << from))).count_ones()
                };
                scans.add(non_zero[bit] & !non_zero[bit + 1], lane, |from, k| {
                    (zeros(from, k) as usize, 1)
                });
            }
        }
    }

    #[inline(always)]
    fn add_batch(&mut self, kernels: impl Kernels, batch: &[Block]) {
        for (lane, block) in (0..).zip(batch) {
            self.add(kernels, block, lane);
        }
        for scans in self.first.iter_mut().chain(&mut self.refinement) {
            scans.end_batch(batch.len() as u32);
        }
    }
}

/// Counts for the scans that differ only in their band.
pub(super) struct Scans {
    /// Symbols by the zone of the previous coefficient and their own.
    following: Vec<[[u32; 256]; ZONES]>,
    /// The first symbols of bands, by the band's first zone and their own.
    leading: Vec<[[u32; 256]; ZONES]>,
    /// By first and last zone.
    eob_runs: Vec<[EobRuns; ZONES]>,
    /// By zone, a bit for each of up to 64 blocks that has a symbol there.
    occupied: [u64; ZONES],
    /// The same for a symbol at the zone's last position, after which a band needs no EOB.
    filled: [u64; ZONES],
}

impl Scans {
    fn new() -> Self {
        Self {
            following: vec![[[0; 256]; ZONES]; ZONES],
            leading: vec![[[0; 256]; ZONES]; ZONES],
            eob_runs: vec![[EobRuns::default(); ZONES]; ZONES],
            occupied: [0; ZONES],
            filled: [0; ZONES],
        }
    }

    /// `symbol(from, k)` is the run and size at `k` if the run starts at `from`.
    #[inline(always)]
    fn add(&mut self, coded: u64, lane: u32, symbol: impl Fn(usize, usize) -> (usize, usize)) {
        let count = |counts: &mut [u32; 256], (run, size): (usize, usize)| {
            counts[(run << 4 | size) & 255] += 1;
            if run >= 16 {
                counts[ZRL] += run as u32 / 16;
            }
        };
        let (mut from, mut next_zone) = (1, 0);
        for k in ones(coded) {
            let zone = usize::from(ZONE_OF[k]);
            if next_zone > 0 {
                count(&mut self.following[next_zone - 1][zone], symbol(from, k));
            }
            for (leading, &cut) in
                iter::zip(&mut self.leading[next_zone..=zone], &CUTS[next_zone..])
            {
                count(&mut leading[zone], symbol(cut.into(), k));
            }
            (from, next_zone) = (k + 1, zone + 1);
            self.occupied[zone] |= 1 << lane;
            self.filled[zone] |= u64::from(from == usize::from(CUTS[next_zone])) << lane;
        }
    }

    #[inline(always)]
    fn end_batch(&mut self, blocks: u32) {
        for first in 0..ZONES {
            let mut occupied = 0;
            for last in first..ZONES {
                occupied |= self.occupied[last];
                self.eob_runs[first][last].add(occupied, self.filled[last], blocks);
            }
        }
        (self.occupied, self.filled) = ([0; ZONES], [0; ZONES]);
    }

    /// How often the scan of `band` has each symbol.
    pub(super) fn counts(&self, band: Range<usize>) -> [u32; 256] {
        let mut counts = [0; 256];
        for zone in band.clone() {
            let following = self.following[band.start..=zone].iter();
            for part in following.chain([&self.leading[band.start]]) {
                iter::zip(&mut counts, part[zone]).for_each(|(sum, count)| *sum += count);
            }
        }
        let mut runs = self.eob_runs[band.start][band.end - 1];
        runs.close(runs.open);
        for (log, count) in runs.counts.into_iter().enumerate() {
            counts[log << 4] = count;
        }
        counts
    }
}

/// The end-of-band runs of one scan.
#[derive(Clone, Copy, Default)]
struct EobRuns {
    /// By the logarithm of the length.
    counts: [u32; 15],
    /// The length of the run that is still growing.
    open: u32,
}

impl EobRuns {
    /// Takes in up to 64 blocks, a bit for each.
    #[inline(always)]
    fn add(&mut self, occupied: u64, filled: u64, blocks: u32) {
        let open = self.open;
        // A run goes from an occupied block, or from after a filled one, up to the next occupied one.
        let run_up_to = |end: u32, occupied: u64| match occupied.checked_ilog2() {
            Some(last) => end - last - (filled >> last & 1) as u32,
            None => open + end,
        };
        // Runs of one block, between two occupied neighbours, are counted all at once.
        self.counts[0] += ((occupied & !filled) << 1 & occupied).count_ones();
        for end in ones(occupied & !(occupied << 1)) {
            self.close(run_up_to(end as u32, occupied & ((1 << end) - 1)));
        }
        self.open = run_up_to(blocks, occupied);
    }

    fn close(&mut self, mut run: u32) {
        while run > MAX_EOB_RUN {
            self.counts[14] += 1;
            run -= MAX_EOB_RUN;
        }
        if let Some(log) = run.checked_ilog2() {
            self.counts[log as usize] += 1;
        }
    }
}

/// The positions of the set bits, lowest first.
fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}
