//! What every code can do.

use alloc::vec::Vec;

use ec_bits::{BitReader, BitWriter, Msb, MsbReader, MsbWriter, Sink, Source};

use crate::kernel::{Kernel, read_groups, read_one, write_groups};
use crate::{Codeword, Error, Value};

/// A prefix code for integers, most significant bit first.
pub trait Code: Kernel {
    /// The codeword of `value`, in its parts.
    ///
    /// # Errors
    ///
    /// [`Error::NoCodeword`] for a value outside the code's range, and
    /// [`Error::RunTooLong`] if its unary part would exceed the limit.
    fn codeword(&self, value: u64) -> Result<Codeword, Error>;

    /// The most bytes that `len` values take if none is above `largest`.
    ///
    /// # Errors
    ///
    /// As [`codeword`](Self::codeword), for `largest`.
    fn max_encoded_len(&self, len: usize, largest: u64) -> Result<usize, Error> {
        Ok(bytes_for(len, self.codeword(largest)?.bit_len()))
    }

    /// Writes one value.
    ///
    /// # Errors
    ///
    /// As [`codeword`](Self::codeword); nothing is written then.
    #[inline(always)]
    fn write<S: Sink>(&self, writer: &mut BitWriter<Msb, S>, value: u64) -> Result<(), Error> {
        let (bits, len) = self.pack(value);
        if len <= self.max_short_len() {
            writer.write_buffered(bits, len as u32);
            writer.flush();
        } else {
            ec_simd::cold_path();
            self.codeword(value)?.write(writer);
        }
        Ok(())
    }

    /// Reads one value.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`], [`Error::RunTooLong`], or [`Error::Overflow`] if
    /// the value exceeds 64 bits.
    #[inline(always)]
    fn read<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        let value = read_one(*self, reader)?;
        reader.check()?;
        Ok(value)
    }

    /// Writes a signed value, mapped by [`from_signed`].
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    #[inline(always)]
    #[doc(alias = "se(v)")]
    fn write_signed<S: Sink>(
        &self,
        writer: &mut BitWriter<Msb, S>,
        value: i64,
    ) -> Result<(), Error> {
        self.write(writer, from_signed(value))
    }

    /// Reads a signed value, mapped by [`to_signed`].
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    #[inline(always)]
    fn read_signed<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<i64, Error> {
        self.read(reader).map(to_signed)
    }

    /// Writes each value as [`write`](Self::write) would, only faster.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write); the values before the bad one are written.
    fn write_slice<S: Sink, T: Value>(
        &self,
        writer: &mut BitWriter<Msb, S>,
        values: &[T],
    ) -> Result<(), Error> {
        self.specialised(
            #[inline(always)]
            |code| write_groups(code, writer, values),
        )
    }

    /// Fills `values` as [`read`](Self::read) would, only faster.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read), and [`Error::Overflow`] if a value does not fit a `T`.
    fn read_slice<S: Source, T: Value>(
        &self,
        reader: &mut BitReader<Msb, S>,
        values: &mut [T],
    ) -> Result<(), Error> {
        self.specialised(
            #[inline(always)]
            |code| read_groups(code, reader, values),
        )
    }

    /// Appends the codewords of `values`, and zeros to fill the last byte.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write); `output` is then as it was.
    fn encode<T: Value>(&self, values: &[T], output: &mut Vec<u8>) -> Result<(), Error> {
        let start = output.len();
        let result = self.specialised(
            #[inline(always)]
            |code| {
                // A writer of its own can stay in registers.
                let mut writer = MsbWriter::appending(core::mem::take(output));
                let result = write_groups(code, &mut writer, values);
                *output = writer.finish();
                result
            },
        );
        result.inspect_err(|_| output.truncate(start))
    }

    /// Fills `values` from the start of `input`.
    ///
    /// # Errors
    ///
    /// As [`read_slice`](Self::read_slice).
    fn decode<T: Value>(&self, input: &[u8], values: &mut [T]) -> Result<(), Error> {
        self.specialised(
            #[inline(always)]
            |code| read_groups(code, &mut MsbReader::new(input), values),
        )
    }
}

/// Maps 0, -1, 1, -2, 2, ... to 0, 1, 2, 3, 4, ..., as FLAC and JPEG-LS do. A value that fits a
/// narrower signed type gives one that fits the unsigned.
///
/// ```
/// assert_eq!([0, -1, 1, i16::MIN.into()].map(ec_golomb::zigzag), [0, 1, 2, u16::MAX.into()]);
/// ```
#[inline]
#[doc(alias = "fold sign", alias = "signed to unsigned")]
pub const fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

/// The inverse of [`zigzag`].
#[inline]
pub const fn unzigzag(value: u64) -> i64 {
    (value >> 1 ^ (value & 1).wrapping_neg()) as i64
}

/// Maps 0, 1, -1, 2, -2, ... to 0, 1, 2, 3, 4, ..., as H.264's `se(v)` does.
/// `i64::MIN` takes the one place left, `u64::MAX`.
#[inline]
pub const fn from_signed(value: i64) -> u64 {
    zigzag(value.wrapping_neg())
}

/// The inverse of [`from_signed`].
#[inline]
pub const fn to_signed(value: u64) -> i64 {
    unzigzag(value).wrapping_neg()
}

/// The bytes that `len` fields of `bits` bits fill, or the largest `usize`.
pub(crate) const fn bytes_for(len: usize, bits: u64) -> usize {
    match (len as u128 * bits as u128).div_ceil(8) {
        bytes if bytes <= usize::MAX as u128 => bytes as usize,
        _ => usize::MAX,
    }
}
