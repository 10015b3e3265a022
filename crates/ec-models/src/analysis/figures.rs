//! How good a code is. The bound on its lengths is Kraft's for prefix codes (1949), and McMillan's
//! for all uniquely decodable ones (1956).

use alloc::collections::{BTreeMap, BinaryHeap};
use core::cmp::{Ordering, Reverse};

use super::Source;
use crate::Error;

/// The sum of `radix^-length` over the codewords: the share of all digit strings that they use.
///
/// A uniquely decodable code with these lengths exists exactly if the sum is at most 1, and then
/// a prefix code exists too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "Kraft", alias = "Kraft inequality", alias = "Kraft-McMillan")]
pub struct KraftSum {
    value: f64,
    against_one: Ordering,
}

impl KraftSum {
    /// Sums over codewords of the given lengths; a length of zero stands for no codeword.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`] if `radix` is below 2.
    pub fn new(lengths: &[usize], radix: u32) -> Result<Self, Error> {
        if radix < 2 {
            return Err(Error::InvalidRadix(radix));
        }
        let mut counts = BTreeMap::<usize, u128>::new();
        for &length in lengths.iter().filter(|&&length| length > 0) {
            *counts.entry(length).or_default() += 1;
        }
        let share = |length: usize| libm::pow(f64::from(radix), -(length as f64));
        let value = counts
            .iter()
            .fold(0.0, |sum, (&len, &count)| sum + count as f64 * share(len));
        Ok(Self {
            value,
            against_one: compare_with_one(&counts, radix.into()),
        })
    }

    /// The sum, rounded.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether the exact sum is at most 1.
    pub fn is_satisfied(&self) -> bool {
        self.against_one.is_le()
    }

    /// Whether the exact sum is 1, so that no codeword could be added or shortened.
    pub fn is_complete(&self) -> bool {
        self.against_one.is_eq()
    }
}

/// Walks down the code tree counting free nodes; a float would lose the longest codewords.
fn compare_with_one(counts: &BTreeMap<usize, u128>, radix: u128) -> Ordering {
    let (mut depth, mut free) = (0, 1u128);
    for (&length, &count) in counts {
        let levels = u32::try_from(length - depth).unwrap_or(u32::MAX);
        // Saturating is safe: no slice is long enough to use up so many nodes.
        match free
            .saturating_mul(radix.saturating_pow(levels))
            .checked_sub(count)
        {
            Some(left) => (depth, free) = (length, left),
            None => return Ordering::Greater,
        }
    }
    if free == 0 {
        Ordering::Equal
    } else {
        Ordering::Less
    }
}

/// How well codewords of given lengths suit a source. Lengths are in digits of the code's radix.
#[derive(Clone, Debug, PartialEq)]
pub struct Figures {
    entropy: f64,
    average_length: f64,
    variance: f64,
    codebook_size: usize,
    kraft_sum: KraftSum,
    optimal_length: f64,
    optimal: bool,
}

impl Figures {
    /// Measures a code from the length of each symbol's codeword; zero stands for no codeword.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`] if `radix` is below 2, [`Error::CodewordCount`] unless there is one
    /// length a symbol, and [`Error::MissingCodeword`] if a symbol that can occur has none.
    pub fn new(source: &Source, lengths: &[usize], radix: u32) -> Result<Self, Error> {
        let kraft_sum = KraftSum::new(lengths, radix)?;
        let weights = source.weights();
        if lengths.len() != weights.len() {
            return Err(Error::CodewordCount {
                symbols: weights.len(),
                codewords: lengths.len(),
            });
        }
        let pairs = || weights.iter().copied().zip(lengths.iter().copied());
        if let Some(symbol) = pairs().position(|(weight, length)| weight > 0 && length == 0) {
            return Err(Error::MissingCodeword(symbol));
        }
        let total = source.total() as f64;
        let mean = |of: &dyn Fn(f64) -> f64| {
            pairs()
                .map(|(weight, length)| weight as f64 * of(length as f64))
                .sum::<f64>()
                / total
        };
        let average_length = mean(&|length| length);
        let cost = pairs().fold(0u128, |cost, (weight, length)| {
            cost.saturating_add(weight.saturating_mul(length as u128))
        });
        let least_cost = least_cost(source, radix);
        Ok(Self {
            entropy: source.entropy() / libm::log2(radix.into()),
            average_length,
            variance: mean(&|length| (length - average_length) * (length - average_length)),
            codebook_size: lengths
                .iter()
                .fold(0, |sum, &length| sum.saturating_add(length)),
            kraft_sum,
            optimal_length: least_cost as f64 / total,
            optimal: cost == least_cost,
        })
    }

    /// The entropy H of the source, in digits a symbol.
    pub fn entropy(&self) -> f64 {
        self.entropy
    }

