//! Sources of independent symbols, with exact probabilities.

use alloc::vec::Vec;
use core::ops::Range;

use crate::Error;

/// A memoryless source with exact probabilities.
///
/// Symbols are numbered from 0, and each has the probability `weight / total`. Whole numbers
/// keep ties exact: in floating point 0.1 + 0.2 is not 0.3, and a code builder would break
/// that tie by accident. Weights are kept as given, and may be zero.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "DMS", alias = "discrete memoryless source")]
pub struct Source {
    weights: Vec<u128>,
    /// The sum of the weights before each symbol, and then the total.
    starts: Vec<u128>,
}

impl Source {
    /// The largest sum of weights. It leaves room to multiply by an average code length.
    pub const MAX_TOTAL: u128 = 1 << 120;

    /// The most symbols that [`extension`](Self::extension) builds.
    pub const MAX_EXTENSION_SYMBOLS: usize = 1 << 20;

    /// Makes a source from counts, or from the numerators of fractions with one denominator.
    ///
    /// # Errors
    ///
    /// [`Error::NoSymbols`] if no weight is above zero, and [`Error::SourceTooFine`] if the sum
    /// is above [`MAX_TOTAL`](Self::MAX_TOTAL).
    pub fn from_weights<W: Into<u128>>(
        weights: impl IntoIterator<Item = W>,
    ) -> Result<Self, Error> {
        let weights: Vec<u128> = weights.into_iter().map(Into::into).collect();
        let mut starts = Vec::with_capacity(weights.len() + 1);
        let mut total = 0u128;
        for &weight in &weights {
            starts.push(total);
            total = total.saturating_add(weight);
        }
        starts.push(total);
        match total {
            0 => Err(Error::NoSymbols),
            1..=Self::MAX_TOTAL => Ok(Self { weights, starts }),
            _ => Err(Error::SourceTooFine),
        }
    }

    /// The number of symbols, those of weight zero included.
    pub fn alphabet_size(&self) -> usize {
        self.weights.len()
    }

    /// The weight of each symbol.
    pub fn weights(&self) -> &[u128] {
        &self.weights
    }

    /// The sum of the weights; never zero.
    pub fn total(&self) -> u128 {
        self.starts[self.weights.len()]
    }

    /// The part of `0..total` that belongs to `symbol`, or `None` if it cannot occur.
    pub fn range(&self, symbol: usize) -> Option<Range<u128>> {
        let weight = *self.weights.get(symbol)?;
        (weight > 0).then(|| self.starts[symbol]..self.starts[symbol + 1])
    }

    /// The symbol whose [`range`](Self::range) holds `point`, or `None` from the total on.
    pub fn symbol_at(&self, point: u128) -> Option<usize> {
        (point < self.total()).then(|| self.starts.partition_point(|&start| start <= point) - 1)
    }

    /// The probability of `symbol`; zero outside the alphabet.
    pub fn probability(&self, symbol: usize) -> f64 {
        self.weights
            .get(symbol)
            .map_or(0.0, |&weight| weight as f64 / self.total() as f64)
    }

    /// The probability of each symbol.
    pub fn probabilities(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.weights.len()).map(|symbol| self.probability(symbol))
    }

    /// The entropy in bits a symbol: no code is shorter on average.
    pub fn entropy(&self) -> f64 {
        let possible = self.probabilities().filter(|&p| p > 0.0);
        possible.map(|p| p * libm::log2(1.0 / p)).sum()
    }

    /// The `n`-th extension: the source of all blocks of `n` symbols, in dictionary order.
    ///
    /// # Errors
    ///
    /// Before any work is done: [`Error::InvalidExtension`] if `n` is zero or there would be more
    /// than [`MAX_EXTENSION_SYMBOLS`](Self::MAX_EXTENSION_SYMBOLS) blocks (a source of one symbol
    /// counts as one of two), and [`Error::SourceTooFine`] if their weights would not be exact.
    pub fn extension(&self, n: u32) -> Result<Self, Error> {
        if n == 1 {
            return Ok(self.clone());
        }
        let symbols = self.alphabet_size();
        let blocks = symbols.max(2).checked_pow(n);
        if n == 0 || blocks.is_none_or(|blocks| blocks > Self::MAX_EXTENSION_SYMBOLS) {
            return Err(Error::InvalidExtension { symbols, n });
        }
        let common = self
            .weights
            .iter()
            .fold(0, |common, &weight| gcd(common, weight));
        let total = (self.total() / common).checked_pow(n);
        if total.is_none_or(|total| total > Self::MAX_TOTAL) {
            return Err(Error::SourceTooFine);
        }
        let reduced: Vec<u128> = self.weights.iter().map(|weight| weight / common).collect();
        let mut blocks = reduced.clone();
        for _ in 1..n {
            let longer = blocks
                .iter()
                .flat_map(|block| reduced.iter().map(move |w| block * w));
            blocks = longer.collect();
        }
        Self::from_weights(blocks)
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_weights_that_make_no_source() {
        assert_eq!(Source::from_weights([0u8; 0]), Err(Error::NoSymbols));
        assert_eq!(Source::from_weights([0u8, 0]), Err(Error::NoSymbols));
        assert_eq!(
            Source::from_weights([u128::MAX, 2]),
            Err(Error::SourceTooFine)
        );
    }

    #[test]
    fn ranges_skip_impossible_symbols() {
        let source = Source::from_weights([0u8, 2, 0, 1, 0]).unwrap();
        assert_eq!(
            [0, 1, 2, 3].map(|p| source.symbol_at(p)),
            [Some(1), Some(1), Some(3), None]
        );
        assert_eq!([2, 3, 9].map(|s| source.range(s)), [None, Some(2..3), None]);
    }

    #[test]
    fn a_certain_source_has_no_entropy() {
        let entropy = Source::from_weights([0u8, 7]).unwrap().entropy();
        assert_eq!(entropy.to_bits(), 0f64.to_bits());
    }

    #[test]
    fn extension_multiplies_weights_in_dictionary_order() {
        let source = Source::from_weights([60u8, 40]).unwrap();
        assert_eq!(source.extension(2).unwrap().weights(), [9, 6, 6, 4]);
    }

    #[test]
    fn oversized_extensions_are_refused() {
        let coin = Source::from_weights([1u8, 1]).unwrap();
        for n in [0, 21, u32::MAX] {
            assert_eq!(
                coin.extension(n),
                Err(Error::InvalidExtension { symbols: 2, n })
            );
        }
        assert!(
            Source::from_weights([1u8])
                .unwrap()
                .extension(u32::MAX)
                .is_err()
        );
        let fine = Source::from_weights([1, u64::MAX]).unwrap();
        assert_eq!(fine.extension(2), Err(Error::SourceTooFine));
    }
}
