//! Extended codes: one codeword for a block of symbols.

use alloc::vec::Vec;

use ec_bits::MsbReader;
use ec_models::analysis::Source;

use crate::{Codebook, Error, build, message};

/// A Huffman code for blocks of `n` symbols, which wastes less than `1/n` digits a symbol.
///
/// The price is a codebook of `alphabet_size^n` entries.
///
/// ```
/// use ec_huffman::ExtendedCode;
/// use ec_models::analysis::Source;
///
/// let code = ExtendedCode::new(&Source::from_weights([9u32, 1])?, 4, 2)?;
/// let mut bytes = Vec::new();
/// code.encode(&[0; 30], &mut bytes)?;
/// assert_eq!(bytes.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "extended Huffman", alias = "block Huffman")]
pub struct ExtendedCode {
    alphabet_size: usize,
    block_len: usize,
    /// The likeliest symbol, which completes a short last block.
    filler: usize,
    blocks: Codebook,
}

impl ExtendedCode {
    /// Builds the code for blocks of `block_len` symbols.
    ///
    /// # Errors
    ///
    /// If [`Source::extension`] refuses, or `radix` is not from 2 to 36.
    pub fn new(source: &Source, block_len: u32, radix: u32) -> Result<Self, Error> {
        let alphabet_size = source.alphabet_size();
        let likeliest = (0..alphabet_size).max_by_key(|&symbol| source.weights()[symbol]);
        Ok(Self {
            alphabet_size,
            block_len: block_len as usize,
            filler: likeliest.unwrap_or(0),
            blocks: build::huffman(&source.extension(block_len)?, radix)?,
        })
    }

    /// The codewords of the blocks, in dictionary order.
    pub fn codebook(&self) -> &Codebook {
        &self.blocks
    }

    /// The most bytes that [`encode`](Self::encode) appends for `len` symbols.
    pub fn max_encoded_len(&self, len: usize) -> usize {
        self.blocks.max_encoded_len(len.div_ceil(self.block_len))
    }

    /// Appends a message of any length to `output`, padded to a whole block and a whole byte.
    ///
    /// # Errors
    ///
    /// If a symbol cannot occur in the source; `output` is then unchanged.
    pub fn encode(&self, symbols: &[usize], output: &mut Vec<u8>) -> Result<(), Error> {
        if let Some(&symbol) = symbols.iter().find(|&&symbol| !self.can_occur(symbol)) {
            return Err(Error::NoCodeword { symbol });
        }
        message::encode(symbols.chunks(self.block_len), output, |writer, block| {
            self.blocks.write_symbol(writer, self.block_number(block))
        })
    }

    fn can_occur(&self, symbol: usize) -> bool {
        symbol < self.alphabet_size && self.blocks.codeword(self.block_number(&[symbol])).is_some()
    }

    fn block_number(&self, block: &[usize]) -> usize {
        let symbols = (0..self.block_len).map(|i| block.get(i).unwrap_or(&self.filler));
        symbols.fold(0, |number, symbol| number * self.alphabet_size + symbol)
    }

    /// Decodes as many symbols as `output` holds.
    ///
    /// # Errors
    ///
    /// If the input ends early or holds something that is no codeword.
    pub fn decode(&self, input: &[u8], output: &mut [usize]) -> Result<(), Error> {
        let mut reader = MsbReader::new(input);
        for block in output.chunks_mut(self.block_len) {
            let mut number = self.blocks.read_symbol(&mut reader)?;
            for place in (0..self.block_len).rev() {
                if let Some(symbol) = block.get_mut(place) {
                    *symbol = number % self.alphabet_size;
                }
                number /= self.alphabet_size;
            }
        }
        Ok(())
    }
}
