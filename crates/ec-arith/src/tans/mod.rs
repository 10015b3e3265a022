//! Table-driven ANS (Duda, 2013), as in zstd's FSE (Collet): a look-up for each symbol and no
//! multiplication.
//!
//! `src/tans/plain.rs` is the plain version. It shifts one bit at a time and searches for each next
//! state. Here both answers are tabulated, and the bits of four symbols move in one word.
//!
//! A state is one of `2^precision` slots, of which each symbol owns its frequency. Decoding reads the
//! owner of the slot, and then a few bits that lead to the next slot. Four states take the symbols
//! in turn, so that no look-up waits for the one before.
//!
//! ```
//! use ec_arith::tans::Table;
//!
//! let message: Vec<u16> = [1000, 7, 1000, 1000, 4095].repeat(100);
//! let table = Table::from_counts(&ec_models::count_symbols(&message), 8)?;
//! let mut bytes = Vec::new();
//! table.write(&mut bytes);
//! table.encode(&message, &mut bytes)?;
//!
//! let (mut input, mut decoded) = (&bytes[..], vec![0_u16; message.len()]);
//! Table::read(&mut input)?.decode(input, &mut decoded)?;
//! assert_eq!(decoded, message);
//! # Ok::<(), ec_arith::Error>(())
//! ```
#![doc(alias = "FSE", alias = "finite state entropy", alias = "tabled ANS")]

#[cfg(test)]
mod plain;

use alloc::vec;
use alloc::vec::Vec;
use core::mem::{replace, take};

use ec_bits::{BUFFER_BITS, LsbReader, LsbWriter, MsbReader};
use ec_models::{SparseTable, normalize};
use ec_simd::Simd;

use crate::Error;
use crate::backwards::{finish_backwards, read_backwards};
use crate::range::narrow_symbol;

/// How many states take the symbols in turn.
const STATES: usize = 4;

/// The most bytes that [`Table::encode`] appends for `len` symbols.
pub const fn max_encoded_len(len: usize) -> usize {
    let fields = len.saturating_add(STATES);
    (fields
        .div_ceil(8)
        .saturating_mul(Table::MAX_PRECISION as usize))
    .saturating_add(1)
}

/// What the encoder knows of a symbol. With `L` slots, the encoder's states are `L..2L`. Before it
/// codes a symbol of frequency `f`, it shifts bits out of the state until that lies in `f..2f`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Symbol {
    frequency: u16,
    /// FSE's `deltaFindState`: where the symbol's states start in `owned`, less `f`. Added to the
    /// shifted state, it gives the index of the next. It wraps.
    offset: u16,
    /// FSE's `deltaNbBits`. The shift is some `n` for a state of at least `f << n`, and `n - 1` for
    /// one below. This is `(n << 16) - (f << n)`, so added to the state it leaves the shift in the
    /// high half, with no branch. It wraps.
    bits: u32,
}

/// What the decoder knows of a slot: the next is `base` plus a number of `bits` bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(8))]
struct Slot {
    symbol: u16,
    base: u16,
    bits: u8,
}

/// The symbols of `places`, each `place << 12 | symbol`, in order of place. A place is less than
/// `places.len()`, so a counting sort does it.
fn sort_places(places: &[u32]) -> Vec<u16> {
    let (mut next, mut before) = (vec![0_u16; places.len()], 0);
    places
        .iter()
        .for_each(|&place| next[place as usize >> 12] += 1);
    next.iter_mut()
        .for_each(|next| before += replace(next, before));
    let mut symbols = vec![0; places.len()];
    for &place in places {
        let next = &mut next[place as usize >> 12];
        symbols[usize::from(*next)] = place as u16 & 0xFFF;
        *next += 1;
    }
    symbols
}

/// A distribution as tables. Build it once, and use it for many messages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    symbols: Vec<Symbol>,
    /// The states of each symbol in turn.
    owned: Vec<u16>,
    slots: Vec<Slot>,
}

impl Table {
    /// The most symbols that a table can have.
    pub const MAX_ALPHABET: usize = 1 << 12;
    /// The largest sum of frequencies is two to this power.
    ///
    /// A symbol takes at most that many bits, so one for each of the four states fits one refill of
    /// the bit buffer.
    pub const MAX_PRECISION: u32 = BUFFER_BITS / STATES as u32;

