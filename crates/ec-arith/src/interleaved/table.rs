//! Frequencies that are built once and used for many messages.

use alloc::vec::Vec;
use core::mem::take;

use ec_bits::{LsbReader, LsbWriter};
use ec_models::{SparseTable, normalize};
use ec_simd::Simd;

use super::counts::Row;
use super::decode::{INVALID_TABLE, Memory, push_slots};
use super::kernel::encoding_entry;
use super::levels::{are_usable, counts_to_levels, for_each_range};
use super::{Coder, PRECISIONS};
use crate::Error;

/// Frequencies that both sides have already, so that no message pays to build or store them.
///
/// Any message is taken: where it has a byte that the table lacks, it brings a table of its own.
/// To prevent that, add 1 to the count of each byte that may occur.
///
/// ```
/// use ec_arith::rans::Table;
///
/// let table = Table::from_counts(&ec_models::count_bytes(b"..........#........."))?;
/// let (message, mut stored, mut packed) = (b"...#............".repeat(8), Vec::new(), Vec::new());
/// table.write(&mut stored);
/// table.encode(&message, &mut packed);
/// assert!(packed.len() < 20);
///
/// let mut unpacked = vec![0; message.len()];
/// Table::read(&mut &stored[..])?.decode(&packed, &mut unpacked)?;
/// assert_eq!(unpacked, message);
/// # Ok::<(), ec_arith::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    levels: SparseTable,
    pub(super) encoding: Row,
    pub(super) decoding: Vec<u32>,
}

impl Table {
    pub(super) const PRECISION: u32 = *PRECISIONS.end();

    /// The table for bytes that occur as often as `counts` says.
    ///
    /// # Errors
    ///
    /// If all counts are zero.
    pub fn from_counts(counts: &[u64; 256]) -> Result<Self, Error> {
        let mut levels = SparseTable::from_dense(&normalize(counts, 16)?)?;
        counts_to_levels(&mut levels);
        Self::from_levels(levels)
    }

    fn from_levels(levels: SparseTable) -> Result<Self, Error> {
        if !are_usable(&levels, Self::PRECISION) {
            return Err(INVALID_TABLE);
        }
        let (mut encoding, mut decoding) = ([0; 256], Vec::new());
        for_each_range(&levels, Self::PRECISION, |symbol, start, frequency| {
            encoding[usize::from(symbol)] = encoding_entry(start, frequency);
            push_slots(&mut decoding, symbol, frequency);
        });
        Ok(Self {
            levels,
            encoding,
            decoding,
        })
    }

    /// Appends the table itself.
    pub fn write(&self, output: &mut Vec<u8>) {
        let mut writer = LsbWriter::appending(take(output));
        self.levels.write(&mut writer);
        *output = writer.finish();
    }

    /// Takes what [`write`](Self::write) appended from the front of `input`.
    ///
    /// # Errors
    ///
    /// If it is cut short or damaged.
    pub fn read(input: &mut &[u8]) -> Result<Self, Error> {
        let mut reader = LsbReader::new(input);
        let table = Self::from_levels(crate::stored::read_table(&mut reader, 256)?)?;
        *input = reader.remaining_bytes();
        Ok(table)
    }

    /// As [`encode`](crate::rans::encode), with the same [worst case](crate::rans::max_encoded_len).
    pub fn encode(&self, input: &[u8], output: &mut Vec<u8>) {
        Coder::<false>::encode(Simd::best(), Some(self), input, output);
    }

    /// As [`decode`](crate::rans::decode), for what an equal table appended.
    ///
    /// # Errors
    ///
    /// As [`decode`](crate::rans::decode).
    pub fn decode(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        Coder::<false>::decode(
            Simd::best(),
            &mut Memory::default(),
            Some(self),
            input,
            output,
        )
    }

    /// Whether every byte that occurs has a frequency.
    #[inline(always)]
    pub(super) fn covers(&self, counts: &Row) -> bool {
        let pairs = counts.iter().zip(&self.encoding);
        pairs.fold(true, |all, (&count, &entry)| {
            all & ((count == 0) | (entry != 0))
        })
    }
}
