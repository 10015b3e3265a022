//! The Exp-Golomb descriptors of H.264: ue(v), se(v), te(v) and me(v) (9.1).
//!
//! They code unsigned, signed, truncated and mapped numbers, all with the code of order 0 of
//! Teuhola (1978): `value + 1` in binary, after as many zeros as it has bits below its highest.
//!
//! ```
//! use ec_bits::{MsbReader, MsbWriter};
//! use ec_h264::descriptor::{read_se, read_ue, write_se, write_ue};
//!
//! let mut writer = MsbWriter::new();
//! write_ue(&mut writer, 3);
//! write_se(&mut writer, -1);
//! let bytes = writer.finish();
//! assert_eq!(bytes, [0b00100_011]);
//!
//! let mut reader = MsbReader::new(&bytes);
//! assert_eq!((read_ue(&mut reader)?, read_se(&mut reader)?), (3, -1));
//! # Ok::<(), ec_h264::Error>(())
//! ```

use core::ops::Range;

use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{Code, ExpGolomb};

use crate::{Element, Error};

const TOO_LARGE: Error = Error::Invalid("Exp-Golomb code");

/// Table 9-4: `coded_block_pattern` by code number, for inter and for Intra NxN macroblocks.
#[rustfmt::skip]
const PATTERNS: [[u8; 48]; 2] = [
    [ 0, 16,  1,  2,  4,  8, 32,  3,  5, 10, 12, 15, 47,  7, 11, 13, 14,  6,  9, 31, 35, 37, 42, 44,
     33, 34, 36, 40, 39, 43, 45, 46, 17, 18, 20, 24, 19, 21, 26, 28, 23, 27, 29, 30, 22, 25, 38, 41],
    [47, 31, 15,  0, 23, 27, 29, 30,  7, 11, 13, 14, 39, 43, 45, 46, 16,  3,  5, 10, 12, 19, 21, 26,
     28, 35, 37, 42, 44,  1,  2,  4,  8, 17, 18, 20, 24,  6,  9, 22, 25, 32, 33, 34, 36, 40, 38, 41],
];

const PATTERN_NUMBERS: [[u8; 48]; 2] = {
    let mut numbers = [[0; 48]; 2];
    let mut number = 0;
    while number < 48 {
        numbers[0][PATTERNS[0][number] as usize] = number as u8;
        numbers[1][PATTERNS[1][number] as usize] = number as u8;
        number += 1;
    }
    numbers
};

/// Reads an unsigned number.
///
/// # Errors
///
/// [`Error::UnexpectedEnd`], or [`Error::Invalid`] for a value beyond 32 bits.
#[doc(alias = "ue(v)")]
#[inline(always)]
pub fn read_ue(reader: &mut MsbReader<'_>) -> Result<u32, Error> {
    match ExpGolomb::ORDER_0.read(reader) {
        Ok(value) => u32::try_from(value).map_err(|_| TOO_LARGE),
        Err(ec_golomb::Error::UnexpectedEnd) => Err(Error::UnexpectedEnd),
        Err(_) => Err(TOO_LARGE),
    }
}

/// Writes an unsigned number.
#[doc(alias = "ue(v)")]
#[inline(always)]
pub fn write_ue(writer: &mut MsbWriter, value: u32) {
    let written = ExpGolomb::ORDER_0.write(writer, value.into());
    debug_assert!(written.is_ok(), "every number has a codeword");
}

/// Reads a signed number: 0, 1, -1, 2, -2 and so on.
///
/// # Errors
///
/// As [`read_ue`].
#[doc(alias = "se(v)")]
#[inline(always)]
pub fn read_se(reader: &mut MsbReader<'_>) -> Result<i32, Error> {
    match ExpGolomb::ORDER_0.read_signed(reader) {
        Ok(value) => i32::try_from(value).map_err(|_| TOO_LARGE),
        Err(ec_golomb::Error::UnexpectedEnd) => Err(Error::UnexpectedEnd),
        Err(_) => Err(TOO_LARGE),
    }
}

/// Writes a signed number.
#[doc(alias = "se(v)")]
#[inline(always)]
pub fn write_se(writer: &mut MsbWriter, value: i32) {
    let written = ExpGolomb::ORDER_0.write_signed(writer, value.into());
    debug_assert!(written.is_ok(), "every number has a codeword");
}

/// Reads a number up to `max`: nothing if that is 0, one inverted bit if it is 1, or else ue(v).
///
/// # Errors
///
/// As [`read_ue`], and [`Error::Invalid`] for a value above `max`.
#[doc(alias = "te(v)")]
#[inline(always)]
pub fn read_te(reader: &mut MsbReader<'_>, max: u32) -> Result<u32, Error> {
    let value = match max {
        0 => 0,
        1 => u32::from(!reader.read_bit()),
        _ => read_ue(reader)?,
    };
    reader.check().map_err(|_| Error::UnexpectedEnd)?;
    (value <= max).then_some(value).ok_or(TOO_LARGE)
}

/// Writes a number up to `max`.
///
/// # Errors
///
/// [`Error::Invalid`] for a value above `max`.
#[doc(alias = "te(v)")]
#[inline(always)]
pub fn write_te(writer: &mut MsbWriter, value: u32, max: u32) -> Result<(), Error> {
    match max {
        _ if value > max => return Err(TOO_LARGE),
        0 => {}
        1 => writer.write_bit(value == 0),
        _ => write_ue(writer, value),
    }
    Ok(())
}

/// Reads a `coded_block_pattern`: 16 times the chroma pattern, plus the luma one.
///
/// # Errors
///
/// As [`read_ue`], and [`Error::Invalid`] for a code number above 47.
#[doc(alias = "me(v)")]
#[inline(always)]
pub fn read_me(reader: &mut MsbReader<'_>, intra: bool) -> Result<u8, Error> {
    let pattern = PATTERNS[usize::from(intra)].get(read_ue(reader)? as usize);
    pattern.copied().ok_or_else(|| Element::Pattern.into())
}

/// Writes a `coded_block_pattern`.
///
/// # Errors
///
/// [`Error::Invalid`] for a pattern above 47.
#[doc(alias = "me(v)")]
#[inline(always)]
pub fn write_me(writer: &mut MsbWriter, pattern: u8, intra: bool) -> Result<(), Error> {
    let number = PATTERN_NUMBERS[usize::from(intra)].get(usize::from(pattern));
    write_ue(writer, (*number.ok_or(Element::Pattern)?).into());
    Ok(())
}

/// The position of the last 1 bit, which ends an RBSP; 0 if there is none.
pub(crate) fn stop_bit(rbsp: &[u8]) -> u64 {
    let last = rbsp.iter().rposition(|&byte| byte != 0);
    last.map_or(0, |at| {
        at as u64 * 8 + u64::from(7 - rbsp[at].trailing_zeros())
    })
}

pub(crate) fn copy_bits(bytes: &[u8], bits: Range<u64>, writer: &mut MsbWriter) {
    let mut reader = MsbReader::new(&bytes[(bits.start / 8) as usize..]);
    reader.read_bits((bits.start % 8) as u32);
    for start in bits.clone().step_by(56) {
        let count = (bits.end - start).min(56) as u32;
        writer.write_bits(reader.read_bits(count), count);
    }
}
