//! Where an end-of-band run ends although the next block could join it.
//!
//! In a progressive scan, one symbol stands for a run of blocks that have no more new coefficients
//! in the band (`EOBRUN`, T.81 G.1.2.2). `EOBn` and `n` bits give a length below `2^(n + 1)`, and
//! `n` goes up to 14. In a refinement scan those blocks still have a bit for each coefficient that
//! is known already. Such bits follow the symbol, so they are *held* until the run ends.

use crate::HuffmanTable;

/// libjpeg ends a run when the refinement bits that it holds back pass this number. It has room for
/// 1,000, and the next block may add 63.
const LIBJPEG_HELD_BITS: u32 = 937;

/// The open run, which reader and writer both follow.
#[derive(Clone, Copy, Debug)]
pub(in crate::scan) struct EobRun {
    /// Its blocks so far; zero if no run is open.
    pub(in crate::scan) len: u32,
    /// The refinement bits of those blocks.
    pub(in crate::scan) held_bits: u32,
    /// Blocks still to come that the last run symbol already stands for.
    pub(in crate::scan) covered: u32,
    max_len: u32,
    max_held_bits: u32,
}

impl EobRun {
    /// Runs as long as any table can code.
    pub(in crate::scan) const LONGEST: Self = Self {
        len: 0,
        held_bits: 0,
        covered: 0,
        max_len: 0x7FFF,
        max_held_bits: u32::MAX,
    };

    /// Runs as long as `table` can code.
    pub(in crate::scan) fn longest_in(table: Option<&HuffmanTable>) -> Self {
        let symbols = table.map_or(&[][..], HuffmanTable::symbols);
        let runs = symbols
            .iter()
            .filter(|&&symbol| symbol % 16 == 0 && symbol != crate::scan::huffman::ZRL);
        Self {
            max_len: (2 << runs.max().map_or(0, |symbol| symbol >> 4)) - 1,
            ..Self::LONGEST
        }
    }

    /// The rule that events are measured against, which is also libjpeg's.
    pub(in crate::scan) fn usual_in(table: Option<&HuffmanTable>) -> Self {
        Self {
            max_held_bits: LIBJPEG_HELD_BITS,
            ..Self::longest_in(table)
        }
    }

    /// Whether the rule takes no more blocks into the open run.
    #[inline(always)]
    pub(in crate::scan) fn is_full(&self) -> bool {
        self.len >= self.max_len || self.held_bits > self.max_held_bits
    }

    #[inline(always)]
    pub(in crate::scan) fn close(&mut self) {
        (self.len, self.held_bits) = (0, 0);
    }
}
