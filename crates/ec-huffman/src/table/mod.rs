//! Writing and reading the codewords of a [`CanonicalCode`] on a bit stream.
//!
//! `plain.rs` is the plain version of the decoder, which tries each length in turn. Here the next
//! 11 bits index a table, in which a short codeword fills every entry that starts with it. Only the
//! longer ones, which are rare by design, are still found length by length.

#[cfg(test)]
mod plain;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;

use ec_bits::{BitOrder, BitReader, BitWriter, Lsb, Msb, Sink, Source};

use crate::{CanonicalCode, Error};

/// Codewords of up to this many bits decode in one look-up, from a table of 8 KiB.
const LOOKUP_BITS: u32 = 11;

impl CanonicalCode {
    /// The most bytes that `len` symbols take.
    pub fn max_encoded_len(&self, len: usize) -> usize {
        let longest = self.lengths().iter().max().copied().unwrap_or(0);
        crate::message::max_len(len, longest.into())
    }

    /// Writes the codeword of `symbol`.
    ///
    /// # Errors
    ///
    /// If the symbol has no codeword. Nothing is written then.
    #[inline]
    pub fn write_symbol<S: Sink>(
        &self,
        writer: &mut BitWriter<Msb, S>,
        symbol: u16,
    ) -> Result<(), Error> {
        let (bits, length) = self.codeword(symbol).ok_or(Error::NoCodeword {
            symbol: symbol.into(),
        })?;
        writer.write_buffered(bits.into(), length);
        writer.flush();
        Ok(())
    }

    /// Writes the codeword of each of `symbols`.
    ///
    /// # Errors
    ///
    /// At the first symbol that has no codeword.
    pub fn write_slice<S: Sink>(
        &self,
        writer: &mut BitWriter<Msb, S>,
        symbols: &[u16],
    ) -> Result<(), Error> {
        symbols
            .iter()
            .try_for_each(|&s| self.write_symbol(writer, s))
    }
}

/// Decodes a [`CanonicalCode`]: short codewords by one look-up, long ones by comparing.
///
/// ```
/// use ec_bits::{MsbReader, MsbWriter};
/// use ec_huffman::{CanonicalCode, DecodeTable};
///
/// let message = [1000, 7, 1000, 1000, 300];
/// let code = CanonicalCode::from_counts(&ec_models::count_symbols(&message), 15)?;
/// let mut writer = MsbWriter::new();
/// code.write_slice(&mut writer, &message)?;
/// let bytes = writer.finish();
/// assert_eq!(bytes, [0b0_10_0_0_11_0]);
///
/// let mut decoded = [0; 5];
/// DecodeTable::new(&code).read_slice(&mut MsbReader::new(&bytes), &mut decoded)?;
/// assert_eq!(decoded, message);
/// # Ok::<(), ec_huffman::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "lookup table", alias = "table decoder")]
pub struct DecodeTable<O = Msb> {
    /// Symbol and length for each value of the next `LOOKUP_BITS` bits; length 0 if
    /// those are not enough.
    lookup: Box<[(u16, u8); 1 << LOOKUP_BITS]>,
    /// The longer codewords, one entry for each length, shortest first.
    long_lengths: Vec<LongLength>,
    long_symbols: Vec<u16>,
    /// Turns a reader's buffer into the next 32 bits, the first highest.
    next_word: fn(u64) -> u32,
    order: PhantomData<O>,
}

/// The codewords of one length are consecutive numbers.
#[derive(Clone, Debug)]
struct LongLength {
    length: u32,
    first_word: u32,
    count: u32,
    first_index: usize,
}

impl DecodeTable {
    /// Builds the tables for `code`.
    pub fn new(code: &CanonicalCode) -> Self {
        Self::build(
            code,
            |buffer| (buffer >> 32) as u32,
            |lookup, word, spare, entry| {
                lookup[word << spare..(word + 1) << spare].fill(entry);
            },
        )
    }
}

