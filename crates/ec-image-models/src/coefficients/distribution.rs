//! The distribution that the network's outputs describe.
//!
//! The plain twin of [`Distribution::new`] is the end of `Pass::predict` in
//! `src/coefficients/plain/`. The only difference is that here each lane has a block.
//!
//! A coefficient is a continuous variable rounded to an integer. At `z` scales
//! from its mean, the odds against lying further out are
//!
//! ```text
//! (1 + z/8 + shape z^2)^8
//! ```
//!
//! With a shape of 1/128 the bracket starts as the series of `e^(z/8)` does, so the odds are close
//! to `e^z`, a logistic distribution. Less gives heavy tails and more a nearly normal one. Unlike
//! an exponential it is cheap, square roots invert it, and rounding cannot make it fall, so that
//! the intervals of two values never overlap. A design without a shape takes a Laplace
//! distribution, which needs no division.

use ec_simd::{Floats, Ints, Width};

use super::design::Design;

pub(super) const MAX_PARTS: usize = 2;
/// The bounds of a scale's logarithm: from 1/32 of a quantiser step to 2,048 steps.
const LOG_SCALES: (f32, f32) = (-5.0, 11.0);

/// An output that stands for `offset + gain * output`, kept within bounds.
#[derive(Clone, Copy)]
pub(super) struct Bounded {
    offset: f32,
    pub(super) gain: f32,
    bounds: (f32, f32),
}

impl Bounded {
    #[inline(always)]
    pub(super) fn unbounded<S: Width>(self, output: Floats<S>) -> Floats<S> {
        output * self.gain + self.offset
    }

    #[inline(always)]
    fn of<S: Width>(self, output: Floats<S>) -> Floats<S> {
        self.unbounded(output).clamp(self.bounds.0, self.bounds.1)
    }
}

/// It stays within 7/16, short of the half at which the zero bin would close.
pub(super) const DEAD_ZONE: Bounded = Bounded {
    offset: 0.0,
    gain: 0.125,
    bounds: (-0.4375, 0.4375),
};
/// An output of 0 gives the logistic shape.
pub(super) const SHAPE: Bounded = Bounded {
    offset: 1.0 / 128.0,
    gain: 1.0 / 64.0,
    bounds: (0.0, 0.125),
};

/// One distribution of a mixture.
#[derive(Clone, Copy)]
pub(super) struct Part<S: Width> {
    pub(super) mean: Floats<S>,
    pub(super) inverse_scale: Floats<S>,
    pub(super) share: Floats<S>,
}

#[derive(Clone, Copy)]
pub(super) struct Distribution<S: Width> {
    /// The probability that the block has ended, where it may have.
    pub(super) end: Floats<S>,
    pub(super) parts: [Part<S>; MAX_PARTS],
    /// How much wider than 1 the zero bin is on each side: some encoders round towards zero.
    pub(super) dead_zone: Floats<S>,
    pub(super) shape: Floats<S>,
    pub(super) mean: Floats<S>,
}

impl<S: Width> Distribution<S> {
    #[inline(always)]
    pub(super) fn new(
        design: &Design,
        outputs: &[Floats<S>],
        predictions: &[Floats<S>],
        base: Floats<S>,
    ) -> Self {
        let (zero, one) = (Floats::zero(base.isa()), Floats::splat(base.isa(), 1.0));
        let mut parts = [Part {
            mean: zero,
            inverse_scale: one,
            share: one,
        }; MAX_PARTS];
        for index in 0..design.parts {
            let first = design.scale_output(index);
            let mut mean = base;
            for prediction in 0..design.predictions {
                mean += outputs[first + 1 + prediction] * predictions[prediction];
            }
            parts[index].mean = mean.clamp(-32768.0, 32767.0);
            parts[index].inverse_scale =
                (zero - outputs[first].clamp(LOG_SCALES.0, LOG_SCALES.1)).rough_exp2();
        }
        let mut mean = parts[0].mean;
        if design.parts > 1 {
            let mut total = zero;
            for index in 0..design.parts {
                parts[index].share = outputs[design.share_output(index)]
                    .clamp(-12.0, 12.0)
                    .rough_exp2();
                total += parts[index].share;
            }
            mean = zero;
            for part in &mut parts[..design.parts] {
                part.share = part.share / total;
                mean += part.mean * part.share;
            }
        }
        let (dead_zone, shape) = match design.shape_outputs() {
            Some((dead_zone, shape)) => {
                (DEAD_ZONE.of(outputs[dead_zone]), SHAPE.of(outputs[shape]))
            }
            None => (zero, zero),
        };
        let end = outputs[Design::END_OUTPUT].clamp(-13.0, 9.0);
        let end = if design.shaped {
            let odds = end.rough_exp2();
            odds / (odds + 1.0)
        } else {
            from_tail(end, laplace_tail(end.abs()))
        };
        Self {
            end,
            parts,
            dead_zone,
            shape,
            mean,
        }
    }

