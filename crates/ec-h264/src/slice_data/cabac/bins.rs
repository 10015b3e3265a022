//! Bins on their way to the arithmetic coder.
//!
//! Spelling the elements and coding the bins are separate loops, with this buffer between them.
//! Each can then run without branches that depend on the data.

use alloc::boxed::Box;
use alloc::vec;

use ec_arith::binary::cabac::{BatchEncoder, Bin};

/// Bins are passed on while they are still in the nearest cache.
const BATCH: usize = 2048;
/// More than the longest macroblock. Each of 384 levels has at most 47 bins: 2 in the significance
/// map, 14 of prefix, up to 30 of suffix and a sign. Each of 64 components of motion vectors has at
/// most 40. That makes 20,608, and the rest is far less than what is left.
const MACROBLOCK_ROOM: usize = 22_000;

#[derive(Clone, Debug)]
pub(crate) struct BinBuffer {
    /// Longer than `len`, so that several bins can be stored before it is known how many count.
    pub(super) bins: Box<[Bin]>,
    pub(super) len: usize,
    pub(super) encoder: Box<BatchEncoder>,
    /// How many bins have been passed on.
    pub(super) total: u64,
}

impl Default for BinBuffer {
    fn default() -> Self {
        Self {
            bins: vec![Bin::default(); BATCH + MACROBLOCK_ROOM].into(),
            len: 0,
            encoder: Box::default(),
            total: 0,
        }
    }
}

impl BinBuffer {
    #[inline(always)]
    pub(super) fn push(&mut self, bin: Bin) {
        self.bins[self.len] = bin;
        self.len += 1;
    }

    /// Makes room for a macroblock.
    #[inline(always)]
    pub(super) fn make_room(&mut self) {
        if self.len >= BATCH {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        self.encoder.encode(&self.bins[..self.len]);
        self.total += core::mem::take(&mut self.len) as u64;
    }
}
