//! What a macroblock's coding borrows from the ones to its left and above it.

use alloc::vec::Vec;

use super::{Parameters, SliceType};
use crate::macroblock::{Macroblock, MacroblockType, slot};

/// The count of a block outside the slice. Two real counts come to at most 32, so a sum of two
/// shows whether one was absent, and modulo this it is the other.
const ABSENT: u8 = 64;
/// An I_PCM macroblock acts as if every block were coded and full: chroma pattern 2, and all four
/// luma quarters.
const PCM_PATTERN: u8 = 0x2F;

/// What later macroblocks may ask about one.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Summary {
    /// The non-zero levels in each slot.
    pub(super) counts: [u8; 32],
    /// The size of each block's motion vector difference, by list; it saturates.
    pub(super) motion: [[[u8; 2]; 16]; 2],
    /// The blocks whose reference index is above 0, by list.
    pub(super) references: [u16; 2],
    /// `coded_block_pattern`: a bit for each luma quarter, and above them 0 to 2 for chroma.
    pub(super) pattern: u8,
    /// The conditions that CABAC counts over the two neighbours.
    pub(super) not_skipped: bool,
    /// Not Intra NxN in an I slice, and neither skipped nor direct in a B slice.
    pub(super) not_first_type: bool,
    pub(super) transform_8x8: bool,
    pub(super) chroma_mode: bool,
}

impl Summary {
    const SKIPPED: Self = Self {
        counts: [0; 32],
        motion: [[[0; 2]; 16]; 2],
        references: [0; 2],
        pattern: 0,
        not_skipped: false,
        not_first_type: false,
        transform_8x8: false,
        chroma_mode: false,
    };

    const ABSENT: Self = Self {
        counts: [ABSENT; 32],
        pattern: 0x0F,
        ..Self::SKIPPED
    };
}

const CURRENT: usize = 0;
const LEFT: usize = 1;
const ABOVE: usize = 2;

/// For each slot, the macroblock and slot of its neighbour to the left, then above.
const ADJACENT: [[(u8, u8); 2]; 32] = {
    // In coding order, a block's column is in the even bits of its number and its row in the odd.
    // `axis` masks one of the two. Taking 1 from just those bits steps back along it, and from 0
    // wraps to the far side of the macroblock `outside`.
    const fn step_back(first: usize, index: usize, axis: usize, outside: usize) -> (u8, u8) {
        let position = index & axis;
        let macroblock = if position == 0 { outside } else { CURRENT };
        let moved = position.wrapping_sub(1) & axis | index & !axis;
        (macroblock as u8, (first + moved) as u8)
    }
    let mut table = [[(0, 0); 2]; 32];
    let mut slot = 0;
    while slot < slot::COUNT {
        let (first, columns, rows) = match slot {
            ..16 => (0, 0b0101, 0b1010),
            _ if slot >= slot::CHROMA_AC.start && slot < slot::CHROMA_AC.end => {
                (slot::CHROMA_AC.start, 0b01, 0b10)
            }
            _ => (slot, 0, 0),
        };
        let index = slot - first;
        table[slot] = [
            step_back(first, index, columns, LEFT),
            step_back(first, index, rows, ABOVE),
        ];
        slot += 1;
    }
    table
};

#[derive(Clone, Debug)]
pub(super) struct Neighbours {
    /// The current macroblock and its two neighbours; a fourth spares bounds checks.
    window: [Summary; 4],
    /// The latest row's worth of the slice, as a ring.
    row: Vec<Summary>,
    ring_index: usize,
    column: usize,
    width: usize,
    slice_type: SliceType,
    /// Whether the previous macroblock had a QP delta other than 0.
    pub(super) qp_changed: bool,
}

impl Neighbours {
    pub(super) fn new(parameters: &Parameters) -> Self {
        let mut window = [Summary::ABSENT; 4];
        window[CURRENT] = Summary::SKIPPED;
        Self {
            window,
            row: Vec::new(),
            ring_index: 0,
            column: (parameters.first_macroblock % parameters.width) as usize,
            width: parameters.width as usize,
            slice_type: parameters.slice_type,
            qp_changed: false,
        }
    }

    #[inline(always)]
    pub(super) fn current(&mut self) -> &mut Summary {
        &mut self.window[CURRENT]
    }

    #[inline(always)]
    pub(super) fn left(&self) -> &Summary {
        &self.window[LEFT]
    }

    #[inline(always)]
    pub(super) fn above(&self) -> &Summary {
        &self.window[ABOVE]
    }

    /// How many of the two neighbours meet `condition`.
    #[inline(always)]
    pub(super) fn count(&self, condition: impl Fn(&Summary) -> bool) -> usize {
        usize::from(condition(self.left())) + usize::from(condition(self.above()))
    }

    /// Something about the blocks to the left of `slot` and above it.
    #[inline(always)]
    pub(super) fn beside<T>(&self, slot: usize, get: impl Fn(&Summary, usize) -> T) -> (T, T) {
        let [left, above] = ADJACENT[slot % 32];
        (
            get(
                &self.window[usize::from(left.0) % 4],
                usize::from(left.1) % 32,
            ),
            get(
                &self.window[usize::from(above.0) % 4],
                usize::from(above.1) % 32,
            ),
        )
    }

    /// CAVLC's nC: [`predict_count`](crate::cavlc::predict_count) without its branches.
    #[inline(always)]
    pub(super) fn predicted_count(&self, slot: usize) -> u8 {
        let slot = if slot == slot::LUMA_DC { 0 } else { slot };
        let (left, above) = self.beside(slot, |summary, slot| summary.counts[slot]);
        let sum = left + above;
        core::hint::select_unpredictable(sum < ABSENT, sum.div_ceil(2), sum % ABSENT)
    }

    /// CABAC's context for `coded_block_flag`. To an intra macroblock, absent blocks are coded.
    #[inline(always)]
    pub(super) fn coded_blocks(&self, slot: usize, intra: bool) -> usize {
        let counted = if intra { u8::MAX } else { !ABSENT };
        let (left, above) = self.beside(slot, |summary, slot| summary.counts[slot] & counted != 0);
        usize::from(left) + 2 * usize::from(above)
    }

    /// Completes the summary of `macroblock` and moves on to the next.
    #[inline(always)]
    pub(super) fn advance(&mut self, macroblock: &Macroblock) {
        let mut done = core::mem::replace(&mut self.window[CURRENT], Summary::SKIPPED);
        done.pattern = macroblock.pattern();
        done.not_skipped = !matches!(macroblock.kind, MacroblockType::Skip);
        done.not_first_type = match macroblock.kind {
            MacroblockType::Skip | MacroblockType::Direct => false,
            MacroblockType::IntraNxN => self.slice_type != SliceType::I,
            _ => true,
        };
        done.transform_8x8 = macroblock.transform_8x8;
        done.chroma_mode = macroblock.chroma_mode != 0;
        if let MacroblockType::Pcm = macroblock.kind {
            (done.counts, done.pattern) = ([16; 32], PCM_PATTERN);
        }
        self.qp_changed = macroblock.qp_delta != 0;

        match self.row.get_mut(self.ring_index) {
            Some(oldest) => *oldest = done,
            None => self.row.push(done),
        }
        let next = |index: usize| if index + 1 < self.width { index + 1 } else { 0 };
        (self.ring_index, self.column) = (next(self.ring_index), next(self.column));
        self.window[LEFT] = if self.column == 0 {
            Summary::ABSENT
        } else {
            done
        };
        self.window[ABOVE] = *self.row.get(self.ring_index).unwrap_or(&Summary::ABSENT);
    }
}
