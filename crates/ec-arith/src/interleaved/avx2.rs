//! A transpose of bytes for AVX2.

use core::arch::x86_64::*;
use core::array;

use ec_simd::{Avx2, cast, window, window_mut};

use super::kernel::Kernel;

impl Kernel for Avx2 {
    fn transpose(self, from: &[u8], width: usize, to: &mut [u8]) {
        // SAFETY: the token proves the target features.
        unsafe { transpose(from, width, to) }
    }
}

/// Each half of the vectors transposes a square of 16, as with 128-bit vectors.
#[target_feature(enable = "avx2")]
fn transpose(from: &[u8], width: usize, to: &mut [u8]) {
    let height = from.len() / width;
    for (band, from) in from.chunks_exact(32 * width).enumerate() {
        for (square, to) in to.chunks_exact_mut(16 * height).enumerate() {
            let row = |i: usize| cast(*window::<16, _>(from, i * width + 16 * square));
            let mut rows: [_; 16] = array::from_fn(|i| _mm256_set_m128i(row(i + 16), row(i)));
            for _ in 0..4 {
                let before = rows;
                for i in 0..8 {
                    rows[2 * i] = _mm256_unpacklo_epi8(before[i], before[i + 8]);
                    rows[2 * i + 1] = _mm256_unpackhi_epi8(before[i], before[i + 8]);
                }
            }
            for (i, row) in rows.into_iter().enumerate() {
                *window_mut::<32, _>(to, i * height + 32 * band) = cast(row);
            }
        }
    }
}
