//! Decoding one block of a progressive scan (T.81 G.2).
//!
//! A scan codes a *band* of zig-zag positions. A block is *covered* if an earlier end-of-band
//! symbol already stands for it: see [`EobRun`]. In a refinement scan a coefficient is *known* if
//! an earlier scan made it other than zero, and then gets one correction bit; runs skip those.
//!
//! Each function returns `None` for bits that mean nothing. The block may then hold part of what
//! was read, but only in bits that no earlier scan coded.

use ec_bits::MsbReader;

use super::lookup::{AcLookup, DcLookup, Entry};
use super::pairs::Pairs;
use crate::Block;
use crate::kernels::Kernels;
use crate::scan::Band;
use crate::scan::frozen::eob_run::EobRun;
use crate::scan::frozen::events::Event;

/// How a block differs from what the writer would make of it.
#[derive(Clone, Copy)]
pub(super) enum Departure {
    /// So many ZRL symbols that no coefficient follows.
    TrailingZrl(u8),
    /// It starts a run where the writer would have added it to the open one, or the reverse.
    FlipRun,
}

impl From<Departure> for Event<'_> {
    fn from(departure: Departure) -> Self {
        match departure {
            Departure::TrailingZrl(count) => Self::TrailingZrl(count),
            Departure::FlipRun => Self::FlipRun,
        }
    }
}

#[inline(always)]
pub(super) fn dc_first(
    reader: &mut MsbReader<'_>,
    table: &DcLookup,
    shift: u32,
    predictor: &mut i16,
    dc: &mut i16,
) -> Option<()> {
    reader.refill();
    *predictor = predictor.wrapping_add(table.any(reader.buffer())?.read(reader));
    *dc = *predictor << shift;
    (*dc >> shift == *predictor).then_some(())
}

/// Passes over up to `available` blocks of a run in a first scan, and returns how many.
#[inline(always)]
pub(super) fn skip_covered(run: &mut EobRun, available: usize) -> usize {
    let blocks = run.covered.min(available as u32);
    run.covered -= blocks;
    if run.len > 0 {
        run.len += blocks;
    }
    blocks as usize
}

/// Follows the run through a block that was not covered, and ends with a run of `len` blocks.
#[inline(always)]
fn start_run(run: &mut EobRun, len: u32, is_empty: bool, trailing_zrl: u8) -> Option<Departure> {
    let could_have_joined = is_empty & (run.len > 0) & !run.is_full();
    (run.len, run.held_bits, run.covered) = (len.min(1), 0, len.saturating_sub(1));
    if trailing_zrl > 0 {
        return Some(Departure::TrailingZrl(trailing_zrl));
    }
    could_have_joined.then_some(Departure::FlipRun)
}

#[inline(always)]
pub(super) fn ac_first(
    reader: &mut MsbReader<'_>,
    table: &Pairs,
    band: Band,
    run: &mut EobRun,
    block: &mut Block,
) -> Option<Option<Departure>> {
    reader.refill();
    let end = table.read_band(reader, band, block)?;
    let is_empty = end.last < band.first;
    let mut trailing_zrl = 0;
    if (end.last > band.last) | (!is_empty & (block[end.last % 64] == 0)) {
        ec_simd::cold_path();
        let coded = &block[band.first..=band.last];
        let reached = coded
            .iter()
            .rposition(|&value| value != 0)
            .map_or(0, |last| last + 1);
        trailing_zrl = ((end.last + 1).saturating_sub(band.first + reached) / 16) as u8;
    }
    Some(start_run(run, end.run, is_empty, trailing_zrl))
}

/// The refinement bits of one block, first bit highest.
#[derive(Default)]
struct Corrections {
    bits: u64,
    count: u32,
}

impl Corrections {
    #[inline(always)]
    fn read(&mut self, reader: &mut MsbReader<'_>, count: u32) {
        self.bits = self.bits << count | reader.read_bits(count);
        self.count += count;
    }

    /// Adds them to the coefficients that `known` marks.
    #[inline(always)]
    fn apply(self, kernels: impl Kernels, known: u64, shift: u32, block: &mut Block) {
        let in_order = self.bits.wrapping_shl(64 - self.count).reverse_bits();
        kernels.grow(block, kernels.deposit(in_order, known), 1 << shift);
    }
}

/// Works on masks of positions, so that its time goes with the symbols and not the band.
#[inline(always)]
pub(super) fn ac_refine(
    kernels: impl Kernels,
    reader: &mut MsbReader<'_>,
    table: &AcLookup,
    band: Band,
    run: &mut EobRun,
    block: &mut Block,
) -> Option<Option<Departure>> {
    let known = kernels.at_least(block, 1) & band.mask;
    let mut corrections = Corrections::default();
    if run.covered > 0 {
        corrections.read(reader, known.count_ones());
        corrections.apply(kernels, known, band.shift, block);
        return Some(continue_run(run, known.count_ones()));
    }
    // `ahead` marks the positions that no symbol has reached, and `fresh` those that become ±1.
    let (mut ahead, mut fresh, mut negative) = (band.mask, 0, 0);
    let (mut run_len, mut trailing_zrl) = (0, 0);
    while ahead != 0 {
        reader.refill();
        let entry = table.any(reader.buffer())?;
        let value = entry.read(reader);
        if entry.step() == Entry::END {
            run_len = value as u32;
            break;
        }
        let target = kernels.nth_one(ahead & !known, entry.step() as u32 - 1);
        if target == 0 && value != 0 {
            return None;
        }
        // All bits up to the target's, or every bit if there is none.
        let reached = target ^ target.wrapping_sub(1);
        corrections.read(reader, (known & ahead & reached).count_ones());
        ahead &= !reached;
        fresh |= target * (value & 1) as u64;
        negative |= target & (value >> 1) as u64;
        trailing_zrl = if value == 0 { trailing_zrl + 1 } else { 0 };
    }
    let held_bits = (known & ahead).count_ones();
    corrections.read(reader, held_bits);
    corrections.apply(kernels, known, band.shift, block);
    kernels.place(block, fresh, negative, 1 << band.shift);
    let departure = start_run(run, run_len, ahead == band.mask, trailing_zrl);
    run.held_bits = held_bits;
    Some(departure)
}

/// Follows the run through a covered block of a refinement scan.
#[inline(always)]
fn continue_run(run: &mut EobRun, held_bits: u32) -> Option<Departure> {
    run.covered -= 1;
    if run.len == 0 {
        return None;
    }
    let flipped = run.is_full();
    run.len += 1;
    run.held_bits = held_bits + if flipped { 0 } else { run.held_bits };
    flipped.then_some(Departure::FlipRun)
}
