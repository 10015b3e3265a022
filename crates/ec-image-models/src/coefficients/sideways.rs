//! Moving blocks between a plane and the lanes.
//!
//! A plane keeps the 64 values of a block together. The model wants them *sideways*: a vector for
//! each position, with a block in each lane. So loading and storing are transpositions.

use ec_simd::{Floats, Ints, LaneSet, Width, prefetch, transpose_square};

use super::Block;

/// Which block of a plane each lane has: `first`, and then every `stride`-th. Both wrap, as a
/// lane may lie before the plane and a narrow plane makes the stride negative.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    pub(super) first: usize,
    pub(super) stride: usize,
    pub(super) lanes: LaneSet,
}

impl Addresses {
    #[inline(always)]
    fn of(self, lane: usize) -> usize {
        self.first.wrapping_add(self.stride.wrapping_mul(lane))
    }

    /// Asks for the blocks that lie `distance` on: a stripe is larger than the nearer caches.
    #[inline(always)]
    pub(super) fn prefetch<S: Width>(self, plane: &[Block], distance: usize) {
        for lane in 0..S::LANES {
            prefetch(plane, self.of(lane).wrapping_add(distance));
        }
    }
}

/// Quantised blocks turned on their side: a vector holds two neighbouring
/// zig-zag positions of every lane.
pub(super) struct Sideways<S: Width>([Floats<S>; 32]);

impl<S: Width> Sideways<S> {
    /// The positions in a square, which is as many vectors as there are lanes.
    const SQUARE: usize = 2 * S::LANES;

    pub(super) fn new(isa: S) -> Self {
        Self([Floats::zero(isa); 32])
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.0 = [Floats::zero(self.0[0].isa()); 32];
    }

    /// Reads the first `needed` positions of a block into each addressed lane. Returns an even
    /// length that holds all but zeros.
    #[inline(always)]
    pub(super) fn load(&mut self, plane: &[Block], addresses: Addresses, needed: usize) -> usize {
        let (isa, mut blocks) = (self.0[0].isa(), [&[0; 64]; 16]);
        for lane in 0..S::LANES {
            if addresses.lanes.contains(lane) {
                blocks[lane] = &plane[addresses.of(lane)];
            }
        }
        let mut used_pairs = 1;
        for first in (0..needed.min(64)).step_by(Self::SQUARE) {
            let (square, mut any) = (&mut self.0[first / 2..][..S::LANES], Ints::zero(isa));
            for lane in 0..S::LANES {
                let pairs = Ints::read_pairs(isa, &blocks[lane][first..]);
                (square[lane], any) = (pairs.as_float_bits(), any | pairs);
            }
            used_pairs |= any.nonzero().lanes().as_bits() << (first / 2);
            transpose_square(square);
        }
        2 * (used_pairs.ilog2() as usize + 1)
    }

    /// Writes each addressed lane's block; none is longer than `longest`.
    #[inline(always)]
    pub(super) fn store(&mut self, plane: &mut [Block], addresses: Addresses, longest: usize) {
        for square in (self.0.chunks_exact_mut(S::LANES)).take(longest.div_ceil(Self::SQUARE)) {
            transpose_square(square);
        }
        for lane in addresses.lanes {
            let pieces = plane[addresses.of(lane)].chunks_exact_mut(Self::SQUARE);
            for (piece, square) in pieces.zip(self.0.chunks_exact(S::LANES)) {
                square[lane % S::LANES].bits().write_pairs(piece);
            }
        }
    }

    /// Each lane's last position that is not zero, or 0, given the length that `load` returned.
    #[inline(always)]
    pub(super) fn last(&self, length: usize) -> Ints<S> {
        let isa = self.0[0].isa();
        let (mut last, mut zigzag) = (Ints::zero(isa), Ints::zero(isa));
        for pair in &self.0[..length / 2] {
            let here = zigzag - pair.bits().unsigned_shr(16).above(0);
            (last, zigzag) = (pair.bits().nonzero().select_ints(here, last), zigzag + 2);
        }
        last
    }

    #[inline(always)]
    pub(super) fn get(&self, zigzag: usize) -> Ints<S> {
        (self.0[zigzag / 2].bits() << (16 * (1 - zigzag as i32 % 2))) >> 16
    }

    /// Sets a position that is still zero.
    #[inline(always)]
    pub(super) fn set(&mut self, zigzag: usize, values: Ints<S>) {
        let pair = &mut self.0[zigzag / 2];
        *pair = (pair.bits() | (values & 0xFFFF) << (16 * (zigzag as i32 % 2))).as_float_bits();
    }
}
