//! Counting a block, or enough of it. Nothing here is part of the format.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use ec_simd::Simd;

/// A sample has this many symbols for each of the alphabet. Its noise then costs under
/// `1 / (2 * 40 * ln 2)`, a fiftieth of a bit a symbol.
const SAMPLE_FOR_A_SYMBOL: usize = 40;
/// A sample is made of runs this long. It is prime, so as not to follow the columns of a table.
const RUN: usize = 251;

pub(super) struct Sample {
    /// From the least symbol of the whole block to the greatest.
    pub(super) used: Range<usize>,
    /// Indexed by symbol.
    pub(super) counts: Vec<u32>,
    /// One run in this many was counted.
    pub(super) stride: usize,
}

impl Sample {
    /// `block` is not empty.
    pub(super) fn new(simd: Simd, block: &[u16]) -> Self {
        let (least, most) = simd.run(
            #[inline(always)]
            || {
                let widen = |(least, most): (u16, u16), &it| (least.min(it), most.max(it));
                block.iter().fold((u16::MAX, 0), widen)
            },
        );
        let used = usize::from(least)..usize::from(most) + 1;
        let stride = (block.len() / (SAMPLE_FOR_A_SYMBOL * used.len().max(RUN))).max(1);
        let mut counts = vec![0; used.end];
        for run in block.chunks(RUN).step_by(stride) {
            for &symbol in run {
                counts[usize::from(symbol)] += 1;
            }
        }
        Self {
            used,
            counts,
            stride,
        }
    }
}
