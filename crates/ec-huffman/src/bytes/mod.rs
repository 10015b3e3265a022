//! A Huffman coder (Huffman, 1952) for bytes, laid out for SIMD.
//!
//! `src/bytes/plain.rs` is the plain version, which moves one symbol and one bit at a time. The
//! tuned one splits and merges 64 symbols at once, in two buffers that serve the whole tree. It
//! does the job of zstd's huff0, in a format of its own.
//!
//! ```
//! let text = b"she sells sea shells by the sea shore, the shells she sells are sea shells";
//! let mut packed = Vec::new();
//! ec_huffman::bytes::encode(text, &mut packed);
//! assert!(packed.len() < text.len());
//!
//! let mut unpacked = vec![0; text.len()];
//! ec_huffman::bytes::decode(&packed, &mut unpacked)?;
//! assert_eq!(unpacked, text);
//! # Ok::<(), ec_huffman::Error>(())
//! ```
//!
//! For many short messages, build one [`Table`]. A [`Decoder`] does not allocate.
//!
//! # How it works
//!
//! The codewords are not stored one after another, where each must be decoded to find
//! the next. The same bits are sorted by the node of the code tree that they belong to,
//! as in a wavelet tree (Grossi, Gupta and Vitter, 2003). The root has a bitmap with the
//! first bit of every codeword; its two children have the second bits of the symbols that
//! went their way; and so on.
//!
//! Encoding then splits a list of bytes in two by a bitmap, and decoding merges two
//! lists. Nothing depends on the symbol before, there is no decoding table to build, and
//! AVX-512 does either step for 64 symbols with two instructions. A subtree whose leaves
//! all have one depth needs no merging at all: it stores plain fixed-width numbers.
#![doc(alias = "huff0", alias = "HUF", alias = "wavelet tree")]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bitmap;
mod decode;
mod encode;
mod kernel;
#[cfg(test)]
mod plain;
mod portable;
mod table;
mod tree;
mod vec128;
mod weights;

use alloc::vec::Vec;

use ec_simd::{Simd, dispatch};

use crate::Error;
use decode::Memory;
pub use table::Table;

/// Bytes in a block. The lists of one block should stay in the nearest caches.
const BLOCK_LEN: usize = 1 << 15;

/// The first byte of a block says how it is coded.
mod mode {
    pub(super) const STORED: u8 = 0;
    pub(super) const RUN: u8 = 1;
    pub(super) const NEW_CODE: u8 = 2;
    pub(super) const SAME_CODE: u8 = 3;
    pub(super) const GIVEN_CODE: u8 = 4;
}

/// The most bytes that [`encode`] appends for an input of `len` bytes.
pub const fn max_encoded_len(len: usize) -> usize {
    len.saturating_add(len.div_ceil(BLOCK_LEN))
}

/// Appends the coded form of `input`, with its code tables but not its length.
pub fn encode(input: &[u8], output: &mut Vec<u8>) {
    encode_with(Simd::best(), input, output);
}

/// [`encode`] on a chosen instruction set; all write the same bytes.
pub fn encode_with(simd: Simd, input: &[u8], output: &mut Vec<u8>) {
    dispatch!(simd, |isa| encode::encode(isa, None, input, output));
}

/// Decodes all of `input` into `output`, which must have the length of the original.
///
/// # Errors
///
/// If `input` is cut short, too long or malformed. There is no checksum, so other damage
/// gives wrong bytes.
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
    /// Takes all the memory that any input needs, about 170 KB.
    pub fn new() -> Self {
        Self {
            memory: Memory::allocated(),
            ..Self::lazy(Simd::best())
        }
    }

    /// One that takes memory as it needs it.
    pub(crate) fn lazy(simd: Simd) -> Self {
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

    /// As [`decode()`].
    ///
    /// # Errors
    ///
    /// As [`decode()`].
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        let (memory, table) = (&mut self.memory, self.table.as_ref());
        dispatch!(self.simd, |isa| decode::decode(
            isa, memory, table, input, output
        ))
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