impl DecodeTable<Lsb> {
    /// Builds them for bytes that fill from the lowest bit, as in Deflate. A codeword still comes
    /// first bit first.
    pub fn lsb_first(code: &CanonicalCode) -> Self {
        Self::build(
            code,
            |buffer| (buffer as u32).reverse_bits(),
            |lookup, word, spare, entry| {
                let length = LOOKUP_BITS - spare;
                let first = word.reverse_bits() >> (usize::BITS - length);
                (0..1 << spare).for_each(|after| lookup[after << length | first] = entry);
            },
        )
    }
}

impl<O: BitOrder> DecodeTable<O> {
    /// `enter` puts a short codeword, which leaves `spare` bits of a look-up, wherever it belongs.
    fn build(
        code: &CanonicalCode,
        next_word: fn(u64) -> u32,
        enter: impl Fn(&mut [(u16, u8)], usize, u32, (u16, u8)),
    ) -> Self {
        let mut table = Self {
            lookup: Box::new([(0, 0); _]),
            long_lengths: Vec::new(),
            long_symbols: Vec::new(),
            next_word,
            order: PhantomData,
        };
        for (symbol, word, length) in code.codewords() {
            match LOOKUP_BITS.checked_sub(length) {
                Some(spare) => enter(
                    &mut *table.lookup,
                    word as usize,
                    spare,
                    (symbol, length as u8),
                ),
                None => table.add_long(symbol, word, length),
            }
        }
        table
    }

    fn add_long(&mut self, symbol: u16, word: u32, length: u32) {
        match self.long_lengths.last_mut() {
            Some(last) if last.length == length => last.count += 1,
            _ => self.long_lengths.push(LongLength {
                length,
                first_word: word,
                count: 1,
                first_index: self.long_symbols.len(),
            }),
        }
        self.long_symbols.push(symbol);
    }

    /// Reads one symbol. Like the reader itself, this sees zeros past the end of the
    /// input: call [`BitReader::check`] after the last symbol.
    ///
    /// # Errors
    ///
    /// If the next bits start no codeword, which only an incomplete code allows.
    #[inline(always)]
    pub fn read_symbol<S: Source>(&self, reader: &mut BitReader<O, S>) -> Result<u16, Error> {
        reader.refill();
        self.read_buffered(reader)
    }

    /// [`read_symbol`](Self::read_symbol) without its refill, so that several codewords and other
    /// fields can share one. The code's longest codeword must be [buffered](BitReader::buffered).
    ///
    /// # Errors
    ///
    /// As [`read_symbol`](Self::read_symbol).
    #[inline(always)]
    pub fn read_buffered<S: Source>(&self, reader: &mut BitReader<O, S>) -> Result<u16, Error> {
        let (mut symbol, mut length) = self.lookup[reader.peek_buffered(LOOKUP_BITS) as usize];
        if length == 0 {
            (symbol, length) = self
                .find_long(reader.buffer())
                .ok_or(Error::InvalidCodeword)?;
        }
        reader.consume(length.into());
        Ok(symbol)
    }

    /// Fills `symbols`, and checks that the input was long enough.
    ///
    /// # Errors
    ///
    /// If some bits start no codeword, or the input ends too early.
    pub fn read_slice<S: Source>(
        &self,
        reader: &mut BitReader<O, S>,
        symbols: &mut [u16],
    ) -> Result<(), Error> {
        for symbol in symbols {
            *symbol = self.read_symbol(reader)?;
        }
        Ok(reader.check()?)
    }

    #[cold]
    fn find_long(&self, buffer: u64) -> Option<(u16, u8)> {
        let next = (self.next_word)(buffer);
        self.long_lengths.iter().find_map(|long| {
            let word = next >> (CanonicalCode::MAX_LENGTH - long.length);
            let offset = word.checked_sub(long.first_word)?;
            let index = (offset < long.count).then(|| long.first_index + offset as usize)?;
            Some((self.long_symbols[index], long.length as u8))
        })
    }
}
