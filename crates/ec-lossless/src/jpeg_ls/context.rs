//! What JPEG-LS learns while it codes (T.87 A.5 to A.7).
//!
//! The plain twin is `src/jpeg_ls/plain.rs`. On a photo the outcome of each of its `if`s is as good
//! as random, and a mispredicted branch costs more than computing both sides. So here they are
//! masks, minima and shifts by 0 or 1, and `k` comes from counts of leading zeros, not a loop.

use super::parameters::Parameters;

/// Negates `value` if `sign` is -1, and keeps it if `sign` is 0.
#[inline(always)]
pub(super) fn apply_sign(value: i32, sign: i32) -> i32 {
    (value ^ sign) - sign
}

/// The least `k` for which `count << k` reaches `total` (A.5.1). Lining up their highest bits gives
/// either that or one less.
#[inline(always)]
fn rice_parameter(total: u32, count: i32) -> u32 {
    let k = count.leading_zeros().saturating_sub(total.leading_zeros());
    k + u32::from((count as u32) << k < total)
}

/// The first `A` (A.2.1): before any is seen, errors are taken to be a 64th of the range.
fn initial_total(range: i32) -> u32 {
    ((range as u32 + 32) / 64).max(2)
}

/// A context of the regular mode.
#[derive(Clone, Copy)]
pub(super) struct Regular {
    /// `A`: the sum of the errors' sizes.
    total: u32,
    /// `B`: the sum of the errors, kept above `-count` and at most 0.
    bias: i32,
    /// `C`: what is added to the prediction.
    pub(super) correction: i32,
    /// `N`: how many errors the sums stand for.
    count: i32,
}

impl Regular {
    pub(super) fn new(range: i32) -> Self {
        Self {
            total: initial_total(range),
            bias: 0,
            correction: 0,
            count: 1,
        }
    }

    #[inline(always)]
    pub(super) fn k(self) -> u32 {
        rice_parameter(self.total, self.count)
    }

    /// -1 if errors are numbered -1, 0, -2, 1, ..., and 0 if they are numbered 0, -1, 1, -2, ...
    #[inline(always)]
    pub(super) fn flip(self, k: u32, near: i32) -> i32 {
        -i32::from((k as i32 | near == 0) & (2 * self.bias <= -self.count))
    }

    /// A.6. The correction is nudged by one whenever the mean error, `bias / count`, leaves (-1,
    /// 0].
    #[inline(always)]
    pub(super) fn update<const SIMPLE: bool>(
        &mut self,
        error: i32,
        parameters: Parameters<SIMPLE>,
    ) {
        let halve = u32::from(self.count == parameters.reset);
        let bias = (self.bias + error * parameters.step()) >> halve;
        let count = (self.count >> halve) + 1;
        let nudge = i32::from(bias > 0) - i32::from(bias <= -count);
        *self = Self {
            total: (self.total + error.unsigned_abs()) >> halve,
            bias: (bias - nudge * count).max(1 - count).min(0),
            correction: (self.correction + nudge).clamp(-128, 127),
            count,
        };
    }
}

/// A context for the sample that ends a run.
#[derive(Clone, Copy)]
pub(super) struct Interruption {
    /// `RItype`: 1 if the sample is known to differ from its prediction.
    nonzero: u32,
    /// `A`, `N` and `Nn`: the sum of the errors' sizes, their number, and how many were negative.
    total: u32,
    count: i32,
    negatives: i32,
}

impl Interruption {
    pub(super) fn new(range: i32, nonzero: bool) -> Self {
        Self {
            nonzero: nonzero.into(),
            total: initial_total(range),
            count: 1,
            negatives: 0,
        }
    }

    #[inline(always)]
    pub(super) fn k(self) -> u32 {
        rice_parameter(
            self.total + self.count as u32 / 2 * self.nonzero,
            self.count,
        )
    }

    /// Whether a positive error gets a lower number than its negative.
    #[inline(always)]
    fn favours_positive(self, k: u32) -> bool {
        (k == 0) & (2 * self.negatives < self.count)
    }

    /// `EMErrval`: the error as a number that is not negative (A.7.2).
    #[inline(always)]
    pub(super) fn number(self, error: i32, k: u32) -> u32 {
        let favoured = (error != 0) & ((error > 0) == self.favours_positive(k));
        2 * error.unsigned_abs() - self.nonzero - u32::from(favoured)
    }

    /// Undoes [`Self::number`].
    #[inline(always)]
    pub(super) fn error(self, number: u32, k: u32) -> i32 {
        let number = number + self.nonzero;
        let negative = (number % 2 == 1) != self.favours_positive(k);
        apply_sign(number.div_ceil(2) as i32, -i32::from(negative))
    }

    #[inline(always)]
    pub(super) fn update(&mut self, error: i32, number: u32, reset: i32) {
        let halve = u32::from(self.count == reset);
        self.negatives = (self.negatives + i32::from(error < 0)) >> halve;
        self.total = (self.total + (number + 1 - self.nonzero) / 2) >> halve;
        self.count = (self.count >> halve) + 1;
    }
}

/// `RUNindex`: how long runs have been lately. A 1 bit stands for a whole block of a run.
#[derive(Clone, Copy, Default)]
pub(super) struct RunIndex(u8);

impl RunIndex {
    /// `J`: a block is `2^J` samples.
    #[inline(always)]
    pub(super) fn block_bits(self) -> u32 {
        const J: [u8; 32] = [
            0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11,
            12, 13, 14, 15,
        ];
        J[usize::from(self.0 % 32)].into()
    }

    #[inline(always)]
    pub(super) fn grow(&mut self) {
        self.0 += u8::from(self.0 < 31);
    }

    #[inline(always)]
    pub(super) fn shrink(&mut self) {
        self.0 = self.0.saturating_sub(1);
    }
}