    /// The table closest to `counts` with `1 << precision` slots. Eight for each symbol is plenty.
    ///
    /// # Errors
    ///
    /// As [`normalize`] and [`new`](Self::new).
    pub fn from_counts<C: Copy + Into<u64>>(counts: &[C], precision: u32) -> Result<Self, Error> {
        Self::new(&normalize(counts, precision)?)
    }

    /// The table with exactly these frequencies.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTable`] if there are too many, or their sum is no allowed power of two.
    pub fn new(frequencies: &[u32]) -> Result<Self, Error> {
        let total: u64 = frequencies.iter().copied().map(u64::from).sum();
        if frequencies.len() > Self::MAX_ALPHABET {
            return Err(Error::InvalidTable("it has more than 4096 symbols"));
        }
        if !total.is_power_of_two() || total > 1 << Self::MAX_PRECISION {
            return Err(Error::InvalidTable(
                "its total is not a power of two up to 16384",
            ));
        }
        let (total, precision) = (total as u32, total.ilog2());
        let used = frequencies.iter().rposition(|&frequency| frequency > 0);
        let (mut symbols, mut places) = (Vec::new(), Vec::with_capacity(total as usize));
        for (symbol, &frequency) in (0..).zip(&frequencies[..=used.unwrap_or(0)]) {
            let most_bits = precision - frequency.max(1).ilog2();
            symbols.push(Symbol {
                frequency: frequency as u16,
                offset: (places.len() as u16).wrapping_sub(frequency as u16),
                bits: (most_bits << 16).wrapping_sub(frequency << most_bits),
            });
            // A symbol's slots are spread evenly: each would like the middle of its share.
            places.extend(
                (0..frequency).map(|k| ((2 * k + 1) * total / (2 * frequency)) << 12 | symbol),
            );
        }
        let owners = sort_places(&places);

        // Each symbol numbers its states from its frequency up. That number is what the encoder has
        // after its shift, and what the decoder shifts bits back into.
        let mut reduced: Vec<u16> = symbols.iter().map(|symbol| symbol.frequency).collect();
        let (mut owned, mut slots) = (vec![0; places.len()], Vec::with_capacity(places.len()));
        for (state, owner) in (total as u16..).zip(owners) {
            let symbol = usize::from(owner);
            let (before, bits) = (reduced[symbol], precision - reduced[symbol].ilog2());
            owned[usize::from(before.wrapping_add(symbols[symbol].offset))] = state;
            slots.push(Slot {
                symbol: owner,
                base: (before << bits) - total as u16,
                bits: bits as u8,
            });
            reduced[symbol] += 1;
        }
        Ok(Self {
            symbols,
            owned,
            slots,
        })
    }

    /// Appends the table itself.
    pub fn write(&self, output: &mut Vec<u8>) {
        let frequencies: Vec<u16> = self.symbols.iter().map(|symbol| symbol.frequency).collect();
        let table = SparseTable::from_dense(&frequencies).expect("a table has few enough symbols");
        let mut writer = LsbWriter::appending(take(output));
        table.write(&mut writer);
        *output = writer.finish();
    }

    /// Takes what [`write`](Self::write) appended from the front of `input`.
    ///
    /// # Errors
    ///
    /// If it is cut short or damaged.
    pub fn read(input: &mut &[u8]) -> Result<Self, Error> {
        let mut reader = LsbReader::new(input);
        let frequencies = crate::stored::read_frequencies(&mut reader, Self::MAX_ALPHABET)?;
        let table = Self::new(&frequencies).map_err(|_| ec_models::Error::DamagedTable)?;
        *input = reader.remaining_bytes();
        Ok(table)
    }

    /// Appends the code of `symbols`, without their number or the table.
    ///
    /// # Errors
    ///
    /// [`Error::ImpossibleSymbol`] for one whose frequency is zero. `output` is then as it was.
    pub fn encode<T: Copy + Into<usize>>(
        &self,
        symbols: &[T],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let start = output.len();
        let encoded = Simd::best().run_scalar(
            #[inline(always)]
            || {
                // A writer of its own can stay in registers.
                let mut writer = LsbWriter::appending(take(output));
                let encoded = self.encode_backwards(symbols, &mut writer);
                *output = finish_backwards(writer, start);
                encoded
            },
        );
        encoded.inspect_err(|_| output.truncate(start))
    }

