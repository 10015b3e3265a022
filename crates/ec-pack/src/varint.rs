//! Unsigned LEB128 numbers and the other small fields of a payload.
//!
//! Readers advance the slice that they are given.

use crate::Error;

/// Appends `value`, seven bits a byte, low bits first.
pub(crate) fn write(output: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        output.push(value as u8 | 0x80);
        value >>= 7;
    }
    output.push(value as u8);
}

/// Reads a number from a source of bytes.
pub(crate) fn read_with(mut next: impl FnMut() -> Result<u8, Error>) -> Result<u64, Error> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = next()?;
        let bits = u64::from(byte & 0x7f);
        if (bits << shift) >> shift != bits {
            break;
        }
        value |= bits << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Error::damaged("a number does not fit 64 bits"))
}

/// Reads a number.
pub(crate) fn read(input: &mut &[u8]) -> Result<u64, Error> {
    read_with(|| read_byte(input))
}

/// Reads a length or count that may not exceed `max`.
pub(crate) fn read_len(input: &mut &[u8], max: usize) -> Result<usize, Error> {
    usize::try_from(read(input)?)
        .ok()
        .filter(|&len| len <= max)
        .ok_or_else(|| Error::damaged("a length is out of range"))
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
    write(output, bytes.len() as u64);
    output.extend_from_slice(bytes);
}

/// Reads what [`write_bytes`] wrote.
pub(crate) fn read_bytes<'a>(input: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    let len = read_len(input, usize::MAX)?;
    take(input, len)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_encodings() {
        let max = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1];
        let cases: [(u64, &[u8]); 5] = [
            (0, &[0]),
            (127, &[0x7f]),
            (128, &[0x80, 1]),
            (624_485, &[0xe5, 0x8e, 0x26]),
            (u64::MAX, &max),
        ];
        for (value, mut bytes) in cases {
            let mut written = Vec::new();
            write(&mut written, value);
            assert_eq!(written, bytes);
            assert_eq!(read(&mut bytes).unwrap(), value);
            assert!(bytes.is_empty());
        }
    }

    #[test]
    fn overlong_and_cut_numbers_are_errors() {
        let too_big = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2];
        for mut bytes in [&too_big[..], &[0x80; 11], &[0x80], &[]] {
            assert!(read(&mut bytes).is_err());
        }
    }
}
