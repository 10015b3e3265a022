//! Entropy given a context (Shannon, 1948).

use alloc::collections::BTreeMap;

/// The entropy of a symbol of `data` given the `order` symbols before it, in bits a symbol.
///
/// Order 0 is the plain entropy. The figure describes this sample and leaves out the cost of the
/// model itself, so it falls to zero as the order grows. The first `order` symbols serve as
/// context only; with no symbol after them the result is zero.
///
/// ```
/// use ec_models::analysis::conditional_entropy;
///
/// assert_eq!(conditional_entropy(b"abababab", 0), 1.0);
/// assert_eq!(conditional_entropy(b"abababab", 1), 0.0);
/// ```
#[doc(alias = "order-k entropy", alias = "Markov entropy")]
pub fn conditional_entropy<T: Ord>(data: &[T], order: usize) -> f64 {
    if data.len() <= order {
        return 0.0;
    }
    let mut sequences = BTreeMap::<&[T], u64>::new();
    for sequence in data.windows(order + 1) {
        *sequences.entry(sequence).or_default() += 1;
    }
    let mut contexts = BTreeMap::<&[T], u64>::new();
    for (sequence, count) in &sequences {
        *contexts.entry(&sequence[..order]).or_default() += count;
    }
    let bits = sequences.iter().map(|(sequence, &count)| {
        count as f64 * libm::log2(contexts[&sequence[..order]] as f64 / count as f64)
    });
    bits.sum::<f64>() / (data.len() - order) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn context_helps_only_once_it_is_long_enough() {
        // In the cycle 0011 either bit follows either bit, but two bits settle the next.
        let data = b"001100110";
        assert_eq!(conditional_entropy(data, 1), 1.0);
        assert_eq!(conditional_entropy(data, 2), 0.0);
    }

    #[test]
    fn contexts_are_weighted_by_their_counts() {
        // After `a` come a, a, b, c (1.5 bits each); after `b` comes only a.
        assert_eq!(conditional_entropy(b"aaabac", 1), 4.0 * 1.5 / 5.0);
    }

    #[test]
    fn short_input_has_no_entropy() {
        assert_eq!(conditional_entropy(b"", 0), 0.0);
        assert_eq!(conditional_entropy(b"ab", usize::MAX), 0.0);
    }
}
