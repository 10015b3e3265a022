//! Numbering the bytes that occur, for coders of small alphabets and of small numbers.

use alloc::vec::Vec;
use core::cmp::Reverse;

use ec_bits::{LsbReader, LsbWriter};

use crate::{Error, SparseTable, count_bytes};

/// The bytes of a message, numbered from 0. It is stored in front of the coded numbers.
///
/// ```
/// use ec_models::Alphabet;
///
/// let mut stored = Vec::new();
/// let ranks: Vec<u8> = Alphabet::write_ranked(b"banana", &mut stored).number(b"banana");
/// assert_eq!(ranks, [2, 0, 1, 0, 1, 0]);
///
/// let mut restored = [0; 6];
/// Alphabet::read_ranked(&mut &stored[..])?.restore(&ranks, &mut restored)?;
/// assert_eq!(&restored, b"banana");
/// # Ok::<(), ec_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet(Vec<u8>);

impl Alphabet {
    /// Numbers the bytes of `message` in rising order, appends them with their counts, and
    /// returns those too, for a static code to be built from. A count stops at `u32::MAX`.
    pub fn write_counted(message: &[u8], output: &mut Vec<u8>) -> (Self, Vec<u32>) {
        let (mut table, mut writer) = (SparseTable::new(), LsbWriter::new());
        table.set_bytes(&count_bytes(message).map(|count| count.try_into().unwrap_or(u32::MAX)));
        table.write(&mut writer);
        output.extend(writer.finish());
        Self::with_counts(&table)
    }

    /// Takes what [`write_counted`](Self::write_counted) appended from the front of `input`.
    ///
    /// # Errors
    ///
    /// [`Error::DamagedTable`].
    pub fn read_counted(input: &mut &[u8]) -> Result<(Self, Vec<u32>), Error> {
        let (mut reader, mut table) = (LsbReader::new(input), SparseTable::new());
        table.read(&mut reader, 256)?;
        reader.align();
        *input = reader.remaining_bytes();
        Ok(Self::with_counts(&table))
    }

    fn with_counts(table: &SparseTable) -> (Self, Vec<u32>) {
        let entries = table.entries().iter();
        let (bytes, counts) = entries.map(|&(byte, count)| (byte as u8, count)).unzip();
        (Self(bytes), counts)
    }

    /// Numbers the bytes of `message` by rank, 0 for the commonest, and appends them in that order.
    pub fn write_ranked(message: &[u8], output: &mut Vec<u8>) -> Self {
        let (counts, mut bytes) = (count_bytes(message), Vec::from_iter(0..=255_u8));
        bytes.sort_by_key(|&byte| Reverse(counts[usize::from(byte)]));
        bytes.truncate(counts.iter().filter(|&&count| count > 0).count().max(1));
        output.push((bytes.len() - 1) as u8);
        output.extend(&bytes);
        Self(bytes)
    }

    /// Takes what [`write_ranked`](Self::write_ranked) appended from the front of `input`.
    ///
    /// # Errors
    ///
    /// [`Error::DamagedTable`].
    pub fn read_ranked(input: &mut &[u8]) -> Result<Self, Error> {
        let last = input.split_off_first().ok_or(Error::DamagedTable)?;
        let bytes = input.split_off(..usize::from(*last) + 1);
        Ok(Self(bytes.ok_or(Error::DamagedTable)?.to_vec()))
    }

    /// The number of each byte of the message that this was made for.
    pub fn number<T: From<u8>>(&self, message: &[u8]) -> Vec<T> {
        let mut numbers = [0; 256];
        for (&byte, number) in self.0.iter().zip(0..=255) {
            numbers[usize::from(byte)] = number;
        }
        message
            .iter()
            .map(|&byte| numbers[usize::from(byte)].into())
            .collect()
    }

    /// Fills `message` with the bytes of as many `numbers`.
    ///
    /// # Errors
    ///
    /// [`Error::DamagedTable`] if a number has no byte.
    pub fn restore<T: Copy + Into<usize>>(
        &self,
        numbers: &[T],
        message: &mut [u8],
    ) -> Result<(), Error> {
        for (byte, &number) in message.iter_mut().zip(numbers) {
            *byte = *self.0.get(number.into()).ok_or(Error::DamagedTable)?;
        }
        Ok(())
    }
}
