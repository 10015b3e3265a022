//! The distribution that the network's outputs describe, and its gradient.
//!
//! A coefficient is a logistic variable, or a mixture of them, rounded to an
//! integer. Powers are of two throughout: a part's cumulative distribution is
//! `1 / (1 + 2^((mean - x) / scale))`.

use super::design::Design;
use super::lanes::{Floats, Isa};
use super::predictors::LINEAR;

pub(super) const MAX_PARTS: usize = 3;
pub(super) const LEAST_LOG_SCALE: f32 = -4.75;
const GREATEST_LOG_SCALE: f32 = 12.0;
/// How far the edges of the zero bin can move, either way.
const DEAD_ZONE_RANGE: f32 = 0.4375;

/// The output that says whether the block has ended.
pub(super) const END_OUTPUT: usize = 0;

#[derive(Clone, Copy)]
pub(super) struct Part<S: Isa> {
    pub(super) mean: Floats<S>,
    pub(super) log_scale: Floats<S>,
    pub(super) inverse_scale: Floats<S>,
    pub(super) share: Floats<S>,
}

pub(super) struct Distribution<S: Isa> {
    parts: [Part<S>; MAX_PARTS],
    count: usize,
    /// How much wider than 1 the zero bin is on each side: some encoders round towards zero.
    pub(super) dead_zone: Floats<S>,
    /// Averages over the parts.
    pub(super) mean: Floats<S>,
    pub(super) log_scale: Floats<S>,
}

/// Rounds to a multiple of 2^-14, so that no product further on is subnormal, which is slow.
#[inline(always)]
fn coarse<S: Isa>(gradient: Floats<S>, limit: f32) -> Floats<S> {
    (gradient.clamp(-limit, limit) + 768.0) - 768.0
}

impl<S: Isa> Distribution<S> {
    pub(super) fn new(isa: S, design: &Design) -> Self {
        let (zero, one) = (Floats::zero(isa), Floats::splat(isa, 1.0));
        let part = Part {
            mean: zero,
            log_scale: zero,
            inverse_scale: one,
            share: one,
        };
        Self {
            parts: [part; MAX_PARTS],
            count: design.parts,
            dead_zone: zero,
            mean: zero,
            log_scale: zero,
        }
    }

    #[inline(always)]
    pub(super) fn parts(&self) -> &[Part<S>] {
        &self.parts[..self.count]
    }

    #[inline(always)]
    pub(super) fn set(
        &mut self,
        outputs: &[Floats<S>],
        predictions: &[Floats<S>],
        base: Floats<S>,
    ) {
        let each = 1 + predictions.len();
        for (index, part) in self.parts[..self.count].iter_mut().enumerate() {
            let outputs = &outputs[1 + index * each..][..each];
            let mut mean = base;
            for (&gate, &prediction) in outputs[1..].iter().zip(predictions) {
                mean += gate * prediction;
            }
            part.mean = mean.clamp(-32768.0, 32767.0);
            part.log_scale = outputs[0].clamp(LEAST_LOG_SCALE, GREATEST_LOG_SCALE);
        }
        (self.mean, self.log_scale) = (self.parts[0].mean, self.parts[0].log_scale);
        if self.count > 1 {
            self.mix(&outputs[1 + self.count * each..]);
        }
    }

    #[inline(always)]
    fn mix(&mut self, outputs: &[Floats<S>]) {
        let zero = Floats::zero(self.mean.isa());
        self.dead_zone = (outputs[0].sigmoid() - 0.5) * (2.0 * DEAD_ZONE_RANGE);
        let mut total = zero;
        for (part, logit) in self.parts[..self.count].iter_mut().zip(&outputs[1..]) {
            part.share = logit.clamp(-12.0, 12.0).exp2();
            total += part.share;
        }
        (self.mean, self.log_scale) = (zero, zero);
        for part in &mut self.parts[..self.count] {
            part.share = part.share / total;
            part.inverse_scale = (zero - part.log_scale).exp2();
            self.mean += part.mean * part.share;
            self.log_scale += part.log_scale * part.share;
        }
        self.log_scale = self.log_scale.at_least(LEAST_LOG_SCALE);
    }

