//! A range coder (Martin, 1979): arithmetic coding that writes a byte at a time.
//!
//! `src/range/plain.rs` is the plain version, in which the bottom of the interval is one unbounded
//! number. The tuned one keeps only its last eight bytes, writes out the rest, and passes a rare
//! carry back into what it has written.
//!
//! [`Encoder`] and [`Decoder`] take any [`Model`], and a different one for each
//! symbol if you like. For a long message under one [`StaticModel`](ec_models::StaticModel),
//! [`encode`] and [`decode`] run several coders side by side, and are faster.
//!
//! ```
//! use ec_arith::range::{Decoder, Encoder};
//! use ec_models::{AdaptiveModel, ContextModel};
//!
//! let text = b"abracadabra abracadabra abracadabra";
//! let order_1 = ContextModel::new(AdaptiveModel::new(256)?, 256, 1)?;
//!
//! let mut encoder = Encoder::new();
//! encoder.encode_slice(&mut order_1.clone(), text)?;
//! let bytes = encoder.finish();
//! assert!(bytes.len() < text.len());
//!
//! let mut decoded = [0_u8; 35];
//! let mut decoder = Decoder::new(&bytes);
//! decoder.decode_slice(&mut order_1.clone(), &mut decoded)?;
//! decoder.finish()?;
//! assert_eq!(&decoded, text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![doc(alias = "range coding", alias = "range encoder")]

mod fixed;
pub(crate) mod lanes;
#[cfg(test)]
mod plain;
mod state;

use alloc::vec;
use alloc::vec::Vec;

use ec_models::Model;
pub use fixed::{decode, encode, max_encoded_len};
use state::{DecoderState, EncoderState};

use crate::Error;

/// Below this range the coder renormalises. A total is below 2^32, so a frequency of 1 always gets
/// at least 2^8, and rounding that down loses under a 256th.
const MIN_RANGE: u64 = 1 << 40;

const BAD_ENDING: Error = Error::Damaged("the code does not end where the message does");

/// The share of `range` for a frequency of 1.
#[inline(always)]
fn unit(range: u64, total: u32) -> u64 {
    if total.is_power_of_two() {
        range >> total.trailing_zeros()
    } else {
        range / u64::from(total)
    }
}

/// Codes symbols into bytes.
#[derive(Clone, Debug)]
pub struct Encoder {
    state: EncoderState,
    buffer: Vec<u8>,
}

impl Encoder {
    /// Starts an empty stream.
    pub fn new() -> Self {
        Self {
            state: EncoderState::new(0),
            buffer: vec![0; 64],
        }
    }

    /// The most bytes that a stream of `count` symbols takes.
    pub const fn max_encoded_len(count: usize) -> usize {
        // Each is 32 bits, and rounding its unit down loses under 1/128 of a bit.
        count.saturating_mul(4).saturating_add(count / 1024 + 3)
    }

    /// Codes `symbol`, then updates the model with it.
    ///
    /// # Errors
    ///
    /// [`Error::ImpossibleSymbol`] if the model has no interval for it. The
    /// encoder and the model are then unchanged.
    #[inline(always)]
    pub fn encode(
        &mut self,
        model: &mut (impl Model + ?Sized),
        symbol: usize,
    ) -> Result<(), Error> {
        let total = model.total();
        let interval = model
            .interval(symbol)
            .filter(|it| it.start < it.end && it.end <= total);
        let interval = interval.ok_or(Error::ImpossibleSymbol(symbol))?;
        let unit = unit(self.state.range, total);
        self.state
            .raise(unit * u64::from(interval.start), &mut self.buffer);
        self.state.range = unit * u64::from(interval.end - interval.start);
        if self.state.range < MIN_RANGE {
            self.shift();
        }
        model.update(symbol);
        Ok(())
    }

    /// Codes each of `symbols` in turn.
    ///
    /// # Errors
    ///
    /// As [`encode`](Self::encode); the symbols before the bad one are coded.
    pub fn encode_slice<T: Copy + Into<usize>>(
        &mut self,
        model: &mut (impl Model + ?Sized),
        symbols: &[T],
    ) -> Result<(), Error> {
        symbols
            .iter()
            .try_for_each(|&symbol| self.encode(model, symbol.into()))
    }

    /// Ends the stream, at a cost of at most nine bits. It decodes the same
    /// whatever follows it.
    pub fn finish(mut self) -> Vec<u8> {
        self.shift();
        let end = self.state.finish(&mut self.buffer);
        self.buffer.truncate(end);
        self.buffer.remove(0);
        self.buffer
    }

    #[inline(always)]
    fn shift(&mut self) {
        if self.buffer.len() < self.state.window + 16 {
            ec_simd::cold_path();
            self.buffer.resize(2 * self.buffer.len(), 0);
        }
        self.state.shift(&mut self.buffer);
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

/// Decodes what an [`Encoder`] wrote, given the same models in the same order.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    state: DecoderState,
    input: &'a [u8],
}

impl<'a> Decoder<'a> {
    /// Starts at the first byte of `input`, which may go on after the stream.
    pub fn new(input: &'a [u8]) -> Self {
        Self {
            state: DecoderState::new(input, 0),
            input,
        }
    }

    /// Decodes a symbol, then updates the model with it.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`] or [`Error::Damaged`]. Damage may show late
    /// or not at all: most byte strings are the code of some message.
    #[inline(always)]
    pub fn decode(&mut self, model: &mut (impl Model + ?Sized)) -> Result<usize, Error> {
        if self.state.is_past(self.input) {
            return Err(Error::UnexpectedEnd);
        }
        let total = model.total();
        let unit = unit(self.state.range, total);
        let point = self.state.offset / unit;
        if point >= u64::from(total) {
            return Err(Error::Damaged("the code lies outside every interval"));
        }
        let (symbol, interval) = model.find(point as u32);
        self.state
            .narrow(unit, interval.start, interval.end - interval.start);
        if self.state.range < MIN_RANGE {
            self.state.shift(self.input);
        }
        model.update(symbol);
        Ok(symbol)
    }

    /// Fills `symbols`.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode), and [`Error::SymbolTooLarge`] if a symbol does not fit a `T`.
    pub fn decode_slice<T: TryFrom<usize>>(
        &mut self,
        model: &mut (impl Model + ?Sized),
        symbols: &mut [T],
    ) -> Result<(), Error> {
        for slot in symbols {
            *slot = narrow_symbol(self.decode(model)?)?;
        }
        Ok(())
    }

    /// Checks that the stream ends here, and returns the input after it.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`] if the stream was cut short, and
    /// [`Error::Damaged`] if no encoder would end it this way.
    pub fn finish(mut self) -> Result<&'a [u8], Error> {
        self.state.shift(self.input);
        let (end, is_valid) = self.state.finish(self.input);
        let rest = self.input.get(end..).ok_or(Error::UnexpectedEnd)?;
        is_valid.then_some(rest).ok_or(BAD_ENDING)
    }
}

#[inline(always)]
pub(crate) fn narrow_symbol<T: TryFrom<usize>>(symbol: usize) -> Result<T, Error> {
    T::try_from(symbol).map_err(|_| Error::SymbolTooLarge(symbol))
}
