//! Decoding one row of a layer above the lowest.
//!
//! Each pixel of the lower layer becomes a block of two by two. The context of the pixel `?` is
//! its place in the block, the four nearest pixels of the lower layer in the block's row and the
//! next, and these, where `A` is the adaptive pixel at its home:
//!
//! ```text
//!     x
//!   A x x
//! x x ?
//! ```

use alloc::vec::Vec;

use ec_arith::binary::{BinaryDecoder, qm};

use super::adaptive::Offset;
use super::deterministic::Table;
use super::padded::{Row, SPAN};
use super::stream::Entity;
use crate::Bitmap;

/// The decision on a typical pair of rows shares the context of one rare pattern: the last pixel
/// of a block, with black around it and white in the lower layer.
const TYPICAL_CONTEXT: usize = 0xC3F;

/// What the decoder remembers from row to row.
pub(super) struct Refiner<'a> {
    lower: &'a Bitmap,
    table: Option<&'a Table>,
    width: usize,
    stripe_height: u64,
    has_typical_blocks: bool,
    contexts: [qm::Context; 4096],
    /// Whether, in this pair of rows, each block amid one colour has that colour.
    is_typical: bool,
    /// Rows decoded since the last reset.
    y: usize,
    row: Row,
    above: [Row; 2],
    /// The rows of the lower layer above, at and below the blocks.
    coarse: [Row; 3],
}

impl<'a> Refiner<'a> {
    pub(super) fn new(entity: &'a Entity, layer: u8, lower: &'a Bitmap) -> Self {
        let width = entity.header.size(layer).0;
        Self {
            lower,
            table: entity.table.as_ref(),
            width,
            stripe_height: entity.header.stripe_height(layer),
            has_typical_blocks: entity.header.has_typical_blocks(),
            contexts: [qm::Context::INITIAL; 4096],
            is_typical: false,
            y: 0,
            row: Row::white(width),
            above: [width; 2].map(Row::white),
            coarse: [lower.width; 3].map(Row::white),
        }
    }

    /// Appends one row to `image`, which holds the rows before it. Returns how many pixels were
    /// decoded one by one.
    pub(super) fn decode(
        &mut self,
        shared: &mut qm::Decoder,
        adaptive: Offset,
        image: &mut Vec<u8>,
    ) -> usize {
        // A local copy stays in registers.
        let mut decoder = shared.clone();
        if self.y.is_multiple_of(2) {
            self.load_coarse_rows(image.len() / self.width.div_ceil(8));
            self.is_typical =
                self.has_typical_blocks && !decoder.decode(&mut self.contexts[TYPICAL_CONTEXT]);
        }
        self.row.pixels().fill(0);
        let count = match adaptive {
            Offset { left: 0, up: 0 } => self.decode_pixels(&mut decoder, |_, _, home| home),
            Offset { left: back, up: 0 } => {
                self.decode_pixels(&mut decoder, |_, left, _| left >> (back - 1) & 1 != 0)
            }
            _ => {
                let raised = adaptive.raised(image, self.width, self.y);
                self.decode_pixels(&mut decoder, |x, _, _| raised(x))
            }
        };
        image.extend_from_slice(self.row.pixels());
        self.above.swap(0, 1);
        core::mem::swap(&mut self.above[0], &mut self.row);
        self.y += 1;
        *shared = decoder;
        count
    }

    /// The next stripe may not have been sent yet, so the last row of this one stands in for it.
    fn load_coarse_rows(&mut self, y: usize) {
        let is_last =
            (y as u64 + 2).is_multiple_of(self.stripe_height) || y / 2 + 1 == self.lower.height;
        self.coarse.swap(0, 1);
        for (row, source) in self.coarse[1..]
            .iter_mut()
            .zip([y / 2, y / 2 + usize::from(!is_last)])
        {
            row.pixels().copy_from_slice(self.lower.row(source));
        }
    }

    /// `adaptive` gives that pixel from the column, the row so far, and the pixel at its home.
    #[inline(always)]
    fn decode_pixels(
        &mut self,
        decoder: &mut qm::Decoder,
        adaptive: impl Fn(usize, u128, bool) -> bool,
    ) -> usize {
        let (dy, mut left, mut count) = (self.y % 2, 0u128, 0);
        for start in (0..self.width).step_by(SPAN) {
            let end = self.width.min(start + SPAN);
            let mut coarse = self.coarse.each_ref().map(|row| row.window(start / 2, 1));
            if let Some(black) = self.typical_colour(coarse, SPAN / 2) {
                let pixels = u128::from(black) * ((1 << (end - start)) - 1);
                left = left << (end - start) | pixels;
                self.row.put(end, left as u64, end - start);
                continue;
            }
            let [mut near, mut far] = self.above.each_ref().map(|row| row.window(start, 1));
            for x in (start..end).step_by(2) {
                let typical = self.typical_colour(coarse, 1);
                // The pixels that deterministic prediction looks at, in the order that
                // `deterministic.rs` draws.
                let mut known = coarse[0] >> 62 << 2 | coarse[1] >> 62;
                if dy == 1 {
                    known = known << 3 | far >> 61;
                }
                known = known << 3 | near >> 61;
                for dx in 0..(end - x).min(2) {
                    let (phase, recent) = (2 * dy + dx, left as u64);
                    let pattern = known << (1 + dx) | recent & ((2 << dx) - 1);
                    let predicted =
                        typical.or_else(|| self.table?.predict(phase, pattern as usize));
                    let pixel = predicted.unwrap_or_else(|| {
                        // From the top: two bits of phase, four of the lower layer, one from two
                        // rows up, the adaptive pixel, two from the row above and two on the left.
                        let context = (phase as u64) << 10
                            | coarse[2] << dx >> 62 << 8
                            | coarse[1] << dx >> 62 << 6
                            | far >> 57 & 0x20
                            | u64::from(adaptive(x + dx, left, near >> 63 != 0)) << 4
                            | near >> 59 & 0xC
                            | recent & 3;
                        decoder.decode(&mut self.contexts[context as usize % 4096])
                    });
                    (left, near, far) = (left << 1 | u128::from(pixel), near << 1, far << 1);
                }
                coarse = coarse.map(|row| row << 1);
            }
            self.row.put(end, left as u64, end - start);
            count += end - start;
        }
        count
    }

    /// The colour of the next `blocks` blocks, if typical prediction gives it.
    #[inline(always)]
    fn typical_colour(&self, [above, level, below]: [u64; 3], blocks: usize) -> Option<bool> {
        let colour = ((level as i64) >> 63) as u64;
        let others = (above ^ colour) | (level ^ colour) | (below ^ colour);
        (self.is_typical && others >> (62 - blocks) == 0).then_some(colour != 0)
    }
}
