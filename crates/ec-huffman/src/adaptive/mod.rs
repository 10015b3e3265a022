//! Adaptive Huffman coding: one pass and no stored table, because the encoder and the decoder
//! reshape the same tree after every symbol.
//!
//! The algorithms are FGK (Faller, 1973; Gallager, 1978; Knuth, 1985) and Vitter's (1987).
//!
//! [`encode`] and [`decode`] code bytes with Vitter's algorithm. [`Tree`] takes any alphabet,
//! either algorithm, and one symbol at a time.
//!
//! ```
//! use ec_huffman::adaptive;
//!
//! let text = b"abracadabra, abracadabra";
//! let mut coded = Vec::new();
//! adaptive::encode(text, &mut coded);
//! assert!(coded.len() < text.len());
//!
//! let mut decoded = [0; 24];
//! adaptive::decode(&coded, &mut decoded)?;
//! assert_eq!(&decoded, text);
//! # Ok::<(), ec_huffman::Error>(())
//! ```
#![doc(
    alias = "dynamic Huffman",
    alias = "adaptive Huffman",
    alias = "Vitter"
)]

mod tree;
mod update;

use alloc::vec::Vec;

use ec_bits::MsbReader;

use crate::{Error, message};

pub use tree::{Algorithm, Node, Tree};

/// Part of the stream format. A short memory follows changing data, a long one learns more.
const BYTE_WEIGHT_LIMIT: u32 = 1 << 12;

fn byte_tree() -> Tree {
    Tree::start(256, Algorithm::Vitter, BYTE_WEIGHT_LIMIT)
}

impl Tree {
    /// The most bytes that `len` symbols take: each at most 45 bits, and 16 more if it is new.
    pub const fn max_encoded_len(len: usize) -> usize {
        len.saturating_mul(8)
    }

    /// Appends the codewords of `symbols`, and zeros to fill a byte.
    ///
    /// # Errors
    ///
    /// As [`write_symbol`](Self::write_symbol). `output` is then as it was.
    pub fn encode<T: Copy + Into<usize>>(
        &mut self,
        symbols: &[T],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        message::encode(symbols, output, |bits, &symbol| {
            self.write_symbol(bits, symbol.into())
        })
    }

    /// Fills `symbols` from what a tree in the same state appended.
    ///
    /// # Errors
    ///
    /// As [`read_symbol`](Self::read_symbol), and if a symbol does not fit a `T`.
    pub fn decode<T: TryFrom<usize>>(
        &mut self,
        input: &[u8],
        symbols: &mut [T],
    ) -> Result<(), Error> {
        let too_large = |_| Error::Damaged("a symbol is too large for the output's type");
        message::decode(input, symbols, |bits| {
            T::try_from(self.read_symbol(bits)?).map_err(too_large)
        })
    }
}

/// The most bytes that [`encode`] appends for `len` bytes of input.
pub const fn max_encoded_len(len: usize) -> usize {
    len
}

/// Appends the code for `input` to `output`, or `input` itself if the code is no shorter.
pub fn encode(input: &[u8], output: &mut Vec<u8>) {
    let start = output.len();
    let coded = byte_tree().encode(input, output);
    if coded.is_err() || output.len() - start >= input.len() {
        output.truncate(start);
        output.extend_from_slice(input);
    }
}

/// Decodes exactly what [`encode`] appended into `output`, which has the original's length.
///
/// # Errors
///
/// If `input` ends early, goes on after the last symbol, or introduces a byte value twice.
pub fn decode(input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    Decoder::new().decode(input, output)
}

/// Decodes without allocating.
#[derive(Clone, Debug)]
pub struct Decoder(Tree);

impl Decoder {
    /// Takes all the memory that any input needs, about 7 KB.
    pub fn new() -> Self {
        let mut tree = byte_tree();
        tree.restart();
        Self(tree)
    }

    /// As [`decode`].
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        if input.len() == output.len() {
            output.copy_from_slice(input);
            return Ok(());
        }
        let mut reader = MsbReader::new(input);
        self.0.restart();
        for byte in output.iter_mut() {
            *byte = self.0.read_symbol(&mut reader)? as u8;
        }
        if reader.align() != 0 || reader.remaining() > 0 || input.len() > output.len() {
            return Err(Error::TrailingData);
        }
        Ok(())
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
