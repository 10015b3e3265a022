//! The probability of a bit in one context.

/// A state is the count, above twelve bits of estimate.
const COUNT_SHIFT: u32 = 12;

/// The state after each state and bit. A look-up takes a third of the instructions of the
/// arithmetic. The table is large, but most counters have settled, and their states lie together.
static NEXT: [[u16; 2]; 1 << 16] = {
    let mut next = [[0; 2]; 1 << 16];
    let mut state = 0;
    while state < 1 << 16 {
        next[state] = [advance(state as u16, 0), advance(state as u16, 0xFFF0)];
        state += 1;
    }
    next
};

/// Moves the estimate of `state` towards `target`, which is in 65,536ths: 0 after a 0, and after a
/// 1 `0xFFF0`, the most that twelve bits can say.
const fn advance(state: u16, target: i32) -> u16 {
    // The share of its error that a counter corrects, in 16,384ths. A share of 1 / (n + 1.5) keeps
    // the average of all bits so far; the last one stays for good.
    let (rate, increment) = match (state >> COUNT_SHIFT) as i32 {
        15 => (16_384 / 24, 0),
        count => (2 * 16_384 / (2 * count + 3), 1),
    };
    // Here the count is below the estimate, and takes part in its rounding.
    let value = (state << 4 | state >> COUNT_SHIFT) as i32;
    // The shift drops the rate's 14 bits of fraction and the count's 4, and rounds to the nearest.
    let step = ((target - value) * rate + (1 << 17)) >> 18;
    let value = (value + 16 * step + increment) as u16;
    value << COUNT_SHIFT | value >> 4
}

/// An adaptive probability in two bytes: 12 bits of estimate, and 4 that count
/// the bits behind it. It learns quickly at first and then settles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counter(u16);

impl Counter {
    /// Even odds, and nothing seen.
    pub const NEW: Self = Self(1 << (COUNT_SHIFT - 1));

    /// The probability of a 1, in 65,536ths.
    #[inline]
    pub fn probability(self) -> u16 {
        self.0 << (16 - COUNT_SHIFT)
    }

    /// How many bits it has seen, up to 15.
    #[inline]
    pub fn count(self) -> u8 {
        (self.0 >> COUNT_SHIFT) as u8
    }

    /// Moves the estimate towards `bit`.
    #[inline]
    pub fn update(&mut self, bit: bool) {
        self.0 = NEXT[usize::from(self.0)][usize::from(bit)];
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
