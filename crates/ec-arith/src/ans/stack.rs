//! rANS with one state, a symbol at a time. For bits-back coding with it, see Townsend, Bird and
//! Barber (2019).

use alloc::vec::Vec;
use core::ops::Range;

use ec_models::Model;

use crate::Error;
use crate::range::narrow_symbol;

/// Every model is stretched to this many bits of slots, so that models of any totals can be mixed.
const PRECISION: u32 = 32;
/// rANS's `L`: the state is at least this, unless no byte lies under it. Bytes move one at a time,
/// so it stays below `2^56 * 2^8`, and fills a `u64`.
const LOWEST: u64 = 1 << 56;

/// Symbols that come off in the reverse of the order in which they went on.
///
/// [`push`](Self::push) and [`pop`](Self::pop) undo each other in either order, under the same
/// model. So a stack can also be popped with one model and pushed with another, which is all that
/// bits-back coding needs. Neither calls [`Model::update`]: a model that learns would see the
/// symbols in opposite orders, so give that one to a [range coder](crate::range::Encoder).
///
/// ```
/// use ec_arith::ans::Stack;
/// use ec_models::StaticModel;
///
/// let (coin, die) = (StaticModel::new(&[9, 1])?, StaticModel::new(&[1; 6])?);
/// let mut stack = Stack::new();
/// stack.push(&die, 4)?;
/// stack.push(&coin, 1)?;
///
/// let mut stack = Stack::from_bytes(stack.finish())?;
/// assert_eq!([stack.pop(&coin), stack.pop(&die)], [1, 4]);
/// assert!(stack.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[doc(alias = "AnsCoder", alias = "bits-back")]
#[doc(alias = "BB-ANS")]
pub struct Stack {
    /// With `state` above them, these are one number, lowest byte first.
    bytes: Vec<u8>,
    state: u64,
}

/// The first slot of an interval, and how many it has. Rounding up leaves none without a slot.
#[inline(always)]
fn slots(interval: Range<u32>, total: u32) -> (u64, u64) {
    let slot = |point: u32| match total.is_power_of_two() {
        true => u64::from(point) << (PRECISION - total.ilog2()),
        false => (u64::from(point) << PRECISION).div_ceil(total.into()),
    };
    let start = slot(interval.start);
    (start, slot(interval.end) - start)
}

impl Stack {
    /// An empty stack.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most bytes that `count` pushes add.
    pub const fn max_encoded_len(count: usize) -> usize {
        count.saturating_mul(4)
    }

    /// Goes on from what [`finish`](Self::finish) returned.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if the last byte is zero. Any other bytes are some stack.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        if bytes.last() == Some(&0) {
            return Err(Error::Damaged("a stack does not end in a zero byte"));
        }
        let mut stack = Self { bytes, state: 0 };
        stack.refill();
        Ok(stack)
    }

    /// The stack as bytes, none if it is empty.
    pub fn finish(mut self) -> Vec<u8> {
        let len = self.len();
        self.bytes.extend(self.state.to_le_bytes());
        self.bytes.truncate(len);
        self.bytes
    }

    /// How many bytes [`finish`](Self::finish) would return.
    pub fn len(&self) -> usize {
        self.bytes.len() + 8 - self.state.leading_zeros() as usize / 8
    }

    /// Whether it is as new. After the last pop, any other answer means damage or a wrong model.
    pub fn is_empty(&self) -> bool {
        self.state == 0
    }

    /// Puts `symbol` on top.
    ///
    /// # Errors
    ///
    /// [`Error::ImpossibleSymbol`] if the model has no interval for it. The stack is then unchanged.
    #[inline]
    #[doc(alias = "encode")]
    pub fn push(&mut self, model: &(impl Model + ?Sized), symbol: usize) -> Result<(), Error> {
        let total = model.total();
        let interval = (model.interval(symbol)).filter(|it| it.start < it.end && it.end <= total);
        let (start, size) = slots(interval.ok_or(Error::ImpossibleSymbol(symbol))?, total);
        while self.state >> PRECISION >= size {
            self.bytes.push(self.state as u8);
            self.state >>= 8;
        }
        self.state = ((self.state / size) << PRECISION) + self.state % size + start;
        Ok(())
    }

    /// Takes a symbol off. This never fails: random bytes yield samples of the model, and an empty
    /// stack its first possible symbol.
    #[inline]
    #[doc(alias = "decode")]
    pub fn pop(&mut self, model: &(impl Model + ?Sized)) -> usize {
        let (total, slot) = (model.total(), self.state % (1 << PRECISION));
        let (symbol, interval) = model.find(((slot * u64::from(total)) >> PRECISION) as u32);
        let (start, size) = slots(interval, total);
        self.state = (self.state >> PRECISION) * size + (slot - start);
        self.refill();
        symbol
    }

    /// Pushes `symbols` from the last, so that they come off in order.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push); the symbols after the bad one are pushed.
    pub fn push_slice<T: Copy + Into<usize>>(
        &mut self,
        model: &(impl Model + ?Sized),
        symbols: &[T],
    ) -> Result<(), Error> {
        (symbols.iter().rev()).try_for_each(|&symbol| self.push(model, symbol.into()))
    }

    /// Fills `symbols`.
    ///
    /// # Errors
    ///
    /// [`Error::SymbolTooLarge`] if a symbol does not fit a `T`.
    pub fn pop_slice<T: TryFrom<usize>>(
        &mut self,
        model: &(impl Model + ?Sized),
        symbols: &mut [T],
    ) -> Result<(), Error> {
        for symbol in symbols {
            *symbol = narrow_symbol(self.pop(model))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn refill(&mut self) {
        while self.state < LOWEST
            && let Some(byte) = self.bytes.pop()
        {
            self.state = self.state << 8 | u64::from(byte);
        }
    }
}
