//! Writing and reading the codewords of a [`CanonicalCode`] on a bit stream.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::{BitReader, BitWriter, Msb, Sink, Source};

use crate::{CanonicalCode, Error};

/// Codewords of up to this many bits decode in one look-up, from a table of 8 KiB.
const LOOKUP_BITS: u32 = 11;

impl CanonicalCode {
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
pub struct DecodeTable {
    /// Symbol and length for each value of the next `LOOKUP_BITS` bits; length 0 if
    /// those are not enough.
    lookup: Vec<(u16, u8)>,
    /// The longer codewords, one entry for each length, shortest first.
    long_lengths: Vec<LongLength>,
    long_symbols: Vec<u16>,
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
        let mut table = Self {
            lookup: vec![(0, 0); 1 << LOOKUP_BITS],
            long_lengths: Vec::new(),
            long_symbols: Vec::new(),
        };
        for (symbol, word, length) in code.codewords() {
            if let Some(spare) = LOOKUP_BITS.checked_sub(length) {
                let word = word as usize;
                table.lookup[word << spare..(word + 1) << spare].fill((symbol, length as u8));
            } else {
                table.add_long(symbol, word, length);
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
    #[inline]
    pub fn read_symbol<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u16, Error> {
        reader.refill();
        let (mut symbol, mut length) = self.lookup[reader.peek_buffered(LOOKUP_BITS) as usize];
        if length == 0 {
            let next = reader.peek_buffered(CanonicalCode::MAX_LENGTH) as u32;
            (symbol, length) = self.find_long(next).ok_or(Error::InvalidCodeword)?;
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
        reader: &mut BitReader<Msb, S>,
        symbols: &mut [u16],
    ) -> Result<(), Error> {
        for symbol in symbols {
            *symbol = self.read_symbol(reader)?;
        }
        Ok(reader.check()?)
    }

    fn find_long(&self, next: u32) -> Option<(u16, u8)> {
        self.long_lengths.iter().find_map(|long| {
            let word = next >> (CanonicalCode::MAX_LENGTH - long.length);
            let offset = word.checked_sub(long.first_word)?;
            let index = (offset < long.count).then(|| long.first_index + offset as usize)?;
            Some((self.long_symbols[index], long.length as u8))
        })
    }
}
