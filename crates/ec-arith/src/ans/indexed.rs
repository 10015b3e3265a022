//! A choice of tables, one for each symbol.
//!
//! `plain.rs` is the plain version, which sums frequencies for every symbol. Here the sums are
//! stored, and a coarse index of the slots takes a decoder to the right symbol or just before it.

use alloc::vec::Vec;
use core::mem::take;

use ec_bits::{LsbReader, LsbWriter, MsbReader};
use ec_models::{SparseTable, normalize};
use ec_simd::{Ints, Isa, LANES, Simd};

use super::lanes::{self, ESCAPE, Intervals, Models, PRECISION, check_len, first_invalid};
use crate::Error;

/// The slots are cut into *cells* of this many. A decoder's search starts at the symbol that owns
/// the first slot of the cell.
const CELL_SLOTS: usize = 64;
const CELLS: usize = (1 << PRECISION) / CELL_SLOTS;

/// Numbered tables of probabilities, each for a run of integers. Any other `i32` is coded too, by
/// an escape. Build them once, and use them for many slices.
///
/// ```
/// use ec_arith::ans::Tables;
///
/// let mut tables = Tables::new();
/// let narrow = tables.add(-1, &[0.1, 0.8, 0.1])?;
/// let wide = tables.add(-2, &[1.0, 2.0, 3.0, 2.0, 1.0])?;
///
/// let (symbols, indexes) = ([0, -2, 0, 500], [narrow, wide, narrow, wide]);
/// let mut bytes = Vec::new();
/// tables.encode(&symbols, &indexes, &mut bytes)?;
///
/// let mut decoded = [0; 4];
/// tables.decode(&bytes, &indexes, &mut decoded)?;
/// assert_eq!(decoded, symbols);
/// # Ok::<(), ec_arith::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[doc(alias = "encode_with_indexes", alias = "CompressAI")]
pub struct Tables(Vec<Table>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Table {
    first: i32,
    /// The first slot of each symbol, that of the escape, and the total.
    starts: Vec<u16>,
    /// The entry that owns the first slot of each cell.
    cells: [u16; CELLS],
}

impl Table {
    /// The `frequencies` must fill all slots but the escape.
    fn new(first: i32, frequencies: &[u32]) -> Self {
        // Zeros at the end are not stored, and a table must equal its stored copy.
        let used = frequencies.iter().rposition(|&frequency| frequency > 0);
        let frequencies = &frequencies[..=used.unwrap_or(0)];
        let (mut starts, mut end) = (Vec::from([0]), 0);
        starts.extend(frequencies.iter().chain(&[1]).map(|&frequency| {
            end += frequency as u16;
            end
        }));
        let owner = |cell| {
            starts.partition_point(|&start| usize::from(start) <= cell * CELL_SLOTS) as u16 - 1
        };
        Self {
            first,
            cells: core::array::from_fn(owner),
            starts,
        }
    }
}

impl Tables {
    /// The most symbols in a table.
    pub const MAX_SYMBOLS: usize = ESCAPE as usize;

    /// No tables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a table in which symbol `first + i` has a probability in proportion to `weights[i]`,
    /// and returns its index. A symbol of weight zero escapes.
    ///
    /// # Errors
    ///
    /// If a weight is negative or not finite, all are zero, or there are more than
    /// [`MAX_SYMBOLS`](Self::MAX_SYMBOLS).
    pub fn add(&mut self, first: i32, weights: &[f32]) -> Result<u32, Error> {
        if let Some(index) = first_invalid(weights, |weight| (0.0..=f32::MAX).contains(&weight)) {
            return Err(ec_models::Error::InvalidWeight { index }.into());
        }
        if weights.len() > Self::MAX_SYMBOLS {
            return Err(Error::InvalidTable("it has more than 32767 symbols"));
        }
        let largest = f64::from(weights.iter().copied().fold(0.0, f32::max));
        if largest == 0.0 {
            return Err(ec_models::Error::NoSymbols.into());
        }
        // Whole counts, with the largest at 2^40: far finer than the slots. No weight above zero
        // becomes zero.
        let count = |&weight: &f32| {
            (f64::from(weight) / largest * (1_u64 << 40) as f64) as u64 + u64::from(weight > 0.0)
        };
        // The escape comes last, and is so light that it gets one slot.
        let counts: Vec<u64> = weights.iter().map(count).chain([1]).collect();
        let frequencies = normalize(&counts, PRECISION)?;
        self.0
            .push(Table::new(first, &frequencies[..weights.len()]));
        Ok(self.0.len() as u32 - 1)
    }

    /// How many tables there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no table.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Appends the tables themselves.
    pub fn write(&self, output: &mut Vec<u8>) {
        let mut writer = LsbWriter::appending(take(output));
        writer.write_bits(self.0.len() as u64, 32);
        for Table { first, starts, .. } in &self.0 {
            let sizes = starts[..starts.len() - 1]
                .windows(2)
                .map(|pair| pair[1] - pair[0]);
            let sizes = SparseTable::from_dense(&sizes.collect::<Vec<_>>());
            writer.write_bits(*first as u64, 32);
            sizes
                .expect("a table has few enough symbols")
                .write(&mut writer);
        }
        *output = writer.finish();
    }

    /// Takes what [`write`](Self::write) appended from the front of `input`.
    ///
    /// # Errors
    ///
    /// If it is cut short or damaged.
    pub fn read(input: &mut &[u8]) -> Result<Self, Error> {
        let (mut reader, mut tables) = (LsbReader::new(input), Vec::new());
        for _ in 0..reader.read_bits(32) {
            let first = reader.read_bits(32) as i32;
            let frequencies = crate::stored::read_frequencies(&mut reader, Self::MAX_SYMBOLS)?;
            if frequencies.iter().copied().map(u64::from).sum::<u64>() != ESCAPE as u64 {
                return Err(ec_models::Error::DamagedTable.into());
            }
            tables.push(Table::new(first, &frequencies));
        }
        reader.check().map_err(|_| Error::UnexpectedEnd)?;
        *input = reader.remaining_bytes();
        Ok(Self(tables))
    }

    /// Appends the code of `symbols`, each under the table that `indexes` has in its place.
    ///
    /// # Errors
    ///
    /// If the slices differ in length or a table does not exist. The error names the index, and
    /// `output` is as it was.
    pub fn encode(
        &self,
        symbols: &[i32],
        indexes: &[u32],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        lanes::encode(
            Simd::best(),
            &self.choose(indexes, symbols.len())?,
            symbols,
            output,
        );
        Ok(())
    }

    /// Fills `symbols` from `input`, which is exactly what [`encode`](Self::encode) appended. It
    /// allocates nothing.
    ///
    /// # Errors
    ///
    /// As [`encode`](Self::encode), and if `input` is cut short, damaged or was written under other
    /// tables. There is no checksum, so some damage gives wrong symbols instead.
    pub fn decode(&self, input: &[u8], indexes: &[u32], symbols: &mut [i32]) -> Result<(), Error> {
        lanes::decode(
            Simd::best(),
            &self.choose(indexes, symbols.len())?,
            input,
            symbols,
        )
    }

    fn choose<'a>(&'a self, indexes: &'a [u32], len: usize) -> Result<Choices<'a>, Error> {
        check_len("indexes", indexes.len(), len)?;
        let count = self.0.len() as u32;
        match first_invalid(indexes, |table| table < count) {
            Some(index) => Err(Error::NoSuchTable {
                index,
                table: indexes[index],
            }),
            None => Ok(Choices {
                tables: &self.0,
                indexes,
            }),
        }
    }
}

struct Choices<'a> {
    tables: &'a [Table],
    indexes: &'a [u32],
}

