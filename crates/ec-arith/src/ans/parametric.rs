//! Continuous distributions, rounded to integers.
//!
//! `plain.rs` is the plain version. This one does the same float operations, in the same order, on
//! sixteen symbols at once.
//!
//! There are no tables. The encoder evaluates the distribution function at both edges of a symbol.
//! The decoder inverts it roughly to guess the symbol, and checks the guess as the encoder would.

use alloc::vec::Vec;

use ec_bits::{LsbWriter, MsbReader};
use ec_simd::{Floats, Ints, Isa, LANES, LaneSet, Simd};

use super::lanes::{self, ESCAPE, Intervals, Models, check_len, first_invalid, padded};
use crate::Error;

/// The shape of a distribution. A symbol has the probability that lies within 1/2 of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The scale is the standard deviation.
    #[doc(alias = "normal", alias = "QuantizedGaussian")]
    Gaussian,
    /// The density falls as `exp(-distance / scale)`.
    Laplace,
    /// The distribution function is `1 / (1 + exp(-distance / scale))`.
    Logistic,
}

impl Family {
    /// Appends the code of `symbols`, without their number or their parameters.
    ///
    /// # Errors
    ///
    /// If the slices differ in length, a mean is not finite or a scale is not above zero. The
    /// error names the index, and `output` is as it was.
    pub fn encode(
        self,
        symbols: &[i32],
        means: &[f32],
        scales: &[f32],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.encode_with(Simd::best(), symbols, means, scales, output)
    }

    /// [`encode`](Self::encode) on a chosen instruction set; all write the same bytes.
    ///
    /// # Errors
    ///
    /// As [`encode`](Self::encode).
    pub fn encode_with(
        self,
        simd: Simd,
        symbols: &[i32],
        means: &[f32],
        scales: &[f32],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        lanes::encode(
            simd,
            &Parameters::new(self, means, scales, symbols.len())?,
            symbols,
            output,
        );
        Ok(())
    }

    /// Fills `symbols` from `input`, which is exactly what [`encode`](Self::encode) appended. It
    /// allocates nothing.
    ///
    /// # Errors
    ///
    /// As [`encode`](Self::encode), and if `input` is cut short, damaged or was written under other
    /// parameters. There is no checksum, so some damage gives wrong symbols instead.
    pub fn decode(
        self,
        input: &[u8],
        means: &[f32],
        scales: &[f32],
        symbols: &mut [i32],
    ) -> Result<(), Error> {
        self.decode_with(Simd::best(), input, means, scales, symbols)
    }

    /// [`decode`](Self::decode) on a chosen instruction set; all give the same result.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn decode_with(
        self,
        simd: Simd,
        input: &[u8],
        means: &[f32],
        scales: &[f32],
        symbols: &mut [i32],
    ) -> Result<(), Error> {
        lanes::decode(
            simd,
            &Parameters::new(self, means, scales, symbols.len())?,
            input,
            symbols,
        )
    }

    /// The probability beyond `distance` scales, which is from 0 to 16. This is part of the format.
    ///
    /// Each family has a polynomial whose 16th power stands for an exponential. No coefficient is
    /// negative, so rounding cannot make the result rise, and no two intervals can overlap.
    #[inline(always)]
    fn tail<S: Isa>(self, distance: Floats<S>) -> Floats<S> {
        /// Abramowitz and Stegun 26.2.19.
        const GAUSSIAN: [f32; 6] = [
            5.383e-6,
            4.889_06e-5,
            3.800_36e-5,
            0.003_277_626_3,
            0.021_141_006,
            0.049_867_347,
        ];
        /// The Taylor series of `exp(x / 16)`: `1 / (n! * 16^n)`, for `n` from 6 down to 1.
        const EXPONENTIAL: [f32; 6] = [
            1.0 / 12_079_595_520.0,
            1.0 / 125_829_120.0,
            1.0 / 1_572_864.0,
            1.0 / 24_576.0,
            1.0 / 512.0,
            1.0 / 16.0,
        ];
        let (coefficients, numerator, addend) = match self {
            Self::Gaussian => (&GAUSSIAN, 0.5, 0.0),
            Self::Laplace => (&EXPONENTIAL, 0.5, 0.0),
            Self::Logistic => (&EXPONENTIAL, 1.0, 1.0),
        };
        let mut sum = distance * coefficients[0];
        for &coefficient in &coefficients[1..] {
            sum = (sum + coefficient) * distance;
        }
        let power = (sum + 1.0).squared().squared().squared().squared();
        Floats::splat(distance.isa(), numerator) / (power + addend)
    }

    /// The inverse of [`tail`](Self::tail), within a two-thousandth.
    #[inline(always)]
    fn distance<S: Isa>(self, tail: Floats<S>) -> Floats<S> {
        let one = Floats::splat(tail.isa(), 1.0);
        match self {
            Self::Gaussian => {
                // Abramowitz and Stegun 26.2.23.
                let square = logarithm(tail) * -2.0;
                let t = square.sqrt();
                let above = t * 0.802_853 + (square * 0.010_328 + 2.515_517);
                t - above / (t * (square * 0.001_308 + 1.432_788) + (square * 0.189_269 + 1.0))
            }
            Self::Laplace => logarithm(tail + tail) * -1.0,
            Self::Logistic => logarithm((one - tail) / tail),
        }
    }
}

