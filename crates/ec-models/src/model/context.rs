//! Finite-context models: a distribution for each run of preceding symbols.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::{Error, Model};

/// An order-N model: one copy of another model for each run of N symbols.
///
/// A copy is made when its context first occurs, up to a limit; later contexts
/// share one more. The message is taken to follow N zeros.
///
/// ```
/// use ec_models::{AdaptiveModel, ContextModel, Model};
///
/// let mut model = ContextModel::new(AdaptiveModel::with_rate(2, 1, 1000)?, 2, 1)?;
/// for symbol in [1, 0, 1, 0, 1, 0] {
///     model.update(symbol);
/// }
/// // A 1 has followed a 0 three times.
/// assert_eq!((model.interval(1), model.total()), (Some(1..5), 5));
/// # Ok::<(), ec_models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(
    alias = "Markov model",
    alias = "order-N",
    alias = "finite-context model"
)]
pub struct ContextModel<M> {
    fresh: M,
    /// The shared model, then one for each context seen.
    models: Vec<M>,
    indices: BTreeMap<u128, usize>,
    current: usize,
    /// The last symbols, `symbol_bits` each, the latest lowest.
    history: u128,
    symbol_bits: u32,
    history_mask: u128,
    max_contexts: usize,
}

impl<M: Model + Clone> ContextModel<M> {
    /// A model of the given order for `symbols` symbols, whose contexts each
    /// start as a copy of `fresh`. It keeps up to 65,536 contexts apart.
    ///
    /// # Errors
    ///
    /// If there are no symbols, or `order` of them need more than 128 bits.
    pub fn new(fresh: M, symbols: usize, order: u32) -> Result<Self, Error> {
        let largest = symbols.checked_sub(1).ok_or(Error::NoSymbols)?;
        let symbol_bits = usize::BITS - largest.leading_zeros();
        let history_bits = symbol_bits.saturating_mul(order);
        if history_bits > u128::BITS {
            return Err(Error::InvalidParameter("a context must fit in 128 bits"));
        }
        Ok(Self {
            models: vec![fresh.clone(); 2],
            fresh,
            indices: BTreeMap::from([(0, 1)]),
            current: 1,
            history: 0,
            symbol_bits,
            history_mask: !u128::MAX.unbounded_shl(history_bits),
            max_contexts: 1 << 16,
        })
    }

    /// Sets how many contexts get a model of their own, which bounds the memory.
    #[must_use]
    pub fn with_max_contexts(self, max_contexts: usize) -> Self {
        Self {
            max_contexts,
            ..self
        }
    }

    /// How many contexts have a model of their own so far.
    pub fn contexts(&self) -> usize {
        self.indices.len()
    }

    fn add_context(&mut self) -> usize {
        if self.contexts() >= self.max_contexts {
            return 0;
        }
        self.indices.insert(self.history, self.models.len());
        self.models.push(self.fresh.clone());
        self.models.len() - 1
    }
}

impl<M: Model + Clone> Model for ContextModel<M> {
    fn total(&self) -> u32 {
        self.models[self.current].total()
    }

    fn interval(&self, symbol: usize) -> Option<Range<u32>> {
        self.models[self.current].interval(symbol)
    }

    fn find(&self, point: u32) -> (usize, Range<u32>) {
        self.models[self.current].find(point)
    }

    fn update(&mut self, symbol: usize) {
        self.models[self.current].update(symbol);
        self.history = (self.history << self.symbol_bits | symbol as u128) & self.history_mask;
        self.current = match self.indices.get(&self.history) {
            Some(&index) => index,
            None => self.add_context(),
        };
    }
}
