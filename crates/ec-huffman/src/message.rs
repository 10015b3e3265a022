//! Whole messages, for the codes that work a symbol at a time.

use alloc::vec::Vec;
use core::mem;

use ec_bits::{MsbReader, MsbWriter};

use crate::Error;

/// Appends the symbols, padded with zeros to a whole byte. An error leaves `output` as it was.
pub(crate) fn encode<T>(
    symbols: impl IntoIterator<Item = T>,
    output: &mut Vec<u8>,
    mut write: impl FnMut(&mut MsbWriter, T) -> Result<(), Error>,
) -> Result<(), Error> {
    let start = output.len();
    let mut writer = MsbWriter::appending(mem::take(output));
    let result = symbols
        .into_iter()
        .try_for_each(|symbol| write(&mut writer, symbol));
    *output = writer.finish();
    result.inspect_err(|_| output.truncate(start))
}

/// Fills `output` with symbols.
pub(crate) fn decode<T>(
    input: &[u8],
    output: &mut [T],
    mut read: impl FnMut(&mut MsbReader) -> Result<T, Error>,
) -> Result<(), Error> {
    let mut reader = MsbReader::new(input);
    for symbol in output {
        *symbol = read(&mut reader)?;
    }
    Ok(())
}

/// The bytes that `len` codewords of `bits` bits fill, or the largest `usize`.
pub(crate) fn max_len(len: usize, bits: usize) -> usize {
    len.checked_mul(bits)
        .map_or(usize::MAX, |bits| bits.div_ceil(8))
}

/// The bits of a fixed-length code for `count` values; at least 1.
pub(crate) fn fixed_length(count: usize) -> u32 {
    (count.max(2) - 1).ilog2() + 1
}
