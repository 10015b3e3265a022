//! Modified Huffman codes (Hankamer, 1979): one escape codeword for all the rare symbols. The
//! run-length code of fax machines has the same name, and is something else.

use alloc::vec::Vec;

use ec_bits::{BitReader, BitWriter, Msb, Sink};
use ec_models::analysis::Source;

use crate::{Codebook, Codeword, Error, build, message};

/// A binary code with a small codebook: only the common symbols have codewords of their own.
/// Any other is sent as the codeword ELSE and then its number in
/// [`raw_length`](Self::raw_length) bits.
///
/// If the rare symbols have the probability p together, the average length is below
/// `H + 1 - p log2 p`.
///
/// ```
/// use ec_huffman::ModifiedCode;
/// use ec_models::analysis::Source;
///
/// let code = ModifiedCode::new(&Source::from_weights([20u32, 1, 1, 1, 1, 1, 1, 1])?);
/// assert_eq!(code.codeword(0).unwrap().to_string(), "0");
/// assert_eq!(code.codeword(6).unwrap().to_string(), "1110");
/// assert_eq!(code.codebook_size(), 2);
/// # Ok::<(), ec_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "modified Huffman", alias = "Hankamer")]
pub struct ModifiedCode {
    alphabet_size: usize,
    /// Ascending.
    common: Vec<usize>,
    /// The codewords of the common symbols, then ELSE.
    table: Codebook,
}

impl ModifiedCode {
    /// Builds the code in which a symbol is common if its probability is above `2^-raw_length`.
    /// If none is, ELSE takes no bits.
    pub fn new(source: &Source) -> Self {
        let (alphabet_size, weights) = (source.alphabet_size(), source.weights());
        let threshold = source.total() >> message::fixed_length(alphabet_size);
        let common: Vec<usize> = (0..alphabet_size)
            .filter(|&s| weights[s] > threshold)
            .collect();
        let rare: u128 = weights.iter().filter(|&&weight| weight <= threshold).sum();
        let table = if common.is_empty() {
            Codebook::built([Codeword::default()].into(), 2)
        } else {
            let lumped = Source::from_weights(common.iter().map(|&s| weights[s]).chain([rare]));
            let lumped = lumped.expect("lumping keeps the total");
            build::huffman(&lumped, 2).expect("2 is a radix")
        };
        Self {
            alphabet_size,
            common,
            table,
        }
    }

    /// Makes a code from given codewords: one for each common symbol, and `escape` for ELSE.
    ///
    /// # Errors
    ///
    /// If a symbol is repeated or outside the alphabet, or the codewords are no binary prefix
    /// code; in [`Error::NotPrefixFree`], ELSE has the number `alphabet_size`.
    pub fn from_codewords(
        alphabet_size: usize,
        mut common: Vec<(usize, Codeword)>,
        escape: Codeword,
    ) -> Result<Self, Error> {
        common.sort();
        let (common, mut codewords): (Vec<usize>, Vec<Codeword>) = common.into_iter().unzip();
        if let Some(pair) = common.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::RepeatedSymbol { symbol: pair[0] });
        }
        if let Some(&symbol) = common.last().filter(|&&symbol| symbol >= alphabet_size) {
            return Err(Error::NoCodeword { symbol });
        }
        codewords.push(escape);
        let symbol = |entry: usize| common.get(entry).copied().unwrap_or(alphabet_size);
        let table = Codebook::new(codewords, 2).map_err(|error| match error {
            Error::NotPrefixFree { prefix, longer } => Error::NotPrefixFree {
                prefix: symbol(prefix),
                longer: symbol(longer),
            },
            other => other,
        })?;
        Ok(Self {
            alphabet_size,
            common,
            table,
        })
    }

    /// The symbols that have codewords of their own, in order.
    pub fn common_symbols(&self) -> &[usize] {
        &self.common
    }

    /// The codeword ELSE, or `None` if no rare symbol can be sent.
    pub fn escape(&self) -> Option<&Codeword> {
        let escape = &self.table.codewords()[self.common.len()];
        (self.common.is_empty() || !escape.is_empty()).then_some(escape)
    }

    /// The bits that follow ELSE: enough to number the whole alphabet.
    pub fn raw_length(&self) -> u32 {
        message::fixed_length(self.alphabet_size)
    }

    /// The bits that the codebook stores: the common symbols' codewords, and ELSE.
    pub fn codebook_size(&self) -> usize {
        self.table.lengths().iter().sum()
    }

    /// All that is sent for `symbol`, if it can be sent.
    pub fn codeword(&self, symbol: usize) -> Option<Codeword> {
        if let Ok(entry) = self.common.binary_search(&symbol) {
            return self.table.codeword(entry).cloned();
        }
        let mut codeword = self
            .escape()
            .filter(|_| symbol < self.alphabet_size)?
            .clone();
        codeword.push_bits(symbol as u64, self.raw_length());
        Some(codeword)
    }

    /// The same code written out in full, with a codeword for every symbol.
    pub fn to_codebook(&self) -> Codebook {
        let codewords = (0..self.alphabet_size).map(|s| self.codeword(s).unwrap_or_default());
        Codebook::built(codewords.collect(), 2)
    }

    /// Writes one symbol.
    ///
    /// # Errors
    ///
    /// If the symbol cannot be sent.
    pub fn write_symbol(
        &self,
        writer: &mut BitWriter<Msb, impl Sink>,
        symbol: usize,
    ) -> Result<(), Error> {
        let codeword = self.codeword(symbol).ok_or(Error::NoCodeword { symbol })?;
        for &digit in codeword.digits() {
            writer.write_bit(digit == 1);
        }
        Ok(())
    }

    /// Reads one symbol.
    ///
    /// # Errors
    ///
    /// If the input ends, or does not start with a codeword.
    pub fn read_symbol(
        &self,
        reader: &mut BitReader<Msb, impl ec_bits::Source>,
    ) -> Result<usize, Error> {
        let only_raw = self.escape().is_some_and(Codeword::is_empty);
        if !only_raw && let Some(&symbol) = self.common.get(self.table.read_symbol(reader)?) {
            return Ok(symbol);
        }
        let symbol = reader.read_bits(self.raw_length()) as usize;
        reader.check()?;
        let rare = symbol < self.alphabet_size && self.common.binary_search(&symbol).is_err();
        rare.then_some(symbol).ok_or(Error::InvalidCodeword)
    }

    /// The most bytes that [`encode`](Self::encode) appends for `len` symbols.
    pub fn max_encoded_len(&self, len: usize) -> usize {
        self.to_codebook().max_encoded_len(len)
    }

    /// Appends a message to `output`, padded to a whole byte.
    ///
    /// # Errors
    ///
    /// If a symbol cannot be sent; `output` is then unchanged.
    pub fn encode(&self, symbols: &[usize], output: &mut Vec<u8>) -> Result<(), Error> {
        message::encode(symbols, output, |writer, &symbol| {
            self.write_symbol(writer, symbol)
        })
    }

    /// Decodes as many symbols as `output` holds.
    ///
    /// # Errors
    ///
    /// If the input ends early or holds something that is no codeword.
    pub fn decode(&self, input: &[u8], output: &mut [usize]) -> Result<(), Error> {
        message::decode(input, output, |reader| self.read_symbol(reader))
    }
}
