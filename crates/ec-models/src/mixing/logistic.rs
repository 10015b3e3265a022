//! Probabilities to log-odds and back, from tables built with integers alone.

/// The largest logit: odds of e^11 to 1, about the most that 16 bits can say.
const MAX_LOGIT: i32 = 11 * 256;

/// `SQUASH[i]` is the probability of the logit `i - MAX_LOGIT`.
static SQUASH: [u16; 2 * MAX_LOGIT as usize + 1] = {
    /// e^(-1/256), in units of 2^-32.
    const STEP: u64 = 4_278_222_805;
    const ONE: u64 = 1 << 32;
    const MIDDLE: usize = MAX_LOGIT as usize;
    let mut table = [0; 2 * MIDDLE + 1];
    let (mut logit, mut odds_against) = (0, ONE);
    while logit <= MIDDLE {
        let probability = ((ONE << 17) / (ONE + odds_against)).div_ceil(2);
        table[MIDDLE + logit] = probability as u16;
        table[MIDDLE - logit] = (65_536 - probability) as u16;
        odds_against = (odds_against * STEP) >> 32;
        logit += 1;
    }
    table
};

/// `STRETCH[i]` is the least logit whose probability reaches the middle of the `i`th 4,096th.
static STRETCH: [i16; 4096] = {
    let mut table = [0; 4096];
    let (mut step, mut index) = (0, 0);
    while step < table.len() {
        while (SQUASH[index] as usize) < 16 * step + 8 {
            index += 1;
        }
        table[step] = (index as i32 - MAX_LOGIT) as i16;
        step += 1;
    }
    table
};

/// The logit ln(p / (1 - p)), in 256ths, of a probability in 65,536ths.
/// Only the top 12 bits of the probability count.
#[inline]
#[doc(alias = "logit")]
pub fn stretch(probability: u16) -> i16 {
    STRETCH[usize::from(probability >> 4)]
}

/// The probability 1 / (1 + e^-x), in 65,536ths, of a logit in 256ths: the
/// inverse of [`stretch`]. It is never 0, so either bit can always be coded.
#[inline]
#[doc(alias = "sigmoid", alias = "logistic")]
pub fn squash(logit: i32) -> u16 {
    SQUASH[(logit.clamp(-MAX_LOGIT, MAX_LOGIT) + MAX_LOGIT) as usize]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squash_is_the_logistic_function() {
        for logit in -MAX_LOGIT..=MAX_LOGIT {
            let exact = 65_536.0 / (1.0 + (f64::from(-logit) / 256.0).exp());
            assert!((f64::from(squash(logit)) - exact).abs() < 0.51, "{logit}");
        }
        assert_eq!([i32::MIN, 0, i32::MAX].map(squash), [1, 32_768, 65_535]);
    }

    #[test]
    fn stretch_is_the_log_of_the_odds() {
        for probability in (8..=u16::MAX).step_by(16) {
            let p = f64::from(probability) / 65_536.0;
            let exact = 256.0 * (p / (1.0 - p)).ln();
            // Near the ends, one unit of probability spans many logits.
            let tolerance = 1.0 + 256.0 / (65_536.0 * p * (1.0 - p));
            let error = f64::from(stretch(probability)) - exact;
            assert!(error.abs() <= tolerance, "{probability}");
        }
    }
}
