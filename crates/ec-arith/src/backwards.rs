//! Bits that are read in the reverse of the order in which they were written, as ANS needs.
//!
//! Fields that were written lowest bit first come out of the reversed bytes last field first, each
//! with its highest bit first. A one marks the end, so the padding is known.

use alloc::vec::Vec;

use ec_bits::{LsbWriter, MsbReader};

use crate::Error;

/// Ends the bits that `writer` has written from byte `start` on, and turns them round.
pub(crate) fn finish_backwards(mut writer: LsbWriter, start: usize) -> Vec<u8> {
    writer.write_bit(true);
    let mut bytes = writer.finish();
    bytes[start..].reverse();
    bytes
}

/// A reader at the field that was written last.
#[inline(always)]
pub(crate) fn read_backwards(input: &[u8]) -> Result<MsbReader<'_>, Error> {
    let padding = input.first().ok_or(Error::UnexpectedEnd)?.leading_zeros();
    if padding == 8 {
        return Err(Error::Damaged("the mark that starts the bits is missing"));
    }
    let mut reader = MsbReader::new(input);
    reader.read_bits(padding + 1);
    Ok(reader)
}