    /// Writes the gradient of the values' log probability with respect to every
    /// output but the first, and returns it with respect to the linear predictions.
    /// It is zero in the lanes where `weight` is.
    #[inline(always)]
    pub(super) fn gradient(
        &self,
        (values, weight): (Floats<S>, Floats<S>),
        predictions: &[Floats<S>],
        outputs: &[Floats<S>],
        gradients: &mut [Floats<S>],
    ) -> [Floats<S>; LINEAR] {
        let zero = Floats::zero(values.isa());
        let (lower, upper) = (zero_bin_side(values - 0.5), zero_bin_side(values + 0.5));
        let edges = [lower * self.dead_zone - 0.5, upper * self.dead_zone + 0.5];
        let mut bins = [Bin {
            probability: zero,
            by_mean: zero,
            by_scale: zero,
            by_edges: [zero; 2],
        }; MAX_PARTS];
        let mut total = zero + 1e-12;
        for (bin, part) in bins.iter_mut().zip(self.parts()) {
            *bin = Bin::new(part, values, edges);
            total += bin.probability * part.share;
        }

        let (each, scale) = (1 + predictions.len(), weight / total);
        let (mut by_linear, mut by_dead_zone) = ([zero; LINEAR], zero);
        for (index, (bin, part)) in bins.iter().zip(self.parts()).enumerate() {
            let (first, scale) = (1 + index * each, scale * part.share);
            gradients[first] = coarse(bin.by_scale * scale, 6.0);
            let by_mean = bin.by_mean * scale;
            for (gradient, &prediction) in gradients[first + 1..].iter_mut().zip(predictions) {
                *gradient = coarse(by_mean * prediction, 6.0);
            }
            for prediction in 0..LINEAR {
                by_linear[prediction] += by_mean * outputs[first + 1 + prediction];
            }
            if self.count > 1 {
                by_dead_zone += (bin.by_edges[0] * lower + bin.by_edges[1] * upper) * scale;
                gradients[2 + self.count * each + index] =
                    coarse(bin.probability * scale - part.share * weight, 1.0);
            }
        }
        if self.count > 1 {
            let room = zero + DEAD_ZONE_RANGE * DEAD_ZONE_RANGE - self.dead_zone * self.dead_zone;
            gradients[1 + self.count * each] =
                coarse(by_dead_zone * room * (0.35 / DEAD_ZONE_RANGE), 6.0);
        }
        by_linear
    }
}

/// The gradient of the end flag's log probability, in the lanes where `weight` is 1.
#[inline(always)]
pub(super) fn end_gradient<S: Isa>(
    probability: Floats<S>,
    ended: Floats<S>,
    weight: Floats<S>,
) -> Floats<S> {
    coarse((ended - probability) * weight, 1.0)
}

/// 1 at the upper edge of the zero bin, -1 at its lower edge, and 0 at any other edge.
#[inline(always)]
pub(super) fn zero_bin_side<S: Isa>(edge: Floats<S>) -> Floats<S> {
    (edge * 2.0).only((edge.abs() - 1.0).bits().below(0))
}

/// One part's probability of a value, and its derivatives over `ln 2`.
#[derive(Clone, Copy)]
struct Bin<S: Isa> {
    probability: Floats<S>,
    by_mean: Floats<S>,
    by_scale: Floats<S>,
    by_edges: [Floats<S>; 2],
}

impl<S: Isa> Bin<S> {
    /// `edges` are relative to the value.
    #[inline(always)]
    fn new(part: &Part<S>, value: Floats<S>, edges: [Floats<S>; 2]) -> Self {
        let zero = Floats::zero(value.isa());
        let inverse = (zero - part.log_scale).exp2();
        // An outlier is pulled in, so that it still has a gradient.
        let distance = (value - part.mean) * inverse;
        let excess = (distance.abs() - (inverse * 0.5 + 14.0)).at_least(0.0);
        let distance = distance - excess.times_sign_of(distance);
        let (lower, upper) = (distance + edges[0] * inverse, distance + edges[1] * inverse);
        // Mirrored into the left tail, where floats are precise.
        let at_lower = (zero - lower.times_sign_of(distance)).sigmoid();
        let at_upper = (zero - upper.times_sign_of(distance)).sigmoid();
        let (lower_density, upper_density) = (
            at_lower - at_lower * at_lower,
            at_upper - at_upper * at_upper,
        );
        Self {
            probability: (at_upper - at_lower).abs(),
            by_mean: (lower_density - upper_density) * inverse,
            by_scale: (lower * lower_density - upper * upper_density) * std::f32::consts::LN_2,
            by_edges: [zero - lower_density * inverse, upper_density * inverse],
        }
    }
}
