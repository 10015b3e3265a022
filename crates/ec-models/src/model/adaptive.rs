//! Adaptive frequencies, summed in a binary indexed tree (Fenwick, 1994).

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::{Error, Model};

const MAX_SYMBOLS: usize = 1 << 24;

/// Counts the symbols as they come. Each step takes time logarithmic in the alphabet.
///
/// Every frequency starts at 1 and grows by an increment. When the total would
/// pass a limit, all are halved, which also lets the model forget.
///
/// ```
/// use ec_models::{AdaptiveModel, Model};
///
/// let mut model = AdaptiveModel::with_rate(3, 1, 1000)?;
/// model.update(1);
/// assert_eq!((model.interval(1), model.total()), (Some(1..3), 4));
/// # Ok::<(), ec_models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "Fenwick tree", alias = "binary indexed tree")]
pub struct AdaptiveModel {
    frequencies: Vec<u32>,
    /// A Fenwick tree: entry `i` sums the `lowest_bit(i)` frequencies before symbol `i`.
    tree: Vec<u32>,
    total: u32,
    increment: u32,
    max_total: u32,
}

fn lowest_bit(index: usize) -> usize {
    index & index.wrapping_neg()
}

impl AdaptiveModel {
    /// A model of `symbols` symbols with an increment of 16 and a limit of 65,536,
    /// or 256 a symbol if that is more.
    ///
    /// # Errors
    ///
    /// Unless there are from 1 to 2^24 symbols.
    pub fn new(symbols: usize) -> Result<Self, Error> {
        let max_total = (symbols as u32).saturating_mul(256).max(1 << 16);
        Self::with_rate(symbols, 16, max_total)
    }

    /// A model whose total never passes `max_total`. It remembers about
    /// `max_total / increment` symbols.
    ///
    /// # Errors
    ///
    /// Unless there are from 1 to 2^24 symbols, `increment` is at least 1, and
    /// `max_total` is at least `symbols + 2 * increment`.
    pub fn with_rate(symbols: usize, increment: u32, max_total: u32) -> Result<Self, Error> {
        if !(1..=MAX_SYMBOLS).contains(&symbols) {
            return Err(Error::InvalidParameter(
                "an adaptive model has from 1 to 2^24 symbols",
            ));
        }
        if increment == 0 || u64::from(max_total) < symbols as u64 + 2 * u64::from(increment) {
            return Err(Error::InvalidParameter(
                "the increment must be at least 1, and the total hold it twice beside the symbols",
            ));
        }
        let (frequencies, tree) = (vec![1; symbols], vec![0; symbols]);
        let mut model = Self {
            frequencies,
            tree,
            total: 0,
            increment,
            max_total,
        };
        model.sum_up();
        Ok(model)
    }

    /// Builds the tree and the total from the frequencies.
    fn sum_up(&mut self) {
        let symbols = self.frequencies.len();
        self.total = self.frequencies.iter().sum();
        self.tree[1..].copy_from_slice(&self.frequencies[..symbols - 1]);
        for index in 1..symbols {
            let sum = self.tree[index];
            if let Some(parent) = self.tree.get_mut(index + lowest_bit(index)) {
                *parent += sum;
            }
        }
    }
}

impl Model for AdaptiveModel {
    #[inline]
    fn total(&self) -> u32 {
        self.total
    }

    #[inline]
    fn interval(&self, symbol: usize) -> Option<Range<u32>> {
        let size = *self.frequencies.get(symbol)?;
        let (mut index, mut start) = (symbol, 0);
        while index > 0 {
            start += self.tree[index];
            index -= lowest_bit(index);
        }
        Some(start..start + size)
    }

    #[inline]
    fn find(&self, point: u32) -> (usize, Range<u32>) {
        let (mut symbol, mut start) = (0, 0);
        for level in (0..=self.tree.len().ilog2()).rev() {
            let next = symbol + (1 << level);
            if let Some(&sum) = self.tree.get(next) {
                let passed = start + sum <= point;
                (symbol, start) =
                    core::hint::select_unpredictable(passed, (next, start + sum), (symbol, start));
            }
        }
        (symbol, start..start + self.frequencies[symbol])
    }

    #[inline]
    fn update(&mut self, symbol: usize) {
        if self.total > self.max_total - self.increment {
            for frequency in &mut self.frequencies {
                *frequency = frequency.div_ceil(2);
            }
            self.sum_up();
        }
        self.frequencies[symbol] += self.increment;
        self.total += self.increment;
        let mut index = symbol + 1;
        while let Some(sum) = self.tree.get_mut(index) {
            *sum += self.increment;
            index += lowest_bit(index);
        }
    }
}
