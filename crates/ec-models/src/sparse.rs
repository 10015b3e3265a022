//! Compact storage for tables of counts, frequencies or code lengths.
//!
//! Tables are mostly zeros, and the symbols in use come in runs (`a` to `z`, or small
//! residuals). So the runs are stored first and then only the values inside them, all as
//! Exp-Golomb codes whose order is chosen to fit.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::{BUFFER_BITS, LsbReader, LsbWriter};

use smallvec::SmallVec;

use crate::Error;

/// The Exp-Golomb orders that a two-bit field can name.
const ORDERS: [u32; 4] = [0, 1, 2, 4];

/// The non-zero values of a table, with their symbols, and a compact form to store them in.
///
/// ```
/// use ec_bits::{LsbReader, LsbWriter};
/// use ec_models::SparseTable;
///
/// let mut frequencies = [0u32; 256];
/// frequencies[97..101].copy_from_slice(&[9, 2, 2, 3]);
/// let mut writer = LsbWriter::new();
/// SparseTable::from_dense(&frequencies)?.write(&mut writer);
/// let stored = writer.finish();
/// assert_eq!(stored.len(), 5);
///
/// let mut table = SparseTable::new();
/// table.read(&mut LsbReader::new(&stored), 256)?;
/// assert_eq!(table.to_dense(256), frequencies);
/// # Ok::<(), ec_models::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SparseTable {
    entries: Vec<(u16, u32)>,
}

impl SparseTable {
    /// The most symbols that a table can have.
    pub const MAX_ALPHABET: usize = 1 << 16;

    /// A table of zeros.
    pub fn new() -> Self {
        Self::default()
    }

    /// A table of zeros that can take `entries` other values without allocating.
    pub fn with_capacity(entries: usize) -> Self {
        Self {
            entries: Vec::with_capacity(entries),
        }
    }

    /// The table that has `values[symbol]` for each symbol.
    ///
    /// # Errors
    ///
    /// If there are more than [`MAX_ALPHABET`](Self::MAX_ALPHABET) values.
    pub fn from_dense<V: Copy + Into<u32>>(values: &[V]) -> Result<Self, Error> {
        if values.len() > Self::MAX_ALPHABET {
            let symbols = values.len();
            return Err(Error::AlphabetTooLarge { symbols });
        }
        let mut table = Self::new();
        table.collect(values);
        Ok(table)
    }

    /// Replaces the contents by a value for each byte, keeping the allocation.
    #[inline(always)]
    pub fn set_bytes(&mut self, values: &[u32; 256]) {
        self.collect(values);
    }

    #[inline(always)]
    fn collect<V: Copy + Into<u32>>(&mut self, values: &[V]) {
        const GROUP: usize = 16;
        self.entries.clear();
        self.entries.reserve(values.len().min(256));
        for (index, group) in values.chunks(GROUP).enumerate() {
            let present: u32 = group
                .iter()
                .map(|&value| u32::from(value.into() != 0))
                .sum();
            if present == 0 {
                continue;
            }
            let entry = |offset: usize| ((index * GROUP + offset) as u16, group[offset].into());
            if present == GROUP as u32 && group.len() == GROUP {
                self.entries.extend((0..GROUP).map(entry));
                continue;
            }
            // Writing every entry and counting only some leaves no branch to mispredict.
            let (mut found, mut len) = ([(0, 0); GROUP], 0);
            for (offset, &value) in group.iter().enumerate() {
                found[len % GROUP] = entry(offset);
                len += usize::from(value.into() != 0);
            }
            let end = self.entries.len() + len;
            self.entries.extend_from_slice(&found);
            self.entries.truncate(end);
        }
    }

    /// Each symbol whose value is not zero, with that value, in ascending order of symbols.
    #[inline]
    pub fn entries(&self) -> &[(u16, u32)] {
        &self.entries
    }

    /// Replaces each entry's value by `new_value(symbol, value)`, or by 1 if that is 0.
    #[inline]
    pub fn map_values(&mut self, mut new_value: impl FnMut(u16, u32) -> u32) {
        for (symbol, value) in &mut self.entries {
            *value = new_value(*symbol, *value).max(1);
        }
    }

