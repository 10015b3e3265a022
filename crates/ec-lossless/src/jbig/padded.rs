//! A row of pixels that can be read and written a word at a time.

use alloc::vec;
use alloc::vec::Vec;

/// Pixels that one load of a row serves. A load gives at least 57, and the templates of 48 pixels
/// cover 53.
pub(super) const SPAN: usize = 48;

/// Bytes before the row: enough for the 127 pixels that the adaptive pixel may lie to the left.
const MARGIN: usize = 16;

/// A row with white margins, so that a word can be loaded around any pixel.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Row(Vec<u8>);

impl Row {
    pub(super) fn white(width: usize) -> Self {
        Self(vec![0; MARGIN + width.div_ceil(8) + 8])
    }

    pub(super) fn pixels(&mut self) -> &mut [u8] {
        let end = self.0.len() - 8;
        &mut self.0[MARGIN..end]
    }

    /// At least 57 pixels, with pixel `x - back` in the top bit.
    #[inline(always)]
    pub(super) fn window(&self, x: usize, back: usize) -> u64 {
        let bit = x + 8 * MARGIN - back;
        let word = self.0[bit / 8..]
            .first_chunk()
            .expect("the margin holds a word");
        u64::from_be_bytes(*word) << (bit % 8)
    }

    /// Sets the `count` pixels before `end` from the low bits of `pixels`.
    #[inline(always)]
    pub(super) fn put(&mut self, end: usize, pixels: u64, count: usize) {
        let bit = end + 8 * MARGIN - count;
        let word = self.0[bit / 8..]
            .first_chunk_mut()
            .expect("the margin holds a word");
        *word = (u64::from_be_bytes(*word) | pixels << (64 - count) >> (bit % 8)).to_be_bytes();
    }
}
