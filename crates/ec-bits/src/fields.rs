//! Slices of fields whose widths are known beforehand.
//!
//! A slice is taken a *stretch* at a time. The widest field of a stretch says how many make a
//! *batch*, which shares one refill or flush of 56 bits: 7 fields of up to 8 bits, 4 of 14, or 2 of
//! 28.

use ec_simd::Simd;

use crate::order::low_bits;
use crate::{BitOrder, BitReader, BitWriter, Sink, Source};

/// A multiple of every batch size: 9 * 7 * 4.
const STRETCH: usize = 252;

#[inline(always)]
fn widest(widths: &[u32]) -> u32 {
    let widest = widths.iter().fold(0, |widest, &width| width.max(widest));
    assert!(widest <= 32, "a field is wider than 32 bits");
    widest
}

impl<O: BitOrder, S: Sink> BitWriter<O, S> {
    /// Calls [`write_bits`](Self::write_bits) for each value and its width, only faster.
    ///
    /// # Panics
    ///
    /// If the slices differ in length, or a width is above 32.
    pub fn write_fields(&mut self, values: &[u32], widths: &[u32]) {
        assert_eq!(values.len(), widths.len(), "each value needs a width");
        Simd::best().run_scalar(
            #[inline(always)]
            move || {
                for (values, widths) in values.chunks(STRETCH).zip(widths.chunks(STRETCH)) {
                    match widest(widths) {
                        ..=8 => self.write_batches::<7>(values, widths),
                        9..=14 => self.write_batches::<4>(values, widths),
                        15..=28 => self.write_batches::<2>(values, widths),
                        _ => self.write_batches::<1>(values, widths),
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn write_batches<const N: usize>(&mut self, values: &[u32], widths: &[u32]) {
        let ((values, last_values), (widths, last_widths)) =
            (values.as_chunks::<N>(), widths.as_chunks::<N>());
        for (values, widths) in values.iter().zip(widths) {
            self.write_batch(values, widths);
        }
        self.write_batch(last_values, last_widths);
    }

    #[inline(always)]
    fn write_batch(&mut self, values: &[u32], widths: &[u32]) {
        for (&value, &width) in values.iter().zip(widths) {
            self.write_buffered(low_bits(value.into(), width), width);
        }
        self.flush();
    }
}

impl<O: BitOrder, S: Source> BitReader<O, S> {
    /// Fills `values` by [`read_bits`](Self::read_bits) with each width, only faster.
    ///
    /// # Panics
    ///
    /// If the slices differ in length, or a width is above 32.
    pub fn read_fields(&mut self, values: &mut [u32], widths: &[u32]) {
        assert_eq!(values.len(), widths.len(), "each value needs a width");
        Simd::best().run_scalar(
            #[inline(always)]
            move || {
                for (values, widths) in values.chunks_mut(STRETCH).zip(widths.chunks(STRETCH)) {
                    match widest(widths) {
                        ..=8 => self.read_batches::<7>(values, widths),
                        9..=14 => self.read_batches::<4>(values, widths),
                        15..=28 => self.read_batches::<2>(values, widths),
                        _ => self.read_batches::<1>(values, widths),
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn read_batches<const N: usize>(&mut self, values: &mut [u32], widths: &[u32]) {
        let ((values, last_values), (widths, last_widths)) =
            (values.as_chunks_mut::<N>(), widths.as_chunks::<N>());
        for (values, widths) in values.iter_mut().zip(widths) {
            self.read_batch(values, widths);
        }
        self.read_batch(last_values, last_widths);
    }

    #[inline(always)]
    fn read_batch(&mut self, values: &mut [u32], widths: &[u32]) {
        self.refill();
        let (mut word, mut total) = (self.buffer(), 0);
        for (value, &width) in values.iter_mut().zip(widths) {
            *value = low_bits(O::first_at_bottom(word, width), width) as u32;
            word = O::rest_unclean(word, width);
            total += width;
        }
        self.consume(total);
    }
}
