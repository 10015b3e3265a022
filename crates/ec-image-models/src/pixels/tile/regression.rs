//! Weighted least squares in integers, learnt a block of samples at a time.
//!
//! Working on blocks turns the costly part, the products of every pair of features, into dot
//! products that compile to vector code. The equations are never solved outright: each call makes
//! one Gauss-Seidel sweep from the previous weights, which the slowly changing sums keep close.

use core::hint::black_box;

use super::lanes::Lanes;

/// Weights are in units of `2^-WEIGHT_BITS`.
pub(super) const WEIGHT_BITS: u32 = 12;

const MAX_WEIGHT: i64 = 4 << WEIGHT_BITS;

/// Holds back a weight that the sums say little about, and keeps the divisor above 0. It is tuned.
const DAMPING: i64 = 1 << 15;

/// The largest normalised value. The squares of 256 of them still fit an `i32`.
const MAX_NORMALIZED: i32 = 2047;

/// The normal equations: sums of products of `K` features with each other and with the target.
#[derive(Clone)]
pub(super) struct Moments<const K: usize> {
    features: [[i64; K]; K],
    target: [i64; K],
}

impl<const K: usize> Moments<K> {
    pub(super) const ZERO: Self = Self {
        features: [[0; K]; K],
        target: [0; K],
    };

    /// The sums over one block, with each sample multiplied by its `gain / 1024`.
    #[inline(always)]
    pub(super) fn measure<const B: usize>(
        &mut self,
        features: &[[i32; B]; K],
        target: &[i32; B],
        gains: &[i32; B],
    ) {
        let mut scaled = [Lanes::new(|_| 0); K];
        for (scaled, feature) in scaled.iter_mut().zip(features) {
            *scaled = normalize(feature, gains);
        }
        let target = normalize(target, gains);
        for i in 0..K {
            self.target[i] = dot(&scaled[i], &target);
            for j in 0..=i {
                // One at a time: vectors across this loop would need gathers.
                let sum = dot(&scaled[i], black_box(&scaled[j]));
                (self.features[i][j], self.features[j][i]) = (sum, sum);
            }
        }
    }

    /// Forgets `2^-rate` of the sums and adds `new`.
    #[inline(always)]
    pub(super) fn absorb(&mut self, new: &Self, rate: u32) {
        let old = self.features.as_flattened_mut().iter_mut();
        for (old, new) in old.zip(new.features.as_flattened()) {
            *old += new - (*old >> rate);
        }
        for (old, new) in self.target.iter_mut().zip(&new.target) {
            *old += new - (*old >> rate);
        }
    }

    /// Becomes the sum of three neighbouring blocks, with the middle one counted twice.
    #[inline(always)]
    pub(super) fn blend(&mut self, [left, middle, right]: [&Self; 3]) {
        let sides = left
            .features
            .as_flattened()
            .iter()
            .zip(right.features.as_flattened());
        let sums = self
            .features
            .as_flattened_mut()
            .iter_mut()
            .zip(middle.features.as_flattened());
        for ((sum, middle), (left, right)) in sums.zip(sides) {
            *sum = left + 2 * middle + right;
        }
        self.target = *Lanes::new(|i| left.target[i] + 2 * middle.target[i] + right.target[i]);
    }

    /// Improves each weight in turn, and keeps it at or above `floor`.
    #[inline(always)]
    pub(super) fn sweep(&self, weights: &mut [i32; K], floor: i32) {
        for i in 0..K {
            let row = &self.features[i];
            let fitted: i64 = (0..K).map(|j| row[j] * i64::from(weights[j])).sum();
            let shortfall = (self.target[i] << WEIGHT_BITS) - fitted;
            let step = shortfall / (row[i] + DAMPING);
            weights[i] = (i64::from(weights[i]) + step).clamp(floor.into(), MAX_WEIGHT) as i32;
        }
    }
}

#[inline(always)]
fn normalize<const B: usize>(values: &[i32; B], gains: &[i32; B]) -> Lanes<i16, B> {
    Lanes::new(
        #[inline(always)]
        |x| {
            (values[x].wrapping_mul(gains[x]).wrapping_add(512) >> 10)
                .clamp(-MAX_NORMALIZED, MAX_NORMALIZED) as i16
        },
    )
}

#[inline(always)]
fn dot<const B: usize>(a: &[i16; B], b: &[i16; B]) -> i64 {
    let pair =
        |x: usize| i32::from(a[x]) * i32::from(b[x]) + i32::from(a[x + 1]) * i32::from(b[x + 1]);
    let sums = Lanes::<i32, 16>::new(
        #[inline(always)]
        |lane| (0..B / 32).map(|step| pair(32 * step + 2 * lane)).sum(),
    );
    sums.iter().sum::<i32>().into()
}

/// Adds to `sums` each feature times its weight, modulo 2^32.
#[inline(always)]
pub(super) fn add_weighted<const B: usize>(
    sums: &mut [i32; B],
    features: &[[i32; B]],
    weights: &[i32],
) {
    for (feature, &weight) in features.iter().zip(weights) {
        for x in 0..B {
            sums[x] = sums[x].wrapping_add(feature[x].wrapping_mul(weight));
        }
    }
}
