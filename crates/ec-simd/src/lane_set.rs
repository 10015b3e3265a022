//! Sets of lanes.

use crate::{Ints, Isa, LANES};

/// Some of the lanes; iterates from the lowest.
#[derive(Clone, Copy, Default)]
pub struct LaneSet(pub(crate) u32);

impl LaneSet {
    /// Every lane.
    pub const ALL: Self = Self(0xFFFF);

    /// Bit `k` stands for lane `k`.
    #[inline(always)]
    pub fn as_bits(self) -> u32 {
        self.0
    }

    /// Whether it has no lane.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many lanes it has.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether it has `lane`, which is below 16.
    #[inline(always)]
    pub fn contains(self, lane: usize) -> bool {
        self.0 >> lane & 1 == 1
    }

    /// Bit `k` stands for lane `k`.
    #[inline(always)]
    pub fn from_bits(bits: u16) -> Self {
        Self(u32::from(bits))
    }

    /// The same lanes as a mask.
    #[inline(always)]
    pub fn mask<S: Isa>(self, isa: S) -> Ints<S> {
        (Ints::splat(isa, self.0 as i32) & (Ints::splat(isa, 1) << Ints::indices(isa))).above(0)
    }
}

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let lane = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(lane % LANES)
    }
}
