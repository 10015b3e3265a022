//! Fixed frequencies, as a table of cumulative sums.

use alloc::vec::Vec;
use core::ops::Range;

use crate::{Error, Model, normalize};

/// The largest total that gets a lookup table.
const MAX_LOOKUP: u32 = 1 << 16;

/// A distribution that never changes.
///
/// ```
/// use ec_models::{Model, StaticModel};
///
/// let model = StaticModel::new(&[2, 0, 5, 3])?;
/// assert_eq!(model.interval(2), Some(2..7));
/// assert_eq!(model.interval(1), None);
/// assert_eq!(model.find(7), (3, 7..10));
/// # Ok::<(), ec_models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "CDF", alias = "cumulative frequencies")]
pub struct StaticModel {
    /// The start and size of each symbol's interval.
    intervals: Vec<(u32, u32)>,
    total: u32,
    /// The symbol at each point, or nothing.
    lookup: Vec<u16>,
}

impl StaticModel {
    /// The model with exactly these frequencies.
    ///
    /// # Errors
    ///
    /// If they are all zero, or their sum does not fit a `u32`.
    pub fn new(frequencies: &[u32]) -> Result<Self, Error> {
        let sum: u64 = frequencies.iter().copied().map(u64::from).sum();
        let total = u32::try_from(sum).map_err(|_| Error::TotalTooLarge)?;
        if total == 0 {
            return Err(Error::NoSymbols);
        }
        let mut end = 0;
        let intervals = frequencies.iter().map(|&size| {
            end += size;
            (end - size, size)
        });
        Ok(Self {
            intervals: intervals.collect(),
            total,
            lookup: Vec::new(),
        })
    }

    /// The model closest to `counts` with a total of `1 << precision`.
    ///
    /// # Errors
    ///
    /// As [`normalize`].
    pub fn from_counts<C: Copy + Into<u64>>(counts: &[C], precision: u32) -> Result<Self, Error> {
        Self::new(&normalize(counts, precision)?)
    }

    /// Adds a table that turns [`find`](Model::find), which decoders call, from a
    /// binary search into one look-up. It takes two bytes for each unit of the
    /// total, and is left out if the total or the alphabet is above 65,536.
    #[must_use]
    pub fn with_lookup(mut self) -> Self {
        if self.lookup.is_empty() && self.total <= MAX_LOOKUP && self.intervals.len() <= 1 << 16 {
            self.lookup.reserve_exact(self.total as usize);
            for (symbol, &(start, size)) in self.intervals.iter().enumerate() {
                self.lookup.resize((start + size) as usize, symbol as u16);
            }
        }
        self
    }

    /// The frequency of each symbol.
    pub fn frequencies(&self) -> impl ExactSizeIterator<Item = u32> {
        self.intervals.iter().map(|&(_, size)| size)
    }

    #[cold]
    fn search(&self, point: u32) -> usize {
        self.intervals
            .partition_point(|&(start, size)| start + size <= point)
    }
}

impl Model for StaticModel {
    #[inline(always)]
    fn total(&self) -> u32 {
        self.total
    }

    #[inline(always)]
    fn interval(&self, symbol: usize) -> Option<Range<u32>> {
        let &(start, size) = self.intervals.get(symbol)?;
        (size > 0).then_some(start..start + size)
    }

    #[inline(always)]
    fn find(&self, point: u32) -> (usize, Range<u32>) {
        let symbol = match self.lookup.get(point as usize) {
            Some(&symbol) => usize::from(symbol),
            None => self.search(point),
        };
        let (start, size) = self.intervals[symbol];
        (symbol, start..start + size)
    }
}

/// Lets several coders share one model.
impl Model for &StaticModel {
    #[inline(always)]
    fn total(&self) -> u32 {
        (**self).total()
    }

    #[inline(always)]
    fn interval(&self, symbol: usize) -> Option<Range<u32>> {
        (**self).interval(symbol)
    }

    #[inline(always)]
    fn find(&self, point: u32) -> (usize, Range<u32>) {
        (**self).find(point)
    }
}
