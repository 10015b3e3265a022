//! Scaling counts to a total that is a power of two.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};

use crate::Error;

/// The largest `precision` that [`normalize`] accepts.
const MAX_PRECISION: u32 = 31;

/// Scales `counts` to frequencies that sum to exactly `1 << precision`.
///
/// A symbol that occurs keeps a frequency of at least 1, and one that does not gets 0.
/// Rounding follows Webster's method, which is within a hair of the least coded size.
/// Only integers are used, so every platform gives the same result.
///
/// ```
/// assert_eq!(ec_models::normalize(&[1000u32, 0, 1, 330], 4)?, [11, 0, 1, 4]);
/// # Ok::<(), ec_models::Error>(())
/// ```
///
/// # Errors
///
/// If all counts are zero, `precision` is above 31, or more than
/// `1 << precision` symbols occur.
#[doc(
    alias = "Webster",
    alias = "Sainte-Lague",
    alias = "quantize frequencies"
)]
pub fn normalize<C: Copy + Into<u64>>(counts: &[C], precision: u32) -> Result<Vec<u32>, Error> {
    if precision > MAX_PRECISION {
        return Err(Error::PrecisionTooHigh { precision });
    }
    let counts = || counts.iter().map(|&count| count.into());
    let target = 1u64 << precision;
    let symbols = counts().filter(|&count| count > 0).count();
    if symbols == 0 {
        return Err(Error::NoSymbols);
    }
    if symbols as u64 > target {
        return Err(Error::PrecisionTooLow { symbols, precision });
    }

    let total: u128 = counts().map(u128::from).sum();
    let mut frequencies: Vec<u32> = counts()
        .map(|count| {
            let rounded = ((u128::from(count) << precision) + total / 2) / total;
            (rounded as u32).max(u32::from(count > 0))
        })
        .collect();
    let sum: u64 = frequencies.iter().copied().map(u64::from).sum();
    match sum.cmp(&target) {
        Ordering::Less => hand_out(counts(), &mut frequencies, target - sum),
        Ordering::Greater => take_back(counts(), &mut frequencies, sum - target),
        Ordering::Equal => {}
    }
    Ok(frequencies)
}

/// Raises, `units` times, the frequency that saves the most bits.
fn hand_out(counts: impl Iterator<Item = u64>, frequencies: &mut [u32], units: u64) {
    let mut steps: BinaryHeap<Step> = Step::all(counts, frequencies).collect();
    for _ in 0..units {
        if let Some(mut best) = steps.peek_mut() {
            best.from += 1;
            frequencies[best.symbol] += 1;
        }
    }
}

/// Lowers, `units` times, the frequency above 1 that costs the fewest bits.
fn take_back(counts: impl Iterator<Item = u64>, frequencies: &mut [u32], units: u64) {
    let mut steps: BinaryHeap<_> = Step::all(counts, frequencies)
        .filter_map(Step::below)
        .map(Reverse)
        .collect();
    for _ in 0..units {
        if let Some(Reverse(cheapest)) = steps.pop() {
            frequencies[cheapest.symbol] -= 1;
            steps.extend(cheapest.below().map(Reverse));
        }
    }
}

/// The step of one frequency between `from` and `from + 1`, ordered by what it saves:
/// `count * ln(1 + 1 / from)`, which is close to `count / (from + 1/2)`.
#[derive(PartialEq, Eq)]
struct Step {
    count: u64,
    from: u32,
    symbol: usize,
}

impl Step {
    fn all(counts: impl Iterator<Item = u64>, frequencies: &[u32]) -> impl Iterator<Item = Self> {
        let steps = counts.zip(frequencies).enumerate();
        steps.filter_map(|(symbol, (count, &from))| {
            (count > 0).then_some(Self {
                count,
                from,
                symbol,
            })
        })
    }

    fn below(self) -> Option<Self> {
        (self.from > 1).then(|| Self {
            from: self.from - 1,
            ..self
        })
    }
}

impl Ord for Step {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| u128::from(a.count) * (2 * u128::from(b.from) + 1);
        let by_saving = cross(self, other).cmp(&cross(other, self));
        by_saving.then(other.symbol.cmp(&self.symbol))
    }
}

impl PartialOrd for Step {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