    /// The values of the symbols `0..alphabet_len`.
    pub fn to_dense(&self, alphabet_len: usize) -> Vec<u32> {
        let mut values = vec![0; alphabet_len];
        for &(symbol, value) in &self.entries {
            if let Some(slot) = values.get_mut(usize::from(symbol)) {
                *slot = value;
            }
        }
        values
    }

    /// Stores the table, in a few bits for each entry.
    #[inline(always)]
    pub fn write(&self, writer: &mut LsbWriter) {
        let mut edges = SmallVec::new();
        self.find_edges(&mut edges);
        let runs = || edges.windows(2).map(|pair| self.run(pair[0], pair[1]));
        write_numbers(writer, [(runs().len() as u32, 0)].into_iter());
        if self.entries.is_empty() {
            return;
        }
        let mut gap_costs = Costs::default();
        runs().take(SAMPLE).for_each(|(gap, _)| gap_costs.add(gap));
        let order = gap_costs.write_best(writer);
        write_numbers(
            writer,
            runs().flat_map(|(gap, len)| [(gap, order), (len - 1, 0)]),
        );

        let (mut plain, mut differences) = (Costs::default(), Costs::default());
        for (value, difference) in self.numbers().take(SAMPLE) {
            plain.add(value);
            differences.add(difference);
        }
        let differential = differences.best() < plain.best();
        writer.write_bit(differential);
        if differential {
            let order = differences.write_best(writer);
            write_numbers(writer, self.numbers().map(|(_, number)| (number, order)));
        } else {
            let order = plain.write_best(writer);
            write_numbers(writer, self.numbers().map(|(number, _)| (number, order)));
        }
    }

    /// Lists the entries that start a run of consecutive symbols, and then their number.
    #[inline(always)]
    fn find_edges(&self, edges: &mut SmallVec<[u32; 257]>) {
        edges.resize(self.entries.len() + 1, 0);
        let (slots, mut len, mut following) = (edges.as_mut_slice(), 0, u32::MAX);
        for (index, &(symbol, _)) in self.entries.iter().enumerate() {
            slots[len] = index as u32;
            len += usize::from(u32::from(symbol) != following);
            following = u32::from(symbol) + 1;
        }
        slots[len] = self.entries.len() as u32;
        edges.truncate(len + 1);
    }

    /// How far a run starts after the first symbol at which it could, and its length.
    #[inline(always)]
    fn run(&self, first: u32, end: u32) -> (u32, u32) {
        let symbol = |index: u32| u32::from(self.entries[index as usize].0);
        // At least one absent symbol lies between two runs, or they would be one.
        let earliest = first.checked_sub(1).map_or(0, |before| symbol(before) + 2);
        (symbol(first) - earliest, end - first)
    }

    /// The two numbers that can stand for each value: itself less 1, and its difference
    /// from the one before, with the sign in the lowest bit.
    #[inline(always)]
    fn numbers(&self) -> impl Iterator<Item = (u32, u32)> {
        let mut previous = 1;
        self.entries.iter().map(move |&(_, value)| {
            let difference = value.wrapping_sub(previous) as i32;
            previous = value;
            (value - 1, (difference << 1 ^ difference >> 31) as u32)
        })
    }

