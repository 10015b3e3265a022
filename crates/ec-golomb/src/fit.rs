//! Choosing a parameter.

use alloc::vec::Vec;

use crate::{Code, Error, ExpGolomb, Golomb, Limits, Polarity, Rice, Unary, Value, runs};

/// `-ln(q)` for the geometric source `P(n) = (1 - q) q^n` with this mean.
fn decay(mean: f64) -> Result<f64, Error> {
    if !(mean.is_finite() && mean >= 0.0) {
        return Err(Error::InvalidParameter(
            "the mean must be a finite number, not below 0",
        ));
    }
    Ok(libm::log1p(1.0 / mean.abs()))
}

impl Golomb {
    /// The best code for a geometric source on 0, 1, 2, ... with this mean. If
    /// each value is `q` times as likely as the one before, the mean is `q / (1 - q)`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `mean` is negative or not finite.
    pub fn for_geometric(mean: f64) -> Result<Self, Error> {
        // Gallager and Van Voorhis (1975): the least m with q^m + q^(m+1) <= 1, which is m >= ln(1
        // + q) / -ln(q), for q = mean / (mean + 1).
        let m = libm::ceil(libm::log1p(mean / (mean + 1.0)) / decay(mean)?);
        Self::new((m as u64).max(1))
    }

    /// The code that takes the fewest bits for `values`, within the default limits.
    ///
    /// It tries the divisors within a factor of 4 of the best Rice code's: each
    /// one up to 256, and 128 an octave above that.
    pub fn for_sample<T: Value>(values: &[T]) -> Self {
        let mut sorted: Vec<u64> = values.iter().map(|&value| value.into()).collect();
        sorted.sort_unstable();
        let counts: Vec<_> = runs(&sorted).collect();
        let cost = |code: &Self| {
            let bits = counts.iter().map(|&(&value, count)| {
                Some(u128::from(code.codeword(value).ok()?.bit_len()) * count as u128)
            });
            bits.sum::<Option<u128>>().unwrap_or(u128::MAX)
        };
        let centre = 1_u64 << Rice::for_sample(values).k;
        let next = |&m: &u64| m.checked_add(1 << m.ilog2().saturating_sub(7));
        core::iter::successors(Some(centre.div_ceil(4)), next)
            .take_while(|&m| m / 4 < centre)
            .filter_map(|m| Self::new(m).ok())
            .min_by_key(cost)
            .expect("the Rice code's divisor is a candidate")
    }
}

impl Rice {
    /// The best Rice code for a geometric source on 0, 1, 2, ... with this mean.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `mean` is negative or not finite.
    pub fn for_geometric(mean: f64) -> Result<Self, Error> {
        // With t = q^(2^k), the mean quotient is t / (1 - t). One more remainder bit squares t,
        // which saves t / (1 - t^2) bits of it. That is more than 1 while t is above 1 / golden
        // ratio.
        const LN_GOLDEN_RATIO: f64 = 0.481_211_825_059_603_4;
        let k = libm::ceil(libm::log2(LN_GOLDEN_RATIO / decay(mean)?));
        Self::new((k as u32).min(63))
    }

    /// The Rice code that takes the fewest bits for `values`, within the default limits.
    pub fn for_sample<T: Value>(values: &[T]) -> Self {
        let values = || values.iter().map(|&value| value.into());
        let largest = values().max().unwrap_or(0);
        // Raising k costs a bit a value and saves half of each run, rounded up.
        // The saving only shrinks, so the first k where it does not pay is the best.
        let should_rise = |k: u32| {
            largest >> k > Limits::DEFAULT.max_run
                || values().map(|value| (value >> k).div_ceil(2)).sum::<u64>()
                    > values().len() as u64
        };
        let k = (0..63).find(|&k| !should_rise(k)).unwrap_or(63);
        Self {
            quotient: Unary::new(Polarity::Zeros),
            k,
        }
    }
}

impl ExpGolomb {
    /// The order that takes the fewest bits for `values`.
    pub fn for_sample<T: Value>(values: &[T]) -> Self {
        let values = || values.iter().map(|&value| value.into());
        let width = (values().max().unwrap_or(0) | 1).ilog2() + 1;
        let cost = |&k: &u32| {
            let bit_len = |value| 2 * (u128::from(value) + (1 << k)).ilog2() + 1 - k;
            values()
                .map(|value: u64| u64::from(bit_len(value)))
                .sum::<u64>()
        };
        Self {
            k: (0..=width.min(63)).min_by_key(cost).unwrap_or(0),
        }
    }
}
