//! Classes that are runs of neighbouring values, all of one width. That needs no table.
//!
//! The *window* is the stretch of values that the 240 classes cover.

use alloc::vec::Vec;
use core::array;

use ec_simd::{Batch, Isa, Simd, dispatch, window_mut};

use super::sample::Sample;
use super::{BATCH, ESCAPE, WRONG_PLACES};
use crate::Error;

/// One symbol in this many may lie outside the window on each side.
const OUTLIER_SHARE: u32 = 4096;
/// The window may waste a bit for this many symbols.
const SYMBOLS_FOR_A_BIT: u64 = 64;

#[derive(Clone, Copy)]
pub(super) struct Window {
    /// The first symbol of class 0.
    pub(super) first: u16,
    /// The bits of a place.
    pub(super) width: u8,
}

impl Window {
    pub(super) const MAX_WIDTH: u8 = 7;

    /// The narrowest that holds nearly all of the sample, if its classes are flat enough.
    pub(super) fn fit(
        Sample {
            used,
            counts,
            stride,
        }: &Sample,
    ) -> Option<Self> {
        let counts = &counts[used.clone()];
        let total: u32 = counts.iter().sum();
        let low = outliers(counts.iter(), total);
        let span = counts.len() - low - outliers(counts.iter().rev(), total);
        let width = (0..=Self::MAX_WIDTH).find(|width| span <= usize::from(ESCAPE) << width)?;
        let low = low.saturating_sub(((usize::from(ESCAPE) << width) - span) / 2);

        // Treating a class as flat wastes about Pearson's chi-squared over `2 ln 2` bits. A ranking
        // would fare no better on the noise of a sample, which is 1 for each symbol, and its table
        // takes two bits for each.
        let (mut chi_squared, mut symbols) = (0, 0);
        for class in counts[low..].chunks(1 << width).take(ESCAPE.into()) {
            let sum = |power| {
                class
                    .iter()
                    .map(|&count| u64::from(count).pow(power))
                    .sum::<u64>()
            };
            chi_squared += (sum(2) << width) / sum(1).max(1) - sum(1);
            symbols += class.iter().filter(|&&count| count > 0).count() as u64;
        }
        let allowed = u64::from(total) / SYMBOLS_FOR_A_BIT + 2 * symbols / *stride as u64;
        // 3/4 stands for `1 / (2 ln 2)`, which is 0.72.
        (chi_squared.saturating_sub(symbols) * 3 / 4 <= allowed).then_some(Self {
            first: (used.start + low) as u16,
            width,
        })
    }

    /// Fills `classes`, which has whole batches, and appends to `places`.
    pub(super) fn cut(
        self,
        simd: Simd,
        symbols: &[u16],
        classes: &mut [Batch],
        places: &mut Vec<u8>,
    ) {
        let (start, width) = (places.len(), usize::from(self.width));
        places.resize(start + 8 * width * classes.len() + BATCH, 0);
        let (batches, rest) = symbols.as_chunks::<BATCH>();
        let mut last = [self.first; BATCH];
        last[..rest.len()].copy_from_slice(rest);
        dispatch!(simd, |isa| {
            // Copies, which no store can change, let this be vector code.
            let (first, width, places) = (self.first, width % 8, &mut places[start..]);
            for (index, classes) in classes.iter_mut().enumerate() {
                let (symbols, mut low_bytes) = (*batches.get(index).unwrap_or(&last), [0; BATCH]);
                for k in 0..BATCH {
                    let distance = symbols[k].wrapping_sub(first);
                    classes[k] = (distance >> width).min(ESCAPE.into()) as u8;
                    low_bytes[k] = distance as u8;
                }
                if width > 0 {
                    isa.pack_fields(low_bytes, width, window_mut(places, 8 * width * index));
                }
            }
        });
        places.truncate(start + (width * symbols.len()).div_ceil(8));
    }

    /// The inverse of [`cut`](Self::cut), but for the escapes.
    pub(super) fn join(
        self,
        simd: Simd,
        classes: &[Batch],
        places: &[u8],
        symbols: &mut [u16],
    ) -> Result<(), Error> {
        let width = usize::from(self.width);
        if places.len() != (width * symbols.len()).div_ceil(8) {
            return Err(WRONG_PLACES);
        }
        let ((batches, rest), mut last) = (symbols.as_chunks_mut::<BATCH>(), [0; BATCH]);
        dispatch!(simd, |isa| {
            let (first, width) = (self.first, width % 8);
            for (index, classes) in classes.iter().enumerate() {
                let packed = &places[8 * width * index..];
                let low_bytes = match packed.first_chunk() {
                    _ if width == 0 => [0; BATCH],
                    Some(packed) => isa.unpack_fields(packed, width),
                    None => isa.unpack_fields(&padded(packed), width),
                };
                let (classes, symbols) = (*classes, batches.get_mut(index).unwrap_or(&mut last));
                for k in 0..BATCH {
                    symbols[k] = first
                        .wrapping_add(u16::from(classes[k]) << width | u16::from(low_bytes[k]));
                }
            }
        });
        rest.copy_from_slice(&last[..rest.len()]);
        Ok(())
    }
}

/// How many of the first `counts` are few enough to leave out.
fn outliers<'a>(counts: impl Iterator<Item = &'a u32>, total: u32) -> usize {
    let mut sum = 0;
    let are_few = |&&count: &&u32| {
        sum += count;
        sum <= total / OUTLIER_SHARE
    };
    counts.take_while(are_few).count()
}

#[cold]
fn padded(bytes: &[u8]) -> Batch {
    array::from_fn(|k| bytes.get(k).copied().unwrap_or(0))
}
