//! Prefix codes given by their codewords.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::{BitReader, BitWriter, Msb, Sink, Source};

use crate::codeword::check_radix;
use crate::{CanonicalCode, Codeword, Error, message};

/// Any prefix code, in any radix up to 36: your own, or one from [`build`](crate::build).
///
/// It decodes by walking down the code tree a digit at a time, which is slow: for a canonical code,
/// use [`DecodeTable`](crate::DecodeTable). In a bit stream a digit takes `ceil(log2 radix)` bits.
///
/// ```
/// use ec_huffman::Codebook;
///
/// let code = Codebook::parse(&["1", "01", "001"], 2)?;
/// let mut bytes = Vec::new();
/// code.encode(&[2, 0, 1], &mut bytes)?;
/// assert_eq!(bytes, [0b001_1_01_00]);
///
/// let mut symbols = [0; 3];
/// code.decode(&bytes, &mut symbols)?;
/// assert_eq!(symbols, [2, 0, 1]);
/// # Ok::<(), ec_huffman::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "prefix code", alias = "instantaneous code")]
pub struct Codebook {
    radix: usize,
    codewords: Vec<Codeword>,
    /// The tree, root first: `radix` branches for each inner node.
    branches: Vec<Branch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Branch {
    Unused,
    Symbol(usize),
    /// The index of that node's first branch.
    Node(usize),
}

impl Codebook {
    /// Makes a code from each symbol's codeword. An empty one means that a symbol has none.
    ///
    /// # Errors
    ///
    /// If `radix` is not from 2 to 36, a digit is too large for it, or a codeword begins another.
    pub fn new(codewords: Vec<Codeword>, radix: u32) -> Result<Self, Error> {
        check_radix(radix)?;
        let mut digits = codewords.iter().flat_map(Codeword::digits);
        if let Some(&digit) = digits.find(|&&digit| u32::from(digit) >= radix) {
            return Err(Error::InvalidDigit { digit, radix });
        }
        let mut sorted: Vec<(&Codeword, usize)> = codewords.iter().zip(0..).collect();
        sorted.retain(|(codeword, _)| !codeword.is_empty());
        sorted.sort();
        match sorted
            .windows(2)
            .find(|pair| pair[1].0.0.starts_with(&pair[0].0.0))
        {
            Some(pair) => Err(Error::NotPrefixFree {
                prefix: pair[0].1,
                longer: pair[1].1,
            }),
            None => Ok(Self::built(codewords, radix)),
        }
    }

    /// [`new`](Self::new) for codewords written as text.
    ///
    /// # Errors
    ///
    /// As `new`, and if a character is no digit.
    pub fn parse(codewords: &[impl AsRef<str>], radix: u32) -> Result<Self, Error> {
        let parsed: Result<_, _> = codewords.iter().map(|text| text.as_ref().parse()).collect();
        Self::new(parsed?, radix)
    }

    /// Takes codewords that are prefix-free by construction.
    pub(crate) fn built(codewords: Vec<Codeword>, radix: u32) -> Self {
        let radix = radix as usize;
        let mut branches = vec![Branch::Unused; radix];
        for (symbol, codeword) in codewords.iter().enumerate() {
            let Some((&last, path)) = codeword.digits().split_last() else {
                continue;
            };
            let mut node = 0;
            for &digit in path {
                let branch = node + usize::from(digit);
                if let Branch::Node(child) = branches[branch] {
                    node = child;
                } else {
                    node = branches.len();
                    branches[branch] = Branch::Node(node);
                    branches.resize(node + radix, Branch::Unused);
                }
            }
            branches[node + usize::from(last)] = Branch::Symbol(symbol);
        }
        Self {
            radix,
            codewords,
            branches,
        }
    }

    /// The number of different digits.
    pub fn radix(&self) -> u32 {
        self.radix as u32
    }

    /// The codeword of `symbol`, if it has one.
    pub fn codeword(&self, symbol: usize) -> Option<&Codeword> {
        self.codewords
            .get(symbol)
            .filter(|codeword| !codeword.is_empty())
    }

    /// Each symbol's codeword; empty where it has none.
    pub fn codewords(&self) -> &[Codeword] {
        &self.codewords
    }

    /// Each codeword's length, as [`Figures`](ec_models::analysis::Figures) takes them.
    pub fn lengths(&self) -> Vec<usize> {
        self.codewords.iter().map(Codeword::len).collect()
    }

    /// Writes one symbol.
    ///
    /// # Errors
    ///
    /// If the symbol has no codeword.
    pub fn write_symbol(
        &self,
        writer: &mut BitWriter<Msb, impl Sink>,
        symbol: usize,
    ) -> Result<(), Error> {
        let codeword = self.codeword(symbol).ok_or(Error::NoCodeword { symbol })?;
        for &digit in codeword.digits() {
            writer.write_bits(digit.into(), message::fixed_length(self.radix));
        }
        Ok(())
    }

    /// Reads one symbol.
    ///
    /// # Errors
    ///
    /// If the input ends, or does not start with a codeword.
    pub fn read_symbol(&self, reader: &mut BitReader<Msb, impl Source>) -> Result<usize, Error> {
        self.walk(|| {
            let digit = reader.read_bits(message::fixed_length(self.radix)) as u8;
            reader.check().ok().map(|()| digit)
        })
    }

    fn walk(&self, mut next_digit: impl FnMut() -> Option<u8>) -> Result<usize, Error> {
        let mut node = 0;
        loop {
            let digit = next_digit().ok_or(Error::UnexpectedEnd)?;
            match self.branches[node..node + self.radix].get(usize::from(digit)) {
                Some(&Branch::Symbol(symbol)) => return Ok(symbol),
                Some(&Branch::Node(child)) => node = child,
                Some(Branch::Unused) | None => return Err(Error::InvalidCodeword),
            }
        }
    }

    /// The most bytes that [`encode`](Self::encode) appends for `len` symbols.
    pub fn max_encoded_len(&self, len: usize) -> usize {
        let longest = self.lengths().into_iter().max().unwrap_or(0);
        message::max_len(len, longest * message::fixed_length(self.radix) as usize)
    }

    /// Appends a message to `output`, padded to a whole byte.
    ///
    /// # Errors
    ///
    /// If a symbol has no codeword; `output` is then unchanged.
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

    /// A message as one string of digits, for a channel that is not binary.
    ///
    /// # Errors
    ///
    /// If a symbol has no codeword.
    pub fn encode_digits(&self, symbols: &[usize]) -> Result<Codeword, Error> {
        let mut digits = Codeword::default();
        for &symbol in symbols {
            let codeword = self.codeword(symbol).ok_or(Error::NoCodeword { symbol })?;
            digits.0.extend_from_slice(codeword.digits());
        }
        Ok(digits)
    }

    /// Decodes all of a string of digits.
    ///
    /// # Errors
    ///
    /// If it ends inside a codeword or holds something that is none.
    pub fn decode_digits(&self, digits: &[u8]) -> Result<Vec<usize>, Error> {
        let mut digits = digits.iter().copied();
        let mut symbols = Vec::new();
        while digits.len() > 0 {
            symbols.push(self.walk(|| digits.next())?);
        }
        Ok(symbols)
    }
}

impl From<&CanonicalCode> for Codebook {
    fn from(code: &CanonicalCode) -> Self {
        let mut codewords = vec![Codeword::default(); code.lengths().len()];
        for (symbol, bits, length) in code.codewords() {
            codewords[usize::from(symbol)].push_bits(bits.into(), length);
        }
        Self::built(codewords, 2)
    }
}
