//! The probability of one bit, as an exponential moving average.

use core::ops::Range;

use crate::Model;

const TOTAL: u32 = 1 << 16;

/// The probability of a bit, which moves `1 / 2^RATE` of the way to each bit seen.
///
/// It takes two bytes. As a [`Model`], its symbols are 0 and 1.
///
/// ```
/// let mut model = ec_models::AdaptiveBit::<4>::new();
/// model.update_bit(true);
/// assert_eq!(model.probability(), 32768 + 32768 / 16);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AdaptiveBit<const RATE: u32 = 5> {
    one: u16,
}

impl<const RATE: u32> AdaptiveBit<RATE> {
    /// Starts at one half. `RATE` must be from 1 to 12.
    pub const fn new() -> Self {
        const { assert!(RATE >= 1 && RATE <= 12, "RATE must be from 1 to 12") };
        Self { one: 1 << 15 }
    }

    /// The probability of a 1, in 65,536ths; never 0.
    #[inline(always)]
    pub const fn probability(self) -> u16 {
        self.one
    }

    /// Learns that `bit` came next.
    #[inline(always)]
    pub fn update_bit(&mut self, bit: bool) {
        // Steps round down to nothing before the probability reaches 0 or 1.
        let up = self.one + (self.one.wrapping_neg() >> RATE);
        let down = self.one - (self.one >> RATE);
        self.one = core::hint::select_unpredictable(bit, up, down);
    }

    #[inline(always)]
    fn interval_of(self, bit: bool) -> Range<u32> {
        let one = u32::from(self.one);
        core::hint::select_unpredictable(bit, TOTAL - one..TOTAL, 0..TOTAL - one)
    }
}

impl<const RATE: u32> Default for AdaptiveBit<RATE> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const RATE: u32> Model for AdaptiveBit<RATE> {
    #[inline(always)]
    fn total(&self) -> u32 {
        TOTAL
    }

    #[inline(always)]
    fn interval(&self, symbol: usize) -> Option<Range<u32>> {
        (symbol < 2).then(|| self.interval_of(symbol == 1))
    }

    #[inline(always)]
    fn find(&self, point: u32) -> (usize, Range<u32>) {
        let bit = point >= TOTAL - u32::from(self.one);
        (usize::from(bit), self.interval_of(bit))
    }

    #[inline(always)]
    fn update(&mut self, symbol: usize) {
        self.update_bit(symbol == 1);
    }
}
