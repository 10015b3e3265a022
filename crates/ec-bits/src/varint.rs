//! LEB128 integers: seven bits a byte, low bits first, and the top bit set on
//! every byte but the last. Only the shortest form of a value is accepted.
//!
//! ```
//! use ec_bits::varint;
//!
//! let mut bytes = Vec::new();
//! varint::write(300, &mut bytes);
//! assert_eq!(bytes, [0xAC, 0x02]);
//! assert_eq!(varint::read(&mut &bytes[..]), Ok(300));
//! ```
#![doc(alias = "LEB128", alias = "ULEB128")]

use bytes::{Buf, BufMut};

use crate::Error;

/// The most bytes that one value takes.
pub const MAX_LEN: usize = 10;

/// How many bytes `value` takes.
pub const fn encoded_len(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Appends `value`.
///
/// # Panics
///
/// If `output` has a fixed size and no room for it.
#[inline]
pub fn write(mut value: u64, output: &mut impl BufMut) {
    while value >= 0x80 {
        output.put_u8(value as u8 | 0x80);
        value >>= 7;
    }
    output.put_u8(value as u8);
}

/// Takes one value from the front of `input`, such as a `&mut &[u8]`.
///
/// # Errors
///
/// [`Error::UnexpectedEnd`] if the input ends inside the value, and
/// [`Error::InvalidVarint`] if it exceeds 64 bits or has a needless last byte.
#[inline]
pub fn read(input: &mut impl Buf) -> Result<u64, Error> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = input.try_get_u8().map_err(|_| Error::UnexpectedEnd)?;
        if (shift > 0 && byte == 0) || (shift == 63 && byte > 1) {
            break;
        }
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Error::InvalidVarint)
}

/// Appends `bytes` after their length.
///
/// # Panics
///
/// As [`write()`].
pub fn write_bytes(bytes: &[u8], output: &mut impl BufMut) {
    write(bytes.len() as u64, output);
    output.put_slice(bytes);
}

/// Takes what [`write_bytes`] wrote from the front of `input`.
///
/// # Errors
///
/// As [`read`], and [`Error::UnexpectedEnd`] if the bytes are not all there.
pub fn read_bytes<'a>(input: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    let len = usize::try_from(read(input)?).unwrap_or(usize::MAX);
    input.split_off(..len).ok_or(Error::UnexpectedEnd)
}
