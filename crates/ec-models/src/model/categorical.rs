//! A distribution straight from floats.
//!
//! One pass sums the floats in blocks, and the total is shared out among those. Only the block that
//! holds a symbol is ever shared out further. `docs/format/ans.md` has the arithmetic.

use core::array::from_fn;
use core::ops::Range;

use ec_simd::{Floats, Isa, LANES, Simd, dispatch, prefetch};

use crate::{Error, Model};

/// Every symbol gets one point for certain, which is at most 2^24 of these, or a 64th.
const TOTAL: u32 = 1 << 30;
const BLOCKS: usize = 128;
/// Vectors to fetch ahead: a batch of rows is larger than any cache.
const AHEAD: usize = 64;

/// A distribution over many symbols that is used once, such as a language model's for one token.
///
/// It borrows the floats and allocates nothing. Every symbol can be coded, however unlikely, and
/// the same floats give the same intervals on every CPU.
///
/// ```
/// use ec_models::{Categorical, Model};
///
/// let model = Categorical::from_probabilities(&[0.5, 0.0, 0.25, 0.25])?;
/// let shares = [0, 1, 2].map(|symbol| model.total() / model.interval(symbol).unwrap().len() as u32);
/// assert_eq!(shares, [2, model.total(), 4]);
/// # Ok::<(), ec_models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "softmax")]
pub struct Categorical<'a> {
    values: &'a [f32],
    are_logits: bool,
    simd: Simd,
    block_len: usize,
    blocks: [Block; BLOCKS],
}

#[derive(Clone, Copy, Debug, Default)]
struct Block {
    /// Its largest logit, which has a weight of 1.
    top: f32,
    sum: f32,
    /// Where its last symbol's interval ends.
    end: u32,
}

impl<'a> Categorical<'a> {
    /// The most symbols that it can have.
    pub const MAX_ALPHABET: usize = 1 << 24;

    /// The distribution in proportion to `probabilities`, whose sum need not be 1.
    ///
    /// # Errors
    ///
    /// If one is negative or not finite, which names the index; if all are zero; or if there are
    /// too many.
    pub fn from_probabilities(probabilities: &'a [f32]) -> Result<Self, Error> {
        Self::new(Simd::best(), probabilities, false)
    }

    /// The softmax of `logits`. Negative infinity gets the least probability.
    ///
    /// # Errors
    ///
    /// If one is NaN or positive infinity, which names the index; if none is finite; or if there
    /// are too many.
    pub fn from_logits(logits: &'a [f32]) -> Result<Self, Error> {
        Self::new(Simd::best(), logits, true)
    }

    fn new(simd: Simd, values: &'a [f32], are_logits: bool) -> Result<Self, Error> {
        if values.len() > Self::MAX_ALPHABET {
            return Err(Error::InvalidParameter("more than 2^24 probabilities"));
        }
        let mut model = Self {
            values,
            are_logits,
            simd,
            block_len: values.len().div_ceil(BLOCKS).max(1).next_multiple_of(LANES),
            blocks: [Block::default(); BLOCKS],
        };
        dispatch!(simd, |isa| model.share_out(isa))?;
        Ok(model)
    }

    /// What stands after the last value.
    #[inline(always)]
    fn nothing(&self) -> f32 {
        if self.are_logits {
            f32::NEG_INFINITY
        } else {
            0.0
        }
    }

    /// Calls `visit` with each sixteen of `values`.
    #[inline(always)]
    fn each_vector<S: Isa>(&self, isa: S, values: &[f32], mut visit: impl FnMut(Floats<S>)) {
        let (whole, rest) = values.as_chunks();
        for (index, &values) in whole.iter().enumerate() {
            prefetch(whole, index + AHEAD);
            visit(Floats::from_array(isa, values));
        }
        if !rest.is_empty() {
            let mut last = [self.nothing(); LANES];
            last[..rest.len()].copy_from_slice(rest);
            visit(Floats::from_array(isa, last));
        }
    }

    #[inline(always)]
    fn weights<S: Isa>(&self, values: Floats<S>, top: f32) -> Floats<S> {
        if self.are_logits {
            exponential(values - top)
        } else {
            values
        }
    }