    /// Replaces the contents by a table that [`write`](Self::write) stored.
    ///
    /// # Errors
    ///
    /// If the table is damaged, cut short, or has a symbol outside `0..alphabet_len`.
    /// `self` is then empty.
    #[inline(always)]
    pub fn read(&mut self, reader: &mut LsbReader, alphabet_len: usize) -> Result<(), Error> {
        self.entries.clear();
        self.entries.reserve(alphabet_len.min(256));
        let read = self
            .read_runs(reader, alphabet_len.min(Self::MAX_ALPHABET) as u64)
            .and_then(|()| self.read_values(reader));
        if read.is_none() || reader.check().is_err() {
            self.entries.clear();
            return Err(Error::DamagedTable);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_runs(&mut self, reader: &mut LsbReader, alphabet_len: u64) -> Option<()> {
        reader.refill();
        let run_count = read_number(reader, 0)?;
        if run_count == 0 {
            return Some(());
        }
        let order = ORDERS[reader.read_bits(2) as usize];
        let mut earliest = 0;
        for _ in 0..run_count {
            reader.refill();
            let start = earliest + u64::from(read_number(reader, order)?);
            let end = start + u64::from(read_number(reader, 0)?) + 1;
            if end > alphabet_len {
                return None;
            }
            let symbols = start as u32..end as u32;
            self.entries.extend(symbols.map(|s| (s as u16, 1)));
            earliest = end + 1;
        }
        Some(())
    }

    #[inline(always)]
    fn read_values(&mut self, reader: &mut LsbReader) -> Option<()> {
        if self.entries.is_empty() {
            return Some(());
        }
        let differential = reader.read_bit();
        let order = ORDERS[reader.read_bits(2) as usize];
        let mut previous = 1u32;
        for (index, (_, value)) in self.entries.iter_mut().enumerate() {
            if index % 4 == 0 {
                reader.refill();
            }
            let number = read_number(reader, order)?;
            previous = if differential {
                previous.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg())
            } else {
                number.wrapping_add(1)
            };
            *value = (previous != 0).then_some(previous)?;
        }
        Some(())
    }
}

/// The bits that up to [`SAMPLE`] numbers take at each of the [`ORDERS`], in four fields
/// of 16 bits.
#[derive(Clone, Copy, Default)]
struct Costs(u64);

/// How many numbers an order is chosen by. Each counts for at most 15 bits, so their sum fits a
/// field of [`Costs`].
const SAMPLE: usize = 4096;

impl Costs {
    /// Numbers beyond this table count as its last: they all favour the highest order.
    const OF_NUMBER: &[u64; 128] = &{
        let mut costs = [0; 128];
        let mut i = 0;
        while i < 4 * costs.len() {
            let (number, order) = (i / 4, ORDERS[i % 4]);
            let bits = 2 * (number + (1 << order)).ilog2() + 1 - order;
            costs[number] |= (bits as u64) << (16 * (i % 4));
            i += 1;
        }
        costs
    };

    #[inline(always)]
    fn add(&mut self, number: u32) {
        self.0 += Self::OF_NUMBER[number.min(127) as usize];
    }

    /// The least cost, times four, plus the index of its order.
    #[inline(always)]
    fn best(self) -> u64 {
        let ranked = |index: u64| (self.0 >> (16 * index) & 0xFFFF) << 2 | index;
        ranked(0).min(ranked(1)).min(ranked(2)).min(ranked(3))
    }

    #[inline(always)]
    fn write_best(self, writer: &mut LsbWriter) -> u32 {
        writer.write_bits(self.best(), 2);
        ORDERS[self.best() as usize % 4]
    }
}

/// Writes each `(number, order)` in Exp-Golomb, for a stream that starts at the low bit:
/// zeros, the top bit of `number + 2^order`, and then its other bits.
#[inline(always)]
fn write_numbers(writer: &mut LsbWriter, numbers: impl Iterator<Item = (u32, u32)>) {
    let (mut word, mut word_len) = (0, 0);
    numbers.for_each(
        #[inline(always)]
        |(number, order)| {
            let biased = u64::from(number) + (1 << order);
            let width = biased.ilog2();
            let (mut zeros, marked) = (width - order, (biased ^ 1 << width) << 1 | 1);
            if word_len + zeros + width >= BUFFER_BITS {
                writer.write_bits(word, word_len);
                writer.write_bits(0, zeros);
                (word, word_len, zeros) = (0, 0, 0);
            }
            word |= marked << (word_len + zeros);
            word_len += zeros + width + 1;
        },
    );
    writer.write_bits(word, word_len);
}

/// Quickest when the caller has refilled `reader` lately.
#[inline(always)]
fn read_number(reader: &mut LsbReader, order: u32) -> Option<u32> {
    let mut zeros = reader.buffer().trailing_zeros();
    let low_bits = if 2 * zeros + order < reader.buffered() {
        reader.read_buffered(2 * zeros + order + 1) >> (zeros + 1)
    } else {
        ec_simd::cold_path();
        zeros = reader.peek_bits(BUFFER_BITS).trailing_zeros();
        if zeros + order > u32::BITS {
            // If these zeros lie past the end, the reader's check will say so.
            reader.consume(u32::BITS + 1 - order);
            return None;
        }
        reader.consume(zeros + 1);
        reader.read_bits(zeros + order)
    };
    u32::try_from(low_bits + (1 << (zeros + order)) - (1 << order)).ok()
}
