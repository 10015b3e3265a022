//! Adaptive tables that correct a single logistic to the picture's real shapes.

use super::distribution::{Distribution, LEAST_LOG_SCALE};
use super::geometry::{Class, Position};
use super::lanes::{Floats, Ints, Isa};

pub(super) const BUCKETS_PER_OCTAVE: usize = 4;
/// Five octaves without raw bits, then the octaves with one, and with more.
pub(super) const SCALE_BUCKETS: usize = 7 * BUCKETS_PER_OCTAVE;
/// Six for a mean that rounds to zero, six for the fraction of any other.
pub(super) const MEAN_BUCKETS: usize = 12;
/// For DC, for luma and for chroma.
pub(super) const TABLES: usize = 3 * SCALE_BUCKETS * MEAN_BUCKETS;

/// A trained table counts for this many symbols, and none remembers more than the second number.
const PRIOR_SYMBOLS: f32 = 400.0;
const MEMORY_SYMBOLS: f32 = 3000.0;

/// Cumulative probabilities: lane `s` is the probability of a symbol below `s`.
pub(super) struct Tables<S: Isa> {
    pub(super) cumulative: Vec<Floats<S>>,
    rates: Vec<f32>,
    pub(super) least_rate: f32,
}

impl<S: Isa> Tables<S> {
    pub(super) fn new(cumulative: Vec<Floats<S>>) -> Self {
        let rates = vec![1.0 / PRIOR_SYMBOLS; cumulative.len()];
        Self {
            cumulative,
            rates,
            least_rate: 1.0 / MEMORY_SYMBOLS,
        }
    }

    /// Each lane's table.
    #[inline(always)]
    pub(super) fn choose(
        distribution: &Distribution<S>,
        shift: Ints<S>,
        class: Class,
        position: Position,
    ) -> Ints<S> {
        let kind = if position.zigzag() == 0 {
            0
        } else {
            1 + class as usize
        };
        let octaves =
            distribution.log_scale - LEAST_LOG_SCALE - (shift.float() - 2.0).at_least(0.0);
        let scale = (octaves * BUCKETS_PER_OCTAVE as f32)
            .at_most((SCALE_BUCKETS - 1) as f32)
            .truncate();
        let size = distribution.mean.abs();
        let rounded = size.round();
        let mean = rounded
            .bits()
            .above(0)
            .select((size - rounded) * 6.0 + 9.0, size * 11.99);
        (scale.float() * MEAN_BUCKETS as f32 + mean.at_most(11.5)).truncate()
            + (kind * SCALE_BUCKETS * MEAN_BUCKETS) as i32
    }

    #[inline(always)]
    pub(super) fn update(&mut self, table: usize, symbol: usize) {
        let (cumulative, rate) = (&mut self.cumulative[table], &mut self.rates[table]);
        let isa = cumulative.isa();
        // Never quite zero, so that an unused symbol does not decay into subnormals.
        let target = Ints::indices(isa)
            .above(symbol as i32)
            .select(Floats::splat(isa, 1.0), Floats::splat(isa, 1e-9));
        *cumulative += (target - *cumulative) * *rate;
        // From 1/n to about 1/(n + 1).
        let next = *rate - *rate * *rate;
        *rate = if next > self.least_rate {
            next
        } else {
            self.least_rate
        };
    }
}
