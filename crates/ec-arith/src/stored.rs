//! Reading a stored table of frequencies.

use alloc::vec::Vec;

use ec_bits::LsbReader;
use ec_models::SparseTable;

use crate::Error;

/// The frequency of each symbol up to the last that has one.
pub(crate) fn read_frequencies(
    reader: &mut LsbReader,
    alphabet_len: usize,
) -> Result<Vec<u32>, Error> {
    let mut table = SparseTable::new();
    let read = table.read(reader, alphabet_len);
    reader.check().map_err(|_| Error::UnexpectedEnd)?;
    read?;
    let last = table.entries().last();
    Ok(table.to_dense(last.map_or(0, |&(symbol, _)| usize::from(symbol) + 1)))
}
