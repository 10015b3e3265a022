//! What every code can do, and the loops that they share.
//!
//! A code is defined by its [`Codeword`] and by a reader for it, which cover
//! all of `u64`. Most codewords are far shorter than the bit buffer, so a code
//! may add a branch-free shortcut for those; the loops here use it when the
//! length that it reports fits, and otherwise fall back on the definition.

use alloc::vec::Vec;

use ec_bits::cpu::Simd;
use ec_bits::{BUFFER_BITS, BitReader, BitWriter, Msb, MsbReader, MsbWriter, Sink, Source};

use crate::value::narrow;
use crate::{Codeword, Error, Value};

/// Codewords that share one refill or flush.
const GROUP: usize = 4;

/// A length that sends a value to the general path.
pub(crate) const TOO_LONG: u32 = 64;

/// The part of a code that users do not call.
#[allow(unreachable_pub)]
pub trait Kernel: Copy {
    /// Reads any codeword. The caller checks for an overrun.
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error>;

    /// The bits and length of a codeword; meaningless if the length exceeds [`BUFFER_BITS`].
    #[inline(always)]
    fn pack(&self, _value: u64) -> (u64, u32) {
        (0, TOO_LONG)
    }

    /// The value and length of the codeword at the top of `word`; meaningless if
    /// the length exceeds the bits that are known.
    #[inline(always)]
    fn unpack(&self, _word: u64) -> (u64, u32) {
        (0, TOO_LONG)
    }
}

/// A prefix code for integers, most significant bit first.
pub trait Code: Kernel {
    /// The codeword of `value`, in its parts.
    ///
    /// # Errors
    ///
    /// [`Error::NoCodeword`] for a value outside the code's range, and
    /// [`Error::RunTooLong`] if its unary part would exceed the limit.
    fn codeword(&self, value: u64) -> Result<Codeword, Error>;

    /// Writes one value.
    ///
    /// # Errors
    ///
    /// As [`codeword`](Self::codeword); nothing is written then.
    #[inline(always)]
    fn write<S: Sink>(&self, writer: &mut BitWriter<Msb, S>, value: u64) -> Result<(), Error> {
        let (bits, len) = self.pack(value);
        if len <= BUFFER_BITS {
            writer.write_buffered(bits, len);
            writer.flush();
        } else {
            core::hint::cold_path();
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
        reader.refill();
        let (mut value, len) = self.unpack(reader.buffer());
        if len <= BUFFER_BITS {
            reader.consume(len);
        } else {
            core::hint::cold_path();
            value = self.read_long(reader)?;
        }
        reader.check()?;
        Ok(value)
    }

    /// Writes a signed value, mapped by [`from_signed`].
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    #[inline(always)]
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
        Simd::best().run_scalar(
            #[inline(always)]
            || write_groups(*self, writer, values),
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
        Simd::best().run_scalar(
            #[inline(always)]
            || read_groups(*self, reader, values),
        )
    }

    /// Appends the codewords of `values`, and zeros to fill the last byte.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write); `output` is then as it was.
    fn encode<T: Value>(&self, values: &[T], output: &mut Vec<u8>) -> Result<(), Error> {
        let start = output.len();
        let mut writer = MsbWriter::appending(core::mem::take(output));
        let result = self.write_slice(&mut writer, values);
        *output = writer.finish();
        result.inspect_err(|_| output.truncate(start))
    }

    /// Fills `values` from the start of `input`.
    ///
    /// # Errors
    ///
    /// As [`read_slice`](Self::read_slice).
    fn decode<T: Value>(&self, input: &[u8], values: &mut [T]) -> Result<(), Error> {
        self.read_slice(&mut MsbReader::new(input), values)
    }
}

#[inline(always)]
fn write_groups<S: Sink, T: Value>(
    code: impl Code,
    writer: &mut BitWriter<Msb, S>,
    values: &[T],
) -> Result<(), Error> {
    let (groups, rest) = values.as_chunks::<GROUP>();
    for group in groups {
        let (mut joined, mut total) = (0_u64, 0);
        for &value in group {
            let (bits, len) = code.pack(value.into());
            joined = joined.wrapping_shl(len) | bits;
            total += len;
        }
        if total <= BUFFER_BITS {
            writer.write_buffered(joined, total);
            writer.flush();
        } else {
            for &value in group {
                code.write(writer, value.into())?;
            }
        }
    }
    rest.iter()
        .try_for_each(|&value| code.write(writer, value.into()))
}

#[inline(always)]
fn read_groups<S: Source, T: Value>(
    code: impl Code,
    reader: &mut BitReader<Msb, S>,
    values: &mut [T],
) -> Result<(), Error> {
    let (groups, rest) = values.as_chunks_mut::<GROUP>();
    for group in groups {
        reader.refill();
        for slot in group {
            let (value, len) = code.unpack(reader.buffer());
            *slot = narrow(if len <= reader.buffered().min(BUFFER_BITS) {
                reader.consume(len);
                value
            } else {
                code.read(reader)?
            })?;
        }
    }
    for slot in rest {
        *slot = narrow(code.read(reader)?)?;
    }
    Ok(reader.check()?)
}

/// Maps 0, 1, -1, 2, -2, ... to 0, 1, 2, 3, 4, ..., as H.264's `se(v)` does.
/// `i64::MIN` takes the one place left, `u64::MAX`.
#[inline]
pub const fn from_signed(value: i64) -> u64 {
    let negated = value.wrapping_neg();
    (negated << 1 ^ negated >> 63) as u64
}

/// The inverse of [`from_signed`].
#[inline]
pub const fn to_signed(value: u64) -> i64 {
    ((value >> 1 ^ (value & 1).wrapping_neg()) as i64).wrapping_neg()
}
