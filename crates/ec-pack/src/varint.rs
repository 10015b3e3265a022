//! Unsigned LEB128 numbers and the other small fields of a payload, with this crate's error.
//!
//! Readers advance the slice that they are given.

use crate::Error;

/// Appends `value`.
pub(crate) fn write(output: &mut Vec<u8>, value: u64) {
    ec_bits::varint::write(value, output);
}

/// Reads a number.
pub(crate) fn read(input: &mut &[u8]) -> Result<u64, Error> {
    ec_bits::varint::read(input).map_err(Error::damaged)
}

/// Reads a length or count that may not exceed `max`.
pub(crate) fn read_len(input: &mut &[u8], max: usize) -> Result<usize, Error> {
    usize::try_from(read(input)?)
        .ok()
        .filter(|&len| len <= max)
        .ok_or_else(|| Error::damaged("a length is out of range"))
}

/// Appends several numbers.
pub(crate) fn write_all<const N: usize>(output: &mut Vec<u8>, values: [usize; N]) {
    values
        .into_iter()
        .for_each(|value| write(output, value as u64));
}

/// Reads several numbers.
pub(crate) fn read_all<const N: usize>(input: &mut &[u8]) -> Result<[usize; N], Error> {
    let mut values = [0; N];
    for value in &mut values {
        *value = read_len(input, usize::MAX)?;
    }
    Ok(values)
}

/// Reads one byte.
pub(crate) fn read_byte(input: &mut &[u8]) -> Result<u8, Error> {
    Ok(take(input, 1)?[0])
}

/// Splits off the next `len` bytes.
pub(crate) fn take<'a>(input: &mut &'a [u8], len: usize) -> Result<&'a [u8], Error> {
    input
        .split_off(..len)
        .ok_or_else(|| Error::damaged("a field runs past the end of its frame"))
}

/// Appends `bytes` after their length.
pub(crate) fn write_bytes(output: &mut Vec<u8>, bytes: &[u8]) {
    ec_bits::varint::write_bytes(bytes, output);
}

/// Reads what [`write_bytes`] wrote.
pub(crate) fn read_bytes<'a>(input: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    ec_bits::varint::read_bytes(input).map_err(Error::damaged)
}