/// The intervals of `edges`, each with its start in the low 16 bits and its end in the high.
#[inline(always)]
fn unpack<S: Isa>(isa: S, edges: [i32; LANES]) -> Intervals<S> {
    let edges = Ints::from_array(isa, edges);
    Intervals {
        start: edges & 0xFFFF,
        size: edges.unsigned_shr(16) - (edges & 0xFFFF),
    }
}

#[inline(always)]
fn pack(start: u16, end: u16) -> i32 {
    i32::from(start) | i32::from(end) << 16
}

impl Models for Choices<'_> {
    #[inline(always)]
    fn intervals<S: Isa>(
        &self,
        isa: S,
        first: usize,
        symbols: &[i32],
        extras: &mut LsbWriter,
    ) -> Intervals<S> {
        let mut edges = [0; LANES];
        let indexes = &self.indexes[first..][..symbols.len()];
        for ((edges, &symbol), &index) in edges.iter_mut().zip(symbols).zip(indexes).rev() {
            let table = &self.tables[index as usize];
            let entry = symbol.wrapping_sub(table.first);
            *edges = match table.starts.get(entry as u32 as usize..) {
                Some(&[start, end, _, ..]) if start < end => pack(start, end),
                _ => {
                    ec_simd::cold_path();
                    lanes::write_escaped(entry, extras);
                    pack(ESCAPE as u16, ESCAPE as u16 + 1)
                }
            };
        }
        unpack(isa, edges)
    }

    #[inline(always)]
    fn find<S: Isa>(
        &self,
        first: usize,
        slots: Ints<S>,
        symbols: &mut [i32],
        extras: &mut MsbReader,
    ) -> Result<Intervals<S>, Error> {
        let (mut edges, indexes) = ([0; LANES], &self.indexes[first..][..symbols.len()]);
        for (lane, (symbol, &index)) in symbols.iter_mut().zip(indexes).enumerate() {
            let (table, slot) = (&self.tables[index as usize], slots.lane(lane) as u16);
            let mut entry = usize::from(table.cells[usize::from(slot) / CELL_SLOTS % CELLS]);
            // One step is common enough to take without a branch.
            entry += usize::from(table.starts[entry + 1] <= slot);
            while table.starts[entry + 1] <= slot {
                entry += 1;
            }
            edges[lane % LANES] = pack(table.starts[entry], table.starts[entry + 1]);
            let escapes = i32::from(slot) == ESCAPE;
            *symbol = table.first.wrapping_add(if escapes {
                lanes::read_escaped(extras)?
            } else {
                entry as i32
            });
        }
        Ok(unpack(slots.isa(), edges))
    }
}