    /// The average length L of a codeword.
    pub fn average_length(&self) -> f64 {
        self.average_length
    }

    /// The variance of the codeword length.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// H / L.
    pub fn efficiency(&self) -> f64 {
        self.entropy / self.average_length
    }

    /// 1 - H / L: the share of the coded message that is waste.
    pub fn redundancy(&self) -> f64 {
        1.0 - self.efficiency()
    }

    /// (L - H) / H: how much longer the coded message is than it need be. Some authors call this
    /// the redundancy. `None` for a source with no entropy.
    pub fn overhead(&self) -> Option<f64> {
        (self.entropy > 0.0).then(|| (self.average_length - self.entropy) / self.entropy)
    }

    /// The memory that the codebook takes: the sum of the lengths.
    pub fn codebook_size(&self) -> usize {
        self.codebook_size
    }

    /// The Kraft sum of the lengths.
    pub fn kraft_sum(&self) -> KraftSum {
        self.kraft_sum
    }

    /// The least average length of any uniquely decodable code for the source.
    pub fn optimal_length(&self) -> f64 {
        self.optimal_length
    }

    /// Whether a uniquely decodable code with these lengths is compact, that is optimal. The
    /// comparison is exact. Whether given codewords are decodable is for
    /// [`classify`](super::classify) to say.
    pub fn is_compact(&self) -> bool {
        self.optimal && self.kraft_sum.is_satisfied()
    }
}

/// The weighted length of a Huffman code, which is the sum of the weights of its merged nodes.
fn least_cost(source: &Source, radix: u32) -> u128 {
    let possible = source
        .weights()
        .iter()
        .copied()
        .filter(|&weight| weight > 0);
    let mut nodes: BinaryHeap<_> = possible.map(Reverse).collect();
    if nodes.len() == 1 {
        return source.total();
    }
    // The first merge is the short one, so that all later ones are full.
    let mut group = 2 + (nodes.len() - 2) % (radix as usize - 1);
    let mut cost = 0;
    while nodes.len() > 1 {
        let merged: u128 = (0..group)
            .filter_map(|_| nodes.pop())
            .map(|node| node.0)
            .sum();
        cost += merged;
        nodes.push(Reverse(merged));
        group = radix as usize;
    }
    cost
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    #[test]
    fn kraft_sum_is_exact_beyond_floating_point() {
        let mut lengths: Vec<usize> = (1..=200).collect();
        let state = |lengths: &[usize]| {
            let sum = KraftSum::new(lengths, 2).unwrap();
            (sum.value(), sum.is_satisfied(), sum.is_complete())
        };
        assert_eq!(state(&lengths), (1.0, true, false));
        lengths.push(200);
        assert_eq!(state(&lengths), (1.0, true, true));
        lengths.push(usize::MAX);
        assert_eq!(state(&lengths), (1.0, false, false));
    }

    #[test]
    fn figures_of_a_wasteful_code() {
        let source = Source::from_weights([2u8, 1, 1, 0]).unwrap();
        let figures = Figures::new(&source, &[1, 2, 4, 0], 2).unwrap();
        assert_eq!((figures.entropy(), figures.average_length()), (1.5, 2.0));
        assert_eq!((figures.variance(), figures.efficiency()), (1.5, 0.75));
        assert_eq!(
            (figures.redundancy(), figures.overhead()),
            (0.25, Some(1.0 / 3.0))
        );
        assert_eq!(
            (figures.codebook_size(), figures.kraft_sum().value()),
            (7, 0.8125)
        );
        assert_eq!(
            (figures.optimal_length(), figures.is_compact()),
            (1.5, false)
        );
    }

    #[test]
    fn impossible_lengths_are_not_compact_even_at_the_right_average() {
        let source = Source::from_weights([1u8; 4]).unwrap();
        assert!(
            Figures::new(&source, &[2, 2, 2, 2], 2)
                .unwrap()
                .is_compact()
        );
        assert!(
            !Figures::new(&source, &[1, 1, 3, 3], 2)
                .unwrap()
                .is_compact()
        );
        assert!(
            Figures::new(&source, &[1, 1, 2, 2], 3)
                .unwrap()
                .is_compact()
        );
    }

    #[test]
    fn mismatched_input_is_named() {
        let source = Source::from_weights([1u8, 1]).unwrap();
        assert_eq!(
            Figures::new(&source, &[1, 1], 1),
            Err(Error::InvalidRadix(1))
        );
        assert_eq!(
            Figures::new(&source, &[1, 0], 2),
            Err(Error::MissingCodeword(1))
        );
        let count = Error::CodewordCount {
            symbols: 2,
            codewords: 1,
        };
        assert_eq!(Figures::new(&source, &[1], 2), Err(count));
    }
}
