//! The two codes that came before Huffman's: Shannon's (1948) and Fano's (1949).

use alloc::vec;
use alloc::vec::Vec;

use ec_models::analysis::Source;

use super::ranked_symbols;
use crate::codeword::check_radix;
use crate::{Codebook, Codeword, Error};

/// Shannon's code: with symbols ranked by falling probability p, each codeword is the first
/// `ceil(-log p)` digits of the sum of the probabilities before it.
///
/// # Errors
///
/// [`Error::InvalidRadix`] unless `radix` is from 2 to 36.
pub fn shannon(source: &Source, radix: u32) -> Result<Codebook, Error> {
    check_radix(radix)?;
    let (base, total) = (u128::from(radix), source.total());
    let mut codewords = vec![Codeword::default(); source.alphabet_size()];
    let mut before = 0;
    for symbol in ranked_symbols(source) {
        let codeword = &mut codewords[symbol];
        let (mut remainder, mut scaled) = (before, source.weights()[symbol]);
        while codeword.is_empty() || scaled < total {
            codeword.0.push((remainder * base / total) as u8);
            remainder = remainder * base % total;
            scaled *= base;
        }
        before += source.weights()[symbol];
    }
    Ok(Codebook::built(codewords, radix))
}

/// Fano's code: the ranked symbols are cut into two parts as nearly equal in weight as can be,
/// and so on within each part. Of two equally good cuts the upper is taken.
#[doc(alias = "Shannon-Fano", alias = "Fano")]
pub fn shannon_fano(source: &Source) -> Codebook {
    let symbols = ranked_symbols(source);
    let mut before: Vec<u128> = vec![0];
    for (place, &symbol) in symbols.iter().enumerate() {
        before.push(before[place] + source.weights()[symbol]);
    }
    let mut codewords = vec![Codeword::default(); source.alphabet_size()];
    let mut parts = vec![(0, symbols.len(), Codeword::default())];
    while let Some((start, end, path)) = parts.pop() {
        if end - start == 1 {
            codewords[symbols[start]] = if path.is_empty() {
                path.followed_by(0)
            } else {
                path
            };
            continue;
        }
        let imbalance = |&cut: &usize| (2 * before[cut]).abs_diff(before[start] + before[end]);
        let cut = (start + 1..end).min_by_key(imbalance).unwrap_or(start + 1);
        parts.push((start, cut, path.followed_by(0)));
        parts.push((cut, end, path.followed_by(1)));
    }
    Codebook::built(codewords, 2)
}
