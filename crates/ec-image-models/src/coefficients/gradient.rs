//! The gradient of the log probability of what was coded, with respect to the network's outputs.
//!
//! The distribution is a mixture of *parts*. A value's *bin* is the stretch that rounds to it, and
//! its probability is the sum, over the parts, of the part's share times the rise of its cumulative
//! probability across the bin. A name `by_x` is a derivative with respect to `x`.

use std::f32::consts::LN_2;

use ec_simd::{Floats, Width};

use super::design::Design;
use super::distribution::{
    Bounded, DEAD_ZONE, Distribution, MAX_PARTS, Part, SHAPE, zero_bin_side,
};
use super::features::MAX_PREDICTIONS;
use super::symbols::Outcome;

/// Clips outliers, and rounds to a multiple of 2^-14 so that no product further
/// on is subnormal, which is slow. Floats from 512 to 1,024 are 2^-14 apart, so adding 768 rounds.
#[inline(always)]
fn tame<S: Width>(gradient: Floats<S>) -> Floats<S> {
    (gradient.clamp(-6.0, 6.0) + 768.0) - 768.0
}

/// A part's cumulative probability at one edge of a bin, and its derivatives.
#[derive(Clone, Copy)]
struct Edge<S: Width> {
    /// The edge's distance from the part's mean, in units of the part's scale.
    z: Floats<S>,
    cumulative: Floats<S>,
    by_z: Floats<S>,
    by_shape: Floats<S>,
}

impl<S: Width> Edge<S> {
    /// The cumulative probability is mirrored if `side` is positive: floats are precise near 0.
    #[inline(always)]
    fn new(design: &Design, distribution: &Distribution<S>, z: Floats<S>, side: Floats<S>) -> Self {
        let cumulative = distribution.cumulative(design, (z * -1.0).times_sign_of(side));
        let (by_z, by_shape) = if design.shaped {
            let by_root =
                (cumulative - cumulative * cumulative) * 8.0 / distribution.root_of_odds(z.abs());
            (
                by_root * (distribution.shape * z.abs() * 2.0 + 0.125),
                by_root * z * z.abs(),
            )
        } else {
            (
                distribution.cumulative(design, z.abs() * -1.0) * LN_2,
                Floats::zero(z.isa()),
            )
        };
        Self {
            z,
            cumulative,
            by_z,
            by_shape,
        }
    }

    /// The lower and upper edge of the bin of `value`; `offsets` are relative to it.
    #[inline(always)]
    fn pair(
        design: &Design,
        distribution: &Distribution<S>,
        part: &Part<S>,
        value: Floats<S>,
        offsets: [Floats<S>; 2],
    ) -> [Self; 2] {
        // An outlier is pulled in, so that it still has a gradient.
        let z = (value - part.mean) * part.inverse_scale;
        let z = z
            - (z.abs() - (part.inverse_scale * 0.5 + 16.0))
                .at_least(0.0)
                .times_sign_of(z);
        [
            Self::new(design, distribution, z + offsets[0] * part.inverse_scale, z),
            Self::new(design, distribution, z + offsets[1] * part.inverse_scale, z),
        ]
    }
}

/// The gradient at an output, plus a pull back into its bounds.
#[inline(always)]
fn bounded<S: Width>(
    rule: Bounded,
    output: Floats<S>,
    value: Floats<S>,
    gradient: Floats<S>,
    weight: Floats<S>,
) -> Floats<S> {
    tame(gradient * rule.gain + (value - rule.unbounded(output)) * weight * (0.25 / rule.gain))
}

impl<S: Width> Distribution<S> {
    /// Fills `gradients`, and returns the gradient with respect to the predictions.
    #[inline(always)]
    pub(super) fn gradient(
        &self,
        design: &Design,
        outcome: &Outcome<S>,
        predictions: &[Floats<S>],
        outputs: &[Floats<S>],
        gradients: &mut [Floats<S>],
    ) -> [Floats<S>; MAX_PREDICTIONS] {
        let (value, zero) = (outcome.values.float(), Floats::zero(self.mean.isa()));
        let weight = (zero + 1.0).only(outcome.coded);
        gradients[Design::END_OUTPUT] =
            tame(((zero + 1.0) - weight - self.end).only(outcome.asked) * LN_2);

        let sides = [zero_bin_side(value - 0.5), zero_bin_side(value + 0.5)];
        let offsets = [
            sides[0] * self.dead_zone - 0.5,
            sides[1] * self.dead_zone + 0.5,
        ];
        let mut bins = [Edge::pair(design, self, &self.parts[0], value, offsets); MAX_PARTS];
        let mut total = zero + 1e-20;
        for index in 0..design.parts {
            if index > 0 {
                bins[index] = Edge::pair(design, self, &self.parts[index], value, offsets);
            }
            total += (bins[index][1].cumulative - bins[index][0].cumulative).abs()
                * self.parts[index].share;
        }

        let (mut by_predictions, mut by_dead_zone, mut by_shape) =
            ([zero; MAX_PREDICTIONS], zero, zero);
        for index in 0..design.parts {
            let ([lower, upper], part, first) =
                (bins[index], self.parts[index], design.scale_output(index));
            let gain = weight * part.share / total;
            gradients[first] = tame((lower.z * lower.by_z - upper.z * upper.by_z) * gain * LN_2);
            let by_mean = (lower.by_z - upper.by_z) * part.inverse_scale * gain;
            for prediction in 0..design.predictions {
                gradients[first + 1 + prediction] = tame(by_mean * predictions[prediction]);
                by_predictions[prediction] += by_mean * outputs[first + 1 + prediction];
            }

            by_dead_zone +=
                (upper.by_z * sides[1] - lower.by_z * sides[0]) * part.inverse_scale * gain;
            by_shape += (upper.by_shape - lower.by_shape) * gain;
            if design.parts > 1 {
                // The fraction of the bin's probability that this part supplies.
                let responsibility = (upper.cumulative - lower.cumulative).abs() * gain;
                gradients[design.share_output(index)] =
                    tame((responsibility - part.share * weight) * LN_2);
            }
        }
        if let Some((dead_zone, shape)) = design.shape_outputs() {
            gradients[dead_zone] = bounded(
                DEAD_ZONE,
                outputs[dead_zone],
                self.dead_zone,
                by_dead_zone,
                weight,
            );
            gradients[shape] = bounded(SHAPE, outputs[shape], self.shape, by_shape, weight);
        }
        by_predictions
    }
}
