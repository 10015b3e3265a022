//! The probability of a bit in one context.

const COUNT_MASK: u16 = 0xF;

/// By count: the share of its error that a counter corrects, in 16,384ths, and what is added to
/// round the step and raise the count. A share of 1 / (n + 1.5) keeps the average of all bits so
/// far; the last one stays for good.
const STEPS: [(i32, i32); 16] = {
    let mut steps = [(16_384 / 24, 0); 16];
    let mut count = 0;
    while count < 15 {
        steps[count] = (2 * 16_384 / (2 * count as i32 + 3), 1);
        count += 1;
    }
    steps
};

/// An adaptive probability in two bytes: 12 bits of estimate, and 4 that count
/// the bits behind it. It learns quickly at first and then settles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counter(u16);

impl Counter {
    /// Even odds, and nothing seen.
    pub const NEW: Self = Self(1 << 15);

    /// The probability of a 1, in 65,536ths.
    #[inline]
    pub fn probability(self) -> u16 {
        self.0 & !COUNT_MASK
    }

    /// How many bits it has seen, up to 15.
    #[inline]
    pub fn count(self) -> u8 {
        (self.0 & COUNT_MASK) as u8
    }

    /// Moves the estimate towards `bit`.
    #[inline]
    pub fn update(&mut self, bit: bool) {
        let (rate, increment) = STEPS[usize::from(self.count())];
        let target = if bit { 0xFFF0 } else { 0 };
        let step = ((target - i32::from(self.0)) * rate + (1 << 17)) >> 18;
        self.0 = (i32::from(self.0) + 16 * step + increment) as u16;
    }
}

impl Default for Counter {
    fn default() -> Self {
        Self::NEW
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_state_moves_towards_the_bit_and_counts_it() {
        for (state, bit) in (0..=u16::MAX).flat_map(|state| [(state, false), (state, true)]) {
            let (before, mut after) = (Counter(state), Counter(state));
            after.update(bit);
            let (from, to) = (
                f64::from(before.probability()),
                f64::from(after.probability()),
            );
            let divisor = match before.count() {
                15 => 24.0,
                count => f64::from(count) + 1.5,
            };
            let exact = from + (65_520.0 * f64::from(bit) - from) / divisor;
            assert!((to - exact).abs() < 13.0, "{state:#x} {bit}");
            assert_eq!(after.count(), (before.count() + 1).min(15));
        }
    }
}
