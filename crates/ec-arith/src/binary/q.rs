//! The Q-coder's scheme (Pennebaker, Mitchell, Langdon and Arps, 1988).
//!
//! The interval's width stays near 1, so the less probable symbol gets a width `Qe` straight from
//! a table, with no multiplication. The estimate moves along that table only when the interval
//! is renormalised, which costs the common path nothing. Carries are stopped by bit stuffing: the
//! byte after `0xFF` holds seven bits of code and one free bit to catch them.
//!
//! The registers and the ending are those of the [MQ coder](super::mq), so streams are not
//! interchangeable with IBM's 12-bit hardware.
#![doc(alias = "Q-coder")]

use alloc::vec::Vec;

use super::estimator::{Machine, State};
pub use super::stuffed::max_encoded_len;
use super::stuffed::{Reader, Writer};
use super::{BinaryDecoder, BinaryEncoder};

/// Thirty estimates of 12 bits, scaled to the registers. An MPS moves one row on, an LPS one to
/// three rows back.
#[rustfmt::skip]
static MACHINE: Machine = Machine::new(&[
    (0x5608,  0,  1, 1), (0x5408,  0,  2, 0), (0x5008,  1,  3, 0), (0x4808,  2,  4, 0),
    (0x3808,  3,  5, 0), (0x3408,  4,  6, 0), (0x3008,  5,  7, 0), (0x2808,  5,  8, 0),
    (0x2408,  6,  9, 0), (0x2208,  7, 10, 0), (0x1C08,  8, 11, 0), (0x1808,  9, 12, 0),
    (0x1608, 10, 13, 0), (0x1408, 11, 14, 0), (0x1208, 12, 15, 0), (0x0C08, 13, 16, 0),
    (0x0908, 14, 17, 0), (0x0708, 15, 18, 0), (0x0508, 16, 19, 0), (0x0388, 17, 20, 0),
    (0x02C8, 18, 21, 0), (0x0298, 19, 22, 0), (0x0138, 20, 23, 0), (0x00B8, 21, 24, 0),
    (0x0098, 21, 25, 0), (0x0058, 23, 26, 0), (0x0038, 23, 27, 0), (0x0028, 25, 28, 0),
    (0x0018, 25, 29, 0), (0x0008, 27, 29, 0),
]);

/// The Q-coder's estimate for one kind of decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context(State);

impl Default for Context {
    fn default() -> Self {
        Self(MACHINE.start(0))
    }
}

/// The Q-coder's encoder.
#[derive(Clone, Debug, Default)]
pub struct Encoder(Writer);

impl Encoder {
    /// Starts a stream.
    pub fn new() -> Self {
        Self::default()
    }
}

impl BinaryEncoder for Encoder {
    type Context = Context;

    #[inline]
    fn encode(&mut self, context: &mut Context, bit: bool) {
        let state = context.0;
        let lps = bit != state.mps();
        if self.0.narrow(state.qe(), !lps) {
            context.0 = MACHINE.next(state, lps);
        }
    }

    fn finish(self) -> Vec<u8> {
        self.0.finish()
    }
}

/// The Q-coder's decoder.
#[derive(Clone, Debug)]
pub struct Decoder<'a>(Reader<'a>);

impl<'a> Decoder<'a> {
    /// Starts decoding `input`.
    pub fn new(input: &'a [u8]) -> Self {
        Self(Reader::new(input))
    }
}

impl BinaryDecoder for Decoder<'_> {
    type Context = Context;

    #[inline]
    fn decode(&mut self, context: &mut Context) -> bool {
        let state = context.0;
        let lps = !self.0.is_above(state.qe());
        if self.0.narrow(state.qe(), !lps) {
            context.0 = MACHINE.next(state, lps);
        }
        state.mps() != lps
    }
}