/// The natural logarithm of a positive number, within 0.0001.
#[inline(always)]
fn logarithm<S: Isa>(value: Floats<S>) -> Floats<S> {
    // `value` is `near_one * 2^exponent`, with `near_one` between `sqrt(1/2)` and `sqrt(2)`.
    let exponent = (value.bits() - core::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let near_one = (value.bits() - (exponent << 23)).as_float_bits();
    // `ln(near_one) = 2r + (2/3)r^3 + (2/5)r^5 + ...` for this ratio `r`. As `r^2` is below 0.03,
    // raising 2/3 to 0.677 stands in for the later terms.
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    exponent.float() * core::f32::consts::LN_2 + ratio * (ratio.squared() * 0.677 + 2.0)
}

struct Parameters<'a> {
    family: Family,
    means: &'a [f32],
    scales: &'a [f32],
}

impl<'a> Parameters<'a> {
    fn new(family: Family, means: &'a [f32], scales: &'a [f32], len: usize) -> Result<Self, Error> {
        check_len("means", means.len(), len)?;
        check_len("scales", scales.len(), len)?;
        if let Some(index) = first_invalid(means, f32::is_finite) {
            return Err(Error::InvalidMean { index });
        }
        if let Some(index) = first_invalid(scales, |scale| scale > 0.0) {
            return Err(Error::InvalidScale { index });
        }
        Ok(Self {
            family,
            means,
            scales,
        })
    }

    #[inline(always)]
    fn step<S: Isa>(&self, isa: S, first: usize, len: usize) -> Step<S> {
        let mean = Floats::from_array(isa, padded(&self.means[first..][..len], 0.0));
        let scale = Floats::from_array(isa, padded(&self.scales[first..][..len], 1.0));
        // The least and the greatest float that fit an `i32`, and scales from 2^-20 to 2^31.
        let mean = mean.clamp(-2_147_483_648.0, 2_147_483_520.0);
        let scale = scale.clamp(1.0 / 1_048_576.0, 2_147_483_648.0);
        // A float's exponent field is `127 + floor(log2)`. A scale below 32 has a logarithm of at
        // most 4, and each more takes a raw bit.
        let (centre, excess) = (mean.truncate(), (scale.bits() >> 23) - (127 + 4));
        let raw_bits = excess & excess.above(0);
        // `2^-raw_bits`, made from its exponent field.
        let unit = ((Ints::splat(isa, 127) - raw_bits) << 23).as_float_bits();
        Step {
            family: self.family,
            centre,
            raw_bits,
            offset: ((mean - centre.float()) + 0.5) * unit,
            scale: scale * unit,
            inverse_scale: Floats::splat(isa, 1.0) / (scale * unit),
        }
    }
}

/// Sixteen distributions. What they model is a symbol's *bin*: its distance from `centre`, without
/// the low `raw_bits`. Those keep a scale below 32 bins, where there are slots enough for all.
struct Step<S: Isa> {
    family: Family,
    centre: Ints<S>,
    raw_bits: Ints<S>,
    /// In bins: where the mean lies, from the lower edge of bin 0.
    offset: Floats<S>,
    scale: Floats<S>,
    inverse_scale: Floats<S>,
}

