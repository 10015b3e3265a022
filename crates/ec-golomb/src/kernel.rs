//! The fast paths that all codes share.
//!
//! `plain.rs` is the plain version, which spells a codeword a digit at a time. Here a unary run is
//! measured by counting leading zeros, and a whole codeword is made or taken apart by a few shifts.
//!
//! A code is defined by its [`Codeword`](crate::Codeword) and by a reader for it,
//! which cover all of `u64`. Most codewords are far shorter than the bit buffer,
//! so a code may add a branch-free shortcut for those. The loops here take the
//! shortcut for several codewords on one refill or flush.

use ec_bits::{BUFFER_BITS, BitReader, BitWriter, Msb, Sink, Source};
use ec_simd::Simd;

use crate::value::narrow;
use crate::{Code, Error, Value};

/// Codewords that share one refill or flush. Four fit the buffer's 56 bits if they average 14.
const GROUP: usize = 4;
/// The same for input whose codewords average under 8 bits, where 9 each would still fit.
const LARGE_GROUP: usize = 6;

/// A length beyond the bit buffer, which sends a value to the general path.
pub(crate) const TOO_LONG: u64 = 64;

/// The part of a code that users do not call.
#[allow(unreachable_pub)]
pub trait Kernel: Copy {
    /// Reads any codeword. The caller checks for an overrun.
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error>;

    /// The length up to which [`pack`](Self::pack) and [`unpack`](Self::unpack) are right.
    #[inline(always)]
    fn max_short_len(&self) -> u64 {
        BUFFER_BITS.into()
    }

    /// The bits of a short codeword, and its length, which is below 2^60. A code
    /// that has `unpack` has this too.
    #[inline(always)]
    fn pack(&self, _value: u64) -> (u64, u64) {
        (0, TOO_LONG)
    }

    /// The value and length of the short codeword at the top of `word`.
    #[inline(always)]
    fn unpack(&self, _word: u64) -> (u64, u64) {
        (0, TOO_LONG)
    }

    /// Runs a loop compiled for this CPU, and perhaps for a common form of this code.
    #[inline(always)]
    fn specialised<R>(self, body: impl FnOnce(Self) -> R) -> R {
        with_bmi2(
            #[inline(always)]
            move || body(self),
        )
    }
}

/// Runs `body` compiled for BMI2 and LZCNT if the CPU has them: they make shifts by a variable
/// count and counts of leading zeros cheaper.
#[inline(always)]
pub(crate) fn with_bmi2<R>(body: impl FnOnce() -> R) -> R {
    Simd::best().run_scalar(body)
}

#[inline(always)]
pub(crate) fn write_groups<S: Sink, T: Value>(
    code: impl Code,
    writer: &mut BitWriter<Msb, S>,
    mut values: &[T],
) -> Result<(), Error> {
    let max_len = code.max_short_len();
    while !values.is_empty() {
        while let Some((group, rest)) = values.split_first_chunk::<GROUP>() {
            let (mut joined, mut total) = (0_u64, 0);
            for &value in group {
                let (bits, len) = code.pack(value.into());
                joined = joined.wrapping_shl(len as u32) | bits;
                total += len;
            }
            if total > max_len {
                ec_simd::cold_path();
                break;
            }
            writer.write_buffered(joined, total as u32);
            writer.flush();
            values = rest;
        }
        let group;
        (group, values) = values.split_at(values.len().min(GROUP));
        for &value in group {
            code.write(writer, value.into())?;
        }
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn read_groups<S: Source, T: Value>(
    code: impl Code,
    reader: &mut BitReader<Msb, S>,
    values: &mut [T],
) -> Result<(), Error> {
    // At under a byte a value, a larger group nearly always fits too.
    if reader.remaining() / 8 < values.len() as u64 {
        read_groups_of::<LARGE_GROUP, S, T>(code, reader, values)
    } else {
        read_groups_of::<GROUP, S, T>(code, reader, values)
    }
}

#[inline(always)]
fn read_groups_of<const N: usize, S: Source, T: Value>(
    code: impl Code,
    reader: &mut BitReader<Msb, S>,
    mut values: &mut [T],
) -> Result<(), Error> {
    // Codewords grow with their values. So a wide `T` holds every value whose
    // codeword is short enough, and the test of the length does for both.
    let is_wide = T::MAX >= u32::MAX.into();
    let mut max_len = code.max_short_len();
    if is_wide && let Some(too_large) = T::MAX.checked_add(1) {
        max_len = max_len.min(code.pack(too_large).1 - 1);
    }
    while !values.is_empty() {
        while let Some(group) = values.first_chunk_mut::<N>() {
            reader.refill();
            let (total, all_bits) = unpack_group(code, reader.buffer(), group);
            if total > max_len || (!is_wide && all_bits > T::MAX) {
                ec_simd::cold_path();
                break;
            }
            reader.consume(total as u32);
            values = &mut values[N..];
        }
        // Long codewords come in bursts, so go on singly until a group would have fitted.
        loop {
            let start = reader.position();
            let group;
            (group, values) = values.split_at_mut(values.len().min(N));
            for slot in group {
                *slot = narrow(read_one(code, reader)?)?;
            }
            if reader.position() - start <= max_len {
                break;
            }
        }
    }
    Ok(reader.check()?)
}

/// Reads a codeword. The caller checks for an overrun.
#[inline(always)]
pub(crate) fn read_one<S: Source>(
    code: impl Kernel,
    reader: &mut BitReader<Msb, S>,
) -> Result<u64, Error> {
    reader.refill();
    let (value, len) = code.unpack(reader.buffer());
    if len > code.max_short_len() {
        ec_simd::cold_path();
        return code.read_long(reader);
    }
    reader.consume(len as u32);
    Ok(value)
}

/// Unpacks a group on trust. Returns its length, and its values ORed together.
#[inline(always)]
fn unpack_group<T: Value>(code: impl Code, mut word: u64, group: &mut [T]) -> (u64, u64) {
    let (mut total, mut all_bits) = (0, 0);
    for slot in group {
        let (value, len) = code.unpack(word);
        // A rotation, not a shift: `unpack` has often done the same one already.
        word = word.rotate_left(len as u32);
        total += len;
        all_bits |= value;
        *slot = T::truncate(value);
    }
    (total, all_bits)
}
