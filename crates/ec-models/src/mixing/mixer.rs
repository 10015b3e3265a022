//! A weighted sum of logits whose weights learn by gradient descent.

use super::squash;

/// Mixes `N` logits into one probability.
///
/// Each input has 256 weights, and the caller says which one applies each time. Choosing by
/// [`Counter::count`](super::Counter::count) lets the mixer learn how far to trust a young counter.
#[derive(Clone, Debug)]
pub struct Mixer<const N: usize> {
    /// In 65,536ths.
    weights: [[i32; 256]; N],
}

impl<const N: usize> Mixer<N> {
    /// A mixer whose weights are all about 0.3.
    pub fn new() -> Self {
        Self {
            weights: [[20_000; 256]; N],
        }
    }

    /// Weighs each of `logits` by the weight that its selector names.
    #[inline(always)]
    pub fn mix(&mut self, logits: [i16; N], selectors: [u8; N]) -> Mix<'_, N> {
        let mut sum = 0;
        for (i, weights) in self.weights.iter().enumerate() {
            sum += i64::from(weights[usize::from(selectors[i])]) * i64::from(logits[i]);
        }
        Mix {
            mixer: self,
            logits,
            selectors,
            probability: squash((sum >> 16) as i32),
        }
    }
}

impl<const N: usize> Default for Mixer<N> {
    fn default() -> Self {
        Self::new()
    }
}

/// A mixer's prediction, waiting to be told the outcome.
#[derive(Debug)]
pub struct Mix<'a, const N: usize> {
    mixer: &'a mut Mixer<N>,
    logits: [i16; N],
    selectors: [u8; N],
    probability: u16,
}

impl<const N: usize> Mix<'_, N> {
    /// The probability of a 1, in 65,536ths. It is never 0.
    #[inline(always)]
    pub fn probability(&self) -> u16 {
        self.probability
    }

    /// Moves the weights that were used so that `bit` would have cost less.
    #[inline(always)]
    pub fn update(self, bit: bool) {
        // The slope of the cost along a weight is its logit times the error. In these units, the
        // shift makes the learning rate 1/256.
        let error = (i32::from(bit) << 16) - i32::from(self.probability);
        for (i, weights) in self.mixer.weights.iter_mut().enumerate() {
            let weight = &mut weights[usize::from(self.selectors[i])];
            let step = (i64::from(error) * i64::from(self.logits[i]) + (1 << 15)) >> 16;
            *weight = weight.wrapping_add(step as i32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_learns_each_selected_weight_apart() {
        // The input is right three times in four under selector 0, and always wrong under 1.
        let mut mixer = Mixer::<1>::new();
        for step in 0..4000 {
            mixer.mix([256], [0]).update(step % 4 != 0);
            mixer.mix([256], [1]).update(false);
        }
        assert!(mixer.mix([256], [0]).probability().abs_diff(49_152) < 500);
        assert!(mixer.mix([256], [1]).probability() < 5000);
        assert_eq!(mixer.mix([256], [2]).probability(), squash(78));
    }

    #[test]
    fn extreme_logits_do_not_overflow() {
        let mut mixer = Mixer::<2>::new();
        for step in 0..100 {
            mixer
                .mix([i16::MIN, i16::MAX], [0, 0])
                .update(step % 2 == 0);
        }
        assert_ne!(mixer.mix([i16::MIN; 2], [0, 0]).probability(), 0);
    }
}
