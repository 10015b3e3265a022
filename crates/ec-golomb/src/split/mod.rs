//! Rice with the parts of its codewords in separate streams.
//!
//! `plain.rs` is the plain version, which writes a field at a time. Here each pass takes a chunk of
//! values: remainders are packed 64 at once, and eight quotients become one word.
//!
//! In the standard layout, no codeword can be found before the one in front is
//! measured. Apart, remainders lie at known places, and quotients are the gaps
//! between the ones of a bitmap. Both are loops over arrays that the compiler
//! turns into vector code.

#[cfg(test)]
mod plain;
mod quotients;
mod remainders;

use alloc::vec::Vec;

use ec_bits::LsbWriter;
use ec_simd::{Isa, Simd, dispatch};

use crate::code::bytes_for;
use crate::{Error, Limits, Value};
use remainders::Remainders;

/// The values that go through each pass together, sized for the L1 cache.
const CHUNK: usize = 512;

/// Rice coding of whole slices, in a layout made for speed.
///
/// It takes at most one byte more than [`Rice`](crate::Rice), whose functions
/// also choose `k`. The layout, with all bits least significant first, is:
///
/// 1. For each whole byte of `k`, from the lowest, that byte of every value.
/// 2. The next `k % 8` bits of every value, then zeros to fill a byte.
/// 3. For every value, `value >> k` zeros and a one; then zeros to fill a byte.
///
/// ```
/// use ec_golomb::{Rice, SplitRice};
///
/// let values = [12_u32, 0, 7, 31, 9];
/// let code = SplitRice::new(Rice::for_sample(&values).k())?;
/// let mut bytes = Vec::new();
/// code.encode(&values, &mut bytes)?;
///
/// let mut decoded = [0_u32; 5];
/// code.decode(&bytes, &mut decoded)?;
/// assert_eq!(decoded, values);
/// # Ok::<(), ec_golomb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SplitRice {
    k: u32,
    limits: Limits,
    simd: Simd,
}

impl SplitRice {
    /// The code with `k` remainder bits.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `k` is above 63.
    pub fn new(k: u32) -> Result<Self, Error> {
        let code = Self {
            k,
            limits: Limits::DEFAULT,
            simd: Simd::best(),
        };
        code.check_width::<u64>().map(|()| code)
    }

    /// The same code with other limits.
    #[must_use]
    pub const fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The same code with a chosen instruction set. All write the same bytes.
    #[must_use]
    pub const fn with_simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// The most bytes that `len` values take if none is above `largest`.
    pub const fn max_encoded_len(&self, len: usize, largest: u64) -> usize {
        let quotients = bytes_for(len, (largest >> self.k).saturating_add(1));
        quotients.saturating_add(bytes_for(len, self.k as u64))
    }

    /// Appends the code of `values`. Their number is not stored.
    ///
    /// # Errors
    ///
    /// [`Error::RunTooLong`], or [`Error::InvalidParameter`] unless a `T` has
    /// more than `k` bits. `output` is then as it was.
    pub fn encode<T: Value>(&self, values: &[T], output: &mut Vec<u8>) -> Result<(), Error> {
        self.check_width::<T>()?;
        let remainders = Remainders::new(self.k, values.len());
        let start = output.len();
        output.reserve(remainders.len() + values.len() / 2);
        output.resize(start + remainders.len(), 0);
        let result = dispatch!(self.simd, |isa| {
            // Quotients wait here, so that each chunk is fetched from memory once.
            let mut writer = LsbWriter::with_capacity(CHUNK);
            for (index, chunk) in values.chunks(CHUNK).enumerate() {
                quotients::write(chunk, self.k, self.limits.max_run, &mut writer)?;
                remainders.write(isa, chunk, index * CHUNK, &mut output[start..]);
                output.extend_from_slice(writer.bytes());
                writer.clear_bytes();
            }
            output.extend_from_slice(&writer.finish());
            Ok(())
        });
        result.inspect_err(|_| output.truncate(start))
    }

    /// Fills `values` from the start of `input`. There must be as many as were encoded.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`], [`Error::RunTooLong`], [`Error::Overflow`] if a
    /// value does not fit a `T`, or [`Error::InvalidParameter`] unless a `T` has
    /// more than `k` bits.
    pub fn decode<T: Value>(&self, input: &[u8], values: &mut [T]) -> Result<(), Error> {
        self.check_width::<T>()?;
        dispatch!(self.simd, |isa| self.decode_chunks(isa, input, values))
    }

    #[inline(always)]
    fn decode_chunks<T: Value>(
        &self,
        isa: impl Isa,
        input: &[u8],
        values: &mut [T],
    ) -> Result<(), Error> {
        let remainders = Remainders::new(self.k, values.len());
        let bitmap = input.get(remainders.len()..).ok_or(Error::UnexpectedEnd)?;
        let mut reader = quotients::Reader::new(bitmap, self.k, self.limits.max_run);
        for (index, chunk) in values.chunks_mut(CHUNK).enumerate() {
            reader.read(isa, chunk)?;
            remainders.read(isa, input, index * CHUNK, chunk);
        }
        Ok(())
    }

    fn check_width<T: Value>(&self) -> Result<(), Error> {
        if self.k >= T::MAX.count_ones() {
            return Err(Error::InvalidParameter(
                "k must be less than the bits of a value",
            ));
        }
        Ok(())
    }
}

/// Eight bytes as a word, with zeros past the end.
#[inline(always)]
fn load(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => {
            ec_simd::cold_path();
            rest.iter()
                .rfold(0, |word, &byte| word << 8 | u64::from(byte))
        }
    }
}
