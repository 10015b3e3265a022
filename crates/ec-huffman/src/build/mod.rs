//! The classical ways to build a prefix code for a [`Source`].
//!
//! | builder | gives |
//! |---|---|
//! | [`huffman`] | the least average length, in any radix |
//! | [`min_variance`] | the same average, with lengths as even as that allows |
//! | [`limited`] | the least average under a limit on the longest codeword |
//! | [`hu_tucker`] | the least average with codewords in the order of their symbols |
//! | [`shannon_fano`] | a near-optimal code, by splitting from the top |
//! | [`shannon`] | the code that proves the source coding theorem |
//!
//! A symbol of weight zero gets no codeword, and a lone symbol gets `0`.
//!
//! ```
//! use ec_huffman::build;
//! use ec_models::analysis::Source;
//!
//! let source = Source::from_weights([20u32, 40, 20, 15, 5])?;
//! assert_eq!(build::huffman(&source, 2)?.lengths(), [2, 1, 3, 4, 4]);
//! assert_eq!(build::min_variance(&source, 2)?.lengths(), [2, 2, 2, 3, 3]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod alphabetic;
mod merges;
mod top_down;

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use ec_models::analysis::Source;

use crate::{Codebook, Codeword, Error, limited_lengths};

pub use alphabetic::hu_tucker;
pub use merges::{MergeTree, Ties};
pub use top_down::{shannon, shannon_fano};

/// Huffman's code, with each merged node ranked below its equals. [`MergeTree`] shows the steps.
///
/// # Errors
///
/// [`Error::InvalidRadix`] unless `radix` is from 2 to 36.
#[doc(alias = "n-ary Huffman", alias = "ternary Huffman")]
pub fn huffman(source: &Source, radix: u32) -> Result<Codebook, Error> {
    Ok(MergeTree::new(source, radix, Ties::MergedBelow)?.codebook())
}

/// The Huffman code whose lengths vary least, which suits a channel of constant rate.
///
/// # Errors
///
/// [`Error::InvalidRadix`] unless `radix` is from 2 to 36.
#[doc(alias = "minimum variance Huffman")]
pub fn min_variance(source: &Source, radix: u32) -> Result<Codebook, Error> {
    Ok(MergeTree::new(source, radix, Ties::MergedAbove)?.codebook())
}

/// The best binary code with no codeword above `max_length` bits, by package-merge, with
/// canonical codewords.
///
/// # Errors
///
/// [`Error::LimitTooShort`] if `max_length` bits cannot tell the symbols apart.
#[doc(alias = "package-merge")]
pub fn limited(source: &Source, max_length: u32) -> Result<Codebook, Error> {
    let lengths = limited_lengths(source.weights(), max_length)?;
    let mut symbols = possible_symbols(source);
    symbols.sort_by_key(|&symbol| lengths[symbol]);
    let leaves = symbols
        .into_iter()
        .map(|symbol| (symbol, lengths[symbol].into()));
    Ok(fill_from_left(source, leaves))
}

fn possible_symbols(source: &Source) -> Vec<usize> {
    (0..source.alphabet_size())
        .filter(|&symbol| source.weights()[symbol] > 0)
        .collect()
}

/// The symbols that can occur, likeliest first; equals stay in their order.
fn ranked_symbols(source: &Source) -> Vec<usize> {
    let mut symbols = possible_symbols(source);
    symbols.sort_by_key(|&symbol| Reverse(source.weights()[symbol]));
    symbols
}

/// The code of the binary tree whose leaves, left to right, are these `(symbol, depth)`.
fn fill_from_left(source: &Source, leaves: impl Iterator<Item = (usize, usize)>) -> Codebook {
    let mut codewords = vec![Codeword::default(); source.alphabet_size()];
    let mut path = Codeword::default();
    for (symbol, depth) in leaves {
        path.0.resize(depth, 0);
        codewords[symbol] = path.clone();
        // Climb to the nearest left branch, and take the right one instead.
        if let Some(fork) = path.0.iter().rposition(|&digit| digit == 0) {
            path.0.truncate(fork);
            path.0.push(1);
        }
    }
    Codebook::built(codewords, 2)
}
