//! The interval that the encoder and the decoder both keep, and the steps that change it.

use core::ops::Range;

use super::PRECISIONS;
use crate::Error;

/// What a coder did in one [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// It narrowed the interval to this symbol's share.
    Narrow(usize),
    /// E1: it doubled the lower half, which settles a 0.
    #[doc(alias = "E1")]
    LowerHalf,
    /// E2: it doubled the upper half, which settles a 1.
    #[doc(alias = "E2")]
    UpperHalf,
    /// E3: it doubled the middle half. The bit is pending: it will be the opposite of the next
    /// one that is settled.
    #[doc(alias = "E3", alias = "underflow", alias = "bits to follow")]
    MiddleHalf,
}

/// A coder's state after an action.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What was done.
    pub action: Action,
    /// The interval, within `0..2^precision`.
    pub interval: Range<u128>,
    /// The number of pending bits.
    pub pending: u64,
    /// The bits written or read so far.
    pub position: u64,
    /// A decoder's view of the code, which lies in the interval.
    pub value: Option<u128>,
}

#[derive(Clone, Debug)]
pub(super) struct Window {
    pub(super) precision: u32,
    pub(super) interval: Range<u128>,
    pub(super) pending: u64,
}

/// The least precision at which `frequency` out of `total` always keeps an interval.
///
/// An interval that cannot be scaled crosses the middle and one of the quarter marks, so it is at
/// least a quarter plus 2 wide. A share of that keeps a whole number if it is at least 1.
pub(super) fn precision_for(frequency: u32, total: u32) -> u32 {
    let least_width = total.div_ceil(frequency);
    let quarter = u64::from(least_width.saturating_sub(2)).next_power_of_two();
    (quarter.ilog2() + 2).max(*PRECISIONS.start())
}

impl Window {
    pub(super) fn new(precision: u32) -> Result<Self, Error> {
        if !PRECISIONS.contains(&precision) {
            return Err(Error::InvalidPrecision(precision));
        }
        Ok(Self {
            precision,
            interval: 0..1 << precision,
            pending: 0,
        })
    }

    pub(super) fn quarter(&self) -> u128 {
        1 << (self.precision - 2)
    }

    pub(super) fn width(&self) -> u128 {
        self.interval.end - self.interval.start
    }

    /// Fails if `symbol`, whose share of `total` is `part`, could ever be left no interval.
    pub(super) fn check(&self, symbol: usize, part: &Range<u32>, total: u32) -> Result<(), Error> {
        if part.is_empty() || part.end > total {
            return Err(Error::ImpossibleSymbol(symbol));
        }
        let frequency = part.end - part.start;
        if (self.quarter() + 2) * u128::from(frequency) < total.into() {
            return Err(Error::PrecisionTooLow {
                symbol,
                needed: precision_for(frequency, total),
            });
        }
        Ok(())
    }

    pub(super) fn narrow(
        &mut self,
        symbol: usize,
        part: Range<u32>,
        total: u32,
    ) -> Result<(), Error> {
        self.check(symbol, &part, total)?;
        let mark =
            |count: u32| self.interval.start + self.width() * u128::from(count) / u128::from(total);
        self.interval = mark(part.start)..mark(part.end);
        Ok(())
    }

    /// Doubles a half that holds the whole interval, if there is one, and says where it began.
    /// The caller deals with the pending bits.
    pub(super) fn scale(&mut self) -> Option<(Action, u128)> {
        let (
            Range {
                start: low,
                end: high,
            },
            quarter,
        ) = (self.interval.clone(), self.quarter());
        let (action, offset) = if high <= 2 * quarter {
            (Action::LowerHalf, 0)
        } else if low >= 2 * quarter {
            (Action::UpperHalf, 2 * quarter)
        } else if low >= quarter && high <= 3 * quarter {
            (Action::MiddleHalf, quarter)
        } else {
            return None;
        };
        self.interval = 2 * (low - offset)..2 * (high - offset);
        Some((action, offset))
    }

    pub(super) fn step(&self, action: Action, position: u64, value: Option<u128>) -> Step {
        Step {
            action,
            interval: self.interval.clone(),
            pending: self.pending,
            position,
            value,
        }
    }
}