    /// Returns the block, and whether a value may be invalid: a negative weight, a NaN or an
    /// infinity.
    #[inline(always)]
    fn sum<S: Isa>(&self, isa: S, values: &[f32]) -> (Block, bool) {
        let (mut sums, mut suspect) = (Floats::zero(isa), Floats::zero(isa).bits());
        let mut top = self.nothing();
        if self.are_logits {
            let mut tops = Floats::splat(isa, top);
            self.each_vector(
                isa,
                values,
                #[inline(always)]
                |logits| {
                    tops = logits.max(tops);
                    // Of NaN and the infinities, only the negative infinity is allowed.
                    suspect = suspect | logits.abs().bits().above(f32::INFINITY.to_bits() as i32);
                },
            );
            top = reduce(tops, |a, b| if a > b { a } else { b });
        }
        self.each_vector(
            isa,
            values,
            #[inline(always)]
            |values| {
                let weights = self.weights(values, top);
                (sums, suspect) = (sums + weights, suspect | weights.bits());
            },
        );
        let sum = reduce(sums, |a, b| a + b);
        let is_suspect = !suspect.lanes().is_empty() || !sum.is_finite() || top == f32::INFINITY;
        (Block { top, sum, end: 0 }, is_suspect)
    }

    #[inline(always)]
    fn share_out<S: Isa>(&mut self, isa: S) -> Result<(), Error> {
        let (len, mut top) = (self.values.len(), f32::NEG_INFINITY);
        for (number, values) in self.values.chunks(self.block_len).enumerate() {
            let (block, is_suspect) = self.sum(isa, values);
            if is_suspect {
                self.check(number, block)?;
            }
            (self.blocks[number], top) = (block, top.max(block.top));
        }
        let (blocks, mut ends, mut sum) = (
            &mut self.blocks[..len.div_ceil(self.block_len)],
            [0.0; BLOCKS],
            0.0,
        );
        for (block, end) in blocks.iter().zip(&mut ends) {
            let factor = match self.are_logits {
                true => exponential(Floats::splat(isa, block.top - top)).lane(0),
                false => 1.0,
            };
            sum += f64::from(block.sum) * f64::from(factor);
            *end = sum;
        }
        if sum == 0.0 || top == f32::NEG_INFINITY {
            return Err(Error::NoSymbols);
        }
        // Each symbol has one point, and its share of the rest.
        let rest = f64::from(TOTAL - len as u32);
        for (number, (block, end)) in blocks.iter_mut().zip(ends).enumerate() {
            block.end = (end / sum * rest) as u32 + len.min((number + 1) * self.block_len) as u32;
        }
        self.blocks[len.div_ceil(self.block_len)..]
            .iter_mut()
            .for_each(|block| block.end = TOTAL);
        Ok(())
    }

    #[cold]
    fn check(&self, number: usize, block: Block) -> Result<(), Error> {
        let (allowed, first) = (self.nothing()..=f32::MAX, number * self.block_len);
        match self
            .block(number)
            .iter()
            .position(|value| !allowed.contains(value))
        {
            Some(offset) => Err(Error::InvalidWeight {
                index: first + offset,
            }),
            None if block.sum.is_finite() => Ok(()),
            None => Err(Error::InvalidParameter(
                "the sum of the probabilities overflows",
            )),
        }
    }

    fn block(&self, number: usize) -> &'a [f32] {
        let rest = &self.values[number * self.block_len..];
        &rest[..rest.len().min(self.block_len)]
    }

    /// The first symbol of a block that `is_wanted`, given it and the end of its interval.
    #[inline(always)]
    fn search(&self, number: usize, is_wanted: impl Fn(usize, u32) -> bool) -> (usize, Range<u32>) {
        let (values, block) = (self.block(number), self.blocks[number]);
        let first = number
            .checked_sub(1)
            .map_or(0, |before| self.blocks[before].end);
        let rest = block.end - first - values.len() as u32;
        let scale = if block.sum > 0.0 {
            f64::from(rest) / f64::from(block.sum)
        } else {
            0.0
        };
        let (mut start, mut shared, mut weights) = (first, 0, [0.0; LANES]);
        for offset in 0..values.len() - 1 {
            if offset % LANES == 0 {
                let some = &values[offset..values.len().min(offset + LANES)];
                dispatch!(self.simd, |isa| self.each_vector(
                    isa,
                    some,
                    #[inline(always)]
                    |values| { self.weights(values, block.top).write(&mut weights) }
                ));
            }
            shared = rest.min(shared + (f64::from(weights[offset % LANES]) * scale) as u32);
            let (symbol, end) = (
                number * self.block_len + offset,
                first + shared + offset as u32 + 1,
            );
            if is_wanted(symbol, end) {
                return (symbol, start..end);
            }
            start = end;
        }
        (number * self.block_len + values.len() - 1, start..block.end)
    }
}

impl Model for Categorical<'_> {
    fn total(&self) -> u32 {
        TOTAL
    }

    fn interval(&self, symbol: usize) -> Option<Range<u32>> {
        (symbol < self.values.len()).then(|| {
            self.search(symbol / self.block_len, |found, _| found == symbol)
                .1
        })
    }

    fn find(&self, point: u32) -> (usize, Range<u32>) {
        self.search(
            self.blocks.partition_point(|block| block.end <= point),
            |_, end| end > point,
        )
    }
}

