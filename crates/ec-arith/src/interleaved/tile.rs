//! At order 1 a lane needs its own last byte, so each lane has one long *segment* of the block. But
//! the kernels want steps, with one byte of every lane side by side. A *tile* takes a *stretch* of
//! 64 bytes from each segment and transposes those into 64 steps, or back.

use ec_simd::{Simd, prefetch_far};

use super::MAX_LANES;
use super::kernel::{Steps, transpose};

/// Steps in a tile.
pub(super) const TILE_STEPS: usize = 64;

#[repr(align(64))]
pub(super) struct Tile {
    /// A copy of the stretches, side by side. Where they are, they may lie a power of two
    /// apart and compete for one cache set.
    stretches: [[u8; TILE_STEPS]; MAX_LANES],
    /// The step before the tile, and then the tile's own.
    steps: [u8; (1 + TILE_STEPS) * MAX_LANES],
    simd: Simd,
    lanes: usize,
}

impl Tile {
    pub(super) fn new(simd: Simd, lanes: usize) -> Self {
        Self {
            stretches: [[0; _]; _],
            steps: [0; _],
            simd,
            lanes,
        }
    }

    /// Takes `count` steps from `first` on out of `segments`.
    pub(super) fn load(&mut self, segments: &[u8], first: usize, count: usize) -> Steps<'_> {
        let lanes = self.lanes;
        for (lane, segment) in segments.chunks_exact(segments.len() / lanes).enumerate() {
            self.steps[lane] = first.checked_sub(1).map_or(0, |before| segment[before]);
            copy(
                &segment[first..][..count],
                &mut self.stretches[lane][..count],
            );
        }
        let steps = &mut self.steps[lanes..][..TILE_STEPS * lanes];
        transpose(
            self.simd,
            self.stretches[..lanes].as_flattened(),
            TILE_STEPS,
            steps,
        );
        Steps {
            contexts: &self.steps[..count * lanes],
            symbols: &self.steps[lanes..][..count * lanes],
        }
    }

    /// Room for `count` steps that are to be stored.
    pub(super) fn steps_mut(&mut self, count: usize) -> &mut [u8] {
        &mut self.steps[..count * self.lanes]
    }

    /// Puts `count` steps into `segments`, from step `first` on.
    pub(super) fn store(&mut self, segments: &mut [u8], first: usize, count: usize) {
        let stretches = &mut self.stretches[..self.lanes];
        transpose(
            self.simd,
            &self.steps[..TILE_STEPS * self.lanes],
            self.lanes,
            stretches.as_flattened_mut(),
        );
        let segment_len = segments.len() / self.lanes;
        for (segment, stretch) in segments.chunks_exact_mut(segment_len).zip(stretches) {
            copy(&stretch[..count], &mut segment[first..][..count]);
            // The CPU does not follow this many streams by itself.
            prefetch_far(segment, first + 2 * TILE_STEPS - 1);
        }
    }
}

/// A whole stretch has a known length, and needs no call.
#[inline(always)]
fn copy(from: &[u8], to: &mut [u8]) {
    match (from.first_chunk::<TILE_STEPS>(), to.first_chunk_mut()) {
        (Some(from), Some(to)) => *to = *from,
        _ => to.copy_from_slice(from),
    }
}