    /// Copies as much of `other` as `design` uses.
    #[inline(always)]
    pub(super) fn keep(&mut self, design: &Design, other: &Self) {
        (self.end, self.mean) = (other.end, other.mean);
        self.parts[..design.parts].copy_from_slice(&other.parts[..design.parts]);
        if design.shaped {
            (self.dead_zone, self.shape) = (other.dead_zone, other.shape);
        }
    }

    /// The probability of a value below `value`.
    #[inline(always)]
    pub(super) fn below(&self, design: &Design, value: Floats<S>) -> Floats<S> {
        let mut edge = value - 0.5;
        if design.shaped {
            edge += zero_bin_side(edge) * self.dead_zone;
        }
        if design.parts == 1 {
            return self.cumulative(design, (edge - self.mean) * self.parts[0].inverse_scale);
        }
        let mut sum = Floats::zero(value.isa());
        for part in &self.parts[..design.parts] {
            sum += self.cumulative(design, (edge - part.mean) * part.inverse_scale) * part.share;
        }
        sum
    }

    /// The eighth root of the odds, at a `distance` that is not negative.
    #[inline(always)]
    pub(super) fn root_of_odds(&self, distance: Floats<S>) -> Floats<S> {
        (self.shape * distance + 0.125) * distance + 1.0
    }

    #[inline(always)]
    pub(super) fn cumulative(&self, design: &Design, z: Floats<S>) -> Floats<S> {
        let distance = z.abs().at_most(100.0);
        if !design.shaped {
            return from_tail(z, laplace_tail(distance));
        }
        let odds = self.root_of_odds(distance).squared().squared().squared();
        from_tail(z, Floats::splat(z.isa(), 1.0) / (odds + 1.0))
    }

    /// For a single part: the value that holds the point with `below` of a `total`
    /// probability below it. Rounding errors can make it miss, so it is only a guess.
    #[inline(always)]
    pub(super) fn quantile(
        &self,
        design: &Design,
        below: Floats<S>,
        total: Floats<S>,
    ) -> Floats<S> {
        let (side, inverse_scale) = (below - total * 0.5, self.parts[0].inverse_scale);
        let tail = (total * 0.5 - side.abs()).abs();
        let point = if design.shaped {
            // Three square roots undo the eighth power. Then `shape d^2 + d/8 = rise` is solved in
            // the form that still holds for a shape of 0.
            let rise = ((total - tail) / tail).abs().sqrt().sqrt().sqrt() - 1.0;
            let distance =
                rise / (((self.shape * rise + 1.0 / 256.0).sqrt() + 1.0 / 16.0) * inverse_scale);
            let point = self.mean + distance.times_sign_of(side);
            point
                - self
                    .dead_zone
                    .times_sign_of(point)
                    .only(is_inside_one(point))
        } else {
            let scale = Floats::splat(side.isa(), 1.0) / inverse_scale;
            let share = tail * (Floats::splat(side.isa(), 2.0) / total);
            self.mean - share.rough_log2() * scale.times_sign_of(side)
        };
        point.round()
    }
}

/// `2^-distance / 2`, roughly.
#[inline(always)]
fn laplace_tail<S: Width>(distance: Floats<S>) -> Floats<S> {
    (distance * -1.0).rough_exp2() * 0.5
}

/// The cumulative probability at `z`, given the probability further out.
#[inline(always)]
fn from_tail<S: Width>(z: Floats<S>, tail: Floats<S>) -> Floats<S> {
    z.bits()
        .below(0)
        .select(tail, Floats::splat(z.isa(), 1.0) - tail)
}

#[inline(always)]
fn is_inside_one<S: Width>(point: Floats<S>) -> Ints<S> {
    point.abs().bits().below(1.0_f32.to_bits() as i32)
}

/// 1 at the upper edge of the zero bin, -1 at its lower edge, and 0 at any other edge.
#[inline(always)]
pub(super) fn zero_bin_side<S: Width>(edge: Floats<S>) -> Floats<S> {
    (edge + edge).only(is_inside_one(edge))
}