/// Combines lane `i` with lane `i + 8`, then `i + 4`, and so on.
#[inline(always)]
fn reduce<S: Isa>(vector: Floats<S>, combine: impl Fn(f32, f32) -> f32) -> f32 {
    let mut lanes = [0.0; LANES];
    vector.write(&mut lanes);
    let eight: [f32; 8] = from_fn(|lane| combine(lanes[lane], lanes[lane + 8]));
    let [a, b, c, d] = from_fn(|lane| combine(eight[lane], eight[lane + 4]));
    combine(combine(a, c), combine(b, d))
}

/// `e^x` within 0.01%, for `x` up to 0. It stops falling at 2^-64, which is also what NaN gives.
#[inline(always)]
fn exponential<S: Isa>(x: Floats<S>) -> Floats<S> {
    let power = (x * core::f32::consts::LOG2_E).at_least(-64.0);
    let whole = power.round();
    // The Taylor series of `2^f`, whose coefficients are `ln(2)^n / n!`, for `f` within 1/2 of
    // zero. The whole part is then added to the float's exponent.
    let f = power - whole;
    let fraction =
        (((f * 0.009_618_129 + 0.055_504_11) * f + 0.240_226_5) * f + core::f32::consts::LN_2) * f
            + 1.0;
    (fraction.bits() + (whole.truncate() << 23)).as_float_bits()
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    fn logits(len: usize) -> Vec<f32> {
        let scrambled = |index: usize| (index as u32).wrapping_mul(2_654_435_761) >> 8;
        (0..len)
            .map(|index| scrambled(index) as f32 / 699_050.0 - 30.0)
            .collect()
    }

    fn sizes(model: &Categorical) -> Vec<u32> {
        let (mut sizes, mut end) = (Vec::new(), 0);
        while let Some(interval) = model.interval(sizes.len()) {
            assert!(interval.start == end && interval.end > end);
            for point in [interval.start, interval.end - 1] {
                assert_eq!(model.find(point), (sizes.len(), interval.clone()));
            }
            sizes.push(interval.end - end);
            end = interval.end;
        }
        assert_eq!((sizes.len(), end), (model.values.len(), model.total()));
        sizes
    }

    #[test]
    fn the_intervals_tile_and_follow_the_softmax_on_every_instruction_set() {
        for len in [1, 2, 16, 17, 2048, 2049, 5000] {
            let logits = logits(len);
            let weights: Vec<f32> = logits.iter().map(|&logit| libm::expf(logit)).collect();
            let sum: f64 = weights.iter().copied().map(f64::from).sum();
            for (values, are_logits) in [(&logits, true), (&weights, false)] {
                let on = |simd| sizes(&Categorical::new(simd, values, are_logits).unwrap());
                let portable = on(Simd::Portable);
                assert!(Simd::available().skip(1).all(|simd| on(simd) == portable));
                let loss = |(&weight, size): (&f32, u32)| {
                    let exact = f64::from(weight) / sum;
                    exact * libm::log2(exact * f64::from(TOTAL) / f64::from(size))
                };
                let bits: f64 = weights.iter().zip(portable).map(loss).sum();
                assert!(bits < 2e-5, "{len} {are_logits}: {bits}");
            }
        }
    }

    #[test]
    fn extreme_values_still_give_every_symbol_an_interval() {
        let mut values = [0.0; 40];
        (values[3], values[4]) = (f32::from_bits(1), -0.0);
        assert_eq!(
            sizes(&Categorical::from_probabilities(&values).unwrap())[3],
            TOTAL - 39
        );
        values = [f32::NEG_INFINITY; 40];
        (values[20], values[39]) = (f32::MIN, f32::MAX);
        assert!(sizes(&Categorical::from_logits(&values).unwrap())[39] >= TOTAL - 40);
    }

    #[test]
    fn bad_values_are_named() {
        let with = |bad: f32| from_fn::<_, 50, _>(|index| if index == 33 { bad } else { 1.0 });
        let named = Some(Error::InvalidWeight { index: 33 });
        for bad in [f32::NAN, -f32::NAN, f32::INFINITY] {
            assert_eq!(Categorical::from_logits(&with(bad)).err(), named);
            assert_eq!(Categorical::from_probabilities(&with(bad)).err(), named);
        }
        assert_eq!(Categorical::from_probabilities(&with(-1e-30)).err(), named);
        for none in [
            Categorical::from_probabilities(&[]),
            Categorical::from_probabilities(&[0.0]),
            Categorical::from_logits(&[]),
            Categorical::from_logits(&[f32::NEG_INFINITY]),
        ] {
            assert_eq!(none.err(), Some(Error::NoSymbols));
        }
        assert!(Categorical::from_probabilities(&[f32::MAX; 2]).is_err());
    }
}
