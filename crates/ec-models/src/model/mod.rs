//! Models for arithmetic coders.

mod adaptive;
mod bit;
mod categorical;
mod context;
mod fixed;
#[cfg(test)]
mod tests;

use core::ops::Range;

pub use adaptive::AdaptiveModel;
pub use bit::AdaptiveBit;
pub use categorical::Categorical;
pub use context::ContextModel;
pub use fixed::StaticModel;

/// A distribution over the symbols 0, 1, 2, ..., as intervals that tile `0..total`.
///
/// A coder asks for the next symbol's interval, codes it and calls
/// [`update`](Self::update). The decoder makes the same calls on its own copy,
/// so a model may change in any way that depends only on the symbols so far.
pub trait Model {
    /// The sum of all frequencies, at least 1.
    fn total(&self) -> u32;

    /// The non-empty interval of `symbol`, or `None` if it cannot occur.
    fn interval(&self, symbol: usize) -> Option<Range<u32>>;

    /// The symbol whose interval holds `point`, and that interval. It may panic
    /// unless `point` is below the total.
    fn find(&self, point: u32) -> (usize, Range<u32>);

    /// Learns that `symbol`, which has an interval, came next.
    fn update(&mut self, symbol: usize) {
        let _ = symbol;
    }
}
