//! Interleaved rANS for bytes, with one table of frequencies (order 0).
//!
//! rANS is Duda's (2013), and interleaving several states in one stream is Giesen's (2014).
//! `src/interleaved/plain.rs` is the plain version, and `src/interleaved/mod.rs` says how the tuned
//! one differs.
//!
//! Unlike a Huffman code it spends fractions of a bit, so it comes close to the entropy
//! even where one byte value dominates.
//!
//! ```
//! let mut sparse = vec![0; 4000];
//! sparse[1234] = 7;
//! let mut packed = Vec::new();
//! ec_arith::rans::encode(&sparse, &mut packed);
//! assert!(packed.len() < sparse.len() / 20);
//!
//! let mut unpacked = vec![0; sparse.len()];
//! ec_arith::rans::decode(&packed, &mut unpacked)?;
//! assert_eq!(unpacked, sparse);
//! # Ok::<(), ec_arith::Error>(())
//! ```
//!
//! For many short messages, build one [`Table`]. A [`Decoder`] does not allocate.
#![doc(
    alias = "range ANS",
    alias = "ryg_rans",
    alias = "interleaved rANS",
    alias = "order-0"
)]

pub mod wide;

use alloc::vec::Vec;

use ec_simd::Simd;

use crate::Error;
pub use crate::interleaved::Table;
use crate::interleaved::{Coder, Memory};

type Order0 = Coder<false>;

/// The most bytes that [`encode`] appends for an input of `len` bytes.
pub const fn max_encoded_len(len: usize) -> usize {
    Order0::max_encoded_len(len)
}

/// Appends the coded form of `input`, with its tables but not its length.
pub fn encode(input: &[u8], output: &mut Vec<u8>) {
    encode_with(Simd::best(), input, output);
}

/// [`encode`] on a chosen instruction set; all write the same bytes.
pub fn encode_with(simd: Simd, input: &[u8], output: &mut Vec<u8>) {
    Order0::encode(simd, None, input, output);
}

/// Decodes all of `input` into `output`, which must have the length of the original.
///
/// # Errors
///
/// If `input` is cut short, too long or malformed. Most other damage is noticed too, but
/// there is no checksum.
pub fn decode(input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    decode_with(Simd::best(), input, output)
}

/// [`decode`] on a chosen instruction set; all give the same result.
///
/// # Errors
///
/// As [`decode`].
pub fn decode_with(simd: Simd, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    Decoder::lazy(simd).decode(input, output)
}

/// Decodes without allocating.
#[derive(Clone, Debug)]
pub struct Decoder {
    simd: Simd,
    memory: Memory,
    table: Option<Table>,
}

impl Decoder {
    /// Takes all the memory that any input needs, about 19 KB.
    pub fn new() -> Self {
        Self {
            memory: Memory::allocated(1),
            ..Self::lazy(Simd::best())
        }
    }

    /// One that takes memory as it needs it.
    fn lazy(simd: Simd) -> Self {
        Self {
            simd,
            memory: Memory::default(),
            table: None,
        }
    }

    /// The same, for what [`Table::encode`] appended too.
    #[must_use]
    pub fn with_table(self, table: Table) -> Self {
        Self {
            table: Some(table),
            ..self
        }
    }

    /// As [`decode`].
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        Order0::decode(
            self.simd,
            &mut self.memory,
            self.table.as_ref(),
            input,
            output,
        )
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
