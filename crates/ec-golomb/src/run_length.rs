//! Repeats as a value and a count.

use ec_bits::{BitReader, BitWriter, Msb, Sink, Source};

use crate::value::narrow;
use crate::{Code, Error, Value};

/// Each longest stretch of equal items, as the item and its count.
///
/// ```
/// assert!(ec_golomb::runs(b"aaabcc").eq([(&b'a', 3), (&b'b', 1), (&b'c', 2)]));
/// ```
pub fn runs<T: PartialEq>(items: &[T]) -> impl Iterator<Item = (&T, usize)> {
    items.chunk_by(T::eq).map(|run| (&run[0], run.len()))
}

/// Run-length coding: for each run, its value in one code and its length in another.
///
/// A length is written less 1, so its code must have a codeword for 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "RLE", alias = "run-length encoding")]
pub struct RunLength<V, L> {
    values: V,
    lengths: L,
}

impl<V: Code, L: Code> RunLength<V, L> {
    /// Pairs a code for values with a code for lengths.
    pub const fn new(values: V, lengths: L) -> Self {
        Self { values, lengths }
    }

    /// The most bytes that `len` values take if none is above `largest`.
    ///
    /// # Errors
    ///
    /// As [`Code::codeword`], for `largest` and for a run of `len`.
    pub fn max_encoded_len(&self, len: usize, largest: u64) -> Result<usize, Error> {
        let lengths = self
            .lengths
            .max_encoded_len(len, len.saturating_sub(1) as u64)?;
        Ok(lengths.saturating_add(self.values.max_encoded_len(len, largest)?))
    }

    /// Writes the runs of `values`.
    ///
    /// # Errors
    ///
    /// As [`Code::write`], for either code.
    pub fn write_slice<S: Sink, T: Value>(
        &self,
        writer: &mut BitWriter<Msb, S>,
        values: &[T],
    ) -> Result<(), Error> {
        runs(values).try_for_each(|(&value, len)| {
            self.values.write(writer, value.into())?;
            self.lengths.write(writer, len as u64 - 1)
        })
    }

    /// Reads runs until `values` is full.
    ///
    /// # Errors
    ///
    /// As [`Code::read_slice`], and [`Error::TooManyValues`] if a run passes the end.
    pub fn read_slice<S: Source, T: Value>(
        &self,
        reader: &mut BitReader<Msb, S>,
        mut values: &mut [T],
    ) -> Result<(), Error> {
        while !values.is_empty() {
            let value = narrow(self.values.read(reader)?)?;
            let last = usize::try_from(self.lengths.read(reader)?).unwrap_or(usize::MAX);
            values
                .split_off_mut(..last.saturating_add(1))
                .ok_or(Error::TooManyValues)?
                .fill(value);
        }
        Ok(())
    }
}
