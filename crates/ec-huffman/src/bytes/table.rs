//! A code that is built once and used for many messages.

use alloc::vec::Vec;
use core::mem::take;

use ec_bits::LsbWriter;
use ec_models::{SparseTable, normalize};
use ec_simd::{Simd, dispatch};

use super::decode::{Memory, decode, read_code};
use super::encode::{SPAN_LEN, encode};
use super::tree::Tree;
use super::weights::counts_to_weights;
use crate::Error;

/// A code that both sides have already, so that no message pays to build or store one.
///
/// Any message is taken: where it has a byte that the table lacks, it brings a code of its own. To
/// prevent that, add 1 to the count of each byte that may occur.
///
/// ```
/// use ec_huffman::bytes::Table;
///
/// let table = Table::from_counts(&ec_models::count_bytes(b"GATTACAGATTTACA"))?;
/// let (mut stored, mut packed) = (Vec::new(), Vec::new());
/// table.write(&mut stored);
/// table.encode(b"TAGACATTAGACATTA", &mut packed);
/// assert_eq!(packed.len(), 5);
///
/// let mut unpacked = [0; 16];
/// Table::read(&mut &stored[..])?.decode(&packed, &mut unpacked)?;
/// assert_eq!(&unpacked, b"TAGACATTAGACATTA");
/// # Ok::<(), ec_huffman::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    weights: SparseTable,
    pub(super) tree: Tree,
}

impl Table {
    /// The code for bytes that occur as often as `counts` says.
    ///
    /// # Errors
    ///
    /// If all counts are zero.
    pub fn from_counts(counts: &[u64; 256]) -> Result<Self, Error> {
        let mut shares = normalize(counts, SPAN_LEN.ilog2())?;
        // A code needs two symbols.
        if let Some(only) = shares.iter().position(|&share| share as usize == SPAN_LEN) {
            (shares[only], shares[only ^ 1]) = (shares[only] - 1, 1);
        }
        let mut weights = SparseTable::from_dense(&shares)?;
        counts_to_weights(&mut weights, SPAN_LEN as u32);
        let mut tree = Tree::new();
        if tree.build(&weights).is_err() {
            // All 256 got eight bits. Such noise is stored, so any other code does as well.
            weights = SparseTable::from_dense(&[1_u8; 128])?;
            tree.build(&weights)?;
        }
        Ok(Self { weights, tree })
    }

    /// Appends the table itself.
    pub fn write(&self, output: &mut Vec<u8>) {
        let mut writer = LsbWriter::appending(take(output));
        self.weights.write(&mut writer);
        *output = writer.finish();
    }

    /// Takes what [`write`](Self::write) appended from the front of `input`.
    ///
    /// # Errors
    ///
    /// If it is cut short or damaged.
    pub fn read(input: &mut &[u8]) -> Result<Self, Error> {
        let (mut weights, mut tree) = (SparseTable::new(), Tree::new());
        *input = read_code(input, &mut weights, &mut tree)?;
        Ok(Self { weights, tree })
    }

    /// As [`encode`](super::encode()), with the same [worst case](super::max_encoded_len).
    pub fn encode(&self, input: &[u8], output: &mut Vec<u8>) {
        dispatch!(Simd::best(), |isa| encode(isa, Some(self), input, output));
    }

    /// As [`decode`](super::decode()), for what an equal table appended.
    ///
    /// # Errors
    ///
    /// As [`decode`](super::decode()).
    pub fn decode(&self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        let memory = &mut Memory::default();
        dispatch!(Simd::best(), |isa| decode(
            isa,
            memory,
            Some(self),
            input,
            output
        ))
    }

    /// The bits that `len` bytes with these counts take, if all have a codeword.
    #[inline(always)]
    pub(super) fn cost(&self, counts: &[u64; 256], len: usize) -> Option<usize> {
        let (mut space, mut covered, mut weighed) = (0_u32, 0, 0);
        for &(symbol, weight) in self.weights.entries() {
            space += 1 << weight;
            covered += counts[usize::from(symbol as u8)] as usize;
            weighed += counts[usize::from(symbol as u8)] as usize * weight as usize;
        }
        // A codeword's length is the logarithm of the space, less its weight.
        (covered == len).then(|| len * space.ilog2() as usize - weighed)
    }
}