    #[inline(always)]
    fn encode_backwards<T: Copy + Into<usize>>(
        &self,
        symbols: &[T],
        writer: &mut LsbWriter,
    ) -> Result<(), Error> {
        let (known, owned) = (&self.symbols[..], &self.owned[..]);
        let mut states = [owned.len() as u32; STATES];
        let (groups, rest) = symbols.as_chunks::<STATES>();
        encode_group(known, owned, &mut states, rest, writer)?;
        for group in groups.iter().rev() {
            encode_group(known, owned, &mut states, group, writer)?;
        }
        for state in states.into_iter().rev() {
            writer.write_bits(state.into(), owned.len().ilog2());
        }
        Ok(())
    }

    /// Fills `symbols` from `input`, which is exactly what [`encode`](Self::encode) appended. It
    /// allocates nothing.
    ///
    /// # Errors
    ///
    /// [`Error::SymbolTooLarge`] if the table has a symbol that does not fit a `T`, and if `input`
    /// is cut short or too long. There is no checksum, so other damage may give wrong symbols.
    pub fn decode<T: TryFrom<usize>>(&self, input: &[u8], symbols: &mut [T]) -> Result<(), Error> {
        narrow_symbol::<T>(self.symbols.len() - 1)?;
        Simd::best().run_scalar(
            #[inline(always)]
            || self.decode_forwards(read_backwards(input)?, symbols),
        )
    }

    #[inline(always)]
    fn decode_forwards<T: TryFrom<usize>>(
        &self,
        mut reader: MsbReader,
        symbols: &mut [T],
    ) -> Result<(), Error> {
        let (slots, mut states) = (&self.slots[..], [0; STATES]);
        for state in &mut states {
            *state = reader.read_bits(slots.len().ilog2()) as usize;
        }
        let (groups, rest) = symbols.as_chunks_mut::<STATES>();
        for group in groups {
            decode_group(slots, &mut states, &mut reader, group);
        }
        decode_group(slots, &mut states, &mut reader, rest);
        reader.check().map_err(|_| Error::UnexpectedEnd)?;
        let is_at_start = states == [0; STATES] && reader.remaining() == 0;
        is_at_start.then_some(()).ok_or(Error::Damaged(
            "the code does not fit this table and this length",
        ))
    }
}

/// A symbol for each state, or fewer, on one flush.
#[inline(always)]
fn encode_group<T: Copy + Into<usize>>(
    known: &[Symbol],
    owned: &[u16],
    states: &mut [u32; STATES],
    group: &[T],
    writer: &mut LsbWriter,
) -> Result<(), Error> {
    let (mut joined, mut len) = (0, 0);
    for k in (0..group.len().min(STATES)).rev() {
        let symbol = match known.get(group[k].into()) {
            Some(known) if known.frequency > 0 => known,
            _ => return Err(Error::ImpossibleSymbol(group[k].into())),
        };
        let bits = states[k].wrapping_add(symbol.bits) >> 16;
        joined |= u64::from(states[k] & ((1 << bits) - 1)) << len;
        len += bits;
        let reduced = (states[k] >> bits) as u16;
        states[k] = owned[usize::from(reduced.wrapping_add(symbol.offset))].into();
    }
    writer.write_buffered(joined, len);
    writer.flush();
    Ok(())
}

/// A symbol for each state, or fewer, on one refill.
#[inline(always)]
fn decode_group<T: TryFrom<usize>>(
    slots: &[Slot],
    states: &mut [usize; STATES],
    reader: &mut MsbReader,
    group: &mut [T],
) {
    reader.refill();
    let (mut word, mut len) = (reader.buffer(), 0);
    for k in 0..group.len().min(STATES) {
        let Slot { symbol, base, bits } = slots[states[k]];
        word = word.rotate_left(bits.into());
        len += u32::from(bits);
        states[k] = usize::from(base) + (word & ((1 << bits) - 1)) as usize;
        group[k] = T::try_from(symbol.into())
            .ok()
            .expect("the largest symbol fits");
    }
    reader.consume(len);
}