impl<S: Isa> Step<S> {
    /// The first slot of `bin`.
    #[inline(always)]
    fn start(&self, bin: Floats<S>) -> Ints<S> {
        let z = (bin - self.offset) * self.inverse_scale;
        let tail = self.family.tail(z.abs().at_most(16.0));
        let below = (z.bits().below(0)).select(tail, Floats::splat(z.isa(), 1.0) - tail);
        (below * ESCAPE as f32 + 0.5).truncate()
    }

    #[inline(always)]
    fn intervals(&self, bin: Floats<S>) -> Intervals<S> {
        let start = self.start(bin);
        Intervals {
            start,
            size: self.start(bin + 1.0) - start,
        }
    }

    /// The bins that own `slots`, none of which is the escape.
    #[inline(always)]
    fn find(&self, slots: Ints<S>) -> (Floats<S>, Intervals<S>) {
        let (half, one) = (
            Floats::splat(slots.isa(), 0.5),
            Floats::splat(slots.isa(), 1.0),
        );
        // The probability below the middle of the slot, less 1/2: its sign is the side of the mean.
        let side = (slots.float() + 0.5) * (1.0 / ESCAPE as f32) - 0.5;
        let distance = self.family.distance(half - side.abs()).times_sign_of(side);
        let mut bin = (distance * self.scale + (self.offset - 0.5)).round();
        // This ends, as the bins' slots run from 0 to the escape without a gap. One step is rare.
        loop {
            let intervals = self.intervals(bin);
            let is_high = intervals.start.exceeds(slots);
            let is_low = (slots - intervals.start).exceeds(intervals.size - 1);
            if (is_high | is_low).lanes().is_empty() {
                return (bin, intervals);
            }
            ec_simd::cold_path();
            bin = bin + one.only(is_low) - one.only(is_high);
        }
    }
}

impl Models for Parameters<'_> {
    #[inline(always)]
    fn intervals<S: Isa>(
        &self,
        isa: S,
        first: usize,
        symbols: &[i32],
        extras: &mut LsbWriter,
    ) -> Intervals<S> {
        let step = self.step(isa, first, symbols.len());
        let distances = Ints::from_array(isa, padded(symbols, 0)) - step.centre;
        let has_raw_bits = step.raw_bits.above(0).lanes();
        let bins = if has_raw_bits.is_empty() {
            distances
        } else {
            distances >> step.raw_bits
        };
        let intervals = step.intervals(bins.float());
        let has_slots = intervals.size.above(0);
        if !has_raw_bits.is_empty() || has_slots.lanes().len() < LANES {
            for lane in (0..symbols.len()).rev() {
                extras.write_bits(distances.lane(lane) as u64, step.raw_bits.lane(lane) as u32);
                if has_slots.lane(lane) == 0 {
                    lanes::write_escaped(bins.lane(lane), extras);
                }
            }
        }
        intervals.or(has_slots, ESCAPE..ESCAPE + 1)
    }

    #[inline(always)]
    fn find<S: Isa>(
        &self,
        first: usize,
        slots: Ints<S>,
        symbols: &mut [i32],
        extras: &mut MsbReader,
    ) -> Result<Intervals<S>, Error> {
        let (step, has_slots) = (
            self.step(slots.isa(), first, symbols.len()),
            slots.below(ESCAPE),
        );
        let (bins, intervals) = step.find(slots & has_slots);
        let mut distances = bins.truncate();
        let with_extras: LaneSet = (step.raw_bits.above(0) | (has_slots ^ -1)).lanes();
        if !with_extras.is_empty() {
            let mut all = distances.to_array();
            for lane in with_extras {
                if has_slots.lane(lane) == 0 {
                    all[lane] = lanes::read_escaped(extras)?;
                }
                let raw_bits = step.raw_bits.lane(lane) as u32;
                all[lane] = all[lane] << raw_bits | extras.read_bits(raw_bits) as i32;
            }
            distances = Ints::from_array(slots.isa(), all);
        }
        let values = (distances + step.centre).to_array();
        match symbols.first_chunk_mut() {
            Some(whole) => *whole = values,
            None => symbols.copy_from_slice(&values[..symbols.len()]),
        }
        Ok(intervals.or(has_slots, ESCAPE..ESCAPE + 1))
    }
}
