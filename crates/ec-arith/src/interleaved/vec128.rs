//! A transpose of bytes for 128-bit vectors.

use core::array;

use ec_simd::{Bytes, Vec128, window, window_mut};

use super::kernel::Kernel;

impl Kernel for Vec128 {
    /// In a square of 16, zipping row `i` with row `i + 8` rotates the eight bits of a byte's
    /// position by one, and four turns swap the row's four with the column's.
    #[inline(always)]
    fn transpose(self, from: &[u8], width: usize, to: &mut [u8]) {
        let height = from.len() / width;
        for (band, from) in from.chunks_exact(16 * width).enumerate() {
            for (square, to) in to.chunks_exact_mut(16 * height).enumerate() {
                let row = |i| Bytes::from_array(self, *window(from, i * width + 16 * square));
                let mut rows: [_; 16] = array::from_fn(row);
                for _ in 0..4 {
                    let before = rows;
                    for i in 0..8 {
                        [rows[2 * i], rows[2 * i + 1]] = before[i].zip(before[i + 8]);
                    }
                }
                for (i, row) in rows.into_iter().enumerate() {
                    *window_mut(to, i * height + 16 * band) = row.to_array();
                }
            }
        }
    }
}
