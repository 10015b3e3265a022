//! Reading a stored table of frequencies.

use alloc::vec::Vec;

use ec_bits::LsbReader;
use ec_models::SparseTable;

use crate::Error;

/// An error tells a cut table from a damaged one.
pub(crate) fn read_table(
    reader: &mut LsbReader,
    alphabet_len: usize,
) -> Result<SparseTable, Error> {
    let mut table = SparseTable::new();
    let read = table.read(reader, alphabet_len);
    reader.check().map_err(|_| Error::UnexpectedEnd)?;
    Ok(read.map(|()| table)?)
}

/// The frequency of each symbol up to the last that has one.
pub(crate) fn read_frequencies(
    reader: &mut LsbReader,
    alphabet_len: usize,
) -> Result<Vec<u32>, Error> {
    let table = read_table(reader, alphabet_len)?;
    let last = table.entries().last();
    Ok(table.to_dense(last.map_or(0, |&(symbol, _)| usize::from(symbol) + 1)))
}
